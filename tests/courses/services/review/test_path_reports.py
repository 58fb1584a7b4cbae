from courses.services.enrolment.learners import default_learner
from courses.services.enrolment.progress import complete_unit
from courses.services.review.decisions import move_step
from courses.services.review.path_reports import beside_reference, comparison_of, newest_path, pins_in
from courses.services.runs.execution import work_until_idle
from courses.services.runs.scheduling import generate_paths
from courses.services.store.learner_state import learner_state_of
from courses.services.store.plans import load_plan
from tests.courses.cast import change_unit, current, wish


def newest(learner):
    """The path, and the arguments that the reports share."""
    work_until_idle()
    learner.refresh_from_db()
    path, snapshot = newest_path(learner), current(learner.course)
    return path, load_plan(path.plan, snapshot), learner_state_of(learner, snapshot), snapshot


def compared(learner):
    path, _, _, snapshot = newest(learner)
    return comparison_of(path, snapshot)


def test_a_path_is_measured_beside_the_authors_order(live_learner):
    wish(live_learner, goals=["git"])
    ours, authors, _ = beside_reference(*newest(live_learner)[1:])
    assert (ours.terms["minutes_to_goals"], authors.terms["minutes_to_goals"]) == (120, 300)


def test_an_authors_order_that_breaks_a_rule_is_not_compared_with(course, live_learner):
    change_unit(course, "html", requires="git")
    assert beside_reference(*newest(live_learner)[1:]) is None
    assert compared(default_learner(course)) is None


def test_a_waiting_path_is_compared_with_the_published_one(live_learner):
    wish(live_learner, goals=["git"])
    _, since, _, _, changes, _ = compared(live_learner)
    assert since == live_learner.paths.published().get()
    assert [(change.code, change.kind) for change in changes] == [("git", "moved")]


def test_a_first_path_is_compared_with_the_waiting_default_path(course, learner):
    wish(learner, picks=["django"])
    generate_paths(course)
    _, since, _, _, changes, _ = compared(learner)
    assert since.learner.is_default
    assert {(change.code, change.kind) for change in changes} == {("django", "added"), ("flask", "removed")}


def test_a_pin_holds_until_a_rule_suspends_it_or_its_unit_is_done(course, live_learner, owner):
    def states():
        return [state for _pin, state in pins_in(newest(live_learner)[1], live_learner)]

    move_step(newest(live_learner)[0], "git", before="sql", actor=owner)
    assert states() == ["holds"]
    change_unit(course, "git", requires="sql")
    assert states() == ["suspended"]
    complete_unit(live_learner, "sql")
    assert states() == ["idle"]
