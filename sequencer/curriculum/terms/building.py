"""Builds the term problem for some of a course's units, from what is left of its rules for one learner."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction

from ..choice.rule_graph import ResidualGraph
from ..choice.simulation import reach
from ..course import Curriculum
from ..limits import MAX_TERMS
from ..rules.quotas import as_fraction
from .calendar import TermCalendar
from .problem import NEVER, Block, Gate, TermProblem

# No plan reaches past this term.
_LAST_TERM = 20_000
# Finer credits than these would be lost in the solver's tolerances, so they are rounded to thousandths.
_MAX_SCALE = 100_000
# An "and" of at most so many parts is spelt out for each unit that needs it.
_FEW_PARTS = 30


@dataclass(frozen=True)
class TermRules:
    """All that decides where one learner's units may lie. Units are nodes of the `residual` graph.

    `floors` has the first term that a failed or dropped unit may have. Each pair in `before` lies in two
    terms in that order, and each in `not_later` may share one.
    """

    curriculum: Curriculum
    residual: ResidualGraph
    calendar: TermCalendar
    floors: Mapping[int, int] = field(default_factory=dict)
    before: Collection[tuple[int, int]] = ()
    not_later: Collection[tuple[int, int]] = ()

    @property
    def earned(self) -> Fraction:
        """The credits of the units that are done."""
        return sum(
            (as_fraction(self.curriculum.units[unit].credits) for unit in self.residual.done), Fraction()
        )

    def problem(self, units: Collection[int]) -> TermProblem:
        """Return the problem of placing exactly these units."""
        return _Builder(self, set(units), set()).problem(())

    def problem_with_choices(
        self, units: Collection[int], roots: Collection[int], barred: Collection[int]
    ) -> TermProblem:
        """Return the problem of placing these units, and any others with which the gates in `roots` hold.

        Where a unit waits for credits, every unit that gives some may help.
        """
        residual, unit_count = self.residual, self.residual.graph.unit_count

        def certain(node: int) -> list[int]:
            return [*residual.unavoidable(node, residual.open_parts(node)), *residual.open_corequisites(node)]

        fixed = {node for node in reach([*units, *roots], certain) if node < unit_count}
        free = residual.reachable.difference(barred, fixed, residual.rivals_of(frozenset(fixed)))

        def possible(node: int) -> list[int]:
            parts = (*residual.open_parts(node), *residual.open_corequisites(node))
            return [part for part in parts if part >= unit_count or part in free or part in fixed]

        optional = free.intersection(reach([*fixed, *roots], possible))
        earned = self.earned
        if any(self.curriculum.units[unit].after_credits > earned for unit in fixed | optional):
            optional = free
        return _Builder(self, fixed, set(optional)).problem(roots)


class _Builder:
    """Numbers the blocks and gates, and converts credits to whole numbers."""

    def __init__(self, rules: TermRules, fixed: set[int], optional: set[int]) -> None:
        self.rules, self.fixed = rules, fixed
        self.units, self.calendar = rules.curriculum.units, rules.calendar
        self.residual, self.graph = rules.residual, rules.residual.graph
        bundles: dict[int, list[int]] = defaultdict(list)
        for unit in sorted(fixed | optional):
            bundles[self.graph.bundle[unit]].append(unit)
        self.members = list(bundles.values())
        self.node = {unit: number for number, members in enumerate(self.members) for unit in members}

        amounts = {self.units[unit].credits for unit in self.node}
        exact = {amount: as_fraction(amount) for amount in amounts}
        scale = math.lcm(*(amount.denominator for amount in exact.values()))
        if scale > _MAX_SCALE:
            scale = 1000
        whole = {amount: round(exact[amount] * scale) for amount in amounts}
        divisor = math.gcd(*whole.values()) or 1
        self.step = Fraction(divisor, scale)
        self.steps = {amount: whole[amount] // divisor for amount in amounts}
        self.earned = rules.earned

        calendar = self.calendar
        self.caps = [self._cap(calendar.cap(term)) for term in range(1, calendar.period + 1)]
        self.regular = max(
            calendar.current + 1, calendar.terms.count or 0, *calendar.off, *rules.floors.values()
        )
        # Each block can wait a whole cycle, also after the latest pin.
        horizon = min(_LAST_TERM, self.regular + MAX_TERMS + calendar.period * (len(self.members) + 1))
        self.open_terms = [0] * calendar.period
        for term in filter(calendar.is_open, range(1, horizon + 1)):
            self.open_terms[(term - 1) % calendar.period] |= 1 << term

    def problem(self, roots: Iterable[int]) -> TermProblem:
        open_roots = [root for root in roots if root not in self.residual.met]
        needs = {unit: self._needs(unit) for unit in self.node}
        gates = self._gates([*open_roots, *(need for parts in needs.values() for need in parts)])
        not_later = {unit: list(self.residual.open_corequisites(unit)) for unit in needs}
        for links, pairs in ((needs, self.rules.before), (not_later, self.rules.not_later)):
            for earlier, later in pairs:
                if earlier in self.fixed and later in self.fixed:
                    links[later].append(earlier)
        blocks = []
        for members in self.members:
            earlier_nodes = [node for unit in members for node in needs[unit]]
            blocks.append(
                self._block(members, earlier_nodes, [node for unit in members for node in not_later[unit]])
            )
        rivals = set()
        for unit in needs:
            for rival in self.residual.rivals.get(unit, ()):
                if rival in needs and unit < rival:
                    rivals.add((self.node[unit], self.node[rival]))
        least = math.ceil(as_fraction(self.calendar.terms.min_credits or 0) / self.step)
        root_nodes = [self.node[root] for root in open_roots]
        return TermProblem(
            self.calendar,
            blocks,
            gates,
            self.step,
            self.caps,
            least,
            self.regular,
            root_nodes,
            sorted(rivals),
        )

    def _cap(self, credits: float | None) -> int:
        return NEVER if credits is None else math.floor(as_fraction(credits) / self.step)

    def _needs(self, unit: int) -> list[int]:
        """Return the nodes that must hold before the unit. A short "and" is replaced by its parts."""
        needs: list[int] = []
        for part in self.residual.open_parts(unit):
            inner = self.residual.open_parts(part) if part >= self.graph.unit_count else {}
            if 0 < len(inner) <= _FEW_PARTS and len(self.residual.unavoidable(part, inner)) == len(inner):
                needs += inner
            else:
                needs.append(part)
        return needs

    def _gates(self, wanted: Iterable[int]) -> list[Gate]:
        """Number the gates that these nodes lead to, and return them without the units that are not here."""
        unit_count = self.graph.unit_count

        def inner_gates(gate: int) -> list[int]:
            return [part for part in self.residual.open_parts(gate) if part >= unit_count]

        gates: list[Gate] = []
        for gate in sorted(reach((node for node in wanted if node >= unit_count), inner_gates)):
            parts: dict[int, int] = defaultdict(int)
            for part, weight in self.residual.open_parts(gate).items():
                if part in self.node:
                    parts[self.node[part]] += weight
            self.node[gate] = len(self.members) + len(gates)
            gates.append(Gate(self.residual.lacks[gate], dict(parts)))
        return gates

    def _block(self, members: list[int], needs: list[int], not_later: list[int]) -> Block:
        units = [self.units[unit] for unit in members]
        credits = sum(self.steps[unit.credits] for unit in units)
        allowed = 0
        for place, terms in enumerate(self.open_terms):
            if credits <= self.caps[place] and all(self.calendar.offers(unit, place + 1) for unit in units):
                allowed |= terms
        floor = max(self.rules.floors.get(unit, 0) for unit in members)
        lacks_a_unit = not all(node in self.node for node in (*needs, *not_later))
        if lacks_a_unit or len(units) > (self.calendar.terms.max_units or NEVER):
            allowed = 0
        after = max(unit.after_credits for unit in units)
        return Block(
            codes=tuple(unit.code for unit in units),
            credits=credits,
            allowed=allowed >> floor << floor,
            needs=tuple(dict.fromkeys(self.node[node] for node in needs if node in self.node)),
            not_later=tuple(
                dict.fromkeys(
                    self.node[node] for node in not_later if node in self.node and node not in members
                )
            ),
            after=max(0, math.ceil((as_fraction(after) - self.earned) / self.step)) if after else 0,
            is_optional=self.fixed.isdisjoint(members),
        )
