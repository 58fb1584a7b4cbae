"""The review policy: plan a learner's path again, and decide what is published at once and what waits.

`decide` follows the rules in docs/reviewing.md, with one function for each rule. It runs the search, so it
takes no lock and changes no path. The worker then locks the learner, asks `still_holds`, and calls
`apply_decision`.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from enum import Enum, auto
from typing import NamedTuple

from courses.models import Batch, Course, Learner, Path, Run
from courses.services.store.curricula import Snapshot, snapshot_of
from courses.services.store.learner_state import completed_today, learner_state_of
from courses.services.store.plans import load_outline, load_plan
from courses.services.webhooks.events import record_progress_event
from sequencer.curriculum import learner as values
from sequencer.curriculum.plan import Plan, Step
from sequencer.curriculum.wording import DONE_SKIPS
from sequencer.planning.dates.projection import Projection

from . import baseline, versions
from .planner import Planner, SolvedPlan
from .reference import empty_learner, reference_order
from .result_changes import differ_by_results


class QueueAction(Enum):
    """What a decision does to the learner's place in the review queue."""

    CLEAR = auto()  # Nothing needs review. A path that waits is withdrawn.
    PROPOSE = auto()  # The best plan waits, as a new path.
    UPDATE = auto()  # Its order waits already, so the waiting path takes the new plan.


class _Revisions(NamedTuple):
    """What a decision depends on. If any of it changes, the decision must be made again."""

    course: int
    learner: int
    paths: versions.CurrentPaths


class _Publication(NamedTuple):
    """A plan to publish without review. `kind` is None if the published path says the same already."""

    solved: SolvedPlan
    kind: Path.Kind | None
    baseline: baseline.Baseline


@dataclass(frozen=True)
class PolicyDecision:
    """What to publish and what to hold for review. It is valid only for the revisions in `made_for`."""

    made_for: _Revisions
    best: SolvedPlan
    publication: _Publication | None
    queue_action: QueueAction


@dataclass(frozen=True)
class _Context:
    """What the rules look at, read once before the search."""

    learner: Learner
    snapshot: Snapshot
    state: values.Learner
    revisions: _Revisions
    planner: Planner
    shown: SolvedPlan | None  # What the student sees: their own path, or else the default path.
    own: SolvedPlan | None  # The same as `shown`, unless that is the default path standing in.
    proposal: SolvedPlan | None  # What waits for review, or was rejected last.
    proposal_is_waiting: bool
    has_results: bool
    is_own_up_to_date: bool  # No edit of the course, and no new wish or pin, has come since `own`.
    standing: Projection  # How the student stands on their own path, before this run.


def decide(run: Run, learner: Learner, on_progress: Callable[[float], None]) -> PolicyDecision:
    """Find the learner's best plan, and decide what is published at once and what waits for review."""
    context = _read_context(run, learner, on_progress)
    best = _best_plan(run, context)

    if run.publishes or _review_is_automatic(context) or _only_progress_or_dates_changed(context, best):
        return _publish_at_once(context, best, Path.Kind.PLAN)

    repair = _smallest_repair(context) or _default_path_with_results(context)
    if repair and repair.plan.order == best.plan.order:  # The repair leaves nothing to review.
        return _publish_at_once(context, best, Path.Kind.REPAIR)

    if repair and _only_results_changed(run, context, repair):
        return _publish_at_once(context, best, Path.Kind.REPAIR)

    return _wait_for_review(run, context, best, repair)


def still_holds(decision: PolicyDecision, locked: Learner) -> bool:
    """Return whether the decision is still valid. An edit, approval or restore during the search voids it."""
    return decision.made_for == _revisions_of(locked)


