"""Explains what results and pre-tests do to a path."""

from collections.abc import Iterator, Sequence

from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.learner import Learner
from sequencer.curriculum.reasons import Reason
from sequencer.planning.dates.own_dates import is_held_no_more


def result_purposes(
    curriculum: Curriculum, learner: Learner, order: Sequence[str]
) -> dict[str, list[Reason]]:
    """Return the reasons of the order's retakes and remedies. A remedy names its first retake."""
    place = {code: number for number, code in enumerate(order)}
    purposes: dict[str, list[Reason]] = {}
    others: dict[str, list[Reason]] = {}
    for code in sorted(learner.failed, key=lambda code: place.get(code, len(place))):
        for remedy in curriculum.unit_by_code[code].remedy:
            if remedy in place and remedy != code:
                if place[remedy] < place.get(code, -1):
                    purposes.setdefault(remedy, [Reason("remedy", (code,))])
                elif code in place or curriculum.unit_by_code[code].tests_out:
                    others.setdefault(remedy, [Reason("remedy_without_retake", (code,))])
    purposes = others | purposes
    for code in learner.failed:
        purposes.setdefault(code, []).insert(0, Reason("retake"))
    return purposes


def tested_out_skips(curriculum: Curriculum, learner: Learner) -> dict[str, Reason]:
    """Return the reason of each unit that a passed pre-test covers, even one that was known before."""
    reasons: dict[str, Reason] = {}
    for result in learner.results:
        if result.passed:
            for code in curriculum.unit_by_code[result.unit].tests_out:
                reasons.setdefault(code, Reason("tested_out", (result.unit,)))
    return reasons


def result_warnings(curriculum: Curriculum, learner: Learner, order: Sequence[str]) -> Iterator[Reason]:
    """Yield a warning for each remedy that cannot precede its retake, and each retake whose day is over."""
    place = {code: number for number, code in enumerate(order)}
    done = learner.done
    for code in filter(place.__contains__, learner.failed):
        unit = curriculum.unit_by_code[code]
        for remedy in unit.remedy:
            if remedy not in done and remedy not in place:
                yield Reason("remedy_excluded", (remedy, code))
            elif place.get(remedy, -1) > place[code]:
                yield Reason("remedy_too_late", (remedy, code))
        if unit.held_on and is_held_no_more(unit, learner):
            yield Reason("retake_not_held", (code,), {"day": unit.held_on})
