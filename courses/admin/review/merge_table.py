"""Puts two learners beside what a merge would make of them, in words."""

from collections import Counter
from collections.abc import Iterable, Mapping
from datetime import date
from typing import Any, NamedTuple

from django.template.defaultfilters import floatformat
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from courses.display.text import duration, weekday_names
from courses.models import Learner, Mark, Pin, UnitExtension
from courses.services.dates import date_text
from courses.services.enrolment.merging.accounts import MergePair
from courses.services.enrolment.merging.combining import Combined
from courses.services.store.breaks import breaks_from_column
from courses.services.store.curricula import Snapshot

_MAX_NAMED = 6
_MARK_LABELS = {
    Mark.Kind.COMPLETED: gettext_lazy("Completed"),
    Mark.Kind.KNOWN: gettext_lazy("Already known"),
    Mark.Kind.WAIVED: gettext_lazy("Waived"),
    Mark.Kind.CLAIMED: gettext_lazy("Claims that wait"),
    Mark.Kind.GOAL: gettext_lazy("Goals"),
    Mark.Kind.PICK: gettext_lazy("Electives and extras"),
}


class MergeRow(NamedTuple):
    """One thing that a learner has: as each has it now, and after the merge."""

    label: str
    kept: str
    other: str
    merged: str


def merge_rows(pair: MergePair, combined: Combined, snapshot: Snapshot) -> list[MergeRow]:
    """Return a row for each thing that either learner has."""
    kept, other = _describe(pair.kept, snapshot), _describe(pair.other, snapshot)
    both = [pair.kept, pair.other]
    merged = _wording(
        combined.columns,
        combined.marks,
        combined.extensions,
        [*pair.kept.pins.select_related("earlier", "later"), *combined.pins],
        snapshot,
    ) | _counts(both)
    rows = [MergeRow(label, kept[label], other[label], merged[label]) for label in merged]
    return [row for row in rows if row.kept or row.other]


def _describe(learner: Learner, snapshot: Snapshot) -> dict[str, str]:
    extensions = learner.extensions.select_related("unit")
    pins = learner.pins.select_related("earlier", "later")
    return _wording(vars(learner), learner.marks.all(), extensions, pins, snapshot) | _counts([learner])


def _wording(
    columns: Mapping[str, Any],
    marks: Iterable[Mark],
    extensions: Iterable[UnitExtension],
    pins: Iterable[Pin],
    snapshot: Snapshot,
) -> dict[str, str]:
    """Return the text for each of a learner's values, by its label."""
    marked = {(mark.unit_id, mark.kind) for mark in marks}
    texts = {_("API id"): columns["lms_id"]}
    for kind, label in _MARK_LABELS.items():
        units = [unit for unit in snapshot.curriculum.units if (snapshot.unit_ids[unit.code], kind) in marked]
        texts[str(label)] = _listed(unit.name for unit in units)
    minutes = columns["minutes_per_week"]
    breaks = breaks_from_column(columns["breaks"])
    return texts | {
        _("Plans only the goals"): _("Yes") if columns["goals_only"] else "",
        _("Interests"): _listed(columns["interests"]),
        _("Time a week"): duration(minutes) if minutes else "",
        _("Study days"): weekday_names(columns["study_days"]),
        _("Starts"): _day(columns["start"]),
        _("Was to finish"): _day(columns["baseline"]),
        _("Days off"): _listed(f"{_day(pause.first)} – {_day(pause.last)}" for pause in breaks),
        _("Extensions"): _listed(map(_extension, extensions)),
        _("Most credits in a term"): floatformat(columns["max_credits"], -2),
        _("First term"): columns["first_term"],
        _("Terms off"): _listed(map(str, columns["terms_off"])),
        _("Pinned to a term"): _in_terms(columns["term_pins"], snapshot),
        _("Dropped"): _in_terms(columns["dropped"], snapshot),
        _("Pins"): _listed(map(str, pins)),
        _("Calendar link"): _("Yes") if columns["calendar_token"] else "",
    }


def _in_terms(terms: Mapping[str, int], snapshot: Snapshot) -> str:
    """Return the text for a column that holds a term by each unit's id."""
    texts = []
    for unit in snapshot.curriculum.units:
        if number := terms.get(str(snapshot.unit_ids[unit.code])):
            texts.append(_("%(unit)s in term %(number)s") % {"unit": unit.name, "number": number})
    return _listed(texts)


def _counts(learners: list[Learner]) -> dict[str, str]:
    """Return the numbers of results and of published paths that these learners have together."""
    attempts: set[tuple[int, Any]] = set()
    counts: Counter[str] = Counter()
    for learner in learners:
        attempts.update(learner.results.counted().values_list("unit", "at"))
        counts["versions"] += learner.paths.exclude(version=None).count()
    return {_("Results"): str(len(attempts) or ""), _("Versions of the path"): str(counts["versions"] or "")}


def _extension(row: UnitExtension) -> str:
    dates = []
    if row.opens:
        dates.append(_("opens %(date)s") % {"date": _day(row.opens)})
    if row.due:
        dates.append(_("due %(date)s") % {"date": _day(row.due)})
    return f"{row.unit} ({', '.join(dates)})"


def _day(day: date | None) -> str:
    return date_text(day) if day else ""


def _listed(names: Iterable[str]) -> str:
    names = list(names)
    text = "; ".join(names[:_MAX_NAMED])
    if len(names) > _MAX_NAMED:
        return _("%(names)s; and %(count)d more") % {"names": text, "count": len(names) - _MAX_NAMED}
    return text