def apply_decision(decision: PolicyDecision, locked: Learner) -> None:
    """Publish, propose and withdraw the learner's paths as the decision says."""
    curriculum = snapshot_of(locked.course).curriculum
    to_study = (curriculum.unit_by_code[code] for code in decision.best.plan.order)
    # An edit may reopen a course, or finish it although the path still has picks.
    if locked.completed_at or not any(map(curriculum.is_required, to_study)):
        record_progress_event(locked)

    if decision.publication:
        solved, kind, new_baseline = decision.publication
        baseline.save_baseline(locked, new_baseline)
        if kind:
            versions.publish_path(versions.new_path(locked, solved.stored, kind))
        else:  # No new version is needed, but the published one is no longer out of date.
            locked.paths.published().update(**versions.current_revisions(locked))

    if decision.queue_action is QueueAction.UPDATE:
        # The same row, so that an instructor who has it open can still approve it.
        locked.paths.waiting().update(plan=decision.best.stored, **versions.current_revisions(locked))
    elif decision.made_for.paths.proposals:
        versions.withdraw_proposal(locked)
    if decision.queue_action is QueueAction.PROPOSE:
        versions.propose_path(versions.new_path(locked, decision.best.stored, Path.Kind.PLAN))


# The rules, in the order in which `decide` applies them.


def _review_is_automatic(context: _Context) -> bool:
    """Return whether the course publishes every path at once."""
    return context.snapshot.curriculum.review == "auto"


def _only_progress_or_dates_changed(context: _Context, best: SolvedPlan) -> bool:
    """Return whether the best plan is the path that the student sees, apart from dates and finished units."""
    return _keeps_order(context.shown, best, context.state)


def _smallest_repair(context: _Context) -> SolvedPlan | None:
    """Return the learner's own path with the smallest change that makes it valid, or None if they have none.

    A path that is still valid keeps its order, and only follows the learner's progress and dates.
    """
    if context.own is None:
        return None
    return context.planner.solve("repair", _with_reopened_units(context.own.plan, context))


def _default_path_with_results(context: _Context) -> SolvedPlan | None:
    """Return the default path as the student's results change it, or None if they do not.

    It keeps the default path's wishes, so that none of the student's own is published without review.
    """
    if context.shown is None or not context.has_results:
        return None
    repair = context.planner.solve("repair", context.shown.plan)
    is_same_order = _keeps_order(context.shown, repair, context.state)
    if is_same_order and not differ_by_results(context.shown.plan, repair.plan, context.state):
        return None
    return repair


def _only_results_changed(run: Run, context: _Context, repair: SolvedPlan) -> bool:
    """Return whether new results are the only cause for the best plan to differ from the student's path.

    They may move more than the repair does, as when a remedy would make another unit late.
    """
    own = context.own
    if own is None or run.on_request or not context.is_own_up_to_date or own.plan.pace != repair.plan.pace:
        return False
    # Undoing a tick outdates the path, so here only a result that was taken back can have reopened a unit.
    if not (differ_by_results(own.plan, repair.plan, context.state) or _reopened_units(own.plan, context)):
        return False
    return not versions.has_unapproved_order(context.learner)


def _wait_for_review(
    run: Run, context: _Context, best: SolvedPlan, repair: SolvedPlan | None
) -> PolicyDecision:
    """Hold a change of units or order for review. Meanwhile the student keeps their path, repaired."""
    if _is_already_waiting(context, best):
        action = QueueAction.UPDATE
    elif _stays_rejected(run, context, best):
        action = QueueAction.CLEAR
    else:
        action = QueueAction.PROPOSE
    publication = _publication(context, repair, Path.Kind.REPAIR) if repair else None
    return PolicyDecision(context.revisions, best, publication, action)


def _is_already_waiting(context: _Context, best: SolvedPlan) -> bool:
    """Return whether a path in this order waits for review already."""
    return context.proposal_is_waiting and _is_the_proposal(context, best)


