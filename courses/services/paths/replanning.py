"""The review policy: plan a learner's path again, and decide what is published at once and what waits.

`decide` follows the rules in docs/reviewing.md, with one function for each rule. It runs the search, so it
takes no lock and changes no path. The worker then locks the learner, asks `still_holds`, and calls
`apply_decision`.
"""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any, NamedTuple

from courses.models import Learner, Path, Run
from courses.services.store.curricula import snapshot_of
from courses.services.webhooks.events import record_progress_event
from sequencer.curriculum.plan import Plan

from . import baseline, versions
from .candidates import (
    best_plan,
    default_path_with_results,
    keeps_order,
    reopened_units,
    smallest_repair,
    was_made_for,
    with_approved_pins,
)
from .causes import cause_to_wait
from .context import ReplanContext, Revisions, read_context, revisions_of
from .differences import concerns_in, queue_columns
from .planner import SolvedPlan
from .result_changes import differ_by_results


class QueueAction(Enum):
    """What a decision does to the learner's place in the review queue."""

    CLEAR = auto()  # Nothing needs review. A path that waits is withdrawn.
    PROPOSE = auto()  # The best plan waits, as a new path.
    UPDATE = auto()  # Its order waits already, so the waiting path takes the new plan.


class _Publication(NamedTuple):
    """A plan to publish without review. `kind` is None if the published path says the same already."""

    solved: SolvedPlan
    kind: Path.Kind | None
    baseline: baseline.Baseline


@dataclass(frozen=True)
class PolicyDecision:
    """What to publish and what to hold for review. It is valid only for the revisions in `made_for`."""

    made_for: Revisions
    best: SolvedPlan
    publication: _Publication | None
    queue_action: QueueAction
    queue_columns: dict[str, Any]  # Of the path that is to wait.


def decide(run: Run, learner: Learner, on_progress: Callable[[float], None]) -> PolicyDecision:
    """Find the learner's best plan, and decide what is published at once and what waits for review."""
    context = read_context(run, learner, on_progress)
    best = best_plan(run, context)

    if run.publishes or _review_is_automatic(context) or _only_progress_or_dates_changed(context, best):
        return _publish_at_once(context, best, Path.Kind.PLAN)

    if _only_a_pin_is_new(run, context):
        return _publish_at_once(context, best, Path.Kind.PLAN)

    repair = smallest_repair(run, context) or default_path_with_results(context)
    if keeps_order(repair, best, context.state):  # The repair leaves nothing to review.
        return _publish_at_once(context, best, Path.Kind.REPAIR)

    if repair and _only_results_or_ticks_changed(run, context, repair):
        return _publish_at_once(context, best, Path.Kind.REPAIR)

    publication = _publication(context, repair, Path.Kind.REPAIR) if repair else None
    if _stays_rejected(run, context, best):
        return PolicyDecision(context.revisions, best, publication, QueueAction.CLEAR, {})

    meanwhile = repair or context.shown
    cause = cause_to_wait(context, meanwhile, best)
    if cause is None:  # It is routine.
        return _publish_at_once(context, best, Path.Kind.PLAN)

    action = QueueAction.UPDATE if _is_already_waiting(context, best) else QueueAction.PROPOSE
    if publication and publication.kind is None:  # The published version stays.
        meanwhile = context.own
    columns = {"cause": cause, **queue_columns(context, meanwhile, best.plan)}
    return PolicyDecision(context.revisions, best, publication, action, columns)


def still_holds(decision: PolicyDecision, locked: Learner) -> bool:
    """Return whether the decision is still valid. An edit, approval or restore during the search voids it."""
    return decision.made_for == revisions_of(locked)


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
        columns = decision.queue_columns | versions.current_revisions(locked)
        locked.paths.waiting().update(plan=decision.best.stored, **columns)
    elif decision.made_for.paths.proposals:
        versions.withdraw_proposal(locked)
    if decision.queue_action is QueueAction.PROPOSE:
        versions.propose_path(
            versions.new_path(locked, decision.best.stored, Path.Kind.PLAN, **decision.queue_columns)
        )


# The rules, in the order in which `decide` applies them.


def _review_is_automatic(context: ReplanContext) -> bool:
    """Return whether the course publishes every path at once."""
    return context.snapshot.curriculum.review == "auto"


def _only_progress_or_dates_changed(context: ReplanContext, best: SolvedPlan) -> bool:
    """Return whether the best plan is the path that the student sees, apart from dates and finished units."""
    return keeps_order(context.shown, best, context.state)


