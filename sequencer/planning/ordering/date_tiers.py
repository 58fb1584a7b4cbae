"""Orders units by their dates when there is no pace, and so no schedule to be late on.

A tier is a set of nodes with equal dates. A node is due as early as what needs it, and opens as late as what
it needs, so the tiers break no rule.
"""

from bisect import bisect_left
from typing import NamedTuple

import numpy as np

from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.learner import Learner
from sequencer.search import NEVER, Precedences
from sequencer.search.core.kernel import Flags, Integers

from .nodes import Nodes


class UnitDays(NamedTuple):
    """The days on which each unit is due and opens, as ordinals. No date is `NEVER` and 0."""

    due: dict[str, int]
    opens: dict[str, int]


class DateTiers:
    """Each node's tier, by due date and then by opening date, in two readings of the dates.

    In `written`, a unit with no due date comes after all that have one. In `implied`, it counts as due with
    the next dated unit in the author's list. A new path follows `implied`.
    """

    def __init__(
        self,
        curriculum: Curriculum,
        learner: Learner,
        nodes: Nodes,
        rules: Precedences,
    ) -> None:
        self.nodes, self.rules = nodes, rules
        self.finished = learner.done
        days = _written_days(curriculum)
        self.written = self._numbered(days)
        implied = _implied_days(days)
        # A remedy goes with its retake, wherever the author has listed it.
        implied.due.update((code, days.due[code]) for code in nodes.attached)
        self.implied = self._numbered(implied)

    def tiers(self) -> list[Integers]:
        """Return the nodes of each implied tier, the earliest tier first."""
        return [np.flatnonzero(self.implied == tier) for tier in range(self.implied.max() + 1)]

    def rules_after(self, previous: Integers) -> Precedences:
        """Return the rules together with the order that the dates ask of a path that follows `previous`.

        An implied date is only a guess, and no cause to move a unit. So a previous order that leaves the
        implied tiers is held only to the pairs on which both readings agree, unless a date has made it wrong.
        """
        against_implied = _falling_pairs(self.implied[previous])
        if against_implied.any():
            against_written = _falling_pairs(self.written[previous])
            is_wrong = (against_implied & against_written).any()
            if not is_wrong or against_written.sum() < against_implied.sum():
                implied, written = self.implied, self.written
                return self.rules.with_pairs((implied[:, None] < implied) & (written[:, None] < written))
        return self.rules.with_tiers(self.tiers())

    def _numbered(self, days: UnitDays) -> Integers:
        # The day on which a finished unit opened has come. Without this, finishing a unit would free those
        # that need it from its date, and move them.
        today = max((days.opens[code] for code in self.finished if code in days.opens), default=0)
        due = [days.due[unit.code] for unit in self.nodes.units]
        opens = [max(today, days.opens[unit.code]) for unit in self.nodes.units]
        starts = self.nodes.first_unit[:-1]
        dates = np.column_stack(
            [
                self.rules.least_ahead(np.minimum.reduceat(due, starts)),
                self.rules.greatest_behind(np.maximum.reduceat(opens, starts)),
            ]
        )
        return np.unique(dates, axis=0, return_inverse=True)[1].ravel()


def _written_days(curriculum: Curriculum) -> UnitDays:
    return UnitDays(
        {unit.code: unit.due.toordinal() if unit.due else NEVER for unit in curriculum.units},
        {unit.code: unit.opens.toordinal() if unit.opens else 0 for unit in curriculum.units},
    )


def _implied_days(written: UnitDays) -> UnitDays:
    """Give each undated unit the due date of the next dated one that is not due before it opens.

    That one in turn counts as opening no earlier, so that a quiz stays behind its reading.
    """
    due, opens = dict(written.due), dict(written.opens)
    # The dated units further down the list that no nearer one outlasts. The nearest is last.
    ahead: list[str] = []
    for code in reversed(written.due):
        if written.due[code] < NEVER:
            while ahead and due[ahead[-1]] <= due[code]:
                ahead.pop()
            ahead.append(code)
        elif count := bisect_left(ahead, True, key=lambda dated: due[dated] < written.opens[code]):
            dated = ahead[count - 1]
            due[code] = due[dated]
            opens[dated] = max(opens[dated], opens[code])
    return UnitDays(due, opens)


def _falling_pairs(tiers: Integers) -> Flags:
    """Return a matrix in which `[i, j]` says that place i is before place j, but in a later tier."""
    return np.triu(tiers[:, None] > tiers, 1)
