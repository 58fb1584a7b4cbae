"""Writes a plan by terms as a Curricular Analytics degree plan."""

import re
from collections.abc import Mapping, Sequence

from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.findings import Finding, InvalidInput, phrase
from sequencer.curriculum.parts import Unit
from sequencer.curriculum.plan import Plan
from sequencer.curriculum.rules.expression import Rule
from sequencer.formats.tables.delimited_writing import write_delimited

_HEADER = (
    *("Course ID", "Course Name", "Prefix", "Number", "Prerequisites", "Corequisites"),
    *("Strict-Corequisites", "Credit Hours", "Institution", "Canonical Name", "Term"),
)
_ID = re.compile(r"[1-9][0-9]{0,8}")
_PREFIX_AND_NUMBER = re.compile(r"([^\W\d_](?:[^\W\d_]|[ &]){0,19}?) ?([0-9]{1,5}[A-Za-z]{0,3})")


def write_degree_plan(curriculum: Curriculum, plan: Plan, *, title: str = "") -> bytes:
    """Write a plan as a Curricular Analytics degree plan, with the units passed in its earlier terms.

    That format has no choices, so a rule is written as the units with which this plan meets it. Raise
    `InvalidInput` for a plan that has no terms, or no units.
    """
    course = curriculum.visible
    term_of = _terms_by_code(course, plan)
    if not term_of:
        message = phrase("Only a plan with units in terms can be written as a degree plan.")
        fix = (
            phrase("Plan the course by terms.")
            if course.terms is None
            else phrase("Give the student a goal first.")
        )
        raise InvalidInput(Finding("error", message, kind="format", fix=fix))
    ids = _ids(list(term_of))

    def listed(codes: Sequence[str]) -> str:
        return ";".join(ids[code] for code in dict.fromkeys(codes) if code in ids)

    name = _one_line(course.title or course.code or "Curriculum")
    rows: list[list[object]] = [
        ["Curriculum", name],
        ["Degree Plan", _one_line(title) or name],
        ["Institution"],
        ["Degree Type"],
        ["System Type", _system(course)],
        ["CIP"],
        ["Courses"],
        [*_HEADER],
    ]
    written: set[str] = set()
    for code, term in term_of.items():
        unit = course.unit_by_code[code]
        earlier = {other: at for other, at in term_of.items() if at < term}
        required, _ = _met_by(course.whole_rule(unit), course, earlier)
        corequisites = [other for other in unit.corequisites if term_of.get(other, 0) <= term]
        # Listed on both sides, a strict corequisite would be a loop there.
        strict = [
            other
            for other in unit.together_with
            if term_of.get(other) == term
            and not (other in written and code in course.unit_by_code[other].together_with)
        ]
        links = map(listed, (required, corequisites, strict))
        credits = f"{unit.credits:.10g}"
        rows.append(
            [ids[code], _one_line(unit.name), *_catalogue_number(unit), *links, credits, "", "", term]
        )
        written.add(code)
    data = write_delimited(row + [""] * (len(_HEADER) - len(row)) for row in rows)
    # The byte-order mark is only there for Excel, which needs none for plain English.
    text = data.decode("utf-8-sig")
    return text.encode() if text.isascii() else data


def _terms_by_code(course: Curriculum, plan: Plan) -> dict[str, int]:
    """Return the term of each unit that was passed in a known term or is planned, earliest first."""
    terms = {}
    if plan.term_progress:
        terms = {step.code: step.term for step in plan.term_progress.past if step.passed and step.term}
    terms |= {step.code: step.term for step in plan.steps if step.term}
    return {code: terms[code] for code in sorted(terms, key=terms.__getitem__) if code in course.unit_by_code}


def _ids(codes: Sequence[str]) -> dict[str, str]:
    """Give each unit a whole number, as the format demands. Codes that are all such numbers are kept."""
    if all(_ID.fullmatch(code) for code in codes):
        return {code: code for code in codes}
    return {code: str(number) for number, code in enumerate(codes, 1)}


def _catalogue_number(unit: Unit) -> tuple[str, str]:
    """Return the "CS" and "301" of a unit. One that was read from this format has them as its description."""
    if _ID.fullmatch(unit.code):
        names = [unit.description]
        if unit.title.isupper():
            names.append(unit.title)
    else:
        names = [unit.code]
    for name in names:
        if found := _PREFIX_AND_NUMBER.fullmatch(name):
            return found[1], found[2]
    return "", ""


def _met_by(rule: "Rule | None", course: Curriculum, earlier: Mapping[str, int]) -> tuple[list[str], bool]:
    """Return the earlier units that meet a rule, and whether they do so without any that were known."""
    if rule is None:
        return [], True
    if isinstance(rule, str):
        if rule not in course.group_by_code:
            return ([rule], True) if rule in earlier else ([], False)
        quota = course.quotas[rule]
        members = [code for code in quota.weights if code in earlier]
        return members, sum(quota.weights[code] for code in members) >= quota.asked
    ways = [_met_by(part, course, earlier) for part in rule.parts]
    whole = [codes for codes, is_met in ways if is_met][: rule.count]
    chosen = [codes for codes, _ in ways] if rule.needs_all else whole
    return [code for codes in chosen for code in codes], len(whole) == rule.count


def _system(course: Curriculum) -> str:
    terms = course.terms
    if terms and all(terms.place_of(name) is not None for name in ("autumn", "winter", "spring")):
        return "quarter"
    return course.term_system


def _one_line(text: str) -> str:
    """Join lines, since other programs read this format line by line."""
    return " ".join(text.split())
