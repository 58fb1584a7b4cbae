"""Tells why a new order has to wait for review, or that it is routine.

A student's plan is made from the default path, their own state, their pins and the course's rules. So each
difference is the student's own, unless a pin is new or the course has a change that the default path lacks.
"""

from courses.models import Learner, Path
from courses.services.store.plans import load_plan
from sequencer.curriculum.plan import Plan

from . import versions
from .candidates import was_made_for
from .context import ReplanContext
from .differences import concerns_in, serves_a_wish
from .planner import SolvedPlan
from .reference import published_plan


def cause_to_wait(context: ReplanContext, shown: SolvedPlan | None, best: SolvedPlan) -> Path.Cause | None:
    """Return why `best` may not replace `shown` without a review, or None if it may.

    A path with several causes goes to the one whose approval takes nothing unexpected along.
    """
    if context.revisions.paths.default is None or shown is None:
        return Path.Cause.FIRST
    if context.new_pins - context.approved_pins:
        return Path.Cause.PINS
    latest = versions.latest_new_order(context.learner) if context.revisions.paths.proposals else None
    if context.learner.is_default:
        return Path.Cause.EDIT if _is_after_an_edit(context, latest) else Path.Cause.OTHER

    approves_routine = context.snapshot.curriculum.approve_routine
    has_new_wishes = not was_made_for(shown.plan, context.state)
    follows_edit = _follows_unapproved_default(context, shown.plan, best.plan)
    if not (approves_routine or follows_edit):
        follows_edit = _is_after_an_edit(context, latest)

    if follows_edit and not has_new_wishes:
        return Path.Cause.EDIT
    if latest and _was_rejected(latest, context):
        return Path.Cause.REJECTED
    if concerns_in(best.plan.warnings):
        return Path.Cause.WARNING
    if not approves_routine:
        return Path.Cause.WISHES if has_new_wishes else Path.Cause.OTHER
    return Path.Cause.EDIT if follows_edit else None


def _is_after_an_edit(context: ReplanContext, latest: Path | None) -> bool:
    """Return whether this is the first plan since an edit, or succeeds one that waits because of an edit."""
    if context.own and not context.has_seen_edits:
        return True
    return latest is not None and latest.status == Path.Status.WAITING and latest.cause == Path.Cause.EDIT


def _was_rejected(latest: Path, context: ReplanContext) -> bool:
    """Return whether an instructor has rejected a path for the student's present wishes."""
    waits_again = latest.status == Path.Status.WAITING and latest.cause == Path.Cause.REJECTED
    if latest.status != Path.Status.REJECTED and not waits_again:
        return False
    return was_made_for(load_plan(latest.plan, context.snapshot), context.state)


def _follows_unapproved_default(context: ReplanContext, shown: Plan, best: Plan) -> bool:
    """Return whether the student's new order may hold a change that the default path is not approved for."""
    paths = context.revisions.paths
    if paths.default is None or paths.default_revision != context.snapshot.revision:
        return True  # Nobody knows yet. The default path's run has these paths looked at again.
    if not paths.default_proposals:
        return False
    proposal = versions.open_proposal(Learner.objects.get(pk=context.snapshot.default_learner_id))
    if proposal is None:
        return False
    default = published_plan(paths.default, context.learner.course.stamp)
    return _share_a_change((default, load_plan(proposal.plan, context.snapshot)), (shown, best))


def _share_a_change(default: tuple[Plan, Plan], student: tuple[Plan, Plan]) -> bool:
    """Return whether two changes, each from one plan to another, add, drop, delay or swap the same units.

    A unit that the student's wishes bring forward may pass others by chance, and does not count.
    """
    plans = (*default, *student)
    old_default, new_default, old, new = ({step.code: step.term for step in plan.steps} for plan in plans)
    wished = {step.code for step in student[1].steps if serves_a_wish(step)}
    if (new_default.keys() - old_default) & (new.keys() - old - wished):
        return True
    if (old_default.keys() - new_default) & (old.keys() - new):
        return True

    shared = [code for code in new if code in old and code in old_default and code in new_default]
    if any(old[code] != new[code] and old_default[code] != new_default[code] for code in shared):
        return True
    was, usually_was, usually = (
        {code: place for place, code in enumerate(order)} for order in (old, old_default, new_default)
    )
    latest_passed = -1
    for place, code in enumerate(shared):
        if was[code] < latest_passed:  # Some unit has overtaken this one.
            for other in shared[:place]:
                is_swapped_for_all = usually_was[other] > usually_was[code] and usually[other] < usually[code]
                if was[other] > was[code] and is_swapped_for_all and other not in wished:
                    return True
        latest_passed = max(latest_passed, was[code])
    return False
