"""Settles the first rank: how many terms a set of units takes."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from .budget import TermBudget, is_beyond_search
from .local_search import LocalSearch
from .problem import NEVER, Limits, Placement, TermProblem, ceiling
from .program import TermProgram
from .simulation import earliest_placement, greedy_placement
from .windows import Windows, latest_terms

# So many numbers of terms are tried one by one.
_MAX_TRIES = 12


class Fitted(NamedTuple):
    """A valid placement, with the windows and limits of its number of terms."""

    placement: Placement
    windows: Windows
    limits: Limits


def fewest_terms(
    problem: TermProblem,
    budget: TermBudget,
    *,
    is_strict: bool,
    at_least: int = 0,
    known: Sequence[Placement] = (),
) -> Fitted | None:
    """Place the blocks in the course's number of terms, or else in as few as possible. None is optional.

    Unless `is_strict`, more terms may be taken than the course counts, and minimums give way before a term is
    added. `known` placements are tried first. Return None if none was found.
    """
    earliest = earliest_placement(problem)
    if not all(earliest):
        return None
    count = problem.calendar.terms.count
    first = max(*earliest, at_least, count or 0, terms_for_the_load(problem))
    greedy = best_greedy(problem, earliest)
    if greedy is None:  # Only a pin can make it fail, and then the rest can follow the pins.
        windows = Windows(problem, earliest, _loose_end(problem, first))
        greedy = _solved(windows, problem.limits(windows.last), earliest, budget)
        if greedy is None:
            return None
    starts = [
        placement
        for placement in (*known, greedy)
        if problem.is_valid(placement, problem.limits(max(placement)))
    ]
    shortest = min(starts, key=max)
    if is_beyond_search(len(problem.blocks), max(shortest)) and not (is_strict and count):
        # One more round of the cycle is better than moving nearly every unit.
        shortest = next(start for start in starts if max(start) <= max(shortest) + problem.calendar.period)
        budget.open_questions += max(shortest) > first
        first = max(first, *shortest)
    surely = max(first, *shortest)
    final = surely
    if is_strict:  # Minimums can rule out one number of terms and allow the next, since offerings repeat.
        final = count or surely + problem.calendar.period
    last = first
    while last <= final:
        windows, open_questions = Windows(problem, earliest, last), budget.open_questions
        for limits in _limits_in_turn(problem, last, is_strict):
            valid = (placement for placement in starts if problem.is_valid(placement, limits))
            if placement := next(valid, None) or _solved(windows, limits, shortest, budget):
                return Fitted(placement, windows, limits)
        last += 1
        if last < surely and (budget.open_questions > open_questions or last > first + _MAX_TRIES):
            # The next number would hardly be settled either, so go halfway to the one that is sure.
            budget.open_questions += 1
            last = (last + surely) // 2
    return None


def best_greedy(problem: TermProblem, earliest: Placement) -> Placement | None:
    """Return the shorter of two greedy placements. Both begin with the blocks that can wait the least."""
    latest = latest_terms(problem, max(earliest) + problem.calendar.period)
    numbers = range(len(problem.blocks))
    pinned = _needed_for_pins(problem, latest)
    orders = (
        sorted(numbers, key=lambda number: (pinned[number], latest[number], -problem.blocks[number].credits)),
        sorted(numbers, key=lambda number: (pinned[number], latest[number], number)),
    )
    return min(filter(None, (greedy_placement(problem, order) for order in orders)), key=max, default=None)


def terms_for_the_load(problem: TermProblem, more_credits: int = 0, more_units: int = 0) -> int:
    """Return the first term by which the caps have room for the fixed blocks, and so much more."""
    fixed = [block for block in problem.blocks if not block.is_optional]
    credits = more_credits + sum(block.credits for block in fixed)
    units = more_units + sum(len(block.codes) for block in fixed)
    term = problem.calendar.current - 1
    while (credits > 0 and any(problem.caps)) or units > 0:
        term += 1
        if term not in problem.calendar.off:
            credits, units = credits - problem.cap(term), units - problem.most_units
    return term


def _needed_for_pins(problem: TermProblem, latest: Sequence[int]) -> list[int]:
    """Return the last term of each block that a pin holds or waits for, and `NEVER` for the others."""
    if not problem.pinned:
        return [NEVER] * len(latest)
    far = problem.regular + problem.calendar.period * len(latest)
    return [term if term <= problem.regular else NEVER for term in latest_terms(problem, far)]


def _loose_end(problem: TermProblem, first: int) -> int:
    """Return a number of terms that leaves the blocks ample room."""
    period = problem.calendar.period
    return max(first, problem.regular) + period * (1 + ceiling(first - problem.calendar.current + 1, period))


def _limits_in_turn(problem: TermProblem, last: int, is_strict: bool) -> Iterator[Limits]:
    """Yield the limits with the minimums in every term, then in all but the last, then in none."""
    limits = problem.limits(last, last)
    yield limits
    if not is_strict and (any(limits.least) or any(limits.least_units)):
        yield problem.limits(last, last - 1)
        yield problem.limits(last)


def _solved(windows: Windows, limits: Limits, start: Placement, budget: TermBudget) -> Placement | None:
    """Return any placement within the limits. The search begins near `start`."""
    if not windows.can_hold(limits):
        return None
    return (
        LocalSearch(windows, windows.near(start), limits).within_limits(budget)
        or TermProgram(windows, limits, budget).cheapest()
    )
