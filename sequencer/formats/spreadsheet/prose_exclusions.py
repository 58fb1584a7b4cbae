"""Keeps a course valid when exclusions that were read from prose fall between units that it requires."""

from collections.abc import Collection
from dataclasses import replace

from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.diagnosis import diagnose
from sequencer.curriculum.findings import phrase
from sequencer.formats.untrusted.import_log import NOTE_MARK, ImportLog, listing, with_notes

# A diagnosis tells only so many clashes at once.
_MAX_DIAGNOSES = 20


def without_clashes(course: Curriculum, pairs: Collection[tuple[str, str]], log: ImportLog) -> Curriculum:
    """Return the course with no clash among these (unit, excluded unit) pairs, and warn of each change.

    A catalogue lists all that is on offer, and does not say that every unit is required. So one side of such
    a pair becomes extra. An exclusion that still leaves no way becomes a note.
    """
    if not pairs:
        return course
    course = _with_one_side_extra(course, pairs, log)
    for _ in range(_MAX_DIAGNOSES):
        units = dict(course.unit_by_code)
        for finding in diagnose(course):
            if finding.kind != "exclusion_clash":
                continue
            for owner, other in pairs:
                unit = units[owner]
                if owner in finding.units and other in finding.units and other in unit.excludes:
                    note = f"{NOTE_MARK}the exclusion of {listing([other])}, which would leave no way."
                    excludes = tuple(code for code in unit.excludes if code != other)
                    units[owner] = replace(unit, excludes=excludes, notes=with_notes(unit.notes, [note]))
                    message = phrase(
                        "“{owner}” excludes “{other}”, but the rules need both. It is only a note.",
                        owner=owner,
                        other=other,
                    )
                    log.warn(
                        message, "exclusion_not_enforced", phrase("Check the rules of both."), (owner, other)
                    )
        if units == course.unit_by_code:
            break
        course = replace(course, units=tuple(units.values()))
    return course


def _with_one_side_extra(
    course: Curriculum, pairs: Collection[tuple[str, str]], log: ImportLog
) -> Curriculum:
    """Make one unit of each required pair extra: one that no rule names, or else the later."""
    needed = {
        code
        for _, link, code in course.references()
        if link not in ("excludes", "recommended", "remedy", "tests_out")
    }
    extra: dict[str, None] = {}
    for pair in pairs:
        if all(course.is_required(course.unit_by_code[code]) and code not in extra for code in pair):
            extra[max(pair, key=lambda code: (code not in needed, course.position[code]))] = None
    if not extra:
        return course
    names = listing(list(extra))
    message = phrase(
        "Units that exclude each other cannot both be required, so these are extra: {names}.", names=names
    )
    log.warn(
        message,
        "exclusion_made_extra",
        phrase("To let students choose, put both in an optional group."),
        extra,
    )
    units = [replace(unit, extra=True) if unit.code in extra else unit for unit in course.units]
    return replace(course, units=tuple(units))
