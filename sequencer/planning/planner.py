"""Runs the stages in turn: diagnose, select, order, verify, pace, explain."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from sequencer.curriculum.choice.heartbeat import heartbeat
from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.diagnosis import check_curriculum, diagnose
from sequencer.curriculum.findings import InvalidInput, errors_in, phrase
from sequencer.curriculum.learner import Learner
from sequencer.curriculum.plan import Cost, Plan, Step
from sequencer.curriculum.study_time import Pace
from sequencer.search import compile_kernels

from .arguments import (
    check_followed,
    check_fresh,
    check_move_up,
    check_previous,
    check_watch,
    checked_completed_today,
    checked_effort,
    checked_learner,
    checked_reference,
)
from .changes import compare
from .dates.own_dates import learners_course
from .explain import result_warnings, skips, step_reasons, wish_warnings
from .ordering.arrange import Arrangement
from .ordering.binding import bound_to
from .ordering.reference import Reference
from .per_course import once_per_course
from .scheduling import DatesSoFar, cost_at_pace, dated_order
from .select import LeftOut, select_units, selection_of
from .stages import ProgressCallback, Selection
from .terms.assembly import plan_by_terms
from .terms.progress import TermState
from .verify import violations
from .verify_terms import term_violations
from .visible import visible_learner, visible_plan
from .wishes import basis_of, changed_wish, picks_changed, with_wishes_of

_diagnosis = once_per_course(diagnose)
# The share of the progress shown that goes to the default path, when a student's plan has to wait for it.
_DEFAULT_PATH_SHARE = 0.8


class PlanRejected(RuntimeError):
    """The checker rejected the engine's own order. That is a defect of the engine, never of the input."""


def plan(
    curriculum: Curriculum,
    learner: Learner | None = None,
    previous: Plan | None = None,
    *,
    reference: Plan | Sequence[str] | None = None,
    fresh: bool = False,
    move_up: bool = False,
    followed: Plan | None = None,
    completed_today: Iterable[str] = (),
    effort: float = 1.0,
    watch: ProgressCallback | None = None,
) -> Plan:
    """Return the best plan for a learner: which units to study, in what order, on which days and why.

    Args:
        curriculum: The course. Pass the same object for a whole class, and it is prepared only once.
        learner: Their progress, results, wishes and pace. None stands for a new learner with none of these.
        previous: The plan that they have been following. Its choices and order are kept where rules and
            dates allow, unless the wishes have changed since or `fresh` is set.
        reference: The class's default path, as a plan or a list of codes. A student's path leaves its order
            only for a reason. It may lack units, or hold deleted ones. None stands for the plan of a new
            learner, whose own reference is the author's order.
        fresh: Whether to plan without regard to `previous`, which is then only compared with the result.
        move_up: Whether to date the path from today. Otherwise a learner who is on or ahead of their dates
            keeps them.
        followed: The plan whose dates the learner has been following, if that is not `previous`, or if they
            still count although `fresh` is set.
        completed_today: Those of the completed units that are known to have been finished on `as_of`. A
            first pass on that day counts too. Other new completions count on the earliest days that the
            followed plan had left.
        effort: Scales the search's work, where 1 is the usual amount. It is above 0, and at most a billion.
        watch: A progress callback. It is called with the fraction done, from 0 to 1, and may raise to
            cancel. Its exception reaches the caller unchanged.

    Returns:
        A plan whose order breaks no rule. Its `changes` compare it with `previous`, if that was given.
        In a course with terms, each step has its term, and `previous` or `followed` tells which are over.

    Raises:
        InvalidInput: An argument is of the wrong type or out of range, the course has errors (see
            `diagnose`), or the learner names an unknown unit or has a pace but no day to start on. Or their
            units fit no terms, as when one has more credits than their own cap.
    """
    check_curriculum(curriculum)
    learner = checked_learner(learner)
    if previous is not None:
        check_previous(previous)
    reference_order = checked_reference(reference, curriculum)
    check_fresh(fresh)
    check_move_up(move_up)
    check_followed(followed)
    if followed is None and not fresh:
        followed = previous
    so_far = DatesSoFar(followed, checked_completed_today(completed_today, curriculum, learner), move_up)
    effort = checked_effort(effort)
    check_watch(watch)

    with heartbeat(watch) as watch:
        _check_plannable(curriculum, learner)
        learner = visible_learner(curriculum, learner)
        if previous is not None:
            previous = visible_plan(curriculum, previous)
        curriculum = curriculum.visible
        is_steady = (
            previous is not None and not fresh and not changed_wish(curriculum, learner, previous.basis)
        )
        last_plan = _last_term_plan(curriculum, previous, followed)
        if not is_steady and reference_order is None and learner == Learner() and last_plan is None:
            made = _default_plan(curriculum, effort, watch)
        else:
            earlier = previous if is_steady else None
            made = _make(
                curriculum,
                learner,
                earlier,
                reference_order,
                so_far,
                last_plan=last_plan,
                keeps_terms=previous is not None and not fresh,
                effort=effort,
                on_progress=watch,
            )
    if previous is None:
        return made
    return _with_changes(curriculum, learner, previous, made, fresh=fresh)


