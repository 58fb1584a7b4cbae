"""Takes the hidden units out of a learner and a previous plan, to go with `Curriculum.visible`."""

from dataclasses import replace

from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.learner import Learner
from sequencer.curriculum.plan import Plan


def visible_learner(curriculum: Curriculum, learner: Learner) -> Learner:
    """Return the learner without the progress, wishes, pins and extensions that name a hidden unit.

    Someone who plans only for goals that are all hidden gets the whole course meanwhile. Every entry point
    comes through here, so this also settles their results. A failed pre-test is a pick no longer.
    """
    learner = learner.settled(curriculum)
    if tried := learner.tried_pre_tests(curriculum.visible):
        learner = replace(learner, picks=_without(learner.picks, set(tried)))
    hidden = _hidden_codes(curriculum)
    if not hidden:
        return learner
    goals = _without(learner.goals, hidden)
    return replace(
        learner,
        known=_without(learner.known, hidden),
        completed=_without(learner.completed, hidden),
        goals=goals,
        goals_only=learner.goals_only and bool(goals),
        picks=_without(learner.picks, hidden),
        pins=tuple(pin for pin in learner.pins if hidden.isdisjoint(pin)),
        extensions={code: days for code, days in learner.extensions.items() if code not in hidden},
        term_pins={code: term for code, term in learner.term_pins.items() if code not in hidden},
        dropped={code: term for code, term in learner.dropped.items() if code not in hidden},
    )


def visible_plan(curriculum: Curriculum, plan: Plan) -> Plan:
    """Return an earlier plan without the units that have been hidden since, in its steps or its basis."""
    hidden = _hidden_codes(curriculum)
    if not hidden:
        return plan
    basis = plan.basis
    if basis is not None:
        basis = replace(
            basis,
            goals=_without(basis.goals, hidden),
            picks=_without(basis.picks, hidden),
            pins=tuple(pin for pin in basis.pins if hidden.isdisjoint(pin)),
            author_order=_without(basis.author_order, hidden),
        )
    return replace(plan, steps=tuple(step for step in plan.steps if step.code not in hidden), basis=basis)


def _hidden_codes(curriculum: Curriculum) -> set[str]:
    return {unit.code for unit in curriculum.units if unit.hidden}


def _without(codes: tuple[str, ...], hidden: set[str]) -> tuple[str, ...]:
    return tuple(code for code in codes if code not in hidden)
