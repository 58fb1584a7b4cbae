"""Tells the checker what results and pre-tests ask of an order. It shares no code with what makes one."""

from collections.abc import Collection, Iterator
from datetime import date

from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.learner import Learner
from sequencer.curriculum.parts import Unit
from sequencer.curriculum.study_time import Extension
from sequencer.curriculum.wording import gettext_noop

# The kind of each finding, and its message.
_NO_RETAKE = (
    "missing_retake",
    gettext_noop("{unit} was failed and is not passed yet, but is not in the path."),
)
_NO_REMEDY = (
    "missing_remedy",
    gettext_noop("{unit} is a remedy for {other}, which was failed, but is not in the path."),
)
_LATE_REMEDY = (
    "remedy_order",
    gettext_noop("{unit} is a remedy for {other}, and must come before the next attempt."),
)
_LATE_PRE_TEST = ("pre_test_order", gettext_noop("{unit} tests out of {other}, and must come before it."))


def owed_after_failures(
    curriculum: Curriculum, learner: Learner, path: Collection[str]
) -> Iterator[tuple[str, ...]]:
    """Yield a kind, a message and its codes for each retake and remedy that the path lacks."""
    done = learner.done
    for code in learner.failed:
        unit = curriculum.unit_by_code[code]
        if code not in path:
            if learner.goals_only:
                continue
            if not unit.tests_out:
                if not _is_replaced(curriculum, learner, unit):
                    yield *_NO_RETAKE, code
                continue
        for remedy in unit.remedy:
            if remedy != code and remedy not in path and remedy not in done:
                yield *_NO_REMEDY, remedy, code


def _is_replaced(curriculum: Curriculum, learner: Learner, unit: Unit) -> bool:
    """Return whether the units that the learner has done or asked for fill the quota of this one's group."""
    if unit.group is None or unit.extra:
        return False
    quota = curriculum.quotas[unit.group]
    lack = quota.asked
    for code in learner.done.union(learner.picks, learner.goals):
        lack -= quota.weights.get(code, 0)
    return quota.asked > 0 and lack <= 0


def pairs_for_results(
    curriculum: Curriculum, learner: Learner, path: Collection[str], under_way: Collection[str]
) -> dict[tuple[str, str], tuple[str, str]]:
    """Map each (earlier, later) pair that results ask of the path to its fault's kind and message.

    The units `under_way` stand side by side with one that is done, and wait for no pre-test.
    """
    failed = set(learner.failed)
    pairs = {}
    for code in learner.failed:
        for remedy in curriculum.unit_by_code[code].remedy:
            pairs[remedy, code] = _LATE_REMEDY
    for unit in curriculum.units:
        for code in unit.tests_out:
            if unit.code in failed or code in failed or code in under_way:
                continue
            opens, _ = _days(unit, learner.extensions.get(unit.code))
            _, due = _days(curriculum.unit_by_code[code], learner.extensions.get(code))
            if opens <= due:
                pairs.setdefault((unit.code, code), _LATE_PRE_TEST)
    return {
        (earlier, later): fault
        for (earlier, later), fault in pairs.items()
        if earlier != later and earlier in path and later in path
    }


def _days(unit: Unit, extension: Extension | None) -> tuple[date, date]:
    """Return the first and the last day for the unit."""
    opens, due = unit.opens, unit.due
    if extension is not None:
        opens, due = extension.opens or opens, extension.due or due
    return unit.held_on or opens or date.min, unit.held_on or due or date.max
