"""The task of placing units in terms, in whole numbers."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from .calendar import TermCalendar

# The term of each block. It is 0 for an optional block that is not taken.
Placement = list[int]
# Stands for a term that never comes, and for a limit that is not set.
NEVER = 10**15


class Block(NamedTuple):
    """Units that share a term: one unit, or several that stand side by side.

    `allowed` has a bit for each term that can take it. `needs` are nodes that hold in an earlier term,
    and `not_later` blocks that lie in the same or an earlier one. Earlier terms must give `after` credits.
    """

    codes: tuple[str, ...]
    credits: int
    allowed: int
    needs: tuple[int, ...] = ()
    not_later: tuple[int, ...] = ()
    after: int = 0
    is_optional: bool = False


class Gate(NamedTuple):
    """A rule or quota. It holds once the weights of its `parts` that hold add up to `need`."""

    need: int
    parts: Mapping[int, int]

    @property
    def unavoidable(self) -> list[int]:
        """The parts without which the others cannot make it hold."""
        spare = sum(self.parts.values()) - self.need
        return [part for part, weight in self.parts.items() if weight > spare]


class Limits(NamedTuple):
    """What each term may hold. Every list is indexed by the term's number, up to the last term.

    `balanced` lists the terms that count for the heaviest and the lightest: those that are open.
    """

    most: list[int]
    least: list[int]
    most_units: int
    least_units: list[int]
    balanced: list[int]

    @property
    def last(self) -> int:
        return len(self.most) - 1

    def between(self, lightest: int, heaviest: int) -> "Limits":
        """Return the limits, narrowed to that range of credits in each balanced term."""
        most, least = list(self.most), list(self.least)
        for term in self.balanced:
            most[term], least[term] = min(most[term], heaviest), max(least[term], lightest)
        return self._replace(most=most, least=least)


@dataclass(frozen=True)
class TermProblem:
    """Blocks to place. The nodes are the blocks and then the gates, each gate after its parts.

    Credits are counted in multiples of `step`. The gates in `roots` must hold in the end, and of two `rivals`
    at most one is taken. After the term `regular`, only the cycle tells one term from another.
    """

    calendar: TermCalendar
    blocks: Sequence[Block]
    gates: Sequence[Gate]
    step: Fraction
    caps: Sequence[int]
    least_credits: int
    regular: int
    roots: Sequence[int] = ()
    rivals: Sequence[tuple[int, int]] = ()
    pinned: frozenset[int] = field(default_factory=frozenset)

    @cached_property
    def block_of(self) -> dict[str, int]:
        return {code: number for number, block in enumerate(self.blocks) for code in block.codes}

    @cached_property
    def users(self) -> list[list[tuple[int, int]]]:
        """For each node, the nodes that it counts towards, each with its weight there."""
        users: list[list[tuple[int, int]]] = [[] for _ in (*self.blocks, *self.gates)]
        for number, block in enumerate(self.blocks):
            for need in block.needs:
                users[need].append((number, 1))
        for node, gate in enumerate(self.gates, len(self.blocks)):
            for part, weight in gate.parts.items():
                users[part].append((node, weight))
        return users

    @property
    def most_units(self) -> int:
        return self.calendar.terms.max_units or NEVER

    def gate(self, node: int) -> Gate:
        return self.gates[node - len(self.blocks)]

    def cap(self, term: int) -> int:
        return self.caps[(term - 1) % len(self.caps)]

    def limits(self, last: int, least_until: int = 0) -> Limits:
        """Return the limits of a plan that ends with `last`. Minimums hold up to the term `least_until`."""
        terms = range(last + 1)
        balanced = [term for term in terms if self.calendar.is_open(term)]
        least, least_units = [0] * len(terms), [0] * len(terms)
        for term in balanced:
            if term <= least_until:
                # A term with a small cap of its own, such as a summer, cannot be asked for more than that.
                cap = self.calendar.cap(term)
                is_short = cap is not None and cap < (self.calendar.terms.min_credits or 0)
                least[term] = 0 if is_short else self.least_credits
                least_units[term] = 0 if is_short else self.calendar.terms.min_units or 0
        return Limits([self.cap(term) for term in terms], least, self.most_units, least_units, balanced)

    def with_pin(self, number: int, term: int) -> "TermProblem":
        """Return the problem with that block held in that term."""
        blocks = list(self.blocks)
        blocks[number] = blocks[number]._replace(allowed=1 << term, is_optional=False)
        return replace(self, blocks=blocks, regular=max(self.regular, term), pinned=self.pinned | {number})

    def moments(self, placement: Placement) -> list[int]:
        """Return the term by whose end each node holds, or `NEVER`."""
        moments = [term or NEVER for term in placement]
        for gate in self.gates:
            parts = first_parts(gate, moments)
            moments.append(moments[parts[-1]] if parts else NEVER)
        return moments

    def loads(self, placement: Placement, last: int) -> tuple[list[int], list[int]]:
        """Return the credits and the number of units in each term."""
        credits, units = [0] * (last + 1), [0] * (last + 1)
        for block, term in zip(self.blocks, placement, strict=True):
            if term:
                credits[term] += block.credits
                units[term] += len(block.codes)
        return credits, units

    def is_valid(self, placement: Placement, limits: Limits) -> bool:
        """Return whether the placement keeps every rule and these limits."""
        if max(placement, default=0) > limits.last:
            return False
        credits, units = self.loads(placement, limits.last)
        earned = [0]
        for term in range(limits.last + 1):
            earned.append(earned[-1] + credits[term])
            if not limits.least[term] <= credits[term] <= limits.most[term]:
                return False
            if not limits.least_units[term] <= units[term] <= limits.most_units:
                return False
        moments = self.moments(placement)
        for block, term in zip(self.blocks, placement, strict=True):
            if not term and block.is_optional:
                continue
            if not block.allowed >> term & 1 or earned[term] < block.after:
                return False
            if any(moments[need] >= term for need in block.needs):
                return False
            if any(moments[other] > term for other in block.not_later):
                return False
        has_clash = any(placement[one] and placement[other] for one, other in self.rivals)
        return not has_clash and all(moments[root] < NEVER for root in self.roots)

    def by_code(self, placement: Placement) -> dict[str, int]:
        """Return the term of each unit that is taken."""
        return {code: placement[number] for code, number in self.block_of.items() if placement[number]}

    def placement_of(self, term_of: Mapping[str, int]) -> Placement:
        return [term_of.get(block.codes[0], 0) for block in self.blocks]


def first_parts(gate: Gate, moments: Sequence[int]) -> list[int]:
    """Return the parts by which the gate first holds, the latest last. There are none if it never does."""
    parts, lack = [], gate.need
    for part in sorted(gate.parts, key=moments.__getitem__):
        if moments[part] == NEVER:
            break
        parts.append(part)
        lack -= gate.parts[part]
        if lack <= 0:
            return parts
    return []


def deciding_block(problem: TermProblem, moments: Sequence[int], node: int) -> int:
    """Return the block with which the node comes to hold."""
    while node >= len(problem.blocks):
        node = first_parts(problem.gate(node), moments)[-1]
    return node


def first_in(terms: int, start: int) -> int:
    """Return the first term of a bit set that is not before `start`, or `NEVER`."""
    rest = terms >> start
    return start + (rest & -rest).bit_length() - 1 if rest else NEVER


def last_in(terms: int, end: int) -> int:
    """Return the last term of a bit set that is not after `end`, or 0."""
    return max(0, (terms & ((2 << max(end, 0)) - 1)).bit_length() - 1)


def terms_in(terms: int, start: int, end: int) -> Iterator[int]:
    """Yield the terms of a bit set from `start` to `end`."""
    return (term for term in range(min(start, end + 1), end + 1) if terms >> term & 1)


def ceiling(amount: int, share: int) -> int:
    return math.ceil(Fraction(amount, share))
