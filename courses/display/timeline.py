"""Arranges a path for reading: its units by week, and its changes by cause."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date, timedelta
from itertools import groupby
from typing import NamedTuple

from django.utils.translation import gettext

from courses.services.student.overview import UnitEntry
from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.plan import Change
from sequencer.curriculum.reasons import Reason


class TimelineSection(NamedTuple):
    """Neighbouring units of one group or topic. `title` is empty where they need no heading.

    `follows_today` is set on the first section whose dates have not all passed.
    """

    title: str
    follows_today: bool
    entries: list[UnitEntry]


class Week(NamedTuple):
    """The units that start in one week. `monday` is None for those with no dates."""

    monday: date | None
    is_current: bool
    entries: list[UnitEntry]
    sections: list[TimelineSection]

    @property
    def follows_today(self) -> bool:
        """Return whether the line for today stands above this week, and not within it."""
        return self.sections[0].follows_today and not self.is_current


class AlikeChanges(NamedTuple):
    """The units that changed in the same way, for the same reason."""

    kind: str
    reason: Reason
    codes: list[str]


def weeks_of(
    entries: Sequence[UnitEntry], curriculum: Curriculum, today: date, *, max_entries: int
) -> list[Week]:
    """Group the first `max_entries` entries by the week in which they start, and then into sections.

    A week that this limit would cut in two is left out, unless it is the first.
    """

    def week_of(entry: UnitEntry) -> date | None:
        return _monday(entry.step.start) if entry.step and entry.step.start else None

    shown = entries[:max_entries]
    titles = _section_titles(shown, curriculum)
    first_to_come = next((entry for entry in shown if _ends_from(entry, today)), None)
    weeks = []
    for monday, of_week in groupby(shown, week_of):
        units = list(of_week)
        weeks.append(Week(monday, monday == _monday(today), units, _sections(units, titles, first_to_come)))
    is_cut = (
        len(weeks) > 1 and len(entries) > max_entries and week_of(entries[max_entries]) == weeks[-1].monday
    )
    return weeks[:-1] if is_cut else weeks


def is_all_past(entries: Sequence[UnitEntry], today: date) -> bool:
    """Return whether every entry has dates that have passed, so that the line for today comes last."""
    finishes = [entry.step and entry.step.finish for entry in entries]
    return bool(finishes) and all(finish and finish < today for finish in finishes)


def _ends_from(entry: UnitEntry, today: date) -> bool:
    return bool(entry.step and entry.step.finish and entry.step.finish >= today)


def _section_titles(entries: Sequence[UnitEntry], curriculum: Curriculum) -> dict[str, str]:
    """Return each unit's heading, by its code: its group or, in a course without groups, its first topic."""
    units = [entry.unit for entry in entries]
    if curriculum.groups:
        other = gettext("Other units")
        return {unit.code: curriculum.name_of(unit.group) if unit.group else other for unit in units}
    topics = {unit.code: unit.topics[0] if unit.topics else gettext("Other units") for unit in units}
    run_count = len(list(groupby(topics.values())))
    # Topics that change at nearly every unit would bury the units under headings.
    return topics if 1 < run_count <= len(units) / 2 else {}


def _sections(
    entries: Sequence[UnitEntry], titles: Mapping[str, str], first_to_come: UnitEntry | None
) -> list[TimelineSection]:
    """Split a week's entries wherever the heading changes, and at the line for today."""
    sections: list[TimelineSection] = []
    for entry in entries:
        title, follows_today = titles.get(entry.unit.code, ""), entry is first_to_come
        if follows_today or not sections or title != sections[-1].title:
            sections.append(TimelineSection(title, follows_today, []))
        sections[-1].entries.append(entry)
    return sections


# These moves between terms set off the other changes, so they are told first.
_FIRST_CAUSES = ("term_retake", "term_dropped", "term_pinned")


def by_cause(changes: Iterable[Change]) -> list[AlikeChanges]:
    """Group changes by kind and reason, so that twenty units that moved for one reason take one line."""
    alike: dict[tuple[str, Reason], list[str]] = {}
    for change in sorted(changes, key=lambda change: change.reason.kind not in _FIRST_CAUSES):
        alike.setdefault((change.kind, change.reason), []).append(change.code)
    return [AlikeChanges(kind, reason, codes) for (kind, reason), codes in alike.items()]


def _monday(day: date) -> date:
    return day - timedelta(days=day.weekday())
