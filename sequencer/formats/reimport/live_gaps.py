"""Fills what a running LMS did not tell with what its last import said.

A list that has shrunk may only mean a lost permission, so a unit that is missing is hidden and not dropped.
The filled course is what is remembered, so a unit that returns is shown again as any other change would be.
"""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from typing import Any

from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.parts import Group, Unit
from sequencer.curriculum.rules.expression import Rule, codes_in
from sequencer.formats.lms.outline import LIMITS, RULE
from sequencer.formats.untrusted.import_log import NOTE_MARK, with_notes


def with_gaps_filled(
    base: Curriculum, incoming: Curriculum, unknown: Mapping[str, frozenset[str]], today: date | None
) -> Curriculum:
    """Return the `incoming` course with the missing units of `base` hidden, and its unknown values kept.

    Both courses use the same codes. `unknown` is as in `CourseFile`, and names "minutes" only for an estimate
    that no total has changed.
    """
    units = {unit.code: unit for unit in incoming.units}
    for code, unit in units.items():
        if was := base.unit_by_code.get(code):
            units[code] = _filled_unit(was, unit, unknown.get(code, frozenset()))
    groups = []
    for group in incoming.groups:
        gaps = unknown.get(group.code, frozenset())
        if gaps and group.code in base.group_by_code:
            _keep_section_restrictions(base, group, units, gaps, today)
            if RULE in gaps:
                group = replace(
                    group, requires=_fuller(base.group_by_code[group.code].requires, group.requires)
                )
        groups.append(group)

    ordered = _with_missing_units(base, units)
    used = {unit.group for unit in ordered}
    for rule in [unit.requires for unit in ordered] + [group.requires for group in (*groups, *base.groups)]:
        used.update(codes_in(rule))
    for place, group in enumerate(base.groups):
        if group.code in used and group.code not in incoming.group_by_code:
            groups.insert(place, group)
    return replace(incoming, units=tuple(ordered), groups=tuple(groups))


def _filled_unit(was: Unit, unit: Unit, gaps: frozenset[str]) -> Unit:
    """Return a unit with its earlier value in each field that is unknown and blank."""
    names = set(gaps) & {"topics", "pass_mark", "description", "due"}
    values: dict[str, Any] = {}
    if RULE in gaps:
        names |= {"opens", "extra", "pass_mark", "remedy"}
        values["requires"] = _fuller(was.requires, unit.requires)
    if LIMITS in gaps:
        names |= {"due", "notes"}
    values |= {name: getattr(was, name) for name in names if not getattr(unit, name)}
    if "minutes" in gaps and unit.estimated:
        values |= {"minutes": was.minutes, "estimated": was.estimated}
    if set(was.topics) == set(unit.topics):  # Tags come in no order of their own.
        values["topics"] = was.topics
    return replace(unit, **values) if values else unit


def _fuller(old: "Rule | None", partial: "Rule | None") -> "Rule | None":
    """Return the old rule if the part that can still be read agrees with it, and else that part."""
    return old if set(codes_in(partial)) <= set(codes_in(old)) else partial


def _keep_section_restrictions(
    base: Curriculum, group: Group, units: dict[str, Unit], gaps: frozenset[str], today: date | None
) -> None:
    """Give a section's `units` what its untold restrictions gave them before.

    A section's dates and notes are stored on its units. They are known by being on every one of them, and on
    some that have none of their own.
    """
    before = [unit for unit in base.units if unit.group == group.code and unit.code in units]
    if not before:
        return
    shared = set.intersection(*(set(unit.notes.splitlines()) for unit in before))
    notes = [line for line in before[0].notes.splitlines() if line in shared and line.startswith(NOTE_MARK)]
    if RULE not in gaps:
        notes = [line for line in notes if "access ends" in line or "only for students" in line]
    has_end = any("access ends" in line for line in notes)
    opens = _section_day(before, units, "opens")
    closes = _section_day(before, units, "due") if has_end else None
    if RULE not in gaps and not (opens and today and opens <= today):  # Only a day to come is told.
        opens = None
    remedied = _remedied(base, before) if RULE in gaps else []
    has_audience = any("access ends" not in line for line in notes)
    is_for_some = all(unit.extra for unit in before) and bool(has_audience or remedied)

    for code, unit in units.items():
        if unit.group == group.code:
            units[code] = replace(
                unit,
                opens=max(filter(None, (unit.opens, opens)), default=None),
                due=min(filter(None, (unit.due, closes)), default=None),
                notes=with_notes("", [*notes, *unit.notes.splitlines()]),
                extra=unit.extra or is_for_some,
            )
    for failed in remedied:
        if failed.code in units:
            unit = units[failed.code]
            remedy = dict.fromkeys([*unit.remedy, *(remedy.code for remedy in before)])
            units[failed.code] = replace(
                unit, remedy=tuple(remedy), pass_mark=unit.pass_mark or failed.pass_mark
            )


def _section_day(before: list[Unit], units: Mapping[str, Unit], field: str) -> date | None:
    """Return the day on which a whole section opened, or by which it was due, or None if it had none."""
    days = [getattr(unit, field) for unit in before]
    if not all(days):
        return None
    day: date = min(days) if field == "opens" else max(days)
    for unit in before:
        if getattr(unit, field) == day and getattr(units[unit.code], field) is None:
            return day
    return None


def _remedied(base: Curriculum, section: list[Unit]) -> list[Unit]:
    """Return the units after whose failure the whole of this section is given."""
    codes = {unit.code for unit in section}
    return [unit for unit in base.units if unit.remedy and codes.issubset(unit.remedy)]


def _with_missing_units(base: Curriculum, units: Mapping[str, Unit]) -> list[Unit]:
    """Return the units in order, with each missing one of `base`, hidden, behind the one that it followed."""
    behind: dict[str | None, list[Unit]] = {}
    previous = None
    for unit in base.units:
        if unit.code in units:
            previous = unit.code
        else:
            behind.setdefault(previous, []).append(replace(unit, hidden=True))
    ordered = behind.get(None, [])
    for code, unit in units.items():
        ordered += [unit, *behind.get(code, ())]
    return ordered
