"""Reads restrictions from the HTML in which Moodle describes them, the only form it gives for a section.

The markup shows the nesting and links to the activities, but only the words tell "complete" from
"incomplete", or "all" from "any". So a condition counts only if it is one of Moodle's own English sentences.
The text lists only what the token's account does not meet. So it lacks a day that has passed, an end that is
still to come, and, for an account that may access all groups, any group.
"""

import re
from dataclasses import dataclass, field
from datetime import UTC, date, datetime
from html.parser import HTMLParser
from typing import Any

from sequencer.curriculum.limits import MAX_RULE_DEPTH
from sequencer.formats.lms.outline import Moment
from sequencer.formats.untrusted.size_limits import MAX_RULE_LENGTH

_ROOT = "Not available unless:"
_OPERATORS = {_ROOT: "&", "All of:": "&", "Not available unless any of:": "|", "Any of:": "|"}
_ACTIVITY_ADDRESS = re.compile(r"/mod/\w+/view\.php\?id=([0-9]{1,18})$")
# In these sentences, "{}" stands for the part in bold.
_COMPLETION_STATES = {
    "The activity {} is incomplete": 0,
    "The activity {} is marked complete": 1,
    "The activity {} is complete and passed": 2,
    "The activity {} is complete and failed": 3,
}
_DATE_DIRECTIONS = {
    **dict.fromkeys(("It is after {}", "It is on or after {}", "Available from {}"), ">="),
    **dict.fromkeys(("It is before {}", "It is before end of {}"), "<"),
    **dict.fromkeys(("Available until {}", "Available until end of {}"), "<"),
}
_GROUP_TYPES = {"You belong to {}": "group", "You belong to a group in {}": "grouping"}
_MONTHS = "January February March April May June July August September October November December"
_DAY = re.compile(r"([0-9]{1,2}) (\w+) ([0-9]{4})(?:, [0-9:]+ ?[AaPp][Mm])?")


@dataclass
class TextRestrictions:
    """What a text says: a tree of conditions as in a backup, and the sentences that are not in it.

    A group's name serves as its id in the tree, and is in `group_names`.
    """

    tree: Any = None
    unread: list[str] = field(default_factory=list)
    group_names: dict[tuple[str, str], str] = field(default_factory=dict)


@dataclass
class _Sentence:
    """One condition, or the heading of a list of them."""

    pattern: str = ""
    bold: str = ""
    activity_id: str = ""
    children: list["_Sentence"] = field(default_factory=list)

    def words(self) -> str:
        own = " ".join(self.pattern.replace("{}", self.bold).split())
        return f"{own} {'; '.join(child.words() for child in self.children)}".strip()


class _SentenceParser(HTMLParser):
    """Splits the markup into sentences, nested as its lists are."""

    def __init__(self) -> None:
        super().__init__()
        self.open = [_Sentence()]
        self.is_bold = False
        self.is_too_deep = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        sentence = self.open[-1]
        if tag == "li" and len(self.open) >= MAX_RULE_DEPTH:
            self.is_too_deep = True
        elif tag == "li":
            sentence.children.append(_Sentence())
            self.open.append(sentence.children[-1])
        elif tag == "strong":
            self.is_bold = True
            sentence.pattern += "{}"
        elif self.is_bold:
            attributes = dict(attrs)
            link = _ACTIVITY_ADDRESS.search(attributes.get("href") or "")
            sentence.activity_id = sentence.activity_id or attributes.get("data-cm-name-for") or ""
            if link and not sentence.activity_id:
                sentence.activity_id = link[1]

    def handle_endtag(self, tag: str) -> None:
        if tag == "li" and len(self.open) > 1:
            self.open.pop()
        elif tag == "strong":
            self.is_bold = False

    def handle_data(self, data: str) -> None:
        if self.is_bold:
            self.open[-1].bold += data
        else:
            self.open[-1].pattern += data


def read_restriction_text(markup: str) -> TextRestrictions:
    """Return the conditions that this text states for certain."""
    found = TextRestrictions()
    parser = _SentenceParser()
    try:
        parser.feed(markup[:MAX_RULE_LENGTH])
        parser.close()
    except AssertionError:  # The parser's answer to a broken declaration.
        parser.is_too_deep = True
    if parser.is_too_deep or len(markup) > MAX_RULE_LENGTH:
        found.unread.append(parser.open[0].words())
    else:
        found.tree = _condition(parser.open[0], found)
    return found


def _condition(sentence: _Sentence, found: TextRestrictions) -> dict[str, Any]:
    """Return a sentence as a condition. One that is not understood becomes a condition that always holds."""
    pattern, bold = " ".join(sentence.pattern.split()), " ".join(sentence.bold.split())
    if sentence.children and pattern in _OPERATORS:
        unread_before = len(found.unread)
        children = [_condition(child, found) for child in sentence.children]
        if _OPERATORS[pattern] == "|" and len(found.unread) > unread_before:
            children = []  # With one way in unknown, none of the others is certain to be needed.
        return {"op": _OPERATORS[pattern] if children else "&", "c": children}
    pattern = pattern.removeprefix(f"{_ROOT} ")
    if not sentence.children:
        if pattern in _COMPLETION_STATES and sentence.activity_id:
            return {"type": "completion", "cm": sentence.activity_id, "e": _COMPLETION_STATES[pattern]}
        if pattern in _DATE_DIRECTIONS and (moment := _moment(bold)):
            return {"type": "date", "d": _DATE_DIRECTIONS[pattern], "t": moment}
        if pattern in _GROUP_TYPES and bold:
            group_id = f"named {bold}"
            found.group_names[_GROUP_TYPES[pattern], group_id] = bold
            return {"type": _GROUP_TYPES[pattern], "id": group_id}
    found.unread.append(sentence.words())
    return {"op": "&", "c": []}


def _moment(text: str) -> Moment | None:
    """Read a day such as "25 January 2027", whatever the locale of this process."""
    parts = _DAY.fullmatch(text)
    if parts is None:
        return None
    try:
        day = date(int(parts[3]), _MONTHS.split().index(parts[2]) + 1, int(parts[1]))
        return Moment(datetime(day.year, day.month, day.day, tzinfo=UTC), local_day=day)
    except ValueError:
        return None