def _stays_rejected(run: Run, context: _Context, best: SolvedPlan) -> bool:
    """Return whether this order was rejected, and no instructor has asked for a path in this run.

    A change of wishes also ends a rejection: `versions.open_proposal` then no longer returns it.
    """
    if context.proposal_is_waiting or run.on_request:
        return False
    return _is_the_proposal(context, best)


def _is_the_proposal(context: _Context, best: SolvedPlan) -> bool:
    """Return whether the best plan has the proposal's order, but for what progress and results changed."""
    proposal = context.proposal
    if _keeps_order(proposal, best, context.state):
        return True
    if proposal is None or not differ_by_results(proposal.plan, best.plan, context.state):
        return False
    return context.planner.solve("repair", proposal.plan).plan.order == best.plan.order


def _publish_at_once(context: _Context, best: SolvedPlan, kind: Path.Kind) -> PolicyDecision:
    """Publish the best plan without review, which leaves nothing to wait."""
    return PolicyDecision(context.revisions, best, _publication(context, best, kind), QueueAction.CLEAR)


def _publication(context: _Context, new: SolvedPlan, kind: Path.Kind) -> _Publication:
    """Choose how a plan enters the learner's history: as no new version, as progress, or else as `kind`."""
    old = context.own.plan if context.own else None
    finish = baseline.baseline_after(context.standing, old, new.plan, is_accepted=context.planner.move_up)
    if old and _says_the_same(old, new.plan):
        return _Publication(new, None, finish)
    if _keeps_order(context.own, new, context.state):
        return _Publication(new, Path.Kind.PROGRESS, finish)
    return _Publication(new, kind, finish)


def _keeps_order(old: SolvedPlan | None, new: SolvedPlan, state: values.Learner) -> bool:
    """Return whether `new` has the order of `old`, without the units that are now done."""
    if old is None:
        return False
    done = state.done
    return new.plan.order == tuple(code for code in old.plan.order if code not in done)


def _says_the_same(old: Plan, new: Plan) -> bool:
    """Return whether two plans differ only in their cost, solver details, changes and day of making."""
    parts = ["steps", "skipped", "warnings", "basis"]
    if (
        old.timetable and new.timetable
    ):  # A plan of the first release has none, and needs no version for that.
        parts.append("pace")
        if old.timetable.calendar_key != new.timetable.calendar_key:
            return False
    return all(getattr(old, part) == getattr(new, part) for part in parts)


# Reading the learner's state and paths.


def _read_context(run: Run, learner: Learner, on_progress: Callable[[float], None]) -> _Context:
    snapshot = snapshot_of(learner.course)
    stored_state = learner_state_of(learner, snapshot)
    state = stored_state.settled(snapshot.curriculum)
    # Read before the paths themselves, so that a review in between makes `still_holds` fail.
    revisions = _revisions_of(learner)
    shown_path = versions.shown_path(learner) if revisions.paths.shown else None
    proposal_path = versions.open_proposal(learner) if revisions.paths.proposals else None
    shown = _load(shown_path, snapshot)
    is_own = shown_path is not None and shown_path.learner_id == learner.pk
    own = shown if is_own else None
    planner = Planner(
        snapshot, state, on_progress, shown, move_up=run.move_up, is_first_path=bool(shown and not own)
    )
    # A student who differs in nothing from the default learner shares the search for the default path.
    is_like_default = shown is None and state == empty_learner(learner.course, snapshot)
    if not (learner.is_default or is_like_default):
        reference = reference_order(learner.course, revisions.paths.default, lambda _: on_progress(0))
        planner = replace(planner, reference=reference)
    if own and shown_path and state.as_of:
        followed = own if _could_be_followed(shown_path, own.plan, learner.course) else None
        ticked = completed_today(learner, snapshot) & set(state.completed) & set(own.plan.order)
        planner = replace(planner, followed=followed, completed_today=ticked)
    return _Context(
        learner=learner,
        snapshot=snapshot,
        state=state,
        revisions=revisions,
        planner=planner,
        shown=shown,
        own=own,
        proposal=_load(proposal_path, snapshot),
        proposal_is_waiting=proposal_path is not None and proposal_path.status == Path.Status.WAITING,
        has_results=bool(stored_state.results),
        is_own_up_to_date=is_own and _is_up_to_date(shown_path, learner),
        standing=_standing(learner, snapshot, state, own),
    )


