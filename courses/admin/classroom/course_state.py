"""The settings that are about the class and not its content: archiving, and who stays finished."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import path
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from courses.admin.finishers import keep_finished_in
from courses.admin.pages import Request, course_page
from courses.models import Course
from courses.services.authoring.archiving import archive_course, restore_course
from courses.services.authoring.finishers import set_keeps_finished


@require_POST
@course_page
def archive(request: Request, course: Course) -> HttpResponse:
    """Archive the course, or with `restore` bring it back."""
    if "restore" in request.POST:
        restore_course(course)
        messages.success(request, _("Restored “%(course)s”.") % {"course": course})
        return redirect("admin:course", course.pk)
    archive_course(course)
    done = _("Archived “%(course)s”. It is under “Archived courses”.")
    messages.success(request, done % {"course": course})
    return redirect("admin:index")


@require_POST
@course_page
def choose_for_finishers(request: Request, course: Course) -> HttpResponse:
    """Store whether those who have finished stay finished when units are added."""
    choice = keep_finished_in(request.POST)
    if choice is not None:
        set_keeps_finished(course, choice)
        messages.success(request, _("Saved."))
    return redirect("admin:course_settings", course.pk)


urlpatterns = [
    path("courses/<int:course_id>/archive/", archive, name="course_archive"),
    path("courses/<int:course_id>/finishers/", choose_for_finishers, name="course_finishers"),
]
