"""Frees a failed unit's remedies from waiting for that unit, which would lock both for ever."""

from collections.abc import Iterable

from ..choice.rule_graph import ResidualGraph, RuleGraph
from ..choice.simulation import simulate
from ..course import Curriculum
from .expression import codes_in


def remedy_waivers(course: Curriculum, graph: RuleGraph, failed: Iterable[str]) -> dict[str, frozenset[str]]:
    """Map each remedy of the failed units to the needs that it does without. Most have none, and no entry.

    Those are the failed unit, and each unit or group that a new learner cannot finish before it. The remedies
    of one unit still wait for each other. What is done plays no part, so that finishing one remedy never
    locks the next. `course` is a visible course, and `graph` holds its rules as written.
    """
    waivers: dict[str, frozenset[str]] = {}
    start = ResidualGraph(graph, ())
    for code in failed:
        remedies = set(course.unit_by_code[code].remedy) - {code}
        needs = {remedy: _needs_of(course, remedy) - remedies for remedy in sorted(remedies)}
        if not any(needs.values()):
            continue
        others = set(range(graph.unit_count)) - {graph.node[code]}
        within_reach = start.met.union(simulate(start, others))
        for remedy, named in needs.items():
            if waived := {need for need in named if graph.node[need] not in within_reach}:
                waivers[remedy] = waivers.get(remedy, frozenset()) | waived
    return waivers


def _needs_of(course: Curriculum, code: str) -> set[str]:
    """Return the units and groups that the unit's rules and corequisites name."""
    unit = course.unit_by_code[code]
    return {*codes_in(course.whole_rule(unit)), *unit.corequisites}
