"""Reading a class list from the LMS."""

from datetime import timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils import timezone

from courses.models import Identity, LmsCourse, Membership
from courses.services.authoring.archiving import archive_course, restore_course
from courses.services.enrolment.learners import enrol
from courses.services.enrolment.progress import complete_unit
from courses.services.lti.connection import BACK_OFF
from courses.services.lti.roster import acquire_roster, request_roster
from tests.courses.cast import publish_all
from tests.courses.lti.lms import INSTRUCTOR, LEARNER, TEST_USER, run_outbox_jobs


def member(subject, role=LEARNER, **fields):
    return {"user_id": subject, "roles": [role], **fields}


def class_of(course):
    return sorted(course.learners.students().values_list("user__identities__subject", flat=True), key=str)


def sync(linked):
    request_roster(linked)
    acquire_roster()()
    linked.refresh_from_db()


@pytest.fixture
def linked(linked, lms, client):
    """An instructor's launch has offered the class list."""
    lms.teach(client, roster={"context_memberships_url": f"{lms.url}/members"})
    return linked


def test_every_page_is_read_in_the_background_and_only_students_are_enrolled(lms, client, linked, course):
    lms.members = [
        member("teacher-1", INSTRUCTOR),
        member("a", name="Demo Student"),
        member("gone", status="Inactive"),
        member("parent", "Mentor"),
        member(7, "Learner", name=None),
        member("a", name="Demo Student"),
        member("b"),
    ]
    assert "/members" not in lms.requests
    run_outbox_jobs()
    assert (class_of(course), lms.requests.count("/members"), lms.requests.count("/token")) == (
        ["7", "a", "b"],
        4,
        1,
    )
    assert (
        "Students in the LMS: 3. Enrolled: 3."
        in client.get(reverse("admin:course_lms", args=[course.pk])).text
    )
    lms.launch(client, sub="a")
    assert (
        course.learners.students().get(user=client.session["_auth_user_id"]).user.first_name == "Demo Student"
    )
    assert len(class_of(course)) == 3
    assert LmsCourse.objects.get().roster_due_at > timezone.now() + timedelta(hours=23)


def test_who_leaves_is_taken_off_and_keeps_their_progress(lms, linked, course, student):
    enrol(course, [student])
    lms.members = [member("a"), member("b")]
    sync(linked)
    learner = course.learners.get(user__identities__subject="b")
    complete_unit(learner, "http")
    lms.members = [member("a")]
    sync(linked)
    assert class_of(course) == [None, "a"]
    lms.members = [member("a"), member("b")]
    sync(linked)
    assert course.learners.students().get(marks__unit__code="http") == learner


def test_an_instructor_whom_the_lms_brought_leaves_with_it(lms, linked, course, owner):
    lms.members = [member("teacher-1", INSTRUCTOR)]
    sync(linked)
    assert course.instructors.count() == 2
    lms.members = [member("teacher-1")]
    sync(linked)
    assert list(course.instructors.all()) == [owner]


def test_a_teacher_whom_the_list_calls_a_learner_stays_a_teacher(lms, other_browser, linked, course):
    lms.members = [member("tutor"), member("a")]
    sync(linked)
    lms.teach(other_browser, sub="tutor")
    assert class_of(course) == ["a"]
    sync(linked)
    assert (class_of(course), course.instructors.filter(identities__subject="tutor").count()) == (["a"], 1)


def test_a_teacher_whom_launch_and_list_call_a_learner_becomes_a_student(lms, client, linked, course, owner):
    lms.members = [member("teacher-1")]
    sync(linked)
    lms.launch(client, sub="teacher-1")
    run_outbox_jobs()
    assert (class_of(course), list(course.instructors.all())) == (["teacher-1"], [owner])
    assert lms.launch(client, sub="teacher-1").url == reverse("my_path", args=[course.pk])


