"""Selects which units a learner takes, and which side of each "or" they rely on.

`attainable` decides what exclusions force a path to give up, and `left_out` tells the student so.
`fixed_point` has `curriculum.choice` choose the units until the answer is stable. `bind` then turns the rules
of the chosen units into plain precedences, guided by `goal_turns` and `pins`. `after_results` adds what
failures and pre-tests ask for.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, takewhile

from sequencer.curriculum.choice.choose import choose
from sequencer.curriculum.choice.presolve import Demand
from sequencer.curriculum.choice.rule_graph import Pin, ResidualGraph
from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.learner import Learner
from sequencer.curriculum.plan import Plan
from sequencer.curriculum.wording import DONE_SKIPS

from ..stages import Selection, Timeline
from .after_results import owed_units, without_tried_pre_tests
from .attainable import Attainable
from .bind import bind
from .fixed_point import stable_choice
from .goal_turns import goal_turns
from .left_out import LeftOut
from .nodes import nodes_of, open_pins, own_graph, residual_graph
from .pins import keepable_pins, possible_pins
from .steady import with_earlier_sides

__all__ = [
    "LeftOut",
    "begun_units",
    "pins_within_the_rules",
    "select_units",
    "selection_of",
    "selections_for_dates",
    "selections_without",
]


def select_units(
    curriculum: Curriculum, learner: Learner, previous: Plan | None = None, reference: Sequence[str] = ()
) -> Selection:
    """Return the best units for a valid course and learner.

    Pass `previous` while steadiness applies. `reference` is the default path, unless this is to be that path.
    """
    curriculum = curriculum.visible
    residual = residual_graph(curriculum, learner)
    order = nodes_of(curriculum, previous.order if previous else ())
    pins = open_pins(curriculum, learner, learner.pins)
    units = _chosen_units(curriculum, learner, residual, previous, nodes_of(curriculum, reference))
    is_unproved = residual.budget.is_unproved

    goals = [] if units.issubset(order) else nodes_of(curriculum, learner.goals)
    turns = goal_turns(residual, [goal for goal in goals if goal in units], units, pins)
    old_pins = open_pins(curriculum, learner, previous.basis.pins) if previous and previous.basis else ()
    suspended = _broken_by(order, [pin for pin in pins if pin in old_pins])
    selection = bind(
        curriculum, learner, residual, units, pins, previous=order, goal_turns=turns, suspended=suspended
    )
    return replace(selection, timed_out=residual.budget.timed_out, is_unproved=is_unproved)


def _chosen_units(
    curriculum: Curriculum,
    learner: Learner,
    residual: ResidualGraph,
    previous: Plan | None,
    usual: Sequence[int],
) -> frozenset[int]:
    """Choose the units that the course and the learner's wishes ask for, and then what failures add."""
    order = nodes_of(curriculum, previous.order if previous else ())
    pins = open_pins(curriculum, learner, learner.pins)
    attainable = _attainable(curriculum, learner, residual, order)
    demand = _demand(curriculum, learner, residual, tuple(attainable.kept))
    if previous is not None:
        demand = _steady(curriculum, residual, demand, previous)
    # A remedy leaves its place anyway, so no unit is kept just to hold it there.
    remedies = chain.from_iterable(curriculum.unit_by_code[code].remedy for code in learner.failed)
    staying = demand.previous.difference(nodes_of(curriculum, remedies))
    earlier = [unit for unit in order if unit in staying]

    allowed, way = without_tried_pre_tests(curriculum, learner, residual, demand.roots, attainable.way)
    if usual and not demand.previous and _has_no_wish_beyond(curriculum, learner, demand, usual):
        units = _usual_choice(allowed, demand, usual, way)
    else:
        units = stable_choice(allowed, demand, way)
    units = with_earlier_sides(allowed, units, earlier, pins)

    # Retakes and remedies change as little of that choice as they can. A remedy, or something that it needs,
    # may have been failed too, and then brings remedies of its own.
    asked: set[int] = set()
    while owed := [unit for unit in owed_units(curriculum, learner, units) if unit not in asked]:
        asked.update(owed)
        attainable.add(owed)
        if not units.issuperset(attainable.kept.keys() & owed):
            wider = replace(demand, roots=tuple(attainable.kept), previous=demand.previous | units)
            allowed, way = without_tried_pre_tests(curriculum, learner, residual, wider.roots, attainable.way)
            units = with_earlier_sides(allowed, stable_choice(allowed, wider, way), earlier, pins)
    return units


def selection_of(curriculum: Curriculum, learner: Learner, order: Sequence[str]) -> Selection:
    """Return the selection behind an order, less its done, hidden or deleted units. Nothing is chosen."""
    curriculum = curriculum.visible
    residual, pins = residual_graph(curriculum, learner), open_pins(curriculum, learner, learner.pins)
    units = [unit for unit in nodes_of(curriculum, order) if unit not in residual.done]
    return bind(
        curriculum,
        learner,
        residual,
        frozenset(units),
        pins,
        previous=units,
        suspended=_broken_by(units, pins),
    )


def selections_for_dates(
    curriculum: Curriculum, learner: Learner, order: Sequence[str], late: Sequence[str], timeline: Timeline
) -> Iterator[Selection]:
    """Yield selections of the order's units that are bound so as to reach the `late` ones sooner.

    First by the shortest way to them, and then by the sides that open first.
    """
    residual, pins = residual_graph(curriculum, learner), open_pins(curriculum, learner, learner.pins)
    units = nodes_of(curriculum, order)
    suspended = _broken_by(units, pins)
    turns = goal_turns(residual, nodes_of(curriculum, late), frozenset(units), pins, nearest_first=True)
    due = {curriculum.position[code]: timeline.due[code] for code in late}
    units.sort(key=lambda unit: (turns.get(unit, math.inf), due.get(unit, math.inf)))
    yield bind(curriculum, learner, residual, frozenset(units), pins, previous=units, suspended=suspended)
    if timeline.opens:
        units.sort(key=lambda unit: timeline.opens.get(curriculum.units[unit].code, 0))
        yield bind(curriculum, learner, residual, frozenset(units), pins, previous=units, suspended=suspended)


