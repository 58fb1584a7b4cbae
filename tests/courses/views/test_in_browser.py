"""The student's pages in Chromium. The test itself stands in for the worker and the instructor."""

from dataclasses import replace
from datetime import date

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from courses.models import Mark
from courses.services.accounts.reset_links import make_link
from courses.services.authoring.courses import edit_course
from courses.services.enrolment.progress import complete_unit, waive_unit
from courses.services.runs.execution import work_until_idle
from courses.services.runs.health import report_alive
from courses.services.student.self_service import answers_of
from sequencer.curriculum.parts import Unit
from tests.courses.cast import PASSWORD, add_unit, approve_all, change_unit, publish_all, wish
from tests.courses.views.visitor import COURSE_PAGES, Visitor, enrol_in_chain

pytestmark = pytest.mark.django_db(transaction=True)

DESKTOP = {"viewport": {"width": 1200, "height": 800}}
PHONE = {"viewport": {"width": 320, "height": 640}, "has_touch": True}


class Pointer:
    def __init__(self, page):
        self.page = page

    def press(self, target):
        target.click()

    def type(self, target, text):
        target.fill(text)


class Keyboard(Pointer):
    def reach(self, target):
        self.page.wait_for_load_state()
        for _ in range(80):
            if target.evaluate("element => element.matches(':focus-visible')"):
                return
            self.page.keyboard.press("Tab")
        pytest.fail(f"Tab does not reach {target}")

    def press(self, target):
        self.reach(target)
        self.page.keyboard.press("Space" if target.get_attribute("type") == "checkbox" else "Enter")

    def type(self, target, text):
        self.reach(target)
        self.page.keyboard.insert_text(text)


@pytest.fixture
def open_site(open_page, live_server):
    """Opens a page, signed in as `visitor` if one is given. A request to another host fails the test."""
    asked = []

    def open_one(visitor=None, **options):
        page = open_page(base_url=live_server.url, **options)
        page.on("request", lambda request: asked.append(request.url))
        if visitor:
            session = visitor.client.session.session_key
            page.context.add_cookies([{"name": "sessionid", "value": session, "url": live_server.url}])
        return page

    yield open_one
    assert [url for url in asked if not url.startswith((f"{live_server.url}/", "data:"))] == []


def scrolls_sideways(page):
    return page.evaluate("document.documentElement.scrollWidth > document.documentElement.clientWidth")


@pytest.mark.parametrize(
    ("device", "hands"),
    [
        (DESKTOP, Pointer),
        (PHONE, Pointer),
        (DESKTOP, Keyboard),
        (PHONE | {"java_script_enabled": False}, Pointer),
    ],
    ids=["desktop", "phone", "keyboard alone", "no JavaScript"],
)
def test_from_the_join_link_to_a_finished_course(open_site, course, join_link, clock, device, hands):
    publish_all(course)
    report_alive("tests", is_ready=True)
    page = open_site(**device)
    hand = hands(page)

    def button(name):
        return page.get_by_role("button", name=name)

    page.goto(join_link)
    hand.type(page.get_by_label("Username"), "newcomer")
    hand.type(page.get_by_label("Password", exact=True), PASSWORD)
    hand.type(page.get_by_label("Password confirmation"), PASSWORD)
    hand.press(button("Create my account and join"))

    hand.type(page.get_by_label("Hours a week"), "5")
    for question, answers in {
        "What I already know": ["HTML", "CSS", "Git"],
        "My electives": ["Django"],
    }.items():
        hand.press(page.locator("summary", has_text=question))
        for answer in answers:
            hand.press(page.get_by_role("group", name=question).get_by_label(answer))
    hand.press(button("Save and plan my path"))

    expect(page.locator("#status")).to_contain_text("Planning your path")
    work_until_idle()
    if "java_script_enabled" in device:
        hand.press(page.get_by_role("link", name="Check again"))
    expect(page.locator("#status")).to_contain_text("waiting for your instructor")
    approve_all(course)
    page.reload()
    expect(page.locator(".summary")).to_contain_text("Projected finish Jan 11, 2030")

    hand.press(page.get_by_role("link", name="Open this unit"))
    expect(page.get_by_role("heading", level=1)).to_have_text("HTTP")
    hand.press(button("Mark as done"))
    expect(button("Undo")).to_be_visible()
    hand.press(page.get_by_role("link", name="My path"))
    for name in ("SQL", "Django", "Deployment"):
        expect(page.locator(".next-name")).to_have_text(name)
        hand.press(button("Mark as done"))
    expect(page.get_by_role("heading", name="You have finished this course")).to_be_visible()
    expect(page.locator(".summary")).to_contain_text("7 of 7 units done")


def test_a_double_click_does_not_also_tick_off_the_unit_that_comes_next(open_site, visitor):
    page = open_site(visitor)
    page.goto(visitor.address("my_path"))
    page.get_by_role("button", name="Mark as done").dblclick()
    expect(page.locator(".next-name")).to_have_text("HTML")
    page.get_by_role("button", name="Mark as done").hover()
    page.mouse.down(click_count=2)  # The second half of a slow one, which lands on the new page.
    page.mouse.up(click_count=2)
    page.get_by_role("link", name="My courses").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("My courses")
    assert [mark.unit.code for mark in Mark.objects.all()] == ["http"]


