"""Importing degrees and catalogues in the admin, and downloading a degree plan."""

from dataclasses import replace

import pytest

from courses.models import Course, Path
from courses.services.authoring.courses import edit_course
from courses.services.runs.execution import work_until_idle
from courses.services.runs.scheduling import generate_paths
from sequencer import Terms, read_course
from tests.courses.admin.clerk import Clerk, file
from tests.courses.cast import current
from tests.sequencer.formats.spreadsheet.test_degrees import PLAN

DEGREE = PLAN.format(system="Quarter", rows="1,Looms,,,,4,1\n2,Dyes,1,,,3,2")
CATALOGUE = "code,title,credits\n" + "\n".join(f"ART {n},Art {n},9" for n in range(100, 130))


def preview(owner, data, into=None):
    page = Clerk(owner).open("course_import", into) if into else Clerk(owner).open("import_new")
    return page.press("Upload and check", file=file("degree.csv", data))


@pytest.mark.slow
def test_a_new_degree_is_by_terms_and_its_path_downloads_as_a_degree_plan(owner):
    page = preview(owner, DEGREE)
    assert "7 credits for a new student" in page.text
    assert "Total hours" not in page.text
    assert "1 h" not in page.text
    page.press("Create the course")
    course = Course.objects.get()
    generate_paths(course, actor=owner)
    work_until_idle()
    clerk = Clerk(owner)
    address = clerk.address("path_degree_plan", course, Path.objects.get())
    assert address.encode() in clerk.client.get(clerk.address("path", course, Path.objects.get())).content
    data = clerk.client.get(address).content
    assert [(unit.title, unit.term) for unit in read_course(data).curriculum.units] == [
        ("Looms", 1),
        ("Dyes", 2),
    ]


@pytest.mark.slow
def test_an_existing_course_changes_to_terms_only_on_request_and_then_keeps_its_own(owner):
    preview(owner, DEGREE).press("Create the course", by_terms=[])
    course = Course.objects.get()
    page = preview(owner, DEGREE.replace("Looms", "Frames"), course)
    assert "Total hours" in page.text
    page.press("Import")
    assert (current(course).curriculum.terms, current(course).curriculum.units[0].title) == (None, "Frames")

    preview(owner, DEGREE, course).press("Update the preview", by_terms="on").press("Import")
    assert current(course).curriculum.terms.max_credits == 18
    edit_course(course, lambda stored: replace(stored, terms=Terms(max_credits=6)))
    page = preview(owner, DEGREE.replace("Looms", "Frames"), course)
    assert "Plan by terms" not in page.text
    page.press("Import")
    assert current(course).curriculum.terms == Terms(max_credits=6)


@pytest.mark.slow
def test_a_catalogue_stays_optional_and_keeps_its_instructors_choices(owner):
    page = preview(owner, CATALOGUE)
    assert "looks like a whole catalogue" in page.text
    page.press("Create the course", all_optional="on")
    course = Course.objects.get()

    def require_the_first(stored):
        return replace(stored, units=(replace(stored.units[0], group=None), *stored.units[1:]))

    edit_course(course, require_the_first)
    page = preview(owner, CATALOGUE + "\nART 300,New,3", course)
    assert "looks like a whole catalogue" not in page.text
    page.press("Import")
    stored = current(course).curriculum
    assert (len(stored.units), [unit.code for unit in stored.units if stored.is_required(unit)]) == (
        31,
        ["ART 100"],
    )
