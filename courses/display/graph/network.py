"""Turns a course's rules into nodes and links. Gates stand for groups and choices, so that links stay few."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from itertools import chain, pairwise
from typing import Literal, TypeAlias

from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.parts import Group, Unit
from sequencer.curriculum.rules.expression import AtLeast, Rule, unmet_part

from .clusters import Cluster

LinkKind: TypeAlias = Literal["needs", "implied", "choice", "together", "corequisite", "recommended"]
Pair: TypeAlias = tuple[int, int]

_CERTAIN = ("needs", "implied")


@dataclass(frozen=True, slots=True)
class GroupGate:
    """A node for the moment at which a group may start (`is_start`) or is fulfilled.

    With no `group`, it is the moment at which all prerequisite groups are fulfilled.
    """

    group: Group | None
    is_start: bool = False


Node: TypeAlias = Unit | GroupGate | AtLeast | Cluster


@dataclass(frozen=True)
class CourseNetwork:
    """A course's nodes, by number, and their links. A unit's number is its place in the author's order."""

    nodes: Mapping[int, Node]
    links: Mapping[Pair, LinkKind]


def network_of(curriculum: Curriculum) -> CourseNetwork:
    """Build the network of all of a course's rules."""
    return _NetworkBuilder(curriculum).build()


class _NetworkBuilder:
    """Collects the nodes and links of one course. Equal gates and choices share a node."""

    def __init__(self, curriculum: Curriculum) -> None:
        self.curriculum = curriculum
        self.nodes: dict[int, Node] = dict(enumerate(curriculum.units))
        self.links: dict[Pair, LinkKind] = {}
        self.shared: dict[GroupGate | AtLeast, int] = {}

    def build(self) -> CourseNetwork:
        """Add every link, and return the network.

        Two nodes keep only the first link that is made between them, so the strongest kinds go first.
        """
        units, position = self.curriculum.units, self.curriculum.position
        for number, unit in enumerate(units):
            self._require(unit.requires, number)
        for group in self.curriculum.groups:
            self._add_group(group)
        self._add_prerequisite_groups()
        for number, unit in enumerate(units):
            for code in unit.together_with:
                self._link(min(position[code], number), max(position[code], number), "together")
        for number, unit in enumerate(units):
            for code in unit.corequisites:
                other = position[code]
                if self.links.get((number, other)) in ("corequisite", "together"):
                    self.links[number, other] = "together"
                else:
                    self._link(other, number, "corequisite")
        for number, unit in enumerate(units):
            for code in unit.recommended:
                self._link(position[code], number, "recommended")
        return CourseNetwork(self.nodes, self.links)

    def _link(self, source: int, target: int, kind: LinkKind) -> None:
        if source != target:
            self.links.setdefault((source, target), kind)

    def _require(self, rule: "Rule | None", target: int) -> None:
        """Link what a rule needs to `target`. The parts of an outermost "and" link to it directly."""
        if rule is not None:
            parts = rule.parts if isinstance(rule, AtLeast) and rule.needs_all else (rule,)
            for part in parts:
                self._link(self._node_for(part), target, "needs")

    def _node_for(self, rule: Rule) -> int:
        """Return the number of the node that stands for a rule, adding it and its links if it is new."""
        if isinstance(rule, str) and rule in self.curriculum.position:
            return self.curriculum.position[rule]
        node = GroupGate(self.curriculum.group_by_code[rule]) if isinstance(rule, str) else rule
        if node in self.shared:
            return self.shared[node]
        number = self._add(node)
        if isinstance(node, AtLeast):
            for part in node.parts:
                self._link(self._node_for(part), number, "needs" if node.needs_all else "choice")
        elif group := node.group:
            for member in self._members(group):
                self._link(member, number, "choice" if group.kind == "optional" else "implied")
        return number

    def _add(self, node: GroupGate | AtLeast) -> int:
        number = self.shared[node] = len(self.nodes)
        self.nodes[number] = node
        return number

    def _members(self, group: Group) -> list[int]:
        return [self.curriculum.position[unit.code] for unit in self.curriculum.members[group.code]]

    def _add_group(self, group: Group) -> None:
        """Add the links that a group's order and its own rule imply."""
        members = self._members(group)
        if group.kind == "ordered":
            for earlier, later in pairwise(members):
                self._link(earlier, later, "implied")
        if group.requires is not None and members:
            start = self._add(GroupGate(group, is_start=True))
            self._require(group.requires, start)
            units = self.curriculum.members[group.code]
            inside = {unit.code for unit in units}
            for unit in self._first_units(units, lambda code: code not in inside):
                self._link(start, self.curriculum.position[unit.code], "implied")

    def _add_prerequisite_groups(self) -> None:
        """Add the links that put the prerequisite groups before all other units."""
        curriculum = self.curriculum
        first = [group for group in curriculum.groups if group.kind == "prerequisite"]
        first = [group for group in first if curriculum.members[group.code]]
        later = [unit for unit in curriculum.units if curriculum.kind_of(unit) != "prerequisite"]
        if not (first and later):
            return
        if len(first) == 1:
            gate = self._node_for(first[0].code)
        else:
            gate = self._add(GroupGate(None))
            for group in first:
                self._link(self._node_for(group.code), gate, "implied")
        behind = {unit.code for unit in later}
        behind |= {unit.group for unit in later if unit.group and curriculum.kind_of(unit) != "optional"}
        for unit in self._first_units(later, lambda code: code not in behind):
            own = curriculum.group_by_code.get(unit.group or "")
            if own is None or own.requires is None:
                self._link(gate, curriculum.position[unit.code], "implied")
            elif unmet_part(own.requires, lambda code: code not in behind) is None:
                self._link(gate, self.shared[GroupGate(own, is_start=True)], "implied")

    def _first_units(self, units: Iterable[Unit], is_outside: Callable[[str], bool]) -> Iterable[Unit]:
        """Yield those of `units` that can be started without another of them.

        Only these need a link from a gate: a link to the rest would say nothing new.
        """
        for unit in units:
            is_ordered = unit.group is not None and self.curriculum.kind_of(unit) == "ordered"
            follows = is_ordered and self.curriculum.members[unit.group or ""][0] is not unit
            if not follows and unmet_part(unit.requires, is_outside) is None:
                yield unit


