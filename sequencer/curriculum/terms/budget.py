"""Counts the work for one plan's terms. No clock ends a search, so the same input gets the same answer."""

from dataclasses import dataclass

# HiGHS's work is counted in factors of a program, at its root and at each further node.
WORK = 30_000_000
# The local search's work is counted in blocks that it shifts.
SHIFTS = 400_000
# With more terms and more places than these, even preparing a search takes long, and it gains little.
_MANY_TERMS = 40
_MANY_PLACES = 30_000


def is_beyond_search(blocks: int, terms: int) -> bool:
    """Return whether a path is so long that a valid greedy placement is taken as it is."""
    return terms > _MANY_TERMS and blocks * terms > _MANY_PLACES


@dataclass
class TermBudget:
    """The solver's work that is `left`, and the local search's `shifts`.

    `open_questions` counts the searches that ended with neither a best answer nor a proof that there is none.
    """

    left: int = WORK
    shifts: int = SHIFTS
    open_questions: int = 0

    @property
    def is_proved(self) -> bool:
        return not self.open_questions
