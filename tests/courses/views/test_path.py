from dataclasses import replace
from datetime import date

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from courses.models import Mark, Run, Worker
from courses.services.authoring.courses import edit_course
from courses.services.enrolment.progress import complete_unit
from courses.services.review.decisions import reject_paths
from courses.services.runs.execution import work_until_idle
from sequencer.curriculum.editing import put_group, remove_unit
from sequencer.curriculum.parts import Unit
from tests.courses.cast import add_unit, approve_all, change_unit, publish_all, wish
from tests.courses.views.visitor import COURSE_PAGES, Visitor, enrol_in_chain, read


def summary(page):
    return {row.one("dt").text: row.one("dd").text for row in page.one(".summary").one("dl").all("div")}


def weeks(page):
    return {section.one("h2").text: list(section.entries) for section in page.all(".list")}


def test_my_courses_shows_progress_and_the_next_unit(visitor):
    complete_unit(visitor.learner, "http")
    page = read(visitor.client.get("/"))
    assert "1 of 7 units done" in page.text
    assert page.links["HTML"] == visitor.address("my_unit", "html")


def test_the_next_unit_comes_first_and_then_the_weeks(visitor):
    page = visitor.open()
    assert page.all("h2")[0].text == "Next up"
    assert page.one(".next-name").text == "HTTP"
    assert weeks(page) == {
        "Week of Jan 7, 2030 This week": ["HTTP", "HTML", "CSS", "SQL", "Git"],
        "Week of Jan 14, 2030": ["Flask", "Deployment"],
    }
    assert summary(page) == {
        "Electives": "0 of 1",
        "Study time left": "7 h",
        "Projected finish": "Jan 15, 2030",
        "My pace": "5 h a week",
    }


def test_units_are_done_ready_or_locked_and_give_reasons_on_request(visitor):
    complete_unit(visitor.learner, "http")
    page = visitor.open()
    assert [page.states[name] for name in ("HTTP", "HTML", "CSS")] == ["Done", "Ready", "Locked"]
    assert [name for name, entry in page.entries.items() if entry.all("details")] == ["Flask"]
    why = page.entries["Flask"].one("details")
    assert "open" not in why.attributes
    assert "Electives" in why.links
    assert [name for name, entry in page.entries.items() if "Elective" in entry.text] == ["Flask"]
    assert "Optional" not in page.text


def test_a_locked_unit_links_what_unlocks_it_and_keeps_the_or(visitor):
    needs = visitor.open().entries["Deployment"].one(".needs")
    assert needs.text == "Unlocked by: (Flask or Django) and Basics"
    assert needs.links["Django"] == visitor.address("my_unit", "django")
    assert list(read(visitor.client.get(needs.links["Basics"])).entries) == ["HTTP"]


@pytest.mark.parametrize(
    ("quota", "reads"), [({"choose": 2}, "1 of 2"), ({"choose": 0, "choose_credits": 4}, "2.5 of 4 credits")]
)
def test_elective_progress_counts_units_or_credits(visitor, course, quota, reads):
    for code in ("flask", "django"):
        change_unit(course, code, credits=2.5)
    edit_course(course, lambda old: put_group(old, replace(old.groups[-1], **quota), "electives"))
    complete_unit(visitor.learner, "flask")
    assert summary(visitor.open())["Electives"] == reads


def test_falling_behind_moves_the_dates_without_review(visitor, clock):
    clock.today = date(2030, 2, 4)
    assert "Some of your dates have passed" in visitor.open().text
    visitor.post("catch_up")
    work_until_idle()
    page = visitor.open()
    assert summary(page)["Projected finish"] == "Feb 12, 2030"
    assert "have passed" not in page.text and "What changed" not in page.text


def test_a_date_far_ahead_has_its_year(visitor):
    assert "Jan 7" in visitor.open().one(".next").text
    wish(visitor.learner, minutes_per_week=300, start=date(2032, 1, 5))
    work_until_idle()
    assert "Jan 5, 2032" in visitor.open().one(".next").text
    assert "Your start date is still to come" in visitor.post("catch_up").text


def test_with_no_hours_the_path_is_one_list_and_says_how_to_get_dates(live_learner):
    page = Visitor(live_learner).open()
    assert list(weeks(page)) == ["Still to do, in order"]
    assert "Add your hours a week to get them." in page.links


def test_a_unit_that_has_not_opened_is_not_next(visitor, course):
    complete_unit(visitor.learner, "http")
    change_unit(course, "html", opens=date(2030, 3, 1))
    page = visitor.open()
    assert page.states["HTML"] == "Not open yet"
    assert page.one(".next-name").text == "SQL"


def test_a_due_date_that_cannot_be_met_is_a_warning_until_the_unit_is_done(visitor, course):
    change_unit(course, "deploy", due=date(2030, 1, 7))
    approve_all(course)
    assert "Deployment is due on Jan 7, 2030" in visitor.open().one(".warning").text
    complete_unit(visitor.learner, "deploy")
    assert visitor.open().all(".warning") == []


def test_the_page_follows_an_edit_before_any_worker_does(visitor, course):
    add_unit(course, Unit("tls", "TLS"))
    edit_course(course, lambda old: remove_unit(old, "git", reconnect=False))
    page = visitor.open()
    assert weeks(page)["To do, and not yet placed in your path"] == ["TLS"]
    assert "Git" not in page.entries


