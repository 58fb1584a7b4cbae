"""From what an LMS shows, poll after poll, to results."""

from datetime import UTC, datetime
from itertools import count, product

import pytest

from courses.models import Result
from courses.services.connector.states import ActivityState, LmsCompletion, LmsGrade, changes_for
from sequencer.curriculum.parts import Unit

PAGE, QUIZ = Unit("page"), Unit("quiz", pass_mark=60)
UNGRADED = LmsGrade(is_given=False)


def at(hour):
    return datetime(2027, 1, 5, hour, tzinfo=UTC)


def quiz(score, hour):
    """A quiz that must be passed, with its grade and the hour of its latest attempt."""
    completion = LmsCompletion(score >= 60, at(hour), needs_pass=True, reaches_pass=score >= 60)
    return ActivityState(completion, LmsGrade(True, score, at(hour), is_attempt=True))


def graded(score, hour):
    """Work that is complete once handed in, and that a teacher has graded."""
    return ActivityState(LmsCompletion(True, at(1)), LmsGrade(True, score, at(hour)))


def ticked(is_complete, grade=None, hour=1, **details):
    return ActivityState(LmsCompletion(is_complete, at(hour), **details), grade)


def results_after(unit, states):
    """The (score, is a pass) of each attempt that stands. Each state is polled twice."""
    standing, ids = [], count(1)
    for state in states:
        take_back, attempt = changes_for(unit, state, standing)
        times = {result.at for result in take_back}
        standing = [result for result in standing if result.at not in times]
        if attempt:
            standing.append(Result(next(ids), score=attempt.score, passed=attempt.passed, at=attempt.at))
        again = changes_for(unit, state, standing)
        assert (list(again.take_back), again.record) == ([], None), states

    def is_pass(result):
        return result.score >= (unit.pass_mark or 0) if result.passed is None else result.passed

    return list({result.at: (result.score, is_pass(result)) for result in standing}.values())


CASES = {
    "a tick": (PAGE, [ticked(True)], [(None, True)]),
    "an untick": (PAGE, [ticked(True), ticked(False)], []),
    "a list that shrank": (QUIZ, [quiz(80, 1), ActivityState()], [(80, True)]),
    "grades that are withheld": (QUIZ, [quiz(80, 1), quiz(80, 1)._replace(grade=None)], [(80, True)]),
    "a failure, then a pass": (QUIZ, [quiz(40, 1), quiz(80, 2)], [(40, False), (80, True)]),
    "a better failure": (QUIZ, [quiz(40, 1), quiz(50, 2)], [(40, False), (50, False)]),
    "a worse failure": (QUIZ, [quiz(40, 1), quiz(40, 2)], [(40, False), (None, False)]),
    "a worse attempt after a pass": (QUIZ, [quiz(80, 1), quiz(80, 2)], [(80, True)]),
    "the last attempt counts": (QUIZ, [quiz(80, 1), quiz(40, 2)], [(80, True), (40, False)]),
    "a regrade up": (QUIZ, [quiz(40, 1), quiz(70, 1)], [(70, True)]),
    "a regrade down": (QUIZ, [quiz(70, 1), quiz(90, 2), quiz(10, 2)], [(10, False)]),
    "a deleted pass": (QUIZ, [quiz(40, 1), quiz(80, 2), quiz(40, 1)], [(40, False)]),
    "a deleted failure": (QUIZ, [quiz(40, 1), quiz(40, 2), quiz(40, 1)], [(40, False)]),
    "every attempt deleted": (QUIZ, [quiz(40, 1), quiz(80, 2), ticked(False, UNGRADED)], []),
    "a teacher's tick": (
        QUIZ,
        [quiz(40, 1), ticked(True, quiz(40, 1).grade, 3, is_by_teacher=True)],
        [(40, False), (None, True)],
    ),
    "handed in, with a pass mark": (QUIZ, [ticked(True, UNGRADED)], []),
    "done with a failing grade": (QUIZ, [graded(30, 2)], [(30, False)]),
    "done with any grade": (PAGE, [ticked(True, UNGRADED), graded(30, 2)], [(30, True)]),
    "a corrected failure": (QUIZ, [graded(30, 2), graded(35, 3)], [(35, False)]),
    "a grade saved again": (QUIZ, [graded(30, 2), graded(30, 3)], [(30, False)]),
    "a grade that is removed": (PAGE, [graded(30, 2), ticked(True, UNGRADED)], [(None, True)]),
    "a pass that is not all": (QUIZ, [ticked(False, quiz(80, 1).grade)], []),
    "a grade that is released": (QUIZ, [ticked(True, hour=2, needs_pass=True), quiz(80, 1)], [(80, True)]),
    "a grade with no tracking": (QUIZ, [ActivityState(grade=quiz(80, 1).grade)], [(80, True)]),
    "a remedy with no pass mark": (
        Unit("essay", remedy=("page",)),
        [ticked(True, reaches_pass=False)],
        [(None, False)],
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_states_become_results(case):
    unit, states, expected = CASES[case]
    assert results_after(unit, states) == expected


def test_whatever_came_before_a_second_poll_changes_nothing_and_a_pass_stands():
    states = [quiz(40, 1), quiz(40, 3), quiz(80, 2), quiz(70, 2), graded(30, 2), graded(90, 4)]
    states += [ticked(True, UNGRADED), ticked(False), ticked(True, hour=2, needs_pass=True)]
    for unit, *history in product((PAGE, QUIZ), states, states, states):
        results = results_after(unit, history)
        if history[-1] in (quiz(80, 2), graded(90, 4)):
            assert any(is_pass for _score, is_pass in results), history
