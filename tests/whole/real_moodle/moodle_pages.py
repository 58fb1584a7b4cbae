"""What people do on the pages of a Moodle 4.4 that is in English and has the Boost theme."""

import os
import re
from datetime import UTC, datetime, timedelta
from urllib.parse import parse_qs, urlsplit

URL = os.environ.get("TEST_MOODLE_URL", "").rstrip("/")
PATIENCE = 120_000


def setting(name):
    value = os.environ.get(f"TEST_MOODLE_{name}")
    assert value, f"Set TEST_MOODLE_{name} too. docs/moodle.md lists the variables."
    return value


def in_days(days):
    return datetime.now(UTC).date() + timedelta(days=days)


def id_in(url, name="id"):
    return parse_qs(urlsplit(url).query)[name][0]


def use(control):
    """Press a button or link in a frame. Chromium may drop a click on another site's frame that is new."""
    control.page.frames[-1].wait_for_load_state()
    control.press("Enter")


class MoodleUser:
    """One account's browser. It reaches only Moodle and Coursepath, whatever a course links to."""

    def __init__(self, browser, role, coursepath_url):
        self.username, password = setting(role).split(":", 1)
        self.context = browser.new_context(viewport={"width": 1280, "height": 1000})
        self.context.set_default_timeout(PATIENCE)
        elsewhere = re.compile(f"^(?!{re.escape(URL)}/|{re.escape(coursepath_url)}/)")
        self.context.route(elsewhere, lambda route: route.abort())
        self.page = self.context.new_page()
        self.tool = self.page.frame_locator("#contentframe")
        self.go("/login/index.php")
        self.page.wait_for_load_state("networkidle")  # A late script replaces the password's input.
        self.page.locator("#username").fill(self.username)
        self.page.locator("#password").fill(password)
        self.press("Log in")
        assert "/login/" not in self.page.url, f"Moodle did not sign {self.username} in."
        self.go("/user/profile.php")
        self.name = self.page.locator("h1").first.inner_text()

    def settle(self):
        """Wait as Moodle's own browser tests do: until its scripts say that nothing is pending."""
        self.page.wait_for_load_state()
        self.page.wait_for_function("window.M?.util?.pending_js?.length === 0")

    def go(self, path):
        self.page.goto(URL + path)
        self.settle()

    def press(self, name):
        """Press a button that leads to another page."""
        with self.page.expect_navigation():
            self.page.get_by_role("button", name=name, exact=True).locator("visible=true").first.click()
        self.settle()

    def activity(self, course, name):
        """The address of an activity, from the course's page."""
        self.go(f"/course/view.php?id={course}")
        link = self.page.locator("#region-main .activityname a", has_text=name).first
        return link.get_attribute("href").removeprefix(URL)

    def open(self, course, name):
        self.go(self.activity(course, name))

    def tick(self, course, name):
        self.go(f"/course/view.php?id={course}")
        row = self.page.locator("#region-main li.activity", has_text=name)
        row.locator("[data-toggletype='manual:mark-done']").click()
        row.locator("[data-toggletype='manual:undo']").wait_for()

    def take_quiz(self, answers):
        """Make an attempt at the quiz that is open, whose questions are true or false."""
        self.page.get_by_role("button", name=re.compile("attempt quiz", re.IGNORECASE)).click()
        self.press("Start attempt")
        for question, answer in zip(self.page.locator(".que").all(), answers, strict=True):
            question.get_by_label(str(answer), exact=True).check()
        self.press("Finish attempt ...")
        self.page.get_by_role("button", name="Submit all and finish").click()
        with self.page.expect_navigation(url=re.compile("review")):
            self.page.get_by_role("dialog").get_by_role("button", name="Submit all and finish").click()

    def rename(self, course, old, new):
        self.go(f"/course/modedit.php?update={id_in(self.activity(course, old))}")
        self.page.locator("#id_name").fill(new)
        self.press("Save and return to course")

    def set_date(self, field, day):
        for part in ("year", "month", "day"):
            self.page.locator(f"[name='{field}[{part}]']").select_option(str(getattr(day, part)))

    def register(self, link, name):
        """Register a tool by its link, name it, switch it on and offer it to teachers. Return its id."""
        self.go("/mod/lti/toolconfigure.php")
        cards = self.page.locator(".tool-card")
        known = {card.get_attribute("data-type-id") for card in cards.all()}
        self.page.locator("#tool-url").fill(link)
        self.page.get_by_role("button", name="Add LTI Advantage").click()
        frame = self.page.frame_locator("#region-main iframe")
        for button in ("Register", "Finish"):
            use(frame.get_by_role("button", name=button))
        cards.nth(len(known)).wait_for()
        (tool,) = {card.get_attribute("data-type-id") for card in cards.all()} - known
        activate = self.page.locator(f".tool-card[data-type-id='{tool}'] .activate")
        activate.click()
        activate.wait_for(state="detached")
        self.go(f"/mod/lti/typessettings.php?action=update&id={tool}&sesskey={self.session_key}")
        self.page.locator("#id_lti_typename").fill(name)
        self.page.locator("#id_lti_coursevisible").select_option("2")  # Show in the activity chooser.
        self.press("Save changes")
        return tool

    @property
    def session_key(self):
        return self.page.evaluate("M.cfg.sesskey")

    def restore(self, backup, name):
        """Restore a backup as a new course that began ten days ago, and return its id."""
        self.go("/backup/restorefile.php?contextid=1")
        self.page.get_by_role("button", name="Choose a file...").click()
        self.page.get_by_role("tab", name="Upload a file").click()
        self.page.locator("input[name=repo_upload_file]").set_input_files(backup)
        self.page.get_by_role("button", name="Upload this file").click()
        self.page.get_by_role("link", name=backup.name).wait_for()
        self.press("Restore")
        self.press("Continue")
        self.page.locator(".bcs-new-course input[type=radio][name=targetid]").first.check()
        self.press("Continue")
        self.press("Next")
        self.page.locator("[name='setting_course_course_fullname[value]']").fill(name)
        self.page.locator("[name='setting_course_course_shortname[value]']").fill(name)
        self.set_date("setting_course_course_startdate[value]", in_days(-10))
        self.press("Next")
        self.press("Perform restore")
        self.press("Continue")
        return id_in(self.page.url)

    def enrol(self, course, user, role):
        self.go(f"/user/index.php?id={course}")
        self.page.get_by_role("button", name="Enrol users").first.click()
        dialog = self.page.get_by_role("dialog")
        dialog.get_by_placeholder("Search").first.fill(user.name)
        dialog.get_by_role("option", name=user.name).first.click()
        # Moodle takes the choice over a moment later. Sent before that, the form enrols nobody.
        dialog.locator("select[name='userlist[]'] option:checked").first.wait_for(state="attached")
        dialog.locator(".form-autocomplete-selection").get_by_text(user.name).first.wait_for()
        dialog.get_by_label("Assign role").select_option(label=role)
        dialog.get_by_role("button", name="Enrol users").click()
        self.page.locator("#participants").get_by_role("link", name=user.name).first.wait_for()

    def delete_activity(self, course, kind):
        self.go(f"/course/view.php?id={course}")
        activity = self.page.locator(f"#region-main li.modtype_{kind}").get_attribute("data-id")
        self.go(f"/course/mod.php?delete={activity}&confirm=1&sesskey={self.session_key}")

    def copy(self, course, name, starts):
        """Copy a course with its teachers, and return the copy's id. Moodle's cron does the work."""
        self.go(f"/backup/copy.php?id={course}")
        self.page.locator("#id_fullname").fill(name)
        self.page.locator("#id_shortname").fill(name)
        self.set_date("startdate", starts)
        self.page.locator("#id_userdata").select_option("0")
        self.page.get_by_role("checkbox", name="Teacher", exact=True).check()
        self.press("Copy and view")
        link = self.page.locator("#region-main a[href*='course/view.php']", has_text=name)
        return id_in(link.get_attribute("href"))

    def delete_course(self, course):
        self.go(f"/course/delete.php?id={course}")
        self.press("Delete")

    def delete_tool(self, tool):
        self.go(f"/mod/lti/typessettings.php?action=delete&id={tool}&sesskey={self.session_key}")
