"""Draws nodes and links as SVG. Classes carry all styling, since pages may forbid inline styles."""

import unicodedata
from dataclasses import dataclass
from typing import TypeAlias

from django.utils.html import format_html
from django.utils.safestring import SafeString
from django.utils.translation import gettext

from sequencer.curriculum.parts import Unit
from sequencer.curriculum.rules.expression import AtLeast

from .layout import Point, size_of
from .network import GroupGate, LinkKind, Pair

_COLOURS = 8
_STRIPE = 22
_LINE = 15

Box: TypeAlias = tuple[int, int]


@dataclass(frozen=True)
class Badge:
    """The colour and letters that identify a group. The letters are for those who cannot use colour."""

    letters: str = ""
    colour: str = "graph-plain"

    @classmethod
    def at(cls, place: int) -> "Badge":
        """Return the badge of the group at this place, counted from 0.

        Letters run A to Z, then AA, AB and on.
        """
        letters, rest = "", place + 1
        while rest:
            rest, letter = divmod(rest - 1, 26)
            letters = chr(ord("A") + letter) + letters
        return cls(letters, f"graph-colour-{place % _COLOURS}")


@dataclass(frozen=True)
class UnitView:
    """A unit with what one reader's drawing shows about it."""

    unit: Unit
    link: str
    badge: Badge
    state: str
    step: int | None
    is_centre: bool


@dataclass(frozen=True)
class ClusterView:
    """A cluster with what one reader's drawing shows about it.

    `sample` lists some of its units, and `summary` counts them. `progress`, from 0 to 1, is for students.
    """

    name: str
    link: str
    sample: str
    summary: str = ""
    colour: str = "graph-plain"
    progress: float | None = None
    is_next: bool = False
    is_outside: bool = False


def link_shape(pair: Pair, kind: LinkKind, curve: list[Point], *, on_route: bool) -> SafeString:
    """Return the SVG path of a link."""
    start, *rest = (f"{x:.0f},{y:.0f}" for x, y in curve)
    return format_html(
        '<path class="graph-link graph-{}{}" data-from="{}" data-to="{}" d="M{}C{}"/>',
        kind,
        " graph-on-route" if on_route else "",
        *pair,
        start,
        " ".join(rest),
    )


