"""The values that one stage of planning hands to the next."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from sequencer.curriculum.plan import Cost, SolverReport


class Precedence(NamedTuple):
    """Every unit of `earlier` stands before every unit of `later`.

    Sets, not pairs, because one prerequisite group can imply millions of pairs. `cause` is "rule",
    "group_rule", "prerequisite_group", "ordered_group", "corequisite" or "pin".
    """

    earlier: tuple[str, ...]
    later: tuple[str, ...]
    cause: str


@dataclass(frozen=True)
class Selection:
    """The units left to study, with every choice settled.

    `units` are in the author's order. A bundle is two or more units that stand side by side, in the given
    order. No precedence lies inside a bundle, and with each bundle taken as one node they form no loop.
    `sides` are the precedences that are one side of a choice. `timed_out` says that the safety clock ended
    the choosing.
    """

    units: tuple[str, ...]
    precedences: tuple[Precedence, ...] = ()
    bundles: tuple[tuple[str, ...], ...] = ()
    suspended_pins: tuple[tuple[str, str], ...] = ()
    sides: frozenset[Precedence] = frozenset()
    timed_out: bool = False


@dataclass(frozen=True)
class Timeline:
    """Dates as points on one axis, the learner's study minutes from the first day, for units that have them.

    A unit starts at the later of its `opens` point and the previous unit's end, and is late by how far
    it ends past its `due` point, which is negative when that day is already over.
    """

    opens: Mapping[str, int] = field(default_factory=dict)
    due: Mapping[str, int] = field(default_factory=dict)


class Ordering(NamedTuple):
    order: tuple[str, ...]
    cost: Cost
    solver: SolverReport
