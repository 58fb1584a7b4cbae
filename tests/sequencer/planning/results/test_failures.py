"""After a failure the unit stays, its remedies come just before it, and little else changes."""

from dataclasses import replace
from datetime import date

import pytest

from sequencer import Learner, Result, plan, read_course, repair, violations
from sequencer.curriculum.progress import CourseProgress
from sequencer.formats.json_files.learner_file import learner_from_data
from tests.sequencer.curriculum.small_courses import course, group, unit

QUIZ = unit("quiz", pass_mark=60, remedy=["review"])
REVIEW = unit("review", extra=True)
PLAIN = course(REVIEW, unit("a"), unit("b"), QUIZ, unit("end", "quiz"))
MONDAY = {"as_of": "2027-01-11", "minutes_per_week": 300}


def failing(*codes, **keys):
    return Learner(results=[Result(code, passed=False) for code in codes], **keys)


def paths(curriculum, learner):
    """The orders with no previous plan, after the plan from before the results, and by repairing that."""
    before = plan(curriculum, replace(learner, results=()))
    made = [plan(curriculum, learner), plan(curriculum, learner, before), repair(curriculum, learner, before)]
    return {" ".join(each.order) for each in made}


def changes_of(made):
    return [(change.code, change.kind, change.reason.text()) for change in made.changes]


def test_a_remedy_comes_just_before_the_retake_and_leaves_with_a_pass():
    failed = plan(PLAIN, failing("quiz"), plan(PLAIN))
    assert failed.order == ("a", "b", "review", "quiz", "end")
    assert changes_of(failed) == [("review", "added", "It helps you prepare for your next try at quiz.")]
    assert failed.steps[3].reasons[0].kind == "retake"
    passed = plan(PLAIN, Learner(results=[Result("quiz", 60), Result("quiz", 10)]), failed)
    assert changes_of(passed) == [
        ("review", "removed", "You no longer need it to prepare for quiz."),
        ("quiz", "removed", "You completed it."),
    ]


def test_a_remedy_that_is_picked_stays_after_a_pass():
    failed = plan(PLAIN, failing("quiz", picks=["review"]))
    assert "review" in plan(PLAIN, Learner(picks=["review"], results=[Result("quiz", 60)]), failed).order


@pytest.mark.parametrize("keys", [{"completed": ["quiz"]}, {"known": ["quiz"]}])
def test_a_failed_unit_that_is_listed_as_done_is_done(keys):
    assert paths(PLAIN, failing("quiz", **keys)) == {"a b end"}


def test_a_remedy_that_is_done_or_hidden_does_not_come():
    assert paths(PLAIN, failing("quiz", completed=["review"])) == {"a b quiz end"}
    assert paths(course(QUIZ, replace(REVIEW, hidden=True)), failing("quiz")) == {"quiz"}


@pytest.mark.parametrize(
    ("expected", "parts"),
    [
        ("a review quiz", [unit("a"), QUIZ, unit("review", "quiz", extra=True)]),
        ("review quiz", [QUIZ, unit("review", "quiz or other", extra=True), unit("other", extra=True)]),
        ("review quiz", [QUIZ, unit("review", corequisites=["quiz"], extra=True)]),
        ("review quiz", [QUIZ, unit("review", together_with=["quiz"])]),
        ("review quiz next", [QUIZ, unit("next", "quiz"), unit("review", "next", extra=True)]),
        (
            "a review quiz next",
            [
                group("g", "ordered"),
                *(replace(u, group="g") for u in (unit("a"), QUIZ, unit("next"), REVIEW)),
            ],
        ),
        (
            "review quiz next",
            [group("g", "ordered"), *(replace(u, group="g") for u in (QUIZ, unit("review"), unit("next")))],
        ),
        ("review quiz next", [group("g", "prerequisite"), replace(QUIZ, group="g"), unit("next"), REVIEW]),
        (
            "review quiz next",
            [group("g", "compulsory", "quiz"), QUIZ, unit("next", group="g"), replace(REVIEW, group="g")],
        ),
    ],
)
def test_a_remedy_that_needs_the_failed_unit_makes_no_loop_and_is_not_locked(expected, parts):
    curriculum = course(*parts)
    assert paths(curriculum, failing("quiz")) == {expected}
    done = expected.partition("review")[0].split()
    progress = CourseProgress(curriculum, done, ["quiz"])
    assert progress.missing(curriculum.unit_by_code["review"]) is None
    if "next" in expected:
        assert progress.missing(curriculum.unit_by_code["next"]) is not None
        assert violations(curriculum, failing("quiz"), [*done, "review", "next", "quiz"])


def test_remedies_keep_their_own_rules_and_bring_what_they_need():
    curriculum = course(
        unit("quiz", remedy=["second", "first"]),
        unit("second", "first and basics", extra=True),
        unit("first", "quiz", extra=True),
        unit("basics", extra=True),
    )
    assert paths(curriculum, failing("quiz")) == {"basics first second quiz"}


def test_a_shared_remedy_comes_once_before_the_first_retake():
    curriculum = course(unit("a"), QUIZ, unit("b"), unit("exam", remedy=["review"]), REVIEW)
    assert paths(curriculum, failing("exam", "quiz")) == {"a review quiz b exam"}


def test_a_remedy_that_was_failed_gets_its_own_remedy():
    curriculum = course(unit("a"), QUIZ, replace(REVIEW, remedy=["basics"]), unit("basics", extra=True))
    assert paths(curriculum, failing("quiz", "review")) == {"a basics review quiz"}


