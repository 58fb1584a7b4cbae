"""Lays out a whole course from left to right: with Graphviz where that is quick, else in plain columns."""

import json
import logging
import math
import subprocess
import sys
import threading
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, TypeAlias

from sequencer.curriculum.rules.expression import AtLeast

from .network import CourseNetwork, Node, Pair

Point: TypeAlias = tuple[float, float]

BOX = (184, 46)
_JUNCTION = (52, 26)
_GAP = (56, 14)
_MARGIN = 24
ARROW = 7  # A link stops short of its target by the length of its arrowhead.

# Graphviz's work grows with the nodes, plus each column that a link crosses. This much takes seconds.
_MAX_GRAPHVIZ_WORK = 5_000
GRAPHVIZ_SECONDS = 10
# In a process of its own: Graphviz holds the GIL, cannot be interrupted, and may crash.
_GRAPHVIZ = (
    "import sys, pygraphviz;"
    "sys.stdout.buffer.write(pygraphviz.AGraph(string=sys.stdin.read()).draw(format='json0', prog='dot'))"
)
_graphviz_lock = threading.Lock()

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class GraphLayout:
    """The position of each node and the curve of each link, in pixels from the top left.

    A curve is its start, then three points for each Bézier segment.
    """

    centres: Mapping[int, Point]
    curves: Mapping[Pair, list[Point]]

    @property
    def size(self) -> tuple[int, int]:
        """Return the width and height of the drawing, with its margin."""
        points = [(x + BOX[0] / 2, y + BOX[1] / 2) for x, y in self.centres.values()]
        points += [point for curve in self.curves.values() for point in curve]
        xs, ys = zip((0, 0), *points, strict=True)
        return math.ceil(max(xs)) + _MARGIN, math.ceil(max(ys)) + _MARGIN


def size_of(node: Node, box: tuple[int, int] = BOX) -> tuple[int, int]:
    """Return the width and height of a node's box."""
    return _JUNCTION if isinstance(node, AtLeast) else box


