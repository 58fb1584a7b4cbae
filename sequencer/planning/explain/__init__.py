"""Explain: true statements about a finished order. They are read off the plan, never off the search."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice

from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.findings import nearest
from sequencer.curriculum.learner import Learner
from sequencer.curriculum.limits import MAX_FINDINGS
from sequencer.curriculum.reasons import Reason

from ..links import Links
from ..stages import Selection
from ..verify import violations
from .places import Places
from .purposes import Purposes, skips

__all__ = ["skips", "step_reasons", "wish_warnings"]

_PURPOSES_A_STEP = 2
_REASONS_A_STEP = 3


def step_reasons(
    curriculum: Curriculum, learner: Learner, selection: Selection, order: Sequence[str]
) -> Iterator[tuple[Reason, ...]]:
    """For each step, why it is in the path and then why it stands there."""
    links = Links(curriculum, selection)
    purposes = Purposes(curriculum, learner, links, order)
    places = Places(curriculum, learner, selection, links, order)
    for code in order:
        reasons = tuple(islice(purposes.of(code), _PURPOSES_A_STEP))
        yield (*reasons, *islice(places.of(code), _REASONS_A_STEP - len(reasons)))


def wish_warnings(
    curriculum: Curriculum, learner: Learner, selection: Selection, order: Sequence[str]
) -> Iterator[Reason]:
    """The pins and interests that have no effect."""
    for pin in selection.suspended_pins:
        could_hold_alone = violations(curriculum, replace(learner, pins=(pin,)), order)
        yield Reason("pin_outranked" if could_hold_alone else "pin_suspended", pin)
    if learner.interests:
        topics = dict.fromkeys(topic for unit in curriculum.units for topic in unit.topics)
        for interest in islice((each for each in learner.interests if each not in topics), MAX_FINDINGS):
            if match := nearest(interest, topics):
                yield Reason("misspelt_interest", (), {"topic": interest, "nearest": match})
            else:
                yield Reason("unknown_interest", (), {"topic": interest})
