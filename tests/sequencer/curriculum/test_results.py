"""What a result may be, what a set of them means, and the warnings about remedies and pre-tests."""

from datetime import UTC, datetime

import pytest

from sequencer import InvalidInput, Learner, Result, diagnose
from sequencer.curriculum.editing import put_unit, remove_units
from sequencer.curriculum.results import outcomes_of
from sequencer.formats.json_files.learner_file import learner_from_data
from tests.sequencer.curriculum.small_courses import course, group, unit

MORNING, EVENING = "2027-01-10T09:00:00Z", "2027-01-10T19:00:00Z"
COURSE = course(
    unit("pre", pass_mark=80, tests_out=["a", "second"]),
    unit("second", pass_mark=80, tests_out=["b"]),
    unit("a"),
    unit("b"),
    unit("quiz", pass_mark=57, remedy=["b", "review", "secret"]),
    unit("review", extra=True),
    unit("secret", hidden=True, tests_out=["a"], remedy=["b"]),
)


@pytest.mark.parametrize(
    ("code", "score", "passed", "is_pass"),
    [
        ("quiz", 57, None, True),
        ("quiz", 0.57 * 100, None, True),
        ("quiz", 56.99, None, False),
        ("quiz", 99, False, False),
        ("quiz", 0, True, True),
        ("a", 0, None, True),
        ("a", None, False, False),
    ],
)
def test_passed_decides_and_else_the_pass_mark(code, score, passed, is_pass):
    outcomes = outcomes_of(COURSE, [Result(code, score, passed)])
    assert (outcomes.passed, outcomes.failed) == (((code,), ()) if is_pass else ((), (code,)))


@pytest.mark.parametrize(
    ("keys", "field"),
    [
        ({}, "score"),
        ({"score": None, "passed": None}, "score"),
        *(({"score": score}, "score") for score in (True, -1, 100.5, float("nan"), float("inf"), "high")),
        ({"passed": "maybe"}, "passed"),
        *(
            ({"score": 5, "at": at}, "at")
            for at in ("today", "2027-01-10T09:00", "0001-01-01T00:00+09:00", 5)
        ),
    ],
)
def test_a_bad_result_is_refused_by_the_library_and_the_file(keys, field):
    with pytest.raises(InvalidInput, match=f"“{field}”"):
        Result("quiz", **keys)
    with pytest.raises(InvalidInput, match=field):
        learner_from_data({"results": [{"unit": "quiz", **keys}]})


def test_a_result_for_an_unknown_unit_is_refused_with_the_nearest_code():
    with pytest.raises(InvalidInput, match=r"“results” names an unknown unit, “quizz”.*quiz"):
        Learner(results=[Result("quizz", 5)]).check_against(COURSE)


def test_the_same_moment_in_any_zone_is_one_attempt_and_a_pass_wins():
    elsewhere = Result("quiz", 10, at="2027-01-10T10:00:00+01:00")
    assert elsewhere.at == datetime(2027, 1, 10, 9, tzinfo=UTC)
    results = [elsewhere, Result("quiz", 20, at=MORNING), Result("quiz", 20, at=EVENING)]
    assert outcomes_of(COURSE, results).failures == {"quiz": 2}
    outcomes = outcomes_of(COURSE, [*results, Result("quiz", 90, at=MORNING)])
    assert (outcomes.passed, outcomes.failed, outcomes.failures) == (("quiz",), (), {"quiz": 1})


def test_the_remedies_owed_are_those_that_are_neither_done_nor_hidden():
    assert outcomes_of(COURSE, [Result("quiz", 5)], ["b"]).remedies == {"quiz": ("review",)}
    assert outcomes_of(COURSE, [Result("quiz", 5)], ["quiz"]).remedies == {}


def test_only_a_pass_tests_out_so_there_is_no_chain():
    assert outcomes_of(COURSE, [Result("pre", 80)]).tested_out == {"second": "pre", "a": "pre"}
    assert outcomes_of(COURSE, [Result("pre", 80)], ["a"]).tested_out == {"second": "pre"}
    assert outcomes_of(COURSE, [], ["pre"]).done == {"pre"}


@pytest.mark.parametrize(
    ("failed_at", "passed_at", "tests_out"),
    [(MORNING, EVENING, False), (EVENING, MORNING, True), (None, EVENING, True), (MORNING, None, True)],
)
def test_a_failure_that_came_first_uses_up_the_chance(failed_at, passed_at, tests_out):
    outcomes = outcomes_of(COURSE, [Result("pre", 10, at=failed_at), Result("pre", 90, at=passed_at)])
    assert (outcomes.passed, "a" in outcomes.done) == (("pre",), tests_out)


def test_a_failure_of_a_hidden_unit_does_not_count():
    assert outcomes_of(COURSE, [Result("secret", passed=False)]) == outcomes_of(COURSE, [])


def test_a_hidden_pre_test_keeps_what_it_tested_out_and_is_never_named():
    assert Learner(results=[Result("secret", 90)]).settled(COURSE) == Learner(known=["a"])
    second_try = [Result("secret", passed=False, at=MORNING), Result("secret", 90, at=EVENING)]
    assert Learner(results=second_try).settled(COURSE) == Learner()


def test_learners_with_the_same_outcome_settle_as_equals():
    one = Learner(results=[Result("quiz", 5, at=MORNING), Result("quiz", 9), Result("b", 70)])
    other = Learner(completed=["b"], results=[Result("quiz", passed=False)])
    assert one.settled(COURSE) == other.settled(COURSE) == other


def test_renaming_and_deleting_a_unit_reach_remedies_and_pre_tests():
    renamed = put_unit(COURSE, unit("c"), "b").unit_by_code
    assert (renamed["second"].tests_out, renamed["quiz"].remedy) == (("c",), ("c", "review", "secret"))
    removed = remove_units(COURSE, ["b"], reconnect=True).unit_by_code
    assert (removed["second"].tests_out, removed["quiz"].remedy) == ((), ("review", "secret"))


@pytest.mark.parametrize(
    ("kinds", "parts"),
    [
        ([], [unit("q", pass_mark=50, remedy=["r"], tests_out=["a"]), unit("r", "q", extra=True), unit("a")]),
        (["self_link"], [unit("q", remedy=["q"], tests_out=["q"])]),
        (["late_pre_test"], [unit("a"), unit("b", "a"), unit("q", "b", pass_mark=50, tests_out=["a"])]),
        (
            ["late_pre_test"],
            [group("g", "ordered"), unit("a", group="g"), unit("q", group="g", pass_mark=5, tests_out=["a"])],
        ),
        (["no_pass_mark"], [unit("q", tests_out=["a"]), unit("a")]),
        (["remedy_done_already"], [unit("a"), unit("q", "a", remedy=["a"])]),
        (["excluded_remedy"], [unit("q", extra=True, remedy=["r"]), unit("r", extra=True, excludes=["q"])]),
        (["remedy_needs_later_unit"], [unit("q", remedy=["r"]), unit("m", "q"), unit("r", "m", extra=True)]),
    ],
)
def test_a_senseless_set_up_gets_a_warning(kinds, parts):
    findings = diagnose(course(*parts))
    assert [(finding.severity, finding.kind) for finding in findings] == [("warning", kind) for kind in kinds]