def unit_shape(
    number: int, view: UnitView, centre: Point, box: Box, *, is_focus: bool, is_tab_stop: bool
) -> SafeString:
    """Return the SVG of a unit: a linked box with its name, group stripe, state icon and step number."""
    unit = view.unit
    left, top = -box[0] // 2, -box[1] // 2
    stripe = _STRIPE if view.badge.letters else 0
    classes = ["graph-unit", view.badge.colour]
    if view.state:
        classes.append(f"graph-{view.state}")
    name = unit.name
    if unit.hidden:
        classes.append("graph-outside")
        name = gettext("Hidden: %(name)s") % {"name": name}
    elif unit.extra:
        name = gettext("Extra: %(name)s") % {"name": name}
    if view.is_centre:
        classes.append("graph-centre")
    parts = [
        format_html("<title>{}</title>", f"{unit.title} ({unit.code})" if unit.title else unit.code),
        _box(box, 6),
        _label(name, stripe // 2, box[0] - stripe - 16, box[1]),
    ]
    if stripe:
        parts.append(
            format_html(
                '<path class="graph-stripe" d="M{},{}h-16a6,6 0 0 0 -6,6v{}a6,6 0 0 0 6,6h16z"/>'
                '<text class="graph-letters" x="{}">{}</text>',
                left + stripe,
                top,
                box[1] - 12,
                left + stripe // 2,
                view.badge.letters,
            )
        )
    if view.state in ("done", "ready", "locked"):
        parts.append(format_html('<use href="#graph-{}" x="{}" y="{}"/>', view.state, -left - 4, top + 3))
    if view.step is not None:
        width = 10 + 7 * len(str(view.step))
        parts.append(
            format_html(
                '<g class="graph-step" transform="translate({},{})">{}<text>{}</text></g>',
                -left - 4,
                -top - 4,
                _box((width, 16), 8),
                view.step,
            )
        )
    return format_html(
        '<a class="{}" href="{}" tabindex="{}" data-node="{}"{} transform="{}">{}</a>',
        " ".join(classes),
        view.link,
        0 if is_tab_stop else -1,
        number,
        SafeString(" data-focus" if is_focus else ""),
        _moved_to(centre),
        SafeString("".join(parts)),
    )


def cluster_shape(number: int, view: ClusterView, centre: Point, box: Box) -> SafeString:
    """Return the SVG of a cluster: a linked box with its name, some of its units, and their count."""
    width, height = box
    left, top = -width // 2, -height // 2
    room = (height - 8) // _LINE - bool(view.summary)
    # A name in bold takes about a tenth more room.
    lines = [("graph-name", line) for line in _wrap(view.name, (width - 18) * 0.92, min(2, room))]
    lines += [("graph-sample", line) for line in _wrap(view.sample, width - 12, room - len(lines))]
    parts = [format_html("<title>{}: {}</title>", view.name, view.sample), _box(box, 8)]
    for place, (style, line) in enumerate(lines):
        y = top + 14 + place * _LINE
        parts.append(format_html('<text class="{}" x="{}" y="{}">{}</text>', style, left + 10, y, line))
    if view.summary:
        count = '<text class="graph-count" x="{}" y="{}">{}</text>'
        parts.append(format_html(count, left + 10, -top - 16, view.summary))
    if view.progress is not None:
        bar = '<path class="graph-bar" d="M{0},{1}h{2}"/><path class="graph-bar-done" d="M{0},{1}h{3}"/>'
        parts.append(format_html(bar, left + 10, -top - 6, width - 20, round((width - 20) * view.progress)))
    label = ", ".join(filter(None, [view.name, view.summary or view.sample]))
    classes = ["graph-cluster", view.colour]
    if view.is_next:
        parts.append(format_html('<use href="#graph-ready" x="{}" y="{}"/>', -left - 4, top + 3))
        label = gettext("%(part)s. Your next unit is here.") % {"part": label}
        classes.append("graph-ready")
    if view.is_outside:
        classes.append("graph-outside")
    return format_html(
        '<a class="{}" href="{}" aria-label="{}" data-node="{}" transform="{}">{}</a>',
        " ".join(classes),
        view.link,
        label,
        str(number),
        _moved_to(centre),
        SafeString("".join(parts)),
    )


def gate_shape(number: int, node: GroupGate | AtLeast, badge: Badge, centre: Point, box: Box) -> SafeString:
    """Return the SVG of a gate or a junction: a rounded box with a label."""
    size, words = size_of(node, box), _words_for(node)
    return format_html(
        '<g class="{} {}" data-node="{}" transform="{}"><title>{}</title>{}{}</g>',
        "graph-gate" if isinstance(node, GroupGate) else "graph-junction",
        badge.colour,
        number,
        _moved_to(centre),
        words,
        _box(size, size[1] // 2),
        _label(words, 0, box[0] - 28, box[1]),
    )


def _words_for(node: GroupGate | AtLeast) -> str:
    """Return the label of a gate or a junction."""
    if isinstance(node, AtLeast):
        if node.needs_all:
            return gettext("and")
        if node.count == 1:
            return gettext("or")
        return gettext("%(count)d of") % {"count": node.count}
    if node.group is None:
        return gettext("All prerequisite groups")
    if node.is_start:
        words = gettext("Start of %(group)s")
    elif node.group.choose_credits:
        words = gettext("%(quota)g credits of %(group)s")
    elif node.group.kind == "optional":
        words = gettext("%(quota)d of %(group)s")
    else:
        words = gettext("All of %(group)s")
    return words % {"group": node.group.name, "quota": node.group.choose_credits or node.group.choose}


def _moved_to(point: Point) -> str:
    return f"translate({point[0]:.0f},{point[1]:.0f})"


def _box(size: tuple[int, int], radius: int) -> SafeString:
    width, height = size
    return format_html(
        '<rect x="{}" y="{}" width="{}" height="{}" rx="{}"/>', -width // 2, -height // 2, *size, radius
    )


def _label(text: str, x: int, width: int, height: int) -> SafeString:
    """Return SVG text that is centred in a box of this size."""
    lines = _wrap(text, width, (height - 8) // _LINE)
    top = -(len(lines) - 1) * _LINE // 2
    texts = [
        format_html('<text x="{}" y="{}">{}</text>', x, top + place * _LINE, line)
        for place, line in enumerate(lines)
    ]
    return SafeString("".join(texts))


def _wrap(text: str, width: float, max_lines: int) -> list[str]:
    """Break text into lines that fit `width`. What does not fit in `max_lines` gives way to an ellipsis."""
    lines: list[str] = []
    rest = " ".join(text.split())
    while rest and len(lines) < max_lines:
        line, after = _break_line(rest, width)
        if after and len(lines) == max_lines - 1:
            line = rest[: _fitting(rest, width - 10)].rstrip() + "…"
        lines.append(line)
        rest = after
    return lines


def _break_line(text: str, width: float) -> tuple[str, str]:
    """Split text into a first line that fits `width` and the rest, at a space or hyphen if it has one."""
    end = _fitting(text, width)
    if end < len(text):
        last_break = max(text.rfind(" ", 1, end + 1), text.rfind("-", 1, end))
        if last_break >= 0:
            end = last_break + 1
    return text[:end].rstrip(), text[end:]


def _fitting(text: str, width: float) -> int:
    """Return how many characters fit in `width` pixels.

    It uses their rough widths in a 12-pixel font, since the server cannot measure them.
    """
    for count, character in enumerate(text):
        if unicodedata.east_asian_width(character) in "WF":
            width -= 12.5
        elif character in "mwMW@%":
            width -= 11
        elif character in " .,:;'’!|()-fijlrtI":
            width -= 4.2
        elif not unicodedata.combining(character):
            width -= 8.4 if character.isupper() else 7.2
        if width < 0:
            return count
    return len(text)
