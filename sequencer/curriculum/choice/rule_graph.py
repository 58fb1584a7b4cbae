"""Holds a course's rules as one graph of numbered nodes, and what is left of it for one learner."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property

from sequencer.curriculum.algorithms.components import strong_components
from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.parts import Group, Unit
from sequencer.curriculum.rules.expression import Rule, unmet_part

from .budget import SolverBudget

Pin = tuple[int, int]


class RuleGraph:
    """A course's rules as a graph of units and threshold gates.

    The first nodes are the units, in the author's order. The rest are gates, each after its parts. A gate
    holds once the weights of its parts that hold add up to its `need`. A unit's parts must all hold before
    it, and its `corequisites` not later. `bundle` names the units that stand side by side. `parents` is the
    reverse of `parts`. `rivals` holds the units that each unit excludes, from both sides.

    `waivers` has the needs that some remedies do without. Each of those `freed` units has all that it still
    waits for in its own `rule`.
    """

    def __init__(self, curriculum: Curriculum, waivers: Mapping[str, frozenset[str]] | None = None) -> None:
        self.freed = waivers or {}
        units, position = curriculum.units, curriculum.position
        self.unit_count = len(units)
        self.minutes = [unit.minutes for unit in units]
        self.parts: list[dict[int, int]] = [{} for _ in units]
        self.need = [0] * len(units)
        self.node = dict(position)
        for group in curriculum.groups:
            self.node[group.code] = self._group_gate(curriculum, group)
        self.group_gates = range(len(units), len(self.parts))
        self.quotas = [self.node[group.code] for group in curriculum.groups if group.kind == "optional"]
        self.required = [position[unit.code] for unit in units if curriculum.is_required(unit)]
        self.rule = {unit.code: self._rule(unit.requires) for unit in units if unit.requires} | {
            group.code: self._rule(group.requires) for group in curriculum.groups if group.requires
        }
        self._link_units(curriculum)

        self.corequisites = [
            [position[code] for code in (*unit.corequisites, *unit.together_with)] for unit in units
        ]
        for code, waived in self.freed.items():
            self._free(curriculum, curriculum.unit_by_code[code], waived)
        for node, unit in enumerate(units):
            for code in unit.together_with:
                self.corequisites[position[code]].append(node)
        self.rivals = {
            position[code]: [position[rival] for rival in rivals]
            for code, rivals in curriculum.exclusions.items()
        }
        self.bundle = _component_numbers(self.corequisites)
        self.parents: list[list[tuple[int, int]]] = [[] for _ in self.parts]
        for node, parts in enumerate(self.parts):
            for part, weight in parts.items():
                self.parents[part].append((node, weight))
        self._loops: list[int] | None = None

    def loops(self, pins: Iterable[Pin]) -> list[int]:
        """Return a number for each node, shared by the nodes that may need each other in a loop."""
        pins = list(pins)
        if self._loops is not None and not pins:
            return self._loops
        links = [list(parts) for parts in self.parts]
        for unit, corequisites in enumerate(self.corequisites):
            links[unit] += corequisites
        for earlier, later in pins:
            links[later].append(earlier)
        loops = _component_numbers(links)
        if not pins:
            self._loops = loops
        return loops

    def _gate(self, need: int, parts: dict[int, int]) -> int:
        """Add a gate, and return its node."""
        self.parts.append(parts)
        self.need.append(need)
        return len(self.parts) - 1

    def _all_of(self, parts: Iterable[int]) -> int:
        weights = dict.fromkeys(parts, 1)
        return self._gate(len(weights), weights)

    def _group_gate(self, curriculum: Curriculum, group: Group) -> int:
        """Add the gate that holds once the group is fulfilled, and return its node."""
        quota = curriculum.quotas[group.code]
        return self._gate(quota.asked, {self.node[code]: weight for code, weight in quota.weights.items()})

    def _rule(self, rule: Rule) -> int:
        """Add the gates of a rule, and return the node that holds when the rule does."""
        if isinstance(rule, str):
            return self.node[rule]
        parts: dict[int, int] = {}
        for part in map(self._rule, rule.parts):
            parts[part] = parts.get(part, 0) + 1
        return self._gate(rule.count, parts)

    def _link_units(self, curriculum: Curriculum) -> None:
        """Give each unit its parts: its rule, its group's rule, and what the kinds of groups imply."""
        groups = curriculum.groups
        basics = self._all_of(self.node[group.code] for group in groups if group.kind == "prerequisite")
        for group in groups:
            if group.kind == "ordered":
                # A chain of gates, each for "all the members so far", keeps the graph linear in size.
                so_far: list[int] = []
                for member in curriculum.members[group.code]:
                    self.parts[self.node[member.code]].update(dict.fromkeys(so_far, 1))
                    if not member.extra:
                        so_far = [self._all_of([self.node[member.code], *so_far])]
        for node, unit in enumerate(curriculum.units):
            parts = self.parts[node]
            parts.update((self.rule[code], 1) for code in (unit.code, unit.group) if code in self.rule)
            if self.need[basics] and curriculum.kind_of(unit) != "prerequisite":
                parts[basics] = 1
            self.need[node] = len(parts)

    def _free(self, curriculum: Curriculum, unit: Unit, waived: frozenset[str]) -> None:
        """Replace a unit's parts and corequisites with those that are not waived."""
        node = self.node[unit.code]
        self.parts[node] = {}
        self.rule.pop(unit.code, None)
        if rule := unmet_part(curriculum.whole_rule(unit), waived.__contains__):
            self.rule[unit.code] = self._rule(rule)
            self.parts[node] = {self.rule[unit.code]: 1}
        self.need[node] = len(self.parts[node])
        kept = [code for code in unit.corequisites if code not in waived]
        self.corequisites[node] = [self.node[code] for code in (*kept, *unit.together_with)]


