"""Finds the warnings: what leaves a course valid, but is probably not what its author meant."""

from collections.abc import Iterator, Mapping
from functools import reduce
from operator import and_, or_

from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.findings import Finding, joined, phrase
from sequencer.curriculum.parts import LINK_FIELDS
from sequencer.curriculum.rules.expression import codes_in
from sequencer.curriculum.wording import gettext_noop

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
        (
            _impossible_dates(graph, reached),
            gettext_noop("{count:,} more units are due too soon to be studied: {names}."),
        ),
        (
            _dates_out_of_range(curriculum),
            gettext_noop("{count:,} more units have a date out of range: {names}."),
        ),
        (_empty_groups(curriculum), gettext_noop("{count:,} more groups are empty: {names}.")),
        (
            _lowered_quotas(written),
            gettext_noop("{count:,} more groups ask for less than their quota: {names}."),
        ),
        (
            _rules_that_ask_nothing(curriculum),
            gettext_noop("{count:,} more rules name a group that asks for nothing: {names}."),
        ),
        (
            _units_without_credits(curriculum),
            gettext_noop("{count:,} more groups have units with no credits: {names}."),
        ),
        (
            _links_to_self(graph, reached),
            gettext_noop("{count:,} more units link back to themselves: {names}."),
        ),
        (
            _hopeless_recommendations(graph, before),
            gettext_noop("{count:,} more units recommend a unit that comes later: {names}."),
        ),
        (
            late_pre_tests(graph, before),
            gettext_noop("{count:,} more pre-tests need a unit that they test out: {names}."),
        ),
        (
            pre_tests_without_a_mark(curriculum),
            gettext_noop("{count:,} more pre-tests have no pass mark: {names}."),
        ),
        (
            remedies_done_already(graph, before),
            gettext_noop("{count:,} more units have a remedy that they need anyway: {names}."),
        ),
        (
            excluded_remedies(curriculum),
            gettext_noop("{count:,} more units have a remedy that they exclude: {names}."),
        ),
        (
            remedies_ahead_of_their_needs(graph, before),
            gettext_noop("{count:,} more units have a remedy that needs a later unit: {names}."),
        ),
        (
            _redundant_prerequisites(graph, before),
            gettext_noop("{count:,} more units have a redundant prerequisite: {names}."),
        ),
    ):
        found = list(findings)
        if len(found) <= _SPELT_OUT:
            yield from found
            continue
        yield from found[: _SPELT_OUT - 2]
        codes = tuple(finding.units[0] for finding in found[_SPELT_OUT - 2 :])
        message = phrase(the_rest, count=len(codes), names=listed(curriculum, codes))
        yield Finding("warning", message, codes, found[0].kind)


def _impossible_dates(graph: NeedGraph, reached: Mapping[int, Opening]) -> Iterator[Finding]:
    """Warn of units that are due or held before they, or their prerequisites, open."""
    curriculum = graph.curriculum
    for place, unit in enumerate(curriculum.units):
        opening = reached.get(place, Opening())
        day = unit.held_on or unit.due
        if day is None:
            continue
        name = named(curriculum, unit.code)
        if unit.held_on:
            lead = phrase("{unit} is held on {day}", unit=name, day=day)
            fix = phrase("Move the day later, or the opening date earlier.")
        else:
            lead = phrase("{unit} is due on {day}", unit=name, day=day)
            fix = phrase("Move the due date later, or the opening date earlier.")
        if unit.opens and day < unit.opens:
            message = phrase("{unit_is_due}, before it opens on {day}.", unit_is_due=lead, day=unit.opens)
            yield Finding("warning", message, (unit.code,), "due_before_opens", fix)
        elif day < opening.day:
            late = curriculum.units[opening.unit]
            if late.held_on:
                template = gettext_noop(
                    "{unit_is_due}, but its prerequisites cannot be met before {other} is held on {day}."
                )
            else:
                template = gettext_noop(
                    "{unit_is_due}, but its prerequisites cannot be met before {other} opens on {day}."
                )
            message = phrase(template, unit_is_due=lead, other=named(curriculum, late.code), day=opening.day)
            yield Finding("warning", message, (unit.code, late.code), "due_before_opens", fix)


def _dates_out_of_range(curriculum: Curriculum) -> Iterator[Finding]:
    """Warn of units that cannot be studied between the class's first and last day, or by their due date."""
    for unit in curriculum.units:
        first, last = unit.held_on or unit.opens, unit.held_on or unit.due
        if last and curriculum.starts and last < curriculum.starts:
            day, limit = last, curriculum.starts
            template = gettext_noop("{unit} is due on {day}, before the class starts on {limit}.")
            if unit.held_on:
                template = gettext_noop("{unit} is held on {day}, before the class starts on {limit}.")
        elif first and curriculum.ends and first > curriculum.ends:
            day, limit = first, curriculum.ends
            template = gettext_noop("{unit} opens on {day}, after the class ends on {limit}.")
            if unit.held_on:
                template = gettext_noop("{unit} is held on {day}, after the class ends on {limit}.")
        elif unit.held_on and unit.due and unit.held_on > unit.due:
            day, limit = unit.held_on, unit.due
            template = gettext_noop("{unit} is held on {day}, after it is due on {limit}.")
        else:
            continue
        message = phrase(template, unit=named(curriculum, unit.code), day=day, limit=limit)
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
        message = phrase(
            "The group {group} asks for {asked}, but hidden and extra units do not count, "
            "so students need {needed}.",
            group=named(written, group.code),
            asked=counted(asked.choose or asked.choose_credits, noun),
            needed=counted(group.choose or group.choose_credits, noun),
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
            fields.insert(0, phrase("one choice of its rule"))
        if fields:
            name = named(graph.curriculum, unit.code)
            places = fields[0]
            for field in fields[1:]:
                places = phrase("{names} and {last}", names=places, last=field)
            message = phrase(
                "{unit} names itself in {places}, which has no effect.", unit=name, places=places
            )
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
            others = phrase("Also redundant: {units}.", units=listed(curriculum, codes[1:]))
            message = joined(" ", [message, others])
        fix = phrase("You can shorten the rule, unless it is meant for students who skip the units between.")
        yield Finding("warning", message, (node.code, *codes), "redundant_prerequisite", fix)


def _source_words(graph: NeedGraph, need: Need) -> str:
    """Return the words for the need through which a prerequisite is implied."""
    implied = {
        "ordered": phrase("the order of its group"),
        "group_rule": phrase("the rule of its group"),
        "prerequisite": phrase("a prerequisite group"),
    }
    if need.cause in implied:
        return implied[need.cause]
    code = graph.nodes[need.target].code
    return named(graph.curriculum, code) if code else phrase("every choice in its rule")
