"""The forms of units and groups."""

from datetime import date

import pytest

from courses.admin.authoring.kinds import KINDS
from courses.models import Path
from courses.services.enrolment.progress import complete_unit
from courses.services.runs.execution import work_until_idle
from sequencer.curriculum.parts import Group, Unit
from sequencer.curriculum.rules.text import format_rule, parse_rule
from tests.courses.cast import SMALL_COURSE, add_unit, current, order_of


def units_of(course):
    return current(course).curriculum.unit_by_code


def test_a_unit_is_stored_with_all_that_was_typed(desk, course, row):
    page = desk.submit(
        desk.get("unit_add", group=row("core").pk),
        title="Testing in Python",
        minutes=45,
        difficulty=3,
        credits="1.5",
        topics='tools; "red, green"',
        requires="git and (flask or django)",
        recommended="sql",
        corequisites="css",
        opens="2027-01-04",
        due="2027-02-01",
        url="https://example.org/testing",
        description="One.\r\nTwo.",
        notes="Bring a laptop.",
    )
    assert "Added “Testing in Python”." in page.text
    assert current(course).curriculum.members["core"][-1] == Unit(
        "testing-in-python",
        "Testing in Python",
        "core",
        minutes=45,
        difficulty=3,
        credits=1.5,
        topics=("tools", "red, green"),
        requires=parse_rule("git and (flask or django)"),
        recommended=("sql",),
        corequisites=("css",),
        opens=date(2027, 1, 4),
        due=date(2027, 2, 1),
        url="https://example.org/testing",
        description="One.\nTwo.",
        notes="Bring a laptop.",
    )


def test_saving_and_adding_another_stays_in_the_group(desk, row):
    page = desk.submit(desk.get("unit_add"), title="Tests", group=row("core").pk, add_another="")
    assert page.context["form"]["group"].value() == str(row("core").pk)
    assert page.context["form"]["title"].value() is None


def test_a_code_made_from_a_title_avoids_those_in_use(desk, course):
    for title in ("Git", "Git", "Core", "?!"):
        desk.submit(desk.get("unit_add"), title=title)
    assert list(units_of(course))[-4:] == ["git-2", "git-3", "core-2", "unit"]


@pytest.mark.slow
def test_saving_an_untouched_form_changes_nothing(desk, course, row):
    add_unit(course, Unit('odd, "and" (so)', credits=2.5, topics=("a; b",), description="\n  Indented.\n"))
    add_unit(course, Unit("MATH 101", requires='odd, "and" (so)', recommended=('odd, "and" (so)',)))
    before = current(course)
    for route, codes in (("unit", before.unit_ids), ("group", before.group_ids)):
        for code in codes:
            assert "There was nothing to change." in desk.submit(desk.get(route, row(code))).text, code
    assert current(course).revision == before.revision


@pytest.mark.parametrize(
    ("typed", "field", "complaint"),
    [
        ({"title": "", "code": ""}, "title", "Enter a title or a code."),
        ({"code": "git"}, "code", "git"),
        ({"requires": "htlm"}, "requires", "Did you mean “html”?"),
        ({"requires": "Deploymint"}, "requires", "Did you mean “Deployment”?"),
        ({"requires": "git and html or css"}, "requires", "brackets"),
        ({"requires": "git and (html"}, "requires", "bracket"),
        ({"recommended": "pages"}, "recommended", "“pages” is a group."),
        ({"minutes": "-1"}, "minutes", "greater than or equal to 0"),
        ({"credits": "nan"}, "credits", "Enter a number."),
        ({"url": "example dot org"}, "url", "https://"),
        ({"due": "soon"}, "due", "valid date"),
        ({"group": "999999"}, "group", "no longer in the course"),
    ],
)
def test_a_mistake_is_explained_beside_its_field_and_nothing_typed_is_lost(
    desk, course, row, typed, field, complaint
):
    page = desk.submit(desk.get("unit", row("sql")), description="An hour of typing.", **typed)
    assert complaint in " ".join(page.context["form"].errors[field])
    assert "An hour of typing." in page.text
    assert current(course).curriculum == SMALL_COURSE


@pytest.mark.parametrize(
    ("code", "rule", "in_the_loop"),
    [
        ("sql", "django", {"sql", "django"}),
        ("html", "css", {"html", "css"}),
        ("http", "git", {"http", "git"}),
    ],
    ids=["by rules", "by an ordered group", "by a prerequisite group"],
)
def test_a_loop_is_refused_and_shown(desk, course, row, code, rule, in_the_loop):
    page = desk.submit(desk.get("unit", row(code)), requires=rule)
    refused = page.context["refused"][0]
    assert {link.code for link in refused.loop} == in_the_loop
    assert "Nothing was changed. That would make a loop" in page.text
    assert refused.finding.message in page.text
    assert page.context["form"]["requires"].value() == rule
    assert current(course).curriculum == SMALL_COURSE


