"""Every course gets a default path unasked."""

from dataclasses import replace

from courses.models import Course, Path, Run
from courses.services.authoring.courses import copy_course, create_course, edit_course
from courses.services.enrolment.learners import default_learner, enrol
from courses.services.review.decisions import reject_paths
from courses.services.review.first_default import first_default_of
from courses.services.review.pending_counts import with_pending_counts
from courses.services.runs.default_path import queue_missing_default_paths
from courses.services.runs.execution import work_until_idle
from courses.services.runs.scheduling import is_live
from sequencer import Curriculum, Group, Unit
from tests.courses.cast import SMALL_COURSE, add_unit, approve_all, order_of, wish


def state_of(course):
    course.refresh_from_db()
    first = first_default_of(course)
    return first and first.state


def test_a_new_course_and_its_copy_get_one_that_waits(owner):
    course = create_course(SMALL_COURSE, owner)
    copy = copy_course(course, owner, code="copy", title="")
    assert [state_of(course), state_of(copy)] == ["planning"] * 2
    work_until_idle()
    assert [state_of(course), state_of(copy)] == ["ready"] * 2
    reject_paths([first_default_of(copy).path_id], actor=owner)
    queue_missing_default_paths()
    assert state_of(copy) == "missing"


def test_it_follows_a_course_that_is_being_built_and_students_follow_its_publishing(owner, student):
    course = create_course(Curriculum((), code="built"), owner, draft=True)
    assert not Run.objects.exists()
    [learner] = enrol(course, [student])
    for code in "ab":
        add_unit(course, Unit(code))
        work_until_idle()
    assert (order_of(Path.objects.waiting().get()), is_live(course)) == (["a", "b"], False)
    approve_all(course)
    work_until_idle()
    assert (order_of(learner.paths.published().get()), state_of(course)) == (["a", "b"], None)


def test_one_that_published_itself_does_not_stop_the_building(owner):
    course = create_course(Curriculum((Unit("a"),), code="built", review="auto"), owner, draft=True)
    work_until_idle()
    assert Path.objects.published().exists()
    empty_quota = (Group("electives", "optional", choose=2),)
    edit_course(course, lambda old: replace(old, groups=empty_quota), draft=True)
    assert course.groups.exists()


def test_an_older_course_is_not_called_live_without_one_and_gets_it_once(course, learner, owner):
    wish(learner, goals=["git"])
    approve_all(course)
    assert not with_pending_counts(Course.objects.all()).get().is_published
    for _ in range(2):
        queue_missing_default_paths()
    assert default_learner(course).runs.count() == 1
    approve_all(course)
    assert with_pending_counts(Course.objects.all()).get().is_published
