"""Recognises a list of all that a university offers, and makes its units optional."""

import re
from collections.abc import Collection
from dataclasses import replace

from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.findings import Finding, phrase
from sequencer.curriculum.parts import Group, Unit
from sequencer.formats.course_file import CourseFile, has_given_time
from sequencer.formats.untrusted.import_log import NOTE_MARK, listing

# The name of the option, of its question, and the kind of the warning that it answers.
ALL_OPTIONAL = "all_optional"
# A subject and a number, such as "MATH 100" or "B ACCT 501".
_CATALOGUE_NUMBER = re.compile(r"([^\W\d_](?:[^\W\d_]|[ &]){1,11}?) ?([0-9]{3,5}[A-Za-z]{0,2})")
# More than a degree has, without a plan that spreads them over terms.
_MANY_UNITS = 60
_MANY_CREDITS = 250
_FEWEST_UNITS = 30


def looks_like_a_catalogue(course: Curriculum) -> bool:
    """Return whether the course requires more university courses than a degree would, with no plan."""
    units = course.units
    if len(units) < _FEWEST_UNITS or any(group.kind == "optional" for group in course.groups):
        return False
    if 2 * sum(bool(unit.term) or has_given_time(unit) for unit in units) > len(units):
        return False
    if sum(unit.credits for unit in units) > _MANY_CREDITS:
        return True
    numbered = sum(bool(unit.title and _CATALOGUE_NUMBER.fullmatch(unit.code)) for unit in units)
    return len(units) >= _MANY_UNITS and numbered >= 0.8 * len(units)


def with_offer(file: CourseFile) -> CourseFile:
    """Return the file with the question whether its units are optional, and a warning that asks it."""
    message = phrase(
        "This looks like a whole catalogue. As it stands, a student has to take nearly all of its "
        "{count:,} units.",
        count=len(file.curriculum.units),
    )
    fix = phrase("Make its units optional, so that each student plans towards their own goals.")
    warnings = [warning for warning in file.warnings if warning.kind != ALL_OPTIONAL]
    offer = Finding("warning", message, kind=ALL_OPTIONAL, fix=fix)
    return replace(file, warnings=(offer, *warnings), questions=file.questions | {ALL_OPTIONAL})


def as_catalogue(file: CourseFile) -> CourseFile:
    """Return the file with every unit optional.

    The reader had taken all units as required, and so gave way where they exclude each other. That is undone.
    """
    units = dict(file.curriculum.unit_by_code)
    warnings = []
    for warning in file.warnings:
        if warning.kind == "exclusion_made_extra":
            for code in warning.units:
                units[code] = replace(units[code], extra=False)
        elif warning.kind == "exclusion_not_enforced":
            owner, other = warning.units
            units[owner] = _with_exclusion(units[owner], other)
        elif warning.kind != ALL_OPTIONAL:
            warnings.append(warning)
    return replace(
        file,
        curriculum=with_optional_units(replace(file.curriculum, units=tuple(units.values()))),
        unit_fields=file.unit_fields | {"group"},
        group_fields=file.group_fields | {"code", "kind"},
        warnings=tuple(warnings),
    )


def _with_exclusion(unit: Unit, other: str) -> Unit:
    """Enforce an exclusion that had become a note."""
    note = f"{NOTE_MARK}the exclusion of {listing([other])}"
    lines = [line for line in unit.notes.splitlines() if not line.startswith(note)]
    return replace(unit, excludes=(*unit.excludes, other), notes="\n".join(lines))


def with_optional_units(course: Curriculum, spared: Collection[str] = ()) -> Curriculum:
    """Make each group optional, and give the other units such a group, except for the `spared` codes."""
    groups = []
    for group in course.groups:
        groups.append(group if group.code in spared else replace(group, kind="optional"))
    loose = {unit.code for unit in course.units if unit.group is None and unit.code not in spared}
    taken = {*course.unit_by_code, *(group.code for group in groups if group.kind != "optional")}
    code = "catalogue"
    while code in taken:
        code += "+"
    if loose and code not in course.group_by_code:
        groups.append(Group(code, "optional", "Catalogue"))
    units = [replace(unit, group=code) if unit.code in loose else unit for unit in course.units]
    return replace(course, units=tuple(units), groups=tuple(groups))
