"""Arranges a path for reading: its units by week, and its changes by cause."""

from collections.abc import Iterable
from datetime import date, timedelta
from itertools import groupby
from typing import NamedTuple

from courses.services.outlook import Entry
from sequencer.curriculum.plan import Change
from sequencer.curriculum.reasons import Reason


class Week(NamedTuple):
    """The units that start in one week. `monday` is None for those with no dates."""

    monday: date | None
    is_current: bool
    entries: list[Entry]


class AlikeChanges(NamedTuple):
    kind: str
    reason: Reason
    codes: list[str]


def weeks_of(entries: Iterable[Entry], today: date) -> list[Week]:
    def week_of(entry: Entry) -> date | None:
        return _monday(entry.step.start) if entry.step and entry.step.start else None

    return [
        Week(monday, monday == _monday(today), list(units)) for monday, units in groupby(entries, week_of)
    ]


def by_cause(changes: Iterable[Change]) -> list[AlikeChanges]:
    """So that twenty units that moved for one reason take one line."""
    alike: dict[tuple[str, Reason], list[str]] = {}
    for change in changes:
        alike.setdefault((change.kind, change.reason), []).append(change.code)
    return [AlikeChanges(kind, reason, codes) for (kind, reason), codes in alike.items()]


def _monday(day: date) -> date:
    return day - timedelta(days=day.weekday())
