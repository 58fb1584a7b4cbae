"""A course as a whole: creating, settings, health, copying and deleting."""

from dataclasses import replace
from datetime import date

import pytest
from django.urls import reverse

from courses.models import Course
from courses.services.authoring.courses import create_course
from sequencer.curriculum.comfort import PRESETS
from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.parts import Unit
from sequencer.curriculum.rules.text import parse_rule
from sequencer.curriculum.study_time import Break
from tests.courses.cast import SMALL_COURSE, change_unit, current


@pytest.fixture
def new_course_form(desk):
    return desk.read(desk.client.get(reverse("admin:course_add")))


@pytest.mark.slow
def test_a_new_course_needs_only_a_title_and_leads_to_its_first_unit(desk, new_course_form, owner):
    page = desk.submit(new_course_form, title="Álgebra I")
    assert "This course has no units yet" in page.text
    assert (page.context["course"].code, page.context["course"].instructors.get()) == ("álgebra-i", owner)


def test_a_code_in_use_is_refused_beside_its_field(desk, new_course_form):
    assert (
        "already has a course" in desk.submit(new_course_form, code="web").context["form"].errors["code"][0]
    )
    assert Course.objects.count() == 1


def test_settings_are_stored_and_shown_again(desk, course):
    preset = list(PRESETS)[-1]
    page = desk.submit(
        desk.get("course_settings"),
        review="auto",
        timezone="Europe/Madrid",
        breaks_first=["2027-03-22", "2027-05-01", ""],
        breaks_last=["2027-03-28", "", ""],
        comfort=preset,
    )
    assert current(course).curriculum == replace(
        SMALL_COURSE,
        review="auto",
        timezone="Europe/Madrid",
        breaks=(Break(date(2027, 3, 22), date(2027, 3, 28)), Break(date(2027, 5, 1), date(2027, 5, 1))),
        comfort=PRESETS[preset].comfort,
    )
    assert "There was nothing to change." in desk.submit(page).text


def test_own_weights_are_stored(desk, course):
    desk.submit(desk.get("course_settings"), comfort="adjusted", soon_after=7)
    assert current(course).curriculum.comfort == replace(SMALL_COURSE.comfort, soon_after=7)


@pytest.mark.parametrize(
    ("typed", "field"),
    [
        ({"breaks_first": "2027-03-28", "breaks_last": "2027-03-22"}, "breaks"),
        ({"breaks_first": "Easter"}, "breaks"),
        ({"timezone": "Atlantis"}, "timezone"),
        ({"interests": "11"}, "interests"),
    ],
)
@pytest.mark.slow
def test_a_bad_setting_is_explained_beside_its_field(desk, course, typed, field):
    assert list(desk.submit(desk.get("course_settings"), **typed).context["form"].errors) == [field]
    assert current(course).curriculum == SMALL_COURSE


def test_health_links_each_problem_to_its_units(desk, course, row):
    change_unit(course, "sql", opens=date(2027, 6, 1))
    change_unit(course, "django", due=date(2027, 1, 1))
    page = desk.get("course_health")
    [problem] = page.context["diagnosis"]
    assert {link.url for link in problem.links} == {
        desk.address("unit", row(code)) for code in ("sql", "django")
    }
    assert all(f'href="{link.url}"' in page.content.decode() for link in problem.links)
    assert "is due on Jan 1, 2027, but" in page.text
    assert "1 warning" in desk.get("course").text


def test_health_leads_with_what_to_do_and_folds_the_measures(desk_of, owner):
    units = (
        Unit("c", requires=parse_rule("a and b"), estimated=True),
        Unit("b", requires="a"),
        Unit("a", "Algebra"),
    )
    page = desk_of(owner, create_course(Curriculum(units, code="chain"), owner)).get("course_health")
    lead = page.text.partition("Curricular Analytics measures")[0]
    assert "The study time of 1 unit is only an estimate" in lead
    assert "Algebra 2 of 3 units come after it" in lead
    assert lead.index("come after it") < lead.index("has a redundant prerequisite")
    assert "Centrality" not in lead and not page.context["shows_measures"]


def test_health_ranks_the_units_by_a_measure(desk_of, owner):
    units = (Unit("c", requires="b"), Unit("b", requires="a"), Unit("a"))
    desk = desk_of(owner, create_course(Curriculum(units, code="chain"), owner))
    rows = desk.get("course_health", sort="blocking").context["rows"]
    assert [(link.code, figures[0]) for link, _, figures in rows] == [("a", "2"), ("b", "1"), ("c", "0")]


def test_an_empty_course_is_not_called_healthy(desk_of, owner):
    desk = desk_of(owner, create_course(Curriculum((), code="empty"), owner, draft=True))
    assert "No paths can be made" in desk.get("course_health").text


@pytest.mark.slow
def test_a_copy_is_the_same_course_and_changes_on_its_own(desk, course, live_learner):
    copy = desk.submit(desk.get("course_copy")).context["course"]
    assert current(copy).curriculum == replace(SMALL_COURSE, code="web-copy", title="Small web course (copy)")
    assert not copy.learners.students().exists()
    change_unit(copy, "sql", code="databases")
    assert current(copy).curriculum.unit_by_code["django"].requires == "databases"
    assert current(course).curriculum == SMALL_COURSE


@pytest.mark.slow
def test_a_copy_for_another_term_moves_every_date(desk, course):
    change_unit(course, "sql", opens=date(2027, 1, 11), due=date(2027, 1, 20))
    desk.submit(desk.get("course_settings"), breaks_first="2027-01-25", breaks_last="2027-01-26")
    form = desk.get("course_copy")
    assert form.context["form"]["first_date"].value() == date(2027, 1, 11)
    assert "All dates must stay in the years" in desk.submit(form, first_date="9999-12-31").text

    copy = current(desk.submit(form, first_date="2027-09-01").context["course"]).curriculum
    assert [(unit.opens, unit.due) for unit in copy.units if unit.due] == [
        (date(2027, 9, 1), date(2027, 9, 10))
    ]
    assert copy.breaks == (Break(date(2027, 9, 15), date(2027, 9, 16)),)


def test_a_second_copy_is_offered_a_code_of_its_own(desk):
    codes = [desk.submit(desk.get("course_copy")).context["course"].code for _ in range(2)]
    assert codes == ["web-copy", "web-copy-2"]


def test_deleting_a_course_says_what_is_lost_and_takes_its_code(desk, live_learner, teammate):
    page = desk.submit(desk.get("course_delete"), code="wbe")
    assert "the progress of 1 student" in page.text and "also taught by teammate" in page.text
    assert Course.objects.exists()
    assert "Start with your first course" in desk.submit(page, code="web").text
