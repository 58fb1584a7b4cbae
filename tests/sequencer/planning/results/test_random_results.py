"""Random courses with remedies and pre-tests, and students who pass and fail their way through them."""

import random
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import pytest

from sequencer import Result, repair, violations
from sequencer.curriculum.progress import CourseProgress
from tests.sequencer.planning.random_cases import quick_plan, random_case, some
from tests.sequencer.planning.test_all_keys import case_with_every_key, check_reasons, edited

NOON = datetime(2027, 1, 1, 12, tzinfo=UTC)


def case_with_results(seed):
    draw = random.Random(f"results {seed}")
    if seed % 2:
        curriculum, learner = case_with_every_key(draw, seed)
    else:
        curriculum, learner = random_case(seed, draw.randint(4, 9), dated=seed % 4 == 0)
        curriculum = edited(draw, edited(draw, curriculum))
    codes = list(curriculum.position)
    units = [
        replace(
            unit,
            pass_mark=draw.choice([None, 60, 60]),
            remedy=some(draw, codes, 0.25),
            tests_out=some(draw, codes, draw.choice([0, 0, 0.3])),
        )
        for unit in curriculum.units
    ]
    results = [random_result(draw, codes) for _ in range(draw.randint(1, 5))]
    return draw, replace(curriculum, units=units), replace(learner, results=results)


def random_result(draw, codes):
    score, passed = draw.choice([(20, None), (20, None), (60, None), (None, False), (90, False), (10, True)])
    at = draw.choice([None, NOON, NOON + timedelta(hours=1), NOON + timedelta(hours=2)])
    return Result(draw.choice(codes), score, passed, at)


def check_each_step_is_ready(curriculum, learner, order):
    outcomes = learner.outcomes(curriculum)
    for place, code in enumerate(order):
        progress = CourseProgress(curriculum, [*outcomes.done, *order[:place]], outcomes.failed)
        assert progress.missing(curriculum.unit_by_code[code]) is None, code


def checked_plan(curriculum, learner, previous=None):
    made = quick_plan(curriculum, learner, previous)
    assert violations(curriculum, learner, made.order) == ()
    check_reasons(curriculum, learner, made, previous)
    check_each_step_is_ready(curriculum, learner, made.order)
    again = quick_plan(curriculum, learner, made)
    assert (again.order, again.changes) == (made.order, ())
    return made


@pytest.mark.parametrize("seed", range(30))
def test_the_outcome_does_not_depend_on_the_order_of_arrival(seed):
    draw, curriculum, learner = case_with_results(seed)
    results = [*learner.results, *(result for result in learner.results if result.at)]
    draw.shuffle(results)
    shuffled = replace(learner, results=results)
    assert shuffled.outcomes(curriculum) == learner.outcomes(curriculum)
    settled = learner.settled(curriculum)
    assert shuffled.settled(curriculum) == settled == settled.settled(curriculum)
    assert quick_plan(curriculum, shuffled) == quick_plan(curriculum, learner)


@pytest.mark.parametrize("seed", range(20))
def test_every_plan_is_valid_steady_and_truly_explained_as_results_arrive(seed):
    _, curriculum, learner = case_with_results(seed)
    checked_plan(curriculum, learner)
    student = replace(learner, results=())
    made = checked_plan(curriculum, student)
    for result in learner.results:
        student = replace(student, results=(*student.results, result))
        assert violations(curriculum, student, repair(curriculum, student, made).order) == ()
        made = checked_plan(curriculum, student, made)


@pytest.mark.parametrize("seed", range(20))
def test_the_checker_and_the_locks_agree_on_what_can_be_studied_next(seed):
    _, curriculum, learner = case_with_results(seed)
    outcomes = learner.outcomes(curriculum)
    progress = CourseProgress(curriculum, outcomes.done, outcomes.failed)
    for unit in curriculum.visible.units:
        if unit.code not in outcomes.done:
            kinds = {fault.kind for fault in violations(curriculum, learner, [unit.code])}
            is_refused = bool(kinds & {"rule", "group_rule", "prerequisite_group", "ordered_group"})
            assert is_refused == (progress.missing(unit) is not None), unit.code