def repair(
    curriculum: Curriculum,
    learner: Learner | None,
    previous: Plan,
    *,
    reference: Plan | Sequence[str] | None = None,
    move_up: bool = False,
    followed: Plan | None = None,
    completed_today: Iterable[str] = (),
    watch: ProgressCallback | None = None,
) -> Plan:
    """Make a plan valid and current again with the smallest change, under the wishes that it was made for.

    Unlike `plan`, it ranks keeping the previous order above meeting due dates.

    Args:
        curriculum: The course as it is now.
        learner: Only their progress, results and pace are used, unless `previous` has no `basis` to take the
            wishes from. None stands for a new learner with no wishes or pace.
        previous: The plan to repair.
        reference: The class's default path, as for `plan`.
        move_up: Whether to date the path from today, as for `plan`.
        followed: The plan whose dates the learner has been following, as for `plan`.
        completed_today: The units that were finished on `as_of`, as for `plan`.
        watch: A progress callback, as for `plan`.

    Returns:
        A plan whose order breaks no rule. Its `changes` compare it with `previous`.

    Raises:
        InvalidInput: An argument is of the wrong type, the course has errors (see `diagnose`), or the
            learner names an unknown unit or has a pace but no day to start on.
    """
    check_curriculum(curriculum)
    learner = checked_learner(learner)
    check_previous(previous)
    reference_order = checked_reference(reference, curriculum)
    check_move_up(move_up)
    check_followed(followed)
    so_far = DatesSoFar(
        followed or previous, checked_completed_today(completed_today, curriculum, learner), move_up
    )
    check_watch(watch)

    if previous.basis is not None:
        learner = with_wishes_of(curriculum, learner, previous.basis)
    with heartbeat(watch) as watch:
        _check_plannable(curriculum, learner)
        learner, previous = visible_learner(curriculum, learner), visible_plan(curriculum, previous)
        curriculum = curriculum.visible
        made = _make(
            curriculum,
            learner,
            previous,
            reference_order,
            so_far,
            last_plan=_last_term_plan(curriculum, previous, followed),
            keeps_terms=True,
            is_repair=True,
            on_progress=watch,
        )
    made = replace(made, basis=previous.basis or made.basis)
    return _with_changes(curriculum, learner, previous, made)


def measure(
    curriculum: Curriculum,
    learner: Learner,
    order: Sequence[str],
    pace: Pace | None = None,
    reference: Sequence[str] = (),
) -> Cost:
    """Return what any order of a plan's units costs, valid or not.

    Units that are done or gone are left out. `pace` is the plan's, which counts if it came from the course's
    last day. Closeness is measured against `reference`, by default the author's order.
    """
    learner, curriculum = visible_learner(curriculum, learner), curriculum.visible
    selection = selection_of(curriculum, learner, order)
    selected = set(selection.units)
    left = [code for code in dict.fromkeys(order) if code in selected]
    return cost_at_pace(learners_course(curriculum, learner), learner, selection, left, pace, reference)


def warm_up() -> None:
    """Compile the search, or load it from its cache, so that the first plan need not wait for that."""
    compile_kernels()


def _check_plannable(curriculum: Curriculum, learner: Learner) -> None:
    """Raise `InvalidInput` if the course has errors, or the learner does not fit it."""
    if errors := errors_in(_diagnosis(curriculum)):
        raise InvalidInput(*errors, unit_count=len(curriculum.units))
    learner.check_against(curriculum)


@once_per_course
def _default_plans(curriculum: Curriculum) -> dict[float, Plan]:
    """Return the course's store of default plans, by effort."""
    return {}


def _default_plan(curriculum: Curriculum, effort: float, on_progress: ProgressCallback | None) -> Plan:
    """Return the plan of a new learner. It is searched once for each Curriculum object and effort."""
    plans = _default_plans(curriculum)
    if effort not in plans:
        plans[effort] = _make(
            curriculum, Learner(), None, None, DatesSoFar(), effort=effort, on_progress=on_progress
        )
    elif on_progress is not None:
        on_progress(1.0)
    return plans[effort]


