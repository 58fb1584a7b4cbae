"""The offer to follow a Moodle course, and the copy of a course, from a teacher's launch."""

from datetime import date, timedelta

import pytest
from django.urls import reverse
from django.utils import timezone

from courses.models import Course, Following, LmsCourse, Membership, ServiceToken
from courses.services.authoring.courses import copy_course
from courses.services.authoring.imports import import_as_new, import_into, preview_import
from courses.services.runs.execution import work_until_idle
from sequencer.formats import read_course
from tests.courses.cast import change_unit, current
from tests.moodle_site import TOKEN

THIS_YEAR = {"sub": "3", "context": {"id": "2", "label": "STAT", "title": "Statistics"}}
NEXT_YEAR = {"sub": "3", "context": {"id": "4", "label": "STAT 2", "title": "Statistics, again"}}
COPIED = {"coursepath_history": "9,2", "coursepath_begin": "2027-12-12T23:00:00+00:00"}


@pytest.fixture
def token(lms, platform, moodle):
    """The LMS that launches also serves the stand-in's web services."""
    path = "/webservice/rest/server.php"
    lms.instead[path] = lambda headers, body: moodle.respond("POST", path, headers, body)
    return ServiceToken.objects.create(platform=platform, site=lms.url, secret=TOKEN)


@pytest.fixture
def import_backup(samples, lms):
    def preview(name, course=None):
        file = read_course(samples / "moodle-site" / f"{name}.mbz")
        return preview_import(file, course, {"timezone": "Europe/Madrid", "address": lms.url})

    return preview


@pytest.fixture
def from_backup(lms, platform, client, import_backup):
    """This year's course, imported from a backup and linked."""
    page = lms.teach(client, **THIS_YEAR, custom={"coursepath_begin": "2026-12-13T23:00:00+00:00"}).url
    teacher = Membership.objects.get().identity.user
    course = import_as_new(import_backup("course-v1"), actor=teacher, code="old", title="Statistics")
    client.post(page.removesuffix("follow/"), {"course": f"link-{course.pk}"})
    return change_unit(course, "page_5", minutes=99)


def press(client, page, button="follow", **typed):
    """Post the offer's form as it was shown, apart from what is typed."""
    dates = {name: str(day or "") for name, day in client.get(page).context["lms_dates"].items()}
    shown = {f"lms_{name}": day for name, day in dates.items()}
    return client.post(page, dates | shown | typed | {button: ""})


@pytest.mark.slow
def test_one_button_makes_the_course_and_a_student_opens_the_first_activity(
    lms, token, client, other_browser
):
    asked = {"deep_link_return_url": f"{lms.url}/return", "accept_types": ["ltiResourceLink"]}
    asked["accept_presentation_document_targets"] = ["iframe"]
    page = lms.teach(client, **THIS_YEAR, message_type="LtiDeepLinkingRequest", deep_linking=asked).url
    offer = client.get(page).text
    assert ('value="2026-12-14"' in offer, "Syllabus" in offer, Course.objects.exists()) == (
        True,
        True,
        False,
    )
    assert press(client, page, ends="2027-03-26").context["return_url"] == f"{lms.url}/return"
    course = Following.objects.get().lms_course.course
    assert (course.starts, course.ends, course.timezone) == (
        date(2026, 12, 14),
        date(2027, 3, 26),
        "Europe/Madrid",
    )

    work_until_idle()
    path = other_browser.get(lms.launch(other_browser, **THIS_YEAR | {"sub": "4"}).url).text
    assert f'id="open-next" href="{lms.url}/mod/page/view.php?id=2" target="_top"' in path


def test_the_time_zone_is_asked_where_moodle_does_not_tell_it(lms, token, moodle, client):
    del moodle.replies["tool_mobile_get_config"]
    page = lms.teach(client, **THIS_YEAR).url
    assert 'value="2026-12-13"' in client.get(page).text
    assert 'value="2026-12-14"' in press(client, page, "update", timezone="Europe/Madrid").text
    assert not Course.objects.exists()
    press(client, page, timezone="Europe/Madrid")
    assert Course.objects.get().starts == date(2026, 12, 14)


