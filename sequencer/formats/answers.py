"""Applies the options about a whole course, such as its total hours, to what a file holds."""

from dataclasses import replace
from statistics import fmean

from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.diagnosis.naming import counted
from sequencer.curriculum.fields.declaration import declared_fields
from sequencer.curriculum.findings import Finding, phrase
from sequencer.curriculum.parts import Unit

from .course_file import CourseFile, ReadOptions
from .degrees.catalogue import ALL_OPTIONAL, as_catalogue, looks_like_a_catalogue, with_offer
from .degrees.term_setup import BY_TERMS, with_terms
from .estimates import share_hours, with_estimates
from .lms.lms_course import lms_course
from .lms.outline import LmsOutline
from .spreadsheet.layout import is_export_header

_TIME_FIELDS = frozenset({"minutes", "estimated"})
# Formats in which a missing study time is unknown. In a course file, it means the default of an hour.
_SPREADSHEETS = ("csv", "tsv", "xlsx", "curricular-analytics")


def apply_options(file: CourseFile, options: ReadOptions) -> CourseFile:
    """Return the course as it reads with these options' time zone, hours, address, topics and terms.

    It needs only what `read_course` returned without those options, so a large archive need not be kept.
    """
    if file.lms_outline:
        return read_outline(LmsOutline.from_json(file.lms_outline), options)
    untimed = _untimed_codes(file)
    file = replace(file, untimed=untimed, questions=frozenset({"hours"} if untimed else ()))
    if file.format in _SPREADSHEETS:
        file = _with_assumed_hours(_as_degree(file, options))
    elif options.all_optional:
        file = as_catalogue(file)
    if options.hours is not None:
        file = _with_hours(file, options.hours)
    if options.timezone and "timezone" not in file.settings:
        course = replace(file.curriculum, timezone=options.timezone)
        file = replace(file, curriculum=course, settings=file.settings | {"timezone"})

    unused = []
    if options.by_terms is not None and file.format not in _SPREADSHEETS:
        unused.append(
            phrase("Planning by terms was left as it is: a course file says that itself, with “terms”.")
        )
    if options.timezone not in (None, file.curriculum.timezone):
        unused.append(phrase("The file's own time zone, {zone}, was kept.", zone=file.curriculum.timezone))
    if options.address:
        unused.append(phrase("The course's address was not used: it is only for an LMS's export."))
    if options.sections_as_topics:
        unused.append(phrase("Sections were not made topics: that is only for an LMS's export."))
    warnings = [Finding("warning", message, kind="unused_option") for message in unused]
    if options.hours is not None and file.curriculum.terms and file.format in _SPREADSHEETS:
        message = phrase("The total hours give no dates, because the course is planned by terms.")
        warnings.append(Finding("warning", message, kind=BY_TERMS))
    return replace(file, warnings=(*file.warnings, *warnings))


def read_outline(outline: LmsOutline, options: ReadOptions) -> CourseFile:
    """Return an LMS's course, with a warning if options for a degree were given."""
    file = lms_course(outline, options)
    if options.by_terms or options.all_optional:
        message = phrase(
            "The options for a degree or a catalogue were not used: they are not for an LMS's course."
        )
        file = replace(file, warnings=(*file.warnings, Finding("warning", message, kind="unused_option")))
    return file


def _as_degree(file: CourseFile, options: ReadOptions) -> CourseFile:
    """Apply or offer the options for a degree and for a catalogue."""
    is_catalogue = file.format != "curricular-analytics" and looks_like_a_catalogue(file.curriculum)
    if is_catalogue:
        file = with_offer(file)
    if options.all_optional:
        file = as_catalogue(file)
    file = with_terms(file, options.by_terms, is_catalogue=is_catalogue)
    if is_export_header(list(file.columns)):
        # Our own export is of a course whose author has settled both. The questions are enough.
        warnings = [warning for warning in file.warnings if warning.kind not in (BY_TERMS, ALL_OPTIONAL)]
        file = replace(file, warnings=tuple(warnings))
    return file


