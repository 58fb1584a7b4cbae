"""Draws a network as SVG for one reader, with their links and their progress."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from django.contrib.humanize.templatetags.humanize import intcomma
from django.utils.safestring import SafeString
from django.utils.translation import gettext, ngettext

from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.parts import Unit

from .clusters import Cluster
from .layout import GraphLayout
from .network import CourseNetwork, GroupGate
from .shapes import Badge, Box, ClusterView, UnitView, cluster_shape, gate_shape, link_shape, unit_shape
from .words import kind_of_group

_UNITS_IN_SAMPLE = 6


class Drawing(NamedTuple):
    """The shapes of one `<svg>`, its size, and the class by which the style sheet shows or hides it."""

    shapes: SafeString
    width: int
    height: int
    style: str


class Painter:
    """Turns one course's networks into shapes. The arguments are those of `draw_graph`."""

    def __init__(
        self,
        curriculum: Curriculum,
        link_of: Callable[[str], str],
        states: Mapping[str, str],
        route: Sequence[str],
        marked: str | None,
    ) -> None:
        self.curriculum, self.link_of, self.states, self.marked = curriculum, link_of, states, marked
        self.steps = {code: step for step, code in enumerate(route, 1)}
        self.next_code = next((code for code in route if states.get(code) != "done"), None)
        self.badges = {group.code: Badge.at(place) for place, group in enumerate(curriculum.groups)}
        # Grey tells a unit from those of the groups. With no groups, it would only be dull.
        self.no_badge = Badge() if curriculum.groups else Badge(colour=Badge.at(0).colour)

    def unit_view(self, unit: Unit) -> UnitView:
        return UnitView(
            unit,
            self.link_of(unit.code),
            self.badges.get(unit.group or "", self.no_badge),
            self.states.get(unit.code, ""),
            self.steps.get(unit.code),
            unit.code == self.marked,
        )

    def cluster_view(self, cluster: Cluster, link: str) -> ClusterView:
        """Return the view of a cluster in an overview."""
        units = [self.curriculum.units[number] for number in cluster.units]
        summary = ngettext("%(count)s unit", "%(count)s units", len(units)) % {"count": intcomma(len(units))}
        colour, progress = Badge.at(0).colour, None
        group = self.curriculum.group_by_code.get(cluster.key)
        if group and group.name == cluster.name:
            colour = self.badges[group.code].colour
            if group.kind == "optional":
                summary = f"{summary}, {kind_of_group(group)}"
        if self.states:
            own = [self.states[unit.code] for unit in units if self.states[unit.code] != "outside"]
            summary = gettext("Not in your path")
            if own:
                summary = gettext("%(done)d of %(total)d done") % {
                    "done": own.count("done"),
                    "total": len(own),
                }
                progress = own.count("done") / len(own)
        is_next = any(unit.code == self.next_code for unit in units)
        return ClusterView(cluster.name, link, self._sample(cluster), summary, colour, progress, is_next)

    def outside_view(self, cluster: Cluster, link: str) -> ClusterView:
        """Return the view of a cluster that only surrounds the open one."""
        return ClusterView(cluster.name, link, self._sample(cluster), is_outside=True)

    def _sample(self, cluster: Cluster) -> str:
        names = [self.curriculum.units[number].name for number in cluster.units[:_UNITS_IN_SAMPLE]]
        if len(cluster.units) > _UNITS_IN_SAMPLE:
            names.append("…")
        return ", ".join(names)

    def shapes(
        self,
        network: CourseNetwork,
        layout: GraphLayout,
        box: Box,
        clusters: Mapping[int, ClusterView],
        *,
        has_tab_stops: bool,
    ) -> SafeString:
        """Return the SVG of all links and nodes. The links come first, so that the nodes cover them."""
        on_route = set()
        for number, node in network.nodes.items():
            if isinstance(node, Unit) and node.code in self.steps:
                on_route.add(number)
        shapes = [
            link_shape(pair, kind, layout.curves[pair], on_route=on_route.issuperset(pair))
            for pair, kind in network.links.items()
        ]
        # In reading order, which the Tab key follows.
        for number, centre in sorted(layout.centres.items(), key=lambda item: item[1][::-1]):
            node = network.nodes[number]
            if isinstance(node, Unit):
                view, is_focus = self.unit_view(node), node.code == (self.marked or self.next_code)
                shapes.append(
                    unit_shape(number, view, centre, box, is_focus=is_focus, is_tab_stop=has_tab_stops)
                )
            elif isinstance(node, Cluster):
                shapes.append(cluster_shape(number, clusters[number], centre, box))
            else:
                badge = (
                    self.badges[node.group.code] if isinstance(node, GroupGate) and node.group else Badge()
                )
                shapes.append(gate_shape(number, node, badge, centre, box))
        return SafeString("".join(shapes))
