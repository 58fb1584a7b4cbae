"""Recognises a list of all that a university offers, and makes its units optional."""

import re
from collections.abc import Collection
from dataclasses import replace

from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.findings import Finding
from sequencer.curriculum.parts import Group
from sequencer.formats.course_file import CourseFile, has_given_time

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
    message = (
        f"This looks like a whole catalogue. As it stands, a student has to take nearly all of its "
        f"{len(file.curriculum.units):,} units."
    )
    fix = "Make its units optional, so that each student plans towards their own goals."
    warnings = [warning for warning in file.warnings if warning.kind != ALL_OPTIONAL]
    offer = Finding("warning", message, kind=ALL_OPTIONAL, fix=fix)
    return replace(file, warnings=(offer, *warnings), questions=file.questions | {ALL_OPTIONAL})


def as_catalogue(file: CourseFile) -> CourseFile:
    """Return the file with every unit optional. Units that exclude each other then need not be extra."""
    made_extra: set[str] = set()
    warnings = []
    for warning in file.warnings:
        if warning.kind == "exclusion_made_extra":
            made_extra.update(warning.units)
        elif warning.kind != ALL_OPTIONAL:
            warnings.append(warning)
    units = [
        replace(unit, extra=False) if unit.code in made_extra else unit for unit in file.curriculum.units
    ]
    return replace(
        file,
        curriculum=with_optional_units(replace(file.curriculum, units=tuple(units))),
        unit_fields=file.unit_fields | {"group"},
        group_fields=file.group_fields | {"code", "kind"},
        warnings=tuple(warnings),
    )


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