def test_reaching_ones_goals_is_not_finishing_the_course(visitor, course):
    wish(visitor.learner, goals=("sql",), goals_only=True, minutes_per_week=300)
    approve_all(course)
    assert summary(visitor.open())["Goal: SQL"] == "Jan 8, 2030"
    visitor.post("mark_done", "http")
    page = visitor.post("mark_done", "sql", back="path")
    assert "You have reached your goals" in page.text
    assert "finished this course" not in page.text


class TestWhatIsHappening:
    def test_a_new_wish_is_planned_then_waits_then_arrives(self, visitor, course):
        assert "Planning your path" in visitor.post("about_me", picks="django").text
        work_until_idle()
        assert "waiting for your instructor" in visitor.open().text
        approve_all(course)
        page = visitor.open()
        assert "Django" in page.entries
        assert page.all(".notice") == []

    def test_ticking_a_unit_off_keeps_the_notice_of_a_waiting_path(self, visitor):
        visitor.post("about_me", picks="django")
        work_until_idle()
        page = visitor.post("mark_done", "http", back="path")
        assert "waiting for your instructor" in page.text
        assert "up to date" in page.one(".floating").text

    def test_a_rejected_path_is_told_without_the_instructors_note(self, visitor, owner):
        visitor.post("about_me", picks="django")
        work_until_idle()
        reject_paths([visitor.learner.paths.waiting().get().pk], actor=owner, note="Between colleagues")
        text = visitor.open().text
        assert "chose not to use it" in text and "Between colleagues" not in text

    def test_with_no_worker_the_page_says_that_planning_is_paused(self, visitor):
        Worker.objects.all().delete()
        assert "Planning is paused" in visitor.post("catch_up").text

    def test_a_failure_hides_its_cause_and_can_be_tried_again(self, visitor):
        visitor.post("catch_up")
        Run.objects.open().update(status=Run.Status.FAILED, error="Traceback")
        text = visitor.open().text
        assert "did not work this time" in text and "Traceback" not in text
        assert "did not work this time" not in visitor.post("catch_up").text

    def test_polling_costs_an_empty_answer_until_the_status_changes_and_then_stops(self, visitor):
        poll = visitor.post("catch_up").one(".path").attributes["hx-get"]
        assert visitor.client.get(poll, headers={"HX-Request": "true"}).status_code == 204
        work_until_idle()
        page = read(visitor.client.get(poll, headers={"HX-Request": "true"}))
        assert "hx-get" not in page.one(".path").attributes

    def test_a_poll_after_signing_out_reloads_the_page(self, visitor):
        visitor.client.logout()
        response = visitor.client.get(visitor.address("my_path"), headers={"HX-Request": "true"})
        assert response["HX-Refresh"] == "true"


class TestWhatChanged:
    @pytest.fixture(autouse=True)
    def new_version(self, visitor, course):
        wish(visitor.learner, picks=("django",), minutes_per_week=300)
        approve_all(course)

    def test_it_says_what_moved_and_why_also_after_more_progress(self, visitor):
        complete_unit(visitor.learner, "http")
        work_until_idle()
        changes = visitor.open().one(".changes").text
        assert "Added: Django You picked it." in changes
        assert "Removed: Flask" in changes

    def test_dismissing_it_does_not_hide_a_newer_one(self, visitor, course):
        seen = visitor.learner.paths.published().get().version
        assert visitor.post("dismiss_changes", version=seen).all(".changes") == []
        add_unit(course, Unit("tls", "TLS"))
        approve_all(course)
        assert "Added: TLS" in visitor.post("dismiss_changes", version=seen).text

    @pytest.mark.parametrize("version", ["", "x", "-1", "99", "9" * 30])
    @pytest.mark.slow
    def test_a_version_that_does_not_exist_dismisses_nothing(self, visitor, version):
        assert visitor.post("dismiss_changes", version=version).all(".changes")


@pytest.mark.slow
def test_a_large_course_costs_the_same_queries_and_is_shown_in_parts(owner, student, clock):
    counts = {}
    for size in (10, 1000):
        visitor = Visitor(enrol_in_chain(size, owner, student))
        done = visitor.course.units.all()[: size // 5]
        Mark.objects.bulk_create(Mark(learner=visitor.learner, unit=unit, kind="completed") for unit in done)
        wish(visitor.learner, minutes_per_week=420)
        publish_all(visitor.course)
        addresses = [*map(visitor.address, COURSE_PAGES), visitor.address("my_path", all=1)]
        for address in [*addresses, visitor.address("my_unit", "u5"), visitor.address("calendar_download")]:
            with CaptureQueriesContext(connection) as queries:
                assert visitor.client.get(address).status_code == 200
            counts.setdefault(size, []).append(len(queries))
    assert counts[10] == counts[1000]

    page = visitor.open()
    assert len(page.entries) == 100 + 14 * 7  # The last hundred done, and whole weeks.
    assert "802 more units are not shown here" in page.text
    assert len(read(visitor.client.get(page.links["Show my whole path"])).entries) == 1000
    overview = visitor.open("my_map").text
    assert "24 of 24 done" in overview and "0 of 24 done" in overview and "Lesson 900" not in overview
