"""Numbers one learner's terms, and gives each its name, cap and dates."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property

from ..limits import LAST_YEAR
from ..parts import Unit
from . import CycleTerm, Terms, term_key


@dataclass(frozen=True)
class TermCalendar:
    """A course's terms as one learner meets them. Term 1 has the place `offset` in the cycle.

    Terms before `current` are over. While it is `under_way`, it takes no further unit. Term 1 is the first
    of its name that does not end before the day `begun`.
    """

    terms: Terms
    offset: int = 0
    own_cap: float | None = None
    off: frozenset[int] = frozenset()
    current: int = 1
    under_way: bool = False
    begun: date | None = None

    @property
    def period(self) -> int:
        """After how many terms the offerings repeat."""
        return len(self.terms.cycle) or 1

    def entry(self, number: int) -> CycleTerm | None:
        """Return the term's entry in the cycle, or None if the course has no cycle."""
        if not self.terms.cycle:
            return None
        return self.terms.cycle[(self.offset + number - 1) % self.period]

    def name(self, number: int) -> str:
        entry = self.entry(number)
        return entry.name if entry else ""

    def cap(self, number: int) -> float | None:
        """Return the most credits that the learner may take in that term, or None for any number."""
        entry = self.entry(number)
        cap = entry.max_credits if entry and entry.max_credits is not None else self.terms.max_credits
        return min((limit for limit in (cap, self.own_cap) if limit is not None), default=None)

    def offers(self, unit: Unit, number: int) -> bool:
        """Return whether the unit runs in that term. Terms without names offer every unit."""
        if not unit.offered or not self.terms.cycle:
            return True
        return term_key(self.name(number)) in map(term_key, unit.offered)

    def offerings(self, unit: Unit) -> list[str]:
        """Return the names of the terms in which the unit runs, in the cycle's order."""
        keys = set(map(term_key, unit.offered))
        return [term.name for term in self.terms.cycle if not keys or term_key(term.name) in keys]

    def is_open(self, number: int) -> bool:
        """Return whether a unit can still be put into that term."""
        return number >= self.current + self.under_way and number not in self.off

    def dates(self, number: int) -> tuple[date | None, date | None]:
        """Return the term's first and last day, or None twice if the course gives none."""
        entry = self.entry(number)
        if entry is None or entry.starts is None or entry.ends is None:
            return None, None
        years = self._years_late + self._years_in_a_cycle * ((self.offset + number - 1) // self.period)
        if entry.ends.year + years > LAST_YEAR:
            return None, None
        return _years_later(entry.starts, years), _years_later(entry.ends, years)

    @cached_property
    def _years_in_a_cycle(self) -> int:
        starts = [term.starts for term in self.terms.cycle if term.starts]
        years = 1
        while _years_later(starts[0], years) <= starts[-1]:
            years += 1
        return years

    @cached_property
    def _years_late(self) -> int:
        """How many years after the course's own dates this learner's terms lie."""
        first = self.entry(1)
        years = 0
        while self.begun and first and first.ends and _years_later(first.ends, years) < self.begun:
            years += self._years_in_a_cycle
        return years


def _years_later(day: date, years: int) -> date:
    try:
        return day.replace(year=day.year + years)
    except ValueError:  # The 29th of February.
        return day.replace(year=day.year + years, day=28)
