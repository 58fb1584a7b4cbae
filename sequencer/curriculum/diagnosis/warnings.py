"""Finds the warnings: what leaves a course valid, but is probably not what its author meant."""

from collections.abc import Iterator, Mapping
from functools import reduce
from operator import and_, or_

from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.findings import Finding, phrase
from sequencer.curriculum.parts import LINK_FIELDS
from sequencer.curriculum.rules.expression import codes_in

from .naming import counted, listed, named
from .needs import Need, NeedGraph, Opening
from .result_links import (
    excluded_remedies,
    late_pre_tests,
    pre_tests_without_a_mark,
    remedies_ahead_of_their_needs,
    remedies_done_already,
)

# Real courses have hundreds of some kinds. Past this many, the rest of a kind are one finding.
_SPELT_OUT = 5


def find_warnings(written: Curriculum, graph: NeedGraph, reached: Mapping[int, Opening]) -> Iterator[Finding]:
    """Yield the warnings kind by kind. Where a kind has many, one finding sums up the rest.

    `written` is the course with its hidden units, and `graph` that of the visible course.
    """
    curriculum = graph.curriculum
    before = _always_before(graph, reached)
    for findings, the_rest in (
        (_impossible_dates(graph, reached), "units are due too soon to be studied"),
        (_dates_out_of_range(curriculum), "units have a date out of range"),
        (_empty_groups(curriculum), "groups are empty"),
        (_lowered_quotas(written), "groups ask for less than their quota"),
        (_rules_that_ask_nothing(curriculum), "rules name a group that asks for nothing"),
        (_units_without_credits(curriculum), "groups have units with no credits"),
        (_links_to_self(graph, reached), "units link back to themselves"),
        (_hopeless_recommendations(graph, before), "units recommend a unit that comes later"),
        (late_pre_tests(graph, before), "pre-tests need a unit that they test out"),
        (pre_tests_without_a_mark(curriculum), "pre-tests have no pass mark"),
        (remedies_done_already(graph, before), "units have a remedy that they need anyway"),
        (excluded_remedies(curriculum), "units have a remedy that they exclude"),
        (remedies_ahead_of_their_needs(graph, before), "units have a remedy that needs a later unit"),
        (_redundant_prerequisites(graph, before), "units have a redundant prerequisite"),
    ):
        found = list(findings)
        if len(found) <= _SPELT_OUT:
            yield from found
            continue
        yield from found[: _SPELT_OUT - 2]
        codes = tuple(finding.units[0] for finding in found[_SPELT_OUT - 2 :])
        message = f"{len(codes):,} more {the_rest}: {listed(curriculum, codes)}."
        yield Finding("warning", message, codes, found[0].kind)


def _impossible_dates(graph: NeedGraph, reached: Mapping[int, Opening]) -> Iterator[Finding]:
    """Warn of units that are due or held before they, or their prerequisites, open."""
    curriculum = graph.curriculum
    for place, unit in enumerate(curriculum.units):
        opening = reached.get(place, Opening())
        day = unit.held_on or unit.due
        if day is None:
            continue
        lead = f"{named(curriculum, unit.code)} is {'held' if unit.held_on else 'due'} on {day}"
        fix = f"Move the {'day' if unit.held_on else 'due date'} later, or the opening date earlier."
        if unit.opens and day < unit.opens:
            message = f"{lead}, before it opens on {unit.opens}."
            yield Finding("warning", message, (unit.code,), "due_before_opens", fix)
        elif day < opening.day:
            late = curriculum.units[opening.unit]
            message = (
                f"{lead}, but its prerequisites cannot be met before "
                f"{named(curriculum, late.code)} {'is held' if late.held_on else 'opens'} on {opening.day}."
            )
            yield Finding("warning", message, (unit.code, late.code), "due_before_opens", fix)