def test_a_new_path_arrives_without_losing_the_readers_place(open_site, visitor, clock):
    clock.today = date(2030, 2, 4)
    page = open_site(visitor)
    page.goto(visitor.address("my_path"))
    page.get_by_role("button", name="I fell behind").click()
    expect(page.locator("#status")).to_contain_text("up to date")
    page.get_by_text("Why here?").first.click()
    link = page.locator(".entry-name").get_by_role("link", name="SQL")
    link.focus()
    work_until_idle()
    expect(page.locator(".summary")).to_contain_text("Feb 12, 2030")
    expect(page.locator(".why[open]")).to_have_count(1)
    expect(link).to_be_focused()


def test_about_me_is_searched_and_ticked_with_1500_units(open_site, owner, student):
    visitor = Visitor(enrol_in_chain(1500, owner, student))
    wish(visitor.learner, known=("u700",))
    page = open_site(visitor, **PHONE)
    page.goto(visitor.address("about_me"))
    known = page.locator("#id_known")
    known.locator("summary").click()
    known.locator("[type=search]").fill("lesson 149")
    expect(known).to_contain_text("Showing 12 of 1500")
    known.get_by_text("Tick all shown", exact=True).click()
    known.get_by_text("Lesson 1149", exact=True).click()
    page.get_by_text("Save and plan my path").click()
    expect(page.locator(".message")).to_have_text("Saved.")
    assert answers_of(visitor.row()).known == (
        "u149",
        "u700",
        *(f"u{number}" for number in range(1490, 1500)),
    )


def test_on_paper_the_path_is_a_checklist_without_controls(open_site, visitor):
    for code in ("http", "html", "css", "sql"):
        complete_unit(visitor.learner, code)
    page = open_site(visitor, color_scheme="dark")
    page.goto(visitor.address("my_path"))
    page.emulate_media(media="print")
    assert (
        page.evaluate(
            "[...document.querySelectorAll('.entry')].filter(entry => entry.checkVisibility()).length"
        )
        == 7
    )
    expect(page.locator("button:visible, nav:visible")).to_have_count(0)
    expect(page.locator("body")).to_have_css("background-color", "rgb(255, 255, 255)")


def test_every_page_passes_axe_in_light_and_dark_and_fits_a_phone(
    open_site, visitor, course, owner, join_link, settings
):
    text = (
        "# Aims\n\n[A link](https://example.org)\n\n| a | b |\n|---|---|\n| `c` | d |\n\n    " + "code " * 40
    )
    change_unit(course, "deploy", description=text, notes="Ask first.", due=date(2030, 1, 7), url="ftp://a")
    for number in range(5):
        add_unit(course, Unit(f"extra{number}", "Unbreakable" * 9, "electives"))
    complete_unit(visitor.learner, "http")
    waive_unit(visitor.learner, "git")
    wish(visitor.learner, goals=("deploy",), picks=("extra0",), minutes_per_week=300)
    edit_course(course, lambda old: replace(old, confirm_known=True))
    approve_all(course)
    wish(visitor.learner, known=("sql",), goals=("deploy",), picks=("extra0",), minutes_per_week=300)
    visitor.post("calendar_subscribe")
    settings.HAS_MAIL_SERVER, settings.ACCOUNT_RATE_LIMITS = True, {"login_failed": "1/m/key"}
    page, axe, faults = open_site(visitor, **PHONE), Axe(), []

    def check():
        page.wait_for_load_state()
        page.evaluate("document.querySelectorAll('details').forEach(details => details.open = true)")
        found = ["scrolls sideways"] if scrolls_sideways(page) else []
        page.evaluate(axe.axe_script)
        for scheme in ("light", "dark"):
            page.emulate_media(color_scheme=scheme)
            for violation in page.evaluate(
                "axe.run({resultTypes: ['violations']}).then(all => all.violations)"
            ):
                found.append((scheme, violation["id"], violation["nodes"][0]["html"]))
        faults.extend((page.url, fault) for fault in found)

    def visit(*addresses):
        for address in addresses:
            page.goto(address)
            check()

    def send(button, answer, **typed):
        for name, value in typed.items():
            page.locator(f"[name={name}]").fill(value)
        page.get_by_role("button", name=button).click()
        expect(page.get_by_text(answer).first).to_be_visible()
        check()

    visit(
        "/", "/accounts/password/", visitor.address("my_unit", "deploy"), *map(visitor.address, COURSE_PAGES)
    )
    page.goto(visitor.address("about_me"))
    send("Save", "look again", hours_per_week="160")
    visit("/accounts/")
    page.goto("/accounts/second-factor/add/")
    send("Confirm", "Scan this", password=PASSWORD)
    page.context.clear_cookies()
    visit(join_link, "/join/gone/", "/nowhere/", "/accounts/reset/", "/accounts/reset/a/b/")
    visit(make_link(visitor.learner.user, actor=owner))
    page.goto("/accounts/login/")
    send("Sign in", "Please enter a correct", username="student", password="wrong")
    send("Sign in", "Too many attempts", password="wrong")
    assert faults == []