@pytest.mark.parametrize(
    ("subject", "roles"), [("teacher-1", [LEARNER]), ("colleague", [LEARNER]), ("test", [LEARNER, TEST_USER])]
)
@pytest.mark.slow
def test_who_tries_the_course_as_a_student_sees_a_path_and_stays_out_of_the_class(
    lms, other_browser, linked, course, subject, roles
):
    publish_all(course)
    teachers = [member("teacher-1", INSTRUCTOR), member("colleague", INSTRUCTOR)]
    lms.members = [*teachers, member("test", roles=[LEARNER, TEST_USER])]
    sync(linked)
    page = lms.launch(other_browser, sub=subject, roles=roles)
    assert "not added to the class" in page.text and "HTTP" in page.text
    run_outbox_jobs()
    assert (class_of(course), course.instructors.count(), Identity.objects.count()) == ([], 2, 1)


def test_a_student_whom_the_list_promotes_leaves_the_class(lms, linked, course):
    for role, expected in ((LEARNER, ["a"]), (INSTRUCTOR, [])):
        lms.members = [member("a", role)]
        sync(linked)
        assert class_of(course) == expected


def test_who_launches_while_the_list_is_read_stays(lms, client, linked, course):
    lms.launch(client)
    Membership.objects.update(launched_at=timezone.now() + timedelta(minutes=1))
    lms.members = [member("a")]
    sync(linked)
    assert class_of(course) == ["a", "student-1"]


@pytest.mark.parametrize(
    ("second_page", "words"),
    [
        ((500, {}, []), "answered 500"),
        ((200, b"<html>", []), "not what LTI describes"),
        ((200, {"error": "busy"}, []), "not what LTI describes"),
        ((200, {"members": [{"name": "No id"}]}, []), "not what LTI describes"),
        ((200, {"members": []}, [("Link", "</more>; rel=next")]), "does not end"),
        ((200, {"members": []}, [("Link", '<http://127.0.0.1:9/>; rel="next"')]), "another site"),
    ],
)
@pytest.mark.slow
def test_a_list_that_breaks_off_changes_nothing(lms, linked, course, second_page, words):
    lms.members = [member("a")]
    sync(linked)
    lms.instead["/members"] = (200, {"members": [member("b")]}, [("Link", "</more>; rel=next")])
    lms.instead["/more"] = second_page
    sync(linked)
    assert (class_of(course), words in linked.roster_outcome) == (["a"], True)


def test_an_empty_list_takes_nobody_off(lms, client, linked, course):
    lms.launch(client)
    sync(linked)
    assert (class_of(course), "is empty" in linked.roster_outcome) == (["student-1"], True)


@pytest.mark.slow
def test_a_failure_is_tried_again_later_and_later_and_then_left(lms, client, linked, course):
    lms.instead["/token"] = (400, {}, [])
    for wait in BACK_OFF:
        before = timezone.now()
        acquire_roster()()
        assert (LmsCourse.objects.get().roster_due_at >= before + wait, acquire_roster()) == (True, None)
        LmsCourse.objects.update(roster_due_at=before)
    acquire_roster()()
    assert LmsCourse.objects.get().roster_due_at is None
    assert "gave no access token (400)" in client.get(reverse("admin:course_lms", args=[course.pk])).text


def test_one_process_reads_a_list_and_none_once_it_is_switched_off(client, linked, course):
    page = reverse("admin:course_lms", args=[course.pk])
    assert (bool(acquire_roster()), acquire_roster()) == (True, None)
    client.post(page, {"action": "read"})
    client.post(page, {"action": "roster-off"})
    assert acquire_roster() is None
    client.post(page, {"action": "roster-on"})
    assert acquire_roster()


def test_a_list_that_is_read_while_the_course_is_unlinked_is_dropped(lms, client, linked, course):
    lms.members = [member("a")]
    job = acquire_roster()
    client.post(reverse("admin:course_lms", args=[course.pk]), {"action": "unlink"})
    job()
    assert (class_of(course), LmsCourse.objects.count()) == ([], 0)


def test_a_longer_list_takes_no_more_queries(lms, linked):
    counts = []
    for size in (2, 5, 40):
        lms.instead["/members"] = (200, {"members": [member(f"s{n}") for n in range(size)]}, [])
        with CaptureQueriesContext(connection) as queries:
            sync(linked)
        counts.append(len(queries))
    assert counts[1] == counts[2]


def test_an_archived_courses_class_list_is_not_read_until_it_is_restored(lms, linked, course):
    lms.members = [member("a")]
    archive_course(course)
    assert acquire_roster() is None
    restore_course(course)
    run_outbox_jobs()
    assert "a" in class_of(course)
