"""Projects a learner's finish date from their path as it stands today. No search is needed."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date, timedelta
from functools import cached_property

from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.learner import Learner
from sequencer.curriculum.study_time import Pace
from sequencer.planning.select import selection_of

from .held_days import HeldDays
from .own_dates import learners_unit
from .pace import first_day_of, pace_of, study_calendar_at


class Projection:
    """How a learner stands today against their path, their due dates and their baseline.

    `planned` holds the finish date of each of the path's units, in order. It may still hold units that are
    done. `planned_pace` is the plan's pace, and `baseline` the finish date that was last accepted.
    """

    def __init__(
        self,
        curriculum: Curriculum,
        learner: Learner,
        today: date,
        planned: Mapping[str, date | None],
        planned_pace: Pace | None = None,
        baseline: date | None = None,
    ) -> None:
        learner = learner.settled(curriculum)
        self._curriculum, self._learner, self._today = curriculum, learner, today
        self.pace = pace_of(curriculum, learner, planned_pace)
        self.baseline = baseline or last_finish(planned)
        done = learner.done
        self._planned = {code: finish for code, finish in planned.items() if code not in done}
        self._units = [learners_unit(curriculum.unit_by_code[code], learner) for code in self._planned]

    @cached_property
    def overdue(self) -> list[str]:
        """Return the units that are past the learner's due date, or past the day that the path gives them."""
        return [
            unit.code
            for unit in self._units
            if self._is_past(unit.due) or self._is_past(self._planned[unit.code])
        ]

    @cached_property
    def is_on_dates(self) -> bool:
        """Return whether every unit that is left to study has a day, and none of those days has passed."""
        days = [self._planned[unit.code] for unit in self._units if not unit.held_on]
        return all(day is not None and day >= self._today for day in days)

    @cached_property
    def finish(self) -> date | None:
        """Return the day on which the learner finishes, or None with no pace or nothing left to do.

        It is never in the past: with only missed held units left, nobody can say when.
        """
        finish = last_finish(self._finishes)
        return None if self._is_past(finish) else finish

    @cached_property
    def days_late(self) -> dict[str, int]:
        """Return by how many days each coming due date will be missed, by the unit's code.

        One that moving the dates up would meet is not missed.
        """
        late = self._days_late(self._finishes)
        if late and self.is_on_dates:
            still_late = self._days_late(self._dated_from(self._today + timedelta(1)))
            return {code: days for code, days in late.items() if code in still_late}
        return late

    def _days_late(self, finishes: Mapping[str, date | None]) -> dict[str, int]:
        late = {}
        for unit in self._units:
            finish = finishes.get(unit.code)
            if finish and unit.due and self._today <= unit.due < finish:
                late[unit.code] = (finish - unit.due).days
        return late

    @cached_property
    def _finishes(self) -> Mapping[str, date | None]:
        """Return each remaining unit's day: the path's while they keep to it, and otherwise from today."""
        if self.pace is None:
            return {}
        return self._planned if self.is_on_dates else self._dated_from(self._today)

    @property
    def days_behind(self) -> int:
        """Return by how many days the projected finish lies after the baseline, or 0."""
        if self.finish is None or self.baseline is None:
            return 0
        return max(0, (self.finish - self.baseline).days)

    @cached_property
    def is_ahead(self) -> bool:
        """Return whether moving the dates up would gain a day, even if today's minutes are used up."""
        if not self.is_on_dates:
            return False
        for code, sooner in self._dated_from(self._today + timedelta(1)).items():
            planned = self._planned[code]
            if sooner and planned and sooner < planned:
                return True
        return False

    def _is_past(self, day: date | None) -> bool:
        return day is not None and day < self._today

    def _dated_from(self, day: date) -> dict[str, date | None]:
        """Return each remaining unit's finish date if work goes on from that day, or {} with no pace."""
        if self.pace is None:
            return {}
        curriculum, learner, order = self._curriculum, self._learner, list(self._planned)
        first_day = max(day, first_day_of(curriculum, learner) or day)
        study_calendar = study_calendar_at(curriculum, learner, self.pace, first_day, self._units)
        if study_calendar.booked:
            held = HeldDays(curriculum, selection_of(curriculum, learner, order), order)
            study_calendar = replace(study_calendar, not_before=held.not_before())
        return {
            code: span.finish for code, span in zip(order, study_calendar.spans(self._units), strict=True)
        }


def last_finish(planned: Mapping[str, date | None]) -> date | None:
    """Return the latest of these finish dates, or None unless every unit has one."""
    days = [day for day in planned.values() if day]
    return max(days) if days and len(days) == len(planned) else None
