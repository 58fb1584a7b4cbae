"""Tells the changes that results make to a plan from those that have another cause."""

from sequencer.curriculum.learner import Learner
from sequencer.curriculum.plan import Plan

_FROM_RESULTS = ("retake", "remedy", "remedy_without_retake", "tested_out", "pre_test_tried")


def differ_by_results(old: Plan, new: Plan, state: Learner) -> bool:
    """Return whether `new` has other retakes, remedies or tested-out units than `old`.

    A retake or a remedy that has been done since is mere progress.
    """
    return _traces_of_results(old, state) != _traces_of_results(new, state)


def _traces_of_results(plan: Plan, state: Learner) -> set[tuple[str, str]]:
    """Return (unit, kind of reason) for each place where a result has shaped the plan."""
    done = state.done
    reasons = [(skip.code, skip.reason) for skip in plan.skipped]
    for step in plan.steps:
        if step.code not in done:
            reasons += [(step.code, reason) for reason in step.reasons]
    return {(code, reason.kind) for code, reason in reasons if reason.kind in _FROM_RESULTS}
