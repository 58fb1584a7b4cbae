"""Reduces the tree of a statement's needs to a rule and corequisites that ask for no more than it does.

One side of a choice may be something that no rule can hold. A waiver, or a code that the file lacks, is a way
round from outside the course: the other sides are enforced, and a student who took that way marks one of them
as known. Anything else might be met within the course, so then the choice is only recommended.
"""

from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

from sequencer.curriculum.findings import phrase
from sequencer.curriculum.rules.expression import Rule, all_of, any_of, at_least, certain_codes
from sequencer.curriculum.rules.text import format_rule

from .result import Reading
from .tokens import Token

Need: TypeAlias = "Token | Combination"


class Combination(NamedTuple):
    """A need that is met when `least` of its `parts` are."""

    least: int
    parts: tuple[Need, ...]


class Enforced(NamedTuple):
    """What is enforced of a need. It `is_outside` if it can only be met outside the course."""

    rule: "Rule | None" = None
    corequisites: tuple[str, ...] = ()
    is_outside: bool = False


def enforced(need: "Need | None", reading: Reading) -> Enforced:
    """Return what can be enforced of a need. The choices that cannot are added to `reading`."""
    if need is None:
        return Enforced()
    if isinstance(need, Token):
        return _name(need, reading)
    parts = [enforced(part, reading) for part in need.parts]
    inside = [part for part in parts if not part.is_outside]
    if not inside:
        return Enforced(is_outside=True)
    if need.least < len(parts):
        reading.has_other_ways |= len(inside) < len(parts)
        return _choice(need, inside, reading)
    corequisites = tuple(code for part in inside for code in part.corequisites)
    return Enforced(all_of(part.rule for part in inside), corequisites)


def _name(token: Token, reading: Reading) -> Enforced:
    if token.kind != "name":
        return Enforced(is_outside=token.kind in ("unknown", "waiver"))
    if not token.is_concurrent:
        return Enforced(any_of(token.codes))
    if len(token.codes) > 1:
        _recommend(token, reading)
        return Enforced()
    return Enforced(corequisites=token.codes)


def _choice(need: Combination, sides: list[Enforced], reading: Reading) -> Enforced:
    """Return what holds whichever sides are chosen."""
    if len(sides) == 1:
        return sides[0]
    rules = [side.rule for side in sides if side.rule is not None]
    # A side that comes to the same rule as another still counts.
    spare = len(sides) - len(rules) if need.least == 1 else len(sides) - len(set(rules))
    rule = at_least(need.least - spare, rules)
    needed = [{*certain_codes(side.rule), *side.corequisites} for side in sides]
    shared = set.intersection(*needed)
    corequisites = [code for side in sides for code in side.corequisites]
    is_whole = all(side.rule is not None for side in sides) and shared.issuperset(corequisites)
    is_one_unit = len(shared) == 1 and all(codes == shared for codes in needed) and rule is None
    if not is_whole and not is_one_unit:
        _recommend(need, reading)
    return Enforced(rule, tuple(code for code in corequisites if code in shared))


def _recommend(choice: Need, reading: Reading) -> None:
    """Keep a choice that cannot be enforced as advice, so that paths still put its units first."""
    names = [token for token in _tokens(choice) if token.kind == "name"]
    codes = [code for name in names for code in name.codes]
    if not codes:
        return
    reading.add("recommended", codes)
    rule = _as_rule(choice)
    reading.unread.append(format_rule(rule, str))
    if any(name.is_concurrent for name in names):
        reading.doubts.append(phrase("A choice among corequisites can only be recommended."))
    else:
        reading.doubts.append(phrase("A choice with a side that no rule can hold is only recommended."))


def _tokens(need: Need) -> Iterator[Token]:
    if isinstance(need, Token):
        yield need
    else:
        for part in need.parts:
            yield from _tokens(part)


def _as_rule(need: Need) -> "Rule | None":
    """Return the units of a need as a rule, to show in a message."""
    if isinstance(need, Token):
        return any_of(need.codes) if need.kind == "name" else None
    return at_least(need.least, map(_as_rule, need.parts))
