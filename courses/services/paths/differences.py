"""Sums up what one plan changes against another, as a few facts that each have a cause."""

from collections import defaultdict
from collections.abc import Container, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from courses.models import Path
from sequencer import planning
from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.learner import Learner
from sequencer.curriculum.plan import Basis, Change, Plan, Step
from sequencer.curriculum.reasons import Reason
from sequencer.planning.dates.own_dates import learners_course
from sequencer.planning.explain import of_a_first_path

from .context import ReplanContext
from .planner import SolvedPlan

NAMED_UNITS = 2

# Good news of the last term, and facts that hold for a whole class in any order, so that no review can help.
_HARMLESS_WARNINGS = ("finish_kept", "finish_earlier", "no_study_times", "held_in_the_past")
_GOAL_REASONS = ("goal", "one_of_goals", "goal_needs", "goal_needs_one", "goal_way")
# The kinds of difference for each kind of change, with the kinds of reason that lead to them.
_KINDS = {
    "added": {
        "added_for_goal": _GOAL_REASONS,
        "added_as_pick": ("picked",),
        "added_after_failure": ("retake", "remedy", "remedy_without_retake"),
    },
    "removed": {
        "known": ("known",),
        "tested_out": ("tested_out", "pre_test_tried"),
        "not_for_goals": ("not_for_goal", "not_for_goals", "goals_only", "goals_reached"),
        "elective_dropped": ("quota_done", "quota_filled"),
    },
    "moved": {
        "for_due_dates": (
            *("due", "before_due", "makes_room"),
            *("early_for_due", "early_for_other_due", "late_for_due"),
        ),
        "for_opening_days": (
            *("opens", "fills_wait", "late_for_opening", "early_in_wait"),
            *("held_on", "early_for_held", "late_for_held"),
        ),
        "as_listed": ("moved_in_list", "reordered", "early_in_group", "late_in_group"),
        "for_rules": (
            *("now_after", "now_before", "builds_on", "prepares_for", "side_by_side"),
            *("early_for_unit", "early_for_choice", "late_for_unit"),
        ),
        "for_results": ("before_retake", "after_remedy", "early_for_pre_test", "late_for_pre_test"),
        "for_style": (
            *("comfort_changed", "joins_topic", "clears_topic", "fewer_switches", "mixes_topics"),
            *("before_harder", "after_easier", "gentler_rise", "early_recommended", "late_recommended"),
            "near_needs",
        ),
        "for_wishes": ("goals_changed", "interests_changed", "own_path", "late_for_interest"),
    },
}


class Difference(NamedTuple):
    """Some units that changed in one way for one cause.

    `units` has the first few codes. `about` has the codes of the goals, or the topics, that are the cause.
    """

    kind: str
    unit_count: int
    units: Sequence[str] = ()
    about: Sequence[str] = ()


def changes_between(
    curriculum: Curriculum, state: Learner, old: Plan, new: Plan, *, is_own: bool
) -> list[Change]:
    """Return how `new` differs from `old`, and why. A unit that has been completed is no change.

    `is_own` says that `old` is an earlier path of the same learner, and not an order that others follow.
    """
    is_bare_order = not is_own and old.basis is None
    changes = planning.compare(learners_course(curriculum, state), state, old, new, fresh=is_bare_order)
    told = []
    for change, reworded in zip(changes, of_a_first_path(changes, new), strict=True):
        # A step's own reason says more than "planned afresh", unless the course was the cause.
        is_for_wishes = change.reason.kind in ("goals_changed", "interests_changed")
        if reworded.reason.kind != "own_path" and (is_for_wishes or not is_own):
            change = reworded
        elif not is_own and reworded != change:
            change = reworded if is_for_wishes else replace(change, reason=Reason("moved"))
        if change.reason.kind != "completed":
            told.append(change)
    return told


