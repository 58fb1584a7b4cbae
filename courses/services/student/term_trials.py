"""A student's "what if" in a course with terms. A worker plans it, and nothing is saved until they ask."""

from dataclasses import replace
from typing import Any, NamedTuple

from django.db import transaction
from django.utils.translation import gettext, pgettext

from courses.models import Learner, Run
from courses.services.enrolment.term_choices import write_term_choices
from courses.services.errors import Conflict
from courses.services.languages import in_words
from courses.services.locks import lock_learner
from courses.services.paths.versions import shown_path
from courses.services.runs.previews import previewed_learner_state
from courses.services.runs.refusals import refusal_of
from courses.services.runs.scheduling import refresh_path, request_preview
from courses.services.store.curricula import snapshot_of
from courses.services.store.learner_state import settled_state_of
from courses.services.store.plans import load_plan, load_terms
from sequencer.curriculum import learner as values
from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.findings import InvalidInput
from sequencer.curriculum.plan import Plan

from .visibility import shown_plan

# The term choices that are the student's to make. Pins are their adviser's.
_OWN_CHOICES = ("max_credits", "first_term", "terms_off", "current_term", "dropped")


class TermTrial(NamedTuple):
    """A "what if": the learner state and the plan as they are, and as they would be.

    `plan` is None while the run is open, and if the choices are impossible. `is_outdated` says that the
    course, the student or their path has changed since.
    """

    present: values.Learner
    tried: values.Learner
    before: Plan | None
    plan: Plan | None
    is_outdated: bool


@transaction.atomic
def try_choices(learner: Learner, **choices: Any) -> Run:
    """Queue a plan for the student with these term choices, or this `start`. It replaces their last trial."""
    learner = lock_learner(learner)
    snapshot = snapshot_of(learner.course)
    if snapshot.curriculum.terms is None:
        raise InvalidInput(gettext("This course is not planned by terms."))
    if snapshot.errors:  # Their words are for instructors, and may name hidden units.
        raise InvalidInput(gettext("Your instructor is changing this course. Please try again later."))
    state = replace(settled_state_of(learner, snapshot), **choices)
    if fault := _cap_fault(snapshot.curriculum, state):
        raise InvalidInput(fault)
    learner.trials.all().delete()
    return request_preview(learner.course, state, tried_by=learner)


def try_dropping(learner: Learner, code: str) -> Run:
    """Queue a plan in which the unit leaves the term that it is planned for, and comes in a later one."""
    snapshot, path = snapshot_of(learner.course), shown_path(learner)
    state = settled_state_of(learner, snapshot)
    term = load_terms(path.plan, snapshot).term_of.get(code) if path else None
    if term is None or code in state.done:
        raise InvalidInput(gettext("That unit is not planned for any of your terms."))
    return try_choices(learner, dropped={**state.dropped, code: term})


def try_undoing_drop(learner: Learner, code: str) -> Run:
    """Queue a plan in which a dropped unit is free to take any term again."""
    dropped = dict(settled_state_of(learner, snapshot_of(learner.course)).dropped)
    if dropped.pop(code, None) is None:
        raise InvalidInput(gettext("You have not dropped that unit."))
    return try_choices(learner, dropped=dropped)


def read_trial(learner: Learner, run: Run) -> TermTrial:
    """Return one of the student's trials, without hidden units."""
    snapshot, path = snapshot_of(learner.course), shown_path(learner)
    present, tried = settled_state_of(learner, snapshot), previewed_learner_state(run, snapshot)
    before = load_terms(path.plan, snapshot) if path else None
    if run.plan is None:
        return TermTrial(present, tried, before, None, is_outdated=False)

    choices = {name: getattr(tried, name) for name in (*_OWN_CHOICES, "start", "as_of")}
    has_newer_path = path is not None and path.decided_at is not None and path.decided_at > run.created_at
    is_outdated = (
        has_newer_path
        or run.plan.course_revision != snapshot.revision
        or replace(present, **choices) != tried
    )
    plan = shown_plan(load_plan(run.plan, snapshot), snapshot.curriculum)
    return TermTrial(present, tried, before, plan, is_outdated)


def repeat_trial(learner: Learner, run: Run) -> Run:
    """Queue the choices of an earlier trial again, for the student and the course as they are now."""
    tried = previewed_learner_state(run, snapshot_of(learner.course))
    return try_choices(learner, **{name: getattr(tried, name) for name in (*_OWN_CHOICES, "start")})


@transaction.atomic
def save_trial(learner: Learner, run: Run) -> None:
    """Make a trial's choices the student's own, and re-plan.

    Raises `Conflict` unless the trial has a plan that still shows what will happen.
    """
    learner = lock_learner(learner)
    trial = read_trial(learner, run)
    if trial.plan is None or trial.is_outdated:
        raise Conflict(gettext("Nothing was saved, because this is not an up-to-date plan."))
    choices = {name: getattr(trial.tried, name) for name in _OWN_CHOICES}
    write_term_choices(learner, snapshot_of(learner.course), **choices)
    Learner.objects.filter(pk=learner.pk).update(start=trial.tried.start)
    learner.trials.all().delete()
    refresh_path(learner)


def planning_error(learner: Learner) -> str:
    """Return why the student's last run failed, if their own term choices may be the cause. Otherwise ""."""
    if learner.max_credits is None and not (learner.first_term or learner.terms_off or learner.dropped):
        return ""
    snapshot = snapshot_of(learner.course)
    run = learner.runs.order_by("pk").last()
    if run is None or not run.error or snapshot.errors:
        return ""
    return _cap_fault(snapshot.curriculum, settled_state_of(learner, snapshot)) or first_cause(run)


def first_cause(run: Run) -> str:
    """Return the first cause of a run's error in the reader's language, with the form's word for the cap."""
    english = run.error.partition("\n")[0]
    cause = in_words(refusal_of(run) or english)
    if cause == english:
        # Such as an internal error. Another language can at least say in its own words what happened.
        cause = pgettext("why no plan was found; the cause is in English", "%(cause)s") % {"cause": cause}
    return cause.replace("“max_credits”", gettext("“Most credits in a term”"))


def _cap_fault(curriculum: Curriculum, state: values.Learner) -> str:
    """Return a sentence that names the heaviest needed unit, if the student's cap is below it. Otherwise "".

    It needs no search. Other impossible choices show only when a worker tries them.
    """
    visible, done = curriculum.visible, state.done
    needed = [unit for unit in visible.units if unit.code in state.goals]
    if not state.goals_only:
        needed += filter(visible.is_required, visible.units)
    left = (unit for unit in needed if unit.code not in done)
    heaviest = max(left, key=lambda unit: unit.credits, default=None)
    if state.max_credits is None or heaviest is None or heaviest.credits <= state.max_credits:
        return ""
    words = gettext("“%(unit)s” alone has %(credits)g credits, so your limit for a term cannot be lower.")
    return words % {"unit": heaviest.name, "credits": heaviest.credits}
