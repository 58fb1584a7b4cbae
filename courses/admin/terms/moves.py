"""What an adviser does on a board: move a unit to another term, undo that, or remove its pin."""

from typing import Any

from django import forms, urls
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext
from django.views.decorators.http import require_POST

from courses.admin.pages import Request, course_page, report_refusal
from courses.display.terms.board import Board
from courses.display.text import reason_text
from courses.models import Course, Path
from courses.services.review import term_moves
from courses.services.store.curricula import Snapshot, snapshot_of
from sequencer.curriculum.findings import InvalidInput
from sequencer.curriculum.learner import Learner
from sequencer.curriculum.limits import MAX_TERMS
from sequencer.curriculum.plan import Plan


class _TermMoveForm(forms.Form):
    unit = forms.CharField()
    term = forms.IntegerField(min_value=1, max_value=MAX_TERMS)


def board_context(snapshot: Snapshot, plan: Plan, state: Learner, path: Path | None = None) -> dict[str, Any]:
    """Return the context of `workspace/terms/sheet.html`. It is empty unless the plan is by terms."""
    if plan.term_progress is None:
        return {}
    board, curriculum = Board(snapshot, plan, state), snapshot.curriculum
    cycle = curriculum.terms.cycle if curriculum.terms else ()
    last_move = term_moves.last_move_in(path) if path and not path.is_stale else None
    pins = []
    for code, term in state.term_pins.items():
        if code not in state.done:
            pins.append((curriculum.unit_by_code[code], term, plan.term_of.get(code) == term))
    return {
        "board": board,
        "curriculum": curriculum,
        "state": state,
        "targets": board.open_terms(beyond=len(cycle) or 1),
        "term_pins": pins,
        "last_move": last_move,
        "last_moved_unit": last_move and curriculum.name_of(last_move.code),
    }


@require_POST
@course_page
def move(request: Request, course: Course, path_id: int) -> HttpResponse:
    """Move a unit to a term and pin it there, then go to the path that results."""
    path = get_object_or_404(Path, pk=path_id, learner__course=course)
    form, curriculum = _TermMoveForm(request.POST), snapshot_of(course).curriculum
    if not form.is_valid():
        messages.error(request, gettext("Choose a unit and a term."))
        return redirect("admin:path", course.pk, path.pk)
    code, term = form.cleaned_data["unit"], form.cleaned_data["term"]
    try:
        term_moves.move_to_term(path, code, term)
    except term_moves.MoveRefused as refusal:
        words = gettext("“%(unit)s” was not moved to term %(number)d. %(rule)s")
        rule = reason_text(refusal.obstacle, curriculum)
        messages.error(request, words % {"unit": curriculum.name_of(code), "number": term, "rule": rule})
        return redirect("admin:path", course.pk, path.pk)
    except InvalidInput as refusal:
        report_refusal(request, refusal, course)
    return redirect("admin:newest_path", course.pk, path.learner_id)


@require_POST
@course_page
def undo(request: Request, course: Course, path_id: int) -> HttpResponse:
    """Take back the move that made this path."""
    path = get_object_or_404(Path, pk=path_id, learner__course=course)
    try:
        term_moves.undo_move(path, actor=request.user)
    except InvalidInput as refusal:
        report_refusal(request, refusal, course)
    return redirect("admin:newest_path", course.pk, path.learner_id)


@require_POST
@course_page
def unpin(request: Request, course: Course, learner_id: int) -> HttpResponse:
    """Remove a unit's pin to a term, and go to the learner's newest path."""
    learner = get_object_or_404(course.learners, pk=learner_id)
    term_moves.remove_term_pin(learner, request.POST.get("unit", ""))
    return redirect("admin:newest_path", course.pk, learner.pk)


urlpatterns = [
    urls.path("courses/<int:course_id>/paths/<int:path_id>/term/", move, name="term_move"),
    urls.path("courses/<int:course_id>/paths/<int:path_id>/term/undo/", undo, name="term_move_undo"),
    urls.path("courses/<int:course_id>/students/<int:learner_id>/unpin/", unpin, name="term_pin_remove"),
]
