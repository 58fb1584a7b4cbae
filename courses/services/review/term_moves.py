"""An adviser's moves in a path by terms. A move pins the unit to its new term, and needs no approval."""

from typing import NamedTuple

from django.contrib.auth.models import User
from django.db import transaction
from django.utils.translation import gettext

from courses.models import Learner, Path, Run
from courses.services.enrolment.term_choices import write_term_choices
from courses.services.errors import Conflict
from courses.services.locks import lock_learner
from courses.services.paths import versions
from courses.services.runs.scheduling import refresh_path
from courses.services.store.curricula import snapshot_of
from courses.services.store.learner_state import settled_state_of
from courses.services.store.plans import load_plan, load_terms
from courses.services.store.term_choices import term_choices_of
from sequencer.curriculum.findings import InvalidInput
from sequencer.curriculum.reasons import Reason
from sequencer.planning.terms import pin_obstacle

from .decisions import restore_path


class MoveRefused(InvalidInput):
    """A rule keeps the unit out of that term. `obstacle` names it."""

    def __init__(self, obstacle: Reason, message: str) -> None:
        super().__init__(message)
        self.obstacle = obstacle


class LastMove(NamedTuple):
    """The move that made a published path: the unit, and the version and term that it came from."""

    code: str
    old_path: Path
    old_term: int
    was_pinned: bool


@transaction.atomic
def move_to_term(path: Path, code: str, term: int) -> Run | None:
    """Pin a unit to a term, and queue the run that moves it and whatever must give way.

    Return None if the unit is pinned there already. Raises `MoveRefused` if a rule stands in the way.
    """
    learner = _lock_newest(path)
    snapshot = snapshot_of(learner.course)
    state, plan = settled_state_of(learner, snapshot), load_plan(path.plan, snapshot)
    if code not in plan.term_of or code in state.done:
        raise InvalidInput(gettext("That unit is not among those left in this path."))
    if obstacle := pin_obstacle(snapshot.curriculum, state, plan, code, term):
        raise MoveRefused(obstacle, obstacle.text(snapshot.curriculum.name_of))
    if not write_term_choices(learner, snapshot, term_pins={**state.term_pins, code: term}):
        return None
    return refresh_path(learner)


@transaction.atomic
def remove_term_pin(learner: Learner, code: str) -> None:
    """Free a unit from its term. It stays there until something else moves it."""
    learner = lock_learner(learner)
    if _write_pin(learner, code, None):
        refresh_path(learner)


def last_move_in(path: Path) -> LastMove | None:
    """Return the move that made this published path, or None if something else made it."""
    learner = path.learner
    if path.status != Path.Status.PUBLISHED or path.kind == Path.Kind.RESTORE or not learner.term_pins:
        return None
    old_path = (
        learner.paths.filter(version__lt=path.version).select_related("plan").order_by("version").last()
    )
    if old_path is None:
        return None
    snapshot = snapshot_of(learner.course)
    old_steps = {step.code: step for step in load_plan(old_path.plan, snapshot).steps}
    new_terms = load_terms(path.plan, snapshot).term_of
    for code, term in term_choices_of(learner, snapshot)["term_pins"].items():
        old = old_steps.get(code)
        if old and old.term and old.term != term and new_terms.get(code) == term:
            was_pinned = any(reason.kind == "term_pinned" for reason in old.reasons)
            return LastMove(code, old_path, old.term, was_pinned)
    return None


@transaction.atomic
def undo_move(path: Path, *, actor: User | None) -> Path:
    """Take back the move that made this path: its pin, and all that gave way. Return the restored path."""
    learner = lock_learner(path.learner)
    current = versions.published_path(learner)
    move = last_move_in(current) if current and current.pk == path.pk else None
    if move is None:
        raise Conflict(gettext("The path has changed since that move. Move the unit back instead."))
    _write_pin(learner, move.code, move.old_term if move.was_pinned else None)
    return restore_path(move.old_path, actor=actor)


def _lock_newest(path: Path) -> Learner:
    """Lock and return the path's learner. Raises `Conflict` unless it is their newest, and up to date."""
    learner = lock_learner(path.learner)
    if not learner.is_active:
        raise Conflict(gettext("This student is off the course, so their path cannot be changed."))
    latest = learner.paths.waiting().first() or versions.published_path(learner)
    if latest is None or latest.pk != path.pk or latest.is_stale:
        raise Conflict(
            gettext("This path is no longer the newest. Open the newest one, and move the unit there.")
        )
    return learner


def _write_pin(locked: Learner, code: str, term: int | None) -> bool:
    """Set or remove one term pin, and return whether that changed anything."""
    snapshot = snapshot_of(locked.course)
    pins = term_choices_of(locked, snapshot)["term_pins"]
    pins.pop(code, None)
    if term is not None:
        pins[code] = term
    return write_term_choices(locked, snapshot, term_pins=pins)