def _is_up_to_date(path: Path | None, learner: Learner) -> bool:
    revisions = (learner.course.revision, learner.revision)
    return path is not None and (path.course_revision, path.learner_revision) == revisions


def _could_be_followed(path: Path, plan: Plan, course: Course) -> bool:
    """Return whether the student had the plan when its dates began, and not only on a later day."""
    if path.kind == Path.Kind.RESTORE and plan.timetable is None:
        return False
    if plan.timetable is None or path.decided_at is None:
        return True
    published = course.day_of(path.decided_at)
    return plan.timetable.as_of >= published or all(
        step.start and step.start >= published for step in plan.steps
    )


def _standing(
    learner: Learner, snapshot: Snapshot, state: values.Learner, own: SolvedPlan | None
) -> Projection:
    outline = load_outline(own.stored, snapshot) if own else {}
    pace = own.plan.pace if own else None
    return Projection(snapshot.curriculum, state, learner.course.today(), outline, pace, learner.baseline)


def _revisions_of(learner: Learner) -> _Revisions:
    return _Revisions(learner.course.revision, learner.revision, versions.current_paths_of(learner))


def _load(path: Path | None, snapshot: Snapshot) -> SolvedPlan | None:
    if path is None:
        return None
    return SolvedPlan(path.plan, load_plan(path.plan, snapshot))


# Finding the best plan.


def _best_plan(run: Run, context: _Context) -> SolvedPlan:
    """Return the best plan for the learner. It stays close to their earlier plan, unless the run is fresh."""
    previous = _dragged_plan(run.wanted_order, context.snapshot) or _plan_to_continue(context)
    on_old_dates = _plan_on_old_dates(run, context, previous)
    return on_old_dates or context.planner.solve("fresh" if run.fresh else "steady", previous)


def _dragged_plan(unit_ids: Sequence[int], snapshot: Snapshot) -> Plan | None:
    """Return the order that an instructor made by moving a unit, without units deleted since, or None."""
    steps = tuple(Step(snapshot.unit_codes[pk]) for pk in unit_ids if pk in snapshot.unit_codes)
    return Plan(steps) if steps else None


def _plan_to_continue(context: _Context) -> Plan | None:
    """Return the earlier plan that the search starts from, or None.

    A plan that was made for the learner's present wishes is preferred, and then the proposal.
    """
    # Someone who has asked for nothing starts from the default path, which they may be following already.
    state = context.state
    has_wishes = state.known or state.goals or state.interests or state.picks
    published = context.own if has_wishes else context.shown
    candidates = [solved.plan for solved in (context.proposal, published) if solved]
    if not candidates:
        return None
    matching = [plan for plan in candidates if _was_made_for(plan, context.state)]
    return _with_reopened_units((matching or candidates)[0], context)


def _was_made_for(plan: Plan, state: values.Learner) -> bool:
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


def _reopened_units(plan: Plan, context: _Context) -> set[str]:
    """Return the units that were done when the plan was made, and no longer are."""
    was_done = {skip.code for skip in plan.skipped if skip.reason.kind in DONE_SKIPS}
    return (was_done & context.snapshot.unit_ids.keys()) - context.state.done


def _with_reopened_units(plan: Plan, context: _Context) -> Plan:
    """Put each unit that is no longer done back where it stood in the last version that had it."""
    reopened = _reopened_units(plan, context)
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
    return replace(plan, steps=tuple(map(Step, order)))


def _plan_on_old_dates(run: Run, context: _Context, previous: Plan | None) -> SolvedPlan | None:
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
