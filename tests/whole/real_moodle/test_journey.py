"""From registration to a copied course, in a browser, on a running Moodle and `coursepath serve`.

It makes a tool and two courses in that Moodle, and deletes them again. Use a site that is meant for tests.
"""

import re
import uuid
from contextlib import ExitStack
from datetime import date, timedelta

from playwright.sync_api import Locator, expect

from tests.processes import DEMO_PASSWORD, wait_for
from tests.whole.real_moodle.moodle_pages import PATIENCE, MoodleUser, id_in, in_days, setting, use

LINK, QUIZ, REMEDY = "Your study path", "Quiz 1: basics", "Revision: if Quiz 1 went badly"
FOLLOW = "Follow and publish the path"
MAX_ACTIONS = 10


class Journey:
    def __init__(self, site, browser, cleanup):
        site.environment["COURSEPATH_ALLOWED_NETWORKS"] = "127.0.0.1"
        self.site, self.cleanup, self.url = site, cleanup, site.serve("--demo").url
        self.name = f"Journey {uuid.uuid4().hex[:6]}"
        self.admin, self.teacher, self.student = (
            MoodleUser(browser, role, self.url) for role in ("ADMIN", "TEACHER", "STUDENT")
        )
        for user in (self.admin, self.teacher, self.student):
            cleanup.callback(user.context.close)

    def register(self):
        page = self.admin.context.new_page()
        self.site.ask("User.objects.filter(username='instructor').update(is_superuser=True)")
        page.goto(f"{self.url}/admin/platforms/")
        page.get_by_label("Username").fill("instructor")
        page.get_by_label("Password").fill(DEMO_PASSWORD)
        page.get_by_role("button", name="Sign in", exact=True).click()
        page.get_by_label("Name of the LMS").fill("Moodle")
        page.get_by_role("button", name="Make a registration link").click()
        tool = self.admin.register(page.get_by_label("Registration link").input_value(), self.name)
        self.cleanup.callback(self.admin.delete_tool, tool)

        page.goto(f"{self.url}/admin/platforms/")
        page.get_by_role("link", name="Add a token").click()
        page.get_by_label("Web-service token").fill(setting("TOKEN"))
        page.get_by_role("button", name="Save and check").click()
        sees(page, "The token has all that Coursepath needs")

    def make_course(self, backup):
        self.course = self.admin.restore(backup, self.name)
        self.cleanup.callback(self.admin.delete_course, self.course)
        self.admin.delete_activity(self.course, "lti")  # The sample has a link to a tool that is not here.
        self.admin.enrol(self.course, self.teacher, "Teacher")
        self.admin.enrol(self.course, self.student, "Student")

    def add_link(self):
        """From the course's page to a published path. Return the number of the teacher's actions."""
        page = self.teacher.page
        self.teacher.go(f"/course/view.php?id={self.course}")
        actions = []

        def act(control, how=Locator.click):
            control.wait_for()
            self.teacher.settle()
            actions.append(how(control))

        act(page.get_by_label("Edit mode"))
        act(
            page.locator(".activity-add, .add-content[data-action=open-chooser]")
            .locator("visible=true")
            .first
        )
        act(page.get_by_role("dialog").get_by_role("link", name=self.name).first)
        act(page.get_by_role("button", name="Select content"))
        act(page.frame_locator("[role=dialog] iframe").get_by_role("button", name=FOLLOW), use)
        expect(page.locator("#id_name")).to_have_value(LINK, timeout=PATIENCE)
        act(page.get_by_role("button", name="Save and return to course"))
        page.wait_for_url(re.compile("course/view"))
        return len(actions)

    def open_path(self, course=None):
        self.student.open(course or self.course, LINK)
        return self.student.tool

    def skip_the_wait(self):
        """Make the next poll for edits due now, and not in some minutes."""
        self.site.ask("from django.utils.timezone import now; Following.objects.update(due_at=now())")

    def class_size(self):
        return int(
            self.site.ask(f"print(Learner.objects.students().filter(course__title={self.name!r}).count())")
        )


