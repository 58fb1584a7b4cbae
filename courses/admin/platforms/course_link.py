"""The page for a course's link to an LMS course: its class list, its gradebook, and unlinking."""

from typing import Any

from django.contrib import messages
from django.db.models import Count, Q
from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import path
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods

from courses.admin.pages import Request, course_page, render
from courses.models import Course, LmsCourse, Platform
from courses.services.lti.gradebook import has_gradebook, resend_scores, students_of
from courses.services.lti.links import switch_roster, switch_scores, unlink_course
from courses.services.lti.roster import request_roster

_FAILURES_SHOWN = 20


@require_http_methods(["GET", "HEAD", "POST"])
@course_page
def course_lms(request: Request, course: Course) -> HttpResponse:
    """Show the state of the course's LMS link, and apply the posted action on a POST."""
    lms_course = LmsCourse.objects.filter(course=course).select_related("platform").first()
    if request.method == "POST":
        if lms_course:
            done = _apply_action(request.POST.get("action", ""), lms_course, course)
            if done:
                messages.success(request, done)
        return redirect("admin:course_lms", course.pk)
    context = _link_context(lms_course) if lms_course else {"has_platform": Platform.objects.exists()}
    template = "workspace/platforms/course_link.html"
    return render(request, template, context, title=_("LMS link"), course=course, tab="settings")


def _apply_action(action: str, lms_course: LmsCourse, course: Course) -> str:
    """Apply an action to the LMS link, and return the message to show. An unknown action returns ""."""
    match action:
        case "roster-on" | "roster-off":
            switch_roster(lms_course, is_on=action == "roster-on")
        case "scores-on" | "scores-off":
            switch_scores(lms_course, is_on=action == "scores-on")
        case "read":
            request_roster(lms_course)
            return _("The class list will be read in a moment.")
        case "resend":
            resend_scores(lms_course)
            return _("Everyone’s progress will be sent in a moment.")
        case "unlink":
            unlink_course(course)
            return _("The course is unlinked. Its students and their progress are kept.")
        case _unknown:
            return ""
    return _("Saved.")


def _link_context(lms_course: LmsCourse) -> dict[str, Any]:
    """Return the page's context for a linked course: the state of its class list and its scores."""
    students, retry_after = students_of(lms_course), lms_course.platform.retry_after
    failed = students.exclude(score_error="").select_related("learner__user").order_by("pk")
    counts = students.aggregate(
        sent=Count("pk", filter=Q(is_score_sent=True, score_due_at=None)),
        waiting=Count("pk", filter=Q(score_error="") & ~Q(score_due_at=None)),
        failed=Count("pk", filter=~Q(score_error="")),
    )
    return {
        "lms_course": lms_course,
        "is_roster_due": bool(lms_course.roster_due_at and lms_course.roster_due_at <= timezone.now()),
        "is_held_back": bool(retry_after and retry_after > timezone.now()),
        "has_gradebook": has_gradebook(lms_course),
        "counts": counts,
        "failed": failed[:_FAILURES_SHOWN],
    }


urlpatterns = [path("courses/<int:course_id>/lms/", course_lms, name="course_lms")]
