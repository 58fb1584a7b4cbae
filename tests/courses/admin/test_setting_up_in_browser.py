"""In a real browser: bringing a course in, seeing it, getting people in, and connecting other systems."""

from ipaddress import ip_network

import pytest
from playwright.sync_api import expect

from courses.models import ApiKey, Course, Delivery, Webhook
from courses.services.accounts.api_keys import key_for
from courses.services.authoring.courses import edit_course
from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.parts import Unit
from tests.courses.cast import PASSWORD, current

pytestmark = pytest.mark.django_db(transaction=True)


def press(page, name):
    with page.expect_navigation():
        page.get_by_role("button", name=name, exact=True).click()


def follow(page, name):
    with page.expect_navigation():
        page.get_by_role("link", name=name).click()


def choose_file(page, label, text):
    page.get_by_label(label).set_input_files(
        {"name": "a.csv", "mimeType": "text/csv", "buffer": text.encode()}
    )


def copy(page):
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.get_by_role("button", name="Copy").click()
    expect(page.get_by_role("button", name="Copied")).to_be_visible()
    return page.evaluate("navigator.clipboard.readText()")


def test_a_spreadsheet_is_imported_with_a_correction_and_exported(page, visit, check_accessibility):
    visit("course")
    follow(page, "My courses")
    follow(page, "Import a file")
    choose_file(page, "Course file", "Code;What it is called;Due\nhttp;The protocol;03/04/2027\n")
    press(page, "Upload and check")
    page.get_by_label("Dates such as").select_option("dmy")
    page.get_by_label("What it is called").select_option(label="Title")
    press(page, "Update the preview")
    check_accessibility()
    page.get_by_label("Title of the course").fill("Web")
    press(page, "Create the course")
    expect(page.get_by_role("link", name="The protocol")).to_be_visible()

    follow(page, "Export")
    with page.expect_download() as download:
        page.get_by_role("link", name="Download CSV").click()
    assert "2027-04-03" in download.value.path().read_text(encoding="utf-8")


def test_the_graph_is_zoomed_dragged_searched_and_opened(page, visit, course, check_accessibility):
    units = [Unit(f"u{n}", f"Leçon {n}", requires=f"u{n - 1}" if n else None) for n in range(20)]
    edit_course(course, lambda _: Curriculum(tuple(units), code="chain"))
    visit("course_graph", all=1)
    window, drawing = page.locator(".graph-live .graph-window"), page.locator(".graph-drawing")
    start, width = page.url, drawing.bounding_box()["width"]
    page.get_by_role("button", name="Zoom in").click()
    assert drawing.bounding_box()["width"] == pytest.approx(width * 1.3, abs=2)

    page.get_by_role("searchbox").fill("lecon 12")
    found = page.locator(".graph-match")
    expect(found).to_be_in_viewport()
    box, left = found.bounding_box(), window.evaluate("element => element.scrollLeft")
    page.mouse.move(box["x"] + 20, box["y"] + 20)
    page.mouse.down()
    page.mouse.move(box["x"] - 80, box["y"] + 20, steps=4)
    page.mouse.up()
    assert (window.evaluate("element => element.scrollLeft"), page.url) == (
        pytest.approx(left + 100, abs=2),
        start,
    )

    window.press("0")
    assert drawing.bounding_box()["width"] <= window.bounding_box()["width"]
    with page.expect_navigation():
        found.click()
    assert page.url == start.replace("all=1", f"unit={current(course).unit_ids['u12']}")
    page.get_by_text("The same in words").click()
    assert page.get_by_role("rowheader").all_inner_texts() == ["Leçon 11", "Leçon 12", "Leçon 13"]
    check_accessibility()


def test_without_javascript_a_phone_signs_in_opens_the_menu_and_browses_the_graph(
    open_page, live_server, desk, course, owner
):
    units = [
        Unit(f"u{n}", topics=(f"Topic {n // 8}",), requires=f"u{n - 1}" if n else None) for n in range(32)
    ]
    edit_course(course, lambda _: Curriculum(tuple(units), code="topics"))
    owner.set_password(PASSWORD)
    owner.save()
    page = open_page(java_script_enabled=False, viewport={"width": 360, "height": 700})
    response = page.goto(live_server.url + desk.address("course_graph"))
    assert "unsafe" not in response.headers["content-security-policy"]
    page.get_by_label("Username").fill(owner.username)
    page.get_by_label("Password").fill(PASSWORD)
    with page.expect_navigation():  # Until its styles have loaded, the page shows the wide drawing too.
        page.keyboard.press("Enter")

    with page.expect_navigation():
        page.get_by_role("link", name="Topic 1, 8 units").press("Enter")
    expect(page.get_by_role("link", name="u15", exact=True)).to_be_visible()
    drawing = page.locator(".graph-narrow").bounding_box()
    assert 0 <= drawing["x"] <= drawing["x"] + drawing["width"] <= 360

    expect(page.get_by_role("button", name="Sign out")).to_be_hidden()
    page.get_by_role("button", name="Menu").press("Enter")
    expect(page.get_by_role("button", name="Sign out")).to_be_visible()


def test_a_student_from_a_class_list_gets_in_with_the_downloaded_link(
    page, visit, open_page, course, check_accessibility
):
    visit("course_enrol")
    press(page, "Make a join link")
    assert copy(page).endswith(f"/{Course.objects.get().join_token}/")
    check_accessibility()
    choose_file(page, "A spreadsheet", "Name,E-mail\nDemo Student,demo@example.org\n")
    expect(page.get_by_label("Username or mail address")).to_have_value("")
    press(page, "Check the list")
    press(page, "Enrol 1 student")
    with page.expect_download() as download:
        page.get_by_role("button", name="Download the links").click()

    student = open_page()
    student.goto(download.value.path().read_text(encoding="utf-8").strip().split(",")[-1])
    for field in student.locator("[type=password]").all():
        field.fill("three plain words")
    press(student, "Set my password and sign in")
    expect(student.get_by_text(course.title).first).to_be_visible()


def test_a_key_is_copied_not_made_again_by_a_reload_and_revoked(page, visit, check_accessibility):
    visit("course")
    follow(page, "Integrations")
    page.get_by_label("Name").fill("Registry")
    press(page, "Make the key")
    secret = copy(page)
    check_accessibility()
    page.reload()
    assert key_for(secret) == ApiKey.objects.get() and secret not in page.content()
    page.get_by_text("Revoke…").click()
    press(page, "Revoke the key")
    assert key_for(secret) is None


def test_a_webhook_is_added_and_a_failed_message_is_queued_again(
    page, visit, course, settings, check_accessibility
):
    settings.ALLOWED_NETWORKS = [ip_network("127.0.0.1")]  # No worker runs here, so nothing is sent.
    visit("course")
    follow(page, "Integrations")
    follow(page, "Webhooks")
    page.get_by_label("Address").fill("http://127.0.0.1/hook")
    press(page, "Add the webhook")
    webhook = Webhook.objects.get()
    assert webhook.secret == copy(page)
    Delivery.objects.create(webhook=webhook, course=course, event="run.failed", attempts=10)
    page.reload()
    check_accessibility()
    press(page, "Send again")
    expect(page.get_by_role("link", name="Waiting (1)")).to_be_visible()
    assert Delivery.objects.get().due_at is not None
