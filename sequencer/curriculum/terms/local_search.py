"""Moves blocks between terms: annealing towards given limits, and a descent towards the reference."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import accumulate
from random import Random

from ..choice.heartbeat import beat
from .budget import TermBudget
from .problem import Limits, Placement, first_parts
from .windows import Windows

_STEPS_FOR_EACH_BLOCK = 60
_MAX_STEPS = 40_000
_MAX_LINKS = 200_000
_MAX_PUSHED = 30
# The descent moves a block by at most so many of its terms at a time.
_FARTHEST = 12
# The descent, or a mending, ends once it has weighed and shifted so many blocks.
_MAX_WORK = 250_000
# Both as shares of a typical block's credits.
_TEMPERATURE = 0.08
_STEADINESS = 0.15

# The blocks that a move has shifted, each with the term that it came from.
_Log = list[tuple[int, int]]


class LocalSearch:
    """A placement that keeps every rule while it changes. Only the limits of its terms may be broken.

    Each choice stays bound to the side that `start` meets first. A block pushes others out of its way.
    """

    def __init__(self, windows: Windows, start: Placement, limits: Limits) -> None:
        self.problem, self.options, self.limits = windows.problem, windows.options, limits
        self.blocks = self.problem.blocks
        self.placement = list(start)
        self.credits, self.units = self.problem.loads(start, limits.last)
        self.members: list[list[int]] = [[] for _ in self.credits]
        for number, term in enumerate(start):
            self.members[term].append(number)
        self.typical = max(1.0, sum(self.credits) / len(start))
        self.waiting_for_credits = [number for number, block in enumerate(self.blocks) if block.after]
        self.earlier: list[list[tuple[int, int]]] = [[] for _ in start]
        self.later: list[list[tuple[int, int]]] = [[] for _ in start]
        self.work = 0
        self.steps = min(_MAX_STEPS, _STEPS_FOR_EACH_BLOCK * len(start)) if self._link() else 0

    def within_limits(self, budget: TermBudget, stays: Sequence[Mapping[int, int]] = ()) -> Placement | None:
        """Anneal until every term keeps the limits. Return that placement, or None if the steps run out.

        `stays` has, by block and term, how many units would keep their reference term. Few are given up.
        """
        chance = Random(0).random  # A fixed seed, so that a plan repeats.
        terms = range(self.limits.last + 1)
        excess = [self._excess(term) for term in terms]
        faulty = [term for term in terms if excess[term]]
        reserve = budget.shifts * 2 // 3  # For the searches that follow.
        for step in range(self.steps):
            if not faulty or budget.shifts <= reserve:
                break
            if not step % 500:
                beat()
            log = self._random_move(faulty[int(chance() * len(faulty))], chance)
            budget.shifts -= 1 + len(log)
            touched = {term for number, old in log for term in (old, self.placement[number])}
            new = {term: self._excess(term) for term in touched}
            loss = sum(new[term] - excess[term] for term in touched)
            if stays:
                for number, old in dict(reversed(log)).items():
                    given_up = stays[number].get(old, 0) - stays[number].get(self.placement[number], 0)
                    loss += given_up * _STEADINESS * self.typical
            is_accepted = loss <= 0 or chance() < math.exp(-loss / (_TEMPERATURE * self.typical))
            if log and is_accepted and self._has_the_credits():
                for term, amount in new.items():
                    excess[term] = amount
                faulty = [term for term in sorted(touched.union(faulty)) if excess[term]]
            else:
                self._undo(log)
        return self.placement if self.problem.is_valid(self.placement, self.limits) else None

    def mended(self, stays: Sequence[Mapping[int, int]]) -> Placement | None:
        """Take the best move out of each faulty term, until none is left. Return None if that gets stuck.

        Unlike annealing, it leaves alone the terms that have no part in a fault. `stays` is as above.
        """
        # A term whose fault no move lessens counts for more, so that the fault moves on to another term.
        weights = [1] * (self.limits.last + 1)
        while self.steps and self.work < _MAX_WORK:
            beat()
            excess = [self._excess(term) for term in range(self.limits.last + 1)]
            self.work += len(excess)
            faulty = [term for term, amount in enumerate(excess) if amount]
            if not faulty:
                break
            term = max(faulty, key=lambda term: excess[term] * weights[term])
            best, least = None, 0.0
            for move in self._exchanges(term):
                log: _Log = []
                if all(self._shift(*shift, log) for shift in move):
                    origins = dict(reversed(log))
                    touched = {*origins.values(), *(self.placement[number] for number in origins)}
                    loss = sum(weights[each] * (self._excess(each) - excess[each]) for each in touched)
                    for number, old in origins.items():
                        given_up = stays[number].get(old, 0) - stays[number].get(self.placement[number], 0)
                        loss += given_up * _STEADINESS * self.typical
                    if loss < least and self._has_the_credits():
                        best, least = move, loss
                self._undo(log)
            if best is None:
                weights[term] += 1
            for shift in best or ():
                self._shift(*shift, [])
        return self.placement if self.problem.is_valid(self.placement, self.limits) else None

    def _exchanges(self, faulty: int) -> Iterator[list[tuple[int, int]]]:
        """Yield the ways to shift a block out of the term, alone or for another, as blocks with new terms."""
        for number in tuple(self.members[faulty]):
            for term in self.options[number]:
                if self.work >= _MAX_WORK:
                    return
                if term == faulty:
                    continue
                yield [(number, term)]
                for other in tuple(self.members[term]):
                    gain = self.blocks[number].credits - self.blocks[other].credits
                    if 0 < gain <= self.typical and faulty in self.options[other]:
                        yield [(number, term), (other, faulty)]

    def closest(self, cost: Callable[[int, int], float]) -> Placement:
        """Shift and swap blocks within the limits, while that lowers the cost of a block in a term."""
        steps = self.steps
        has_improved = True
        while has_improved and steps > 0 and self.work < _MAX_WORK:
            has_improved = False
            for number, terms in enumerate(self.options):
                beat()
                place = bisect_left(terms, self.placement[number])
                for term in terms[max(0, place - _FARTHEST) : place + _FARTHEST + 1]:
                    gain = cost(number, self.placement[number]) - cost(number, term)
                    if gain > 0 and steps > 0 and self.work < _MAX_WORK:
                        steps -= 1
                        has_improved |= self._improve(number, term, gain, cost)
        return self.placement

    def _improve(self, number: int, term: int, gain: float, cost: Callable[[int, int], float]) -> bool:
        """Move the block to the term, alone or for another block, if that is valid and costs less."""
        old, limits = self.placement[number], self.limits
        self.work += len(self.members[term])
        for other in (None, *self.members[term]):
            shift = self.blocks[number].credits - (0 if other is None else self.blocks[other].credits)
            if not limits.least[term] <= self.credits[term] + shift <= limits.most[term]:
                continue
            if other is not None and (
                old not in self.options[other] or cost(other, old) - cost(other, term) >= gain
            ):
                continue
            log: _Log = []
            if self._shift(number, term, log) and (other is None or self._shift(other, old, log)):
                origins = dict(reversed(log))
                loss = sum(
                    cost(moved, self.placement[moved]) - cost(moved, origins[moved]) for moved in origins
                )
                touched = {*origins.values(), *(self.placement[moved] for moved in origins)}
                if loss < -1e-9 and not any(map(self._excess, touched)) and self._has_the_credits():
                    return True
            self._undo(log)
        return False

    def _link(self) -> bool:
        """Turn the rules into links between two blocks. Return False if there would be too many."""
        moments = self.problem.moments(self.placement)
        leaves = [[number] for number in range(len(self.blocks))]
        count = 0
        for gate in self.problem.gates:
            leaves.append(sorted({leaf for part in first_parts(gate, moments) for leaf in leaves[part]}))
            count += len(leaves[-1])
            if count > _MAX_LINKS:
                return False
        for number, block in enumerate(self.blocks):
            gaps = dict.fromkeys(block.not_later, 0) | {
                leaf: 1 for need in block.needs for leaf in leaves[need]
            }
            count += len(gaps)
            if count > _MAX_LINKS:
                return False
            for other, gap in gaps.items():
                self.earlier[number].append((other, gap))
                self.later[other].append((number, gap))
        return True

    def _excess(self, term: int) -> float:
        """Return by how many credits the term misses its limits. A unit counts as a typical one's credits."""
        limits, credits, units = self.limits, self.credits[term], self.units[term]
        by_units = max(0, units - limits.most_units, limits.least_units[term] - units)
        return max(0, credits - limits.most[term], limits.least[term] - credits) + by_units * self.typical

    def _has_the_credits(self) -> bool:
        if not self.waiting_for_credits:
            return True
        earned = [0, *accumulate(self.credits)]
        return all(
            earned[self.placement[number]] >= self.blocks[number].after for number in self.waiting_for_credits
        )

    def _random_move(self, faulty: int, chance: Callable[[], float]) -> _Log:
        """Move a block out of the faulty term, into it, or anywhere. Often another takes its place."""
        kind, leaving = chance(), self.members[faulty]
        if kind < 0.4 and leaving:
            number = leaving[int(chance() * len(leaving))]
        else:
            number = int(chance() * len(self.blocks))
        old, terms = self.placement[number], self.options[number]
        term = faulty if kind > 0.7 and faulty in terms else terms[int(chance() * len(terms))]
        log: _Log = []
        if term == old:
            return log
        others = self.members[term]
        other = others[int(chance() * len(others))] if others and chance() < 0.6 else None
        is_done = self._shift(number, term, log)
        if is_done and other is not None and old in self.options[other]:
            is_done = self._shift(other, old, log)
        if not is_done:
            self._undo(log)
        return log

    def _shift(self, number: int, term: int, log: _Log) -> bool:
        """Move the block, and push along those that would then break a link. Return False if one cannot."""
        placement = self.placement
        is_later = term > placement[number]
        log.append((number, placement[number]))
        self._put(number, term)
        moved = [number]
        for pusher in moved:
            for other, gap in (self.later if is_later else self.earlier)[pusher]:
                terms = self.options[other]
                if is_later and placement[other] < placement[pusher] + gap:
                    place = bisect_left(terms, placement[pusher] + gap)
                elif not is_later and placement[other] > placement[pusher] - gap:
                    place = bisect_right(terms, placement[pusher] - gap) - 1
                else:
                    continue
                if not 0 <= place < len(terms) or len(moved) > _MAX_PUSHED:
                    return False
                log.append((other, placement[other]))
                self._put(other, terms[place])
                moved.append(other)
        return True

    def _undo(self, log: _Log) -> None:
        while log:
            self._put(*log.pop())

    def _put(self, number: int, term: int) -> None:
        block, old = self.blocks[number], self.placement[number]
        self.work += 1
        self.placement[number] = term
        self.members[old].remove(number)
        self.members[term].append(number)
        self.credits[old] -= block.credits
        self.credits[term] += block.credits
        self.units[old] -= len(block.codes)
        self.units[term] += len(block.codes)
