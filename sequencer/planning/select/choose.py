"""Chooses the units: first what no choice avoids, then the rest in one integer program."""

from collections import Counter, defaultdict
from collections.abc import Collection, Container, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from .entrances import entrances
from .network import Pin, Remainder
from .program import Program
from .walk import earliest_parts, reach, walk

# Levels keep any loop from standing on itself, but the solver is slow to see through them. With more units
# than this to choose among, loops are first let stand, and ruled out as they turn up, for so many rounds.
_FEW_UNITS = 40
_ROUNDS = 30


@dataclass(frozen=True)
class Demand:
    """What a set of units must do, and what it is judged by.

    `roots` are nodes that must hold. `previous` holds the units of the plan to stay close to. In a
    `lean` set, `picked` and `interesting` units only steer choices, and add nothing that the roots do not
    need. Quotas that are `unsettled` have had a unit done since that plan, which it did not foresee.
    """

    roots: tuple[int, ...]
    pins: tuple[Pin, ...] = ()
    interesting: frozenset[int] = frozenset()
    lean: bool = False
    picked: frozenset[int] = frozenset()
    previous: frozenset[int] = frozenset()
    unsettled: frozenset[int] = frozenset()


class Choice(NamedTuple):
    units: frozenset[int]
    timed_out: bool = False


class _Seats(NamedTuple):
    """Interests may fill so much of a quota, with these units."""

    weights: dict[int, int]
    room: int


def choose(remainder: Remainder, demand: Demand, within: Collection[int] | None = None) -> Choice | None:
    """The best set of units, or None when no set from `within` meets the demand with all its pins."""
    possible = None
    if within is not None:
        possible = walk(remainder, within, demand.pins)
        if not all(root in possible or root in remainder.met for root in demand.roots):
            return None
    return _Chooser(remainder, demand, possible).choose()


