"""Random courses with every other key, planned by terms for students who pass, fail, drop and are advised."""

from dataclasses import replace
from traceback import walk_stack

import pytest

from sequencer import InvalidInput, Result, Terms, diagnose, plan, repair, term_violations
from sequencer.curriculum.choice import heartbeat
from sequencer.curriculum.findings import errors_in
from sequencer.curriculum.terms import local_search
from tests.sequencer.planning.random_cases import quick_plan
from tests.sequencer.planning.results.test_random_results import case_with_results
from tests.sequencer.planning.terms.degrees import degree


def with_terms(draw, curriculum):
    units = []
    for unit in curriculum.units:
        offered = draw.choice([(), (), (), ("autumn",), ("spring",)])
        credits = unit.credits or draw.choice([0, 1, 2])
        units.append(
            replace(unit, credits=credits, offered=offered, after_credits=draw.choice([0] * 14 + [2]))
        )
    terms = Terms(["autumn", "spring"], draw.choice([None, None, 5]), draw.choice([None, 8, 12]))
    return replace(curriculum, units=units, terms=replace(terms, max_units=draw.choice([None, 3])))


def after_an_event(draw, learner, made):
    step, term = draw.choice(made.steps[:3]), draw.randint(1, 6)
    return draw.choice(
        [
            replace(learner, completed=(*learner.completed, step.code)),
            replace(learner, completed=(*learner.completed, made.order[0])),
            replace(learner, results=(*learner.results, Result(step.code, passed=False))),
            replace(learner, dropped={**learner.dropped, step.code: step.term}),
            replace(learner, term_pins={**learner.term_pins, draw.choice(made.order): term}),
            replace(learner, terms_off=(term,)),
            replace(learner, current_term=term),
        ]
    )


def check_seed(seed):
    """Return how many plans were made and checked."""
    draw, curriculum, learner = case_with_results(seed)
    course = with_terms(draw, curriculum)
    if errors_in(diagnose(course)):
        return 0
    made = None
    for count in range(5):
        try:
            earlier, made = made, quick_plan(course, learner, made)
        except InvalidInput as refusal:  # The learner needs an optional unit that no term can take.
            assert refusal.findings[0].kind in ("never_together", "above_cap", "after_credits")
            return count
        assert term_violations(course, learner, made) == ()
        assert all(reason.text() for step in made.steps for reason in step.reasons)
        assert all(reason.text() for reason in (*made.warnings, *(change.reason for change in made.changes)))
        assert made.term_of.items() >= quick_plan(course, learner, made).term_of.items()
        if earlier:
            assert term_violations(course, learner, repair(course, learner, made)) == ()
        if not made.steps:
            break
        learner = after_an_event(draw, learner, made)
    return count + 1


@pytest.mark.slow
def test_every_plan_is_valid_and_planning_again_moves_nothing():
    assert sum(map(check_seed, range(6))) > 6


def test_the_progress_callback_can_cancel_the_term_stage(monkeypatch):
    monkeypatch.setattr(heartbeat, "SECONDS_BETWEEN_BEATS", 0)

    def cancel_in_the_stage(fraction):
        if any(frame.f_globals["__name__"] == local_search.__name__ for frame, _ in walk_stack(None)):
            raise TimeoutError

    with pytest.raises(TimeoutError):
        plan(degree(*"abc", max_credits=6), watch=cancel_in_the_stage)
