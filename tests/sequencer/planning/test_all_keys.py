"""Random courses that use every key at once, and students who live through weeks of them."""

import json
import random
from contextlib import suppress
from dataclasses import replace
from datetime import timedelta

import pytest

from sequencer import InvalidInput, Learner, diagnose, repair, violations
from sequencer.curriculum.findings import errors_in
from sequencer.formats.json_files.plan_file import plan_from_data, plan_to_data
from sequencer.planning.dates.own_dates import learners_course
from sequencer.planning.visible import visible_learner
from tests.sequencer.planning.dates.calendar_cases import (
    calendar_case,
    dates_of,
    day,
    is_study_day,
    own_dates,
    unmet_minutes,
)
from tests.sequencer.planning.explain.facts import Facts
from tests.sequencer.planning.random_cases import quick_plan


def edited(draw, curriculum):
    """The course with one random change to a unit, if that leaves it valid."""
    units = list(curriculum.units)
    place = draw.randrange(len(units))
    changes = [
        {"hidden": not units[place].hidden},
        {"extra": not units[place].extra},
        {"excludes": (draw.choice(units).code,)},
        {"excludes": (draw.choice(units).code,)},
        {draw.choice(["opens", "due", "held_on"]): day(draw.randint(0, 40))},
    ]
    with suppress(InvalidInput):
        units[place] = replace(units[place], **draw.choice(changes))
        changed = replace(curriculum, units=tuple(units))
        if not errors_in(diagnose(changed)):
            return changed
    return curriculum


def case_with_every_key(draw, seed):
    curriculum, learner = calendar_case(seed, draw.randint(4, 9))
    curriculum = replace(
        curriculum,
        groups=tuple(replace(group, keep_order=draw.random() < 0.4) for group in curriculum.groups),
        comfort=replace(curriculum.comfort, closeness=draw.randint(0, 10)),
    )
    for _ in range(5):
        curriculum = edited(draw, curriculum)
    return curriculum, learner


def through_json(made):
    return plan_from_data(json.loads(json.dumps(plan_to_data(made))))


def check_dates(curriculum, learner, made):
    studied = []
    for step in made.steps:
        unit = curriculum.unit_by_code[step.code]
        if unit.held_on:
            assert step.start == step.finish == unit.held_on
        elif step.start:
            opens, _ = own_dates(unit, learner)
            assert step.start >= max(curriculum.starts or step.start, opens or step.start)
            assert step.finish >= learner.as_of
            assert is_study_day(curriculum, learner, made.pace, step.finish)
            studied.append(step)
    if studied and studied[0].start >= learner.as_of:
        assert unmet_minutes(curriculum, learner, made) == 0


def check_reasons(curriculum, learner, made, previous):
    student = visible_learner(curriculum, learner)
    course = learners_course(curriculum.visible, student)
    reference = tuple(course.position) if student == Learner() else quick_plan(curriculum).order
    told = [(step.code, reason) for step in made.steps for reason in step.reasons]
    told += [(skip.code, skip.reason) for skip in made.skipped]
    for code, reason in told:
        facts = Facts(course, student, made.order, code, reference, previous.order if previous else ())
        assert facts.confirm(reason), f"{code}: {reason.text()}"


def checked_plan(curriculum, learner, previous=None, **options):
    made = through_json(quick_plan(curriculum, learner, previous, **options))
    assert violations(curriculum, learner, made.order) == ()
    check_dates(curriculum, learner, made)
    check_reasons(curriculum, learner, made, previous)
    again = quick_plan(curriculum, learner, made)
    assert (again.order, dates_of(again), again.changes) == (made.order, dates_of(made), ())
    return made


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.slow
def test_every_plan_of_a_changing_course_is_valid_steady_and_truly_explained(seed):
    draw = random.Random(f"every key {seed}")
    curriculum, learner = case_with_every_key(draw, seed)
    first = checked_plan(curriculum, learner)

    today = learner.as_of + timedelta(draw.randint(1, 7))
    on_time = [step.code for step in first.steps if step.finish and step.finish < today]
    learner = replace(learner, as_of=today, completed=(*learner.completed, *on_time))
    made = checked_plan(curriculum, learner, first)
    assert dates_of(made).items() <= dates_of(first).items()

    learner = replace(learner, completed=(*learner.completed, draw.choice(curriculum.units).code))
    made = checked_plan(curriculum, learner, made, move_up=True)

    curriculum = edited(draw, edited(draw, curriculum))
    made = repair(curriculum, learner, made)
    assert violations(curriculum, learner, made.order) == ()
    check_dates(curriculum, learner, made)

    learner = replace(learner, as_of=today + timedelta(10))
    made = checked_plan(curriculum, learner, made)
    checked_plan(curriculum, learner, made, fresh=True)
