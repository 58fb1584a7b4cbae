"""Chooses among electives and the sides of rules, so that the units fit into a given number of terms."""

from collections.abc import Mapping, Sequence

from .budget import TermBudget
from .fewest import terms_for_the_load
from .problem import NEVER, Limits, Placement, TermProblem, ceiling
from .program import TermProgram
from .simulation import earliest_placement
from .windows import Windows

# A catalogue with more places than this is narrowed to its cheapest electives.
_MANY_PLACES = 1_200


class ElectiveChoice:
    """Finds sets of units for a problem with optional blocks. `prices` has what taking each block costs.

    `soonest` is a term before which no choice can finish. It is `NEVER` if none can at all.
    """

    def __init__(self, problem: TermProblem, prices: Sequence[int], budget: TermBudget) -> None:
        self.problem, self.prices, self.budget = problem, prices, budget
        self.earliest = earliest_placement(problem)
        self.moments = problem.moments(self.earliest)
        self.fixed = [number for number, block in enumerate(problem.blocks) if not block.is_optional]
        self.soonest = max((self.moments[node] for node in (*self.fixed, *problem.roots)), default=0)
        if self.soonest < NEVER:
            self.soonest = max(self.soonest, terms_for_the_load(problem, *self._least_load()))

    def exact(self, last: int, *, with_minimums: bool) -> dict[str, int] | None:
        """Return the terms of the cheapest units that finish by the term `last`, or None."""
        windows = Windows(self.problem, self.earliest, last)
        limits = self.problem.limits(last, last if with_minimums else 0)
        if not windows.can_hold(limits):
            return None
        is_narrowed = windows.size > _MANY_PLACES
        if is_narrowed:
            self._narrow(windows, last)
        costs = [
            dict.fromkeys(terms, price) for terms, price in zip(windows.options, self.prices, strict=True)
        ]
        placement = TermProgram(windows, limits, self.budget).cheapest(costs)
        if placement is None and is_narrowed:
            self.budget.open_questions += 1
        return self.problem.by_code(self._without_spare_blocks(placement, limits)) if placement else None

    def steadiest(self, last: int, reference: Mapping[str, int]) -> dict[str, int] | None:
        """Return terms with the fewest units moved from the reference, and then the cheapest others."""
        windows = Windows(self.problem, self.earliest, last)
        move = 1 + sum(self.prices)
        costs = []
        for block, terms, price in zip(self.problem.blocks, windows.options, self.prices, strict=True):
            usual = [reference[code] for code in block.codes if code in reference]
            costs.append({term: price + move * (len(usual) - usual.count(term)) for term in terms})
        placement = TermProgram(windows, self.problem.limits(last), self.budget).cheapest(costs)
        return self.problem.by_code(placement) if placement else None

    def greedy(self, last: int) -> set[str] | None:
        """Return cheap units that the rules let finish by the term `last`, though the caps may not.

        Return None if exclusions stand in the way.
        """
        taken: set[int] = set()
        if not self._take([*self.fixed, *self.problem.roots], taken, last):
            return None
        blocks = self.problem.blocks
        spare = sorted(range(len(blocks)), key=lambda number: (self.prices[number], self.moments[number]))
        waiting = [number for number in range(len(blocks)) if blocks[number].after]
        for number in sorted(waiting, key=self.moments.__getitem__, reverse=True):
            if number in taken:
                self._earn_credits_for(number, taken, spare, last)
        return {code for number in taken if number < len(blocks) for code in blocks[number].codes}

    def _earn_credits_for(self, number: int, taken: set[int], spare: Sequence[int], last: int) -> None:
        """Take further blocks, until those that can come before this one give enough credits."""
        blocks, moments = self.problem.blocks, self.moments
        sooner = [other for other in spare if moments[other] < moments[number] and blocks[other].credits]
        for other in sooner:
            if sum(blocks[earlier].credits for earlier in taken.intersection(sooner)) >= blocks[number].after:
                return
            trial = set(taken)
            if self._take([other], trial, last):
                taken.update(trial)

    def _take(self, nodes: list[int], taken: set[int], last: int) -> bool:
        """Add the nodes to `taken`, with all that they need. Return False if that takes two rivals."""
        problem, count = self.problem, len(self.problem.blocks)
        pending = list(nodes)
        while pending:
            pending.sort(reverse=True)  # Blocks first, so that gates find them taken.
            node = pending.pop()
            if node in taken:
                continue
            taken.add(node)
            if node < count:
                pending += [*problem.blocks[node].needs, *problem.blocks[node].not_later]
                continue
            # A rule takes no part later than its own earliest term, so no loop can form.
            is_only_a_root = node in problem.roots and not problem.users[node]
            deadline = last if is_only_a_root else self.moments[node]
            pending += self._cheapest_parts(node, taken, deadline)
        return not any(one in taken and other in taken for one, other in problem.rivals)

    def _cheapest_parts(self, node: int, taken: set[int], deadline: int) -> list[int]:
        gate = self.problem.gate(node)
        barred = {
            rival for pair in self.problem.rivals if not taken.isdisjoint(pair) for rival in pair
        } - taken

        def rank(part: int) -> tuple[bool, bool, int, int]:
            price = self.prices[part] if part < len(self.prices) else 0
            return part in barred, part not in taken, price, self.moments[part]

        parts, lack = [], gate.need
        for part in sorted((part for part in gate.parts if self.moments[part] <= deadline), key=rank):
            if lack > 0:
                parts.append(part)
                lack -= gate.parts[part]
        return parts

    def _narrow(self, windows: Windows, last: int) -> None:
        """Close the windows of the dearest optional blocks, so that the program stays small."""
        wanted = self.greedy(last) or set()
        blocks = self.problem.blocks

        def rank(number: int) -> tuple[bool, int, int]:
            return blocks[number].codes[0] not in wanted, self.prices[number], self.moments[number]

        size = 0
        for number in sorted(range(len(blocks)), key=rank):
            size += len(windows.options[number])
            if size > _MANY_PLACES and blocks[number].is_optional and rank(number)[0]:
                windows.options[number] = []

    def _without_spare_blocks(self, placement: Placement, limits: Limits) -> Placement:
        """Leave out each block that nothing needs. A search that its budget ended may have kept some."""
        taken = [number for number, term in enumerate(placement) if term and number not in self.fixed]
        for number in sorted(taken, key=lambda number: (-placement[number], -self.prices[number])):
            trial = [*placement[:number], 0, *placement[number + 1 :]]
            if self.problem.is_valid(trial, limits):
                placement = trial
        return placement

    def _least_load(self) -> tuple[int, int]:
        """Return the fewest credits and units that the quotas add to the blocks that are not optional."""
        blocks = self.problem.blocks
        counted: set[int] = set()
        credits = units = 0
        for gate in map(self.problem.gate, self.problem.roots):
            free = {part: weight for part, weight in gate.parts.items() if blocks[part].is_optional}
            lack = gate.need - sum(gate.parts.values()) + sum(free.values())
            if lack > 0 and free and counted.isdisjoint(free):
                counted.update(free)
                credits += min(ceiling(lack * blocks[part].credits, weight) for part, weight in free.items())
                units += ceiling(lack, max(free.values()))
        return credits, units


def some_placement(choice: ElectiveChoice, *, is_strict: bool) -> dict[str, int] | None:
    """Return the terms of any units that meet the rules, or None if none were found."""
    problem = choice.problem
    if choice.soonest == NEVER:
        return None
    count = problem.calendar.terms.count
    if is_strict and count:
        return choice.exact(count, with_minimums=True) if choice.soonest <= count else None
    first = max(choice.soonest, count or 0)
    for more in (0, 1, 2, 3, 4, 8, 16):
        if found := choice.exact(first + more, with_minimums=is_strict):
            return found
    return None
