"""Splits a large course into clusters of units that are small enough to draw: by group, topic and so on."""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias, TypeVar

from django.utils.translation import gettext

from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.parts import Unit

# Up to this many units are drawn one by one.
MAX_UNITS_DRAWN = 30
# Units with no groups or topics are drawn up to this many, since a split of our own making says little.
MAX_UNSORTED_UNITS_DRAWN = 60
MAX_CLUSTERS = 60
_UNITS_IN_STAGE = 24
_AUTHORS_WAYS = ("group", "topic")
_SUBJECT = re.compile(r"([A-Z][A-Z&]{1,7})(?:_[A-Z])?[ _-]?[0-9]{2,4}")

Item = TypeVar("Item")
# The key and the name of a cluster.
Label: TypeAlias = tuple[str, str]


@dataclass(frozen=True)
class Cluster:
    """Units, by their place in the author's order, that an overview draws as one box.

    `key` names it in an address. A cluster that bundles others has them as `children`.
    """

    key: str
    name: str
    units: tuple[int, ...]
    children: tuple["Cluster", ...] = ()


class Splitter:
    """Splits the units of one course. `depths` gives the longest chain of links that leads to each unit."""

    def __init__(self, curriculum: Curriculum, depths: Mapping[int, int]) -> None:
        self.curriculum = curriculum
        self.depths = depths
        self.whole = Cluster("", "", tuple(range(len(curriculum.units))))
        self._labellers: dict[str, Callable[[Unit], Label | None]] = {
            "group": self._group_of,
            "topic": _topic_of,
            "term": _term_of,
            "subject": _subject_of,
        }

    def ways(self, cluster: Cluster) -> list[str]:
        """Return the ways to split a cluster, best first, or none if its units should be drawn.

        "stage" always works, so every cluster ends in ones that are small enough.
        """
        if len(cluster.units) <= MAX_UNITS_DRAWN:
            return []
        ways = [way for way in self._labellers if _is_telling(self._by_label(cluster, way))]
        if len(cluster.units) <= MAX_UNSORTED_UNITS_DRAWN and not any(way in _AUTHORS_WAYS for way in ways):
            return []
        return [*ways, "stage"]

    def split(self, cluster: Cluster, way: str = "") -> tuple[Cluster, ...]:
        """Return a cluster's children, split in this way or else the best. One to draw as units has none."""
        if cluster.children:
            return cluster.children
        ways = self.ways(cluster)
        if not ways:
            return ()
        if way not in ways:
            way = ways[0]
        if way == "stage":
            return _bundled(self._stages(cluster))
        return _bundled(self._by_label(cluster, way))

    def _by_label(self, cluster: Cluster, way: str) -> list[Cluster]:
        """Return a cluster for each label, and a last one for the units that have none."""
        members: dict[Label | None, list[int]] = defaultdict(list)
        for number in cluster.units:
            members[self._labellers[way](self.curriculum.units[number])].append(number)
        clusters = [Cluster(*label, tuple(units)) for label, units in members.items() if label]
        if way == "group":
            places = {group.code: place for place, group in enumerate(self.curriculum.groups)}
            clusters.sort(key=lambda child: places[child.key])
        elif way == "term":
            clusters.sort(key=lambda child: int(child.key))
        else:
            clusters.sort(key=lambda child: child.name.casefold())
        if None in members:
            clusters.append(Cluster("", gettext("Other units"), tuple(members[None])))
        return clusters

    def _group_of(self, unit: Unit) -> Label | None:
        if unit.group is None:
            return None
        return unit.group, self.curriculum.name_of(unit.group)

    def _stages(self, cluster: Cluster) -> list[Cluster]:
        """Cut a cluster into even stages, with each unit in the stage of what it needs or in a later one."""
        ordered = sorted(cluster.units, key=lambda number: self.depths.get(number, 0))
        stages = []
        for place, units in enumerate(_chunks(ordered, _UNITS_IN_STAGE), 1):
            name = gettext("Stage %(number)d") % {"number": place}
            stages.append(Cluster(str(place), name, tuple(units)))
        return stages


def _topic_of(unit: Unit) -> Label | None:
    """Return the unit's first topic, so that it stands in one place only."""
    if not unit.topics:
        return None
    return unit.topics[0], unit.topics[0]


def _term_of(unit: Unit) -> Label | None:
    if not unit.term:
        return None
    return str(unit.term), gettext("Term %(number)d") % {"number": unit.term}


def _subject_of(unit: Unit) -> Label | None:
    """Return the letters of a catalogue's code, such as "MATH" for "MATH 101"."""
    found = _SUBJECT.match(unit.code)
    if not found:
        return None
    return found[1], found[1]


def _is_telling(clusters: Sequence[Cluster]) -> bool:
    """Return whether a split helps: it has no cluster of nearly everything, and not mostly lone units."""
    sizes = [len(cluster.units) for cluster in clusters]
    return max(sizes) <= 0.8 * sum(sizes) and 2 * len(sizes) <= sum(sizes)


def _bundled(clusters: Sequence[Cluster]) -> tuple[Cluster, ...]:
    """Return the clusters, or bundles of neighbours, such as "Algebra – Fractions", if they are too many."""
    if len(clusters) <= MAX_CLUSTERS:
        return tuple(clusters)
    bundles = []
    for children in _chunks(clusters, math.ceil(math.sqrt(len(clusters)))):
        units = tuple(number for child in children for number in child.units)
        name = f"{children[0].name} – {children[-1].name}"
        bundles.append(Cluster(children[0].key, name, units, tuple(children)))
    return tuple(bundles)


def _chunks(items: Sequence[Item], max_size: int) -> list[Sequence[Item]]:
    """Cut a sequence into as few runs of at most `max_size` as possible, of even lengths."""
    count = math.ceil(len(items) / max_size)
    return [items[len(items) * place // count : len(items) * (place + 1) // count] for place in range(count)]
