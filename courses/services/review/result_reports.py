"""Reports on a class's results: which units are failed most, and who has failed one more than once."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import NamedTuple

from django.db.models import Count, Max, Q

from courses.models import Course, Learner, Mark, Result
from courses.services.store.curricula import snapshot_of
from sequencer.curriculum.parts import Unit


class RepeatedFailure(NamedTuple):
    """A student who has failed one unit at least twice. `is_done` says that the unit is behind them now."""

    learner: Learner
    unit: Unit
    failures: int
    best_score: float | None
    last_attempt: datetime
    is_done: bool


@dataclass
class UnitFailures:
    """How a unit's attempts went. All but `attempts_failed` count students."""

    unit: Unit
    tried: int = 0
    failed: int = 0
    still_failed: int = 0
    attempts_failed: int = 0

    @property
    def percent(self) -> int:
        """Return the share of those who tried it who failed at least once."""
        return round(100 * self.failed / self.tried)


@dataclass
class FailureReport:
    """A class's failures, the gravest first in each list."""

    units: list[UnitFailures] = field(default_factory=list)
    repeated: list[RepeatedFailure] = field(default_factory=list)


def failure_report(course: Course) -> FailureReport:
    """Return the failures of the enrolled students in the units that they see, with three queries."""
    snapshot = snapshot_of(course)
    units = {snapshot.unit_ids[unit.code]: unit for unit in snapshot.curriculum.visible.units}
    results = Result.objects.filter(learner__course=course, learner__is_active=True).counted()
    failed_results = results.filter(outcome=Result.Outcome.FAILED)
    of_failed_units = results.filter(unit__in=failed_results.values("unit"))
    tallies = of_failed_units.values_list("learner", "unit").annotate(
        failures=Count("pk", filter=Q(outcome=Result.Outcome.FAILED)), best=Max("score"), last=Max("at")
    )
    marks = Mark.objects.filter(
        kind__in=Mark.DONE,
        learner__in=failed_results.values("learner"),
        unit__in=failed_results.values("unit"),
    )
    done = set(marks.values_list("learner", "unit"))
    learners = course.learners.filter(pk__in=failed_results.values("learner")).select_related("user")
    learner_by_id = {learner.pk: learner for learner in learners}

    report = FailureReport()
    by_unit: dict[int, UnitFailures] = {}
    for learner_id, unit_id, failures, best_score, last_attempt in tallies:
        if unit_id not in units:
            continue
        tally = by_unit.setdefault(unit_id, UnitFailures(units[unit_id]))
        tally.tried += 1
        if not failures or learner_id not in learner_by_id:
            continue
        is_done = (learner_id, unit_id) in done
        tally.failed += 1
        tally.attempts_failed += failures
        is_retaken = not (tally.unit.tests_out and tally.unit.extra)
        if is_retaken and not is_done:
            tally.still_failed += 1
        if failures > 1:
            learner = learner_by_id[learner_id]
            report.repeated.append(
                RepeatedFailure(learner, tally.unit, failures, best_score, last_attempt, is_done)
            )
    report.units = sorted(
        (tally for tally in by_unit.values() if tally.failed),
        key=lambda tally: (-tally.failed, -tally.percent, tally.unit.name),
    )
    report.repeated.sort(key=lambda row: (row.is_done, -row.failures, str(row.learner), row.unit.name))
    return report
