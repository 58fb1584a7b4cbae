"""Lists the units whose term differs between two plans, each with a reason."""

from collections.abc import Iterator

from sequencer.curriculum.plan import Change, Plan, Step
from sequencer.curriculum.reasons import Reason


def term_moves(previous: Plan, current: Plan) -> Iterator[Change]:
    """Yield a change for each unit that has another term. Its details hold the `old` and `new` term."""
    old_terms = previous.term_of
    for step in current.steps:
        old = old_terms.get(step.code)
        if old and step.term and old != step.term:
            cause = _cause(step, old, current)
            yield Change(
                step.code,
                "moved",
                Reason(cause.kind, cause.units, {**cause.details, "old": old, "new": step.term}),
            )


def _cause(step: Step, old: int, plan: Plan) -> Reason:
    """Return what rules out the unit's old term, or else only that it moved."""
    for reason in step.reasons:
        term = reason.details.get("term")
        if reason.kind == "term_pinned":
            return reason
        if reason.kind in ("term_retake", "term_dropped") and isinstance(term, int) and term >= old:
            return reason
    if plan.term_progress and old < plan.term_progress.current_term:
        return Reason("term_over")
    if old <= len(plan.terms) and plan.terms[old - 1].off:
        return Reason("term_off")
    if old > len(plan.terms):
        return Reason("term_saved")
    if step.term and step.term > old:
        for reason in step.reasons:
            term = reason.details.get("term")
            if reason.kind in ("term_after", "term_after_choice", "term_not_before", "term_credits"):
                return reason
            if reason.kind == "term_full" and term == old:
                return reason
    return Reason("term_moved")