def without_shortcuts(network: CourseNetwork) -> CourseNetwork:
    """Return the network's transitive reduction.

    It leaves out each link from a node that a chain of certain links already puts first. Choices and
    side-by-side links always stay, and a network with a loop is returned as it is.
    """
    sources: dict[int, list[int]] = defaultdict(list)
    for (source, target), kind in network.links.items():
        if kind in _CERTAIN:
            sources[target].append(source)
    try:
        order = list(TopologicalSorter(sources).static_order())
    except CycleError:
        return network
    # Sets of nodes, as bits: all that certainly come before a node, and those that do so through another.
    before: dict[int, int] = defaultdict(int)
    indirectly: dict[int, int] = defaultdict(int)
    for target in order:
        for source in sources[target]:
            indirectly[target] |= before[source]
            before[target] |= before[source] | (1 << source)
    links = {
        (source, target): kind
        for (source, target), kind in network.links.items()
        if kind in ("choice", "together") or not indirectly[target] & (1 << source)
    }
    return CourseNetwork(network.nodes, links)


def neighbourhood(network: CourseNetwork, centre: int, max_links: int) -> tuple[CourseNetwork, bool]:
    """Return the part of the network that links straight to and from `centre`, and whether it is whole.

    Each side is cut off at `max_links` links. A choice that the unit is one side of is shown with its other
    sides.
    """
    into: dict[int, list[Pair]] = defaultdict(list)
    out_of: dict[int, list[Pair]] = defaultdict(list)
    for pair in network.links:
        out_of[pair[0]].append(pair)
        into[pair[1]].append(pair)

    def reach(starts: list[int], links_at: Mapping[int, list[Pair]], far_end: int) -> list[Pair]:
        """Collect links breadth-first, passing through gates and choices and stopping at units."""
        found, queue, seen = [], list(starts), set(starts)
        for number in queue:
            for pair in links_at[number]:
                found.append(pair)
                if pair[far_end] not in seen and not isinstance(network.nodes[pair[far_end]], Unit):
                    seen.add(pair[far_end])
                    queue.append(pair[far_end])
        return found

    earlier, later = reach([centre], into, 0), reach([centre], out_of, 1)
    choices = [target for _, target in later if isinstance(network.nodes[target], AtLeast)]
    for choice in choices:
        later += into[choice]
    later = list(dict.fromkeys(later))
    links = {pair: network.links[pair] for pair in earlier[:max_links] + later[:max_links]}
    numbers = sorted({centre, *chain.from_iterable(links)})
    part = CourseNetwork({number: network.nodes[number] for number in numbers}, links)
    return part, max(len(earlier), len(later)) <= max_links
