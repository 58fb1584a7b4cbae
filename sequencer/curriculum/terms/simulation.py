"""Fills the terms one after another. That gives a greedy plan, or without limits the earliest terms."""

from collections.abc import Sequence

from ..choice.heartbeat import beat
from .problem import NEVER, Placement, TermProblem


def earliest_placement(problem: TermProblem, releases: Sequence[int] | None = None) -> Placement:
    """Return each block's earliest term if terms had room for everything, or 0 for one that never comes.

    No block comes before its term in `releases`. Credits are earned no faster than the caps allow.
    """
    return _Simulation(problem, range(len(problem.blocks)), has_limits=False, releases=releases).run()


def greedy_placement(
    problem: TermProblem, order: Sequence[int], releases: Sequence[int] | None = None
) -> Placement | None:
    """Fill each term with the first blocks of the order that fit, or return None if one is left over.

    It keeps every rule but the minimums. No block comes before its term in `releases`.
    """
    placement = _Simulation(problem, order, has_limits=True, releases=releases).run()
    return placement if all(placement) else None


def steady_placement(problem: TermProblem, previous: Placement) -> Placement | None:
    """Return a greedy placement in which blocks keep their previous terms, or else come later.

    In a full term, the block that is needed last gives way, so that it pushes few others along.
    """
    count = len(problem.blocks)
    needed_in = [NEVER] * (count + len(problem.gates))
    for node in reversed(range(len(needed_in))):  # A gate comes after its parts.
        for user, _ in problem.users[node]:
            term = previous[user] if user < count else needed_in[user]
            needed_in[node] = min(needed_in[node], term or NEVER)
    releases = list(previous)
    for number in problem.pinned:
        needed_in[number] = releases[number] = 0
    order = sorted(range(count), key=lambda number: (needed_in[number], -previous[number]))
    return greedy_placement(problem, order, releases)


class _Simulation:
    """`lacks` holds what each node still waits for, and `ready` the blocks that wait only for a term."""

    def __init__(
        self,
        problem: TermProblem,
        order: Sequence[int],
        *,
        has_limits: bool,
        releases: Sequence[int] | None = None,
    ) -> None:
        self.problem, self.blocks, self.has_limits = problem, problem.blocks, has_limits
        self.releases = releases or [0] * len(self.blocks)
        self.rank = {number: rank for rank, number in enumerate(order)}
        self.placement = [0] * len(self.blocks)
        self.lacks = [len(block.needs) for block in self.blocks] + [gate.need for gate in problem.gates]
        self.ready = {number for number in order if not self.lacks[number]}
        self.earned = 0

    def run(self) -> Placement:
        problem, calendar = self.problem, self.problem.calendar
        term = calendar.current
        last_change = max([problem.regular, *self.releases])
        placed_credits = 0
        while self.ready and term <= last_change + calendar.period:
            beat()
            taken = self._fill(term)
            placed_credits += sum(self.blocks[number].credits for number in taken)
            earned = min(placed_credits, self.earned + (0 if term in calendar.off else problem.cap(term)))
            if taken or earned > self.earned:
                last_change = max(last_change, term)
            self.earned = earned
            self._finish(taken)
            term += 1
        return self.placement

    def _fill(self, term: int) -> list[int]:
        """Put into the term what is ready and fits, each block with its corequisites. Return those blocks."""
        taken: list[int] = []
        credits_left, units_left = NEVER, NEVER
        if self.has_limits:
            credits_left, units_left = self.problem.cap(term), self.problem.most_units
        released = [number for number in self.ready if self.releases[number] <= term]
        for number in sorted(released, key=self.rank.__getitem__):
            if self.placement[number] or self.blocks[number].credits > credits_left:
                continue
            group = self._with_corequisites(number, term)
            credits = sum(self.blocks[member].credits for member in group)
            units = sum(len(self.blocks[member].codes) for member in group)
            if credits <= credits_left and units <= units_left:
                credits_left, units_left = credits_left - credits, units_left - units
                taken += group
                for member in group:
                    self.placement[member] = term
            if not units_left:
                break
        return taken

    def _with_corequisites(self, number: int, term: int) -> list[int]:
        """Return the block and those that would have to join it, or nothing if one cannot be in the term."""
        group = [number]
        for member in group:
            block = self.blocks[member]
            if member not in self.ready or not block.allowed >> term & 1:
                return []
            if block.after > self.earned or self.releases[member] > term:
                return []
            group += [other for other in block.not_later if not self.placement[other] and other not in group]
        return group

    def _finish(self, taken: list[int]) -> None:
        """Count the term's blocks as done, and note what they make ready."""
        self.ready.difference_update(taken)
        holding = list(taken)
        for node in holding:
            for user, weight in self.problem.users[node]:
                if 0 < self.lacks[user] <= weight:
                    if user < len(self.blocks):
                        self.ready.add(user)
                    else:
                        holding.append(user)
                self.lacks[user] -= weight
