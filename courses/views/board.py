"""A student's pages in a course with terms: the board's context, "My terms", and "What if?"."""

from collections.abc import Callable
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext
from django.views.decorators.http import require_http_methods, require_POST
from django_htmx.http import HttpResponseClientRefresh

from courses.display.terms.board import Board
from courses.display.terms.choices_form import TermChoicesForm
from courses.display.terms.trial_words import finish_words, questions_of
from courses.display.timeline import by_cause
from courses.models import Learner, Run
from courses.services.languages import in_words
from courses.services.runs.health import worker_state
from courses.services.student import term_trials
from courses.services.student.overview import StudentOverview
from courses.services.student.visibility import visible_snapshot
from sequencer.curriculum.findings import InvalidInput

from .pages import code_with_id, own_course, render_page


def board_context(overview: StudentOverview) -> dict[str, Any]:
    """Return what "My path" needs to show a board. It is empty unless the path is by terms."""
    if overview.curriculum.terms is None or overview.plan.term_progress is None:
        return {}
    board = Board(overview.snapshot, overview.plan, overview.state)
    context: dict[str, Any] = {"board": board, "planning_error": term_trials.planning_error(overview.learner)}
    if board.with_units_left:
        first = board.with_units_left[0]
        context["first_column"] = first
        context["to_study"] = [overview.entry(unit.code) for unit in first.units_left]
    return context


@require_http_methods(["GET", "HEAD", "POST"])
@own_course
def my_terms(request: HttpRequest, learner: Learner) -> HttpResponse:
    """Show the form for the student's cap, first term and terms off. A POST tries them out."""
    overview = StudentOverview(learner)
    terms = overview.curriculum.terms
    if terms is None:
        return redirect("about_me", learner.course_id)
    form = TermChoicesForm(
        request.POST if request.method == "POST" else None,
        terms=terms,
        current=overview.state,
        board=Board(overview.snapshot, overview.plan, overview.state),
    )
    if form.is_valid():
        try:
            term_trials.try_choices(learner, **form.choices())
        except InvalidInput as refusal:
            form.add_error(None, in_words(refusal))
        else:
            return redirect("what_if", learner.course_id)
    return render_page(request, learner, "terms", form=form)


@require_POST
@own_course
def try_dropping(request: HttpRequest, learner: Learner, unit_id: int) -> HttpResponse:
    """Ask what would happen if the student dropped a unit."""
    return _try_for_unit(request, learner, unit_id, term_trials.try_dropping)


@require_POST
@own_course
def try_undoing_drop(request: HttpRequest, learner: Learner, unit_id: int) -> HttpResponse:
    """Ask what would happen if the student took a drop back."""
    return _try_for_unit(request, learner, unit_id, term_trials.try_undoing_drop)


def _try_for_unit(
    request: HttpRequest, learner: Learner, unit_id: int, start: Callable[[Learner, str], Run]
) -> HttpResponse:
    code = code_with_id(visible_snapshot(learner.course).unit_ids, unit_id)
    try:
        start(learner, code)
    except InvalidInput as refusal:
        messages.error(request, in_words(refusal))
        return redirect("my_path", learner.course_id)
    return redirect("what_if", learner.course_id)


@require_http_methods(["GET", "HEAD", "POST"])
@own_course
def what_if(request: HttpRequest, learner: Learner) -> HttpResponse:
    """Show the student's latest trial, once a worker has planned it. A POST saves it, or tries it again."""
    run = learner.trials.order_by("pk").last()
    if getattr(request, "htmx", None):
        is_open = run is not None and run.status in Run.OPEN
        return HttpResponse(status=204) if is_open else HttpResponseClientRefresh()
    if run is None:
        return redirect("my_path", learner.course_id)
    if request.method == "POST":
        return _answer_trial(request, learner, run)

    snapshot, trial = visible_snapshot(learner.course), term_trials.read_trial(learner, run)
    context: dict[str, Any] = {
        "run": run,
        "trial": trial,
        "error": term_trials.first_cause(run),
        "is_open": run.status in Run.OPEN,
        "is_paused": run.status in Run.OPEN and worker_state() == "absent",
        "questions": questions_of(trial, snapshot.curriculum),
    }
    if trial.plan:
        context["board"] = Board(snapshot, trial.plan, trial.tried, trial.before)
        context["finish"] = finish_words(trial)
        # The heading says already that the finish stays.
        context["warnings"] = [warning for warning in trial.plan.warnings if warning.kind != "finish_kept"]
        done = trial.tried.done
        context["changes"] = by_cause(change for change in trial.plan.changes if change.code not in done)
        adds_units = any(change.kind == "added" for change in trial.plan.changes)
        context["may_need_review"] = adds_units and learner.course.review == "manual"
    return render_page(request, learner, "what_if", **context)


def _answer_trial(request: HttpRequest, learner: Learner, run: Run) -> HttpResponse:
    # Another tab may have asked another question since this one was shown.
    if request.POST.get("trial") != str(run.pk):
        messages.error(request, gettext("Nothing was saved, because you have tried something else since."))
        return redirect("what_if", learner.course_id)
    try:
        if "again" in request.POST:
            term_trials.repeat_trial(learner, run)
            return redirect("what_if", learner.course_id)
        term_trials.save_trial(learner, run)
    except InvalidInput as refusal:
        messages.error(request, in_words(refusal))
        return redirect("what_if", learner.course_id)
    messages.success(request, gettext("Saved."))
    return redirect("my_path", learner.course_id)
