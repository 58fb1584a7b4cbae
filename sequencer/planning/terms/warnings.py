"""Says whether a re-plan moved the finish and why, and which of the course's limits had to give way."""

from collections.abc import Iterator

from sequencer.curriculum.reasons import Reason
from sequencer.curriculum.terms.calendar import TermCalendar
from sequencer.curriculum.terms.problem import first_in
from sequencer.curriculum.terms.windows import latest_terms

from .reasons import TermReasons


def term_warnings(plan: TermReasons) -> Iterator[Reason]:
    """Yield the warnings about a finished term plan."""
    yield from _finish(plan)
    yield from plan.stage.suspended
    yield from _idle_cap(plan.calendar)
    count = plan.calendar.terms.count
    if count and plan.last > count:
        yield Reason("past_count", (), {"count": count, "last": plan.last})
    limits = plan.problem.limits(plan.last, plan.last)
    light = []
    for term in limits.balanced:
        if plan.credits[term] < limits.least[term] or plan.units[term] < limits.least_units[term]:
            light.append(str(term))
    if light:
        yield Reason(
            "term_below_minimum" if len(light) == 1 else "terms_below_minimum",
            (),
            {"terms": ", ".join(light)},
        )


def _idle_cap(calendar: TermCalendar) -> Iterator[Reason]:
    """Yield a warning if the learner's own cap is above the course's in every term."""
    own = calendar.own_cap
    highest = max(calendar.cap(term) or 0 for term in range(1, calendar.period + 1))
    if own is not None and own > highest:
        yield Reason("own_cap_above_course", (), {"own": own, "credits": highest})


def _finish(plan: TermReasons) -> Iterator[Reason]:
    """Yield how the last term compares with that of the last plan. An unchanged plan gets no word."""
    state, old = plan.state, plan.state.old_finish
    details = {"old": old, "new": plan.last}
    if not old:
        return
    if plan.last > old:
        yield _why_later(plan, details)
    elif plan.last < old:
        yield Reason("finish_earlier", (), details)
    elif any(
        state.floor(code) > term for code, term in state.planned.items() if code not in state.learner.done
    ):
        yield Reason("finish_kept", (), details)


def _why_later(plan: TermReasons, details: dict[str, int]) -> Reason:
    """Name a unit that can no longer be early enough for the old finish, or else the lack of room."""
    state, problem = plan.state, plan.problem
    if details["new"] == plan.calendar.terms.count:
        return Reason("finish_later_count", (), details)
    latest = latest_terms(problem, details["old"])
    setbacks = [
        code for code, term in state.planned.items() if code in problem.block_of and state.floor(code) > term
    ]
    for code in setbacks:
        number = problem.block_of[code]
        term = first_in(problem.blocks[number].allowed, 1)
        if term > latest[number] and number not in problem.pinned:
            cause = "retake" if code in state.newly_failed else "drop"
            chain = "_chain" if term <= details["old"] else ""
            return Reason(f"finish_later_{cause}{chain}", (code,), {**details, "term": term})
    for code, term in state.learner.term_pins.items():
        if code in plan.stage.pins and term != state.planned.get(code) and not latest[problem.block_of[code]]:
            return Reason("finish_later_pin", (code,), {**details, "term": term})
    if off := sorted(term for term in plan.calendar.off - state.old_off if term in state.planned.values()):
        return Reason("finish_later_off", (), {**details, "term": off[0]})
    final = max(range(len(problem.blocks)), key=plan.soonest.__getitem__)
    if plan.soonest[final] > details["old"]:
        return Reason(
            "finish_later_chain", problem.blocks[final].codes[:1], {**details, "term": plan.soonest[final]}
        )
    if setbacks:
        return Reason("finish_later_no_room", tuple(setbacks), details)
    return Reason("finish_later_full", (), details)
