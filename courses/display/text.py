"""Renders reasons, rules and what instructors typed as escaped and translated HTML."""

from collections.abc import Callable, Collection, Iterable
from datetime import date
from typing import TypeAlias
from urllib.parse import urlsplit

import nh3
from django.template.defaultfilters import floatformat
from django.utils.dates import WEEKDAYS_ABBR
from django.utils.html import conditional_escape, escape, format_html
from django.utils.safestring import SafeString, mark_safe
from django.utils.translation import gettext, ngettext, pgettext
from markdown_it import MarkdownIt

from courses.services.dates import date_text
from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.fields.field_types import WEEKDAYS
from sequencer.curriculum.parts import Unit
from sequencer.curriculum.reasons import Mention, Reason, rounded_estimate, time_in_words
from sequencer.curriculum.rules.expression import Rule
from sequencer.curriculum.wording import MORE

from .dates import date_html

# The address for the code of a unit or group, or None for no link. Never asked about a code that is gone.
LinkOf: TypeAlias = Callable[[str], str | None]

_MARKDOWN = MarkdownIt("commonmark", {"html": False}).enable(["table", "strikethrough"]).disable("image")


def mention_html(code: str, curriculum: Curriculum, link_of: LinkOf) -> SafeString:
    """Return the title of a unit or group, as a link if it exists and `link_of` gives an address."""
    exists = code in curriculum.unit_by_code or code in curriculum.group_by_code
    address = link_of(code) if exists else None
    if address:
        return format_html('<a href="{}">{}</a>', address, curriculum.name_of(code))
    return escape(curriculum.name_of(code))


def reason_html(reason: Reason, curriculum: Curriculum, link_of: LinkOf) -> SafeString:
    """Return a reason as a translated sentence, with linked units and localised dates."""

    def piece(part: str | date | Mention) -> str:
        if isinstance(part, Mention):
            return mention_html(part.code, curriculum, link_of)
        return date_html(part) if isinstance(part, date) else part

    return _joined("", map(piece, reason.parts(gettext, curriculum.name_of)))


def reason_text(reason: Reason, curriculum: Curriculum) -> str:
    """Return a reason as a translated sentence of plain text, with localised dates."""

    def piece(part: str | date | Mention) -> str:
        if isinstance(part, Mention):
            return curriculum.name_of(part.code)
        return date_text(part) if isinstance(part, date) else part

    return "".join(map(piece, reason.parts(gettext, curriculum.name_of)))


def rule_html(
    rule: "Rule | None", curriculum: Curriculum, link_of: LinkOf, *, max_parts: int | None = None
) -> SafeString:
    """Return a rule with linked titles, such as "HTTP and (Flask or Django)". No rule gives "".

    A list of more than `max_parts` is cut short, and ends in "5 more".
    """

    def words(part: Rule, *, nested: bool) -> SafeString:
        if isinstance(part, str):
            return mention_html(part, curriculum, link_of)
        shown = part.parts[: max_parts - 1] if max_parts and len(part.parts) > max_parts else part.parts
        parts: list[str] = [words(inner, nested=True) for inner in shown]
        if len(shown) < len(part.parts):
            parts.append(gettext(MORE).format(count=len(part.parts) - len(shown)))
        if part.needs_all or part.count == 1:
            word = pgettext("in a rule", "and") if part.needs_all else pgettext("in a rule", "or")
            whole = _joined(f" {word} ", parts)
            return format_html("({})", whole) if nested else whole
        sentence = escape(gettext("{count} of ({parts})"))
        return format_html(sentence, count=part.count, parts=_joined(", ", parts))

    return SafeString() if rule is None else words(rule, nested=False)


def duration(minutes: int, is_estimate: bool = False) -> str:
    """Format minutes as a duration, such as "1 h 30 min", or "about 20 min" for an estimate."""
    if not is_estimate:
        return time_in_words(minutes, gettext)
    return gettext("about %(time)s") % {"time": time_in_words(rounded_estimate(minutes), gettext)}


def credits_text(amount: float) -> str:
    """Format a number of credits, such as "4.5 credits"."""
    # A plural rule takes only whole numbers, and a fraction reads as a plural.
    count = int(amount) if amount == int(amount) else 2
    return ngettext("%(amount)s credit", "%(amount)s credits", count) % {"amount": floatformat(amount, -2)}


def study_time(units: Unit | Iterable[Unit], curriculum: Curriculum | None = None) -> str:
    """Return the study time of a unit, or of several in all. One estimate among them makes it "about".

    If `curriculum` does not count hours, return their credits instead.
    """
    listed = [units] if isinstance(units, Unit) else list(units)
    if curriculum is not None and not curriculum.counts_hours:
        return credits_text(round(sum(unit.credits or 0 for unit in listed), 2))
    return duration(sum(unit.minutes for unit in listed), any(unit.estimated for unit in listed))


def weekday_names(days: Collection[str]) -> str:
    """Return study days by their short names, such as "Mon, Wed, Sat"."""
    return ", ".join(str(WEEKDAYS_ABBR[number]) for number, day in enumerate(WEEKDAYS) if day in days)


def live_url(url: str) -> str:
    """Return the address if it is safe to link to, and otherwise "". Only http and https are."""
    url = url.strip()
    try:
        parts = urlsplit(url)
    except ValueError:
        return ""
    return url if parts.scheme in ("http", "https") and parts.hostname and url.isprintable() else ""


def markdown_html(text: str) -> SafeString:
    """Render Markdown as sanitised HTML.

    Typed HTML shows as text. An image becomes a link to it, since pages load nothing from other hosts.
    """
    tokens = _MARKDOWN.parse(text)
    # Under the page's own h1, and with no level skipped, for those who move by headings.
    headings = [token for token in tokens if token.type in ("heading_open", "heading_close")]
    levels = sorted({token.tag for token in headings})
    for token in headings:
        token.tag = f"h{min(levels.index(token.tag) + 2, 6)}"
    cleaned = nh3.clean(
        _MARKDOWN.renderer.render(tokens, _MARKDOWN.options, {}),
        attributes={"a": {"href", "title"}, "ol": {"start"}},
        url_schemes={"http", "https"},
        attribute_filter=_filter_attribute,
    )
    return mark_safe(cleaned)


def _filter_attribute(tag: str, name: str, value: str) -> str | None:
    """Return the value that an attribute keeps, or None to drop an `href` that is not safe to link to."""
    if name == "href":
        return live_url(value) or None
    return value


def _joined(separator: str, parts: Iterable[str]) -> SafeString:
    """Join the parts as HTML, escaping those that are not marked safe."""
    return mark_safe(escape(separator).join(map(conditional_escape, parts)))