def sees(where, text):
    expect(where.get_by_text(text).locator("visible=true").first).to_be_visible(timeout=PATIENCE)


def has_done(path, name):
    expect(path.locator(".entry.completed", has_text=name)).to_have_count(1, timeout=PATIENCE)


def fail_study_and_pass(journey):
    student, course = journey.student, journey.course
    path = journey.open_path()
    expect(path.locator(".next-name")).to_have_text("Syllabus", timeout=PATIENCE)
    expect(path.get_by_role("button", name=re.compile("done", re.IGNORECASE))).to_have_count(0)
    assert REMEDY not in path.locator("#path").inner_text()
    use(path.get_by_role("link", name="Open this unit"))
    student.page.wait_for_url(re.compile("mod/page/view"))
    student.open(course, "What is data?")
    student.tick(course, "Video: types of variable")

    student.open(course, QUIZ)
    student.take_quiz([True, True])
    path = journey.open_path()
    has_done(path, "Syllabus")
    to_do = path.locator(".entry:not(.completed) .entry-name")
    expect(to_do.filter(has_text=REMEDY)).to_have_count(1, timeout=PATIENCE)
    names = to_do.all_inner_texts()
    assert names.index(REMEDY) + 1 == names.index(QUIZ)
    sees(path, "is not passed yet")

    student.tick(course, REMEDY)
    student.open(course, QUIZ)
    student.take_quiz([True, False])
    path = journey.open_path()
    has_done(path, QUIZ)
    has_done(path, REMEDY)
    results = "Result.objects.counted().filter(source='lms', unit__title=%r).order_by('at')"
    assert journey.site.ask(f"print(*{results % QUIZ}.values_list('score', flat=True))") == "50.0 100.0"


def edit_and_look_as_a_student(journey):
    teacher, course = journey.teacher, journey.course
    teacher.rename(course, "Project brief", "How to plan your project")
    journey.skip_the_wait()
    wait_for(lambda: "How to plan your project" in journey.open_path().locator("#path").inner_text(), 120)

    teacher.go(f"/grade/edit/tree/index.php?id={course}")
    assert QUIZ in (columns := teacher.page.locator("#region-main").inner_text())
    assert LINK not in columns and "Coursepath" not in columns

    teacher.go(f"/course/switchrole.php?id={course}&switchrole=-1")
    teacher.press("Student")
    teacher.open(course, LINK)
    sees(teacher.tool, "you are not added to the class")
    teacher.go(f"/course/switchrole.php?id={course}&switchrole=0&sesskey={teacher.session_key}")
    assert journey.class_size() == 1


def copy_the_course(journey):
    starts = in_days(364)
    copy = journey.admin.copy(journey.course, f"{journey.name} again", starts)
    journey.cleanup.callback(journey.admin.delete_course, copy)
    journey.admin.enrol(copy, journey.student, "Student")
    journey.teacher.open(copy, LINK)
    sees(journey.teacher.tool, "This class was copied")
    use(journey.teacher.tool.get_by_role("button", name=FOLLOW))
    sees(journey.teacher.tool, "Generate paths")

    syllabus = id_in(journey.teacher.activity(copy, "Syllabus"))
    path = journey.open_path(copy)
    expect(path.locator("#open-next")).to_have_attribute(
        "href", re.compile(f"id={syllabus}$"), timeout=PATIENCE
    )
    expect(path.locator(".entry.completed")).to_have_count(0)
    first_day = path.locator(".timeline time").first.get_attribute("datetime")
    assert date.fromisoformat(first_day) > starts - timedelta(days=7)
    has_done(journey.open_path(), QUIZ)


def test_from_registration_to_a_copied_course(site, browser, samples):
    with ExitStack() as cleanup:
        journey = Journey(site, browser, cleanup)
        journey.register()
        journey.make_course(samples / "moodle-site" / "course-v1.mbz")
        assert journey.add_link() <= MAX_ACTIONS
        fail_study_and_pass(journey)
        edit_and_look_as_a_student(journey)
        copy_the_course(journey)