def test_a_loop_through_a_new_unit_is_told_in_words(desk, row):
    page = desk.submit(desk.get("unit_add", group=row("basics").pk), title="Setup", requires="git")
    assert "Nothing was changed. These units wait for each other in a loop: “Setup”" in page.text


def test_a_loop_with_a_way_out_is_saved(desk, course, row):
    desk.submit(desk.get("unit", row("sql")), requires="django or git")
    assert format_rule(units_of(course)["sql"].requires) == "django or git"


def test_a_new_code_and_group_keep_the_rules_and_the_progress(desk, course, row, live_learner):
    complete_unit(live_learner, "http")
    complete_unit(live_learner, "sql")
    desk.submit(desk.get("unit", row("sql")), code="DATA 101", group=row("pages").pk)
    assert units_of(course)["django"].requires == "DATA 101"
    assert units_of(course)["DATA 101"].group == "pages"
    assert set(live_learner.marks.values_list("unit__code", flat=True)) == {"http", "DATA 101"}


def test_editing_a_live_course_says_whom_it_reaches_and_plans_for_them(desk, course, live_learner):
    form = desk.get("unit_add")
    assert "a change affects 1 student. New orders wait for your review" in form.text
    assert "The path of 1 student is being brought up to date." in desk.submit(form, title="Tests").text
    work_until_idle()
    assert "tests" in order_of(live_learner.paths.published().get())


def test_a_course_that_is_not_live_is_edited_without_planning_for_students(desk, course, learner):
    assert "affects" not in desk.get("unit_add").text
    desk.submit(desk.get("unit_add"), title="Tests")
    work_until_idle()
    assert not Path.objects.filter(learner__is_default=False).exists()


def test_the_group_form_explains_each_kind(desk):
    text = desk.get("group_add").text
    assert [kind for kind, words in KINDS.items() if f"{words.name} {words.line}" not in text] == []


def test_only_an_optional_group_keeps_a_quota(desk, course, row):
    page = desk.submit(desk.get("group", row("electives")), choose_credits=3)
    assert "not both" in page.text
    desk.submit(page, kind="compulsory", code="frameworks")
    curriculum = current(course).curriculum
    assert curriculum.groups[-1] == Group("frameworks", "compulsory", "Electives")
    assert [unit.code for unit in curriculum.members["frameworks"]] == ["flask", "django"]


def test_a_group_may_ask_for_units_that_are_still_to_come(desk):
    text = desk.submit(desk.get("group_add"), title="Projects", kind="optional", choose=2).text
    assert "Added “Projects”." in text
    assert "Students choose at least 2 of these." in text


def test_titles_stay_text_on_every_page(desk, course, row):
    markup = "</script><b>bold</b>"
    desk.submit(desk.get("group", row("core")), title=markup)
    saved = desk.submit(desk.get("unit", row("sql")), title=markup, topics=markup)
    pages = [saved, desk.get("course_health"), desk.get("group_delete", row("core"))]
    pages += [desk.get(route, row("sql")) for route in ("unit", "unit_move", "unit_delete")]
    pages += [desk.submit(desk.get("unit", row("sql")), requires="django")]
    for page in pages:
        assert markup in page.text
        assert b"<b>" not in page.content


def test_a_save_leads_back_to_the_units_own_row(desk, row):
    [(address, _status)] = desk.submit(desk.get("unit", row("sql")), due="2027-02-01").redirect_chain
    assert address == f"{desk.address('course')}#unit-{row('sql').pk}"
    assert "SQL sql due Feb 1, 2027" in desk.get("course").text


def test_a_pasted_list_becomes_units_at_the_end_of_the_group(desk, course, row):
    form = desk.get("units_add", group=row("core").pk)
    page = desk.submit(form, titles=" Git \r\n\r\nQuiz\tone\nQuiz one", minutes=20, is_chain="on")
    assert "Added 3 units." in page.text
    assert current(course).curriculum.units[5:8] == (
        Unit("git-2", "Git", "core", minutes=20),
        Unit("quiz-one", "Quiz one", "core", minutes=20, requires="git-2"),
        Unit("quiz-one-2", "Quiz one", "core", minutes=20, requires="quiz-one"),
    )


@pytest.mark.parametrize(
    ("titles", "complaint"),
    [
        (" \n ", "required"),
        ("Fine\n\n" + "long " * 200, "Line 3 is too long"),
        ("A\n" * 5000, "up to 5000 units"),
    ],
    ids=["empty", "long", "many"],
)
def test_a_bad_list_adds_nothing(desk, course, titles, complaint):
    assert complaint in desk.submit(desk.get("units_add"), titles=titles).text
    assert current(course).curriculum == SMALL_COURSE
