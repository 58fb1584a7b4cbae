"""Works out the terms that chains and offerings leave to each block, and the bounds that follow from them."""

from collections.abc import Sequence
from functools import cached_property
from graphlib import TopologicalSorter

import numpy as np
from numpy.typing import NDArray

from ..choice.simulation import reach
from .problem import NEVER, Limits, Placement, TermProblem, last_in, terms_in
from .simulation import earliest_placement

# With more terms than this, only the runs of terms that begin or end the plan are looked at.
_FEW_TERMS = 24
# Above so many cells in the table of blocks by sets of terms, only the whole plan is looked at.
_MAX_CELLS = 3_000_000


def latest_terms(problem: TermProblem, last: int) -> list[int]:
    """Return each block's last term that leaves time for all that surely needs it, or 0 if there is none."""
    count = len(problem.blocks)

    def links(node: int) -> list[tuple[int, int]]:
        """Return the nodes that this one surely needs, each with the number of terms between the two."""
        if node >= count:
            return [(part, 0) for part in problem.gate(node).unavoidable]
        block = problem.blocks[node]
        return [*((need, 1) for need in block.needs), *((other, 0) for other in block.not_later)]

    fixed = [number for number, block in enumerate(problem.blocks) if not block.is_optional]
    needs = {node: links(node) for node in reach(fixed, lambda node: (need for need, _ in links(node)))}
    order = TopologicalSorter({node: [need for need, _ in linked] for node, linked in needs.items()})
    latest = [last] * (count + len(problem.gates))
    for node in reversed(list(order.static_order())):
        if node < count:
            latest[node] = last_in(problem.blocks[node].allowed, latest[node])
        for need, gap in needs[node]:
            latest[need] = min(latest[need], latest[node] - gap)
    return [last_in(block.allowed, latest[number]) for number, block in enumerate(problem.blocks)]


class Windows:
    """The terms that each block can have in a plan that ends with `last`, as `options`.

    The bounds compare sets of terms with the blocks that must, or can, lie in them.
    """

    def __init__(self, problem: TermProblem, earliest: Placement, last: int) -> None:
        self.problem, self.last = problem, last
        self.latest = latest_terms(problem, last)
        self.earliest = earliest
        self.is_fixed = np.array([not block.is_optional for block in problem.blocks])
        self.credits = np.array([block.credits for block in problem.blocks], dtype=np.int64)
        self.sizes = np.array([len(block.codes) for block in problem.blocks], dtype=np.int64)

    @cached_property
    def options(self) -> list[list[int]]:
        options = []
        for block, first, latest in zip(self.problem.blocks, self.earliest, self.latest, strict=True):
            options.append(list(terms_in(block.allowed, first or NEVER, latest)))
        return options

    @property
    def size(self) -> int:
        """The number of places, each a block and a term, to decide on."""
        return sum(map(len, self.options))

    def near(self, wanted: Sequence[float]) -> Placement:
        """Return a placement near the wanted terms that keeps the links, though maybe not the limits."""
        releases = []
        for term, terms in zip(wanted, self.options, strict=True):
            releases.append(min((abs(option - term), option) for option in terms)[1])
        near = earliest_placement(self.problem, releases)
        if all(term in terms for term, terms in zip(near, self.options, strict=True)):
            return near
        return [terms[0] for terms in self.options]

    def can_hold(self, limits: Limits) -> bool:
        """Return False if these limits are surely out of reach."""
        if any(is_fixed and not terms for is_fixed, terms in zip(self.is_fixed, self.options, strict=True)):
            return False
        sets, must, can = self._sets
        for amounts, least, most in (
            (self.credits, limits.least, limits.most),
            (self.sizes, limits.least_units, [limits.most_units] * (self.last + 1)),
        ):
            room = np.minimum(most, amounts.sum())
            if (must @ amounts > sets @ room).any() or (can @ amounts < sets @ np.array(least)).any():
                return False
        return True

    def least_heaviest(self, limits: Limits, reached: int) -> int:
        """Return a bound that no plan's heaviest term is under. Some plan has `reached`."""
        low = 0
        for block, terms in zip(self.problem.blocks, self.options, strict=True):
            if terms[0] in limits.balanced:
                low = max(low, block.credits)
        while low < reached:
            middle = (low + reached) // 2
            if self.can_hold(limits.between(0, middle)):
                reached = middle
            else:
                low = middle + 1
        return low

    def most_lightest(self, limits: Limits, reached: int) -> int:
        """Return a bound that no plan's lightest term is over. Some plan has `reached`."""
        high = min(int(self.credits.sum()), *(limits.most[term] for term in limits.balanced))
        while reached < high:
            middle = (reached + high + 1) // 2
            if self.can_hold(limits.between(middle, NEVER)):
                reached = middle
            else:
                high = middle - 1
        return high

    @cached_property
    def _sets(self) -> tuple[NDArray[np.bool_], NDArray[np.bool_], NDArray[np.bool_]]:
        """Sets of terms, as rows. Then for each set the blocks that must lie in it, and those that can."""
        windows = np.zeros((len(self.options), self.last + 1), dtype=bool)
        for number, terms in enumerate(self.options):
            windows[number, terms] = True
        numbers = np.arange(self.last + 1)
        first = self.problem.calendar.current
        runs = [(first, self.last)]
        if self.last * windows.shape[0] * 16 <= _MAX_CELLS:
            for start in range(first, self.last + 1):
                has_all = self.last - first < _FEW_TERMS or start == first
                runs += [(start, end) for end in (range(start, self.last + 1) if has_all else [self.last])]
        sets = np.array([(start <= numbers) & (numbers <= end) for start, end in runs])
        if len(runs) > 1:
            # Offerings confine blocks to the terms of one name.
            period = self.problem.calendar.period
            names = [sets[0] & (numbers % period == place) for place in range(period)]
            sets = np.vstack([sets, *names, *(sets[0] & ~name for name in names)])
        sets &= windows.any(axis=0) | (numbers >= first) & ~np.isin(numbers, list(self.problem.calendar.off))
        return sets, ~(~sets @ windows.T) & self.is_fixed, sets @ windows.T
