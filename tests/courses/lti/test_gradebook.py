"""Sending progress to the LMS's gradebook."""

from dataclasses import replace
from datetime import timedelta

import pytest
from django.urls import reverse
from django.utils import timezone

from courses.models import LmsCourse, Membership, Platform
from courses.services.authoring.courses import create_course
from courses.services.enrolment.learners import enrol
from courses.services.enrolment.progress import complete_unit, reopen_unit
from courses.services.lti import gradebook
from courses.services.lti.connection import BACK_OFF
from courses.services.lti.gradebook import acquire_scores, score_of
from courses.services.lti.links import switch_scores
from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.parts import Group, Unit
from tests.courses.cast import SMALL_COURSE, add_unit, approve_all, publish_all
from tests.courses.lti.lms import COLUMNS, SCORE, run_outbox_jobs


def offer(lms, **changes):
    return {"gradebook": {"scope": [SCORE, COLUMNS], "lineitems": f"{lms.url}/columns"} | changes}


def given(lms):
    return [score["scoreGiven"] for score in lms.scores]


def retry_now():
    Membership.objects.exclude(score_due_at=None).update(score_due_at=timezone.now())
    run_outbox_jobs()


@pytest.fixture
def linked(linked):
    switch_scores(linked, is_on=True)
    return linked


@pytest.fixture
def learner(lms, client, linked, course):
    lms.launch(client, **offer(lms))
    return course.learners.students().get()


def test_progress_goes_to_one_column_in_the_background(lms, learner):
    run_outbox_jobs()
    complete_unit(learner, "http")
    assert lms.requests == ["/keys"]
    run_outbox_jobs()
    for code in ("html", "css", "sql", "git", "flask", "deploy"):
        complete_unit(learner, code)
    run_outbox_jobs()
    (column,) = lms.columns
    first, last = lms.scores
    assert first == {
        "userId": "student-1",
        "scoreGiven": 14.29,
        "scoreMaximum": 100,
        "activityProgress": "InProgress",
        "gradingProgress": "FullyGraded",
        "timestamp": first["timestamp"],
        "https://canvas.instructure.com/lti/submission": {
            "new_submission": False,
            "prioritize_non_tool_grade": True,
        },
        "column": column["id"],
        "client": "client",
    }
    assert (last["scoreGiven"], last["activityProgress"]) == (100, "Completed")
    assert lms.requests.count("/token") == 1


@pytest.mark.slow
def test_undoing_and_editing_change_the_score_and_a_repeat_is_not_sent(lms, learner, course):
    complete_unit(learner, "flask")
    publish_all(course)
    run_outbox_jobs()
    complete_unit(learner, "django")  # One elective is enough.
    run_outbox_jobs()
    add_unit(course, Unit("tests"))
    approve_all(course)
    run_outbox_jobs()
    reopen_unit(learner, "flask")
    reopen_unit(learner, "django")
    run_outbox_jobs()
    assert given(lms) == [14.29, 12.5, 0]


def test_a_group_by_credits_counts_as_its_share_of_units(owner, student):
    units = (Unit("a"), Unit("b", group="g", credits=30), Unit("c", group="g", credits=30), Unit("d"))
    course = create_course(
        Curriculum(units, code="c", groups=(Group("g", "optional", choose_credits=60),)), owner
    )
    (learner,) = enrol(course, [student])
    complete_unit(learner, "b")
    assert score_of(learner) == 25


def test_hidden_and_extra_units_neither_raise_nor_lower_a_score(owner, student):
    units = (
        *(Unit("done"), Unit("open"), Unit("key", hidden=True), Unit("more", extra=True)),
        *(Unit("b", group="g", credits=30), Unit("c", group="g", credits=30)),
        *(Unit("d", group="g", credits=1, extra=True), Unit("e", group="g", credits=1, hidden=True)),
        Unit("draft", group="drafts", hidden=True),
    )
    groups = (Group("g", "optional", choose_credits=60), Group("drafts", "compulsory"))
    (learner,) = enrol(create_course(Curriculum(units, code="c", groups=groups), owner), [student])
    complete_unit(learner, "done")
    assert score_of(learner) == 25
    for code in ("key", "more", "d", "e", "draft"):
        complete_unit(learner, code)
    assert score_of(learner) == 25


@pytest.mark.slow
def test_a_failed_score_is_tried_again_with_the_latest_progress(lms, client, learner, course, owner):
    lms.instead["/columns"] = (503, {}, [])
    complete_unit(learner, "http")
    before = timezone.now()
    run_outbox_jobs()
    assert Membership.objects.get().score_due_at >= before + BACK_OFF[0]
    for _wait in BACK_OFF:
        retry_now()
    assert (Membership.objects.get().score_due_at, lms.requests.count("/columns")) == (
        None,
        len(BACK_OFF) + 1,
    )

    client.force_login(owner, "django.contrib.auth.backends.ModelBackend")
    page = reverse("admin:course_lms", args=[course.pk])
    assert "The LMS answered 503." in client.get(page).text
    lms.instead.clear()
    client.post(page, {"action": "resend"})
    run_outbox_jobs()
    assert given(lms) == [14.29]
    assert client.get(page).context["counts"] == {"sent": 1, "waiting": 0, "failed": 0}


def test_progress_that_comes_while_a_score_is_sent_is_not_lost(lms, learner, monkeypatch):
    send = gradebook._send
    monkeypatch.setattr(gradebook, "_send", lambda *given: (send(*given), complete_unit(learner, "html")))
    complete_unit(learner, "http")
    run_outbox_jobs()
    assert given(lms) == [14.29, 28.57]


def test_one_sender_at_a_time_serves_a_class(learner):
    complete_unit(learner, "http")
    assert (bool(acquire_scores()), acquire_scores()) == (True, None)
    LmsCourse.objects.update(held_until=timezone.now())  # Its process died.
    assert acquire_scores()


