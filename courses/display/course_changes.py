"""The difference between two versions of a course, in an instructor's words."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict
from datetime import date
from typing import Any, NamedTuple

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from courses.services.dates import date_text
from sequencer.curriculum.comfort import PRESETS, Comfort
from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.editing import CourseDifference
from sequencer.curriculum.fields.declaration import declared_fields
from sequencer.curriculum.parts import LINK_FIELDS, Group, Unit
from sequencer.curriculum.rules.text import format_rule, quote_code
from sequencer.curriculum.study_time import Break
from sequencer.curriculum.terms import Terms
from sequencer.formats.reimport import Overlap

from .part_names import PartNames
from .terms.course_field import terms_in_words
from .text import duration, study_time
from .unit_marks import status_marks

_SHOWN = 160
_LEAD_IN = 40

# The spreadsheet's columns that are no field of their own.
_GROUP_COLUMNS = {
    "group_title": _("Title of the group"),
    "group_requires": _("Rule of the group"),
    "group_position": _("Place of the group"),
}
_MAIN_FIELDS = (
    *("kind", "choose", "choose_credits", "group", "minutes", "credits"),
    *("requires", "corequisites", "together_with", "excludes", "opens", "held_on", "due"),
    *("offered", "term", "after_credits"),
)


class FieldChange(NamedTuple):
    label: str
    old: str
    new: str


class PartChange(NamedTuple):
    """A unit or group. With no `code`, the course's own settings. `marks` are its badges."""

    code: str
    name: str
    is_group: bool
    fields: list[FieldChange]
    marks: Iterable[tuple[str, str]] = ()


class OverlapRow(NamedTuple):
    """A field that both sides changed, with the instructor's value as `old` and the LMS's as `new`."""

    name: str
    change: FieldChange
    overlap: Overlap


class Listing(NamedTuple):
    """The parts that differ. An added part lists its main fields, and a removed one none."""

    added: list[PartChange]
    changed: list[PartChange]
    removed: list[PartChange]


def field_label(name: str) -> str:
    """Return the short label of a field of a unit, group or course, or of a spreadsheet's column."""
    for value_class in (Unit, Group, Curriculum):
        if field := declared_fields(value_class).get(name):
            return gettext(field.type.short_label or field.type.label or name)
    return str(_GROUP_COLUMNS.get(name, name))


def list_changes(before: Curriculum, after: Curriculum, difference: CourseDifference) -> Listing:
    """Describe what is added, changed and removed. Rules and links are written with titles."""
    listing, names = Listing([], [], []), _names(before, after)

    def changes(old: object, new: object, fields: Sequence[str]) -> list[FieldChange]:
        if isinstance(old, Unit) and isinstance(new, Unit) and {"minutes", "estimated"}.intersection(fields):
            others = [name for name in fields if name not in ("minutes", "estimated")]
            time = FieldChange(field_label("minutes"), study_time(old), study_time(new))
            return [*changes(old, new, others), time]
        return [_change(name, getattr(old, name), getattr(new, name), names) for name in fields]

    if difference.settings:
        settings = changes(before, after, difference.settings)
        listing.changed.append(PartChange("", gettext("The course’s settings"), False, settings))
    for is_group, codes in ((False, difference.units), (True, difference.groups)):
        old, new = _parts(before, is_group), _parts(after, is_group)
        for code in codes.added:
            listing.added.append(_part_change(new[code], _main_fields(new[code], names, after.counts_hours)))
        # A new total of hours changes most study times, so those changes come last.
        for code, fields in sorted(codes.changed.items(), key=lambda change: change[1] == ("minutes",)):
            listing.changed.append(_part_change(new[code], changes(old[code], new[code], fields)))
        listing.removed.extend(_part_change(old[code], []) for code in codes.removed)
    return listing


def list_overlaps(before: Curriculum, after: Curriculum, overlaps: Sequence[Overlap]) -> list[OverlapRow]:
    """Describe the fields that both the instructor and the LMS have changed."""
    if not overlaps:
        return []
    names = _names(before, after)
    return [
        OverlapRow(
            names[overlap.code] if overlap.code else gettext("The course’s settings"),
            _change(overlap.field, overlap.instructor_value, overlap.lms_value, names),
            overlap,
        )
        for overlap in overlaps
    ]


def _names(before: Curriculum, after: Curriculum) -> dict[str, str]:
    return PartNames(before).name_of | PartNames(after).name_of


def _part_change(part: Unit | Group, fields: list[FieldChange]) -> PartChange:
    if isinstance(part, Group):
        return PartChange(part.code, part.name, True, fields)
    return PartChange(part.code, part.name, False, fields, status_marks(part))


def _main_fields(part: Unit | Group, names: Mapping[str, str], counts_hours: bool) -> list[FieldChange]:
    fields = []
    for name in _MAIN_FIELDS:
        if name == "minutes" and not counts_hours:
            continue
        if value := getattr(part, name, None):
            is_estimate = name == "minutes" and isinstance(part, Unit) and part.estimated
            words = duration(value, is_estimate) if is_estimate else _with_titles(name, value, names)
            fields.append(FieldChange(field_label(name), "", _excerpt(words, 0)))
    return fields


def _parts(curriculum: Curriculum, is_group: bool) -> Mapping[str, Unit | Group]:
    return curriculum.group_by_code if is_group else curriculum.unit_by_code


def _change(name: str, before: Any, after: Any, names: Mapping[str, str]) -> FieldChange:
    """Describe one field's change. Long texts are shown from just before where they first differ."""
    old, new = _with_titles(name, before, names), _with_titles(name, after, names)
    same = 0
    while same < min(len(old), len(new)) and old[same] == new[same]:
        same += 1
    start = same - _LEAD_IN if same > _SHOWN - _LEAD_IN else 0
    return FieldChange(field_label(name), _excerpt(old, start), _excerpt(new, start))


def _excerpt(text: str, start: int) -> str:
    lead = "…" if start > 0 else ""
    tail = "…" if len(text) > start + _SHOWN else ""
    return lead + text[start : start + _SHOWN] + tail


def _with_titles(name: str, value: Any, names: Mapping[str, str]) -> str:
    """Put a field's value in words, with the name of each unit or group that it refers to."""
    if name == "requires":
        return format_rule(value, lambda code: quote_code(names.get(code, code)))
    if name == "group":
        return names.get(value or "", value or "")
    if name in LINK_FIELDS:
        return "; ".join(names.get(code, code) for code in value)
    return _in_words(name, value)


def _in_words(name: str, value: Any) -> str:
    if name == "minutes":
        return duration(value)
    if isinstance(value, tuple):
        return "; ".join(_in_words("", item) for item in value)
    if isinstance(value, bool):
        return gettext("yes") if value else gettext("no")
    if isinstance(value, date):
        return date_text(value)  # With the month in letters, a misread 03/04 stands out.
    if isinstance(value, Break):
        return f"{_in_words('', value.first)} – {_in_words('', value.last)}"
    if isinstance(value, Terms):
        return terms_in_words(value)
    if isinstance(value, Comfort):
        weights = ", ".join(f"{key.replace('_', ' ')} {weight}" for key, weight in asdict(value).items())
        return next((preset.title for preset in PRESETS.values() if preset.comfort == value), weights)
    if isinstance(value, float):
        return f"{value:g}"
    return "" if value is None else str(value)
