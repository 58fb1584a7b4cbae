"""The course page, and moving units and groups on it."""

import pytest

from courses.services.authoring.courses import create_course
from courses.services.enrolment.progress import complete_unit
from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.parts import Group, Unit
from tests.courses.cast import SMALL_COURSE, change_unit, current
from tests.courses.crowd import queries_of


def layout(course):
    return [(unit.group, unit.code) for unit in current(course).curriculum.units]


def codes(course):
    return " ".join(code for _group, code in layout(course))


@pytest.fixture
def drop(desk, row):
    """What the page's script sends at the end of a drag."""

    def send(code, group, before):
        place = f"{row(group).pk if group else 0}:{row(before).pk if before else 0}"
        address = desk.address("unit_move", row(code))
        return desk.client.post(address, {"place": place}, headers={"HX-Request": "true"}).content.decode()

    return send


def test_the_page_shows_groups_with_their_meaning_and_units_with_their_rules(desk):
    text = desk.get("course").text
    assert "8 units, 9 h in all." in text
    assert "Students take all of these in this order." in text
    assert "Students choose at least 1 of these." in text
    assert "requires “Flask” or “Django”" in text


def test_a_unit_moves_within_its_group_and_to_the_end_of_another(course, drop):
    assert "Moved “Git”." in drop("git", "core", "sql")
    assert codes(course) == "http html css git sql flask django deploy"
    drop("git", "pages", None)
    assert "Moved “SQL” out of its group." in drop("sql", None, "deploy")
    assert layout(course)[3] == ("pages", "git")
    assert layout(course)[-2:] == [(None, "sql"), (None, "deploy")]


def test_a_move_keeps_the_progress(course, drop, live_learner):
    complete_unit(live_learner, "http")
    assert "The path of 1 student" in drop("http", "core", None)
    assert live_learner.marks.get().unit.group.code == "core"


def test_a_move_that_makes_a_loop_is_refused_with_the_outline_as_it_stands(course, drop, row):
    answer = drop("deploy", "basics", None)
    assert "Nothing was changed." in answer
    assert answer.index(f'id="unit-{row("deploy").pk}"') > answer.index(f'id="unit-{row("django").pk}"')
    assert current(course).curriculum == SMALL_COURSE


def test_a_move_beside_a_unit_that_has_left_the_group_is_refused(course, drop):
    assert "moved “Git” to another group" in drop("css", "pages", "git")
    assert current(course).curriculum == SMALL_COURSE


@pytest.mark.parametrize("place", ["", "up", "1:", "999999:0", ":999999", f"{10**30}:0"])
def test_a_place_that_does_not_exist_is_refused(desk, course, row, place):
    assert "Nothing was changed." in desk.post("unit_move", row("git"), place=place).text
    assert current(course).curriculum == SMALL_COURSE


def test_in_one_list_a_unit_passes_other_groups_and_keeps_its_own(desk, course, row):
    text = desk.post("unit_move", row("git"), place=f":{row('css').pk}").text
    assert layout(course)[1:4] == [("pages", "html"), ("core", "git"), ("pages", "css")]
    assert "Your order goes back and forth between groups" in text
    [section] = desk.get("course", view="list").context["sections"]
    assert " ".join(row.code for row in section.rows) == codes(course)


def test_the_move_form_starts_at_the_units_own_place(desk, row):
    place = ":".join(desk.get("unit_move", row("sql")).context["place"])
    assert "There was nothing to change." in desk.post("unit_move", row("sql"), place=place).text


def test_a_group_moves_with_its_units(desk, course, row):
    pages = desk.get("course").context["sections"][1]
    desk.post("group_move", row("pages"), place=f":{pages.down}")
    assert codes(course) == "http sql git html css flask django deploy"


def chains(count):
    """Groups of a hundred units, where every unit needs the one before it."""
    groups = tuple(Group(f"g{number}", "compulsory") for number in range(-(-count // 100)))
    units = tuple(
        Unit(
            f"u{number}", f"Unit {number}", f"g{number // 100}", requires=f"u{number - 1}" if number else None
        )
        for number in range(count)
    )
    return Curriculum(units, groups, code=f"chains-{count}")


@pytest.mark.slow
def test_pages_take_the_same_queries_and_templates_for_3_units_as_for_1500(desk_of, owner):
    def costs(count):
        desk = desk_of(owner, create_course(chains(count), owner))
        unit = desk.course.units.get(code="u1")
        addresses = {name: desk.address(name) for name in ("course", "course_health", "course_settings")}
        addresses |= {name: desk.address(name, unit) for name in ("unit", "unit_move", "unit_delete")}
        queries = {name: queries_of(desk.client, address) for name, address in addresses.items()}
        one_list = desk.client.get(desk.address("course", view="list"))
        assert one_list.content.count(b'class="handle"') == count
        return queries, len(one_list.templates)

    assert costs(1500) == costs(3)


def test_a_group_with_extra_or_hidden_units_does_not_claim_that_students_take_them_all(desk, course):
    change_unit(course, "css", extra=True)
    change_unit(course, "http", hidden=True)
    text = desk.get("course").text
    assert "Students take all of these in this order" not in text
    assert "Other units may come between. Those that are extra or hidden are not required." in text
    assert "None of these is required" in text
    assert "Students take all of these, in any order" in text
