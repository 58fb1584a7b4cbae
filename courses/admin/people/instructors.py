"""The pages that list, invite and remove a course's instructors, and answer invitations."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import path
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods, require_POST

from courses.admin.pages import Request, course_page, render, report_refusal
from courses.models import Course
from courses.services.accounts.access import courses_managed_by
from courses.services.authoring.instructors import (
    accept_invitation,
    confirm_code,
    drop_invitation,
    invite_instructor,
    open_invitations,
    remove_instructor,
)
from courses.services.languages import in_words
from sequencer.curriculum.findings import InvalidInput

from .forms import InstructorForm


@require_http_methods(["GET", "HEAD", "POST"])
@course_page
def instructors(request: Request, course: Course) -> HttpResponse:
    """List the course's instructors, and invite one on a POST."""
    form = InstructorForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        try:
            user = invite_instructor(course, form.cleaned_data["person"], actor=request.user)
        except InvalidInput as refusal:
            form.add_error("person", in_words(refusal))
        else:
            done = _("%(name)s is invited, and can accept under “My courses”.")
            if course.instructors.contains(user):
                done = _("%(name)s teaches this course too.")
            messages.success(request, done % {"name": user.username})
            return redirect("admin:course_instructors", course.pk)
    context = {
        "form": form,
        "instructors": list(course.instructors.order_by("username")),
        "invitations": open_invitations().filter(course=course),
    }
    template = "workspace/people/instructors.html"
    return render(request, template, context, title=_("Instructors"), course=course, tab="settings")


@require_POST
@course_page
def remove(request: Request, course: Course, user_id: int) -> HttpResponse:
    """Remove an instructor. Someone who thereby loses access to the course goes to the home page."""
    user = get_object_or_404(course.instructors, pk=user_id)
    try:
        remove_instructor(course, user)
    except InvalidInput as refusal:
        report_refusal(request, refusal)
    else:
        done = _("%(name)s no longer teaches “%(course)s”.")
        messages.success(request, done % {"name": user.username, "course": course})
    if courses_managed_by(request.user).contains(course):
        return redirect("admin:course_instructors", course.pk)
    return redirect("admin:index")


@require_POST
@course_page
def withdraw(request: Request, course: Course, user_id: int) -> HttpResponse:
    """Withdraw an invitation to this course."""
    drop_invitation(get_object_or_404(course.teaching_invitations, invitee__pk=user_id))
    messages.success(request, _("The invitation is withdrawn."))
    return redirect("admin:course_instructors", course.pk)


@require_POST
def answer(request: Request, invitation_id: int) -> HttpResponse:
    """Accept or decline one's own invitation."""
    invitation = get_object_or_404(open_invitations(), pk=invitation_id, invitee=request.user)
    if "accept" not in request.POST:
        drop_invitation(invitation)
        messages.success(request, _("You have declined the invitation."))
        return redirect("admin:index")
    try:
        accept_invitation(invitation, seen_code=request.POST.get("code", ""))
    except InvalidInput as refusal:
        report_refusal(request, refusal)
        return redirect("admin:index")
    messages.success(request, _("You now teach “%(course)s”.") % {"course": invitation.course})
    return redirect("admin:course", invitation.course_id)


@require_POST
@course_page
def confirm(request: Request, course: Course) -> HttpResponse:
    """Let one's own API keys reach this course by its code."""
    try:
        confirm_code(course, request.user, seen_code=request.POST.get("code", ""))
    except InvalidInput as refusal:
        report_refusal(request, refusal)
    else:
        messages.success(request, _("Your API keys now reach “%(course)s”.") % {"course": course})
    return redirect("admin:index")


urlpatterns = [
    path("invitations/<int:invitation_id>/", answer, name="invitation_answer"),
    path("courses/<int:course_id>/confirm-code/", confirm, name="course_code_confirm"),
    path("courses/<int:course_id>/instructors/<int:user_id>/withdraw/", withdraw, name="instructor_uninvite"),
    path("courses/<int:course_id>/instructors/", instructors, name="course_instructors"),
    path("courses/<int:course_id>/instructors/<int:user_id>/remove/", remove, name="instructor_remove"),
]
