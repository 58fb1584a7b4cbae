"""The page on which an instructor gives, changes or removes one student's own dates for a unit."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import path
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods, require_POST

from courses.admin.pages import Request, course_page, render, report_refusal
from courses.models import Course
from courses.services.enrolment.extensions import remove_extension, set_extension
from courses.services.languages import in_words
from courses.services.store.curricula import snapshot_of
from courses.services.store.learner_state import extensions_of
from sequencer.curriculum.fields.declaration import InvalidField
from sequencer.curriculum.findings import InvalidInput
from sequencer.curriculum.study_time import Extension

from .forms import ExtensionForm
from .students import get_student


@require_http_methods(["GET", "HEAD", "POST"])
@course_page
def extend(request: Request, course: Course, learner_id: int) -> HttpResponse:
    """Show the form for an extension, and save it on a POST. `?unit=CODE` starts from that unit's."""
    learner, snapshot = get_student(course, learner_id), snapshot_of(course)
    initial: dict[str, object] = {"unit": request.GET.get("unit", "")}
    if current := extensions_of(learner, snapshot).get(request.GET.get("unit", "")):
        initial |= {"opens": current.opens, "due": current.due}
    data = request.POST if request.method == "POST" else None
    form = ExtensionForm(data, snapshot.curriculum, initial=initial)
    if form.is_valid():
        code = form.cleaned_data["unit"]
        try:
            set_extension(learner, code, Extension(form.cleaned_data["opens"], form.cleaned_data["due"]))
        except InvalidField as refusal:
            form.add_error(refusal.field, refusal.cause)
        except InvalidInput as refusal:
            form.add_error(None, in_words(refusal))
        else:
            done = _("Saved their own dates for “%(unit)s”.")
            messages.success(request, done % {"unit": snapshot.curriculum.name_of(code)})
            return redirect("admin:student", course.pk, learner.pk)
    title = _("An extension for %(student)s") % {"student": learner}
    context = {"form": form, "learner": learner}
    return render(
        request, "workspace/students/extension.html", context, title=title, course=course, tab="students"
    )


@require_POST
@course_page
def remove(request: Request, course: Course, learner_id: int) -> HttpResponse:
    """Put a student back on the class's dates for one unit."""
    learner, code = get_student(course, learner_id), request.POST.get("unit", "")
    try:
        remove_extension(learner, code)
    except InvalidInput as refusal:
        report_refusal(request, refusal, course)
    else:
        done = _("“%(unit)s” has the class’s dates again.")
        messages.success(request, done % {"unit": snapshot_of(course).curriculum.name_of(code)})
    return redirect("admin:student", course.pk, learner.pk)


_ADDRESS = "courses/<int:course_id>/students/<int:learner_id>/extension/"
urlpatterns = [
    path(_ADDRESS, extend, name="student_extension"),
    path(f"{_ADDRESS}remove/", remove, name="student_extension_remove"),
]
