"""Binds each "or" of the chosen units to one side, which leaves only "these before those"."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

from sequencer.curriculum.choice.rule_graph import Pin, ResidualGraph, RuleGraph, one_way_corequisites
from sequencer.curriculum.choice.simulation import Moments, earliest_parts, simulate
from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.learner import Learner

from ..stages import Precedence, Selection
from .after_results import wanted_pairs
from .pins import dormant_pins, keepable_pins

# Ordering a bundle takes a pass over it for each of its units, so a larger one keeps its priorities.
_LARGEST_RING = 50


def bind(
    curriculum: Curriculum,
    learner: Learner,
    residual: ResidualGraph,
    units: frozenset[int],
    pins: Sequence[Pin],
    *,
    previous: Sequence[int],
    goal_turns: Mapping[int, int] | None = None,
    suspended: Sequence[Pin] = (),
) -> Selection:
    """Build the selection of these units, with each choice bound to the side that a simulation meets first.

    The simulation follows `previous`, then `goal_turns`, then the author. It is a valid
    order that has every bound side in place, so the bindings cannot form a loop. `suspended` are the pins
    that the previous order was made with, and did not keep. Remedies and pre-tests are put first like pins,
    but rank below them.
    """
    pins = [pin for pin in pins if units.issuperset(pin)]
    dormant = dormant_pins(residual, units, pins, [pin for pin in suspended if units.issuperset(pin)])
    kept = keepable_pins(residual, units, [pin for pin in pins if pin not in dormant])
    wanted = wanted_pairs(curriculum, learner, residual)
    causes = {pair: cause for pair, cause in wanted.items() if units.issuperset(pair)}
    if causes:
        kept = keepable_pins(residual, units, list(dict.fromkeys([*kept, *causes])))
    places, turns = _previous_places(residual, units, previous), goal_turns or {}
    priority: dict[int, tuple[float, ...]]
    priority = {unit: (places.get(unit, math.inf), turns.get(unit, math.inf), unit) for unit in units}
    priority |= _corequisites_first(residual.graph, units.difference(previous), priority)
    moments = simulate(residual, units, kept, priority.__getitem__)
    codes = [unit.code for unit in curriculum.units]
    links = dict(_PrecedenceBuilder(curriculum, residual, units, moments).all())
    pinned = set(pins)
    for earlier, later in kept:
        if residual.graph.bundle[earlier] != residual.graph.bundle[later]:
            if (earlier, later) in pinned:
                links[Precedence((codes[earlier],), (codes[later],), "pin")] = True
            if cause := causes.get((earlier, later)):
                links[Precedence((codes[earlier],), (codes[later],), cause)] = True
    bundles = defaultdict(list)
    for unit in sorted(units, key=lambda unit: (moments.get(unit, math.inf), unit)):
        bundles[residual.graph.bundle[unit]].append(codes[unit])
    honoured = set(kept)
    return Selection(
        units=tuple(codes[unit] for unit in sorted(units)),
        precedences=tuple(links),
        bundles=tuple(tuple(members) for _, members in sorted(bundles.items()) if len(members) > 1),
        suspended_pins=tuple((codes[pin[0]], codes[pin[1]]) for pin in pins if pin not in honoured),
        sides=frozenset(link for link, is_certain in links.items() if not is_certain),
    )


def _corequisites_first(
    graph: RuleGraph, units: frozenset[int], priority: Mapping[int, tuple[float, ...]]
) -> dict[int, tuple[float, ...]]:
    """Share out each bundle's priorities anew, so that its order stays valid while its units are completed.

    In a ring of corequisites any unit may be first. The others then have a first and a last.
    """
    bundles: dict[int, list[int]] = defaultdict(list)
    for unit in sorted(units, key=priority.__getitem__):
        bundles[graph.bundle[unit]].append(unit)
    shared_out = {}
    for left in bundles.values():
        if not 2 < len(left) <= _LARGEST_RING:
            continue
        for turn in [priority[unit] for unit in left]:
            waiting = one_way_corequisites(graph, left)
            unit = next(unit for unit in left if unit not in waiting)
            shared_out[unit] = turn
            left.remove(unit)
    return shared_out


def _previous_places(
    residual: ResidualGraph, units: frozenset[int], previous: Sequence[int]
) -> dict[int, float]:
    """Map each unit to its place in the previous order.

    A new unit comes just before the first that lacks it.
    """
    graph = residual.graph
    places: dict[int, float] = {unit: place for place, unit in enumerate(previous) if unit in units}
    if not places or len(places) == len(units):
        return places
    # The place in the previous order at which each gate came to hold.
    met_at = dict(places)
    for gate in range(graph.unit_count, len(graph.parts)):
        lack = residual.lacks[gate]
        met_parts = [(met_at[part], weight) for part, weight in graph.parts[gate].items() if part in met_at]
        for place, weight in sorted(met_parts):
            if 0 < lack <= weight:
                met_at[gate] = place
            lack -= weight
    seen = set(places)
    for unit, place in list(places.items()):
        pending = [unit]
        for node in pending:
            for part in (*residual.open_parts(node), *residual.open_corequisites(node)):
                if part not in seen and met_at.get(part, math.inf) >= place:
                    seen.add(part)
                    if part in units:
                        places[part] = place - 0.5
                    if part in units or part >= graph.unit_count:
                        pending.append(part)
    return places


class _PrecedenceBuilder:
    """Builds the precedences of a simulated order."""

    def __init__(
        self, curriculum: Curriculum, residual: ResidualGraph, units: frozenset[int], moments: Moments
    ) -> None:
        self.curriculum, self.residual, self.graph = curriculum, residual, residual.graph
        self.moments = moments
        self.units = [curriculum.units[unit] for unit in sorted(units)]
        self.members: dict[str | None, list[str]] = defaultdict(list)
        for unit in self.units:
            self.members[unit.group].append(unit.code)

    def all(self) -> Iterator[tuple[Precedence, bool]]:
        """Yield each precedence, with whether it is certain or only one side of a choice."""
        yield from self._rules()
        for precedence in (*self._groups(), *self._corequisites()):
            if precedence.earlier and precedence.later:
                yield precedence, True

    def _rules(self) -> Iterator[tuple[Precedence, bool]]:
        """Yield the precedences that come from the rules of units and groups."""
        rules = self.graph.rule
        owners: list[tuple[str, tuple[str, ...], str]]
        owners = [(unit.code, (unit.code,), "rule") for unit in self.units if unit.code in rules]
        for code, members in self.members.items():
            if code in rules and (later := self._not_freed(members)):
                owners.append((code, later, "group_rule"))
        # A group that many rules name is spelt out once for all of them.
        waiting: dict[tuple[int, str, bool], dict[str, None]] = defaultdict(dict)
        for code, later, cause in owners:
            leaves = list(self._leaves(rules[code], True))
            for node, is_certain in leaves:
                if node in self.graph.group_gates:
                    waiting[node, cause, is_certain].update(dict.fromkeys(later))
            yield from self._precedences(leaves, later, cause)
        for (gate, cause, is_certain), users in waiting.items():
            yield from self._precedences(self._sides(gate, is_certain), tuple(users), cause)

    def _not_freed(self, codes: Iterable[str]) -> tuple[str, ...]:
        """Return the units that wait for what groups ask. A freed remedy has all that in its own rule."""
        return tuple(code for code in codes if code not in self.graph.freed)

    def _leaves(self, node: int, is_certain: bool) -> Iterator[tuple[int, bool]]:
        """Yield the units and groups that a rule is bound to, each with whether it is certain."""
        if node < self.graph.group_gates.stop:
            if node in self.moments:
                yield node, is_certain
        elif node not in self.residual.met:
            for side in self._sides(node, is_certain):
                yield from self._leaves(*side)

    def _sides(self, gate: int, is_certain: bool) -> list[tuple[int, bool]]:
        """Return the parts by which a gate first holds, each with whether it is certain."""
        unavoidable = set(self.residual.unavoidable(gate, self.residual.open_parts(gate)))
        parts = earliest_parts(self.residual, gate, self.moments)
        return [(part, is_certain and part in unavoidable) for part in parts]

    def _precedences(
        self, leaves: list[tuple[int, bool]], later: tuple[str, ...], cause: str
    ) -> Iterator[tuple[Precedence, bool]]:
        """Yield up to two precedences before `later`: from the uncertain units, and from the certain."""
        units = {node for node, _ in leaves if node < self.graph.unit_count}
        certain = {node for node, is_certain in leaves if is_certain}
        for earlier, is_certain in ((units - certain, False), (units & certain, True)):
            if earlier:
                codes = tuple(self.curriculum.units[unit].code for unit in sorted(earlier))
                yield Precedence(codes, later, cause), is_certain

    def _groups(self) -> Iterator[Precedence]:
        """Yield the precedences that prerequisite groups and ordered groups imply."""
        basics = [unit for unit in self.units if self.curriculum.kind_of(unit) == "prerequisite"]
        yield Precedence(
            tuple(unit.code for unit in basics if not unit.extra),
            self._not_freed(
                unit.code for unit in self.units if self.curriculum.kind_of(unit) != "prerequisite"
            ),
            "prerequisite_group",
        )
        for group in self.curriculum.groups:
            if group.kind == "ordered":
                latest: tuple[str, ...] = ()
                for code in self.members.get(group.code, ()):
                    yield Precedence(latest, self._not_freed([code]), "ordered_group")
                    if not self.curriculum.unit_by_code[code].extra:
                        # A freed unit may come before those listed earlier, so it cannot stand for them.
                        latest = (*latest, code) if code in self.graph.freed else (code,)

    def _corequisites(self) -> Iterator[Precedence]:
        """Yield a precedence for each unit from its corequisites outside its own bundle."""
        node, bundle = self.graph.node, self.graph.bundle
        for unit in self.units:
            own = bundle[node[unit.code]]
            needed = (code for code in unit.corequisites if code not in self.graph.freed.get(unit.code, ()))
            apart = (code for code in needed if node[code] in self.moments and bundle[node[code]] != own)
            yield Precedence(tuple(apart), (unit.code,), "corequisite")
