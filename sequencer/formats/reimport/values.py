"""What a merge takes and gives."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.parts import Unit

# The fields of units and groups that the LMS owns, and that are valid whatever the other fields hold.
_NEGOTIABLE = frozenset(
    {"title", "group", "hidden", "extra", "requires", "pass_mark", "remedy", "opens", "due", "held_on"}
)


@dataclass(frozen=True)
class LastImport:
    """The course as the LMS last gave it, under the LMS's codes and with the items that were left out.

    `course_codes` maps the LMS's code of a unit or group to its code in the stored course. It lacks those
    that the instructor left out or deleted. `activity_kinds` is as in `CourseFile`.
    """

    curriculum: Curriculum
    course_codes: Mapping[str, str]
    activity_kinds: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class ImportChoices:
    """What the instructor decided in a preview.

    `left_out` and `brought_back` hold the file's codes. `kept` holds the codes of stored units that stay
    although the file lacks them. `matches` maps a code of the file to the stored unit that it is, or to ""
    for a new unit. `kept_fields` holds the `Overlap.key` of each field that keeps the instructor's value.
    """

    left_out: frozenset[str] = frozenset()
    brought_back: frozenset[str] = frozenset()
    kept: frozenset[str] = frozenset()
    matches: Mapping[str, str] = field(default_factory=dict)
    kept_fields: frozenset[str] = frozenset()


NO_CHOICES = ImportChoices()


class Overlap(NamedTuple):
    """A field that the instructor and the LMS have both changed. `code` is "" for a setting of the course.

    With no memory of the last import, it is only known that the two differ, and `is_certain` is False.
    """

    code: str
    field: str
    instructor_value: Any
    lms_value: Any
    lms_wins: bool
    is_certain: bool = True

    @property
    def key(self) -> str:
        """Return the text that names this field in `ImportChoices.kept_fields`."""
        return f"{self.field}:{self.code}"

    @property
    def is_negotiable(self) -> bool:
        """Return whether the instructor may overrule the LMS on this field."""
        return bool(self.code) and self.field in _NEGOTIABLE


@dataclass(frozen=True)
class MergedImport:
    """The merged course, with what a preview shows of the merge.

    `course_codes` is as in `LastImport`. `left_out` has the file's units that stay out. `matches` maps
    the file's units that have a new id to the stored units that they were taken for. `unknown` has the
    file's codes, and `missing` the stored ones, that no id matched: the instructor may pair these.
    `had_memory` is False if no earlier import was remembered. `to_remember` is the next `LastImport`.
    `vanished` has the stored units that the LMS showed to students last time, and now lacks.
    """

    curriculum: Curriculum
    course_codes: Mapping[str, str]
    left_out: tuple[Unit, ...] = ()
    overlaps: tuple[Overlap, ...] = ()
    matches: Mapping[str, str] = field(default_factory=dict)
    unknown: tuple[str, ...] = ()
    missing: tuple[str, ...] = ()
    had_memory: bool = True
    to_remember: LastImport | None = None
    vanished: tuple[str, ...] = ()
