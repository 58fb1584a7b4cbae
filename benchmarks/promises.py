"""Measures what a teacher sees of a course's paths: how far they leave the author's order, and what moves."""

import random
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date, timedelta
from itertools import pairwise
from pathlib import Path
from statistics import fmean

from scipy.stats import spearmanr

from sequencer import Curriculum, Learner, Plan, Result, Unit, plan
from sequencer.curriculum.rules.expression import codes_in
from sequencer.planning.ordering.moves import moved_units

from .cases import course_at
from .run import Figures

_FIRST_DAY = date(2027, 1, 4)
_TERM_WEEKS = 15


def topic_switches(curriculum: Curriculum, order: Iterable[str]) -> int:
    topics = [set(curriculum.unit_by_code[code].topics) or {""} for code in order]
    return sum(one.isdisjoint(other) for one, other in pairwise(topics))


def difficulty_correlation(curriculum: Curriculum, order: Iterable[str]) -> float:
    """Return Spearman's rank correlation of place and difficulty."""
    levels = [curriculum.unit_by_code[code].difficulty or 0 for code in order]
    return float(spearmanr(range(len(levels)), levels).statistic)


def what_moves(path: Path, effort: float, draws: int) -> Figures:
    """Count the units that each kind of wish or edit moves, against the default path."""
    curriculum, rng = course_at(path), random.Random(path.stem)
    default = plan(curriculum, effort=effort)
    idle = [Learner(known=default.order[:1]), Learner(interests=("?",)), Learner(picks=default.order[-1:])]
    topics = sorted({topic for unit in curriculum.units for topic in unit.topics})
    goals = [Learner(goals=(code,)) for code in rng.sample(default.order, draws)]
    interests = [Learner(interests=(topic,)) for topic in rng.sample(topics, min(draws, len(topics)))]
    swapped = [_with_swap(curriculum, place) for place in rng.sample(range(len(curriculum.units) - 1), draws)]

    def moved(course: Curriculum, learner: Learner | None, previous: Plan | None) -> int:
        return len(moved_units(default.order, plan(course, learner, previous, effort=effort).order))

    return {
        "idle": [moved(curriculum, learner, previous) for learner in idle for previous in (None, default)],
        "goals": [_wish_effect(curriculum, learner, default.order, effort) for learner in goals],
        "interests": [_wish_effect(curriculum, learner, default.order, effort) for learner in interests],
        "swap": [moved(course, None, default) for course in swapped],
        "swap_afresh": [moved(course, None, None) for course in swapped],
    }


def what_failures_move(path: Path, effort: float, draws: int) -> Figures:
    """Count the units that move when a student fails a unit of the default path, some way ahead of them.

    It has one remedy: first an extra unit that needs the failed one, then a required unit that comes later.
    """
    curriculum, rng = course_at(path), random.Random(path.stem)
    default = plan(curriculum, effort=effort)
    counts: dict[str, list[int]] = {"extra": [], "required": []}
    for _ in range(draws):
        begun, place, later = sorted(rng.sample(range(len(default.order)), 3))
        failed = default.order[place]
        learner = Learner(completed=default.order[:begun], results=(Result(failed, passed=False),))
        for kind, remedy in (("extra", "review"), ("required", default.order[later])):
            units = [
                replace(unit, remedy=(remedy,)) if unit.code == failed else unit for unit in curriculum.units
            ]
            course = replace(curriculum, units=(*units, Unit("review", requires=failed, extra=True)))
            order = plan(course, learner, default, reference=default, effort=effort).order
            counts[kind].append(len(moved_units(default.order, order)))
    return dict(counts)


def _with_swap(curriculum: Curriculum, place: int) -> Curriculum:
    units = list(curriculum.units)
    units[place], units[place + 1] = units[place + 1], units[place]
    return replace(curriculum, units=tuple(units))


def _wish_effect(curriculum: Curriculum, learner: Learner, default: Sequence[str], effort: float) -> Figures:
    """Count the units that a wish moves, and check that it comes forward and moves only its needs."""
    units = curriculum.unit_by_code
    wished = [
        code for code in default if code in learner.goals or set(learner.interests) & set(units[code].topics)
    ]
    way = list(wished)
    for code in way:
        way += [need for need in codes_in(units[code].requires) if need not in way]
    order = plan(curriculum, learner, effort=effort).order
    was_first = set(default[: len(way)]) == set(way)
    return {
        "moved": len(moved_units(default, order)),
        "forward": was_first or fmean(map(order.index, wished)) < fmean(map(default.index, wished)),
        "contained": not moved_units([code for code in default if code not in way], order),
    }


def follow_a_term(path: Path, effort: float) -> Figures:
    """Re-plan each morning for a student who finishes every unit on its day. Count what goes wrong."""
    curriculum = course_at(path)
    weekly = sum(unit.minutes for unit in curriculum.units) // _TERM_WEEKS
    learner = Learner(start=_FIRST_DAY, as_of=_FIRST_DAY, minutes_per_week=weekly)
    current = plan(curriculum, learner, effort=effort)
    today, finish = _FIRST_DAY, current.steps[-1].finish
    mornings = overdue = changed = 0
    while finish is not None and today < finish:
        done = [step.code for step in current.steps if step.finish == today]
        today += timedelta(1)
        learner = replace(learner, as_of=today, completed=(*learner.completed, *done))
        current = plan(curriculum, learner, current, effort=effort)
        mornings += 1
        overdue += any(step.finish is not None and step.finish < today for step in current.steps)
        changed += not current.steps or current.steps[-1].finish != finish
    return {"mornings": mornings, "overdue": overdue, "changed": changed}
