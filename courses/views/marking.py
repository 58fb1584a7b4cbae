"""A student's word on their own progress. Each is a route of its own, so that a repeat changes nothing."""

from collections.abc import Callable

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext
from django.views.decorators.http import require_POST

from courses.models import Learner
from courses.services.languages import in_words
from courses.services.student import marking
from courses.services.student.visibility import visible_snapshot

from .pages import code_with_id, own_course


@require_POST
@own_course
def mark_done(request: HttpRequest, learner: Learner, unit_id: int) -> HttpResponse:
    """Mark a unit as done, or report that it was passed."""
    message = gettext("“%(unit)s” is done.")
    return _answer(request, learner, unit_id, lambda code: marking.mark_done(learner, code), message)


@require_POST
@own_course
def undo_done(request: HttpRequest, learner: Learner, unit_id: int) -> HttpResponse:
    """Mark a unit as not done."""
    message = gettext("“%(unit)s” is no longer marked as done.")
    return _answer(request, learner, unit_id, lambda code: marking.undo_done(learner, code), message)


@require_POST
@own_course
def report_failure(request: HttpRequest, learner: Learner, unit_id: int) -> HttpResponse:
    """Report that a unit was not passed."""

    def report(code: str) -> None:
        marking.report_failure(learner, code, seen_results=_posted_number(request, "seen"))

    return _answer(request, learner, unit_id, report, gettext("Your attempt at “%(unit)s” is noted."))


@require_POST
@own_course
def undo_failure(request: HttpRequest, learner: Learner, unit_id: int) -> HttpResponse:
    """Take back a report that a unit was not passed."""

    def undo(code: str) -> None:
        marking.undo_failure(learner, code, _posted_number(request, "result"))

    return _answer(request, learner, unit_id, undo, gettext("That attempt at “%(unit)s” no longer counts."))


def _answer(
    request: HttpRequest, learner: Learner, unit_id: int, change: Callable[[str], None], message: str
) -> HttpResponse:
    """Make the change to the unit, and return to the page that asked, with `message` or the refusal."""
    snapshot = visible_snapshot(learner.course)
    code = code_with_id(snapshot.unit_ids, unit_id)
    try:
        change(code)
    except marking.MarkingRefused as refusal:
        messages.error(request, in_words(refusal))
    except forms.ValidationError:
        messages.error(request, gettext("That did not work. Please try again from this page."))
    else:
        messages.success(request, message % {"unit": snapshot.curriculum.name_of(code)})
    if request.POST.get("back") == "path":
        return redirect("my_path", learner.course_id)
    return redirect("my_unit", learner.course_id, unit_id)


def _posted_number(request: HttpRequest, name: str) -> int:
    """Return a whole number that the form posted, or raise `ValidationError`."""
    number: int = forms.IntegerField(min_value=0).clean(request.POST.get(name))
    return number
