"""Merges a file into a course, in the way that suits where the file comes from.

An LMS's archive is merged three ways, since the course has been edited on both sides. A spreadsheet or a
course file is the instructor's own edit, so whatever it states wins.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any
from zoneinfo import ZoneInfo

from django.utils import timezone

from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.parts import LINK_FIELDS, Unit
from sequencer.formats import CourseFile, merge_into
from sequencer.formats.course_file import has_given_time
from sequencer.formats.estimates import share_hours, with_estimates
from sequencer.formats.reimport import (
    ImportChoices,
    LastImport,
    MergedImport,
    estimates_in,
    merge_import,
    with_steady_estimates,
    without_units,
)

from .import_memory import Memory


def merge_file(
    stored: Curriculum | None, file: CourseFile, memory: Memory, choices: ImportChoices, hours: float | None
) -> tuple[CourseFile, MergedImport, Memory]:
    """Return the file with its final study times, the course after the import, and what that remembers.

    A new course has no `stored` one. Estimates are shared anew only if the total `hours` have changed.
    """
    merge = _merge_archive if file.lms_outline else _merge_own_file
    if stored and hours is not None and not file.lms_outline:
        file = _sparing_given_times(file, stored)
    merged, next_memory = merge(stored, file, memory, choices)
    if hours is None:
        return file, merged, next_memory

    # Only a merge tells which units stay out, and which stored unit each item is.
    retimed = _without_shares_of(merged.left_out, file, hours)
    if stored and hours == memory.answers.get("hours"):
        if not file.lms_outline:
            retimed = with_steady_estimates(retimed, _estimates_of(stored))
        elif memory.last:
            retimed = with_steady_estimates(retimed, _last_shares(memory.last, merged, hours))
    if retimed is not file:
        merged, next_memory = merge(stored, retimed, memory, choices)
    return retimed, merged, next_memory


def _without_shares_of(left_out: Sequence[Unit], file: CourseFile, hours: float) -> CourseFile:
    """Return the file with its hours shared among the units that are not left out."""
    if not left_out:
        return file
    rest = replace(file, curriculum=without_units(file.curriculum, {unit.code for unit in left_out}))
    shares, _warning = share_hours(rest.curriculum, estimates_in(rest), hours)
    return replace(file, curriculum=with_estimates(file.curriculum, shares))


def _estimates_of(course: Curriculum) -> dict[str, int]:
    return {unit.code: unit.minutes for unit in course.units if unit.estimated and unit.minutes}


def _last_shares(last: LastImport, merged: MergedImport, hours: float) -> dict[str, int]:
    """Return the last archive's shares of the hours, under the new one's codes."""
    estimates = _estimates_of(last.curriculum)
    shares, _warning = share_hours(last.curriculum, estimates, hours)
    if not shares:  # The total could not be used then, as in a course that was still unpublished.
        return {}
    last_codes = {code: lms_code for lms_code, code in last.course_codes.items()}
    pairs = {unit.code: unit.code for unit in merged.left_out}
    pairs |= {file_code: last_codes.get(code, "") for file_code, code in merged.course_codes.items()}
    return {file_code: estimates[old] for file_code, old in pairs.items() if old in estimates}


def _merge_archive(
    stored: Curriculum | None, file: CourseFile, memory: Memory, choices: ImportChoices
) -> tuple[MergedImport, Memory]:
    today = timezone.localdate(timezone=ZoneInfo(file.curriculum.timezone))
    merged = merge_import(stored or Curriculum(()), file, memory.last, choices, today)
    last = merged.to_remember
    if last and memory.last:
        # What this import does not say is remembered, or the LMS would seem to change it next time.
        untold = {"title", "starts", "ends"} - file.settings
        kept = {name: getattr(memory.last.curriculum, name) for name in untold}
        last = replace(last, curriculum=replace(last.curriculum, **kept))
    return merged, replace(memory, last=last)


def _merge_own_file(
    stored: Curriculum | None, file: CourseFile, memory: Memory, choices: ImportChoices
) -> tuple[MergedImport, Memory]:
    present = stored.position if stored else {}
    is_out = ((memory.left_out - choices.brought_back) | choices.left_out) - present.keys()
    left_out = tuple(unit for unit in file.curriculum.units if unit.code in is_out)
    course = without_units(file.curriculum, is_out)
    implied = {}
    for unit in course.units:
        names = [name for name in LINK_FIELDS if name not in file.unit_fields and getattr(unit, name)]
        if names:
            implied[unit.code] = {name: list(getattr(unit, name)) for name in names}
    if "requires" in file.unit_fields:
        stored = stored and _without_implied_links(stored, memory)
        memory = replace(memory, implied_links=implied)
    if stored:
        course = merge_into(stored, replace(file, curriculum=course))
    return MergedImport(course, {}, left_out), replace(memory, left_out=is_out)


def _sparing_given_times(file: CourseFile, stored: Curriculum) -> CourseFile:
    """Return the file without its estimates for the units whose stored time someone gave."""
    omitted = dict(file.omitted)
    for unit in stored.units:
        if unit.code in file.untimed and has_given_time(unit):
            omitted[unit.code] = omitted.get(unit.code, frozenset()) | {"minutes", "estimated"}
    return replace(file, omitted=omitted)


def _without_implied_links(stored: Curriculum, memory: Memory) -> Curriculum:
    """Take out the links that the last file's rules gave, so that only those of the new file come back."""
    units = []
    for unit in stored.units:
        for name, codes in memory.implied_links.get(unit.code, {}).items():
            own_links: dict[str, Any] = {name: [code for code in getattr(unit, name) if code not in codes]}
            unit = replace(unit, **own_links)
        units.append(unit)
    return replace(stored, units=tuple(units))
