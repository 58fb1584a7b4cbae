"""Decides whose pace, study days and first day apply to a learner."""

from collections.abc import Iterable
from datetime import date

from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.fields.field_types import WEEKDAYS
from sequencer.curriculum.learner import Learner
from sequencer.curriculum.limits import MINUTES_IN_A_DAY
from sequencer.curriculum.parts import Unit
from sequencer.curriculum.study_time import WORKING_DAYS, Pace

from .study_calendar import StudyCalendar, held_minutes


def pace_of(curriculum: Curriculum, learner: Learner, planned: Pace | None = None) -> Pace | None:
    """Return the learner's own pace, else the course's, or None.

    The least pace that finishes by the course's last day depends on the path. So it is returned only as
    `planned`, the pace of the learner's plan. A course that does not count hours has no pace.
    """
    if not curriculum.counts_hours:
        return None
    days = study_days_of(curriculum, learner)
    if learner.minutes_per_week is not None:
        return Pace(learner.minutes_per_week, days, "own")
    if curriculum.minutes_per_week is not None:
        # The learner may have chosen too few days to hold the course's weekly time.
        return Pace(min(curriculum.minutes_per_week, MINUTES_IN_A_DAY * len(days)), days, "course")
    if curriculum.ends is not None and planned is not None and planned.source == "ends":
        return Pace(min(planned.minutes_per_week, MINUTES_IN_A_DAY * len(days)), days, "ends")
    return None


def has_pace(curriculum: Curriculum, learner: Learner) -> bool:
    """Return whether the learner or the course gives a weekly time, or a last day to derive one from."""
    return curriculum.counts_hours and asks_for_dates(curriculum, learner)


def asks_for_dates(curriculum: Curriculum, learner: Learner) -> bool:
    """Return whether there would be a pace, if the course counted hours."""
    return bool(learner.minutes_per_week or curriculum.minutes_per_week or curriculum.ends)


def needs_a_day(curriculum: Curriculum, learner: Learner) -> bool:
    """Return whether the learner's plan depends on the day on which it is made."""
    return has_pace(curriculum, learner) or any(unit.held_on for unit in curriculum.units)


def study_days_of(curriculum: Curriculum, learner: Learner) -> tuple[str, ...]:
    """Return the learner's study days if they gave a weekly time or chose days, and else the course's."""
    has_chosen = learner.minutes_per_week is not None or set(learner.study_days) != set(WORKING_DAYS)
    days = learner.study_days if has_chosen else curriculum.study_days
    return tuple(day for day in WEEKDAYS if day in days)


def first_day_of(curriculum: Curriculum, learner: Learner) -> date | None:
    """Return the first day that can be planned: the latest of `starts`, `start` and `as_of`, or None."""
    return max((day for day in (curriculum.starts, learner.first_day) if day is not None), default=None)


def study_calendar_at(
    curriculum: Curriculum, learner: Learner, pace: Pace, first_day: date, units: Iterable[Unit]
) -> StudyCalendar:
    """Return the study calendar on which the learner takes these units, at that pace and from that day."""
    days_off = (*curriculum.breaks, *learner.breaks)
    return StudyCalendar(first_day, pace.minutes_per_week, pace.study_days, days_off, held_minutes(units))
