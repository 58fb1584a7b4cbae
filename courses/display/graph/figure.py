"""Renders the whole figure: the view that an address asks for, its navigation, its legend and its words."""

import unicodedata
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from types import MappingProxyType
from typing import Any, NamedTuple

from django.http import QueryDict
from django.template.loader import render_to_string
from django.utils.safestring import SafeString

from courses.services.store.curricula import Snapshot
from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.parts import Unit

from .browsing import OpenPlace
from .clusters import Cluster, Splitter
from .condensing import opened, outside_units, overview_of
from .drawing import Drawing, Painter
from .layout import BOX, GraphLayout, depths_of, lay_out
from .network import CourseNetwork, neighbourhood, network_of, without_shortcuts
from .rows import Grid, in_rows
from .shapes import ClusterView
from .words import LINKS, STATES, WAYS, kind_of_group, needs_of_group, needs_of_unit

# More than a browser draws smoothly, and more than anyone can follow.
MAX_LINKS = 10_000
MAX_NEIGHBOURS = 200
_MAX_FOUND = 30
_MAX_OUTSIDE_LISTED = 12
_MAX_PARTNERS_LISTED = 3

# The server cannot know the screen, so a page has both drawings, and the style sheet shows one.
_UNIT_GRIDS = {"graph-wide": Grid(4, (186, 54), 40), "graph-narrow": Grid(2, (146, 54), 20)}
_CLUSTER_GRIDS = {"graph-wide": Grid(4, (186, 78), 40), "graph-narrow": Grid(2, (146, 78), 20)}


def draw_graph(
    snapshot: Snapshot,
    query: QueryDict,
    *,
    link_of: Callable[[str], str],
    around: str | None = None,
    states: Mapping[str, str] = MappingProxyType({}),
    route: Sequence[str] = (),
) -> SafeString:
    """Render the course's graph as HTML, or only the neighbourhood of the unit whose code is `around`.

    A large course opens on an overview. In `query`, `by` and `part` open a cluster, `at` opens the one with
    the unit of that id, `q` searches, and `all` draws every unit.

    `link_of` gives the address that a unit links to. `states` maps codes to "done", "ready", "locked" or
    "outside". The units of `route` are numbered.
    """
    curriculum = snapshot.curriculum
    if not curriculum.units:
        return SafeString(render_to_string("graph/figure.html"))
    codes = {str(pk): code for code, pk in snapshot.unit_ids.items()}
    marked = around or codes.get(query.get("at", ""))
    painter = Painter(curriculum, link_of, states, route, marked)
    splitter = Splitter(curriculum, _networks(curriculum).depths)
    focus = curriculum.position.get(marked or "")
    place = OpenPlace(splitter, query.get("by", ""), query.getlist("part"), focus)

    if around:
        context = _neighbourhood_view(painter, around)
    elif "all" in query:
        context = _whole_view(painter)
    elif place.children:
        context = _overview(painter, place) | _surroundings(snapshot, place)
    else:
        context = _cluster_view(painter, place) | _surroundings(snapshot, place)
    context |= {
        "ways": {way: WAYS[way] for way in place.ways},
        "way": place.way,
        "breadcrumbs": place.breadcrumbs(),
        "next_id": snapshot.unit_ids.get(painter.next_code or ""),
        **_search(snapshot, query.get("q", "").strip()),
    }
    return SafeString(render_to_string("graph/figure.html", context))


class _Networks(NamedTuple):
    """A course's network, the same without shortcuts, and the depth of each linked node."""

    full: CourseNetwork
    reduced: CourseNetwork
    depths: Mapping[int, int]


# A curriculum is one revision of a course, so these hold until the next edit.
@lru_cache(maxsize=8)
def _networks(curriculum: Curriculum) -> _Networks:
    full = network_of(curriculum)
    reduced = without_shortcuts(full)
    return _Networks(full, reduced, depths_of(reduced.links))


@lru_cache(maxsize=8)
def _whole_layout(curriculum: Curriculum) -> tuple[CourseNetwork, GraphLayout, bool]:
    """Return the whole course's network and layout, and whether the links are included.

    Past `MAX_LINKS`, only the units are drawn.
    """
    network = _networks(curriculum).reduced
    is_whole = len(network.links) <= MAX_LINKS
    if not is_whole:
        network = CourseNetwork(dict(enumerate(curriculum.units)), {})
    return network, lay_out(network), is_whole


def _whole_view(painter: Painter) -> dict[str, Any]:
    network, layout, is_whole = _whole_layout(painter.curriculum)
    shapes = painter.shapes(network, layout, BOX, {}, has_tab_stops=False)
    drawings = [Drawing(shapes, *layout.size, "")]
    return {"view": "all", "drawings": drawings, "is_cut": not is_whole, **_legend(painter, network)}


def _neighbourhood_view(painter: Painter, code: str) -> dict[str, Any]:
    curriculum = painter.curriculum
    network, is_whole = neighbourhood(_networks(curriculum).full, curriculum.position[code], MAX_NEIGHBOURS)
    drawings = _in_both_widths(painter, network, _UNIT_GRIDS, {})
    return {"view": "unit", "drawings": drawings, "is_cut": not is_whole, **_legend(painter, network)}


