"""The workspace's first page: my courses, what waits for review, and what failed."""

from django.db.models import Q
from django.db.models.functions import Lower
from django.http import HttpResponse
from django.urls import path
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from courses.services.accounts.access import courses_managed_by
from courses.services.authoring.instructors import courses_to_confirm, open_invitations
from courses.services.review.pending_counts import with_pending_counts
from courses.services.runs.health import worker_state

from .pages import Request, paginate, render


@require_safe
def home(request: Request) -> HttpResponse:
    """List the user's courses, and those among them that have work waiting or failed runs."""
    managed = courses_managed_by(request.user).order_by(Lower("title"), "code", "pk")
    courses = with_pending_counts(managed.filter(archived_at=None))
    busy = list(courses.filter(Q(waiting_count__gt=0) | Q(claim_count__gt=0) | Q(failed_count__gt=0)))
    page = paginate(request, courses)
    context = {
        "page": page,
        "archived": managed.exclude(archived_at=None),
        "invitations": open_invitations().filter(invitee=request.user),
        "to_confirm": courses_to_confirm(request.user),
        "waiting": [course for course in busy if course.waiting_count or course.claim_count],
        "failed": [course for course in busy if course.failed_count],
        "worker_state": worker_state() if any(course.open_count for course in page) else "",
    }
    return render(request, "workspace/home/home.html", context, title=_("My courses"))


urlpatterns = [path("", home, name="index")]
