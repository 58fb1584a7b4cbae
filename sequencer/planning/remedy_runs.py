"""Joins remedies to their retakes, so that the search moves them as one and they stay just before it."""

from collections.abc import Iterable, Sequence

import numpy as np

from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.parts import Unit
from sequencer.search import Precedences


class RemedyRuns:
    """Runs of units that grow as remedies are attached. `members` are the runs to begin with.

    `rules` are the precedences between those, and `previous` is the order that the path has had so far.
    """

    def __init__(
        self,
        curriculum: Curriculum,
        members: Sequence[tuple[str, ...]],
        rules: Precedences,
        previous: Sequence[str],
    ) -> None:
        self.units = curriculum.unit_by_code
        self.runs = dict(enumerate(members))
        self.run_of = {code: number for number, run in self.runs.items() for code in run}
        self.closure = rules.closure.copy()
        self.attached: set[str] = set()
        self.place = np.full(len(members), np.inf)  # Where each run has stood so far.
        for place, code in enumerate(previous):
            if code in self.run_of:
                self.place[self.run_of[code]] = place

    def members(self) -> list[tuple[str, ...]]:
        """Return the runs, each listed where its retake was."""
        return list(self.runs.values())

    def attach(self, remedies: Iterable[tuple[str, str]]) -> None:
        """Put each remedy at the head of its retake's run, if it can stand there.

        A remedy of several units goes to the first. Those of one unit keep the order that they had.
        """
        turn = {code: (self.place[run], run) for code, run in self.run_of.items()}
        left = sorted(remedies, key=lambda pair: turn[pair[0]], reverse=True)
        # A remedy that was failed itself gets its own remedies before it joins another run.
        are_remedies = {remedy for remedy, _ in left}
        left.sort(key=lambda pair: (pair[1] not in are_remedies, turn[pair[1]]))
        # A remedy that another needs can only follow that one into the run, so each success starts over.
        while pair := next((pair for pair in left if self._can_attach(*pair)), None):
            left.remove(pair)
            self._join(self.run_of[pair[0]], self.run_of[pair[1]])

    def _can_attach(self, remedy: str, retake: str) -> bool:
        first, second = self.run_of[remedy], self.run_of[retake]
        if first == second or remedy in self.attached:
            return False
        needs_remedy = self.closure[first]
        if (needs_remedy & self.closure[:, second]).any():
            return False
        # Units that need the remedy, and have stood before the retake, would all have to move too.
        if self.place[second] < np.inf and (needs_remedy & (self.place < self.place[second])).any():
            return False
        return not _dates_clash(*([self.units[code] for code in self.runs[run]] for run in (first, second)))

    def _join(self, first: int, second: int) -> None:
        """Move the run `first` to the head of the run `second`, which takes on its precedences."""
        moved = self.runs.pop(first)
        self.runs[second] = moved + self.runs[second]
        self.run_of.update(dict.fromkeys(moved, second))
        self.attached.update(moved)
        closure = self.closure
        closure[second] |= closure[first]
        closure[:, second] |= closure[:, first]
        closure[first] = closure[:, first] = closure[second, second] = False
        closure[closure[:, second]] |= closure[second]


def _dates_clash(remedies: Sequence[Unit], retakes: Sequence[Unit]) -> bool:
    """Return whether a remedy has a day of its own, or is due before the retake opens."""
    opens = max((unit.opens for unit in retakes if unit.opens), default=None)
    return any(unit.held_on or (unit.due and opens and unit.due < opens) for unit in remedies)
