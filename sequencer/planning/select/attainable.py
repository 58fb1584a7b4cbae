"""Decides what a path gives up when exclusions leave no way to all that is asked of it."""

from collections.abc import Iterable

from sequencer.curriculum.choice.rule_graph import ResidualGraph
from sequencer.curriculum.choice.ways import Undecided, find_way
from sequencer.curriculum.findings import Finding, InvalidInput, phrase


class Attainable:
    """The nodes that are `kept` so far, and one valid set of units, the `way`, that makes them all hold."""

    def __init__(self, residual: ResidualGraph) -> None:
        self.residual = residual
        self.kept: dict[int, None] = {}
        self.way: frozenset[int] = frozenset()

    def add(self, nodes: Iterable[int]) -> None:
        """Keep each of the nodes, in turn, that can hold together with those kept before it."""
        residual = self.residual
        new = [node for node in dict.fromkeys(nodes) if node not in self.kept]
        if residual.rivals:
            self._add_in_halves([node for node in new if node in residual.met or node in residual.possible])
        else:
            self.kept |= dict.fromkeys(new)

    def _add_in_halves(self, nodes: list[int]) -> None:
        excluded = self.residual.rivals_of(self.kept) - self.residual.done
        nodes = [node for node in nodes if node not in excluded]
        way = self.way if self.way.issuperset(nodes) else self._way_to([*self.kept, *nodes])
        if way is not None:
            self.kept |= dict.fromkeys(nodes)
            self.way = way
        elif len(nodes) > 1:
            self._add_in_halves(nodes[: len(nodes) // 2])
            self._add_in_halves(nodes[len(nodes) // 2 :])

    def _way_to(self, roots: list[int]) -> frozenset[int] | None:
        try:
            return find_way(self.residual, roots)
        except Undecided:
            message = phrase(
                "The course's exclusions are too tangled to tell which units this learner can take."
            )
            fix = phrase("Remove some of the learner's goals and picks, or some exclusions.")
            raise InvalidInput(Finding("error", message, kind="exclusion_clash", fix=fix)) from None