def _dates_out_of_range(curriculum: Curriculum) -> Iterator[Finding]:
    """Warn of units that cannot be studied between the class's first and last day, or by their due date."""
    for unit in curriculum.units:
        first, last = unit.held_on or unit.opens, unit.held_on or unit.due
        if last and curriculum.starts and last < curriculum.starts:
            verb = "is held" if unit.held_on else "is due"
            cause = f"{verb} on {last}, before the class starts on {curriculum.starts}"
        elif first and curriculum.ends and first > curriculum.ends:
            verb = "is held" if unit.held_on else "opens"
            cause = f"{verb} on {first}, after the class ends on {curriculum.ends}"
        elif unit.held_on and unit.due and unit.held_on > unit.due:
            cause = f"is held on {unit.held_on}, after it is due on {unit.due}"
        else:
            continue
        message = f"{named(curriculum, unit.code)} {cause}."
        yield Finding(
            "warning", message, (unit.code,), "date_out_of_range", phrase("Move one of the two dates.")
        )


def _empty_groups(curriculum: Curriculum) -> Iterator[Finding]:
    """Warn of groups with no units and no quota."""
    for group in curriculum.groups:
        if not (curriculum.members[group.code] or group.choose or group.choose_credits):
            message = phrase(
                "The group {group} is empty, so it always counts as fulfilled.",
                group=named(curriculum, group.code),
            )
            yield Finding(
                "warning", message, (group.code,), "empty_group", phrase("Add units to it, or remove it.")
            )


def _lowered_quotas(written: Curriculum) -> Iterator[Finding]:
    """Warn of quotas that the units that are neither hidden nor extra cannot fill."""
    for group in written.visible.groups:
        asked = written.group_by_code[group.code]
        if (group.choose, group.choose_credits) == (asked.choose, asked.choose_credits):
            continue
        noun = "credit" if asked.choose_credits else "unit"
        message = (
            f"The group {named(written, group.code)} asks for "
            f"{counted(asked.choose or asked.choose_credits, noun)}, but hidden and extra units do not "
            f"count, so students need {counted(group.choose or group.choose_credits, noun)}."
        )
        fix = phrase("Lower its quota, or make more of its units ordinary ones.")
        yield Finding("warning", message, (group.code,), "quota_lowered", fix)


def _rules_that_ask_nothing(curriculum: Curriculum) -> Iterator[Finding]:
    """Warn of rules that name a group with no quota or only extra units, which is always fulfilled."""
    free = {code for code, quota in curriculum.quotas.items() if curriculum.members[code] and not quota.asked}
    if not free:
        return
    group_named_by = {owner.code: code for owner, _, code in curriculum.references() if code in free}
    for code, group in group_named_by.items():
        kind = curriculum.group_by_code[group].kind
        message = phrase(
            "{code} requires the {kind} group {group}, which asks for no units, and so is always fulfilled.",
            code=named(curriculum, code),
            kind=kind,
            group=named(curriculum, group),
        )
        fix = phrase("Set the group's “choose” or “choose_credits”.")
        if all(unit.extra for unit in curriculum.members[group]):
            fix = phrase(
                "All its units are extra. Name one of them in the rule, or make one an ordinary unit."
            )
        yield Finding("warning", message, (code, group), "no_quota", fix)


def _units_without_credits(curriculum: Curriculum) -> Iterator[Finding]:
    """Warn of groups that are chosen by credits, but have units that give none."""
    for group in curriculum.groups:
        members = [unit for unit in curriculum.members[group.code] if not unit.extra]
        codes = [unit.code for unit in members if not unit.credits]
        if group.choose_credits and 0 < len(codes) < len(members):
            message = phrase(
                "The group {group} is chosen by credits, but gets none from {units}: {codes}.",
                group=named(curriculum, group.code),
                units=counted(len(codes), "unit"),
                codes=listed(curriculum, codes),
            )
            yield Finding(
                "warning", message, (group.code, *codes), "no_credits", phrase("Give each its “credits”.")
            )


