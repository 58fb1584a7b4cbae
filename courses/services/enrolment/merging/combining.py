"""Works out what one learner would hold after a merge, and changes nothing."""

from dataclasses import dataclass
from datetime import date
from typing import Any

from courses.models import Learner, Mark, Pin, UnitExtension
from courses.models.course import working_days
from sequencer.curriculum.limits import MAX_BREAKS

from .accounts import MergePair

_REPLACED_BY: dict[str, tuple[str, ...]] = {
    Mark.Kind.CLAIMED: (Mark.Kind.KNOWN,),
    Mark.Kind.DECLINED: (Mark.Kind.KNOWN, Mark.Kind.CLAIMED),
}


@dataclass(frozen=True)
class Combined:
    """The merged learner: the values of their row, and unsaved rows that replace those of both.

    `pins` are those to add to the kept learner's own.
    """

    columns: dict[str, Any]
    marks: list[Mark]
    extensions: list[UnitExtension]
    pins: list[Pin]
    dropped_pins: list[Pin]


def combine(pair: MergePair) -> Combined:
    """Return all that either learner has. Where only one value can hold, it is the kept learner's."""
    kept, other = pair.kept, pair.other
    pins, dropped_pins = _pins(kept, other)
    return Combined(_columns(kept, other), _marks(kept, other), _extensions(kept, other), pins, dropped_pins)


def _columns(kept: Learner, other: Learner) -> dict[str, Any]:
    # The hours, the study days and the finish date that they led to only make sense together.
    paced = other if _has_pace(other) and not _has_pace(kept) else kept
    termed = kept if _has_own_terms(kept) else other
    has_goals = kept.marks.filter(kind=Mark.Kind.GOAL).exists()
    return {
        "is_active": True,
        "enrolled_at": min(kept.enrolled_at, other.enrolled_at),
        "completed_at": min(filter(None, (kept.completed_at, other.completed_at)), default=None),
        "lms_id": kept.lms_id or other.lms_id,
        "sent_name": kept.sent_name or other.sent_name,
        "goals_only": kept.goals_only if has_goals else other.goals_only,
        "interests": sorted({*kept.interests, *other.interests}),
        "start": kept.start or other.start,
        "minutes_per_week": paced.minutes_per_week,
        "study_days": paced.study_days,
        "catch_up_minutes": paced.catch_up_minutes,
        "baseline": paced.baseline or kept.baseline or other.baseline,
        "breaks": [list(days) for days in sorted({*map(tuple, kept.breaks + other.breaks)})][:MAX_BREAKS],
        "max_credits": termed.max_credits,
        "first_term": termed.first_term,
        "terms_off": termed.terms_off,
        "current_term": termed.current_term,
        "term_pins": other.term_pins | kept.term_pins,
        "dropped": other.dropped | kept.dropped,
        "calendar_token": kept.calendar_token or other.calendar_token,
        "revision": max(kept.revision, other.revision) + 1,  # Every earlier path of either is out of date.
    }


def _has_pace(learner: Learner) -> bool:
    return learner.minutes_per_week is not None or learner.study_days != working_days()


def _has_own_terms(learner: Learner) -> bool:
    return any((learner.max_credits, learner.first_term, learner.terms_off, learner.current_term))


def _marks(kept: Learner, other: Learner) -> list[Mark]:
    """Return each mark once, with its earliest time. A claim to a unit that either knows is gone."""
    marks: dict[tuple[int, str], Mark] = {}
    # One that was set by hand comes first, since it must outlast the result that may also earn it.
    for mark in Mark.objects.filter(learner__in=[kept, other]).order_by("is_derived", "created_at", "pk"):
        marks.setdefault((mark.unit_id, mark.kind), mark)
    for unit_id, kind in list(marks):
        if any((unit_id, stronger) in marks for stronger in _REPLACED_BY.get(kind, ())):
            del marks[unit_id, kind]
    return list(marks.values())


def _extensions(kept: Learner, other: Learner) -> list[UnitExtension]:
    """Return an extension for each unit that has any: the earlier opening, and the later due date."""
    by_unit: dict[int, UnitExtension] = {}
    for row in UnitExtension.objects.filter(learner__in=[kept, other]).select_related("unit").order_by("pk"):
        merged = by_unit.setdefault(row.unit_id, UnitExtension(learner=kept, unit=row.unit))
        merged.opens = min(_days(merged.opens, row.opens), default=None)
        merged.due = max(_days(merged.due, row.due), default=None)
        if merged.opens and merged.due and merged.opens > merged.due:
            merged.opens = merged.due
    return list(by_unit.values())


def _days(*days: date | None) -> list[date]:
    return [day for day in days if day]


def _pins(kept: Learner, other: Learner) -> tuple[list[Pin], list[Pin]]:
    """Return the other learner's pins that are new, and those that one of the kept learner's reverses."""
    own = set(kept.pins.values_list("earlier", "later"))
    added, dropped = [], []
    for pin in other.pins.select_related("earlier", "later").order_by("pk"):
        if (pin.later_id, pin.earlier_id) in own:
            dropped.append(pin)
        elif (pin.earlier_id, pin.later_id) not in own:
            added.append(pin)
    return added, dropped
