"""The page that says how to send xAPI statements, and shows those that matched nothing."""

from django.db.models import Count
from django.http import HttpResponse
from django.urls import path, reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from courses.admin.pages import Request, paginate, render
from courses.models import StatementCount, UnmatchedStatement
from courses.services.accounts.access import courses_taught_by
from courses.services.xapi.unmatched import MAX_KEPT, near_unit, unmatched_for

_Cause = UnmatchedStatement.Cause


@require_safe
def statements(request: Request) -> HttpResponse:
    """Show the counts of the user's own keys, and their latest unmatched statements."""
    rows = unmatched_for(request.user)
    counts = dict(rows.order_by().values_list("cause").annotate(Count("pk")))
    cause = request.GET.get("cause", "")
    if cause in counts:
        rows = rows.filter(cause=cause)
    page = paginate(request, rows)
    courses = list(courses_taught_by(request.user).order_by("pk"))
    lines = []
    for row in page:
        lines.append((row, near_unit(row.address, courses) if row.cause == _Cause.NO_UNIT else None))
    tallies = StatementCount.objects.filter(key__owner=request.user).select_related("key")
    context = {
        "endpoint": request.build_absolute_uri(reverse("xapi:statements").removesuffix("statements")),
        "tallies": tallies.order_by("-last_received_at"),
        "causes": [(name, label, counts[name]) for name, label in _Cause.choices if name in counts],
        "cause": cause if cause in counts else "",
        "page": page,
        "lines": lines,
        "max_kept": MAX_KEPT,
    }
    return render(request, "workspace/integrations/statements.html", context, title=_("xAPI"), tab="xapi")


urlpatterns = [path("integrations/xapi/", statements, name="xapi_statements")]
