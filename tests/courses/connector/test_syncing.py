"""Edits in the stand-in Moodle, on their way to a course that follows it."""

import json
from dataclasses import replace
from datetime import date, timedelta
from ipaddress import ip_network

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils import timezone

from courses.models import AuditEntry, Following, Identity, LmsCourse, Platform, ServiceToken
from courses.services.authoring.archiving import archive_course, restore_course
from courses.services.authoring.courses import edit_course
from courses.services.connector.following import follow_as_new, read_for
from courses.services.connector.sites import readable_followings
from courses.services.connector.syncing import acquire_syncs
from courses.services.connector.teachers import note_instructor_launch
from courses.services.enrolment.learners import default_learner, enrol
from courses.services.enrolment.progress import waive_unit
from courses.services.paths.versions import published_path
from courses.services.runs.execution import work_until_idle
from sequencer.curriculum.findings import InvalidInput
from sequencer.formats.lms.moodle.live.course import GROUPS
from sequencer.formats.lms.moodle.live.grades import COLUMNS
from tests.courses.cast import change_unit, current, order_of
from tests.moodle_site import BATCH, TOKEN, error


@pytest.fixture
def lms_course(moodle, owner, settings):
    settings.ALLOWED_NETWORKS = [ip_network("127.0.0.1")]
    platform = Platform.objects.create(name="Moodle", issuer=moodle.url)
    ServiceToken.objects.create(platform=platform, site=moodle.url, secret=TOKEN)
    Identity.objects.create(issuer=moodle.url, subject="3", user=owner)
    return LmsCourse.objects.create(platform=platform, context_id="2", title="Statistics")


@pytest.fixture
def course(lms_course, owner):
    course = follow_as_new(lms_course, read_for(owner, lms_course), actor=owner, answers={}, own_dates={})
    poll()
    return course


@pytest.fixture
def administrator(client, make_user):
    client.force_login(make_user("root", is_staff=True, is_superuser=True))
    return client


def poll():
    """Let the time of the next sync come, and return the status after it."""
    Following.objects.update(due_at=timezone.now())
    if job := acquire_syncs():
        job()
    return Following.objects.get()


def unit(course, code):
    return current(course).curriculum.unit_by_code[code]


def status_page(client, course, **posted):
    client.force_login(course.instructors.first())
    url = reverse("admin:course_sync", args=[course.pk])
    return (client.post(url, posted, follow=True) if posted else client.get(url)).text


def test_a_poll_that_finds_no_change_writes_only_its_own_status(course, moodle):
    moodle.requests.clear()
    with CaptureQueriesContext(connection) as queries:
        status = poll()
    written = [query["sql"].split('"')[1] for query in queries if not query["sql"].startswith("SELECT")]
    assert set(written) == {"courses_following"}
    assert len(moodle.requests) <= 10
    assert timedelta(minutes=4) < status.due_at - timezone.now() < timedelta(minutes=6)
    assert ("quiz_8" in status.tracked, "forum_1" in status.tracked, acquire_syncs()) == (True, False, None)


def test_an_edit_arrives_and_the_instructors_own_values_stay(course, moodle, client):
    change_unit(course, "page_10", code="tools", minutes=99, difficulty=4)
    change_unit(course, "page_5", title="My own title")
    moodle.edit(10, name="{mlang es}Otro{mlang}{mlang en}<b>R</b> & RStudio{mlang}")
    moodle.edit(11, visible=0)
    poll()
    assert (unit(course, "tools").title, unit(course, "tools").minutes) == ("R & RStudio", 99)
    assert (unit(course, "page_5").title, unit(course, "page_11").hidden) == ("My own title", True)
    page = status_page(client, course)
    assert "Changed: R &amp; RStudio" in page
    assert "Hidden or gone: Tools: Python" in page


def test_a_function_that_is_lost_for_a_while_changes_nothing(course, moodle):
    own = edit_course(course, lambda curriculum: replace(curriculum, title="Mine", ends=date(2027, 3, 1)))
    replies = moodle.replies
    needed = ("core_webservice_get_site_info", "core_enrol_get_enrolled_users", "core_course_get_contents")
    moodle.replies = {function: replies[function] for function in (*needed, BATCH, COLUMNS, GROUPS["group"])}
    assert "core_course_get_courses_by_field" in " ".join(poll().warnings)
    moodle.replies = replies
    poll()
    assert current(course).revision == own.revision


@pytest.mark.slow
def test_the_first_path_is_published_and_a_later_order_waits_for_review(course, moodle):
    work_until_idle()
    default = default_learner(course)
    assert order_of(published_path(default))[:2] == ["page_2", "page_5"]
    moodle.sections[2]["modules"].insert(0, moodle.sections[2]["modules"].pop(2))
    poll()
    work_until_idle()
    assert order_of(default.paths.waiting().get()) != order_of(published_path(default))


def test_a_missing_unit_is_hidden_with_its_progress_and_shown_when_it_returns(course, moodle, student):
    learner = enrol(course, [student])[0]
    waive_unit(learner, "forum_7")
    before = current(course).curriculum
    restore = moodle.remove(7)
    for _ in range(2):
        change_unit(course, "page_2", minutes=unit(course, "page_2").minutes + 1)
        assert (poll().vanished, unit(course, "forum_7").hidden) == ([], True)
    restore()
    poll()
    assert current(course).curriculum.units[2:] == before.units[2:]
    assert learner.marks.filter(unit__code="forum_7").exists()


