"""Changes many units of a course in one edit."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from datetime import timedelta
from typing import Any, Literal, NamedTuple, TypeAlias

from django.contrib.auth.models import User
from django.db import transaction

from courses.models import Course
from courses.services.errors import Conflict
from courses.services.locks import lock_course
from courses.services.store.curricula import Snapshot, snapshot_of
from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.editing import put_unit
from sequencer.curriculum.findings import phrase
from sequencer.curriculum.parts import Unit

from .concurrent_edits import fingerprint
from .courses import edit_course

Aspect: TypeAlias = Literal["minutes", "topics", "group", "hidden", "extra", "dates"]

_DATES = ("opens", "due", "held_on")
_FIELDS: dict[Aspect, tuple[str, ...]] = {
    "minutes": ("minutes",),
    "topics": ("topics",),
    "group": (),
    "hidden": ("hidden",),
    "extra": ("extra",),
    "dates": _DATES,
}


class BulkChange(NamedTuple):
    """One change to many units: which `aspect` of them it alters, and the new values for one unit."""

    aspect: Aspect
    values_for: Callable[[Unit], dict[str, Any]]


def setting(aspect: Aspect, **values: Any) -> BulkChange:
    """Return the change that gives every unit these values. Minutes that are set are no estimate."""
    if "minutes" in values:
        values["estimated"] = False
    return BulkChange(aspect, lambda _unit: values)


def adding_topics(topics: Sequence[str]) -> BulkChange:
    """Return the change that adds these topics to each unit's own."""
    return BulkChange("topics", lambda unit: {"topics": tuple(dict.fromkeys((*unit.topics, *topics)))})


def removing_topics(topics: Collection[str]) -> BulkChange:
    """Return the change that takes these topics from each unit."""
    return BulkChange("topics", lambda unit: {"topics": [name for name in unit.topics if name not in topics]})


def shifting_dates(days: int) -> BulkChange:
    """Return the change that moves each date of each unit by so many days."""

    def shifted(unit: Unit) -> dict[str, Any]:
        return {name: getattr(unit, name) + timedelta(days) for name in _DATES if getattr(unit, name)}

    return BulkChange("dates", shifted)


def seen_keys(snapshot: Snapshot) -> list[str]:
    """Return a fingerprint for each aspect of the course's units, which a page sends back with a change."""
    return [_key(snapshot, aspect) for aspect in _FIELDS]


@transaction.atomic
def edit_units(
    course: Course, unit_ids: Collection[int], change: BulkChange, *, seen: Collection[str], actor: User
) -> Course:
    """Apply a change to these units, whole or not at all.

    `seen` has the `seen_keys` of the course as the instructor saw it. It is a `Conflict` if someone has since
    changed the same aspect of a unit, or added, deleted or regrouped one.
    """
    snapshot = snapshot_of(lock_course(course))
    if _key(snapshot, change.aspect) not in seen or not snapshot.unit_codes.keys() >= set(unit_ids):
        raise Conflict(
            phrase("Someone else has changed units since you looked. Check them below, and apply it again.")
        )
    codes = {snapshot.unit_codes[unit_id] for unit_id in unit_ids}
    return edit_course(course, lambda current: _changed(current, codes, change), actor=actor, draft=True)


def _changed(curriculum: Curriculum, codes: set[str], change: BulkChange) -> Curriculum:
    """Return the course with the change made. Units that are new to a group go to its end, in their order."""
    staying, regrouped = [], []
    for unit in curriculum.units:
        new = replace(unit, **change.values_for(unit)) if unit.code in codes else unit
        if new.group == unit.group:
            staying.append(new)
        else:
            regrouped.append(new)
    if regrouped:
        first = regrouped[0]
        with_first = put_unit(curriculum, first, first.code)
        moving = {unit.code for unit in regrouped}
        place = sum(unit.code not in moving for unit in with_first.units[: with_first.position[first.code]])
        staying[place:place] = regrouped
    return replace(curriculum, units=tuple(staying))


def _key(snapshot: Snapshot, aspect: Aspect) -> str:
    values = {
        snapshot.unit_ids[unit.code]: [
            snapshot.group_ids.get(unit.group or ""),
            *(getattr(unit, name) for name in _FIELDS[aspect]),
        ]
        for unit in snapshot.curriculum.units
    }
    return fingerprint((aspect, sorted(values.items())))
