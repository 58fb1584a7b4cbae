"""What a student may say about their own progress: ticking a unit off, reporting a result, and undoing."""

from django.db import transaction
from django.utils.translation import gettext as _

from courses.models import Learner, Result
from courses.services.enrolment.progress import complete_unit, reopen_unit
from courses.services.enrolment.results import NewResult, record_results, take_back_results
from courses.services.locks import lock_learner
from courses.services.store.self_marking import CompletedBy, MarkingPolicy
from sequencer.curriculum.findings import InvalidInput

from .visibility import visible_snapshot


class MarkingRefused(InvalidInput):
    """The student may not make this change to their own progress."""


@transaction.atomic
def mark_done(learner: Learner, code: str) -> None:
    """Tick a unit off for the student. Where a unit can be failed, that is their report of a pass."""
    learner = lock_learner(learner)
    if _own_way_to_mark(learner, code) == CompletedBy.TICK:
        complete_unit(learner, code)
    elif not learner.results.filter(unit__code=code, outcome=Result.Outcome.PASSED).exists():
        _report(learner, NewResult(learner, code, passed=True))


@transaction.atomic
def report_failure(learner: Learner, code: str, *, seen_results: int) -> None:
    """Record the student's report that they did not pass a unit.

    `seen_results` is the number of the unit's results when the page was shown. If one has come since, such
    as by the first half of a double click, nothing is recorded.
    """
    learner = lock_learner(learner)
    if _own_way_to_mark(learner, code) == CompletedBy.TICK:
        raise MarkingRefused(_("This unit is not passed or failed. Mark it as done when you are ready."))
    if learner.results.filter(unit__code=code).counted().count() == seen_results:
        _report(learner, NewResult(learner, code, passed=False))


@transaction.atomic
def undo_done(learner: Learner, code: str) -> None:
    """Take back the student's tick or their own report of a pass. Anyone else's pass is refused."""
    learner = lock_learner(learner)
    _own_way_to_mark(learner, code)
    passes = learner.results.filter(unit__code=code, outcome=Result.Outcome.PASSED)
    if passes.exclude(source=Result.Source.STUDENT).exists():
        raise MarkingRefused(_("This result was recorded for you, so only your instructor can undo it."))
    reopen_unit(learner, code, source=Result.Source.STUDENT, actor=learner.user)


@transaction.atomic
def undo_failure(learner: Learner, code: str, result_id: int) -> None:
    """Take back the student's own report that they did not pass. Anyone else's result is refused."""
    learner = lock_learner(learner)
    _own_way_to_mark(learner, code)
    own = learner.results.filter(pk=result_id, unit__code=code, source=Result.Source.STUDENT, passed=False)
    if not own.exists():
        raise MarkingRefused(_("You can undo only what you reported yourself."))
    take_back_results(learner.course, [result_id], source=Result.Source.STUDENT, actor=learner.user)


def _own_way_to_mark(locked: Learner, code: str) -> CompletedBy:
    """Return how the student marks this unit, or raise `MarkingRefused` if they may not."""
    snapshot = visible_snapshot(locked.course)
    snapshot.unit_id(code)
    unit = snapshot.curriculum.unit_by_code[code]
    policy = MarkingPolicy(locked.course)
    if not policy.may_self_mark(unit):
        message = _("You cannot mark “%(unit)s” yourself. It is recorded for you.")
        raise MarkingRefused(message % {"unit": unit.name})
    return policy.completed_by(unit)


def _report(locked: Learner, result: NewResult) -> None:
    record_results(locked.course, [result], source=Result.Source.STUDENT, actor=locked.user)