def selections_without(
    curriculum: Curriculum, learner: Learner, order: Sequence[str], sides: Iterable[tuple[str, ...]]
) -> Iterator[Selection]:
    """Yield selections of the order's units that are bound to do without each of these sides in turn."""
    for side in sides:
        yield selection_of(curriculum, learner, [*(code for code in order if code not in side), *side])


def begun_units(curriculum: Curriculum, learner: Learner, order: Sequence[str]) -> tuple[str, ...]:
    """Return the first units of the order, as far as they stand side by side with a unit that is done."""
    bundle = own_graph(curriculum, learner).bundle
    begun = {bundle[unit] for unit in nodes_of(curriculum, learner.done)}
    return tuple(takewhile(lambda code: bundle[curriculum.position[code]] in begun, order))


def pins_within_the_rules(
    curriculum: Curriculum, learner: Learner, selection: Selection
) -> list[tuple[str, str]]:
    """Return those of the suspended pins that only other pins stand against."""
    place = curriculum.position
    pins = {(place[earlier], place[later]): (earlier, later) for earlier, later in selection.suspended_pins}
    units = frozenset(nodes_of(curriculum, selection.units))
    if not pins:
        return []
    return [pins[pin] for pin in possible_pins(residual_graph(curriculum, learner), units, pins)]


def _broken_by(order: Sequence[int], pins: Sequence[Pin]) -> list[Pin]:
    """Return the pins whose units stand the other way round in the order."""
    place = {unit: number for number, unit in enumerate(order)}
    return [
        (earlier, later) for earlier, later in pins if place.get(earlier, -1) > place.get(later, math.inf)
    ]


def _attainable(
    curriculum: Curriculum, learner: Learner, residual: ResidualGraph, previous: Sequence[int]
) -> Attainable:
    """Return what the path must cover. Where exclusions clash, the course comes before goals, then picks."""
    graph, attainable = residual.graph, Attainable(residual)
    goals = nodes_of(curriculum, learner.goals)
    planned = set(previous)
    if learner.goals_only:
        attainable.add(goals)
    else:
        attainable.add([*graph.required, *graph.quotas, *goals, *nodes_of(curriculum, learner.picks)])
        for quota in graph.quotas:
            if quota not in attainable.kept:
                # The path still goes as far towards the quota as it can.
                weights = residual.open_parts(quota)
                ranked = [
                    (unit not in planned, -weights[unit], graph.minutes[unit], unit) for unit in weights
                ]
                attainable.add(rank[-1] for rank in sorted(ranked))
    # Units that stand side by side are finished once they are begun.
    begun = {graph.bundle[unit] for unit in residual.done}
    attainable.add(unit for unit in sorted(planned) if graph.bundle[unit] in begun)
    return attainable


def _demand(
    curriculum: Curriculum, learner: Learner, residual: ResidualGraph, roots: tuple[int, ...]
) -> Demand:
    """Build what the learner's set of units must do, from the nodes that it must cover and their wishes."""
    graph = residual.graph
    # A pin that no choice of units can keep is suspended. It must not drive its own units out of the path.
    pins = keepable_pins(residual, residual.reachable, open_pins(curriculum, learner, learner.pins))
    interests = set(learner.interests)
    electives = chain.from_iterable(graph.parts[quota] for quota in graph.quotas)
    interesting = frozenset(
        unit for unit in electives if not interests.isdisjoint(curriculum.units[unit].topics)
    )
    if learner.goals_only:
        picks = frozenset(nodes_of(curriculum, learner.picks))
        return Demand(roots, pins, interesting, lean=True, picked=picks)
    return Demand(roots, pins, interesting)


def _has_no_wish_beyond(
    curriculum: Curriculum, learner: Learner, demand: Demand, usual: Sequence[int]
) -> bool:
    """Return whether the learner asks for no elective but those of the default path."""
    wishes = set(nodes_of(curriculum, {*learner.goals, *learner.picks} - learner.done))
    return not learner.goals_only and not demand.interesting and wishes.issubset(usual)


def _usual_choice(
    residual: ResidualGraph, demand: Demand, usual: Sequence[int], way: frozenset[int]
) -> frozenset[int]:
    """Return the units of the default path that the learner needs, or the best set if those will not do.

    Someone who has done a unit off that path gets another set too, if that is shorter.
    """
    familiar = frozenset((*usual, *residual.graph.required))
    units = choose(residual, demand, within=familiar)
    if units is not None and residual.done <= familiar:
        return units
    best = stable_choice(residual, demand, way)
    if units is None:
        return best
    return min(units, best, key=lambda chosen: sum(residual.graph.minutes[unit] for unit in chosen))


def _steady(curriculum: Curriculum, residual: ResidualGraph, demand: Demand, previous: Plan) -> Demand:
    """Extend the demand so that it stays close to the previous plan."""
    graph = residual.graph
    planned = frozenset(nodes_of(curriculum, previous.order))
    was_done = (skip.code for skip in previous.skipped if skip.reason.kind in DONE_SKIPS)
    unforeseen = residual.done - planned - set(nodes_of(curriculum, was_done))
    return replace(
        demand,
        previous=planned - residual.done,
        disturbed=frozenset(quota for quota in graph.quotas if not unforeseen.isdisjoint(graph.parts[quota])),
    )
