"""Defines a rule: an expression over unit and group codes. Its text form is in `text`."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import TypeAlias

from sequencer.curriculum.findings import InvalidInput, phrase

Rule: TypeAlias = "str | AtLeast"


@dataclass(frozen=True, slots=True)
class AtLeast:
    """A rule that holds when `count` of its `parts` do: all of them for "and", one for "or".

    Build it with `at_least`.
    """

    count: int
    parts: tuple[Rule, ...]
    depth: int = field(init=False, compare=False, repr=False)

    def __post_init__(self) -> None:
        if len(self.parts) < 2 or not 1 <= self.count <= len(self.parts):
            raise InvalidInput(
                phrase(
                    "A rule cannot ask for {count} of {other_count} parts.",
                    count=self.count,
                    other_count=len(self.parts),
                )
            )
        depth = 1 + max(0 if isinstance(part, str) else part.depth for part in self.parts)
        object.__setattr__(self, "depth", depth)

    @property
    def needs_all(self) -> bool:
        return self.count == len(self.parts)


def at_least(count: int, parts: Iterable["Rule | None"]) -> "Rule | None":
    """Return the simplest rule that asks for `count` of `parts`. None and repeats are left out.

    A count above the number of parts asks for all of them, so that dropping a part never makes a rule
    impossible. "(a and b) and c" becomes "a and b and c", and likewise for "or".
    """
    kept = list(dict.fromkeys(part for part in parts if part is not None))
    if count <= 0 or not kept:
        return None
    needs_all = count >= len(kept)
    if not needs_all and count > 1:
        return AtLeast(count, tuple(kept))
    flat: dict[Rule, None] = {}
    for part in kept:
        if isinstance(part, AtLeast):
            has_same_operator = part.needs_all if needs_all else part.count == 1
            if has_same_operator:
                flat.update(dict.fromkeys(part.parts))
                continue
        flat[part] = None
    if len(flat) == 1:
        return next(iter(flat))
    return AtLeast(len(flat) if needs_all else 1, tuple(flat))


def all_of(parts: Iterable["Rule | None"]) -> "Rule | None":
    """Return the rule that joins the parts with "and", or None if there are none."""
    listed = list(parts)
    return at_least(len(listed), listed)


def any_of(parts: Iterable["Rule | None"]) -> "Rule | None":
    """Return the rule that joins the parts with "or", or None if there are none."""
    return at_least(1, parts)


def codes_in(rule: "Rule | None") -> Iterator[str]:
    """Yield every code in the rule, from left to right."""
    if isinstance(rule, str):
        yield rule
    elif rule is not None:
        for part in rule.parts:
            yield from codes_in(part)


def certain_codes(rule: "Rule | None") -> Iterator[str]:
    """Yield the codes that are joined to the whole rule by "and" alone, so that no choice avoids them."""
    if isinstance(rule, str):
        yield rule
    elif rule is not None and rule.needs_all:
        for part in rule.parts:
            yield from certain_codes(part)


def substitute(rule: "Rule | None", replacement: Callable[[str], "Rule | None"]) -> "Rule | None":
    """Return the rule with each code replaced.

    A code that is replaced by None is dropped, and the rest holds.
    """
    if rule is None:
        return None
    if isinstance(rule, str):
        return replacement(rule)
    return at_least(rule.count, [substitute(part, replacement) for part in rule.parts])


def unmet_part(rule: "Rule | None", is_met: Callable[[str], bool]) -> "Rule | None":
    """Return what is still missing, as a rule, so that an "or" stays an "or".

    Return None if the rule holds.
    """
    if rule is None:
        return None
    if isinstance(rule, str):
        return None if is_met(rule) else rule
    rests = [unmet_part(part, is_met) for part in rule.parts]
    missing = [rest for rest in rests if rest is not None]
    count = rule.count - (len(rule.parts) - len(missing))
    if 1 < count < len(missing):
        return AtLeast(count, tuple(missing))  # Two parts that lack the same unit both still count.
    return at_least(count, missing)
