"""Warns of remedies and pre-tests that cannot work as their author probably meant.

`before` has, for each node of the graph, a bit set of the units that are sure to be finished before it.
"""

from collections.abc import Iterator, Sequence

from ..course import Curriculum
from ..findings import Finding, phrase
from ..rules.expression import certain_codes
from .naming import listed, named
from .needs import NeedGraph


def late_pre_tests(graph: NeedGraph, before: Sequence[int]) -> Iterator[Finding]:
    """Warn of pre-tests that the rules always put after a unit that they test out."""
    curriculum = graph.curriculum
    for place, unit in enumerate(curriculum.units):
        if needed := [code for code in unit.tests_out if before[place] >> graph.index[code] & 1]:
            message = phrase(
                "{unit} tests out of {needed}, but the rules put it later, when there is nothing "
                "left to skip.",
                unit=named(curriculum, unit.code),
                needed=listed(curriculum, needed),
            )
            fix = phrase("Change its rule, or its place in its group, so that it can be taken first.")
            yield Finding("warning", message, (unit.code, *needed), "late_pre_test", fix)


def pre_tests_without_a_mark(curriculum: Curriculum) -> Iterator[Finding]:
    """Warn of pre-tests that even a score of 0 would pass."""
    for unit in curriculum.units:
        others = [code for code in unit.tests_out if code != unit.code]
        if others and unit.pass_mark is None:
            message = phrase(
                "{unit} has no pass mark, so any score tests out of {others}.",
                unit=named(curriculum, unit.code),
                others=listed(curriculum, others),
            )
            fix = phrase("Give it a pass mark, unless every result says whether it is a pass.")
            yield Finding("warning", message, (unit.code,), "no_pass_mark", fix)


def remedies_done_already(graph: NeedGraph, before: Sequence[int]) -> Iterator[Finding]:
    """Warn of remedies that a student has to finish before the first attempt."""
    curriculum = graph.curriculum
    for place, unit in enumerate(curriculum.units):
        if needed := [code for code in unit.remedy if before[place] >> graph.index[code] & 1]:
            message = phrase(
                "{unit} has {needed} as a remedy, but also needs that first. A unit that is done "
                "does not come back after a failure.",
                unit=named(curriculum, unit.code),
                needed=listed(curriculum, needed),
            )
            fix = phrase("Add an extra unit to review with, and make that the remedy.")
            yield Finding("warning", message, (unit.code, *needed), "remedy_done_already", fix)


def excluded_remedies(curriculum: Curriculum) -> Iterator[Finding]:
    """Warn of remedies that can never be in a path with their unit."""
    for unit in curriculum.units:
        if rivals := [code for code in unit.remedy if code in curriculum.exclusions.get(unit.code, ())]:
            message = phrase(
                "{unit} has {rivals} as a remedy, but they cannot be taken together.",
                unit=named(curriculum, unit.code),
                rivals=listed(curriculum, rivals),
            )
            fix = phrase("Remove the exclusion, or the remedy.")
            yield Finding("warning", message, (unit.code, *rivals), "excluded_remedy", fix)


def remedies_ahead_of_their_needs(graph: NeedGraph, before: Sequence[int]) -> Iterator[Finding]:
    """Warn of a remedy that requires a unit which only opens once the failed one is passed."""
    curriculum = graph.curriculum
    for place, unit in enumerate(curriculum.units):
        for remedy in unit.remedy:
            needs = certain_codes(curriculum.unit_by_code[remedy].requires)
            others = [code for code in needs if code in curriculum.position and code not in unit.remedy]
            if later := [code for code in others if before[graph.index[code]] >> place & 1]:
                message = phrase(
                    "{unit} has the remedy {remedy}, which needs {later}. That comes only after a "
                    "pass, so the remedy goes without it.",
                    unit=named(curriculum, unit.code),
                    remedy=named(curriculum, remedy),
                    later=listed(curriculum, later),
                )
                fix = phrase("Change the remedy's rule, or make what it needs a remedy too.")
                yield Finding("warning", message, (unit.code, remedy, *later), "remedy_needs_later_unit", fix)
                break
