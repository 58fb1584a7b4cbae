from datetime import date
from urllib.parse import urlsplit

import pytest
from django.contrib.auth.models import User
from django.test import Client
from icalendar import Calendar

from courses.services.enrolment.learners import enrol, unenrol
from courses.services.runs.execution import work_until_idle
from tests.courses.cast import change_unit, wish
from tests.courses.views.visitor import Visitor


def events_in(response):
    assert response["Content-Type"] == "text/calendar; charset=utf-8"
    return {str(event["summary"]): event for event in Calendar.from_ical(response.content).events}


def download(visitor):
    return events_in(visitor.client.get(visitor.address("calendar_download")))


def subscribe(visitor):
    return urlsplit(visitor.post("calendar_subscribe").one(".field").one("input").attributes["value"]).path


def test_each_unit_to_do_is_an_all_day_event_that_links_to_it(visitor):
    visitor.post("mark_done", "http")
    events = download(visitor)
    assert list(events) == ["HTML", "CSS", "SQL", "Git", "Flask", "Deployment"]
    assert (events["HTML"].start, events["HTML"].end) == (date(2030, 1, 8), date(2030, 1, 9))
    assert events["HTML"]["url"] == f"http://testserver{visitor.address('my_unit', 'html')}"


def test_an_event_keeps_its_id_through_new_dates_and_a_rename(visitor, course, clock):
    before = download(visitor)["Git"]
    clock.today = date(2030, 2, 4)
    change_unit(course, "git", code="vcs", title="Version control")
    visitor.post("catch_up")
    work_until_idle()
    after = download(visitor)["Version control"]
    assert after["uid"] == before["uid"]
    assert after.start > before.start
    assert after["sequence"] > before["sequence"]


def test_no_two_events_share_an_id_even_between_students(visitor, course, make_user):
    [classmate] = enrol(course, [make_user("classmate")])
    wish(classmate, minutes_per_week=300)
    work_until_idle()
    assert (
        len({event["uid"] for who in (visitor, Visitor(classmate)) for event in download(who).values()}) == 14
    )


def test_a_title_cannot_add_lines_to_the_calendar_feed(visitor, course):
    change_unit(course, "git", title="Git; a, b\r\nEND:VEVENT\r\nBEGIN:VEVENT")
    events = download(visitor)
    assert len(events) == 7
    assert "Git; a, b END:VEVENT BEGIN:VEVENT" in events


def test_a_path_with_no_dates_has_no_events_and_the_page_says_why(live_learner):
    visitor = Visitor(live_learner)
    assert download(visitor) == {}
    assert "Your path has no dates yet" in visitor.open("take_along").text


def test_a_calendar_with_no_events_still_has_the_component_that_the_standard_asks_for(live_learner):
    visitor = Visitor(live_learner)
    [zone] = Calendar.from_ical(
        visitor.client.get(visitor.address("calendar_download")).content
    ).subcomponents
    assert (zone.name, zone["tzid"]) == ("VTIMEZONE", "UTC")
    assert set(zone.standard[0]) == {"DTSTART", "TZOFFSETFROM", "TZOFFSETTO"}


def test_a_subscription_needs_no_sign_in_and_a_revoked_one_never_returns(visitor):
    address = subscribe(visitor)
    assert subscribe(visitor) == address
    assert events_in(Client().get(address)) == download(visitor)
    visitor.post("calendar_revoke")
    assert Client().get(address).status_code == 404
    assert subscribe(visitor) != address
    assert Client().get(address).status_code == 404


@pytest.mark.parametrize("end", [unenrol, lambda learner: User.objects.update(is_active=False)])
def test_a_subscription_ends_with_the_enrolment_or_the_account(visitor, end):
    address = subscribe(visitor)
    end(visitor.learner)
    assert Client().get(address).status_code == 404


def test_my_data_holds_my_account_answers_progress_and_versions_but_no_secret(visitor):
    visitor.post("mark_done", "http")
    work_until_idle()
    subscribe(visitor)
    response = visitor.client.get("/accounts/my-data.json")
    assert response["Content-Disposition"].startswith("attachment")
    assert response.json()["account"]["username"] == "student"
    [course] = response.json()["courses"]
    assert course["about_me"]["minutes_per_week"] == 300
    assert [(mark["unit"], mark["kind"]) for mark in course["marks"]] == [("http", "completed")]
    assert course["path"]["order"] == ["html", "css", "sql", "git", "flask", "deploy"]
    assert [version["version"] for version in course["versions"]] == [1, 2, 3]
    assert visitor.row().calendar_token not in response.text
    assert visitor.learner.user.password not in response.text
