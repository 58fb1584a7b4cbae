"""With `approve_routine`, what publishes itself and why the rest waits. Also pins, which need no review."""

from dataclasses import replace
from datetime import date

import pytest

from courses.models import Course, Learner, Path
from courses.services.authoring.courses import create_course, edit_course
from courses.services.enrolment.learners import default_learner, enrol
from courses.services.enrolment.progress import complete_unit
from courses.services.enrolment.sync import SentLearner, sync_learners
from courses.services.paths.versions import published_path
from courses.services.review.decisions import approve_paths, move_step, reject_paths
from courses.services.review.path_reports import newest_path
from courses.services.review.queue import ranked_ids, waiting_by_cause
from courses.services.runs.execution import acquire_run, execute_run, work_until_idle
from courses.services.runs.scheduling import generate_paths
from courses.services.store.plans import load_warnings
from sequencer import Curriculum, Unit
from sequencer import Learner as LearnerState
from tests.courses.cast import approve_all, change_unit, current, order_of, publish_all, wish
from tests.courses.results_cast import report

PLAIN = Curriculum((*map(Unit, "abcde"), Unit("x", extra=True)), code="plain", approve_routine=True)


@pytest.fixture
def course(owner):
    return create_course(PLAIN, owner)


def published(learner):
    work_until_idle()
    return "".join(order_of(published_path(learner)))


def waiting(learner):
    work_until_idle()
    return Path.objects.waiting().filter(learner=learner).first()


def causes(course):
    work_until_idle()
    return {group.cause: group.path_count for group in waiting_by_cause(course)}


def reorder(course, order):
    edit_course(course, lambda old: replace(old, units=[old.unit_by_code[code] for code in f"{order}x"]))


def review_everything(course):
    edit_course(course, lambda old: replace(old, approve_routine=False))
    work_until_idle()


def drag(learner, code, before, **options):
    work_until_idle()
    path = newest_path(Learner.objects.get(pk=learner.pk))
    move_step(path, code, before=before, actor=None, **{"is_approved": True} | options)


@pytest.mark.parametrize(
    ("wishes", "order"),
    [({"goals": ["d"]}, "dabce"), ({"goals": ["d"], "goals_only": True}, "d"), ({"picks": ["x"]}, "abcdex")],
)
def test_a_students_own_wish_publishes_itself(course, live_learner, wishes, order):
    wish(live_learner, **wishes)
    assert (published(live_learner), causes(course)) == (order, {})


def test_a_path_with_a_warning_waits(course, live_learner):
    wish(live_learner, goals=["d"], interests=["cookery"])
    assert (published(live_learner), causes(course)) == ("abcde", {"warning": 1})


@pytest.mark.parametrize("kind", ["no_study_times", "held_in_the_past"])
def test_a_warning_that_no_order_can_mend_holds_no_path_back(owner, student, kind):
    units = [Unit(code, credits=3, estimated=True) for code in "abc"]
    if kind == "held_in_the_past":
        units = [Unit("a", held_on=date(2020, 1, 6)), Unit("b"), Unit("c")]
    course = create_course(replace(PLAIN, units=units, minutes_per_week=300), owner)
    publish_all(course)
    [learner] = enrol(course, [student])
    wish(learner, goals=["c"])
    assert (published(learner).replace("a", ""), causes(course)) == ("cb", {})
    assert [said.kind for said in load_warnings(published_path(learner).plan, current(course))] == [kind]


def test_a_waiting_path_that_gains_a_warning_cannot_be_approved_unseen(course, live_learner):
    review_everything(course)
    wish(live_learner, goals=["d"])
    seen = waiting(live_learner)
    wish(live_learner, goals=["d"], interests=["cookery"])
    assert order_of(waiting(live_learner)) == order_of(seen)
    assert approve_paths([seen.pk], actor=None).decided == 0


def test_paths_wait_for_the_first_default_path_and_then_follow_it(course, learner):
    wish(learner, goals=["d"])
    assert causes(course) == {"first": 2}
    approve_paths([waiting(default_learner(course)).pk], actor=None)
    assert (published(learner), causes(course)) == ("dabce", {})


@pytest.mark.parametrize("is_routine", [True, False])
def test_an_edit_is_one_decision_with_the_default_path_first(course, live_learner, is_routine):
    if not is_routine:
        review_everything(course)
    reorder(course, "aebcd")
    assert (published(live_learner), causes(course)) == ("abcde", {"edit": 2})
    complete_unit(live_learner, "a")
    assert causes(course) == {"edit": 2}
    assert ranked_ids(course)["edit"] == [waiting(default_learner(course)).pk, waiting(live_learner).pk]


