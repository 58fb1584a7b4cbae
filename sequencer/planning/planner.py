"""Runs the stages in turn: diagnose, select, order, verify, pace, explain."""

from collections.abc import Sequence
from dataclasses import replace

from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.diagnosis import diagnose
from sequencer.curriculum.findings import InvalidInput, errors_in
from sequencer.curriculum.learner import Learner
from sequencer.curriculum.plan import Cost, Plan, Step

from .arrange import Arrangement, Watch
from .changes import compare
from .deadlines import date_warnings
from .explain import skips, step_reasons, wish_warnings
from .measure import measure_order
from .pace import Span, calendar_of, timeline_of
from .per_course import once_per_course
from .select import select_units, selection_of
from .verify import violations
from .wishes import basis_of, changed_wish, with_wishes_of

_diagnosis = once_per_course(diagnose)


class PlanRejected(RuntimeError):
    """The checker rejected the engine's own order. That is a defect of the engine, never of the input."""


def plan(
    curriculum: Curriculum,
    learner: Learner | None = None,
    previous: Plan | None = None,
    *,
    fresh: bool = False,
    effort: float = 1.0,
    watch: Watch | None = None,
) -> Plan:
    """The best plan for the learner. Raises `InvalidInput` for a course or learner that cannot be planned.

    It keeps the choices and order of `previous`, unless the wishes have changed or `fresh` is set. `effort`
    scales the search's work. `watch` is told the fraction done, and may raise to cancel.
    """
    learner = learner or Learner()
    is_steady = previous is not None and not fresh and not changed_wish(curriculum, learner, previous.basis)
    made = _make(curriculum, learner, previous if is_steady else None, effort=effort, watch=watch)
    if previous is None:
        return made
    return replace(made, changes=compare(curriculum, learner, previous, made, fresh=fresh))


def repair(curriculum: Curriculum, learner: Learner, previous: Plan, *, watch: Watch | None = None) -> Plan:
    """The smallest change that makes `previous` valid and current, under the wishes that it was made for.

    Only progress and pace come from `learner`.
    """
    if previous.basis is not None:
        learner = with_wishes_of(curriculum, learner, previous.basis)
    made = _make(curriculum, learner, previous, keep_previous=True, watch=watch)
    made = replace(made, basis=previous.basis or made.basis)
    return replace(made, changes=compare(curriculum, learner, previous, made))


def measure(curriculum: Curriculum, learner: Learner, order: Sequence[str]) -> Cost:
    """What any order of a plan's units costs, valid or not. Units that are done or gone are left out."""
    selection = selection_of(curriculum, learner, order)
    selected = set(selection.units)
    left = [code for code in dict.fromkeys(order) if code in selected]
    return measure_order(curriculum, learner, selection, timeline_of(curriculum, learner, left), left)


def warm_up() -> None:
    """Compiles the search, or loads it from its cache, so that the first plan need not wait for that."""
    from . import order

    order.warm_up()


def _make(
    curriculum: Curriculum,
    learner: Learner,
    previous: Plan | None,
    *,
    keep_previous: bool = False,
    effort: float = 1.0,
    watch: Watch | None,
) -> Plan:
    if errors := errors_in(_diagnosis(curriculum)):
        raise InvalidInput(*errors, unit_count=len(curriculum.units))
    learner.check_against(curriculum)
    selection = select_units(curriculum, learner, previous)
    arrangement = Arrangement(curriculum, learner, selection, previous, keep_previous, effort, watch)
    selection, (order, cost, solver) = arrangement.best()
    if faults := violations(curriculum, learner, order):
        raise PlanRejected(f"The engine made an order that breaks a rule: {faults[0]}")

    units = [curriculum.unit_by_code[code] for code in order]
    calendar = calendar_of(curriculum, learner)
    spans = calendar.spans(units) if calendar else [Span(None, None)] * len(units)
    reasons = step_reasons(curriculum, learner, selection, order)
    return Plan(
        steps=tuple(Step(code, why, *span) for code, why, span in zip(order, reasons, spans, strict=True)),
        skipped=skips(curriculum, learner, order),
        warnings=(
            *(date_warnings(calendar, units, spans, arrangement.order_at) if calendar else ()),
            *wish_warnings(curriculum, learner, selection),
        ),
        cost=cost,
        solver=replace(solver, timed_out=solver.timed_out or selection.timed_out),
        basis=basis_of(curriculum, learner, selection.units),
    )
