"""A learner's attempts at units, and what they mean in a course."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date, datetime
from typing import Annotated
from zoneinfo import ZoneInfo

from .course import Curriculum
from .fields.declaration import InvalidField, clean_fields
from .fields.field_types import FlagType, MomentType, NumberType, UnitCodeType
from .parts import Unit

# Scores are often computed, and 0.57 * 100 falls just short of 57.
_ROUNDING_ERROR = 1e-9


@dataclass(frozen=True, slots=True)
class Result:
    """One attempt at one unit, with the keys of a result in the learner file.

    It needs a `score` from 0 to 100, or `passed`. `at` is a moment with a time zone, as a `datetime` or as
    text such as "2027-01-10T09:00:00Z". Raises `InvalidInput` for anything else.
    """

    unit: Annotated[str, UnitCodeType()]
    score: Annotated[
        float | None, NumberType(0, 100, api_help="A percentage, compared with the unit's `pass_mark`.")
    ] = None
    passed: Annotated[bool | None, FlagType(api_help="When given, it decides, whatever the score.")] = None
    at: Annotated[
        datetime | None, MomentType(api_help="With a time zone. The same unit and moment count once.")
    ] = None

    def __post_init__(self) -> None:
        clean_fields(self, "The result for", self.unit)
        if self.score is None and self.passed is None:
            raise InvalidField("The result for", self.unit, "score", "or “passed” must be given.")

    def is_pass(self, unit: Unit) -> bool:
        """Return whether this attempt passes the unit. With no pass mark, any score does."""
        if self.passed is not None:
            return self.passed
        if self.score is None or unit.pass_mark is None:
            return True
        return self.score >= unit.pass_mark - _ROUNDING_ERROR


@dataclass(frozen=True)
class Outcomes:
    """What one learner's results mean. Everything is listed in the author's order.

    Attributes:
        done: The units that were done already, are passed, or are tested out.
        passed: The units that have a pass.
        failures: The number of failed attempts at each unit that has any, even if it is done by now.
        failed: The units that have a failure and are not done.
        pre_tests_passed: The passed units whose `tests_out` count as known.
        tested_out: For each unit that is done only thanks to a pre-test, that pre-test.
        tested_out_by_hidden: The same, for pre-tests that have been hidden since they were passed.
        remedies: For each failed unit, its remedies that are neither done nor excluded by a done unit.
    """

    done: frozenset[str]
    passed: tuple[str, ...]
    failures: Mapping[str, int]
    failed: tuple[str, ...]
    pre_tests_passed: tuple[str, ...]
    tested_out: Mapping[str, str]
    tested_out_by_hidden: Mapping[str, str]
    remedies: Mapping[str, tuple[str, ...]]


def outcomes_of(curriculum: Curriculum, results: Iterable[Result], done: Iterable[str] = ()) -> Outcomes:
    """Work out what the results mean for someone who has also completed, or knows, the units in `done`.

    The order of the results does not matter. Only a pass tests units out: a pre-test that is merely ticked,
    known or itself tested out does not. Results of hidden or unknown units are ignored, except that hiding
    a pre-test, as teachers do after the first week, takes nothing from those who passed it.
    """
    results = list(results)
    course = curriculum.visible
    place = course.position.__getitem__
    passes, failures = _attempts(course, results)
    passed = sorted(passes, key=place)
    all_done = {*done, *passed}

    pre_tests = []
    tested_out = {}
    for code in passed:
        skipped = course.unit_by_code[code].tests_out
        if skipped and not _failed_first(passes[code], failures.get(code, [])):
            pre_tests.append(code)
            tested_out.update({other: code for other in skipped if other not in all_done})
            all_done.update(skipped)

    by_hidden = _tested_out_by_hidden(curriculum, results, all_done)
    all_done.update(by_hidden)

    with_failures = sorted(failures, key=place)
    failed = tuple(code for code in with_failures if code not in all_done)
    return Outcomes(
        done=frozenset(all_done),
        passed=tuple(passed),
        failures={code: len(failures[code]) for code in with_failures},
        failed=failed,
        pre_tests_passed=tuple(pre_tests),
        tested_out={code: tested_out[code] for code in sorted(tested_out, key=place)},
        tested_out_by_hidden={code: by_hidden[code] for code in sorted(by_hidden, key=place)},
        remedies={code: _open_remedies(course, code, all_done) for code in failed},
    )


def first_pass_days(curriculum: Curriculum, results: Iterable[Result]) -> dict[str, date | None]:
    """Return the day, in the course's time zone, of each unit's first pass. It is None if one has no time."""
    days: dict[str, date | None] = {}
    for code, moments in _attempts(curriculum, results)[0].items():
        days[code] = None
        if None not in moments:
            days[code] = min(filter(None, moments)).astimezone(ZoneInfo(curriculum.timezone)).date()
    return days


_Moments = list[datetime | None]


def _attempts(
    course: Curriculum, results: Iterable[Result]
) -> tuple[dict[str, _Moments], dict[str, _Moments]]:
    """Return the moments of each unit's passes, and those of its failures.

    Results with the same unit and moment are one attempt, which is a pass if any of them is.
    """
    passes: dict[str, _Moments] = defaultdict(list)
    failures: dict[str, _Moments] = defaultdict(list)
    counted = set()
    known = [result for result in results if result.unit in course.unit_by_code]
    for is_pass, moments in ((True, passes), (False, failures)):
        for result in known:
            if result.is_pass(course.unit_by_code[result.unit]) != is_pass:
                continue
            if result.at is None or (result.unit, result.at) not in counted:
                counted.add((result.unit, result.at))
                moments[result.unit].append(result.at)
    return dict(passes), dict(failures)


def _tested_out_by_hidden(curriculum: Curriculum, results: list[Result], done: set[str]) -> dict[str, str]:
    """Return the hidden pre-test that tests out each visible unit that is not otherwise done."""
    visible = curriculum.visible.unit_by_code
    passes, failures = _attempts(curriculum, (result for result in results if result.unit not in visible))
    tested_out: dict[str, str] = {}
    for code in sorted(passes, key=curriculum.position.__getitem__):
        if _failed_first(passes[code], failures.get(code, [])):
            continue
        for other in curriculum.unit_by_code[code].tests_out:
            if other in visible and other not in done:
                tested_out.setdefault(other, code)
    return tested_out


def _failed_first(passes: _Moments, failures: _Moments) -> bool:
    """Return whether a failure is known to have come before every pass. A missing time proves nothing."""
    first_failure = min(filter(None, failures), default=None)
    if first_failure is None:
        return False
    return all(moment is not None and first_failure < moment for moment in passes)


def _open_remedies(course: Curriculum, failed: str, done: set[str]) -> tuple[str, ...]:
    remedies = []
    for code in course.unit_by_code[failed].remedy:
        is_excluded = not done.isdisjoint(course.exclusions.get(code, ()))
        if code != failed and code not in done and not is_excluded:
            remedies.append(code)
    return tuple(sorted(remedies, key=course.position.__getitem__))