def test_two_registrations_of_one_issuer_never_share_a_token(lms, client, learner, owner):
    second = create_course(replace(SMALL_COURSE, code="second"), owner)
    LmsCourse.objects.create(
        platform=lms.register("other"),
        deployment_id="one",
        context_id="autumn",
        course=second,
        sends_scores=True,
    )
    lms.launch(client, client_id="other", **offer(lms))
    for enrolled in (learner, second.learners.students().get()):
        complete_unit(enrolled, "http")
        run_outbox_jobs()
    assert [score["client"] for score in lms.scores] == ["client", "other"]


def test_a_token_that_the_lms_has_dropped_is_replaced_at_once(lms, learner):
    for code in ("http", "html"):
        complete_unit(learner, code)
        run_outbox_jobs()
        lms.tokens.clear()
    assert given(lms) == [14.29, 28.57]


def test_the_column_of_the_lms_s_own_link_is_used_and_kept(lms, client, linked, course):
    lms.columns = [{"id": f"{lms.url}/columns/{name}"} for name in ("first", "second")]
    for column, code in zip(lms.columns, ("http", "html"), strict=True):
        lms.launch(client, gradebook={"scope": [SCORE], "lineitem": column["id"]})
        complete_unit(course.learners.students().get(), code)
        run_outbox_jobs()
    assert [score["column"] for score in lms.scores] == [f"{lms.url}/columns/first"] * 2


def test_a_deleted_column_is_made_again_with_everyone_s_score(lms, client, learner, course):
    lms.launch(client, sub="student-2")
    for enrolled in course.learners.students():
        complete_unit(enrolled, "http")
    run_outbox_jobs()
    lms.columns.clear()
    lms.scores.clear()
    complete_unit(learner, "html")
    run_outbox_jobs()
    retry_now()
    assert sorted((score["userId"], score["scoreGiven"]) for score in lms.scores) == [
        ("student-1", 28.57),
        ("student-2", 14.29),
    ]
    assert len(lms.columns) == 1


def test_progress_from_before_the_gradebook_was_offered_is_sent_then(lms, client, linked, course):
    lms.launch(client)
    complete_unit(course.learners.students().get(), "http")
    run_outbox_jobs()
    assert lms.requests == ["/keys"]
    lms.teach(client, **offer(lms))
    run_outbox_jobs()
    assert given(lms) == [14.29]


def test_nothing_is_sent_while_it_is_switched_off(lms, client, learner, course):
    lms.teach(client)
    page = reverse("admin:course_lms", args=[course.pk])
    client.post(page, {"action": "scores-off"})
    complete_unit(learner, "http")
    run_outbox_jobs()
    assert given(lms) == []
    client.post(page, {"action": "scores-on"})
    run_outbox_jobs()
    assert given(lms) == [14.29]


def test_a_new_link_makes_no_column_and_sends_no_score(lms, client, platform, other_browser):
    client.post(lms.teach(client, **offer(lms)).url, {"course": "new"})
    course = LmsCourse.objects.get().course
    add_unit(course, Unit("a"))
    lms.launch(other_browser, **offer(lms))
    complete_unit(course.learners.students().get(), "a")
    run_outbox_jobs()
    assert (lms.columns, lms.scores) == ([], [])
    client.post(reverse("admin:course_lms", args=[course.pk]), {"action": "scores-on"})
    run_outbox_jobs()
    assert (len(lms.columns), given(lms)) == (1, [100])


def test_a_link_that_sends_unasked_warns_until_an_instructor_chooses(lms, client, learner, course):
    LmsCourse.objects.update(is_sending_chosen=False)
    home = lms.teach(client).url
    assert "may count towards the course grade" in client.get(home).text
    page = client.post(reverse("admin:course_lms", args=[course.pk]), {"action": "scores-on"}, follow=True)
    assert "counts towards the course grade" in page.text
    assert "towards the course grade" not in client.get(home).text


@pytest.mark.parametrize(
    ("body", "said"),
    [
        (
            {"errors": {"type": "unprocessable_entity", "message": "Not\npublished"}},
            " It says: “Not published”",
        ),
        ({"errors": [{"field": "grade", "message": "<b>No</b>\0"}]}, " It says: “<b>No</b>”"),
        ({"errors": [[7]]}, ""),
        (b"<html>", ""),
    ],
)
def test_the_reason_for_a_refused_score_is_kept(lms, learner, body, said):
    lms.instead["/columns"] = (422, body, [])
    complete_unit(learner, "http")
    run_outbox_jobs()
    assert Membership.objects.get().score_error == f"The LMS answered 422.{said}"


@pytest.mark.parametrize("path", ["/token", "/columns"])
def test_retry_after_holds_back_every_score_and_class_list_of_the_lms(lms, client, learner, course, path):
    lms.launch(client, sub="student-2")
    for enrolled in course.learners.students():
        complete_unit(enrolled, "http")
    lms.instead[path] = (429, {}, [("Retry-After", "3600")])
    run_outbox_jobs()
    lms.teach(client, roster={"context_memberships_url": f"{lms.url}/members"})
    retry_now()
    assert (lms.requests.count(path), "/members" in lms.requests) == (1, False)
    assert Platform.objects.get().retry_after > timezone.now() + timedelta(minutes=59)
    assert "has asked for a pause" in client.get(reverse("admin:course_lms", args=[course.pk])).text

    lms.instead.clear()
    lms.members = [{"user_id": name, "roles": []} for name in ("student-1", "student-2")]
    Platform.objects.update(retry_after=timezone.now())
    retry_now()
    assert (given(lms), "/members" in lms.requests) == ([14.29, 14.29], True)
