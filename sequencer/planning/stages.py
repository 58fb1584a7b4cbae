"""The values that one stage of planning hands to the next."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from sequencer.curriculum.plan import Cost, SolverReport

# It is told the fraction of the work that is done, and may raise to cancel.
ProgressCallback = Callable[[float], None]

# The causes that put two units in order, although the later one does not need the earlier.
ORDER_ONLY = ("pin", "remedy", "pre_test")


class Precedence(NamedTuple):
    """A constraint that every unit of `earlier` stands before every unit of `later`.

    Sets, not pairs, because one prerequisite group can imply millions of pairs. `cause` is "rule",
    "group_rule", "prerequisite_group", "ordered_group", "corequisite", or one of `ORDER_ONLY`.
    """

    earlier: tuple[str, ...]
    later: tuple[str, ...]
    cause: str


@dataclass(frozen=True)
class Selection:
    """The units left to study, with every choice decided.

    `units` are in the author's order. A bundle is two or more units that stand side by side, in the given
    order. No precedence lies inside a bundle, and with each bundle taken as one node they form no loop.
    `sides` are the precedences that are one side of a choice. `timed_out` says that the safety clock ended
    the choosing, and `is_unproved` that the units are not proved to be the best choice.
    """

    units: tuple[str, ...]
    precedences: tuple[Precedence, ...] = ()
    bundles: tuple[tuple[str, ...], ...] = ()
    suspended_pins: tuple[tuple[str, str], ...] = ()
    sides: frozenset[Precedence] = frozenset()
    timed_out: bool = False
    is_unproved: bool = False

    @property
    def remedies(self) -> list[tuple[str, str]]:
        """Return each remedy that has to come before a retake, with that retake."""
        return [(link.earlier[0], link.later[0]) for link in self.precedences if link.cause == "remedy"]

    def led_by(self, first: tuple[str, ...]) -> "Selection":
        """Return the selection with these units pinned before all others.

        It is unchanged if one of them has to wait for another unit, or is in a bundle with one.
        """
        leading = set(first)
        if not leading:
            return self
        needs = [(precedence.earlier, precedence.later) for precedence in self.precedences]
        needs += [(bundle, bundle) for bundle in self.bundles]
        for earlier, later in needs:
            if not leading.isdisjoint(later) and not leading.issuperset(earlier):
                return self
        rest = tuple(code for code in self.units if code not in leading)
        lead = [Precedence(first, rest, "pin")] if rest else []
        return replace(self, precedences=(*self.precedences, *lead))


@dataclass(frozen=True)
class Timeline:
    """Dates as points on one axis, the learner's study minutes from the first day, for units that have them.

    A unit starts at the later of its `opens` point and the previous unit's end, and is late by how far
    it ends past its `due` point, which is negative when that day is already over.
    """

    opens: Mapping[str, int] = field(default_factory=dict)
    due: Mapping[str, int] = field(default_factory=dict)


class Ordering(NamedTuple):
    """An order of unit codes, with its cost and the report of the search that found it."""

    order: tuple[str, ...]
    cost: Cost
    solver: SolverReport
