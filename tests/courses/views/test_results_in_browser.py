"""One student's way through a pre-test, a failed quiz and its remedy, with results that arrive by xAPI."""

import uuid
from dataclasses import replace

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from courses.models import Path
from courses.services.accounts.api_keys import create_api_key
from courses.services.authoring.courses import create_course
from courses.services.runs.execution import work_until_idle
from tests.courses.results_cast import ASSESSED_COURSE
from tests.courses.xapi.statements import SITE, statement

pytestmark = pytest.mark.django_db(transaction=True)


@pytest.fixture
def course(owner):
    units = [replace(unit, url=f"{SITE}/{unit.code}") for unit in ASSESSED_COURSE.units]
    return create_course(replace(ASSESSED_COURSE, units=units, review="manual"), owner)


def test_a_student_tests_out_fails_studies_the_remedy_and_passes(open_page, live_server, owner, visitor):
    _, key = create_api_key(owner, "The LMS", course=visitor.course)
    page = open_page(base_url=live_server.url, viewport={"width": 360, "height": 740})
    session = visitor.client.session.session_key
    page.context.add_cookies([{"name": "sessionid", "value": session, "url": live_server.url}])
    paths_before = set(Path.objects.values_list("pk", flat=True))

    def lms_reports(code, score=None):
        sent = statement("completed", code, name=visitor.learner.public_id, score=score, id=str(uuid.uuid4()))
        headers = {"Authorization": f"Bearer {key}", "X-Experience-API-Version": "1.0.3"}
        assert page.request.post("/xapi/statements", data=sent, headers=headers).status == 200
        work_until_idle()
        page.goto(visitor.address("my_path"))

    def assert_accessible():
        assert Axe().run(page).violations_count == 0
        assert page.evaluate("document.documentElement.scrollWidth <= document.documentElement.clientWidth")

    next_up = page.locator(".next-name")
    page.goto(visitor.address("my_path"))
    expect(next_up).to_have_text("Entry check")

    lms_reports("check", 90)
    expect(page.locator(".shortcut")).to_contain_text("you can skip: Sums, Fractions")
    expect(page.locator(".shortcut")).to_contain_text("That saved you 2 h 30 min")
    expect(next_up).to_have_text("Algebra")

    lms_reports("algebra")
    expect(next_up).to_have_text("Algebra quiz")
    expect(page.locator(".next")).to_contain_text("A score of 60% or more completes this unit.")
    expect(page.locator(".next button")).to_have_count(0)

    lms_reports("quiz", 35)
    expect(page.locator(".setback")).to_contain_text("Review this before you try again: Algebra again")
    expect(page.locator(".setback")).to_contain_text("Your next attempt is planned for Jan 8, 2030.")
    expect(next_up).to_have_text("Algebra again")
    assert_accessible()

    page.locator(".setback").get_by_role("link", name="Algebra again").click()
    page.get_by_role("button", name="Mark as done").click()
    page.get_by_role("link", name="Next: Algebra quiz").click()
    expect(page.locator(".attempts")).to_contain_text("Not passed Score: 35%")
    assert_accessible()

    lms_reports("quiz", 80)
    expect(page.locator(".setback")).to_have_count(0)
    expect(next_up).to_have_text("Project")
    expect(page.locator(".summary")).to_contain_text("Saved by testing out 2 h 30 min")
    expect(page.locator(".next")).to_contain_text("Mark as done")  # The pass has unlocked it.

    new_paths = Path.objects.exclude(pk__in=paths_before)
    assert new_paths.exists()
    assert not new_paths.exclude(version__isnull=False, decided_by=None).exists()
