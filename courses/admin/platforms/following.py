"""The page that shows how a course follows its LMS's course, and that starts, prompts and stops the syncs."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import path
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods

from courses.admin.pages import Request, course_page, render, report_refusal
from courses.models import Course, Following, LmsCourse
from courses.services.connector.following import offer_import, stop_following
from courses.services.connector.polling import next_poll_at, request_class_results
from courses.services.connector.sites import token_of
from courses.services.connector.syncing import sync
from sequencer.curriculum.findings import InvalidInput


@require_http_methods(["GET", "HEAD", "POST"])
@course_page
def course_sync(request: Request, course: Course) -> HttpResponse:
    """Show the last sync and any failure or question, and apply the posted action on a POST."""
    lms_course = LmsCourse.objects.filter(course=course).select_related("platform").first()
    if lms_course is None:
        return redirect("admin:course_lms", course.pk)
    following = Following.objects.filter(lms_course=lms_course).first()
    if request.method == "POST":
        action = request.POST.get("action")
        if following is None and action == "follow":
            try:
                upload = offer_import(request.user, lms_course)
            except InvalidInput as refusal:
                report_refusal(request, refusal)
            else:
                return redirect("admin:course_import_preview", course.pk, upload.pk)
        elif following and action in ("sync", "hide"):
            sync(following, may_hide=request.POST.getlist("vanished"))
        elif following and action == "results":
            request_class_results(following)
        elif action == "stop":
            stop_following(course)
            messages.success(request, _("The course no longer follows Moodle. It stays as it is."))
        return redirect("admin:course_sync", course.pk)
    context = {
        "lms_course": lms_course,
        "following": following,
        "next_poll_at": following and next_poll_at(following),
        "has_token": bool(token_of(lms_course.platform)),
    }
    template = "workspace/connector/status.html"
    return render(request, template, context, title=_("Following Moodle"), course=course, tab="settings")


urlpatterns = [path("courses/<int:course_id>/lms/sync/", course_sync, name="course_sync")]
