"""The instructor's digest."""

from dataclasses import replace
from datetime import date

import pytest

from courses.models import Course, Following, Learner, LmsCourse, Mark, Platform
from courses.services.accounts.addresses import mark_verified
from courses.services.authoring.courses import create_course
from courses.services.notices.preferences import save_preference
from tests.courses.cast import SMALL_COURSE, approve_all, change_unit, current, wish


@pytest.fixture(autouse=True)
def instructor(owner, live_learner):
    mark_verified(owner, "owner@example.edu", how="in a test")


def claim(learner, code):
    learner.marks.create(unit_id=current(learner.course).unit_ids[code], kind=Mark.Kind.CLAIMED)


@pytest.mark.slow
def test_one_digest_covers_the_instructors_own_courses(course, owner, outsider, learner, deliver, clock):
    wish(learner, picks={"django"})
    claim(learner, "git")
    create_course(replace(SMALL_COURSE, code="two", title="Second"), owner)
    create_course(replace(SMALL_COURSE, code="not", title="Foreign"), outsider)
    offered = create_course(replace(SMALL_COURSE, code="new", title="Offered"), outsider)
    offered.teaching_invitations.create(invitee=owner, invited_by=outsider)
    platform = Platform.objects.create(issuer="https://lms.example.edu")
    linked = LmsCourse.objects.create(platform=platform, course=course, roster_failures=2)
    Following.objects.create(lms_course=linked, due_at=clock.now, vanished=[["a", "A"]], results_failures=2)
    (mail,) = deliver()
    text = mail.get_content()
    for part in [
        "outsider invites you to teach “Offered”.",
        "== Second ==",
        "The default path waits for review.",
        "1 path waits for review.",
        f"https://paths.example.edu/admin/courses/{course.pk}/review/claims/",
        "vanished from Moodle",
        "Results from Moodle are not arriving.",
        "The class list is not arriving",
    ]:
        assert part in text
    assert "Foreign" not in text


def test_a_digest_is_never_empty_and_repeats_itself_only_after_a_week(learner, deliver):
    Learner.objects.update(start=date(2030, 6, 1))  # Or else their idling would be news.
    assert deliver() == []
    claim(learner, "git")
    assert deliver() == []
    assert "1 claim" in deliver(days=1)[0].get_content()
    assert deliver(days=1) == []
    claim(learner, "sql")
    assert "2 claims" in deliver(days=1)[0].get_content()
    assert deliver(days=6) == []
    assert "2 claims" in deliver(days=1)[0].get_content()


def test_a_slipping_student_is_named_once(course, learner, deliver):
    change_unit(course, "http", due=date(2030, 1, 7))
    approve_all(course)
    (mail,) = deliver(days=1)
    assert mail["Subject"] == "Coursepath: 1 student needs attention"
    assert "- student: “HTTP” was due on Jan" in mail.get_content()
    assert deliver(days=1) == []


def test_a_digest_that_was_put_off_keeps_its_news(learner, server, deliver):
    claim(learner, "git")
    server.data_reply = "451 Later"
    assert deliver() == []
    server.reset()
    assert len(deliver(days=1)) == 1


def test_a_weekly_digest_waits_for_monday_and_none_comes_when_it_is_off(owner, learner, deliver):
    save_preference(owner, digest="weekly")
    deliver()
    claim(learner, "git")
    assert deliver(days=6) == []
    assert len(deliver(days=1)) == 1
    save_preference(owner, digest="off")
    claim(learner, "sql")
    assert deliver(days=7) == []


def test_an_archived_course_is_left_out(learner, deliver, clock):
    claim(learner, "git")
    Course.objects.update(archived_at=clock.now)
    assert deliver() == []
