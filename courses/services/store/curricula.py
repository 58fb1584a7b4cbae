"""Reads a course's rows as the engine's `Curriculum`. `curriculum_rows` writes them."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, fields
from functools import cached_property, lru_cache
from typing import Any
from uuid import UUID

from courses import models
from sequencer.curriculum.comfort import Comfort
from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.diagnosis import diagnose
from sequencer.curriculum.findings import Finding, InvalidInput, errors_in, phrase
from sequencer.curriculum.parts import LINK_FIELDS, Group, Unit
from sequencer.curriculum.rules.expression import AtLeast, Rule
from sequencer.curriculum.terms import Terms

from .breaks import breaks_from_column


def _columns(value: type, *others: str) -> tuple[str, ...]:
    return tuple(field.name for field in fields(value) if field.name not in others)


# The fields that have a column of the same name and meaning.
COURSE_COLUMNS = _columns(Curriculum, "units", "groups", "breaks", "comfort", "terms")
GROUP_COLUMNS = _columns(Group, "requires")
UNIT_COLUMNS = _columns(Unit, "group", "requires", *LINK_FIELDS)


@dataclass(frozen=True)
class Snapshot:
    """One revision of a course, with the row id behind each code."""

    course_id: int
    revision: int
    curriculum: Curriculum
    unit_ids: dict[str, int]
    group_ids: dict[str, int]
    renames: tuple[tuple[int, str, str], ...]
    deleted_titles: dict[str, str]
    default_learner_id: int

    @cached_property
    def unit_codes(self) -> dict[int, str]:
        return {pk: code for code, pk in self.unit_ids.items()}

    @cached_property
    def findings(self) -> tuple[Finding, ...]:
        return diagnose(self.curriculum)

    @property
    def errors(self) -> tuple[Finding, ...]:
        return errors_in(self.findings)

    def unit_id(self, code: str) -> int:
        if code not in self.unit_ids:
            raise InvalidInput(
                Finding(
                    "error", phrase("The course has no unit “{code}”.", code=code), (code,), "unknown_code"
                )
            )
        return self.unit_ids[code]


class _Edited(Exception):
    """The course is no longer at the revision that was asked for."""


def snapshot_of(course: models.Course) -> Snapshot:
    """Return the course as of this row, or newer. Each process caches it, so it mostly costs no query."""
    stamp = course.stamp
    while True:
        try:
            return _read(course.pk, stamp)
        except _Edited:
            stamp = models.Course.objects.values_list("stamp", flat=True).get(pk=course.pk)


@lru_cache(maxsize=32)
def _read(course_id: int, stamp: UUID) -> Snapshot:
    groups: list[Mapping[str, Any]] = list(models.Group.objects.filter(course=course_id).values())
    units: list[Mapping[str, Any]] = list(models.Unit.objects.filter(course=course_id).values())
    links = list(
        models.Link.objects.filter(course=course_id)
        .order_by("position")
        .values_list("unit", "group", "field", "target_unit", "target_group")
    )
    default_learners = models.Learner.objects.filter(course=course_id, is_default=True)
    default_learner_ids = list(default_learners.values_list("pk", flat=True))
    # Read last: if the stamp still holds, no edit came between the queries above.
    course = models.Course.objects.filter(pk=course_id, stamp=stamp).first()
    if course is None:
        raise _Edited

    unit_codes = {row["id"]: row["code"] for row in units}
    group_codes = {row["id"]: row["code"] for row in groups}
    targets: dict[tuple[int | None, int | None, str], list[str]] = defaultdict(list)
    for unit, group, field, target_unit, target_group in links:
        targets[unit, group, field].append(unit_codes.get(target_unit) or group_codes[target_group])

    curriculum = Curriculum(
        units=tuple(
            Unit(
                group=group_codes.get(row["group_id"]),
                requires=_rule(row["rule_shape"], targets[row["id"], None, "requires"]),
                **{column: row[column] for column in UNIT_COLUMNS},
                **dict[str, Any]({field: targets[row["id"], None, field] for field in LINK_FIELDS}),
            )
            for row in units
        ),
        groups=tuple(
            Group(
                requires=_rule(row["rule_shape"], targets[None, row["id"], "requires"]),
                **{column: row[column] for column in GROUP_COLUMNS},
            )
            for row in groups
        ),
        breaks=breaks_from_column(course.breaks),
        comfort=Comfort(**course.comfort),
        terms=None if course.terms is None else Terms(**course.terms),
        **{column: getattr(course, column) for column in COURSE_COLUMNS},
    )
    return Snapshot(
        course_id,
        course.revision,
        curriculum,
        default_learner_id=default_learner_ids[0],
        unit_ids={code: pk for pk, code in unit_codes.items()},
        group_ids={code: pk for pk, code in group_codes.items()},
        renames=tuple((revision, old, new) for revision, old, new in course.renames),
        deleted_titles={
            code: title for code, title in course.deleted_titles if title and code not in curriculum.position
        },
    )


def _rule(shape: Any, codes: list[str]) -> "Rule | None":
    def build(part: Any) -> Rule:
        return codes[part] if isinstance(part, int) else AtLeast(part[0], tuple(map(build, part[1])))

    return None if shape is None else build(shape)
