"""The review flows in a real browser. The test plays the worker, so that it knows when a run is open."""

import pytest
from playwright.sync_api import expect

from courses.models import Path
from courses.services.enrolment.learners import default_learner, enrol
from courses.services.runs.execution import work_until_idle
from tests.courses.cast import approve_all, order_of, wish

pytestmark = pytest.mark.django_db(transaction=True)


def press(page, name):
    page.get_by_role("button", name=name).click()


def finish_run(page):
    expect(page.get_by_text("Waiting for its turn")).to_be_visible()
    work_until_idle()
    expect(page.get_by_role("heading", name="Units, in order")).to_be_visible()


def drag(page, unit, *, above):
    row = page.locator(f"[data-unit={above}]")
    page.locator(f"[data-unit={unit}] .place").drag_to(row, target_position={"x": 200, "y": 5})


def units_on(page):
    return page.locator(".steps .what > strong").all_inner_texts()


def test_paths_are_generated_watched_and_decided_in_bulk(
    page, visit, check_accessibility, course, learner, make_user
):
    enrol(course, [make_user("classmate")])
    wish(learner, picks=["django"])
    visit("course_review")
    press(page, "Generate paths")
    expect(page.get_by_text("0 of 3 paths planned")).to_be_visible()
    work_until_idle()
    page.get_by_role("link", name="Review 3 paths").click()
    expect(page.get_by_role("button", name="Approve selected")).to_be_disabled()
    check_accessibility()

    page.get_by_role("checkbox", name="student", exact=True).check()
    page.get_by_label("Note for the history").fill("Take Flask")
    page.keyboard.press("Enter")  # Decides nothing.
    press(page, "Reject selected")
    expect(page.get_by_text("Rejected 1 path.")).to_be_visible()
    page.get_by_label("Select every row").check()
    press(page, "Approve selected")
    expect(page.get_by_text("No path waits for review")).to_be_visible()
    assert list(learner.paths.values_list("status", "note")) == [("rejected", "Take Flask")]
    assert Path.objects.published().count() == 2


def test_a_drag_is_refused_by_rule_or_else_pins_and_can_be_undone(
    page, visit, check_accessibility, course, live_learner
):
    first = live_learner.paths.get()
    visit("path", first)
    drag(page, "deploy", above="flask")
    expect(page.get_by_role("dialog")).to_contain_text("“Deployment” needs “Flask” or “Django” first.")
    press(page, "Cancel")
    drag(page, "git", above="html")
    finish_run(page)
    assert units_on(page)[:3] == ["HTTP", "Git", "HTML"]
    page.get_by_text("Solver details").click()
    check_accessibility()
    assert not live_learner.paths.waiting().exists()

    visit("newest_path", live_learner)
    press(page, "Remove the pin: Git before HTML")
    finish_run(page)
    page.get_by_role("link", name="Student and history").click()
    page.get_by_role("link", name="Version 1").click()
    press(page, "Restore this version")
    expect(page.get_by_text("Restored version 1")).to_be_visible()
    assert order_of(live_learner.paths.published().get()) == order_of(first)


def test_a_unit_is_moved_with_the_keyboard_alone(page, visit, course, live_learner):
    visit("newest_path", default_learner(course))
    expect(page.get_by_role("button", name="Move Git")).to_be_visible()
    page.get_by_role("button", name="Move Git").focus()
    for key in ("Enter", "ArrowUp", "Tab", "Enter"):
        page.keyboard.press(key)
    finish_run(page)
    expect(page.locator(":target")).to_contain_text("Git")
    assert str(default_learner(course).pins.get()) == "Git before SQL"


def test_a_student_is_found_given_a_waiver_and_unenrolled(
    page, visit, check_accessibility, course, live_learner
):
    visit("course_students")
    expect(page.get_by_text("0 of 7")).to_be_visible()
    check_accessibility()
    page.get_by_role("link", name="student", exact=True).click()
    page.get_by_label("Unit to waive").select_option(label="SQL")
    press(page, "Waive")
    expect(page.get_by_text("1 of 7")).to_be_visible()
    check_accessibility()
    approve_all(course)
    assert "sql" not in order_of(live_learner.paths.published().get())
    page.get_by_text("Unenrol…").click()
    press(page, "Unenrol")
    expect(page.get_by_text("No students yet")).to_be_visible()


def test_a_preview_shows_the_path_of_a_made_up_student(page, visit):
    visit("course_preview")
    page.get_by_text("Goals", exact=True).click()
    page.get_by_role("group", name="Goals").get_by_label("Django").check()
    page.get_by_label("Plan only the goals").check()
    press(page, "Show the path")
    finish_run(page)
    assert units_on(page) == ["HTTP", "SQL", "Django"]


def test_a_batch_is_cancelled_and_retried_while_its_page_watches(page, visit, learner):
    visit("course_runs")
    press(page, "Generate paths")
    press(page, "Cancel the rest")
    expect(page.get_by_text("Cancelled 2 runs.")).to_be_visible()
    press(page, "Retry 2")
    expect(page.get_by_role("progressbar")).to_be_visible()
    work_until_idle()
    expect(page.get_by_role("link", name="Review 2 paths")).to_be_visible()
