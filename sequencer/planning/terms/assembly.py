"""Runs the stages for a course with terms: units and terms, order, balance, verify and explain."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from sequencer.curriculum.learner import Learner
from sequencer.curriculum.plan import Plan, PlannedTerm, Step
from sequencer.curriculum.reasons import Reason

from ..explain import result_warnings, skips, wish_warnings
from ..explain.purposes import Purposes
from ..ordering.arrange import Arrangement
from ..ordering.binding import with_bindings
from ..ordering.measure import measure_order
from ..precedence_index import PrecedenceIndex
from ..select import LeftOut, selection_of
from ..stages import Selection
from ..wishes import basis_of
from .progress import TermState
from .reasons import TermReasons
from .stage import TermStage
from .warnings import term_warnings


def plan_by_terms(arrangement: Arrangement, state: TermState, *, is_steady: bool) -> Plan:
    """Return the plan for an arrangement that has no study calendar. The caller has it checked."""
    curriculum, learner = state.curriculum, state.learner
    term_of: dict[str, int] = {}
    chosen = arrangement.selection
    stage = None
    if chosen.units:
        stage = TermStage(state, chosen, is_steady=is_steady, is_repair=arrangement.is_repair)
        arrangement = replace(arrangement, selection=stage.selection)
    selection, (order, _, solver) = arrangement.best()
    reasons = None
    if stage is not None:
        term_of = stage.terms_for(selection, order)
        reasons = TermReasons(stage, max(*term_of.values(), state.calendar.terms.count or 0))
    order = tuple(sorted(order, key=term_of.__getitem__))
    selection = with_bindings(selection, selection_of(curriculum, learner, order))

    purposes = Purposes(curriculum, learner, PrecedenceIndex(curriculum, selection), order)
    steps = []
    for code in order:
        assert reasons is not None
        why = (*_purposes(purposes, code, state), *reasons.of(code), *_order_pins(state, code, term_of))
        steps.append(Step(code, why, *state.calendar.dates(term_of[code]), term_of[code]))
    left_out = LeftOut(curriculum, learner, order)
    return Plan(
        steps=tuple(steps),
        skipped=left_out.corrected(skips(curriculum, learner, order)),
        warnings=(
            *(term_warnings(reasons) if reasons else ()),
            *left_out.warnings(),
            *result_warnings(curriculum, learner, order),
            *_pins_broken_by_credits(learner, selection, order),
            *wish_warnings(curriculum, learner, selection, order),
        ),
        cost=measure_order(curriculum, learner, selection, None, order, arrangement.reference.order),
        solver=replace(
            solver,
            timed_out=solver.timed_out or selection.timed_out,
            units_unproved=selection.is_unproved,
            terms_proved=stage is None or stage.budget.is_proved,
        ),
        basis=basis_of(curriculum, learner, selection.units),
        terms=tuple(_planned_terms(state, term_of, reasons.last if reasons else 0)),
        term_progress=state.progress,
    )


def _purposes(purposes: Purposes, code: str, state: TermState) -> Iterator[Reason]:
    """Yield why the unit is in the path. One that no rule or wish asks for is there for the terms' sake."""
    for reason in purposes.of(code):
        if reason.kind != "carried_over":
            yield reason
        elif code not in state.learner.term_pins:
            yield Reason("counts_for_terms")


def _pins_broken_by_credits(learner: Learner, selection: Selection, order: Sequence[str]) -> Iterator[Reason]:
    """Yield a warning for each order pin that gave way, since it kept a unit from earning its credits."""
    place = {code: number for number, code in enumerate(order)}
    for pin in learner.pins:
        if place.get(pin[0], -1) > place.get(pin[1], len(order)) and pin not in selection.suspended_pins:
            yield Reason("pin_suspended", pin)


def _order_pins(state: TermState, code: str, term_of: Mapping[str, int]) -> Iterator[Reason]:
    for earlier, later in state.learner.pins:
        if code in (earlier, later) and 0 < term_of.get(earlier, 0) < term_of.get(later, 0):
            yield Reason("pinned_before", (later,)) if code == earlier else Reason("pinned_after", (earlier,))
            return


def _planned_terms(state: TermState, term_of: Mapping[str, int], last: int) -> Iterator[PlannedTerm]:
    credits = [0.0] * (last + 1)
    for code, term in term_of.items():
        credits[term] += state.curriculum.unit_by_code[code].credits
    calendar = state.calendar
    for number in range(1, last + 1):
        total = round(credits[number], 6)
        yield PlannedTerm(
            number, calendar.name(number), total, *calendar.dates(number), number in calendar.off
        )