class _Chooser:
    def __init__(self, remainder: Remainder, demand: Demand, possible: Container[int] | None) -> None:
        self.remainder, self.network, self.demand = remainder, remainder.network, demand
        self.possible = range(len(self.network.parts)) if possible is None else possible
        self.has_choice = False
        self.forced = reach((root for root in demand.roots if root not in remainder.met), self._unavoidable)
        self.program = Program()
        self.with_levels = True

    def choose(self) -> Choice:
        units = {node for node in self.forced if node < self.network.unit_count}
        seats = [each for each in self._seats() if each.weights and each.room > 0]
        if not self.has_choice and not seats:
            return Choice(frozenset(units))
        self.loop = self.network.loops(self.demand.pins)
        self.loop_size = Counter(self.loop)
        self._find_open_choices()
        favourites = [] if self.demand.lean else [unit for each in seats for unit in each.weights]
        nodes = reach([*self.forced, *favourites], self._candidates)
        self.nodes = dict.fromkeys(sorted(nodes))
        self.free = [node for node in self.nodes if node < self.network.unit_count and node not in units]
        if not self.free:
            return Choice(frozenset(units))
        self._find_previous_sides(list(self.nodes))
        self.cuts: dict[tuple[int | None, frozenset[int]], None] = {}
        is_large = len(self.free) > _FEW_UNITS
        chosen = self._by_cuts(units, seats) if is_large and not self._needs_support else None
        if chosen is None:
            self._build(seats, with_levels=True)
            chosen = units | self._solved(self.costs)
        if not self._can_be_taken(chosen):
            chosen = self._first_way(units.union(self.free))
        return Choice(frozenset(chosen), self.program.timed_out)

    def _by_cuts(self, units: set[int], seats: list[_Seats]) -> set[int] | None:
        """The best set with loops let stand, once it has none. None when it takes levels to find one."""
        self._build(seats, with_levels=False)
        self._cut_off(units)
        ranks = 1
        for _ in range(_ROUNDS):
            chosen = units | self._solved(self.costs[:ranks])
            if self._can_be_taken(chosen, self.demand.pins):
                if ranks == len(self.costs):
                    return chosen
                ranks += 1
            elif not self._cut_off(chosen):
                break
        return None

    def _cut_off(self, units: set[int]) -> bool:
        """Adds rows against the loops that these units stand on. False when there are none."""
        count = len(self.cuts)
        needs = {node: self.open[node] for node in self.nodes}
        for node, doors in entrances(needs, self.network.minutes, units | self.forced.keys()):
            if (cut := (None if node in self.forced else node, doors)) not in self.cuts:
                self.cuts[cut] = None
                self._require_door(*cut)
        return len(self.cuts) > count

    def _require_door(self, unit: int | None, doors: frozenset[int]) -> None:
        condition = None if unit is None else self.holds[unit]
        self._require_when([condition], Counter(self.holds[door] for door in sorted(doors)), 1, 1)

    def _build(self, seats: list[_Seats], *, with_levels: bool) -> None:
        self.program, self.with_levels = Program(deadline=self.program.deadline), with_levels
        self.holds = {node: self.program.variable() for node in self.nodes if node not in self.forced}
        self.levels: dict[int, int] = {}
        self.supporters: dict[int, list[int]] = defaultdict(list)
        self.broken_pins: dict[int, int] = {}
        self.changed_choices: dict[int, int] = {}
        self.missed_picks: dict[int, int] = {}
        self.missed_interests: dict[int, int] = {}
        for node in self.nodes:
            self._require_parts(node)
        for cut in self.cuts:
            self._require_door(*cut)
        self._require_pins(self.nodes)
        self._reward_wishes(seats)
        self.costs = [
            {self.holds[unit]: self.network.minutes[unit] for unit in self.free},
            {self.holds[unit]: unit + 1 for unit in self.free},
        ]

    def _solved(self, costs: list[dict[int, int]]) -> set[int]:
        regrets = [self.broken_pins, self.changed_choices, self.missed_picks, self.missed_interests]
        values = self.program.minimise(regrets, costs) or {}
        return {unit for unit in self.free if values.get(self.holds[unit])}

    def _can_be_taken(self, units: set[int], pins: tuple[Pin, ...] = ()) -> bool:
        return units | self.forced.keys() <= walk(self.remainder, units, pins).keys()

    def _first_way(self, candidates: set[int]) -> set[int]:
        """Some valid set, for when the solver ran out of budget before it had one."""
        remainder, minutes = self.remainder, self.network.minutes
        units = {unit for unit in range(self.network.unit_count) if unit not in remainder.done}
        familiar = self.demand.previous | self.forced.keys()
        moments = walk(
            remainder,
            units,
            priority=lambda unit: (unit not in candidates, unit not in familiar, minutes[unit], unit),
        )
        nodes = reach(
            self.forced,
            lambda node: [*earliest_parts(remainder, node, moments), *remainder.open_corequisites(node)],
        )
        return units & nodes.keys()

    def _usable(self, node: int) -> dict[int, int]:
        return {part: w for part, w in self.remainder.open_parts(node).items() if part in self.possible}

    def _unavoidable(self, node: int) -> list[int]:
        parts = self._usable(node)
        unavoidable = self.remainder.unavoidable(node, parts)
        self.has_choice |= len(unavoidable) < len(parts)
        return [*unavoidable, *self.remainder.open_corequisites(node)]

    def _seats(self) -> Iterator[_Seats]:
        demand = self.demand
        for quota in self.network.quotas if demand.interesting else ():
            weights, need = self.network.parts[quota], self.network.need[quota]
            taken = {unit for unit in weights if unit in self.forced or unit in self.remainder.done}
            liked = [u for u in weights if u in demand.interesting and u in self.possible and u not in taken]
            # A unit once taken for an interest stays while the plan is followed, even if other units
            # of the plan fill the quota before its turn comes.
            rivals = taken if quota in demand.unsettled else taken & demand.interesting
            yield _Seats(
                {unit: weights[unit] for unit in liked if unit in demand.previous},
                need - sum(weights[unit] for unit in rivals),
            )
            yield _Seats(
                {unit: weights[unit] for unit in liked if unit not in demand.previous},
                need - sum(w for unit, w in weights.items() if unit in taken or unit in demand.previous),
            )

    def _find_open_choices(self) -> None:
        """Takes from each node the parts that hold whatever is chosen, and can close no loop."""
        self.open: dict[int, tuple[dict[int, int], int]] = {}
        sure = set(self.forced)
        count = self.network.unit_count
        for node in (*range(count, len(self.network.parts)), *range(count)):
            if node in self.remainder.met or node not in self.possible:
                continue
            parts, lack = {}, self.remainder.lacks[node]
            for part, weight in self._usable(node).items():
                if part in sure and self.loop[part] != self.loop[node]:
                    lack -= weight
                else:
                    parts[part] = weight
            self.open[node] = (parts, lack) if lack > 0 else ({}, 0)
            if lack <= 0 and node >= count:
                sure.add(node)

    def _candidates(self, node: int) -> list[int]:
        return [*self.open[node][0], *self.remainder.open_corequisites(node)]

    def _find_previous_sides(self, nodes: list[int]) -> None:
        """The nodes that the previous plan's units make hold (`kept`), or at least help to (`begun`)."""
        self.kept = {unit for unit in nodes if unit in self.demand.previous}
        self.begun = set(self.kept)
        for gate in (node for node in nodes if node >= self.network.unit_count and self.demand.previous):
            parts, lack = self.open[gate]
            if sum(weight for part, weight in parts.items() if part in self.kept) >= lack:
                self.kept.add(gate)
            if gate in self.kept or not self.begun.isdisjoint(parts):
                self.begun.add(gate)

    def _require_when(
        self, conditions: list[int | None], terms: Counter[int], least: int, slack: int
    ) -> None:
        """A row that eases by `slack` for each condition that is 0. None stands for one that is always 1."""
        for condition in conditions:
            if condition is not None:
                terms[condition] -= slack
                least -= slack
        self.program.require(terms, least)

    def _implies(self, condition: int | None, node: int) -> None:
        if node in self.holds:
            self._require_when([condition], Counter({self.holds[node]: 1}), 1, 1)

    def _require_before(
        self, earlier: int, later: int, *conditions: int | None, excuse: int | None = None
    ) -> None:
        """Nodes that might close a loop get levels, which must rise along each link that is used."""
        if not self.with_levels or self.loop[earlier] != self.loop[later]:
            return
        size = self.loop_size[self.loop[later]]
        terms: Counter[int] = Counter() if excuse is None else Counter({excuse: size})
        for node, sign in ((later, 1), (earlier, -1)):
            key = self.network.bundle[node] if node < self.network.unit_count else node
            if key not in self.levels:
                self.levels[key] = self.program.variable(size - 1)
            terms[self.levels[key]] += sign
        self._require_when(list(conditions), terms, 1, size)

    def _require_parts(self, node: int) -> None:
        holds = self.holds.get(node)
        parts, lack = self.open[node]
        for corequisite in self.remainder.open_corequisites(node):
            self._implies(holds, corequisite)
            self._note_support(corequisite, holds)
            if self.network.bundle[corequisite] != self.network.bundle[node]:
                self._require_before(corequisite, node, holds)
        if sum(parts.values()) == lack:
            for part in parts:
                self._implies(holds, part)
                self._note_support(part, holds)
                self._require_before(part, node, holds)
            return
        uses = {part: self._use(part, node) for part in parts}
        weights = Counter({uses[part]: min(weight, lack) for part, weight in parts.items()})
        self._require_when([holds], weights.copy(), lack, lack)
        if self._needs_support:
            most = lack + max(weights.values()) - 1
            self._require_when([holds], Counter({use: -w for use, w in weights.items()}), -most, -most)
        previous = [part for part in parts if part in self.kept]
        if sum(weights[uses[part]] for part in previous) < lack:
            previous = [part for part in parts if part in self.begun]
        if previous:
            terms = Counter({uses[part]: weights[uses[part]] for part in previous})
            target = min(lack, terms.total())
            terms[self._regret(self.changed_choices, target)] = 1
            self._require_when([holds], terms, target, target)

    def _use(self, part: int, node: int) -> int:
        """A variable for "the node relies on this part". Mostly it is enough that the part holds."""
        may_loop = self.with_levels and self.loop[part] == self.loop[node]
        if part in self.holds and not may_loop and not self._needs_support:
            return self.holds[part]
        use = self.program.variable()
        self._implies(use, part)
        self._note_support(part, use)
        self._require_before(part, node, use)
        return use

    @property
    def _needs_support(self) -> bool:
        return self.demand.lean and bool(self.demand.interesting or self.demand.picked)

    def _note_support(self, node: int, variable: int | None) -> None:
        if variable is not None:
            self.supporters[node].append(variable)

    def _regret(self, regrets: dict[int, int], bound: int) -> int:
        variable = self.program.variable(bound)
        regrets[variable] = 1
        return variable

    def _require_pins(self, nodes: Container[int]) -> None:
        for earlier, later in self.demand.pins:
            is_inner = self.network.bundle[earlier] == self.network.bundle[later]
            if earlier in nodes and later in nodes and not is_inner:
                conditions = self.holds.get(earlier), self.holds.get(later)
                self._require_before(earlier, later, *conditions, excuse=self._regret(self.broken_pins, 1))

    def _reward_wishes(self, seats: list[_Seats]) -> None:
        for unit in sorted(self.demand.picked & self.holds.keys()):
            self.program.require({self.holds[unit]: 1, self._regret(self.missed_picks, 1): 1}, 1)
        for weights, room in seats:
            terms = {self.holds[unit]: weight for unit, weight in weights.items() if unit in self.holds}
            if terms:
                target = min(room, sum(terms.values()))
                self.program.require(terms | {self._regret(self.missed_interests, target): 1}, target)
        if self._needs_support:
            for node, holds in self.holds.items():
                self._require_when([holds], Counter(self.supporters[node]), 1, 1)
