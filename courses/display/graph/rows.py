"""Lays out a small network from top to bottom, in rows of a fixed width, so that it fits a page or a phone.

Boxes stand on a grid. A link that passes a row runs down a lane in the gutter between two columns.
"""

import heapq
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import permutations

from sequencer.curriculum.parts import Unit

from .clusters import Cluster
from .layout import ARROW, GraphLayout, Point, depths_of, neighbours_of, size_of
from .network import CourseNetwork

_ROW_GAP = 46
_MARGIN = 24
_LANE = 6
_SWEEPS = 3
# Sharing a lane with another node's link is worse than any detour.
_SHARING_COST = 10_000


@dataclass(frozen=True)
class Grid:
    """How many boxes fit in a row, their size, and the gutter on each side of them, in pixels."""

    columns: int
    box: tuple[int, int]
    gutter: int

    def centre(self, row: int, column: int) -> Point:
        width, height = self.box
        x = self.gutter + column * (width + self.gutter) + width / 2
        return x, _MARGIN + row * (height + _ROW_GAP) + height / 2


def in_rows(network: CourseNetwork, grid: Grid) -> tuple[GraphLayout, tuple[int, int]]:
    """Return the layout, with each node below what it needs, and its width and height."""
    rows = _rows(network, grid.columns)
    columns = _columns(network, rows, max(map(len, rows)))
    cells = {number: (place, columns[number]) for place, row in enumerate(rows) for number in row}
    centres = {number: grid.centre(*cell) for number, cell in cells.items()}
    router = _Router(network, grid, cells)
    # Long links first, so that a node's shorter ones can join their lane.
    pairs = sorted(network.links, key=lambda pair: cells[pair[0]][0] - cells[pair[1]][0])
    curves = {pair: router.curve(*pair) for pair in pairs}
    right, bottom = grid.centre(len(rows) - 1, max(columns.values()))
    size = (int(right + grid.box[0] / 2 + grid.gutter), int(bottom + grid.box[1] / 2 + _MARGIN))
    return GraphLayout(centres, curves), size


def _rows(network: CourseNetwork, width: int) -> list[list[int]]:
    """Put each node in the first row that has room and lies below its sources.

    Linked nodes are placed together, and otherwise low numbers come first. Where there are units, the
    clusters around them get rows of their own, above and below.
    """
    depths = depths_of(network.links)
    forward = [(source, target) for source, target in network.links if depths[source] < depths[target]]
    sources, targets = neighbours_of(forward)
    around = []
    if any(isinstance(node, Unit) for node in network.nodes.values()):
        around = [number for number, node in network.nodes.items() if isinstance(node, Cluster)]

    waiting = {number: len(set(sources[number]).difference(around)) for number in network.nodes}
    family = _families(network)
    ready = sorted((family[number], number) for number in waiting.keys() - around if not waiting[number])
    rows: list[list[int]] = []
    row_of: dict[int, int] = {}
    while ready:
        _, number = heapq.heappop(ready)
        place = max((row_of.get(source, -1) + 1 for source in sources[number]), default=0)
        while place < len(rows) and len(rows[place]) == width:
            place += 1
        if place == len(rows):
            rows.append([])
        rows[place].append(number)
        row_of[number] = place
        for target in targets[number]:
            waiting[target] -= 1
            if not waiting[target] and target not in around:
                heapq.heappush(ready, (family[target], target))

    above = [number for number in around if targets[number]]
    below = [number for number in around if not targets[number]]
    return [*_wrapped(above, width), *rows, *_wrapped(below, width)]


def _families(network: CourseNetwork) -> dict[int, int]:
    """Return for each node the lowest number that links join it to. Recommendations join nothing."""
    sources, targets = neighbours_of(pair for pair, kind in network.links.items() if kind != "recommended")
    family: dict[int, int] = {}
    for first in sorted(network.nodes):
        stack = [first]
        while stack:
            number = stack.pop()
            if number not in family:
                family[number] = first
                stack += sources[number] + targets[number]
    return family


def _wrapped(numbers: list[int], width: int) -> list[list[int]]:
    return [numbers[start : start + width] for start in range(0, len(numbers), width)]


def _columns(network: CourseNetwork, rows: list[list[int]], width: int) -> dict[int, int]:
    """Choose each node's column so that links are short. A row is small enough to try all its orders."""
    sources, targets = neighbours_of(network.links)
    columns: dict[int, int] = {}

    def settle(row: list[int]) -> None:
        costs = []
        for number in row:
            placed = [columns[other] for other in sources[number] + targets[number] if other in columns]
            costs.append([sum((column - other) ** 2 for other in placed) for column in range(width)])
        best = min(
            permutations(range(width), len(row)), key=lambda way: sum(map(list.__getitem__, costs, way))
        )
        columns.update(zip(row, best, strict=True))

    for _ in range(_SWEEPS):
        for row in [*rows, *reversed(rows)]:
            settle(row)
    return columns


class _Router:
    """Finds each link a way that crosses no box. Links from one node share a lane where they can."""

    def __init__(self, network: CourseNetwork, grid: Grid, cells: Mapping[int, tuple[int, int]]) -> None:
        self.network, self.grid, self.cells = network, grid, cells
        self.filled = set(cells.values())
        self.lanes: list[float] = []
        reach = (grid.gutter // 2 - 4) // _LANE
        for gutter in range(max(column for _, column in cells.values()) + 2):
            middle = grid.gutter / 2 + gutter * (grid.box[0] + grid.gutter)
            self.lanes += [middle + _LANE * step for step in sorted(range(-reach, reach + 1), key=abs)]
        self.owners: dict[float, dict[int, int]] = defaultdict(dict)  # By lane, the source at each row.

    def curve(self, source: int, target: int) -> list[Point]:
        """Return the curve from the bottom of `source` to the top of `target`."""
        (first, column), (last, target_column) = self.cells[source], self.cells[target]
        (x1, y1), (x2, y2) = self.grid.centre(first, column), self.grid.centre(last, target_column)
        start = (x1, y1 + size_of(self.network.nodes[source], self.grid.box)[1] / 2)
        end = (x2, y2 - size_of(self.network.nodes[target], self.grid.box)[1] / 2 - ARROW)
        half = self.grid.box[1] / 2
        leaving, entering = (x1, y1 + half), (x2, y2 - half - ARROW)

        passed = range(first + 1, last) if first < last else range(last, first + 1)  # A loop leads back up.
        is_clear = column == target_column and self.filled.isdisjoint((row, column) for row in passed)
        stops = [start, leaving, entering, end]
        if passed and not is_clear:
            lane = self._lane(source, passed, x1, x2)
            gap = _ROW_GAP if first < last else _MARGIN / 2
            stops[2:2] = [(lane, y1 + half + gap), (lane, y2 - half - gap)]
        curve = [start]
        for x, y in stops[1:]:
            if (x, y) != curve[-1]:
                middle = (curve[-1][1] + y) / 2
                curve += [(curve[-1][0], middle), (x, middle), (x, y)]
        return curve

    def _lane(self, source: int, rows: range, x1: float, x2: float) -> float:
        """Reserve the best lane through these rows for a link of `source`, and return its x."""

        def cost(lane: float) -> float:
            owners = [self.owners[lane].get(row) for row in rows]
            shared = sum(owner not in (None, source) for owner in owners)
            detour = abs(lane - x1) + abs(lane - x2)
            if source in owners:
                detour -= self.grid.box[0]
            return shared * _SHARING_COST + detour

        lane = min(self.lanes, key=cost)
        self.owners[lane].update(dict.fromkeys(rows, source))
        return lane