def _only_a_pin_is_new(run: Run, context: ReplanContext) -> bool:
    """Return whether an instructor's approved pins are the only cause for a change of the published path.

    A pin may move more than its own unit, as when that would make another unit late.
    """
    new_pins = context.new_pins
    if context.own is None or run.fresh or not new_pins or not new_pins <= context.approved_pins:
        return False
    if not (context.has_seen_edits and was_made_for(context.own.plan, context.state)):
        return False
    return not versions.has_unapproved_order(context.learner)


def _only_results_or_ticks_changed(run: Run, context: ReplanContext, repair: SolvedPlan) -> bool:
    """Return whether new results are the only cause for the best plan to differ from the student's path.

    They may move more than the repair does, as when a remedy would make another unit late, or a pass makes
    room for one that is due. With `approve_routine`, a tick counts as a result does.
    """
    own = context.own
    if own is None or run.on_request or not context.is_own_up_to_date:
        return False
    if own.plan.pace != repair.plan.pace and not _both_follow_the_last_day(own.plan, repair.plan):
        return False
    newly_done = context.state.done.intersection(own.plan.order)
    if not context.snapshot.curriculum.approve_routine:
        newly_done &= context.units_with_results
    # Undoing a tick outdates the path, so here only a result that was taken back can have reopened a unit.
    is_reopened = bool(reopened_units(own.plan, context))
    if not (newly_done or is_reopened or differ_by_results(own.plan, repair.plan, context.state)):
        return False
    return not versions.has_unapproved_order(context.learner)


def _both_follow_the_last_day(old: Plan, new: Plan) -> bool:
    """Return whether both paces are derived from the course's last day, and so are nobody's choice."""
    return all(plan.pace and plan.pace.source == "ends" for plan in (old, new))


def _stays_rejected(run: Run, context: ReplanContext, best: SolvedPlan) -> bool:
    """Return whether this order was rejected, and no instructor has asked for a path in this run.

    A change of wishes also ends a rejection: `versions.open_proposal` then no longer returns it. An approved
    pin does not.
    """
    rejected = context.proposal
    if rejected is None or context.proposal_is_waiting:
        return False
    if run.wanted_order:
        return True
    if run.on_request:
        return False
    pinned = with_approved_pins(rejected.plan, context)
    if pinned.basis != rejected.plan.basis:
        return keeps_order(context.planner.solve("repair", pinned), best, context.state)
    return _is_the_proposal(context, best)


def _is_already_waiting(context: ReplanContext, best: SolvedPlan) -> bool:
    """Return whether a path in this order waits for review already.

    One that gains its first warning is a new path, so that a page which showed none cannot approve it.
    """
    if context.proposal is None or not context.proposal_is_waiting:
        return False
    if concerns_in(best.plan.warnings) and not concerns_in(context.proposal.plan.warnings):
        return False
    return _is_the_proposal(context, best)


def _is_the_proposal(context: ReplanContext, best: SolvedPlan) -> bool:
    """Return whether the best plan has the proposal's order, but for what progress and results changed."""
    proposal = context.proposal
    if keeps_order(proposal, best, context.state):
        return True
    if proposal is None or not differ_by_results(proposal.plan, best.plan, context.state):
        return False
    return keeps_order(context.planner.solve("repair", proposal.plan), best, context.state)


def _publish_at_once(context: ReplanContext, best: SolvedPlan, kind: Path.Kind) -> PolicyDecision:
    """Publish the best plan without review, which leaves nothing to wait."""
    return PolicyDecision(context.revisions, best, _publication(context, best, kind), QueueAction.CLEAR, {})


def _publication(context: ReplanContext, new: SolvedPlan, kind: Path.Kind) -> _Publication:
    """Choose how a plan enters the learner's history: as no new version, as progress, or else as `kind`."""
    old = context.own.plan if context.own else None
    finish = baseline.baseline_after(context.standing, old, new.plan, is_accepted=context.planner.move_up)
    if old and _says_the_same(old, new.plan):
        return _Publication(new, None, finish)
    if keeps_order(context.own, new, context.state):
        return _Publication(new, Path.Kind.PROGRESS, finish)
    return _Publication(new, kind, finish)


def _says_the_same(old: Plan, new: Plan) -> bool:
    """Return whether two plans differ only in their cost, solver details, changes and day of making."""
    parts = ["steps", "skipped", "warnings", "basis", "terms", "term_progress"]
    if (
        old.timetable and new.timetable
    ):  # A plan of the first release has none, and needs no version for that.
        parts.append("pace")
        if old.timetable.calendar_key != new.timetable.calendar_key:
            return False
    return all(getattr(old, part) == getattr(new, part) for part in parts)
