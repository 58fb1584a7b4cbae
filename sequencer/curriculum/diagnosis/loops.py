"""Finds why some units can never be reached: the loops at the root of it, and what waits behind them."""

from collections import deque
from collections.abc import Container, Iterator
from itertools import islice

from sequencer.curriculum.algorithms.components import strong_components

from ..findings import Finding, phrase, plural_phrase
from ..limits import MAX_FINDINGS
from .loop_words import describe_loop
from .naming import listed
from .needs import Need, NeedGraph

# Loops that share units are found one a round, and each round traverses the whole course.
_ROUNDS = 5


def loop_findings(graph: NeedGraph, reached: Container[int]) -> list[Finding]:
    """Return an error for each loop, and one more for the units that are only stuck behind loops."""
    stuck = [graph.nodes[unit].code for unit in range(graph.unit_count) if unit not in reached]
    if not stuck:
        return []
    findings = [describe_loop(graph, loop, reached) for loop in islice(_loops(graph, reached), MAX_FINDINGS)]
    shown = {code for finding in findings for code in finding.units}
    if behind := tuple(code for code in stuck if code not in shown):
        message = plural_phrase(
            "{count:,} more unit can never be reached, behind a loop: {units}.",
            "{count:,} more units can never be reached, behind a loop: {units}.",
            len(behind),
            units=listed(graph.curriculum, behind),
        )
        findings.append(Finding("error", message, behind, "unreachable", phrase("Mend the loops first.")))
    return findings


def _loops(graph: NeedGraph, reached: Container[int]) -> Iterator[list[Need]]:
    """Yield loops that each need a fix of their own: none shares a strict link with an earlier one."""
    shown: set[Need] = set()
    for _ in range(_ROUNDS):
        deadlocks = _deadlocks(graph, reached, shown)
        if not deadlocks:
            return
        for deadlock in deadlocks:
            own = [[need] for need in deadlock if need.is_strict and need.owner == need.target]
            for loop in own or [_short_loop(deadlock)]:
                shown.update(need for need in loop if need.is_strict and need.cause != "group")
                yield loop
        reached = graph.reach(is_waived=shown.__contains__)


def _deadlocks(graph: NeedGraph, reached: Container[int], waived: set[Need]) -> list[list[Need]]:
    """Return the needs inside each deadlock: nodes that would be stuck even if all the rest were reached."""

    def labels_of(needs: list[Need]) -> list[int]:
        return strong_components(len(graph.nodes), [(need.owner, need.target) for need in needs])

    unmet: list[Need] = []
    for place, node in enumerate(graph.nodes):
        if place not in reached:
            unmet += [need for need in node.needs if need.target not in reached and need not in waived]
    labels = labels_of(unmet)
    on_loops = {need for need in unmet if labels[need.owner] == labels[need.target]}
    # A loop that an "or" would escape, were its other side not stuck elsewhere, falls away here.
    freed = graph.reach(is_waived=lambda need: need not in on_loops)
    unmet = [need for need in unmet if need in on_loops and not (need.owner in freed or need.target in freed)]
    labels = labels_of(unmet)
    behind_another = {labels[need.owner] for need in unmet if labels[need.owner] != labels[need.target]}
    deadlocks: dict[int, list[Need]] = {}
    for need in unmet:
        if labels[need.owner] not in behind_another:
            deadlocks.setdefault(labels[need.owner], []).append(need)
    return list(deadlocks.values())


def _short_loop(deadlock: list[Need]) -> list[Need]:
    """Return the shortest loop through the first strict need of the unit that the author listed earliest."""
    first = next(need for need in deadlock if need.is_strict)
    needs_of: dict[int, list[Need]] = {}
    for need in deadlock:
        needs_of.setdefault(need.owner, []).append(need)
    way_to = {first.target: first}
    frontier = deque([first.target])
    while first.owner not in way_to:
        for need in needs_of[frontier.popleft()]:
            if need.target not in way_to:
                way_to[need.target] = need
                frontier.append(need.target)
    loop = [way_to[first.owner]]
    while loop[-1] != first:
        loop.append(way_to[loop[-1].owner])
    return loop[::-1]