def _last_term_plan(curriculum: Curriculum, previous: Plan | None, followed: Plan | None) -> Plan | None:
    """Return the first of the two plans that has terms, or None. It is None in a course without terms."""
    for earlier in (previous, followed):
        if curriculum.terms and earlier is not None and (earlier.term_of or earlier.term_progress):
            return earlier
    return None


def _part_of(on_progress: ProgressCallback | None, begin: float, end: float) -> ProgressCallback | None:
    """Return a callback that reports one part of the work as the fractions from `begin` to `end`."""
    if on_progress is None:
        return None
    return lambda fraction: on_progress(min(end, begin + fraction * (end - begin)))


def _make(
    curriculum: Curriculum,
    learner: Learner,
    previous: Plan | None,
    default_order: tuple[str, ...] | None,
    so_far: DatesSoFar,
    *,
    last_plan: Plan | None = None,
    keeps_terms: bool = False,
    is_repair: bool = False,
    effort: float = 1.0,
    on_progress: ProgressCallback | None,
) -> Plan:
    """Run the stages on a checked, visible course, and return a plan with no `changes`.

    `previous` is the plan to stay close to. `default_order` is the default path, if the caller gave it.
    `last_plan` tells which terms are over, and with `keeps_terms` units stay in its terms where they can.
    """
    if default_order is not None:
        reference = Reference(default_order, is_authors=False)
    elif learner == Learner():
        reference = Reference(tuple(curriculum.position), is_authors=True)
    else:
        default = _default_plan(curriculum, effort, _part_of(on_progress, 0, _DEFAULT_PATH_SHARE))
        reference = Reference(default.order, is_authors=False)
        on_progress = _part_of(on_progress, _DEFAULT_PATH_SHARE, 1)

    with_own_dates = learners_course(curriculum, learner)
    state = TermState(curriculum, learner, last_plan) if curriculum.terms else None
    unpaced = Arrangement(
        curriculum=with_own_dates,
        learner=learner,
        selection=_select(curriculum, learner, previous, reference, state.held_units if state else ()),
        study_calendar=None,
        reference=reference,
        earlier=previous,
        keep_previous=is_repair,
        effort=effort,
        on_progress=on_progress,
        is_repair=is_repair,
    )
    if state is not None:
        made = plan_by_terms(unpaced, state, is_steady=keeps_terms)
        if faults := term_violations(curriculum, learner, made):
            raise PlanRejected(
                phrase("The engine made a plan that breaks a rule: {faults}", faults=faults[0])
            )
        return made
    dated = dated_order(unpaced, so_far)
    selection = dated.selection
    order, cost, solver = dated.ordering
    if faults := violations(curriculum, learner, order):
        raise PlanRejected(phrase("The engine made an order that breaks a rule: {faults}", faults=faults[0]))

    reasons = step_reasons(
        with_own_dates, learner, selection, order, reference.among(order), dated.timeline, previous
    )
    left_out = LeftOut(curriculum, learner, order)
    warnings = [
        *left_out.warnings(),
        *result_warnings(curriculum, learner, order),
        *dated.warnings,
        *wish_warnings(curriculum, learner, selection, order),
    ]
    return Plan(
        steps=tuple(Step(code, why, *dated.spans[code]) for code, why in zip(order, reasons, strict=True)),
        skipped=left_out.corrected(skips(curriculum, learner, order)),
        warnings=tuple(warnings),
        cost=cost,
        solver=replace(
            solver, timed_out=solver.timed_out or selection.timed_out, units_unproved=selection.is_unproved
        ),
        basis=basis_of(curriculum, learner, selection.units),
        pace=dated.pace,
        timetable=dated.timetable,
    )


def _select(
    curriculum: Curriculum, learner: Learner, previous: Plan | None, reference: Reference, held: Sequence[str]
) -> Selection:
    """Choose the units to study. Those of `previous` stay, unless the learner's picks have changed.

    The units that are `held` in a term count as picks.
    """
    choosing = replace(learner, picks=(*learner.picks, *held)) if held else learner
    default_order = () if reference.is_authors else reference.order
    if previous is None or not picks_changed(curriculum, learner, previous.basis):
        return select_units(curriculum, choosing, previous, default_order)
    # Picks decide which units are taken, and are no cause to move any.
    selection = select_units(curriculum, choosing, None, default_order)
    return bound_to(curriculum, learner, selection, previous.order)


def _with_changes(
    curriculum: Curriculum, learner: Learner, previous: Plan, made: Plan, *, fresh: bool = False
) -> Plan:
    """Return the new plan with its `changes` from the previous one."""
    with_own_dates = learners_course(curriculum, learner)
    return replace(made, changes=compare(with_own_dates, learner, previous, made, fresh=fresh))
