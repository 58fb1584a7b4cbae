"""A real course, from its file to a student's page, in a browser on `coursepath serve`."""

import csv
import re

from playwright.sync_api import expect

from tests.processes import DEMO_PASSWORD

PATIENCE = 240_000  # It only ends a hang: a cold start compiles the search.


def sign_in(page, address, username):
    page.set_default_timeout(PATIENCE)
    page.goto(address)
    page.get_by_label("Username").fill(username)
    page.get_by_label("Password").fill(DEMO_PASSWORD)
    page.get_by_role("button", name="Sign in").click()
    return page


def test_an_instructor_uploads_generates_and_approves_and_the_student_sees_the_path(samples, site, open_page):
    file = samples / "courses" / "exercism-python.csv"
    url = site.serve("--demo").url
    instructor = sign_in(open_page(), f"{url}/admin/", "instructor")
    instructor.get_by_role("link", name="Import a file").click()
    instructor.get_by_label("Course file").set_input_files(file)
    instructor.get_by_role("button", name="Upload and check").click()
    instructor.get_by_label("Title of the course").fill("Python exercises")
    instructor.get_by_role("button", name="Create the course").click()
    instructor.get_by_role("link", name="Students", exact=True).click()
    instructor.get_by_role("link", name="Enrol students").click()
    instructor.get_by_label("Username or mail address").fill("student")
    instructor.get_by_role("button", name="Enrol", exact=True).click()
    instructor.get_by_role("button", name="Generate paths").click()
    instructor.get_by_role("link", name="Review 2 paths").click()

    student = sign_in(open_page(), url, "student")
    card = student.locator("section", has_text="Python exercises")
    expect(card).to_contain_text("Your path is not ready yet.", timeout=PATIENCE)

    instructor.get_by_role("button", name="Approve all 2").click()
    expect(instructor.get_by_text("No path waits for review")).to_be_visible(timeout=PATIENCE)
    student.reload()
    card.get_by_role("link", name="Open my path").click()
    with student.expect_navigation(url=re.compile("all")):
        student.get_by_role("link", name="Show my whole path").last.click()
    shown = student.locator(".entry-name").all_text_contents()

    with file.open(encoding="utf-8") as lines:
        rows = {row["code"]: row for row in csv.DictReader(lines)}
    assert len(shown) == len(rows) == 146
    place = {code: shown.index(row["title"]) for code, row in rows.items()}
    needs = [
        (code, need) for code, row in rows.items() for need in re.split(";| and ", row["requires"]) if need
    ]
    assert needs and all(place[need.strip()] < place[code] for code, need in needs)
