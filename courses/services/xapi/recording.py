"""Writes the statements that matched a learner and a unit of one course, as results or their undoing."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import NamedTuple

from django.contrib.auth.models import User

from courses.models import Course, Learner, Result, Retraction
from courses.services.enrolment.results import NewResult, Uncompleted, record_results, record_uncompleted
from sequencer.curriculum import results as values
from sequencer.curriculum.parts import Unit

from .statements import Meaning, XapiStatement, derived_id

# Moodle reports one attempt twice, a moment apart: with its score, and as the activity's completion.
_SAME_ATTEMPT = timedelta(seconds=10)


class MatchedStatement(NamedTuple):
    """A statement with its learner and unit. `at` is its own time, or else the time when it arrived."""

    statement: XapiStatement
    learner: Learner
    unit: Unit
    at: datetime


def record_matches(locked: Course, matches: Sequence[MatchedStatement], *, actor: User) -> None:
    """Record what the statements say, with one plan at most for each learner."""
    histories = _histories(matches)
    for match in matches:
        histories[match.learner.pk, match.unit.code].add(match)
    uncompleted, results = [], []
    for history in histories.values():
        uncompleted += history.new_uncompleted
        results += history.new_results
    # In this order, a pass that is already undone never counts, not even for a webhook.
    record_uncompleted(locked, uncompleted, actor=actor)
    record_results(locked, results, source=Result.Source.XAPI, actor=actor)


class _History:
    """What xAPI has said about one learner and one unit, which the next statement is compared with."""

    def __init__(self, unit: Unit) -> None:
        self.unit = unit
        self.reports: dict[str, values.Result] = {}  # by statement id
        self.uncompleted_ids: set[str] = set()
        self.new_results: list[NewResult] = []
        self.new_uncompleted: list[Uncompleted] = []

    def add(self, match: MatchedStatement) -> None:
        statement, code = match.statement, self.unit.code
        if statement.meaning == Meaning.UNCOMPLETION:
            passes = sum(report.is_pass(self.unit) for report in self.reports.values())
            id = _id_after(statement, passes)
            self.uncompleted_ids.add(id)
            self.new_uncompleted.append(Uncompleted(match.learner, code, match.at, id))
            return
        passed = True if statement.meaning == Meaning.COMPLETION else statement.passed
        report = values.Result(code, statement.score, passed, match.at)
        id = statement.id
        if report.is_pass(self.unit):
            id = _id_after(statement, len(self.uncompleted_ids))
        if id not in self.reports:
            at = self._time_of_attempt(report) or match.at
            self.reports[id] = values.Result(code, report.score, passed, at)
            self.new_results.append(NewResult(match.learner, code, report.score, passed, at, id))

    def _time_of_attempt(self, report: values.Result) -> datetime | None:
        """Return the time of the failure that this report repeats with or without its score, if any.

        Results with one time count as one attempt. Otherwise one failed quiz would count as two.
        """
        if report.is_pass(self.unit):
            return None
        for other in self.reports.values():
            assert other.at and report.at
            is_other_half = (other.score is None) != (report.score is None) and not other.is_pass(self.unit)
            if is_other_half and abs(other.at - report.at) <= _SAME_ATTEMPT:
                return other.at
        return None


def _id_after(statement: XapiStatement, opposites: int) -> str:
    """Return the id under which a pass or an "uncompleted" is stored, after so many of the opposite kind.

    With no id, time or score, completing a unit again looks just like a repeat. It counts as news if the
    opposite has been said in between.
    """
    if statement.has_own_id or statement.at or statement.score is not None or not opposites:
        return statement.id
    return derived_id([statement.id, opposites])


def _histories(matches: Sequence[MatchedStatement]) -> dict[tuple[int, str], _History]:
    """Return the stored history of each match's learner and unit, by the learner's id and the unit's code."""
    histories = {(match.learner.pk, match.unit.code): _History(match.unit) for match in matches}
    near = {"learner__in": {key[0] for key in histories}, "unit__code__in": {key[1] for key in histories}}
    results = Result.objects.filter(source=Result.Source.XAPI, **near).order_by("pk")
    for learner_id, code, id, score, passed, at in results.values_list(
        "learner", "unit__code", "external_id", "score", "passed", "at"
    ):
        if history := histories.get((learner_id, code)):
            history.reports[id] = values.Result(code, score, passed, at)
    retractions = Retraction.objects.filter(**near)
    for learner_id, code, id in retractions.values_list("learner", "unit__code", "external_id"):
        if history := histories.get((learner_id, code)):
            history.uncompleted_ids.add(id)
    return histories