def _overview(painter: Painter, place: OpenPlace) -> dict[str, Any]:
    networks = _networks(painter.curriculum)
    network = overview_of(networks.reduced, place.children, networks.depths)
    views = {
        number: painter.cluster_view(child, place.address_of(child))
        for number, child in enumerate(place.children)
    }
    needs = defaultdict(list)
    for source, target in network.links:
        needs[target].append(views[source].name)
    return {
        "view": "overview",
        "drawings": _in_both_widths(painter, network, _CLUSTER_GRIDS, views),
        "links": {kind: words for kind, words in LINKS.items() if kind in network.links.values()},
        "clusters": [(view, ", ".join(needs[number])) for number, view in views.items()],
        "shows_next": any(view.is_next for view in views.values()),
    }


def _cluster_view(painter: Painter, place: OpenPlace) -> dict[str, Any]:
    """Return the context for the units of the open cluster, which is all of a small course."""
    networks = _networks(painter.curriculum)
    network = networks.reduced
    if place.trail:
        network = opened(networks.full, networks.reduced, place.cluster.units, place.homes)
    views = {
        number: painter.outside_view(node, place.home_addresses[node.units[0]])
        for number, node in network.nodes.items()
        if isinstance(node, Cluster)
    }
    drawings = _in_both_widths(painter, network, _UNIT_GRIDS, views)
    return {"view": "units", "drawings": drawings, "shows_outside": bool(views), **_legend(painter, network)}


def _in_both_widths(
    painter: Painter, network: CourseNetwork, grids: Mapping[str, Grid], views: Mapping[int, ClusterView]
) -> list[Drawing]:
    drawings = []
    for style, grid in grids.items():
        layout, size = in_rows(network, grid)
        shapes = painter.shapes(network, layout, grid.box, views, has_tab_stops=True)
        drawings.append(Drawing(shapes, *size, style))
    return drawings


def _legend(painter: Painter, network: CourseNetwork) -> dict[str, Any]:
    """Return the context of the legend and of the table that says the same in words."""
    curriculum = painter.curriculum
    views = [painter.unit_view(node) for node in network.nodes.values() if isinstance(node, Unit)]
    groups = {view.unit.group for view in views}
    states = {view.state for view in views}
    return {
        "groups": [
            (painter.badges[group.code], group.name, kind_of_group(group), needs_of_group(group, curriculum))
            for group in curriculum.groups
            if group.code in groups
        ],
        "links": {kind: words for kind, words in LINKS.items() if kind in network.links.values()},
        "states": {state: words for state, words in STATES.items() if state in states},
        "has_route": bool(painter.steps),
        "rows": [
            (
                view,
                curriculum.name_of(view.unit.group or ""),
                STATES.get(view.state, ""),
                needs_of_unit(view.unit, curriculum),
            )
            for view in views
        ],
    }


def _surroundings(snapshot: Snapshot, place: OpenPlace) -> dict[str, Any]:
    """Return the units outside the open cluster that come right before it, and right after."""
    if not place.trail:
        return {}
    return {
        "earlier": _outside_list(snapshot, place, earlier=True),
        "later": _outside_list(snapshot, place, earlier=False),
    }


def _outside_list(snapshot: Snapshot, place: OpenPlace, *, earlier: bool) -> list[dict[str, Any]]:
    """List the linked units outside by their cluster, each with the units inside that it is linked to."""
    units = snapshot.curriculum.units
    partners = outside_units(_networks(snapshot.curriculum).full, place.cluster.units, earlier=earlier)
    by_address = defaultdict(list)
    for number in partners:
        by_address[place.home_addresses[number]].append(number)
    listed = []
    for address, numbers in sorted(by_address.items(), key=lambda item: -len(item[1])):
        lines = []
        for number in numbers[:_MAX_OUTSIDE_LISTED]:
            inside = sorted(partners[number])
            names = ", ".join(units[partner].name for partner in inside[:_MAX_PARTNERS_LISTED])
            more = max(len(inside) - _MAX_PARTNERS_LISTED, 0)
            lines.append((units[number], snapshot.unit_ids[units[number].code], names, more))
        name, more = place.homes[numbers[0]].name, len(numbers) - len(lines)
        listed.append({"name": name, "address": address, "count": len(numbers), "lines": lines, "more": more})
    return listed


def _search(snapshot: Snapshot, text: str) -> dict[str, Any]:
    """Return the first units whose title, code or topics hold the text, and how many more there are."""
    if not text:
        return {}
    wanted = _folded(text)
    found = []
    for unit in snapshot.curriculum.units:
        if wanted in _folded(" ".join([unit.title, unit.code, *unit.topics])):
            found.append((unit, snapshot.unit_ids[unit.code]))
    return {"search": text, "found": found[:_MAX_FOUND], "more_found": len(found[_MAX_FOUND:])}


def _folded(text: str) -> str:
    """Return the text without case and accents."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))
