"""Gives a course from a spreadsheet the `terms` that its units imply."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

from sequencer.curriculum.algorithms.components import strong_components
from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.diagnosis import diagnose
from sequencer.curriculum.findings import Finding, errors_in, joined, phrase
from sequencer.curriculum.limits import MAX_CREDITS
from sequencer.curriculum.parts import Unit
from sequencer.curriculum.terms import CycleTerm, Terms, term_key
from sequencer.formats.course_file import CourseFile
from sequencer.formats.untrusted.import_log import listing

# The name of the option, of its question, and the kind of the warnings that it answers.
BY_TERMS = "by_terms"
USUAL_CAP = 18
# The cap of a course that gives no credits.
USUAL_UNITS = 5
_CYCLES = {"semester": ("autumn", "spring"), "quarter": ("autumn", "winter", "spring")}


def with_terms(file: CourseFile, wanted: bool | None, *, is_catalogue: bool) -> CourseFile:
    """Return a spreadsheet's course planned by terms or not, as `wanted`. None lets the file decide.

    Only terms that were asked for count among the file's `settings`, and so change an existing course.
    """
    course = replace(file.curriculum, terms=None) if file.curriculum.terms else file.curriculum
    warnings = [warning for warning in file.warnings if warning.kind != BY_TERMS]
    is_placed = any(unit.term or unit.offered for unit in course.units)
    is_degree = file.format == "curricular-analytics" or (is_placed and not course.counts_hours)
    speaks_of_terms = is_placed or any(unit.after_credits for unit in course.units)
    questions = file.questions
    if is_degree or speaks_of_terms or is_catalogue or not course.counts_hours:
        questions |= {BY_TERMS}

    if wanted or (wanted is None and is_degree):
        terms = terms_for(course, file.term_names, caps_units=file.format != "curricular-analytics")
        by_terms = replace(course, terms=terms)
        # A guess of ours must not make a file invalid that can be planned without it.
        errors = () if wanted else errors_in(diagnose(by_terms))
        if errors and not errors_in(diagnose(course)):
            message = phrase(
                "It is not planned by terms, because that would fail: {message}", message=errors[0].message
            )
            warnings.append(Finding("warning", message, errors[0].units, BY_TERMS, errors[0].fix))
        else:
            course = by_terms
            warnings += _assumptions(course, file.format)
    elif wanted is None and is_placed:
        message = phrase("The terms in the file count only if the course is planned by terms.")
        warnings.append(
            Finding("warning", message, kind=BY_TERMS, fix=phrase("If it is a degree, plan it by terms."))
        )
    settings = file.settings | {"terms"} if wanted else file.settings - {"terms"}
    return replace(file, curriculum=course, settings=settings, warnings=tuple(warnings), questions=questions)


def terms_for(course: Curriculum, names: Sequence[str], *, caps_units: bool) -> Terms:
    """Return terms with these names, and the usual cap unless the course's plan or its units need more.

    With `caps_units`, a course that gives no credits has a cap on its units instead.
    """
    cycle = tuple(map(CycleTerm, names or _CYCLES[course.term_system]))
    own_plan: dict[int, list[Unit]] = {}
    for unit in course.units:
        if unit.term and course.is_required(unit):
            own_plan.setdefault(unit.term, []).append(unit)
    loads = [*own_plan.values(), *_same_term_sets(course)]
    if caps_units and not any(unit.credits for unit in course.units):
        return Terms(cycle, max_units=max(USUAL_UNITS, *map(len, loads)))
    heaviest = max(_credits(units) for units in loads)
    return Terms(cycle, max_credits=min(max(USUAL_CAP, heaviest), MAX_CREDITS))


def _credits(units: Iterable[Unit]) -> float:
    """Sum credits, rounded up to a hundredth so that thirds still fit under it."""
    return math.ceil(round(100 * sum(unit.credits for unit in units), 6)) / 100


def _same_term_sets(course: Curriculum) -> list[list[Unit]]:
    """Return the sets of units that must share a term: side by side, or each other's corequisites."""
    links = []
    for place, unit in enumerate(course.units):
        links += [(place, course.position[code]) for code in (*unit.corequisites, *unit.together_with)]
        links += [(course.position[code], place) for code in unit.together_with]
    sets: dict[int, list[Unit]] = {}
    for unit, label in zip(course.units, strong_components(len(course.units), links), strict=True):
        sets.setdefault(label, []).append(unit)
    return list(sets.values())


def _assumptions(course: Curriculum, format: str) -> list[Finding]:
    """Return a warning that says which terms the course got. A Curricular Analytics file names its system."""
    terms = course.terms
    assert terms is not None
    if format == "curricular-analytics" and terms.max_credits == USUAL_CAP:
        return []
    names = [term.name for term in terms.cycle]
    if terms.max_credits:
        cap = phrase(
            "It is planned by terms, with at most {credits:g} credits in each.", credits=terms.max_credits
        )
    else:
        cap = phrase("It is planned by terms, with at most {units} units in each.", units=terms.max_units)
    sentences = [cap, phrase("A year has {terms}.", terms=listing(names))]
    if (terms.max_credits or 0) > USUAL_CAP:
        sentences.append(
            phrase(
                "That is more than the usual {credits}, because its own plan or its units need it.",
                credits=USUAL_CAP,
            )
        )
    if len(names) > 2 and "summer" in map(term_key, names):
        sentences.append(phrase("Summer counts as an ordinary term, which a student can take off."))
    fix = phrase("The course's settings can change this.")
    return [Finding("warning", joined(" ", sentences), kind=BY_TERMS, fix=fix)]