def test_two_failed_units_that_are_each_others_remedy_get_a_path_and_a_warning():
    made = plan(course(unit("a", remedy=["b"]), unit("b", remedy=["a"])), failing("a", "b"))
    assert (made.order, [warning.kind for warning in made.warnings]) == (("b", "a"), ["remedy_too_late"])


@pytest.mark.parametrize("listed", ["review a quiz b c", "a quiz b c review"])
def test_a_required_remedy_is_the_only_unit_to_move_even_from_a_group_that_keeps_its_order(listed):
    units = [replace(QUIZ if code == "quiz" else unit(code), group="g") for code in listed.split()]
    curriculum = course(group("g", "compulsory", keep_order=True), *units)
    assert paths(curriculum, failing("quiz")) == {"a review quiz b c"}
    assert changes_of(plan(curriculum, failing("quiz"), plan(curriculum))) == [
        ("review", "moved", "It is moved to come before your next try at quiz.")
    ]


def test_a_remedy_stays_ahead_of_the_units_that_need_it():
    assert paths(course(unit("review"), unit("a", "review"), QUIZ), failing("quiz")) == {"review a quiz"}


def test_a_remedy_follows_its_retake_to_a_goal_or_a_due_date():
    assert paths(PLAIN, failing("quiz", goals=["quiz"])) == {"review quiz a b end"}
    dated = course(REVIEW, unit("a", due="2027-02-01"), replace(QUIZ, due="2027-03-01"))
    assert paths(dated, failing("quiz")) == {"a review quiz"}


def test_an_excluded_remedy_is_left_out_with_a_warning():
    made = plan(course(QUIZ, replace(REVIEW, excludes=["a"]), unit("a")), failing("quiz"))
    assert made.order == ("quiz", "a")
    assert [(warning.kind, warning.units) for warning in made.warnings] == [
        ("remedy_excluded", ("review", "quiz"))
    ]


def test_an_instructors_pin_outranks_a_remedy():
    made = plan(PLAIN, failing("quiz", pins=[("quiz", "review")]))
    assert made.order.index("quiz") < made.order.index("review")
    assert [warning.kind for warning in made.warnings] == ["remedy_too_late"]


def test_a_failed_elective_stays_until_others_are_picked_or_done():
    electives = course(
        group("g", "optional", choose=1), unit("a", group="g"), replace(QUIZ, group="g"), REVIEW
    )
    assert paths(electives, failing("quiz")) == {"review quiz"}
    assert paths(electives, failing("quiz", picks=["a"])) == {"a"}
    assert paths(electives, failing("quiz", completed=["a"])) == {""}


def test_a_path_of_goals_only_takes_a_failure_only_on_its_way():
    assert paths(PLAIN, failing("quiz", goals=["a"], goals_only=True)) == {"a"}
    assert paths(PLAIN, failing("quiz", goals=["end"], goals_only=True)) == {"review quiz end"}


def test_an_overdue_retake_still_follows_its_remedy_and_is_said_to_be_late():
    made = plan(course(unit("a"), replace(QUIZ, due="2027-01-08"), REVIEW), failing("quiz", **MONDAY))
    assert [(step.code, step.start.day) for step in made.steps] == [("review", 11), ("quiz", 12), ("a", 13)]
    assert [warning.kind for warning in made.warnings] == ["overdue"]


@pytest.mark.parametrize(
    ("held_on", "retake", "warnings"),
    [(8, 12, ["retake_not_held"]), (11, 12, ["retake_not_held"]), (20, 20, [])],
)
def test_the_retake_of_a_held_unit_is_never_dated_before_its_remedy(held_on, retake, warnings):
    made = plan(course(replace(QUIZ, held_on=date(2027, 1, held_on)), REVIEW), failing("quiz", **MONDAY))
    assert [(step.code, step.start.day) for step in made.steps] == [("review", 11), ("quiz", retake)]
    assert [warning.kind for warning in made.warnings] == warnings


def test_a_failure_with_no_remedy_moves_no_date():
    before = plan(PLAIN, Learner(**MONDAY))
    after = plan(PLAIN, failing("b", completed=["a"], **MONDAY), before)
    assert [step.start for step in after.steps] == [step.start for step in before.steps[1:]]


def test_a_pass_of_today_in_the_courses_time_zone_has_used_todays_minutes():
    learner = Learner(results=[Result("a", 70, at="2027-01-10T20:00:00Z")], **MONDAY)
    assert plan(PLAIN, learner).steps[0].start.day == 11
    assert plan(replace(PLAIN, timezone="Asia/Tokyo"), learner).steps[0].start.day == 12


@pytest.mark.parametrize(
    ("order", "kinds"),
    [
        ("review quiz", []),
        ("quiz", ["missing_remedy"]),
        ("quiz review", ["remedy_order"]),
        ("", ["missing_retake"]),
    ],
)
def test_the_checker_asks_for_the_retake_with_its_remedy_first(order, kinds):
    curriculum = course(replace(QUIZ, extra=True), REVIEW)
    assert [fault.kind for fault in violations(curriculum, failing("quiz"), order.split())] == kinds


def test_the_checker_counts_a_pass_as_done():
    faults = violations(PLAIN, Learner(results=[Result("quiz", 60)]), ["a", "b", "quiz", "end"])
    assert [fault.kind for fault in faults] == ["already_done"]


def test_a_moodle_backup_gives_all_that_a_failure_needs(samples):
    curriculum = read_course(samples / "moodle-site" / "course-v1.mbz").curriculum
    usual = plan(curriculum, effort=0.05)
    learner = learner_from_data({"results": [{"unit": "quiz_8", "score": 59.5}]})
    order = list(usual.order)
    order.insert(order.index("quiz_8"), "page_13")
    assert list(plan(curriculum, learner, usual, effort=0.05).order) == order
