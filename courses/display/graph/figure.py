"""Renders the whole figure: the drawing, its controls, its legend, and a text alternative."""

from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from types import MappingProxyType

from django.template.loader import render_to_string
from django.utils.safestring import SafeString
from django.utils.text import Truncator
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from courses.services.store.curricula import Snapshot
from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.parts import Group, Unit
from sequencer.curriculum.rules.expression import Rule

from .layout import GraphLayout, in_columns, lay_out
from .network import CourseNetwork, Gate, neighbourhood, network_of, without_shortcuts
from .shapes import Badge, UnitView, gate_shape, link_shape, unit_shape

# More than a browser draws smoothly, and more than anyone can follow.
MAX_LINKS = 10_000
MAX_NEIGHBOURS = 200
_MAX_SENTENCE_LENGTH = 2_000

_STATES = {"done": _("Done"), "ready": _("Ready"), "locked": _("Locked"), "outside": _("Not in your path")}
_LINKS = {
    "needs": _("Needed first"),
    "choice": _("One side of a choice"),
    "implied": _("Follows from a group"),
    "corequisite": _("First, or alongside"),
    "together": _("Side by side"),
    "recommended": _("Recommended first"),
}
_KINDS = {
    "prerequisite": _("before everything else"),
    "ordered": _("in the listed order"),
    "compulsory": _("in any order"),
    "optional": _("optional"),
}


def draw_graph(
    snapshot: Snapshot,
    *,
    link_of: Callable[[str], str],
    around: str | None = None,
    focus: str | None = None,
    states: Mapping[str, str] = MappingProxyType({}),
    route: Sequence[str] = (),
) -> SafeString:
    """Render the course's graph as HTML, or only the neighbourhood of the unit whose code is `around`.

    `link_of` gives the address that a unit links to. `states` maps codes to "done", "ready", "locked" or
    "outside". The units of `route` are numbered. The drawing opens at `focus`, or else at the first unit of
    `route` that is not done, or else zoomed out.
    """
    curriculum = snapshot.curriculum
    if around is None:
        network, layout, is_whole = _overview(curriculum)
    else:
        centre = curriculum.position[around]
        network, is_whole = neighbourhood(_network(curriculum), centre, MAX_NEIGHBOURS)
        layout = in_columns(network)

    badges = {group.code: Badge.at(place) for place, group in enumerate(curriculum.groups)}
    steps = {code: step for step, code in enumerate(route, 1)}
    views = {
        number: UnitView(
            unit,
            link_of(unit.code),
            badges.get(unit.group or "", Badge()),
            states.get(unit.code, ""),
            steps.get(unit.code),
            unit.code == around,
        )
        for number, unit in network.nodes.items()
        if isinstance(unit, Unit)
    }
    focus = around or focus or next((code for code in route if states.get(code) != "done"), None)
    groups = {view.unit.group for view in views.values()}
    width, height = layout.size
    context = {
        "drawing": _drawing(network, layout, views, badges, curriculum.position.get(focus or "")),
        "width": str(width),
        "height": str(height),
        "is_whole": is_whole,
        "is_neighbourhood": around is not None,
        "has_shortcuts": around is None and len(network.links) < len(_network(curriculum).links),
        "groups": [
            (badges[group.code], group.name, _KINDS[group.kind], _needs_of_group(group, curriculum))
            for group in curriculum.groups
            if group.code in groups
        ],
        "links": {kind: words for kind, words in _LINKS.items() if kind in network.links.values()},
        "states": {state: words for state, words in _STATES.items() if state in states.values()},
        "has_route": bool(route),
        "rows": [
            (
                view,
                curriculum.name_of(view.unit.group or ""),
                _STATES.get(view.state, ""),
                _needs_of_unit(view.unit, curriculum),
            )
            for view in views.values()
        ],
    }
    return SafeString(render_to_string("graph/figure.html", context))


# A curriculum is one revision of a course, so these hold until the next edit.
_network = lru_cache(maxsize=8)(network_of)


@lru_cache(maxsize=8)
def _overview(curriculum: Curriculum) -> tuple[CourseNetwork, GraphLayout, bool]:
    """Return the whole course's network and layout, and whether the links are included.

    Past `MAX_LINKS`, only the units are drawn.
    """
    network = without_shortcuts(_network(curriculum))
    is_whole = len(network.links) <= MAX_LINKS
    if not is_whole:
        network = CourseNetwork(dict(enumerate(curriculum.units)), {})
    return network, lay_out(network), is_whole


def _drawing(
    network: CourseNetwork,
    layout: GraphLayout,
    views: Mapping[int, UnitView],
    badges: Mapping[str, Badge],
    focus: int | None,
) -> SafeString:
    """Return the SVG of all links and nodes. The links come first, so that the nodes cover them."""
    on_route = {number for number, view in views.items() if view.step is not None}
    shapes = [
        link_shape(pair, kind, layout.curves[pair], on_route=on_route.issuperset(pair))
        for pair, kind in network.links.items()
    ]
    for number, node in network.nodes.items():
        centre = layout.centres[number]
        if isinstance(node, Unit):
            shapes.append(unit_shape(number, views[number], centre, is_focus=number == focus))
        else:
            badge = badges[node.group.code] if isinstance(node, Gate) and node.group else Badge()
            shapes.append(gate_shape(number, node, badge, centre))
    return SafeString("".join(shapes))


def _needs_of_group(group: Group, curriculum: Curriculum) -> str:
    """Describe a group's rule in a sentence, or return "" if it has none."""
    if group.requires is None:
        return ""
    return _shortened(gettext("Needs %(rule)s.") % {"rule": _in_words(group.requires, curriculum)})


def _needs_of_unit(unit: Unit, curriculum: Curriculum) -> str:
    """Describe a unit's rule and its links to other units in sentences."""
    sentences = []
    if unit.requires is not None:
        sentences.append(gettext("Needs %(rule)s.") % {"rule": _in_words(unit.requires, curriculum)})
    for words, codes in (
        (_LINKS["corequisite"], unit.corequisites),
        (_LINKS["together"], unit.together_with),
        (_LINKS["recommended"], unit.recommended),
        (gettext("To study after failing it"), unit.remedy),
        (gettext("A pass skips"), unit.tests_out),
    ):
        if codes:
            sentences.append(f"{words}: {', '.join(map(curriculum.name_of, codes))}.")
    return _shortened(" ".join(sentences))


def _shortened(text: str) -> str:
    return Truncator(text).chars(_MAX_SENTENCE_LENGTH) if len(text) > _MAX_SENTENCE_LENGTH else text


def _in_words(rule: Rule, curriculum: Curriculum, *, nested: bool = False) -> str:
    """Write a rule as plain text, with titles in place of codes."""
    if isinstance(rule, str):
        return f"“{curriculum.name_of(rule)}”"
    parts = [_in_words(part, curriculum, nested=True) for part in rule.parts]
    if rule.count > 1 and not rule.needs_all:
        quota = gettext("%(count)d of") % {"count": rule.count}
        return f"{quota} ({', '.join(parts)})"
    conjunction = gettext("and") if rule.needs_all else gettext("or")
    joined = f" {conjunction} ".join(parts)
    return f"({joined})" if nested else joined
