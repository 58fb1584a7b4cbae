"""Numbers the selected units as the search's nodes, and holds the precedences among them."""

from collections.abc import Iterable, Sequence
from itertools import accumulate, groupby

import numpy as np

from sequencer.curriculum.course import Curriculum
from sequencer.planning.remedy_runs import RemedyRuns
from sequencer.planning.stages import Selection
from sequencer.search import NEVER, Precedences
from sequencer.search.core.kernel import Integers


class Nodes:
    """The search's nodes, each one unit, one bundle, or a retake with the remedies that stand just before it.

    Nodes are numbered in the order of `listed`, by default the author's, and `units` follows them.
    `first_unit` gives the index in `units` at which each node starts, and then the number of units.
    `attached` holds the units that have joined a retake's node, and so have no place of their own. `previous`
    is the order that the path has had so far.
    """

    def __init__(
        self,
        curriculum: Curriculum,
        selection: Selection,
        listed: Sequence[str] = (),
        previous: Sequence[str] = (),
    ) -> None:
        bundle_of = {code: bundle for bundle in selection.bundles for code in bundle}
        members = list(dict.fromkeys(bundle_of.get(code, (code,)) for code in listed or selection.units))
        self._number(curriculum, selection, members)
        self.attached: set[str] = set()
        if selection.remedies:
            runs = RemedyRuns(curriculum, members, self.precedences, previous)
            runs.attach(selection.remedies)
            self.attached = runs.attached
            self._number(curriculum, selection, runs.members())

    def _number(self, curriculum: Curriculum, selection: Selection, members: list[tuple[str, ...]]) -> None:
        """Make a node of each run of units, and find the precedences between them."""
        self.members = members
        self.node_of = {code: node for node, members in enumerate(self.members) for code in members}
        self.units = [curriculum.unit_by_code[code] for code in self.node_of]
        self.first_unit = np.array([0, *accumulate(map(len, self.members))])
        matrix = np.zeros((len(self), len(self)), np.bool_)
        for earlier, later, _ in selection.precedences:
            if len(earlier) == len(later) == 1:
                matrix[self.node_of[earlier[0]], self.node_of[later[0]]] = True
            else:
                matrix[self.numbered(earlier)[:, None], self.numbered(later)] = True
        np.fill_diagonal(matrix, False)  # Within a node, the units stand in a valid order already.
        self.precedences = Precedences(matrix)

    def __len__(self) -> int:
        return len(self.members)

    def numbered(self, codes: Iterable[str]) -> Integers:
        """Return the nodes of those codes that are selected, each once, in the order given."""
        return np.array([*dict.fromkeys(self.node_of[code] for code in codes if code in self.node_of)], int)

    def without_attached(self, codes: Iterable[str]) -> list[str]:
        """Return the codes that give their nodes a place: a retake's node goes where the retake is."""
        return [code for code in codes if code not in self.attached]

    def of_each(self, codes: Iterable[str]) -> Integers:
        """Return the node of each of those codes that is selected, so a bundle's once for each unit."""
        return np.array([self.node_of[code] for code in codes if code in self.node_of], int)

    def splits_a_bundle(self, order: Sequence[str]) -> bool:
        """Return whether the order has some other unit between two units of a bundle."""
        nodes = self.of_each(order)
        runs = [node for node, _ in groupby(nodes.tolist())]
        return len(runs) > len(set(runs))

    def codes(self, order: Iterable[int]) -> tuple[str, ...]:
        """Turn an order of nodes into an order of unit codes."""
        return tuple(code for node in order for code in self.members[node])

    def summed(self, per_unit: Sequence[int] | Integers) -> Integers:
        """Add up one number for each unit into one number for each node."""
        return np.add.reduceat(np.asarray(per_unit, np.int64), self.first_unit[:-1])

    def due_days(self) -> Integers:
        """Return each node's earliest due date as an ordinal, or `NEVER`."""
        days = [unit.due.toordinal() if unit.due else NEVER for unit in self.units]
        return np.minimum.reduceat(days, self.first_unit[:-1])

    def opening_days(self) -> Integers:
        """Return each node's latest opening date as an ordinal, or 0."""
        days = [unit.opens.toordinal() if unit.opens else 0 for unit in self.units]
        return np.maximum.reduceat(days, self.first_unit[:-1])