def lay_out(network: CourseNetwork) -> GraphLayout:
    """Lay out a network, with the linked nodes from left to right and the others in rows below them."""
    columns = depths_of(network.links)
    work = len(columns) + sum(abs(columns[target] - columns[source]) for source, target in network.links)
    linked = CourseNetwork({number: network.nodes[number] for number in sorted(columns)}, network.links)
    layout = _by_graphviz(linked) if 0 < work <= _MAX_GRAPHVIZ_WORK else None
    layout = layout or in_columns(linked)

    unlinked = [number for number in network.nodes if number not in columns]
    width, height = layout.size
    per_row = max(int(width // (BOX[0] + _GAP[1])), math.ceil(math.sqrt(len(unlinked) / 2)), 1)
    top = height + _MARGIN if columns else _MARGIN
    centres = dict(layout.centres)
    for place, number in enumerate(unlinked):
        row, column = divmod(place, per_row)
        centres[number] = (
            _MARGIN + BOX[0] / 2 + column * (BOX[0] + _GAP[1]),
            top + BOX[1] / 2 + row * (BOX[1] + _GAP[1]),
        )
    return GraphLayout(centres, layout.curves)


def in_columns(network: CourseNetwork) -> GraphLayout:
    """Lay out a network in columns, in linear time and without Graphviz.

    This is a layered drawing with one barycentre pass: each node stands in a column after what it needs, and
    level with it where there is room.
    """
    columns = dict.fromkeys(network.nodes, 0) | depths_of(network.links)
    sources, targets = neighbours_of(network.links)
    # What has few needs of its own moves right, up to the first node that needs it.
    for number in sorted(columns, key=columns.__getitem__, reverse=True):
        if len(targets[number]) > len(sources[number]):
            columns[number] = max(
                columns[number], min(columns[successor] for successor in targets[number]) - 1
            )
    stacks: dict[int, list[int]] = defaultdict(list)
    for number, column in columns.items():
        stacks[column].append(number)
    tallest = max(map(len, stacks.values()), default=0)

    centres: dict[int, Point] = {}
    column_width: dict[int, int] = {}

    def level(number: int) -> float:
        """Return the mean height of the node's placed sources. A node with none sorts last."""
        placed = [centres[source][1] for source in sources[number] if source in centres]
        return sum(placed) / len(placed) if placed else math.inf

    left = float(_MARGIN)
    for _, stack in sorted(stacks.items()):
        width = max(size_of(network.nodes[number])[0] for number in stack)
        for row, number in enumerate(sorted(stack, key=level)):
            column_width[number] = width
            down = row + (tallest - len(stack)) / 2
            centres[number] = (left + width / 2, _MARGIN + BOX[1] / 2 + down * (BOX[1] + _GAP[1]))
        left += width + _GAP[0] * (2 if tallest > 8 else 1)

    curves = {}
    for source, target in network.links:
        (x1, y1), (x2, y2) = centres[source], centres[target]
        direction = 1 if x2 > x1 else -1
        start = (x1 + direction * size_of(network.nodes[source])[0] / 2, y1)
        end = (x2 - direction * (size_of(network.nodes[target])[0] / 2 + ARROW), y2)
        x1, x2 = (
            x1 + direction * column_width[source] / 2,
            x2 - direction * (column_width[target] / 2 + ARROW),
        )
        curves[source, target] = _bend_between(start, (x1, y1), (x2, y2), end)
    return GraphLayout(centres, curves)


def _bend_between(start: Point, leaving: Point, entering: Point, end: Point) -> list[Point]:
    """Return a link's curve, which is straight inside both columns and bends between them.

    That keeps a junction's link from passing behind a wider box beside it.
    """
    middle = (leaving[0] + entering[0]) / 2
    curve = [start]
    if start != leaving:
        curve += [start, leaving, leaving]
    curve += [(middle, leaving[1]), (middle, entering[1]), entering]
    if entering != end:
        curve += [entering, entering, end]
    return curve


def neighbours_of(links: Iterable[Pair]) -> tuple[dict[int, list[int]], dict[int, list[int]]]:
    """Return each node's sources, and each node's targets."""
    sources: dict[int, list[int]] = defaultdict(list)
    targets: dict[int, list[int]] = defaultdict(list)
    for source, target in links:
        sources[target].append(source)
        targets[source].append(target)
    return sources, targets


def depths_of(links: Iterable[Pair]) -> dict[int, int]:
    """Return each linked node's depth: the length of the longest chain of links that leads to it.

    The search is depth-first, and ignores a link that would close a loop.
    """
    sources, targets = neighbours_of(links)
    columns: dict[int, int] = {}
    entered: set[int] = set()
    stack = sorted({*sources, *targets}, reverse=True)
    while stack:
        number = stack[-1]
        if number not in entered:
            entered.add(number)
            stack += [source for source in sources[number] if source not in entered]
        elif stack.pop() not in columns:
            columns[number] = 1 + max((columns.get(source, -1) for source in sources[number]), default=-1)
    return columns


def _by_graphviz(network: CourseNetwork) -> GraphLayout | None:
    """Lay out a network with Graphviz, or return None if that fails.

    Graphviz is given numbers only, since it would interpret markup and escapes in a title.
    """
    lines = [
        f"rankdir=LR; ranksep={_GAP[0] / 72:.3f}; nodesep={_GAP[1] / 72:.3f}; nslimit=4; nslimit1=4",
        'node [shape=box, fixedsize=true, label=""]',
        f"edge [arrowsize={ARROW / 10}, tailport=e, headport=w]",
    ]
    for number, node in network.nodes.items():
        width, height = size_of(node)
        lines.append(f"{number} [width={width / 72:.3f}, height={height / 72:.3f}]")
    for (source, target), kind in network.links.items():
        lines.append(f"{source} -> {target} [weight={1 if kind == 'recommended' else 3}]")
    with _graphviz_lock:
        return _run_graphviz("digraph {\n" + "\n".join(lines) + "\n}")


@lru_cache(maxsize=16)
def _run_graphviz(source: str) -> GraphLayout | None:
    """Run Graphviz on DOT source in a subprocess. Return None if it fails or takes too long."""
    try:
        finished = subprocess.run(
            [sys.executable, "-P", "-c", _GRAPHVIZ],
            input=source.encode(),
            capture_output=True,
            timeout=GRAPHVIZ_SECONDS,
            check=True,
        )
        return _read_layout(json.loads(finished.stdout))
    except (subprocess.SubprocessError, OSError, ValueError, KeyError) as failure:
        _log_fallback(_cause_of(failure))
        return None


def _cause_of(failure: Exception) -> str:
    """Say why Graphviz gave no layout. Its last line of errors names a missing library, for one."""
    if isinstance(failure, subprocess.TimeoutExpired):
        return f"it took more than {GRAPHVIZ_SECONDS} seconds"
    if isinstance(failure, subprocess.CalledProcessError):
        last_line = failure.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        return last_line[:300] or f"it exited with status {failure.returncode}"
    return f"{type(failure).__name__}: {failure}"


@lru_cache(maxsize=16)
def _log_fallback(cause: str) -> None:
    """Log each cause once in a process, not once for every graph."""
    logger.warning("Graphviz gave no layout, so graphs are drawn in columns. The cause: %s", cause)


def _read_layout(drawn: dict[str, Any]) -> GraphLayout:
    """Convert Graphviz's JSON output, whose y axis points up, to a layout."""
    left, _, _, top = map(float, drawn["bb"].split(","))

    def point(text: str) -> Point:
        x, y = map(float, text.split(","))
        return x - left + _MARGIN, top - y + _MARGIN

    numbers = {node["_gvid"]: int(node["name"]) for node in drawn["objects"]}
    centres = {int(node["name"]): point(node["pos"]) for node in drawn["objects"]}
    curves = {}
    for edge in drawn["edges"]:
        pair = (numbers[edge["tail"]], numbers[edge["head"]])
        # Points that start with "e," or "s," are the tips of arrowheads, and not part of the curve.
        curves[pair] = [point(text) for text in edge["pos"].split() if not text.startswith(("e,", "s,"))]
    return GraphLayout(centres, curves)