@pytest.mark.parametrize("typed", [{"ends": "2026-01-01"}, {"starts": "soon"}, {"hours": "-1"}])
def test_a_wrong_answer_makes_no_course(lms, token, client, typed):
    response = press(client, lms.teach(client, **THIS_YEAR).url, **typed)
    assert response.context.get("error") or response.context["form"].errors
    assert (Course.objects.exists(), LmsCourse.objects.get().course) == (False, None)


def test_while_moodle_fails_the_other_ways_stay_open(lms, token, moodle, client):
    moodle.instead = (503, b"", [])
    page = lms.teach(client, **THIS_YEAR).url
    assert "down or busy" in client.get(page).text
    client.post(page.removesuffix("follow/"), {"course": "new"})
    assert LmsCourse.objects.get().course.code == "stat"


def test_an_old_launch_is_no_proof_of_teaching(lms, token, moodle, client):
    page = lms.teach(client, **THIS_YEAR | {"sub": "2"}).url
    assert "Syllabus" in client.get(page).text
    Membership.objects.update(launched_at=timezone.now() - timedelta(hours=2))
    refused = client.post(page, {"follow": ""}).text
    assert ("Syllabus" in refused, "who teaches it" in refused, Course.objects.exists()) == (
        False,
        True,
        False,
    )


def test_a_course_from_a_backup_can_start_to_follow(token, from_backup, moodle, client):
    moodle.edit(10, name="Renamed")
    page = client.post(reverse("admin:course_sync", args=[from_backup.pk]), {"action": "follow"}).url
    preview = client.get(page)
    assert ("Renamed" in preview.text, Following.objects.exists()) == (True, False)
    client.post(page, {"confirm": "", "key": preview.context["preview"].key})
    units = current(from_backup).curriculum.unit_by_code
    assert (units["page_10"].title, units["page_5"].minutes, len(units)) == ("Renamed", 99, 24)
    assert Following.objects.get().lms_course.course == from_backup


def test_a_copied_course_follows_its_own_activities_and_dates(lms, token, from_backup, moodle, client):
    before = current(from_backup).curriculum
    moodle.become_copy(4, days_later=364)
    moodle.edit(110, name="Renamed in the copy")
    moodle.remove(123)
    press(client, lms.teach(client, **NEXT_YEAR, custom=COPIED).url)
    copy = Following.objects.get(lms_course__context_id="4").lms_course.course
    units = current(copy).curriculum.unit_by_code
    assert (units["page_5"].minutes, units["page_5"].url) == (99, f"{lms.url}/mod/page/view.php?id=105")
    assert (units["quiz_8"].due, units["page_10"].title) == (date(2028, 1, 14), "Renamed in the copy")
    assert (units["forum_23"].hidden, units["forum_23"].url) == (True, f"{lms.url}/course/view.php?id=4")
    assert (len(units), copy.units.get(code="quiz_8").imported_as) == (24, "quiz_108")
    assert current(from_backup).curriculum == before


def test_without_a_token_a_copy_leads_to_its_own_class_until_a_backup_brings_its_links(
    lms, from_backup, client, import_backup
):
    change_unit(from_backup, "url_6", url="https://example.edu/video")
    page = lms.teach(client, **NEXT_YEAR, custom=COPIED).url
    assert 'name="first_date" value="2028-01-07"' in client.get(page).text
    client.post(page, {"course": f"copy-{from_backup.pk}", "first_date": "2028-01-07"})
    copy = LmsCourse.objects.get(context_id="4").course
    units = current(copy).curriculum.unit_by_code
    assert {unit.url for unit in units.values()} == {
        f"{lms.url}/course/view.php?id=4",
        "https://example.edu/video",
    }
    assert units["quiz_8"].due == date(2028, 1, 14)

    import_into(copy, import_backup("course-copy", copy), actor=None)
    assert "/mod/quiz/view.php" in current(copy).curriculum.unit_by_code["quiz_8"].url
    assert current(copy).curriculum.unit_by_code["quiz_8"].url != from_backup.units.get(code="quiz_8").url


def test_a_copy_that_was_made_here_loses_the_old_classs_links_when_it_is_linked(lms, from_backup, client):
    copy = copy_course(from_backup, from_backup.instructors.get(), code="new", title="Again")
    client.post(lms.teach(client, **NEXT_YEAR, custom=COPIED).url, {"course": f"link-{copy.pk}"})
    assert set(copy.units.values_list("url", flat=True)) == {f"{lms.url}/course/view.php?id=4"}
