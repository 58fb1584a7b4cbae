"""One student's situation in one course, as a frozen value."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from itertools import chain, islice

from .checks import FieldChecks
from .course import Curriculum
from .findings import Finding, InvalidInput, did_you_mean
from .limits import MAX_FINDINGS, MINUTES_IN_A_DAY

# In the order of `date.weekday()`.
WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
WORKING_DAYS = WEEKDAYS[:5]

_UNIT_LISTS = ("known", "completed", "goals", "picks")


@dataclass(frozen=True, slots=True, kw_only=True)
class Learner:
    """`interests` are topics, the other lists hold unit codes, and a pin is (earlier, later).

    With no `minutes_per_week` the plan has no dates. With it, work starts on the later of `start` and
    `as_of`, and one of them is needed, since the engine never reads the clock.
    """

    known: tuple[str, ...] = ()
    completed: tuple[str, ...] = ()
    goals: tuple[str, ...] = ()
    goals_only: bool = False
    interests: tuple[str, ...] = ()
    picks: tuple[str, ...] = ()
    pins: tuple[tuple[str, str], ...] = ()
    start: date | None = None
    as_of: date | None = None
    minutes_per_week: int | None = None
    study_days: tuple[str, ...] = WORKING_DAYS

    def __post_init__(self) -> None:
        check = FieldChecks(self, "The learner")
        for listed in (*_UNIT_LISTS, "interests", "study_days"):
            check.labels(listed)
        for pin in self.pins:
            if isinstance(pin, str) or len(pin) != 2 or pin[0] == pin[1]:
                check.refuse("pins", "must be pairs of two different units: [earlier, later].")
            for code in pin:
                check.label("pins", code)
        object.__setattr__(self, "pins", tuple(dict.fromkeys(tuple(pin) for pin in self.pins)))
        check.day("start")
        check.day("as_of")
        for day in self.study_days:
            check.among("study_days", day, WEEKDAYS)
        if not self.study_days:
            check.refuse("study_days", "must name at least one day.")
        check.number("minutes_per_week", 1, MINUTES_IN_A_DAY * len(self.study_days))
        if self.goals_only and not self.goals:
            check.refuse("goals_only", "needs at least one goal.")

    @property
    def done(self) -> frozenset[str]:
        return frozenset((*self.known, *self.completed))

    @property
    def first_day(self) -> date | None:
        return max((day for day in (self.start, self.as_of) if day is not None), default=None)

    def check_against(self, curriculum: Curriculum) -> None:
        """Raises `InvalidInput` unless this learner can be planned for in that course."""
        findings = list(islice(self._unknown_codes(curriculum), MAX_FINDINGS))
        if self.minutes_per_week is not None and self.first_day is None:
            message = "The learner has “minutes_per_week”, but no day to start on."
            findings.append(Finding("error", message, kind="invalid_field", fix="Add “start” or “as_of”."))
        if findings:
            raise InvalidInput(*findings)

    def _unknown_codes(self, curriculum: Curriculum) -> Iterator[Finding]:
        lists = {name: getattr(self, name) for name in _UNIT_LISTS}
        for name, codes in (lists | {"pins": chain.from_iterable(self.pins)}).items():
            for code in codes:
                if code in curriculum.group_by_code:
                    message = f"The learner's “{name}” names the group “{code}”."
                    yield Finding("error", message, (code,), "unknown_code", "List its units instead.", name)
                elif code not in curriculum.unit_by_code:
                    message = f"The learner's “{name}” names an unknown unit, “{code}”."
                    fix = did_you_mean(code, curriculum.unit_by_code)
                    yield Finding("error", message, (code,), "unknown_code", fix, name)
