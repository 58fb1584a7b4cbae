"""A student's status and its causes, as plain values. docs/following.md defines each word."""

from dataclasses import dataclass
from datetime import date
from typing import Literal, TypeAlias, get_args

Standing: TypeAlias = Literal[
    "no_path",
    "waiting",
    "not_started",
    "on_track",
    "in_progress",
    "behind",
    "stuck",
    "goals_reached",
    "finished",
    "unfinished",
]

# The most urgent first. Beside each is what its concern holds.
ConcernKind: TypeAlias = Literal[
    "unfinished",  # count: the units left; day: the last day of class
    "never_began",  # day: since when they could have
    "failing",  # unit; count: the failed attempts
    "stuck",  # unit: the next one; day: the last completion
    "barely_resumed",  # day: since when they have completed only one unit
    "overdue",  # unit, day: the first due date that has passed; count: all such units
    "missed",  # the same, for held units
    "joined_late",  # the same, for units that were due or held before the student joined
    "term_over",  # the same, for units of a term that has ended
    "will_be_late",  # unit, day: the first due date that will be missed; days: by how many; count: all
    "past_end",  # day: the last day of class; days: how many later they finish
    "behind",  # day: the baseline; days: how many later they finish
    "steeper_pace",  # count: the minutes a week that falling behind has added
]
_BY_URGENCY: tuple[ConcernKind, ...] = get_args(ConcernKind)
STANDSTILLS: tuple[ConcernKind, ...] = ("never_began", "stuck", "barely_resumed")


@dataclass(frozen=True)
class Concern:
    """One thing that is going wrong for a student. `unit` is a code."""

    kind: ConcernKind
    unit: str | None = None
    count: int | None = None
    day: date | None = None
    days: int | None = None


@dataclass(frozen=True)
class StudentStatus:
    """How a student stands on one day. `concerns` has the most urgent first."""

    standing: Standing
    concerns: tuple[Concern, ...]
    needs_attention: bool
    done: int
    total: int
    next_unit: str | None
    last_completion: date | None
    finish: date | None
    baseline: date | None
    days_behind: int
    has_path: bool
    has_own_path: bool
    awaits_review: bool

    @property
    def percent(self) -> int:
        """Return the share of units that are done, from 0 to 100. It is 0 without a path."""
        if not self.has_path or not self.total:
            return 0
        return 100 * self.done // self.total

    @property
    def is_behind(self) -> bool:
        """Return whether a date has passed or will be missed. A student may be that and stuck as well."""
        return any(concern.kind not in (*STANDSTILLS, "failing") for concern in self.concerns)

    @property
    def has_slipped(self) -> bool:
        """Return whether the student has lost ground on their baseline, which accepting a new one mends."""
        return any(concern.kind in ("behind", "steeper_pace") for concern in self.concerns)

    @property
    def urgency(self) -> tuple[bool, int, int]:
        """Return a sort key that is highest for whoever needs help most."""
        if not self.concerns:
            return (False, 0, 0)
        rank = len(_BY_URGENCY) - _BY_URGENCY.index(self.concerns[0].kind)
        return (self.needs_attention, rank, self.days_behind)


def by_urgency(concerns: list[Concern]) -> tuple[Concern, ...]:
    """Return the concerns with the most urgent first."""
    return tuple(sorted(concerns, key=lambda concern: _BY_URGENCY.index(concern.kind)))