def warnings_after_merge(file: CourseFile, merged: Curriculum) -> list[Finding]:
    """Return the file's warnings as they hold for the merged course, with its stored times and terms."""
    if file.format not in _SPREADSHEETS:
        return list(file.warnings)
    # Once total hours are given, the warning of that kind says how they were shared.
    is_shared = all(_has_minutes(file, code) for code in file.untimed)
    warnings = list(file.warnings) if is_shared else _other_warnings(file)
    if not looks_like_a_catalogue(merged):
        warnings = [warning for warning in warnings if warning.kind != ALL_OPTIONAL]
    if merged.terms != file.curriculum.terms:
        warnings = [warning for warning in warnings if warning.kind != BY_TERMS]
        if merged.terms is None:
            message = phrase(
                "The file is of a degree, but this course is not planned by terms, and stays so."
            )
            warnings.append(Finding("warning", message, kind=BY_TERMS, fix=phrase("You can ask for terms.")))
    hour = declared_fields(Unit)["minutes"].default
    count = sum(unit.minutes == hour for unit in merged.units if not _has_minutes(file, unit.code))
    return warnings + _assumed_hours_warnings(merged, count)


def _has_minutes(file: CourseFile, code: str) -> bool:
    return code not in file.untimed or _states_minutes(file, code)


def _assumed_hours_warnings(course: Curriculum, count: int) -> list[Finding]:
    """Return the warning, if one is due, that this many of the course's units have no study time."""
    if not count or course.terms:
        return []
    message = phrase(
        "The file gives no study time for {units}, so an hour each is assumed.", units=counted(count, "unit")
    )
    fix = phrase("Add their minutes, or give the course's total hours.")
    if not course.counts_hours:
        message = phrase("The file gives credits but no study times, so paths have no hours or dates.")
        fix = phrase("Plan it by terms, add the units' minutes, or give the course's total hours.")
    return [Finding("warning", message, kind="hours", fix=fix)]


def _states_minutes(file: CourseFile, code: str) -> bool:
    return "minutes" in file.unit_fields and "minutes" not in file.omitted.get(code, ())


def _with_assumed_hours(file: CourseFile) -> CourseFile:
    """Mark the default hour of each unit without minutes as an estimate, and warn of it.

    The file still does not carry that time, so an import keeps a stored one.
    """
    units = [unit for unit in file.curriculum.units if not _states_minutes(file, unit.code)]
    if not units:
        return file
    omitted = dict(file.omitted)
    if "estimated" in file.unit_fields:
        for unit in units:
            omitted[unit.code] = omitted.get(unit.code, frozenset()) | {"estimated"}
    course = with_estimates(file.curriculum, {unit.code: unit.minutes for unit in units})
    warnings = _other_warnings(file)
    # Our own export of a course in credits leaves the minutes empty on purpose.
    if course.counts_hours or not is_export_header(list(file.columns)):
        warnings += _assumed_hours_warnings(course, len(units))
    return replace(file, curriculum=course, omitted=omitted, warnings=tuple(warnings))


def _other_warnings(file: CourseFile) -> list[Finding]:
    """Return the file's warnings, without the one that asks for its hours."""
    return [warning for warning in file.warnings if warning.kind != "hours"]


def _untimed_codes(file: CourseFile) -> frozenset[str]:
    """Return the codes of the units for which the file has no minutes, or only an estimate."""
    codes = set(file.untimed)
    for unit in file.curriculum.units:
        if unit.estimated or not _states_minutes(file, unit.code):
            codes.add(unit.code)
    return frozenset(codes)


def _with_hours(file: CourseFile, hours: float) -> CourseFile:
    """Share the hours among the untimed units, and record that the file now carries their minutes."""
    minutes, warning = share_hours(file.curriculum, _weights(file), hours)
    if not minutes:
        return replace(file, warnings=(*file.warnings, warning))
    file = replace(file, warnings=(*_other_warnings(file), warning))
    omitted = dict(file.omitted)
    for unit in file.curriculum.units:
        if unit.code in minutes:
            omitted[unit.code] = omitted.get(unit.code, frozenset()) - _TIME_FIELDS
        else:
            omitted[unit.code] = omitted.get(unit.code, frozenset()) | (_TIME_FIELDS - file.unit_fields)
    course = with_estimates(file.curriculum, minutes)
    return replace(file, curriculum=course, unit_fields=file.unit_fields | _TIME_FIELDS, omitted=omitted)


def _weights(file: CourseFile) -> dict[str, float]:
    """Weigh the untimed units by their earlier estimates if all have one, else by credits, else equally."""
    units = [unit for unit in file.curriculum.units if unit.code in file.untimed]
    if all(unit.estimated and unit.minutes and _states_minutes(file, unit.code) for unit in units):
        return {unit.code: unit.minutes for unit in units}
    usual_credits = fmean([unit.credits for unit in units if unit.credits] or [1])
    return {unit.code: unit.credits or usual_credits for unit in units}