@pytest.mark.parametrize(
    ("gone", "hint"), [((8, 17), "mod/quiz:view"), ((2, 5, 9, 10, 11), "check the token")]
)
def test_many_missing_units_wait_for_the_instructors_answer(course, moodle, client, gone, hint):
    revision = current(course).revision
    moodle.remove(*gone)
    codes = [code for code, _title in poll().vanished]
    assert (len(codes), current(course).revision) == (len(gone), revision)
    assert hint in status_page(client, course)
    assert "until you answer" in client.get(reverse("admin:course", args=[course.pk])).text
    assert "Did you delete" in status_page(client, course, action="hide", vanished=codes[1:])
    assert "Did you delete" not in status_page(client, course, action="hide", vanished=codes)
    assert all(unit(course, code).hidden for code in codes)


def test_the_question_ends_when_the_units_return(course, moodle):
    warnings = poll().warnings
    revision, restore = current(course).revision, moodle.remove(8, 17)
    assert poll().needs_attention
    restore()
    status = poll()
    assert (status.needs_attention, status.warnings, current(course).revision) == (False, warnings, revision)


def test_an_edit_that_makes_the_course_invalid_is_held_back_until_it_is_mended(course, moodle, client):
    loop = {"op": "&", "c": [{"type": "completion", "cm": 6, "e": 1}]}
    moodle.edit(5, availability=json.dumps(loop), name="Renamed")
    assert (poll().needs_attention, unit(course, "page_5").title) == (True, "What is data?")
    assert "would leave this course invalid" in status_page(client, course)
    moodle.edit(5, availability=None)
    assert (poll().problem, unit(course, "page_5").title) == ("", "Renamed")


def test_polling_backs_off_while_moodle_is_down_and_changes_nothing(course, moodle, client):
    revision, moodle.instead = current(course).revision, (503, b"", [])
    waits = [poll().due_at - timezone.now() for _ in range(7)]
    assert waits[0] < waits[1] < waits[2] < waits[-1] < timedelta(minutes=67)
    assert "Moodle is down or busy" in status_page(client, course)
    moodle.instead = None
    assert (poll().failures, current(course).revision) == (0, revision)


def test_a_pause_that_moodle_asks_for_is_kept(course, moodle):
    moodle.instead = (429, b"", [("Retry-After", "3600")])
    poll()
    moodle.requests.clear()
    assert poll().next_sync_at > timezone.now() + timedelta(minutes=59)
    assert moodle.requests == []


def test_a_course_is_not_read_for_someone_who_does_not_teach_it(lms_course, moodle, outsider):
    Identity.objects.create(issuer=moodle.url, subject="4", user=outsider)
    with pytest.raises(InvalidInput, match="only for someone who teaches it"):
        read_for(outsider, lms_course)
    assert moodle.requests == ["core_enrol_get_enrolled_users"]


@pytest.mark.parametrize("is_refused", [False, True])
def test_reading_ends_when_no_instructor_is_known_to_teach_the_course(course, moodle, is_refused):
    replies, teacher = dict(moodle.replies), moodle.people.pop(0)
    if is_refused:
        moodle.replies["core_enrol_get_enrolled_users"] = error("nopermissions")
    moodle.requests.clear()
    assert (poll().is_paused, moodle.requests) == (True, ["core_enrol_get_enrolled_users"])
    assert not readable_followings().exists()
    moodle.people.append(teacher)
    moodle.replies = replies
    assert not poll().is_paused


def test_the_launch_of_an_instructor_who_is_not_enrolled_counts_for_a_month(course, moodle, lms_course):
    moodle.people.pop(0)
    assert poll().is_paused
    note_instructor_launch(lms_course)
    assert not poll().is_paused
    Following.objects.update(launched_at=timezone.now() - timedelta(days=31))
    assert poll().is_paused


def test_stopping_leaves_the_course_as_it_is(course, client):
    before = current(course).curriculum
    assert "does not follow Moodle" in status_page(client, course, action="stop")
    assert (Following.objects.exists(), current(course).curriculum) == (False, before)


def test_a_token_is_checked_stored_encrypted_and_never_shown(lms_course, moodle, administrator, caplog):
    ServiceToken.objects.all().delete()
    url = reverse("admin:platform_token", args=[lms_course.platform_id])
    refused = administrator.post(url, {"action": "save", "token": "f" * 32}).text
    assert ("does not know the token" in refused, "f" * 32 in refused) == (True, False)
    assert not ServiceToken.objects.exists()

    moodle.lacking = {"mod/quiz:view"}
    saved = administrator.post(url, {"action": "save", "token": f" {TOKEN} "}).text
    assert "Quizzes are missing" in saved
    moodle.instead = (200, error("odd", f"Bad token {TOKEN}"), [])
    checked = administrator.post(url, {"action": "check"}).text
    assert "Bad token" in checked
    with connection.cursor() as cursor:
        cursor.execute("SELECT secret FROM courses_servicetoken")
        stored = cursor.fetchone()[0]
    assert ServiceToken.objects.get().secret == TOKEN
    assert TOKEN not in "".join([saved, checked, stored, caplog.text, AuditEntry.objects.get().details])


def test_a_token_is_not_sent_to_a_platforms_new_address(course, moodle, client):
    Platform.objects.update(issuer=f"{moodle.url}/elsewhere")
    moodle.paths.clear()
    poll()
    assert "has no token" in status_page(client, course, action="sync")
    assert moodle.paths == []


def test_calls_go_through_the_outbound_guard(course, moodle, settings):
    settings.ALLOWED_NETWORKS = []
    moodle.paths.clear()
    assert ("private network" in poll().problem, moodle.paths) == (True, [])


def test_edits_reach_an_archived_course_only_once_it_is_restored(course, moodle):
    archive_course(course)
    moodle.edit(11, visible=0)
    moodle.requests.clear()
    poll()
    assert (moodle.requests, unit(course, "page_11").hidden) == ([], False)
    restore_course(course)
    poll()
    assert unit(course, "page_11").hidden