def _component_numbers(links: list[list[int]]) -> list[int]:
    """Return each node's strongly connected component, named by its lowest node."""
    pairs: list[tuple[int, int]] = []
    for node, targets in enumerate(links):
        pairs += [(node, target) for target in targets]
    lowest: dict[int, int] = {}
    return [lowest.setdefault(label, node) for node, label in enumerate(strong_components(len(links), pairs))]


def one_way_corequisites(graph: RuleGraph, units: Sequence[int]) -> dict[int, list[int]]:
    """Map each of the units to its corequisites in its bundle that, among these, do not need it in turn."""
    place = {unit: number for number, unit in enumerate(units)}
    links = [[place[other] for other in graph.corequisites[unit] if other in place] for unit in units]
    if not any(links):
        return {}
    loop = _component_numbers(links)
    one_way: dict[int, list[int]] = {}
    for number, unit in enumerate(units):
        for other in links[number]:
            if loop[other] != loop[number] and graph.bundle[units[other]] == graph.bundle[unit]:
                one_way.setdefault(unit, []).append(units[other])
    return one_way


class ResidualGraph:
    """The rule graph less what is done: `met` nodes hold already, and every other still `lacks` so much.

    `barred` holds the units that a done unit excludes, and those to be `avoided`. `rivals` may stand in for
    the graph's exclusions. All that is solved for this graph is counted in `budget`.
    """

    def __init__(
        self,
        graph: RuleGraph,
        done: Iterable[int],
        budget: SolverBudget | None = None,
        rivals: Mapping[int, Sequence[int]] | None = None,
        avoided: Iterable[int] = (),
    ) -> None:
        self.graph = graph
        self.done = frozenset(done)
        self.budget = budget or SolverBudget()
        self.rivals = graph.rivals if rivals is None else rivals
        self.barred = self.rivals_of(self.done).union(avoided) - self.done
        self.lacks = list(graph.need)
        self.met = set(self.done)
        # Answers of `keepable_pins`, which one selection asks the same question several times.
        self.kept_pins: dict[tuple[frozenset[int], tuple[Pin, ...]], tuple[Pin, ...]] = {}
        for node in range(len(graph.parts)):
            if node >= graph.unit_count and self.lacks[node] <= 0:
                self.met.add(node)
            if node in self.met:
                for parent, weight in graph.parents[node]:
                    self.lacks[parent] -= weight

    @cached_property
    def possible(self) -> frozenset[int]:
        """The nodes that are not met, and can come to hold without a barred unit."""
        from .simulation import simulate  # It runs on this graph, so it imports this module.

        return frozenset(simulate(self, set(range(self.graph.unit_count)) - self.done - self.barred))

    @cached_property
    def reachable(self) -> frozenset[int]:
        """The units that are not done, barred, or behind a barred one."""
        waiting = frozenset(range(self.graph.unit_count)) - self.done
        return waiting & self.possible if self.barred else waiting

    @cached_property
    def inner_corequisites(self) -> dict[int, list[int]]:
        """Map each unit to the corequisites in its bundle that must now come before it.

        A done unit can break the loop of corequisites that let them stand in any order.
        """
        bundle = self.graph.bundle
        begun = {bundle[unit] for unit in self.done}
        left = [unit for unit, first in enumerate(bundle) if first in begun and unit not in self.done]
        return one_way_corequisites(self.graph, left)

    def rivals_of(self, units: Iterable[int]) -> set[int]:
        """Return the units that any of these excludes."""
        return {rival for unit in units for rival in self.rivals.get(unit, ())}

    def has_clash(self, units: frozenset[int]) -> bool:
        """Return whether two of these units exclude each other."""
        return not units.isdisjoint(self.rivals_of(units))

    def open_parts(self, node: int) -> dict[int, int]:
        """Return the node's parts that are not met yet, with their weights."""
        return {part: weight for part, weight in self.graph.parts[node].items() if part not in self.met}

    def open_corequisites(self, node: int) -> Iterator[int]:
        """Yield the node's corequisites that are not done yet. A gate has none."""
        if node < self.graph.unit_count:
            yield from (unit for unit in self.graph.corequisites[node] if unit not in self.met)

    def unavoidable(self, node: int, parts: dict[int, int]) -> list[int]:
        """Return those of `parts` without which the rest of them cannot make the node hold."""
        spare = sum(parts.values()) - self.lacks[node]
        return [part for part, weight in parts.items() if weight > spare]
