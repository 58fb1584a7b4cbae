"""Estimates the study time of units that state none.

With a total for the course, each unit gets a share by its kind and the square root of its length: a text
that is four times as long takes about twice the time. Without a total, each kind has a usual time.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.diagnosis.naming import counted
from sequencer.curriculum.findings import Finding, phrase, plural_phrase
from sequencer.curriculum.limits import MAX_MINUTES
from sequencer.curriculum.parts import Group, Unit
from sequencer.curriculum.rules.expression import Rule, unmet_part

WorkKind: TypeAlias = Literal[
    "notice",
    "link",
    "survey",
    "page",
    "file",
    "discussion",
    "quiz",
    "lesson",
    "session",
    "assignment",
    "other",
]

USUAL_MINUTES: Mapping[WorkKind, int] = {
    "notice": 2,
    "link": 10,
    "survey": 10,
    "page": 15,
    "file": 20,
    "discussion": 20,
    "quiz": 20,
    "lesson": 30,
    "other": 30,
    "session": 60,
    "assignment": 90,
}
WORDS_PER_MINUTE = 65
# Fewer words than this are a pointer to the material, and say little about its length.
_MIN_REAL_WORDS = 50
_USUAL_QUESTIONS = 10


@dataclass(frozen=True)
class Work:
    """What is known of a unit's size.

    `words` counts the text that is the material itself, and not instructions for a task. 0 means unknown.
    """

    kind: WorkKind = "other"
    words: int = 0
    questions: int = 0

    @property
    def usual_minutes(self) -> int:
        """The estimate for a course that has no total."""
        if self.words >= _MIN_REAL_WORDS:
            return min(round(self.words / WORDS_PER_MINUTE), MAX_MINUTES)
        return USUAL_MINUTES[self.kind]

    @property
    def weight(self) -> float:
        """Its claim on a course's total. A unit of the usual length weighs its kind's usual minutes."""
        usual = USUAL_MINUTES[self.kind]
        if self.words:
            return usual * math.sqrt(max(self.words, _MIN_REAL_WORDS) / (usual * WORDS_PER_MINUTE))
        if self.questions:
            return usual * math.sqrt(self.questions / _USUAL_QUESTIONS)
        return usual


def with_estimates(course: Curriculum, minutes: Mapping[str, int]) -> Curriculum:
    """Return the course with these minutes, by unit code, marked as estimates."""
    units = []
    for unit in course.units:
        if unit.code in minutes:
            unit = replace(unit, minutes=minutes[unit.code], estimated=True)
        units.append(unit)
    return replace(course, units=tuple(units))


def share_hours(
    course: Curriculum, weights: Mapping[str, float], hours: float
) -> tuple[dict[str, int], Finding]:
    """Share a course's total hours among the units in `weights`, so that a new student's path adds up to it.

    Other units keep their minutes, and units outside the path are timed at the same rate. Return the minutes
    by code, and a warning that says what was done. There are no minutes if nothing is left to share.
    """
    path = first_path(course, lambda unit: weights.get(unit.code, unit.minutes))
    sharing = [code for code in weights if code in path]
    stated = sum(course.unit_by_code[code].minutes for code in path if code not in weights)
    left = round(hours * 60) - stated
    if not sharing:
        refusal = phrase(
            "The total of {hours:,g} h was not used: no unit of a new student's path lacks a study time.",
            hours=hours,
        )
    elif left < len(sharing):
        refusal = plural_phrase(
            "The total of {hours:,g} h was not used: stated times take {count:,.10g} minute, which leaves "
            "too little for {units} without one.",
            "The total of {hours:,g} h was not used: stated times take {count:,.10g} minutes, which leaves "
            "too little for {units} without one.",
            stated,
            hours=hours,
            units=counted(len(sharing), "unit"),
        )
    else:
        message = phrase(
            "The study times of {units} are estimates, made so that a new student's path takes {hours:,g} h.",
            units=counted(len(weights), "unit"),
            hours=hours,
        )
        return _shares(left, weights, sharing), Finding("warning", message, kind="estimated")
    return {}, Finding("warning", refusal, kind="estimated")


def _shares(total: int, weights: Mapping[str, float], sharing: list[str]) -> dict[str, int]:
    """Return whole minutes for each weight, at least 1, of which those in `sharing` add up to `total`."""
    weight_left = sum(weights[code] for code in sharing)
    rate = total / weight_left
    minutes = {code: max(1, round(weight * rate)) for code, weight in weights.items()}
    # From the lightest up, each takes its share of what is left, so that rounding errors cancel out.
    for code in sorted(sharing, key=weights.__getitem__):
        minutes[code] = max(1, round(total * weights[code] / weight_left))
        total -= minutes[code]
        weight_left -= weights[code]
    return {code: min(share, MAX_MINUTES) for code, share in minutes.items()}


def first_path(course: Curriculum, size_of: Callable[[Unit], float]) -> set[str]:
    """Return the codes of what a new student must study: the required units, and what those need.

    This stands in for the planner, which needs the minutes first. A choice goes to the smallest units.
    """
    required = {group.code: _required_members(course, group, size_of) for group in course.groups}
    waiting = [unit.code for unit in course.units if unit.group is None and not unit.extra]
    waiting += [code for codes in required.values() for code in codes]
    # A group's code is met by its required units, and a hidden unit is ignored.
    ignored = {*required, *(unit.code for unit in course.units if unit.hidden)}
    met = {*ignored, *waiting}

    def smallest_way(rule: "Rule | None") -> list[str]:
        if rule is None:
            return []
        if isinstance(rule, str):
            return [rule]
        ways = [smallest_way(part) for part in rule.parts]
        ways.sort(key=lambda way: sum(size_of(course.unit_by_code[code]) for code in way))
        return [code for way in ways[: rule.count] for code in way]

    seen_groups = set()
    while waiting:
        unit = course.unit_by_code[waiting.pop()]
        if unit.hidden:
            continue
        rules = [unit.requires, *unit.corequisites, *unit.together_with]
        if unit.group is not None and unit.group not in seen_groups:
            seen_groups.add(unit.group)
            rules.append(course.group_by_code[unit.group].requires)
        for rule in rules:
            needed = smallest_way(unmet_part(rule, met.__contains__))
            met.update(needed)
            waiting += needed
    return met - ignored


def _required_members(course: Curriculum, group: Group, size_of: Callable[[Unit], float]) -> list[str]:
    """Return the codes of the units that fulfil a group: all ordinary ones, or the smallest for a quota."""
    members = [unit for unit in course.members[group.code] if not unit.hidden and not unit.extra]
    if group.kind != "optional":
        return [unit.code for unit in members]
    chosen: list[str] = []
    credits = 0.0
    for unit in sorted(members, key=size_of):
        if len(chosen) < group.choose or credits < group.choose_credits:
            chosen.append(unit.code)
            credits += unit.credits
    return chosen
