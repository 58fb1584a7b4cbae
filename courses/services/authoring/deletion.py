"""Deleting units or a group: first what it would affect, then the deletion of exactly what was shown."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import Count, Q

from courses.models import Course, Mark, Pin, Result
from courses.services.errors import Conflict
from courses.services.locks import lock_class, lock_course
from courses.services.store.curricula import Snapshot, snapshot_of
from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.editing import remove_group, remove_units
from sequencer.curriculum.findings import phrase
from sequencer.curriculum.parts import Group, Unit

from .concurrent_edits import fingerprint
from .courses import edit_course


class DeletionEffect(NamedTuple):
    """How a deletion would change another unit or group.

    `dropped` is the result without reconnecting the rules, and `reconnected` the result with it. The two can
    differ only when a unit is deleted.
    """

    now: Unit | Group
    dropped: Unit | Group
    reconnected: Unit | Group


@dataclass(frozen=True)
class Deletion:
    """What deleting some units, or one group, would affect.

    `marks` counts the students with each kind of mark on those units, all of which would be erased.
    `marks_by_unit` counts the marks and results on each unit that has any.
    """

    parts: tuple[Unit | Group, ...]
    effects: tuple[DeletionEffect, ...]
    marks: dict[str, int]
    marks_by_unit: dict[str, int]
    pin_count: int
    result_count: int = 0

    @property
    def can_reconnect(self) -> bool:
        """Return whether reconnecting the rules would make any difference."""
        return any(effect.dropped != effect.reconnected for effect in self.effects)

    @property
    def undoes_testing_out(self) -> bool:
        """Return whether it erases results of a pre-test, and so brings back what students had skipped."""
        pre_tests = [part for part in self.parts if isinstance(part, Unit) and part.tests_out]
        return self.result_count > 0 and any(unit.code in self.marks_by_unit for unit in pre_tests)

    @property
    def key(self) -> str:
        """Return a fingerprint that changes when anything that the deletion affects does."""
        return fingerprint(self)


def deletion_of(snapshot: Snapshot, parts: Sequence[Unit | Group]) -> Deletion:
    """Work out what deleting some units, or one group, would affect, without deleting anything.

    Raises `InvalidInput` if the rules that name them cannot be rewritten.
    """
    curriculum = snapshot.curriculum
    dropped = _without(parts, reconnect=False)(curriculum)
    if isinstance(parts[0], Group):
        return Deletion(tuple(parts), _effects(curriculum, dropped, dropped), {}, {}, 0)
    unit_ids = [snapshot.unit_ids[part.code] for part in parts]
    at_stake = Mark.objects.filter(unit__in=unit_ids).exclude(kind=Mark.Kind.DECLINED)
    results = Result.objects.filter(unit__in=unit_ids).counted()
    records: Counter[str] = Counter()
    for rows in (at_stake, results):
        records.update(dict(rows.values_list("unit__code").annotate(Count("pk")).order_by()))
    return Deletion(
        tuple(parts),
        _effects(curriculum, dropped, _without(parts, reconnect=True)(curriculum)),
        dict(at_stake.values_list("kind").annotate(Count("learner", distinct=True)).order_by("kind")),
        dict(sorted(records.items())),
        Pin.objects.filter(Q(earlier__in=unit_ids) | Q(later__in=unit_ids)).count(),
        results.count(),
    )


@transaction.atomic
def delete_parts(
    course: Course, parts: Sequence[Unit | Group], *, seen_key: str, reconnect: bool, actor: User
) -> Course:
    """Delete some units or one group, and students' progress on them.

    `seen_key` is the key of the `Deletion` that the instructor agreed to. If that has changed since, it
    raises `Conflict`.
    """
    course = lock_course(course)
    lock_class(course.pk)  # No progress arrives after the count.
    snapshot = snapshot_of(course)
    stored = _parts(snapshot.curriculum)
    if any(stored.get(part.code) != part for part in parts) or deletion_of(snapshot, parts).key != seen_key:
        raise Conflict(
            phrase("Nothing was deleted: what this affects has changed since you looked. Check it again.")
        )
    return edit_course(
        course, _without(parts, reconnect=reconnect), actor=actor, draft=True, discard_progress=True
    )


def _without(parts: Sequence[Unit | Group], *, reconnect: bool) -> Callable[[Curriculum], Curriculum]:
    """Return the change that removes some units, or one group, from a curriculum."""
    codes = [part.code for part in parts]
    if isinstance(parts[0], Group):
        return lambda curriculum: remove_group(curriculum, codes[0])
    return lambda curriculum: remove_units(curriculum, codes, reconnect=reconnect)


def _parts(curriculum: Curriculum) -> dict[str, Unit | Group]:
    return {**curriculum.group_by_code, **curriculum.unit_by_code}


def _effects(now: Curriculum, dropped: Curriculum, reconnected: Curriculum) -> tuple[DeletionEffect, ...]:
    """Return an effect for each remaining unit or group that either way of deleting would change."""
    old, new = _parts(now), _parts(reconnected)
    effects = (DeletionEffect(old[code], part, new[code]) for code, part in _parts(dropped).items())
    return tuple(effect for effect in effects if not effect.now == effect.dropped == effect.reconnected)