def test_approving_the_default_path_releases_the_paths_that_follow_it(course, live_learner):
    reorder(course, "aebcd")
    approve_paths([waiting(default_learner(course)).pk], actor=None)
    assert (published(live_learner), causes(course)) == ("aebcd", {})


def test_a_rejected_default_path_holds_its_change_back_but_no_wish(course, live_learner):
    reorder(course, "aebcd")
    work_until_idle()
    reject_paths(ranked_ids(course)["edit"], actor=None)
    complete_unit(live_learner, "a")
    assert (published(live_learner), causes(course)) == ("bcde", {})
    wish(live_learner, goals=["e"])
    assert (published(live_learner), causes(course)) == ("ebcd", {})


def test_a_student_who_is_planned_before_the_default_path_waits_only_for_its_run(course, live_learner):
    change_unit(course, "a", description="New words.")
    wish(live_learner, goals=["d"])
    execute_run(acquire_run())
    assert live_learner.paths.waiting().exists()
    assert (published(live_learner), causes(course)) == ("dabce", {})


def test_a_rejected_wish_never_publishes_itself(course, live_learner):
    review_everything(course)
    wish(live_learner, goals=["d"])
    reject_paths([waiting(live_learner).pk], actor=None)
    edit_course(course, lambda old: replace(old, approve_routine=True))
    assert (published(live_learner), causes(course)) == ("abcde", {})
    generate_paths(course)
    assert causes(course) == {"rejected": 1}
    wish(live_learner, goals=["d"], known=["a"])
    assert (published(live_learner), causes(course)) == ("bcde", {"rejected": 1})


def test_a_pin_that_another_system_sends_waits(course):
    publish_all(course)
    sync_learners(course, [SentLearner("s", LearnerState(pins=(("d", "a"),)), ["pins"])], actor=None)
    assert causes(course) == {"pins": 1}


@pytest.mark.parametrize("is_default", [False, True])
def test_a_dragged_unit_is_published_at_once(course, live_learner, is_default):
    review_everything(course)
    learner = default_learner(course) if is_default else live_learner
    drag(learner, "e", "b")
    assert (published(learner), causes(course)) == ("aebcd", {})


def test_without_approve_routine_a_move_through_the_api_waits_as_it_always_did(course, live_learner):
    review_everything(course)
    drag(live_learner, "e", "b", is_approved=False)
    assert (published(live_learner), causes(course)) == ("abcde", {"pins": 1})


def test_a_pin_on_a_waiting_path_takes_none_of_its_other_changes_along(course, live_learner):
    review_everything(course)
    wish(live_learner, goals=["e"], picks=["x"])
    drag(live_learner, "c", "b")
    assert (published(live_learner), causes(course)) == ("acbde", {"wishes": 1})
    assert "".join(order_of(waiting(live_learner))) == "eacbdx"


def test_a_pin_does_not_bring_a_rejected_wish_back(course, live_learner):
    wish(live_learner, picks=["x"], interests=["cookery"])
    reject_paths([waiting(live_learner).pk], actor=None)
    drag(live_learner, "e", "b")
    assert (published(live_learner), causes(course)) == ("aebcd", {})
    complete_unit(live_learner, "a")
    assert (published(live_learner), causes(course)) == ("ebcd", {})


@pytest.mark.parametrize(
    ("is_routine", "is_a_pass", "order"), [(True, False, "cbd"), (False, True, "cbd"), (False, False, "bcd")]
)
def test_progress_that_reorders_for_a_due_date(owner, student, monkeypatch, is_routine, is_a_pass, order):
    """The new order has a warning, since the path ends after the course."""
    monkeypatch.setattr(Course, "today", lambda course: date(2030, 1, 7))
    units = (Unit("a"), Unit("b"), Unit("c", due=date(2030, 1, 9)), Unit("d", requires="b"))
    dated = Curriculum(units, code="dated", minutes_per_week=300, ends=date(2030, 1, 10))
    course = create_course(replace(dated, approve_routine=is_routine), owner)
    [learner] = enrol(course, [student])
    approve_all(course)
    approve_all(course)
    assert published(learner) == "abcd"
    monkeypatch.setattr(Course, "today", lambda course: date(2030, 1, 9))
    if is_a_pass:
        report(learner, "a", passed=True)
    else:
        complete_unit(learner, "a")
    assert published(learner) == order
    assert published_path(learner).plan.warning_count
