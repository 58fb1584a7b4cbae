"""Narrows a choice before it is solved: the nodes that no choice avoids, and those that may join them."""

from collections import Counter
from collections.abc import Collection, Container, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from .rule_graph import Pin, ResidualGraph
from .simulation import reach, simulate


@dataclass(frozen=True)
class Demand:
    """What a set of units must do, and what it is judged by.

    `roots` are nodes that must hold. `previous` holds the units of the plan to stay close to. In a
    `lean` set, `picked` and `interesting` units only steer choices, and add nothing that the roots do not
    need. Quotas that are `disturbed` have had a unit done since that plan, which it did not foresee.
    """

    roots: tuple[int, ...]
    pins: tuple[Pin, ...] = ()
    interesting: frozenset[int] = frozenset()
    lean: bool = False
    picked: frozenset[int] = frozenset()
    previous: frozenset[int] = frozenset()
    disturbed: frozenset[int] = frozenset()

    @property
    def needs_support(self) -> bool:
        """Whether a wish could draw in a unit that nothing needs, which a lean set must prevent."""
        return self.lean and bool(self.interesting or self.picked)


class InterestShare(NamedTuple):
    """The part of a quota that interests may fill (`room`), and the units that may fill it."""

    weights: dict[int, int]
    room: int


def presolved(
    residual: ResidualGraph, demand: Demand, within: Collection[int] | None = None
) -> "Presolve | None":
    """Narrow the choice, and leave out whatever a done or unavoidable unit excludes.

    Return None if that shows that no set meets the demand. A set from `within` must keep all the pins too.
    """
    if within is None and not (residual.rivals or residual.barred):
        return Presolve(residual, demand, None)
    pins = () if within is None else demand.pins
    units = residual.reachable if within is None else residual.reachable.intersection(within)
    while True:
        possible = simulate(residual, units, pins)
        if not all(root in possible or root in residual.met for root in demand.roots):
            return None
        presolve = Presolve(residual, demand, possible)
        excluded = units & residual.rivals_of(presolve.units)
        if not excluded:
            return presolve
        units -= excluded


class Presolve:
    """What a demand forces, and what it leaves to choose.

    `forced` holds the nodes that no choice avoids, and `units` the units among them.

    `nodes` adds all that a choice might bring in, of which the units are `free`. Where nothing is free,
    `units` is the answer. `open` gives a node's parts that are still in question, and the weight it lacks.
    """

    def __init__(self, residual: ResidualGraph, demand: Demand, possible: Container[int] | None) -> None:
        self.residual, self.graph, self.demand = residual, residual.graph, demand
        self.possible = range(len(self.graph.parts)) if possible is None else possible
        self._has_choice = False
        self.forced = reach((root for root in demand.roots if root not in residual.met), self._unavoidable)
        self.units = {node for node in self.forced if node < self.graph.unit_count}
        self.interest_shares = [
            share for share in self._interest_shares() if share.weights and share.room > 0
        ]
        self.free: list[int] = []
        if not self._has_choice and not self.interest_shares:
            return
        self.loop = self.graph.loops(demand.pins)
        self.loop_size = Counter(self.loop)
        self.open = self._open_choices()
        favourites: list[int] = []
        if not demand.lean:
            for share in self.interest_shares:
                favourites += share.weights
        self.nodes = dict.fromkeys(sorted(reach([*self.forced, *favourites], self._candidates)))
        self.free = [node for node in self.nodes if node < self.graph.unit_count and node not in self.units]
        self.kept, self.begun = self._previous_sides()

    def _usable(self, node: int) -> dict[int, int]:
        """Return the node's open parts that can hold at all, with their weights."""
        return {
            part: weight for part, weight in self.residual.open_parts(node).items() if part in self.possible
        }

    def _unavoidable(self, node: int) -> list[int]:
        """Return what the node cannot do without, and note whether it leaves a choice."""
        parts = self._usable(node)
        unavoidable = self.residual.unavoidable(node, parts)
        self._has_choice |= len(unavoidable) < len(parts)
        return [*unavoidable, *self.residual.open_corequisites(node)]

    def _interest_shares(self) -> Iterator[InterestShare]:
        """Yield two shares of each quota: for the previous plan's interesting units, and for new ones."""
        demand = self.demand
        if not demand.interesting:
            return
        for quota in self.graph.quotas:
            weights, need = self.graph.parts[quota], self.graph.need[quota]
            taken = {unit for unit in weights if unit in self.forced or unit in self.residual.done}
            liked = [
                unit
                for unit in weights
                if unit in demand.interesting and unit in self.possible and unit not in taken
            ]
            # A unit once taken for an interest stays while the plan is followed, even if other units
            # of the plan fill the quota before its turn comes.
            rivals = taken if quota in demand.disturbed else taken & demand.interesting
            yield InterestShare(
                {unit: weights[unit] for unit in liked if unit in demand.previous},
                need - sum(weights[unit] for unit in rivals),
            )
            yield InterestShare(
                {unit: weights[unit] for unit in liked if unit not in demand.previous},
                need
                - sum(weight for unit, weight in weights.items() if unit in taken or unit in demand.previous),
            )

    def _open_choices(self) -> dict[int, tuple[dict[int, int], int]]:
        """Return each node's parts and lack, less the parts that always hold and can close no loop."""
        choices = {}
        sure = set(self.forced)
        count = self.graph.unit_count
        # Gates come first, so that those that are sure are known by the time the units are read.
        for node in (*range(count, len(self.graph.parts)), *range(count)):
            if node in self.residual.met or node not in self.possible:
                continue
            parts, lack = {}, self.residual.lacks[node]
            for part, weight in self._usable(node).items():
                if part in sure and self.loop[part] != self.loop[node]:
                    lack -= weight
                else:
                    parts[part] = weight
            choices[node] = (parts, lack) if lack > 0 else ({}, 0)
            if lack <= 0 and node >= count:
                sure.add(node)
        return choices

    def _candidates(self, node: int) -> list[int]:
        """Return the nodes that this one might bring in."""
        return [*self.open[node][0], *self.residual.open_corequisites(node)]

    def _previous_sides(self) -> tuple[set[int], set[int]]:
        """Return the nodes that the previous plan's units make hold, and those that they help to."""
        kept = {unit for unit in self.nodes if unit in self.demand.previous}
        begun = set(kept)
        if not self.demand.previous:
            return kept, begun
        gates = [node for node in self.nodes if node >= self.graph.unit_count]
        for gate in gates:
            parts, lack = self.open[gate]
            if sum(weight for part, weight in parts.items() if part in kept) >= lack:
                kept.add(gate)
            if gate in kept or not begun.isdisjoint(parts):
                begun.add(gate)
        return kept, begun
