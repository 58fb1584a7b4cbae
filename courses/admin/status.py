"""The administrator's status page, which shows the queued work, the workers and any fault."""

from django.http import HttpResponse
from django.urls import path
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from courses.admin.pages import Request, for_administrators, render
from courses.services.mail_events import sends_notices
from courses.services.notices.health import mail_health
from courses.services.notices.preferences import lacks_site_url
from courses.services.operations.readiness import database_outage
from courses.services.operations.secrets import count_secrets, remedies
from courses.services.runs import health


@require_safe
@for_administrators
def status(request: Request) -> HttpResponse:
    context = {
        "status": health.site_status(),
        "worker_state": health.worker_state(),
        "outage": database_outage(),
        "secret_remedies": remedies(count_secrets()),
        "mail": mail_health() if sends_notices() else None,
        "lacks_site_url": lacks_site_url(),
    }
    return render(request, "workspace/status/status.html", context, title=_("Status"))


urlpatterns = [path("status/", status, name="status")]
