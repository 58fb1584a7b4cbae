"""Finds the cluster that an address asks for, and gives the addresses of the others."""

from collections.abc import Sequence
from urllib.parse import urlencode

from .clusters import Cluster, Splitter


class OpenPlace:
    """One reader's place among a course's clusters.

    `way` is how the whole course is split, and `keys` opens one cluster of each level. A key that an edit has
    outdated leaves the level above it open. With no keys, the clusters around the unit at `focus` open.
    """

    def __init__(self, splitter: Splitter, way: str, keys: Sequence[str], focus: int | None) -> None:
        self.ways = splitter.ways(splitter.whole)
        self.way = way if way in self.ways else next(iter(self.ways), "")
        self.cluster = splitter.whole
        self.children = splitter.split(self.cluster, self.way)
        self.trail: list[Cluster] = []
        # For each unit outside the open cluster: the cluster that holds it, and the address of that.
        self.homes: dict[int, Cluster] = {}
        self.home_addresses: dict[int, str] = {}
        while chosen := self._next(keys, focus):
            for child in self.children:
                if child is not chosen:
                    self.homes.update(dict.fromkeys(child.units, child))
                    self.home_addresses.update(dict.fromkeys(child.units, self.address_of(child)))
            self.trail.append(chosen)
            self.cluster, self.children = chosen, splitter.split(chosen)

    def _next(self, keys: Sequence[str], focus: int | None) -> Cluster | None:
        """Return the child to open, if any."""
        level = len(self.trail)
        for child in self.children:
            if level < len(keys) and child.key == keys[level]:
                return child
            if not keys and focus in child.units:
                return child
        return None

    def address_of(self, child: Cluster) -> str:
        """Return the query that opens one of the open cluster's children."""
        return self._address([*self.trail, child])

    def breadcrumbs(self) -> list[tuple[str, str]]:
        """Return the name and the query of each open level below the whole course."""
        return [(cluster.name, self._address(self.trail[:end])) for end, cluster in enumerate(self.trail, 1)]

    def _address(self, trail: Sequence[Cluster]) -> str:
        return "?" + urlencode({"by": self.way, "part": [cluster.key for cluster in trail]}, doseq=True)
