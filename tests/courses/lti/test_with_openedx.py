"""In a browser that blocks third-party cookies, inside the frame of Open edX's platform classes.

Coursepath is at localhost and the LMS at 127.0.0.1, which a browser takes for two sites.
"""

import json
import subprocess
from ipaddress import ip_network
from pathlib import Path

import pytest
from axe_playwright_python.sync_playwright import Axe
from django.urls import reverse
from playwright.sync_api import expect

from courses.models import LmsCourse, Platform
from courses.services.lti.platforms import save_platform
from tests.conftest import CHECKOUT
from tests.courses.cast import PASSWORD, change_unit, publish_all
from tests.courses.lti.lms import run_outbox_jobs

PYTHON = CHECKOUT / ".venv" / "openedx" / "bin" / "python"
CONTEXT = "course-v1:Demo+WEB+autumn"
PATIENCE = 60_000

pytestmark = [
    pytest.mark.django_db(transaction=True),
    pytest.mark.skipif(
        not PYTHON.exists(), reason="Open edX’s classes are not installed: run `make openedx`."
    ),
]


@pytest.fixture(scope="module")
def edx(live_server):
    command = [PYTHON, "-P", Path(__file__).with_name("openedx_site.py"), live_server.url]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        url = process.stdout.readline().strip()
        assert url, "The Open edX site did not start."
        yield url
        process.kill()


@pytest.fixture
def platform(edx, settings):
    settings.ALLOWED_NETWORKS = [ip_network("127.0.0.1")]
    urls = {"login_url": f"{edx}/auth", "token_url": f"{edx}/token", "key_set_url": f"{edx}/keys"}
    details = {"name": "Open edX", "issuer": edx, "client_id": "edx-client", "deployment_ids": ["1"]}
    return save_platform(Platform(**details, **urls))


@pytest.fixture
def open_lms(chromium, tmp_path):
    """With `no_cookies_in_frames`, even partitioned cookies are blocked under the LMS's site."""
    profiles, violations = [], []

    def open_one(*, no_cookies_in_frames=False):
        blocked = {"*,127.0.0.1": {"setting": 2}} if no_cookies_in_frames else {}
        settings = {"cookie_controls_mode": 1, "content_settings": {"exceptions": {"cookies": blocked}}}
        (tmp_path / "Default").mkdir()
        (tmp_path / "Default" / "Preferences").write_text(json.dumps({"profile": settings}))
        profiles.append(chromium("launch_persistent_context", tmp_path))
        profiles[-1].set_default_timeout(PATIENCE)
        page = profiles[-1].new_page()
        page.on(
            "console", lambda said: "Content Security Policy" in said.text and violations.append(said.text)
        )
        page.on("pageerror", lambda error: violations.append(str(error)))
        return page, page.frame_locator("iframe")

    yield open_one
    for profile in profiles:
        profile.close()
    assert violations == []


def violations_in(frame):
    return [violation["id"] for violation in Axe().run(frame).response["violations"]]


def sees(where, text):
    expect(where.get_by_text(text).first).to_be_visible(timeout=PATIENCE)


def test_a_class_from_deep_link_to_gradebook(open_lms, edx, platform, course, live_server):
    course = change_unit(course, "sql", url=f"{edx}/keys")
    publish_all(course)
    page, frame = open_lms()

    page.goto(f"{edx}/as/teacher?deep")
    frame.get_by_role("link", name="Connect that account").click()
    frame.get_by_label("Username").fill("owner")
    frame.get_by_label("Password").fill(PASSWORD)
    frame.get_by_role("button", name="Connect").click()
    frame.get_by_role("group", name="Use a course as it is").get_by_label(course.title).check()
    assert violations_in(page.frame("tool")) == []
    frame.get_by_role("button", name="Add the link").click()
    sees(frame, "The link is saved.")

    page.goto(f"{edx}/as/teacher")
    frame.get_by_role("link", name="Settings").click()
    run_outbox_jobs()
    frame.get_by_role("link", name="LMS link").click()
    sees(frame, "Students in the LMS: 3. Enrolled: 3.")
    frame.get_by_role("button", name="Send progress").click()
    sees(frame, "Stop sending")

    page.goto(f"{edx}/as/student")
    frame.get_by_role("button", name="Mark as done").first.click()
    expect(frame.get_by_role("button", name="Undo").first).to_be_visible(timeout=PATIENCE)
    run_outbox_jobs()
    received = page.request.get(f"{edx}/received").json()
    assert [link["title"] for link in received["links"]] == ["Your study path"]
    assert [(score["userId"], score["scoreGiven"]) for score in received["scores"]] == [("student", 14.29)]

    page.frame("tool").goto(
        live_server.url + reverse("my_unit", args=[course.pk, course.units.get(code="sql").pk])
    )
    with page.context.expect_page() as opened:
        frame.locator(f'a[href="{edx}/keys"]').click()
    opened.value.close()

    frame.get_by_role("button", name="Sign out").click()
    sees(frame, "Username")
    assert "sessionid" not in [cookie["name"] for cookie in page.context.cookies()]

    page.goto(f"{edx}/as/teacher?course=course-v1:Demo%2BWEB%2Bspring")
    expect(frame.get_by_label(f"A copy of {course.title}")).to_be_checked(timeout=PATIENCE)
    frame.get_by_role("button", name="Link the course").click()
    sees(frame, "This course is linked to “Demo class”")
    assert [
        lms_course.course.learners.students().count() for lms_course in LmsCourse.objects.order_by("pk")
    ] == [3, 0]


def test_where_a_frame_gets_no_cookies_a_new_window_does(open_lms, edx, platform, course, live_server):
    publish_all(course)
    LmsCourse.objects.create(platform=platform, deployment_id="1", context_id=CONTEXT, course=course)
    page, frame = open_lms(no_cookies_in_frames=True)
    page.goto(f"{edx}/as/student")
    with page.context.expect_page() as opened:
        frame.get_by_role("link", name="Open in a new window").click()
    expect(opened.value).to_have_url(f"{live_server.url}/courses/{course.pk}/", timeout=PATIENCE)
    sees(opened.value, course.title)
    assert violations_in(page.frame("tool")) == []
