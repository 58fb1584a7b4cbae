"""Reads Moodle's tree of access restrictions: what must be done first, when, and by which students."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NoReturn

from sequencer.curriculum.findings import phrase
from sequencer.curriculum.limits import MAX_RULE_DEPTH, MAX_RULE_REFERENCES
from sequencer.curriculum.rules.expression import Rule, all_of, any_of, substitute
from sequencer.formats.lms.outline import Item, LmsPart, Moment, Unenforced, earliest, latest, number_in
from sequencer.formats.untrusted.import_log import quoted
from sequencer.formats.untrusted.size_limits import MAX_RULE_LENGTH, check_count, refuse_past_limit

from .activities import pass_mark_of
from .facts import MoodleCourse

_PREVIOUS = "-1"
_INCOMPLETE, _COMPLETE, _PASSED, _FAILED = "0123"
_STATES = {_INCOMPLETE: "incomplete", _COMPLETE: "complete", _PASSED: "passed", _FAILED: "failed"}
# Conditions on who a student is. The first is Moodle's own, and the others are common plug-ins.
_AUDIENCES = ("profile", "cohort", "role", "language", "user", "enrolmentmethod")


@dataclass(frozen=True)
class Access:
    """Who gets an activity or section, and after what.

    `is_for_some` is true if a student may finish the course without ever getting it. `after_failing` has the
    codes of the items whose failure gives access.
    """

    rule: "Rule | None" = None
    is_for_some: bool = False
    after_failing: tuple[str, ...] = ()


def all_access(parts: list[Access]) -> Access:
    """Return the access of a student who must meet all these conditions.

    Moodle counts a failed activity as complete. Here it is not done, so its remedy cannot require it.
    """
    rule = all_of(part.rule for part in parts)
    failed = _failed(parts)
    if failed:
        not_done = set(failed)
        rule = substitute(rule, lambda code: None if code in not_done else code)
    return Access(rule, any(part.is_for_some for part in parts), failed)


def _any_access(parts: list[Access]) -> Access:
    """Return the access of a student who must meet one of these conditions.

    Where one way is open to everyone, the failures that also give access are of no account.
    """
    rule = any_of(part.rule for part in parts)
    if parts and all(part.is_for_some for part in parts):
        return Access(rule, is_for_some=True, after_failing=_failed(parts))
    return Access(rule)


def _failed(parts: list[Access]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(code for part in parts for code in part.after_failing))


def _refuse_depth() -> NoReturn:
    refuse_past_limit(
        phrase(
            "A restriction is nested too deeply. A rule may be nested at most {max_rule_depth} deep.",
            max_rule_depth=MAX_RULE_DEPTH,
        )
    )


def tree_in(text: str) -> Any:
    """Return the tree of conditions that Moodle stores as JSON, or None. Broken JSON is returned as text."""
    if len(text) > MAX_RULE_LENGTH:
        refuse_past_limit(
            phrase(
                "A rule has {count:,} characters. The limit is {max_rule_length:,}.",
                count=len(text),
                max_rule_length=MAX_RULE_LENGTH,
            )
        )
    try:
        return json.loads(text or "null")
    except RecursionError:
        _refuse_depth()
    except ValueError:
        return text


class ConditionReader:
    """Reads the restrictions of one course. `items` are its activities, by Moodle's id.

    `previous` is the id that "the previous activity" now means, and `named` gathers the codes of the items
    that a completion condition mentions. An item whose passing or failing matters gets its pass mark.
    """

    def __init__(self, course: MoodleCourse, items: Mapping[str, Item]) -> None:
        self.items = items
        self.group_names = course.group_names
        self.source = "course" if course.is_live else "backup"
        self.activities = {
            activity.id: activity for section in course.sections for activity in section.activities
        }
        self.grade_items = {
            column.id: (activity.id, column)
            for activity in self.activities.values()
            for column in activity.grade_items
        }
        self.previous = ""
        self.named: set[str] = set()
        self.count = 0

    def read(self, tree: Any, owner: LmsPart) -> Access:
        """Return the access that a tree gives. Add its dates, and what it cannot hold, to `owner`."""
        if tree is None:
            return Access()
        return self._node(tree, owner, 0, is_negated=False, is_certain=True)

    def _node(self, node: Any, owner: LmsPart, depth: int, *, is_negated: bool, is_certain: bool) -> Access:
        """Read one node of the tree. `is_certain` is false below a choice, where it need not hold."""
        self.count += 1
        check_count(self.count, 2 * MAX_RULE_REFERENCES, "conditions")
        node = node if isinstance(node, dict) else {}
        kind, operator, children = node.get("type"), node.get("op", "&"), node.get("c")
        if kind == "completion":
            return self._completion(node, owner, is_negated)
        if kind == "grade":
            return self._grade(node, owner, is_negated)
        if kind in ("group", "grouping"):
            return self._group(node, owner, is_negated)
        if kind == "date":
            _add_date(node, owner, is_negated, is_certain)
            return Access()
        if isinstance(kind, str):
            subject = "the student's profile" if kind == "profile" else quoted(kind)
            _note(owner, f"a condition on {subject}")
            return Access(is_for_some=kind in _AUDIENCES)
        if operator not in ("&", "|", "!&", "!|") or not isinstance(children, list):
            _note(owner, "a condition that cannot be read")
            return Access()

        if depth >= MAX_RULE_DEPTH:
            _refuse_depth()
        if operator.startswith("!"):
            is_negated = not is_negated
        needs_all = operator.endswith("&") != is_negated  # "Not all" is "one is not".
        is_certain = is_certain and (needs_all or len(children) == 1)
        parts = [
            self._node(child, owner, depth + 1, is_negated=is_negated, is_certain=is_certain)
            for child in children
        ]
        return all_access(parts) if needs_all else _any_access(parts)

    def _completion(self, node: dict[str, Any], owner: LmsPart, is_negated: bool) -> Access:
        source, state = _as_text(node.get("cm")), _as_text(node.get("e", 1))
        activity_id = self.previous if source == _PREVIOUS else source
        item = self.items.get(activity_id)
        if item is None:
            what = "the previous activity" if source == _PREVIOUS else f"activity {quoted(source)}"
            _note(owner, f"completion of {what}, which is not in the {self.source}")
            return Access()
        self.named.add(item.code)
        if is_negated and state in (_INCOMPLETE, _COMPLETE):
            is_negated = False
            state = _COMPLETE if state == _INCOMPLETE else _INCOMPLETE
        if is_negated or state not in (_COMPLETE, _PASSED, _FAILED):
            must = "must not" if is_negated else "must"
            _note(owner, f"{quoted(item.title)} {must} be {_STATES.get(state, 'in some state')}")
            return Access()
        if state == _COMPLETE:
            return Access(item.code)

        item.pass_mark = pass_mark_of(self.activities[activity_id])
        if state == _FAILED:
            return Access(is_for_some=True, after_failing=(item.code,))
        if item.pass_mark is None:
            _note(owner, f"{quoted(item.title)} must be passed, but its pass mark is unknown")
        return Access(item.code)

    def _grade(self, node: dict[str, Any], owner: LmsPart, is_negated: bool) -> Access:
        """Read a condition that a grade, as a percentage, is at least `min` and below `max`."""
        lowest, below = number_in(_as_text(node.get("min"))), number_in(_as_text(node.get("max")))
        if is_negated and (lowest is None) != (below is None):
            lowest, below, is_negated = below, lowest, False
        activity_id, column = self.grade_items.get(_as_text(node.get("id")), ("", None))
        item = self.items.get(activity_id)
        pass_mark = column.pass_mark if column else None

        if item and not is_negated:
            if not lowest and below is None:
                return Access(item.code)
            if pass_mark and below is None and lowest and lowest < pass_mark + 0.01:
                item.pass_mark = item.pass_mark or pass_mark
                return Access(item.code)
            if pass_mark and not lowest and below and abs(below - pass_mark) < 1:
                item.pass_mark = item.pass_mark or pass_mark
                return Access(is_for_some=True, after_failing=(item.code,))

        words = ["not a grade" if is_negated else "a grade"]
        if lowest:
            words.append(f"of at least {lowest:g}%")
        if below is not None:
            words.append(f"and below {below:g}%" if lowest else f"below {below:g}%")
        words.append(f"in {quoted(item.title)}" if item else "in the gradebook")
        _note(owner, " ".join(words))
        if item is None or is_negated:
            return Access(is_for_some=bool(lowest) or below is not None)
        # A whole section behind a grade, where no lower grade passes, is a gate for everyone.
        is_gate = not isinstance(owner, Item) and pass_mark is None and below is None
        return Access(item.code, is_for_some=not is_gate)

    def _group(self, node: dict[str, Any], owner: LmsPart, is_negated: bool) -> Access:
        kind, group_id = node["type"], _as_text(node.get("id"))
        name = self.group_names.get((kind, group_id))
        which = f"the {kind} {quoted(name)}" if name else f"a {kind}"
        _note(owner, f"only for students {'outside' if is_negated else 'in'} {which}")
        is_any_group = kind == "group" and group_id in ("", "0")  # Every student is meant to have one.
        return Access(is_for_some=is_negated or not is_any_group)


def _note(owner: LmsPart, words: str, moment: Moment | None = None) -> None:
    owner.unenforced.append(Unenforced(words, moment))


def _as_text(value: object) -> str:
    """Return a JSON number or string as text, and any other value as ""."""
    return str(value) if isinstance(value, int | float | str) else ""


def _add_date(node: dict[str, Any], owner: LmsPart, is_negated: bool, is_certain: bool) -> None:
    """Add a date condition to `owner`, as its opening or closing if it is certain to apply.

    Its time is in seconds, or is already a `Moment` if it was read from words.
    """
    is_start = (node.get("d") == ">=") != is_negated
    moment = node.get("t")
    if not isinstance(moment, Moment):
        try:
            moment = Moment.from_seconds(_as_text(moment), is_end=not is_start)
        except ValueError:
            _note(owner, "a date that cannot be read")
            return
    if not is_certain:
        _note(owner, f"as one of several choices, access {'from' if is_start else 'until'}", moment)
    elif is_start:
        owner.opens = latest(owner.opens, moment)
    else:
        owner.closes = earliest(owner.closes, moment)
        _note(owner, "access ends on", moment)
