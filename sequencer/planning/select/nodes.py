"""Turns a course and a learner into the numbered nodes that selection works on."""

from collections.abc import Iterable

from sequencer.curriculum.choice.rule_graph import Pin, ResidualGraph, RuleGraph
from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.learner import Learner
from sequencer.curriculum.rules.remedy_waivers import remedy_waivers

from ..per_course import once_per_course

rule_graph_of = once_per_course(RuleGraph)


def nodes_of(curriculum: Curriculum, codes: Iterable[str]) -> list[int]:
    """Return the nodes of those codes that are units of the course, each once, in the order given."""
    return [curriculum.position[code] for code in dict.fromkeys(codes) if code in curriculum.position]


def residual_graph(curriculum: Curriculum, learner: Learner) -> ResidualGraph:
    """Return what is left of the course's rules for this learner."""
    return ResidualGraph(own_graph(curriculum, learner), nodes_of(curriculum, learner.done))


def own_graph(curriculum: Curriculum, learner: Learner) -> RuleGraph:
    """Return the course's rules, with the remedies of the learner's failed units freed from those units."""
    graph = rule_graph_of(curriculum)
    if not learner.failed:
        return graph
    # One plan asks many times, so the last answer is kept.
    latest = _latest_graph(curriculum)
    own = latest.get(learner.failed)
    if own is None:
        waivers = remedy_waivers(curriculum, graph, learner.failed)
        own = RuleGraph(curriculum, waivers) if waivers else graph
        latest.clear()
        latest[learner.failed] = own
    return own


@once_per_course
def _latest_graph(curriculum: Curriculum) -> dict[tuple[str, ...], RuleGraph]:
    return {}


def open_pins(curriculum: Curriculum, learner: Learner, pins: Iterable[tuple[str, str]]) -> tuple[Pin, ...]:
    """Return those of the pins that lie between units that the learner has not done, as pairs of nodes."""
    waiting = curriculum.position.keys() - learner.done
    return tuple(
        (curriculum.position[earlier], curriculum.position[later])
        for earlier, later in pins
        if earlier in waiting and later in waiting
    )
