from dataclasses import replace

import pytest

from sequencer import Curriculum, Learner, Unit, plan, repair

PACED = Learner(minutes_per_week=300, start="2027-01-11")
UNITS = (Unit("a", credits=3), Unit("b", credits=4, estimated=True, due="2027-01-11"))


@pytest.mark.parametrize(
    ("settings", "learner"),
    [
        ({}, PACED),
        ({}, Learner(minutes_per_week=300)),
        ({"starts": "2027-01-11", "ends": "2027-02-01"}, Learner()),
        ({"starts": "2027-01-11", "minutes_per_week": 60}, Learner()),
    ],
)
def test_credits_without_study_times_give_no_dates_and_say_why(settings, learner):
    made = plan(Curriculum(UNITS, **settings), learner)
    assert (made.pace, made.finish, {step.start for step in made.steps}) == (None, None, {None})
    assert [warning.kind for warning in made.warnings] == ["no_study_times"]


def test_a_path_that_had_dates_keeps_its_order_without_them():
    timed = Curriculum((replace(UNITS[0], minutes=90), UNITS[1]))
    dated = plan(timed, PACED)
    assert dated.finish
    assert dated.order == ("b", "a")
    for replan in (plan, repair):
        made = replan(Curriculum(UNITS), PACED, dated)
        assert (made.order, made.finish, made.changes) == (dated.order, None, ())