def _links_to_self(graph: NeedGraph, reached: Mapping[int, Opening]) -> Iterator[Finding]:
    """Warn of units that name themselves where that has no effect."""
    for place, unit in enumerate(graph.curriculum.units):
        fields = [f"“{link}”" for link in LINK_FIELDS if unit.code in getattr(unit, link)]
        if place in reached and unit.code in codes_in(unit.requires):
            fields.insert(0, "one choice of its rule")
        if fields:
            name = named(graph.curriculum, unit.code)
            message = f"{name} names itself in {' and '.join(fields)}, which has no effect."
            yield Finding("warning", message, (unit.code,), "self_link", phrase("Remove it there."))


def _always_before(graph: NeedGraph, reached: Mapping[int, Opening]) -> list[int]:
    """Return for each node a bit set of the units that are sure to be finished before it is reached.

    It errs towards too few: a choice gives only what all of its sides share.
    """
    before = [0] * len(graph.nodes)
    for place in reached:
        node = graph.nodes[place]
        brought = [before[need.target] | _bit(graph, need) for need in node.needs]
        before[place] = reduce(and_, brought) if node.is_choice else reduce(or_, brought, 0)
    return before


def _bit(graph: NeedGraph, need: Need) -> int:
    """Return the bit of the need's target if that is a unit that must be finished first, or else 0."""
    return 1 << need.target if need.is_strict and need.target < graph.unit_count else 0


def _hopeless_recommendations(graph: NeedGraph, before: list[int]) -> Iterator[Finding]:
    """Warn of recommendations for a unit that the rules always put later."""
    curriculum = graph.curriculum
    for place, unit in enumerate(curriculum.units):
        if later := [code for code in unit.recommended if before[graph.index[code]] >> place & 1]:
            message = phrase(
                "{unit} recommends studying {later} first, but the rules demand the opposite order.",
                unit=named(curriculum, unit.code),
                later=listed(curriculum, later),
            )
            fix = phrase("Remove the recommendation.")
            yield Finding("warning", message, (unit.code, *later), "hopeless_recommendation", fix)


def _redundant_prerequisites(graph: NeedGraph, before: list[int]) -> Iterator[Finding]:
    """Warn of prerequisites that a unit's other needs already imply."""
    curriculum = graph.curriculum
    for node in graph.nodes[: graph.unit_count]:
        brought = []
        for need in node.needs:
            if need.is_strict:
                # A prerequisite in the unit's own rule does not make itself redundant.
                own_bit = 0 if need.cause == "rule" else _bit(graph, need)
                brought.append((need, before[need.target] | own_bit))
        implied = reduce(or_, (bits for _, bits in brought), 0)
        spare = [need.target for need in node.needs if need.cause == "rule" and implied >> need.target & 1]
        if not spare:
            continue
        codes = [graph.nodes[target].code for target in spare]
        source = next(need for need, bits in brought if bits >> spare[0] & 1)
        message = phrase(
            "{node} has a redundant prerequisite: it needs {codes} anyway, through {graph}.",
            node=named(curriculum, node.code),
            codes=named(curriculum, codes[0]),
            graph=_source_words(graph, source),
        )
        if codes[1:]:
            message += f" Also redundant: {listed(curriculum, codes[1:])}."
        fix = phrase("You can shorten the rule, unless it is meant for students who skip the units between.")
        yield Finding("warning", message, (node.code, *codes), "redundant_prerequisite", fix)


def _source_words(graph: NeedGraph, need: Need) -> str:
    """Return the words for the need through which a prerequisite is implied."""
    implied = {
        "ordered": "the order of its group",
        "group_rule": "the rule of its group",
        "prerequisite": "a prerequisite group",
    }
    if need.cause in implied:
        return implied[need.cause]
    code = graph.nodes[need.target].code
    return named(graph.curriculum, code) if code else "every choice in its rule"
