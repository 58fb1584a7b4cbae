"""Makes the plans that the review policy chooses between: the best one, and the smallest repair."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from courses.models import Batch, Run
from courses.services.store.curricula import Snapshot
from courses.services.store.plans import load_outline
from sequencer.curriculum import learner as values
from sequencer.curriculum.plan import Plan, Step
from sequencer.curriculum.wording import DONE_SKIPS
from sequencer.planning.ordering.moves import moved_units

from .context import ReplanContext
from .planner import SolvedPlan
from .result_changes import differ_by_results


def best_plan(run: Run, context: ReplanContext) -> SolvedPlan:
    """Return the best plan for the learner. It stays close to their earlier plan, unless the run is fresh."""
    if _is_unseen_default(context):
        return context.planner.solve("fresh", None)
    previous = _dragged_plan(run.wanted_order, context.snapshot) or _plan_to_continue(context)
    on_old_dates = _plan_on_old_dates(run, context, previous)
    return on_old_dates or context.planner.solve("fresh" if run.fresh else "steady", previous)


def smallest_repair(run: Run, context: ReplanContext) -> SolvedPlan | None:
    """Return the learner's own path with the smallest change that makes it valid, or None if they have none.

    A path that is still valid keeps its order, and only follows the learner's progress and dates. It also
    takes the pins that need no review.
    """
    if context.own is None:
        return None
    plan = _with_reopened_units(context.own.plan, context)
    if context.new_pins & context.approved_pins:
        plan = with_approved_pins(_with_dragged_unit(plan, run, context), context)
    return context.planner.solve("repair", plan)


def default_path_with_results(context: ReplanContext) -> SolvedPlan | None:
    """Return the default path as the student's results change it, or None if they do not.

    It keeps the default path's wishes, so that none of the student's own is published without review.
    """
    if context.shown is None or not context.units_with_results:
        return None
    repair = context.planner.solve("repair", context.shown.plan)
    is_same_order = keeps_order(context.shown, repair, context.state)
    if is_same_order and not differ_by_results(context.shown.plan, repair.plan, context.state):
        return None
    return repair


def keeps_order(old: SolvedPlan | None, new: SolvedPlan, state: values.Learner) -> bool:
    """Return whether `new` has the order and the terms of `old`, without the units that are now done."""
    if old is None:
        return False
    done = state.done
    rest = [(step.code, step.term) for step in old.plan.steps if step.code not in done]
    return rest == [(step.code, step.term) for step in new.plan.steps]


def with_approved_pins(plan: Plan, context: ReplanContext) -> Plan:
    """Return the plan with the pins that its repair must follow: its own that remain, and the approved."""
    if plan.basis is None:
        return plan
    allowed = context.approved_pins.union(plan.basis.pins)
    pins = tuple(pin for pin in context.state.pins if pin in allowed)
    return replace(plan, basis=replace(plan.basis, pins=pins))


def _with_dragged_unit(plan: Plan, run: Run, context: ReplanContext) -> Plan:
    """Return the plan in the order that an instructor dragged, if that moves one of its units and no more.

    A drag on a waiting path also holds that path's other changes, which nobody has approved.
    """
    dragged = _dragged_plan(run.wanted_order, context.snapshot)
    done = context.state.done
    steps = {step.code: step for step in plan.steps if step.code not in done}
    if dragged is None or set(dragged.order) - done != steps.keys():
        return plan
    if len(moved_units(steps, dragged.order)) > 1:
        return plan
    return replace(plan, steps=tuple(steps[code] for code in dragged.order if code in steps))


def _is_unseen_default(context: ReplanContext) -> bool:
    """Return whether this is a default path that nobody has followed or pinned, so that nothing is to keep.

    A course that is built unit by unit would otherwise keep the order of its first few units.
    """
    learner = context.learner
    if not learner.is_default or context.state.pins:
        return False
    if context.own is None:
        return True
    if context.has_seen_edits or context.snapshot.curriculum.review != "auto":
        return False
    return not learner.course.learners.filter(is_default=False).exists()


def _dragged_plan(unit_ids: Sequence[int], snapshot: Snapshot) -> Plan | None:
    """Return the order that an instructor made by moving a unit, without units deleted since, or None."""
    if snapshot.curriculum.terms:  # The move dates from before the course had terms, and would lose them.
        return None
    steps = tuple(Step(snapshot.unit_codes[pk]) for pk in unit_ids if pk in snapshot.unit_codes)
    return Plan(steps) if steps else None


def _plan_to_continue(context: ReplanContext) -> Plan | None:
    """Return the earlier plan that the search starts from, or None.

    A plan that was made for the learner's present wishes is preferred, and then the proposal.
    """
    # Someone who has asked for nothing starts from the default path, which they may be following already.
    state = context.state
    has_wishes = state.known or state.goals or state.interests or state.picks
    published = context.own if has_wishes else context.shown
    if context.snapshot.curriculum.terms and (state.completed or state.results or state.dropped):
        published = context.shown  # They have begun its terms, whatever they wish for.
    candidates = [solved.plan for solved in (context.proposal, published) if solved]
    if not candidates:
        return None
    matching = [plan for plan in candidates if was_made_for(plan, context.state)]
    return _with_reopened_units((matching or candidates)[0], context)


def was_made_for(plan: Plan, state: values.Learner) -> bool:
    """Return whether the plan was made for these wishes. Goals and picks that are done do not count."""
    basis, done = plan.basis, state.done
    if basis is None:
        return True
    return (
        set(basis.goals) - done == set(state.goals) - done
        and set(basis.picks) - done == set(state.picks) - done
        and set(basis.interests) == set(state.interests)
        and basis.goals_only == state.goals_only
    )


def reopened_units(plan: Plan, context: ReplanContext) -> set[str]:
    """Return the units that were done when the plan was made, and no longer are."""
    was_done = {skip.code for skip in plan.skipped if skip.reason.kind in DONE_SKIPS}
    return (was_done & context.snapshot.unit_ids.keys()) - context.state.done


def _with_reopened_units(plan: Plan, context: ReplanContext) -> Plan:
    """Put each unit that is no longer done back where it stood in the last version that had it."""
    reopened = reopened_units(plan, context)
    if not reopened:
        return plan
    order = list(plan.order)
    history = context.learner.paths.exclude(version=None).select_related("plan").defer("plan__document")
    for path in history.order_by("-version").iterator(chunk_size=20):
        # Going backwards, `place` is the position of the nearest later unit that is still in the order.
        place = len(order)
        for code in reversed(load_outline(path.plan, context.snapshot)):
            if code in reopened:
                reopened.remove(code)
                order.insert(place, code)
            elif code in order:
                place = order.index(code)
        if not reopened:
            break
    # A reopened unit has no term here. The engine finds its old one in the plan's `term_progress`.
    terms = plan.term_of
    return replace(plan, steps=tuple(Step(code, term=terms.get(code)) for code in order))


def _plan_on_old_dates(run: Run, context: ReplanContext, previous: Plan | None) -> SolvedPlan | None:
    """Return a plan with the published dates, if a course edit moves no unit and no date. Otherwise None.

    The engine would date the path of a student who is behind from today, although they did nothing.
    """
    if context.own is None or not context.own.plan.steps or not _is_only_for_an_edit(run):
        return None
    timetable = context.own.plan.timetable
    today, began = context.state.as_of, timetable.as_of if timetable else context.own.plan.steps[0].start
    if not (today and began and began < today):
        return None
    backdated = replace(context.planner, state=replace(context.state, as_of=began))
    solved = backdated.solve("steady", previous)
    return solved if _schedule(solved.plan) == _schedule(context.own.plan) else None


def _is_only_for_an_edit(run: Run) -> bool:
    """Return whether a course edit caused the run, and it took over no student's or instructor's request."""
    if run.priority != Run.Priority.BATCH or run.on_request or run.move_up:
        return False
    return run.batch is not None and run.batch.cause == Batch.Cause.EDIT


def _schedule(plan: Plan) -> list[tuple[str, date | None, date | None]]:
    return [(step.code, step.start, step.finish) for step in plan.steps]
