"""Settles the lower ranks: the heaviest term, the lightest term and the units moved from the reference."""

from collections.abc import Mapping, Sequence

from .budget import TermBudget, is_beyond_search
from .fewest import Fitted
from .local_search import LocalSearch
from .problem import NEVER, Limits, Placement
from .program import TermProgram

# In the last descent, a unit that leaves its reference term outweighs every distance.
_MOVE_COST = 1e9


def balanced(
    fitted: Fitted, budget: TermBudget, reference: Mapping[str, int], order: Sequence[str], *, is_steady: bool
) -> Placement:
    """Return the best placement in the fitted number of terms.

    `reference` has a term for some units, and `order` suggests one for all. With `is_steady`, keeping the
    reference ranks above balance.
    """
    # A greedy placement fills as few terms as it can, so it will not do for a course that counts more.
    is_counted = fitted.limits.last == fitted.windows.problem.calendar.terms.count
    if is_beyond_search(len(fitted.placement), fitted.limits.last) and not is_counted:
        budget.open_questions += 1
        return fitted.placement
    balance = _Balance(fitted, budget, reference, order)
    if is_steady:
        balance.keep_reference()
    balance.even_out()
    if not is_steady:
        balance.keep_reference()
    return balance.closest()


class _Balance:
    """Improves a placement rank by rank. What a rank reaches narrows `limits`, or sets `kept`."""

    def __init__(
        self, fitted: Fitted, budget: TermBudget, reference: Mapping[str, int], order: Sequence[str]
    ) -> None:
        self.placement, self.windows, self.limits = fitted
        self.problem, self.budget = self.windows.problem, budget
        # For each block, how many of its units stay in their reference term if it has a certain term.
        self.stays: list[dict[int, int]] = []
        for block in self.problem.blocks:
            terms = [reference[code] for code in block.codes if code in reference]
            self.stays.append({term: terms.count(term) for term in terms})
        self.kept = 0
        self.ideal = self._ideal_terms(order)

    def keep_reference(self) -> None:
        """Leave as many units as possible in their reference terms."""
        most = 0
        for stays, terms in zip(self.stays, self.windows.options, strict=True):
            most += max(stays.get(term, 0) for term in terms)
        if self._staying(self.placement) < most:
            near = LocalSearch(self.windows, self.windows.near(self.ideal), self.limits)
            self._adopt_if_steadier(near.within_limits(self.budget, self.stays))
        if self._staying(self.placement) < most:
            self.placement = self.closest()
        if self._staying(self.placement) < most:
            costs = [{term: -count for term, count in stays.items()} for stays in self.stays]
            open_questions = self.budget.open_questions
            self._adopt_if_steadier(
                self._program(self.limits).cheapest(costs, -self._staying(self.placement))
            )
            if self.budget.open_questions > open_questions:
                self._mend_reference()
        self.kept = self._staying(self.placement)

    def _mend_reference(self) -> None:
        """Start from the reference, and move only what its faults call for. It is for long paths."""
        start = self.windows.near(self.ideal)
        mended = LocalSearch(self.windows, start, self.limits).mended(self.stays)
        if mended:
            self._adopt_if_steadier(LocalSearch(self.windows, mended, self.limits).closest(self._distance))

    def even_out(self) -> None:
        """Make the heaviest term as light as possible, and then the lightest as heavy."""
        if not self.limits.balanced or self._is_settled():
            self.limits = self.limits.between(*self._extremes())
            return
        low = self.windows.least_heaviest(self.limits, self._extremes()[1])
        high = self.windows.most_lightest(self.limits.between(0, low), 0)
        # Most degrees reach both bounds, which proves the plan best at once.
        self._anneal(self.limits.between(high, low), self.windows.near(self.ideal))
        self._lighten_heaviest(low)
        self.limits = self.limits.between(0, self._extremes()[1])
        self._fill_lightest()
        self.limits = self.limits.between(*self._extremes())

    def closest(self) -> Placement:
        """Return the placement, moved as near to the reference and the order as its limits allow."""
        return LocalSearch(self.windows, self.placement, self.limits).closest(self._distance)

    def _distance(self, number: int, term: int) -> float:
        return (term - self.ideal[number]) ** 2 - _MOVE_COST * self.stays[number].get(term, 0)

    def _lighten_heaviest(self, low: int) -> None:
        failed = low - 1
        while (heaviest := self._extremes()[1]) > failed + 1:
            middle = (failed + heaviest) // 2
            if not self._anneal(self.limits.between(0, middle), self.placement):
                failed = middle
        if heaviest > low:
            program = self._program(self.limits.between(0, heaviest - 1))
            self.placement = program.lightest_heaviest(low, heaviest - 1) or self.placement

    def _fill_lightest(self) -> None:
        high = self.windows.most_lightest(self.limits, self._extremes()[0])
        failed = high + 1
        while (lightest := self._extremes()[0]) < failed - 1:
            middle = (lightest + failed + 1) // 2
            if not self._anneal(self.limits.between(middle, NEVER), self.placement):
                failed = middle
        if lightest < high:
            program = self._program(self.limits.between(lightest + 1, NEVER))
            self.placement = program.heaviest_lightest(lightest + 1, high) or self.placement

    def _anneal(self, limits: Limits, start: Placement) -> bool:
        """Look for a placement within these limits, and adopt it. Return whether there was one."""
        if self.kept or not self.windows.can_hold(limits):  # Annealing would not keep the reference.
            return False
        found = LocalSearch(self.windows, start, limits).within_limits(self.budget)
        self.placement = found or self.placement
        return found is not None

    def _program(self, limits: Limits) -> TermProgram:
        program = TermProgram(self.windows, limits, self.budget)
        return program.keeping(self.stays, self.kept) if self.kept else program

    def _is_settled(self) -> bool:
        """Return whether every unit has to stay in its reference term."""
        return self.kept == len(self.problem.block_of)

    def _adopt_if_steadier(self, other: Placement | None) -> None:
        if (
            other
            and self._staying(other) > self._staying(self.placement)
            and self.problem.is_valid(other, self.limits)
        ):
            self.placement = other

    def _staying(self, placement: Placement) -> int:
        return sum(stays.get(term, 0) for stays, term in zip(self.stays, placement, strict=True))

    def _extremes(self) -> tuple[int, int]:
        """Return the credits of the lightest and of the heaviest term."""
        credits, _ = self.problem.loads(self.placement, self.limits.last)
        loads = [credits[term] for term in self.limits.balanced]
        return min(loads, default=0), max(loads, default=0)

    def _ideal_terms(self, order: Sequence[str]) -> list[float]:
        """Return each block's reference term, or else where it falls if the order is cut into equal terms."""
        blocks = self.problem.blocks
        terms = self.limits.balanced or [self.limits.last]
        has_credits = any(block.credits for block in blocks)
        weights = [block.credits if has_credits else len(block.codes) for block in blocks]
        total, passed = sum(weights), 0
        ideal = [0.0] * len(blocks)
        for number in dict.fromkeys(self.problem.block_of[code] for code in order):
            share = len(terms) * (passed + weights[number] / 2) / total
            place = min(int(share), len(terms) - 1)
            ideal[number] = min(self.stays[number], default=terms[place] + 0.98 * (share - place - 0.5))
            passed += weights[number]
        return ideal
