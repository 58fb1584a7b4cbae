"""Lays a plan out as a board: a column for each term, with a card for each unit."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from typing import Literal, NamedTuple

from django.utils.text import capfirst
from django.utils.translation import gettext

from courses.services.store.curricula import Snapshot
from sequencer.curriculum.learner import Learner
from sequencer.curriculum.parts import Unit
from sequencer.curriculum.plan import Plan, PlannedTerm
from sequencer.curriculum.reasons import Reason, telling_beside_dates
from sequencer.curriculum.terms import Terms
from sequencer.curriculum.terms.calendar import TermCalendar


class Card(NamedTuple):
    """A unit in one term. A unit that was failed or dropped has a second card where it is planned again.

    `place` is its step's place in the path, from 1. `moved_from` is its term in the plan before, if another.
    """

    unit: Unit
    unit_id: int
    state: Literal["planned", "done", "failed", "dropped"]
    reasons: tuple[Reason, ...] = ()
    place: int | None = None
    is_pinned: bool = False
    moved_from: int | None = None


@dataclass
class TermColumn:
    """One term of the board."""

    term: PlannedTerm
    is_over: bool
    is_current: bool
    cards: list[Card] = field(default_factory=list)

    @property
    def title(self) -> str:
        return term_title(self.term)

    @property
    def season(self) -> str:
        return season_name(self.term.name, self.term.starts)

    @property
    def units(self) -> list[Unit]:
        """The units that count towards the term's credits: those that are planned or done."""
        return [card.unit for card in self.cards if card.state in ("planned", "done")]

    @property
    def units_left(self) -> list[Unit]:
        return [card.unit for card in self.cards if card.state == "planned"]


class Board:
    """A plan by terms, combined with today's progress, which the plan may lag behind.

    `state` is settled. A unit that `snapshot` lacks gets no card. `before` is a plan to mark the moves from.
    """

    def __init__(self, snapshot: Snapshot, plan: Plan, state: Learner, before: Plan | None = None) -> None:
        self._snapshot, self._plan, self._state = snapshot, plan, state
        terms = snapshot.curriculum.terms or Terms()
        begun = plan.terms[0].starts if plan.terms else state.start
        self._calendar = TermCalendar(terms, terms.place_of(state.first_term) or 0, begun=begun)
        self._old_terms = before.term_of if before else {}
        self.current_term = plan.term_progress.current_term if plan.term_progress else 1

        cards = [*self._past_cards(), *self._step_cards()]
        last = max([len(plan.terms), *(number for number, _ in cards)])
        self.columns = [self._column(number) for number in range(1, last + 1)]
        for number, card in cards:
            self.columns[number - 1].cards.append(card)

        placed = {card.unit.code for _, card in cards if card.state == "done"}
        without_term = state.done - placed
        self.done_before = [unit for unit in snapshot.curriculum.units if unit.code in without_term]

    @property
    def across(self) -> int:
        """How many columns make a row on a wide page, so that no year is split."""
        return 3 if self._calendar.period in (3, 6) else 4

    @property
    def with_units_left(self) -> list[TermColumn]:
        return [column for column in self.columns if column.units_left]

    @property
    def finish(self) -> TermColumn | None:
        """The last term that has a unit still to do, or None."""
        return next(reversed(self.with_units_left), None)

    @property
    def credits_done(self) -> float:
        done = self._state.done
        return sum(unit.credits or 0 for unit in self._snapshot.curriculum.units if unit.code in done)

    @property
    def credits_in_all(self) -> float:
        """The credits that are done or planned."""
        left = (unit for column in self.columns for unit in column.units_left)
        return self.credits_done + sum(unit.credits or 0 for unit in left)

    @property
    def heaviest(self) -> list[Unit]:
        """The units of the term with the most credits, among those that are not over."""
        coming = [column.units for column in self.columns if not column.is_over]
        return max(coming, key=lambda units: sum(unit.credits or 0 for unit in units), default=[])

    def open_terms(self, *, beyond: int = 0) -> list[TermColumn]:
        """Return the terms that are not over, and `beyond` empty ones after the board's last."""
        last = len(self.columns)
        further = [self._column(number) for number in range(last + 1, last + beyond + 1)]
        return [column for column in (*self.columns, *further) if not column.is_over]

    def _column(self, number: int) -> TermColumn:
        if number <= len(self._plan.terms):
            term = self._plan.terms[number - 1]
        else:
            starts, ends = self._calendar.dates(number)
            is_off = number in self._state.terms_off
            term = PlannedTerm(number, self._calendar.name(number), starts=starts, ends=ends, off=is_off)
        is_finished = not self._plan.steps
        is_over = is_finished or number < self.current_term
        return TermColumn(term, is_over, is_current=number == self.current_term and not is_finished)

    def _card(self, code: str) -> Card:
        return Card(self._snapshot.curriculum.unit_by_code[code], self._snapshot.unit_ids[code], "planned")

    def _past_cards(self) -> Iterator[tuple[int, Card]]:
        """Yield what was done, failed or dropped before the plan was made, each with its term."""
        done, exists = self._state.done, self._snapshot.unit_ids
        progress = self._plan.term_progress
        for past in progress.past if progress else ():
            if not past.term or past.code not in exists:
                continue
            if not past.passed:
                yield past.term, self._card(past.code)._replace(state="failed")
            elif past.code in done:
                yield past.term, self._card(past.code)._replace(state="done")
        planned = self._plan.term_of
        for code, number in self._state.dropped.items():
            if code in exists and code not in done and planned.get(code, 0) > number:
                yield number, self._card(code)._replace(state="dropped")

    def _step_cards(self) -> Iterator[tuple[int, Card]]:
        done = self._state.done
        for place, step in enumerate(self._plan.steps, 1):
            if step.term is None or step.code not in self._snapshot.unit_ids:
                continue
            card = self._card(step.code)._replace(place=place)
            if step.code in done:
                yield step.term, card._replace(state="done")
                continue
            if self._old_terms.get(step.code, step.term) != step.term:
                card = card._replace(moved_from=self._old_terms[step.code])
            is_pinned = self._state.term_pins.get(step.code) == step.term
            reasons = tuple(telling_beside_dates(step.reasons))
            yield step.term, card._replace(reasons=reasons, is_pinned=is_pinned)


def season_name(name: str, starts: date | None) -> str:
    """Return a term's name with its year, if it has dates: "Autumn 2027"."""
    if starts is None:
        return str(capfirst(name))
    return gettext("%(name)s %(year)d") % {"name": capfirst(name), "year": starts.year}


def term_title(term: PlannedTerm) -> str:
    """Return a term's number and name, such as "Term 3 (Autumn 2027)"."""
    if not term.name:
        return gettext("Term %(number)d") % {"number": term.number}
    season = season_name(term.name, term.starts)
    return gettext("Term %(number)d (%(season)s)") % {"number": term.number, "season": season}
