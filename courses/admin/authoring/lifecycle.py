"""The pages that create, copy and delete a course."""

from collections.abc import Callable
from copy import deepcopy
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import path
from django.utils.translation import gettext, gettext_lazy
from django.views.decorators.http import require_http_methods

from courses.admin.pages import Request, course_page, linked, render
from courses.display.date_fields import DayField
from courses.models import Course, Path
from courses.services.authoring.courses import copy_course, create_course, delete_course
from courses.services.languages import in_words
from courses.services.store.curricula import snapshot_of
from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.findings import InvalidInput
from sequencer.curriculum.redating import dates_in

from .edit_form import CodedForm, free_code
from .settings import SettingsForm


class NamedCourseForm(CodedForm):
    """The title and code of a course that is about to be created."""

    title = deepcopy(SettingsForm.base_fields["title"])
    title.widget.attrs["autofocus"] = True
    code = SettingsForm.base_fields["code"]


class CopyForm(NamedCourseForm):
    """The title and code of a copy, and the date that its earliest date moves to."""

    first_date = DayField(
        label=gettext_lazy("The course’s earliest date"),
        help_text=gettext_lazy(
            "For another term, change it: the first and last day, units’ dates and breaks all move along."
        ),
    )


class EmptyCourseForm(NamedCourseForm):
    """The title, code and time zone of a course that starts with no units."""

    timezone = SettingsForm.base_fields["timezone"]


class DeleteForm(forms.Form):
    """Confirms a course's deletion by asking for its code."""

    code = forms.CharField(widget=forms.TextInput({"autocomplete": "off"}))

    def __init__(self, data: Any, course: Course) -> None:
        super().__init__(data)
        self.course = course
        self.fields["code"].label = gettext("To confirm, type the course’s code: %(code)s") % {
            "code": course.code
        }

    def clean_code(self) -> str:
        if self.cleaned_data["code"] != self.course.code:
            raise forms.ValidationError(gettext("That is not this course’s code."))
        return self.course.code


@require_http_methods(["GET", "HEAD", "POST"])
def add(request: Request) -> HttpResponse:
    """Show the form for an empty course, and create the course on a POST."""
    form = EmptyCourseForm(request.POST if request.method == "POST" else None, initial={"timezone": "UTC"})

    def create() -> Course:
        empty = Curriculum(units=(), approve_routine=True, **form.cleaned_data)
        return create_course(empty, request.user, draft=True)

    return _create(request, form, create, "workspace/authoring/add_course.html", title=gettext("New course"))


@require_http_methods(["GET", "HEAD", "POST"])
@course_page
def copy(request: Request, course: Course) -> HttpResponse:
    """Show the form for a copy of the course, and make the copy on a POST."""
    code = free_code(f"{course.code}-copy", set(request.user.courses_taught.values_list("code", flat=True)))
    initial = {"title": gettext("%(course)s (copy)") % {"course": course}, "code": code}
    form = CopyForm(request.POST if request.method == "POST" else None, initial=initial)
    if days := dates_in(snapshot_of(course).curriculum):
        form.fields["first_date"].initial = days[0]
    else:
        del form.fields["first_date"]

    def create() -> Course:
        return copy_course(course, request.user, **form.cleaned_data)

    frame = {"title": gettext("Copy this course"), "course": course, "tab": "settings"}
    return _create(request, form, create, "workspace/authoring/copy_course.html", **frame)


def _create(
    request: Request, form: CodedForm, create: Callable[[], Course], template: str, **frame: Any
) -> HttpResponse:
    """Call `create` and open the new course if the form is valid. Otherwise, show the form.

    `frame` holds the keyword arguments of `render`.
    """
    context: dict[str, Any] = {"form": form}
    if form.is_valid():
        try:
            course = create()
        except InvalidInput as refusal:
            context["findings"] = linked(form.refuse(refusal))
        else:
            messages.success(request, gettext("Created “%(course)s”.") % {"course": course})
            return redirect("admin:course", course.pk)
    return render(request, template, context, **frame)


@require_http_methods(["GET", "HEAD", "POST"])
@course_page
def delete(request: Request, course: Course) -> HttpResponse:
    """Show what the course holds, and delete it once its code has been typed."""
    form = DeleteForm(request.POST if request.method == "POST" else None, course)
    if form.is_valid():
        try:
            delete_course(course)
        except InvalidInput as refusal:
            messages.info(request, in_words(refusal))
        else:
            messages.success(request, gettext("Deleted “%(course)s”.") % {"course": course})
        return redirect("admin:index")
    context = {
        "form": form,
        "unit_count": course.units.count(),
        "student_count": course.learners.filter(is_default=False).count(),
        "path_count": Path.objects.filter(learner__course=course).exclude(version=None).count(),
        "others": course.instructors.exclude(pk=request.user.pk).order_by("username"),
    }
    title = gettext("Delete this course?")
    return render(
        request, "workspace/authoring/delete_course.html", context, title=title, course=course, tab="settings"
    )


urlpatterns = [
    path("courses/new/", add, name="course_add"),
    path("courses/<int:course_id>/copy/", copy, name="course_copy"),
    path("courses/<int:course_id>/delete/", delete, name="course_delete"),
]
