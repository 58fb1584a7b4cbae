"""An LMS's course as every reader describes it, before a time zone, hours or an address are chosen.

It holds nothing about students, and can be stored as JSON.
"""

import math
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, timedelta, tzinfo
from functools import cache
from typing import Annotated, Any

from pydantic import PlainSerializer, PlainValidator, TypeAdapter

from sequencer.curriculum.findings import Finding, phrase
from sequencer.curriculum.limits import FIRST_YEAR, LAST_YEAR
from sequencer.curriculum.parts import GroupKind
from sequencer.curriculum.rules.expression import AtLeast, Rule
from sequencer.formats.estimates import Work
from sequencer.formats.untrusted.import_log import ImportLog, quoted

# A longer time limit is a window in which to do the work, and not the time that it takes.
MAX_SITTING_MINUTES = 12 * 60
# What may be unknown of a restriction: what must be done first and from when; and for whom and until when.
RULE, LIMITS = "rule", "limits"
# The kind of a warning about something that a running LMS did not tell, and that may change a path.
UNTOLD = "lms_untold"


@dataclass(frozen=True)
class Moment:
    """A point in time. With `is_end`, it ends a period, so midnight belongs to the day before.

    `local_day` is its day, where the LMS states that too.
    """

    at: datetime
    is_end: bool = False
    local_day: date | None = None

    def __post_init__(self) -> None:
        if not FIRST_YEAR < self.at.year < LAST_YEAR:
            raise ValueError(f"The year {self.at.year} is out of range.")

    @classmethod
    def from_seconds(cls, text: str, *, is_end: bool = False) -> "Moment":
        """Read seconds since 1970. Raise `ValueError` for anything else."""
        try:
            return cls(datetime.fromtimestamp(max(0, int(text)), UTC), is_end)
        except (OverflowError, OSError) as error:
            raise ValueError(text) from error

    @classmethod
    def from_iso(cls, text: str, *, is_end: bool = False) -> "Moment":
        """Read an ISO date, or a time that is in UTC unless it has an offset. Raise `ValueError` if wrong."""
        at = datetime.fromisoformat(text.removesuffix(" UTC"))
        is_local = len(text) <= len("2027-04-30") or bool(at.utcoffset())
        moment = cls(at.replace(tzinfo=at.tzinfo or UTC), is_end)
        if not is_local:
            return moment
        return cls(moment.at, is_end, moment.day_in(at.tzinfo) if at.tzinfo else at.date())

    def day_in(self, zone: tzinfo) -> date:
        if self.local_day:
            return self.local_day
        at = self.at - timedelta(seconds=1) if self.is_end else self.at
        return at.astimezone(zone).date()


def read_moment(text: str, owner: str, log: ImportLog, *, is_end: bool = False) -> Moment | None:
    """Read an ISO date or time, or return None. Warn of one that cannot be read, under the title `owner`."""
    try:
        return Moment.from_iso(text, is_end=is_end) if text else None
    except ValueError:
        warn_of_date(text, owner, log)
        return None


def warn_of_date(text: str, owner: str, log: ImportLog) -> None:
    log.warn(
        phrase("{owner} has a date that cannot be read: {text}.", owner=quoted(owner), text=quoted(text)),
        "unread_date",
    )


def latest(*moments: Moment | None) -> Moment | None:
    """Return the latest of the moments that are not None, or None."""
    return max(filter(None, moments), key=lambda moment: moment.at, default=None)


def earliest(*moments: Moment | None) -> Moment | None:
    """Return the earliest of the moments that are not None, or None."""
    return min(filter(None, moments), key=lambda moment: moment.at, default=None)


def number_in(text: str) -> float | None:
    """Return the finite number that the text holds, or None."""
    try:
        number = float(text)
    except ValueError:
        return None
    return number if math.isfinite(number) else None


def percentage(score: float | None, highest: float | None, lowest: float = 0) -> float | None:
    """Return a score as a percentage of its range, or None if it lies outside it or at its bottom.

    It is rounded down, so that a student who gets exactly that score still reaches it.
    """
    if score is None or highest is None or not lowest < score <= highest or math.isinf(highest - lowest):
        return None
    return math.floor(round((score - lowest) / (highest - lowest) * 10_000, 6)) / 100


def sitting_minutes(minutes: float | None) -> int | None:
    """Return a time limit or a duration in whole minutes, or None if it says nothing about study time."""
    return math.ceil(minutes) if minutes and 0 < minutes <= MAX_SITTING_MINUTES else None


def _rule_to_data(rule: "Rule | None") -> Any:
    return [rule.count, *map(_rule_to_data, rule.parts)] if isinstance(rule, AtLeast) else rule


def _rule_from_data(data: Any) -> Any:
    return AtLeast(data[0], tuple(map(_rule_from_data, data[1:]))) if isinstance(data, list) else data


_StoredRule = Annotated[str | AtLeast | None, PlainValidator(_rule_from_data), PlainSerializer(_rule_to_data)]


@dataclass(frozen=True)
class Unenforced:
    """A condition that no rule can hold, in words. The day of `moment` follows them."""

    words: str
    moment: Moment | None = None


@dataclass
class LmsPart:
    """What modules and items have in common. A module's values hold for each of its items.

    `unknown` names what a running LMS may have and does not tell: `RULE`, `LIMITS`, or a field of a unit.
    """

    code: str
    title: str
    is_hidden: bool = False
    requires: _StoredRule = None
    opens: Moment | None = None
    closes: Moment | None = None  # When access ends. It stands in for a due date that is missing or later.
    unenforced: list[Unenforced] = field(default_factory=list)
    unknown: list[str] = field(default_factory=list)


@dataclass
class Module(LmsPart):
    """One module or section, which becomes a group."""

    kind: GroupKind = "compulsory"
    choose: int = 0


@dataclass
class Item(LmsPart):
    """One activity or page, which becomes a unit."""

    module: str | None = None
    activity_kind: str = ""  # in the LMS's own words
    is_extra: bool = False
    due: Moment | None = None
    held: Moment | None = None
    url: str = ""
    path: str | None = None  # For an item with no `url`, what to add to the outline's `address`.
    description: str = ""
    topics: list[str] = field(default_factory=list)
    pass_mark: float | None = None
    remedy: list[str] = field(default_factory=list)
    stated_minutes: int | None = None
    work: Work = field(default_factory=Work)


@dataclass
class LmsOutline:
    """A whole course. `items` stand in its order.

    `unit_fields` and `group_fields` name what this LMS can state, so that a blank there means "none".
    An outline that `is_live` was read from a running LMS, and has the dates of the class that is taking it.
    """

    format: str
    title: str
    modules: list[Module]
    items: list[Item]
    unit_fields: tuple[str, ...] = ()
    group_fields: tuple[str, ...] = ()
    timezone: str | None = None
    address: str | None = None
    warnings: tuple[Finding, ...] = ()
    is_live: bool = False
    starts: Moment | None = None
    ends: Moment | None = None

    def to_json(self) -> str:
        return _adapter().dump_json(self, exclude_defaults=True).decode()

    @staticmethod
    def from_json(text: str) -> "LmsOutline":
        return _adapter().validate_json(text)


@cache
def _adapter() -> TypeAdapter[LmsOutline]:
    return TypeAdapter(LmsOutline)
