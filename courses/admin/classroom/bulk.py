"""The pages that waive, extend or accept new finish dates for many students, and undo the first two."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import path
from django.utils.translation import gettext as _
from django.utils.translation import ngettext
from django.views.decorators.http import require_http_methods, require_POST

from courses.admin.pages import Request, course_page, render
from courses.admin.review.forms import joined_ids
from courses.models import Course, Learner
from courses.services.gradebook import allowances
from courses.services.languages import in_words
from courses.services.review.new_baselines import accept_new_finishes, slipped_among
from courses.services.store.curricula import snapshot_of
from sequencer.curriculum.findings import InvalidInput

from . import last_change
from .forms import BulkExtensionForm, BulkWaiverForm
from .selection import chosen_students

_View = Callable[[Request, Course, list[Learner]], HttpResponse]


def _for_chosen_students(view: _View) -> Callable[..., HttpResponse]:
    """Decorate a view to receive its course, and the students whom the class page's bar chose."""

    @require_http_methods(["GET", "HEAD", "POST"])
    @course_page
    @wraps(view)
    def with_students(request: Request, course: Course) -> HttpResponse:
        learners = chosen_students(course, request.POST if request.method == "POST" else request.GET)
        if not learners:
            messages.warning(request, _("Tick at least one student first."))
            return redirect("admin:course_students", course.pk)
        return view(request, course, learners)

    return with_students


@_for_chosen_students
def waive(request: Request, course: Course, learners: list[Learner]) -> HttpResponse:
    """Waive units for the students, or with `remove` withdraw their waivers."""
    form = BulkWaiverForm(request.POST or None, snapshot_of(course).curriculum)
    if form.is_valid():
        act = allowances.waive_for_each
        done = _("Waived %(units)s for %(whom)s.")
        if "remove" in request.POST:
            act = allowances.withdraw_for_each
            done = _("Withdrew the waiver of %(units)s for %(whom)s.")
        try:
            return _report(request, course, act(course, learners, form.cleaned_data["units"]), done)
        except InvalidInput as refusal:
            form.add_error(None, in_words(refusal))
    return _render(request, course, learners, "waive", _("Waive a unit"), form=form)


@_for_chosen_students
def extend(request: Request, course: Course, learners: list[Learner]) -> HttpResponse:
    """Give the students their own dates, or with `remove` put them back on the class's."""
    form = BulkExtensionForm(request.POST or None, snapshot_of(course).curriculum)
    if form.is_valid():
        codes = form.cleaned_data["units"]
        try:
            if "remove" in request.POST:
                change = allowances.remove_extensions_for_each(course, learners, codes)
                return _report(request, course, change, _("Removed the extension of %(units)s for %(whom)s."))
            change = allowances.extend_for_each(course, learners, codes, form.dates())
            return _report(request, course, change, _("Extended %(units)s for %(whom)s."))
        except InvalidInput as refusal:
            form.add_error(None, in_words(refusal))
    return _render(request, course, learners, "extend", _("Give an extension"), form=form)


@_for_chosen_students
def accept_finishes(request: Request, course: Course, learners: list[Learner]) -> HttpResponse:
    """Show who of the students has slipped, and give them new baselines on a POST."""
    if request.method != "POST":
        slipped = slipped_among(course, learners)
        return _render(request, course, slipped, "accept", _("Accept new finish dates"))
    if count := accept_new_finishes(course, learners):
        done = _("New dates are being made for %(whom)s. From now on, those count.")
        messages.success(request, done % {"whom": _students(count)})
    else:
        messages.info(request, _("That was so already. Nothing was changed."))
    return redirect("admin:course_students", course.pk)


@require_POST
@course_page
def undo(request: Request, course: Course) -> HttpResponse:
    """Undo the last bulk change of this session, or with `keep` only stop offering to."""
    change = last_change.take(request, course, request.POST.get("key", ""))
    if "keep" in request.POST:
        return redirect("admin:course_students", course.pk)
    if change and (count := allowances.undo(course, change)):
        messages.success(request, _("Undone for %(whom)s.") % {"whom": _students(count)})
    else:
        messages.warning(request, _("There was nothing left to undo."))
    return redirect("admin:course_students", course.pk)


def _report(request: Request, course: Course, change: allowances.ClassChange, done: str) -> HttpResponse:
    """Return to the class page, which says what was done and offers to undo it."""
    unit_ids = {unit_id for _learner_id, unit_id in change.cells}
    if not unit_ids:
        messages.info(request, _("That was so already. Nothing was changed."))
        return redirect("admin:course_students", course.pk)
    units = ngettext("%(count)d unit", "%(count)d units", len(unit_ids)) % {"count": len(unit_ids)}
    if len(unit_ids) == 1:
        units = f"“{course.units.filter(pk__in=unit_ids).first()}”"
    last_change.keep(
        request, course, change, done % {"units": units, "whom": _students(change.student_count)}
    )
    return redirect("admin:course_students", course.pk)


def _students(count: int) -> str:
    return ngettext("%(count)d student", "%(count)d students", count) % {"count": count}


def _render(
    request: Request, course: Course, learners: list[Learner], name: str, title: str, **context: Any
) -> HttpResponse:
    context |= {"learners": learners, "selected": joined_ids(learner.pk for learner in learners)}
    template = f"workspace/students/bulk_{name}.html"
    return render(request, template, context, title=title, course=course, tab="students")


urlpatterns = [
    path("courses/<int:course_id>/students/waive/", waive, name="class_waive"),
    path("courses/<int:course_id>/students/extend/", extend, name="class_extend"),
    path("courses/<int:course_id>/students/new-dates/", accept_finishes, name="class_accept_finishes"),
    path("courses/<int:course_id>/students/undo/", undo, name="class_undo"),
]
