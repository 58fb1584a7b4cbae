"""Finds the exclusions that leave no way to finish a course, or to reach one of its units."""

from collections.abc import Iterator, Sequence
from itertools import islice

from ..choice.budget import SolverBudget
from ..choice.presolve import Demand, presolved
from ..choice.rule_graph import ResidualGraph, RuleGraph
from ..choice.simulation import earliest_parts, simulate
from ..choice.ways import Undecided, fewest, find_way
from ..course import Curriculum
from ..findings import Finding, joined, phrase
from ..limits import MAX_FINDINGS
from .naming import listed, named

Pair = tuple[int, int]

# Each question traverses the course, and is counted as so much of the solver's work for each node.
_WORK_A_NODE = 20
_PAIRS_SPELT_OUT = 6


def exclusion_findings(curriculum: Curriculum) -> list[Finding]:
    """Return the errors and warnings that exclusions cause, in a course that has no other error."""
    if not curriculum.exclusions:
        return []
    check = _ExclusionCheck(curriculum)
    errors = list(islice(check.unfinishable(), MAX_FINDINGS))
    return errors or [*islice(check.unreachable_units(), MAX_FINDINGS), *check.shut_out_units()]


class _ExclusionCheck:
    """Asks which sets of units a new learner can take, all on one budget."""

    def __init__(self, curriculum: Curriculum) -> None:
        self.curriculum, self.graph = curriculum, RuleGraph(curriculum)
        self.codes = {node: code for code, node in self.graph.node.items()}
        self.roots = [*self.graph.required, *self.graph.quotas]
        self.pairs = [
            (unit, rival) for unit, rivals in self.graph.rivals.items() for rival in rivals if unit < rival
        ]
        self.budget = SolverBudget()

    def _residual(self, pairs: Sequence[Pair]) -> ResidualGraph:
        """Return a new learner's graph in which only these pairs exclude each other."""
        rivals: dict[int, list[int]] = {}
        for unit, rival in pairs:
            rivals.setdefault(unit, []).append(rival)
            rivals.setdefault(rival, []).append(unit)
        self.budget.left -= _WORK_A_NODE * len(self.graph.parts) + len(pairs)
        return ResidualGraph(self.graph, (), self.budget, rivals)

    def _is_impossible(self, roots: Sequence[int], pairs: Sequence[Pair]) -> bool:
        """Return whether these exclusions are shown to leave no way to the roots."""
        try:
            return not self.budget.is_spent and find_way(self._residual(pairs), roots) is None
        except Undecided:
            return False

    def _culprits(self, roots: Sequence[int], pairs: Sequence[Pair]) -> list[Pair]:
        """Return as few of the pairs as the budget finds that still leave no way to the roots."""
        return fewest(pairs, lambda fewer: self._is_impossible(roots, fewer))

    def unfinishable(self) -> Iterator[Finding]:
        """Yield an error for each set of exclusions that, on its own, leaves no way to finish the course."""
        pairs = self.pairs
        try:
            is_impossible = find_way(self._residual(pairs), self.roots) is None
        except Undecided:
            lead = phrase("The exclusions are too tangled to tell whether the course can be finished")
            yield self._error(lead, (), pairs, phrase("Remove some of them, or ask for less."))
            return
        while is_impossible:
            yield self._unfinishable_error(culprits := self._culprits(self.roots, pairs))
            pairs = sorted(set(pairs) - set(culprits))
            is_impossible = self._is_impossible(self.roots, pairs)

    def _unfinishable_error(self, culprits: list[Pair]) -> Finding:
        roots = fewest(self.roots, lambda fewer: self._is_impossible(fewer, culprits))
        codes = [self.codes[root] for root in roots]
        lead = phrase(
            "The course cannot be finished. It asks for {units}, "
            "and every way there takes units that exclude each other",
            units=listed(self.curriculum, codes),
        )
        return self._error(
            lead, codes, culprits, phrase("Remove an exclusion, or let students do without one side.")
        )

    def unreachable_units(self) -> Iterator[Finding]:
        """Yield an error for each unit whose own needs exclude it, or each other, whichever way they are met.

        The units that only wait behind such a unit are not told.
        """
        residual = self._residual(self.pairs)
        moments = simulate(residual, residual.reachable)
        # For each node, bit sets of the units on its first way, and of those that they exclude.
        taken: dict[int, int] = {}
        barred: dict[int, int] = {}
        bundles: dict[int, list[int]] = {}
        for unit in range(self.graph.unit_count):
            bundles.setdefault(self.graph.bundle[unit], []).append(unit)
        cleared: set[int] = set()
        lost = 0
        for node in moments:
            is_unit = node < self.graph.unit_count
            taken[node] = barred[node] = 0
            for member in bundles[self.graph.bundle[node]] if is_unit else [node]:
                if is_unit:
                    taken[node] |= 1 << member
                    barred[node] |= sum(1 << rival for rival in self.graph.rivals.get(member, ()))
                for part in (*earliest_parts(residual, member, moments), *residual.open_corequisites(member)):
                    taken[node] |= taken.get(part, 0)
                    barred[node] |= barred.get(part, 0)
            is_in_doubt = taken[node] & barred[node] and not taken[node] & lost and node not in cleared
            if not (is_unit and is_in_doubt) or self.budget.is_spent:
                continue
            try:
                way = find_way(self._residual(self.pairs), [node])
            except Undecided:
                continue
            if way is None:
                lost |= 1 << node
                yield self._unreachable_error(node)
            else:
                cleared |= way

    def _unreachable_error(self, unit: int) -> Finding:
        code = self.codes[unit]
        lead = phrase(
            "{unit} can never be taken. Every way to it takes units that exclude each other",
            unit=named(self.curriculum, code),
        )
        fix = phrase("Remove an exclusion, or change what it needs.")
        return self._error(lead, [code], self._culprits([unit], self.pairs), fix)

    def shut_out_units(self) -> Iterator[Finding]:
        """Warn once of the units that are excluded by one that every whole path holds."""
        presolve = presolved(self._residual(self.pairs), Demand(tuple(self.roots)))
        forced = presolve.units if presolve else set()
        pairs = [pair for pair in self.pairs if not forced.isdisjoint(pair)]
        codes = [self.codes[unit] for unit in sorted({unit for pair in pairs for unit in pair} - forced)]
        if codes:
            message = phrase(
                "A student who takes {codes} cannot finish the course, which needs the other side "
                "of an exclusion: {pairs}.",
                codes=listed(self.curriculum, codes),
                pairs=self._words(pairs),
            )
            fix = phrase(
                "If either unit will do, put both in an optional group, and let students choose one."
            )
            yield Finding("warning", message, tuple(codes), "excluded_by_required", fix)

    def _words(self, pairs: Sequence[Pair]) -> str:
        """Return "a excludes b; c excludes d", with the unit that lists the other first."""
        clauses = []
        for pair in pairs[:_PAIRS_SPELT_OUT]:
            owner, other = (self.curriculum.units[unit] for unit in pair)
            if other.code not in owner.excludes:
                owner, other = other, owner
            clauses.append(
                phrase(
                    "{unit} excludes {other}",
                    unit=named(self.curriculum, owner.code),
                    other=named(self.curriculum, other.code),
                )
            )
        if len(pairs) > len(clauses):
            clauses.append(phrase("and {count:,} more", count=len(pairs) - len(clauses)))
        return joined("; ", clauses)

    def _error(self, lead: str, codes: Sequence[str], pairs: Sequence[Pair], fix: str) -> Finding:
        involved = [*(self.codes[unit] for pair in pairs for unit in pair), *codes]
        message = phrase("{cause}: {exclusions}.", cause=lead, exclusions=self._words(pairs))
        return Finding("error", message, tuple(dict.fromkeys(involved)), "exclusion_clash", fix)