def summarise(changes: Sequence[Change], old: Plan, new: Plan) -> list[Difference]:
    """Group the changes from `old` to `new` by their cause: terms and moves, then additions and skips."""
    steps = {step.code: step for step in new.steps}
    earlier = _moved_earlier(old, new, {change.code for change in changes if change.kind == "moved"})
    was, now = old.basis or Basis(), new.basis or Basis()
    units: dict[str, list[str]] = defaultdict(list)
    about: dict[str, list[str]] = defaultdict(list)
    for step in old.steps:
        if step.term and step.code in steps and steps[step.code].term != step.term:
            units["other_term"].append(step.code)
    in_other_term = set(units.get("other_term", ()))
    for change in changes:
        if change.kind == "moved" and change.code not in in_other_term:
            kind, subjects = _cause_of_move(change, steps[change.code], change.code in earlier, was, now)
            units[kind].append(change.code)
            about[kind] += subjects
    for change in changes:
        if change.kind != "moved":
            kind = _kind_of(change)
            units[kind].append(change.code)
            if kind == "added_for_goal":
                about[kind] += _goals_of(steps[change.code])
    return [
        Difference(kind, len(codes), codes[:NAMED_UNITS], list(dict.fromkeys(about[kind])))
        for kind, codes in units.items()
    ]


def concerns_in(warnings: Sequence[Reason]) -> list[Reason]:
    """Return the warnings that are a reason to review a plan."""
    return [warning for warning in warnings if warning.kind not in _HARMLESS_WARNINGS]


def serves_a_wish(step: Step) -> bool:
    """Return whether the step is a pick, leads to a goal, or comes early for an interest."""
    return any(reason.kind in (*_GOAL_REASONS, "picked", "interest_early") for reason in step.reasons)


def queue_columns(context: ReplanContext, shown: SolvedPlan | None, new: Plan) -> dict[str, Any]:
    """Return what a path that is to wait stores for the queue, while the learner sees `shown`."""
    curriculum, state = context.snapshot.curriculum, context.state
    old = shown.plan if shown else Plan(tuple(map(Step, context.planner.reference or ())))
    differences = []
    if old.steps or shown:
        changes = changes_between(curriculum, state, old, new, is_own=context.own is not None)
        differences = summarise(changes, old, new)
    return {
        "has_warnings": bool(concerns_in(new.warnings)),
        "distance": sum(difference.unit_count for difference in differences),
        "summary": {"against": shown and shown.stored.pk, "differences": differences},
    }


def stored_differences(path: Path, shown_plan_id: int | None) -> list[Difference] | None:
    """Return a waiting path's differences, or None unless they were measured against this stored plan."""
    if path.summary is None or path.summary["against"] != shown_plan_id:
        return None
    return [Difference(*fields) for fields in path.summary["differences"]]


def _cause_of_move(
    change: Change, step: Step, is_earlier: bool, was: Basis, now: Basis
) -> tuple[str, Sequence[str]]:
    """Return a moved unit's kind of difference, with the goals or topics behind it.

    Only a wish or a pin that has changed explains a move: the others shaped the old order too.
    """
    reasons = {reason.kind: reason for reason in step.reasons}
    if any(step.code in pin for pin in set(now.pins).difference(was.pins)):
        return "pinned", ()
    if set(now.goals) != set(was.goals):
        if is_earlier and (goals := _goals_of(step)):
            return "forward_for_goal", goals
        if not is_earlier and "late_for_goal" in reasons:
            return "later_for_goal", reasons["late_for_goal"].units
    if set(now.interests) != set(was.interests) and is_earlier and "interest_early" in reasons:
        return "forward_for_interest", [str(reasons["interest_early"].details["topic"])]
    kind = _kind_of(change)
    new_interests = [topic for topic in now.interests if topic not in was.interests]
    if new_interests and is_earlier and kind == "for_rules":  # A unit of that topic needs it.
        return "forward_for_interest", new_interests
    if kind == "for_wishes" and not (new_interests or set(now.goals).difference(was.goals)):
        return "wish_withdrawn", ()
    return kind, ()


def _kind_of(change: Change) -> str:
    for kind, reason_kinds in _KINDS.get(change.kind, {}).items():
        if change.reason.kind in reason_kinds:
            return kind
    return change.kind


def _goals_of(step: Step) -> list[str]:
    """Return the goals that the step is, or leads to."""
    return [(step.code, *reason.units)[-1] for reason in step.reasons if reason.kind in _GOAL_REASONS]


def _moved_earlier(old: Plan, new: Plan, moved: Container[str]) -> set[str]:
    """Return those of the moved units that now follow fewer of the units that stayed."""
    shared = set(old.order).intersection(new.order)

    def stayed_before(plan: Plan) -> dict[str, int]:
        counts, count = {}, 0
        for code in plan.order:
            if code in moved:
                counts[code] = count
            elif code in shared:
                count += 1
        return counts

    before = stayed_before(old)
    return {code for code, count in stayed_before(new).items() if count < before[code]}
