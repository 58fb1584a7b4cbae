"""Explains a finished order with true statements. They are read off the plan, never off the search."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.findings import nearest
from sequencer.curriculum.learner import Learner
from sequencer.curriculum.limits import MAX_FINDINGS
from sequencer.curriculum.plan import Change, Plan
from sequencer.curriculum.reasons import Reason
from sequencer.curriculum.wording import MOVES

from ..select import pins_within_the_rules
from ..stages import Selection, Timeline
from .places import Places
from .planned_order import PlannedOrder
from .purposes import Purposes, skips
from .result_reasons import result_warnings

__all__ = ["of_a_first_path", "result_warnings", "skips", "step_reasons", "wish_warnings"]

_AFRESH = ("fresh", "goals_changed", "interests_changed", "picks_changed", "comfort_changed", "reordered")


def step_reasons(
    curriculum: Curriculum,
    learner: Learner,
    selection: Selection,
    order: Sequence[str],
    reference: Sequence[str],
    timeline: Timeline | None,
    previous: Plan | None,
) -> Iterator[tuple[Reason, ...]]:
    """Yield each step's reasons: why it is in the path, then why it moved, then its pin and dates.

    `reference` holds those of the order's units that the reference order has, in that order. `previous` is
    the plan that the order stayed close to.
    """
    path = PlannedOrder(curriculum, learner, selection, order)
    purposes = Purposes(curriculum, learner, path.links, order)
    places = Places(path, reference, timeline, previous)
    for code in order:
        yield (*purposes.of(code), *places.of(code))


def of_a_first_path(changes: Iterable[Change], plan: Plan) -> tuple[Change, ...]:
    """Reword the changes from the default path to a student's first own plan, which was not planned afresh.

    A moved unit gives its step's reason for the move instead.
    """
    causes: dict[str, Reason] = {}
    for step in plan.steps:
        for reason in step.reasons:
            if reason.kind in MOVES or reason.kind in ("pinned_before", "pinned_after", "held_on"):
                causes.setdefault(step.code, reason)
    reworded = []
    for change in changes:
        if change.reason.kind in _AFRESH:
            change = replace(change, reason=causes.get(change.code, Reason("own_path")))
        reworded.append(change)
    return tuple(reworded)


def wish_warnings(
    curriculum: Curriculum, learner: Learner, selection: Selection, order: Sequence[str]
) -> Iterator[Reason]:
    """Yield a warning for each pin and each interest that has no effect."""
    outranked = set(pins_within_the_rules(curriculum, learner, selection))
    place = {code: number for number, code in enumerate(order)}
    for pin in selection.suspended_pins:
        earlier, later = pin
        if place[earlier] < place[later]:
            continue  # A date has since put the two in the pinned order.
        yield Reason("pin_outranked" if pin in outranked else "pin_suspended", pin)
    if learner.interests:
        topics = dict.fromkeys(topic for unit in curriculum.units for topic in unit.topics)
        unknown = [interest for interest in learner.interests if interest not in topics]
        for interest in unknown[:MAX_FINDINGS]:
            if match := nearest(interest, topics):
                yield Reason("misspelt_interest", (), {"topic": interest, "nearest": match})
            else:
                yield Reason("unknown_interest", (), {"topic": interest})
