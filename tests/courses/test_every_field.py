"""Every declared field survives every way in and out. A field that one of them forgets fails here."""

import json
from dataclasses import replace

import pytest

from courses.services.accounts.api_keys import create_api_key
from courses.services.authoring.courses import create_course, edit_course
from courses.services.store.plans import load_plan, store_plan
from sequencer.curriculum.comfort import Comfort
from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.fields.declaration import omitted_fields
from sequencer.curriculum.learner import Learner
from sequencer.curriculum.parts import Group, Unit
from sequencer.curriculum.plan import Plan
from sequencer.formats import course_from_data, course_to_data, read_course, write_course
from sequencer.formats.json_files.learner_file import learner_from_data, learner_to_data
from sequencer.formats.json_files.plan_file import plan_to_data, read_plan
from tests.courses.admin.clerk import Clerk
from tests.courses.api.caller import Caller
from tests.courses.cast import current
from tests.field_samples import BLANK_COURSE, BLANK_LEARNER, changed, course_with, every_field, filled


@pytest.fixture
def api(owner):
    return Caller(create_api_key(owner, "Tests")[1], "/api/v1/courses/samples/")


@every_field(Curriculum, Comfort, Group, Unit)
def test_json_keeps_it(value_class, name):
    course = course_with(value_class, name)
    assert read_course(write_course(course, "json").data).curriculum == course


@pytest.mark.parametrize("format", ["csv", "tsv", "xlsx"])
@every_field(Group, Unit)
def test_a_spreadsheet_keeps_it(value_class, name, format):
    course = course_with(value_class, name)
    file = read_course(write_course(course, format).data)
    assert (file.curriculum.units, file.curriculum.groups, file.warnings) == (course.units, course.groups, ())


@every_field(Curriculum)
def test_a_spreadsheet_says_that_it_leaves_a_setting_out(value_class, name):
    assert name in write_course(course_with(value_class, name), "csv").left_out


@every_field(Curriculum, Comfort, Group, Unit)
def test_the_database_keeps_it_and_can_clear_it(value_class, name, owner):
    course = course_with(value_class, name)
    stored = create_course(course, owner)
    assert current(stored).curriculum == course
    edit_course(stored, lambda _: BLANK_COURSE)
    assert current(stored).curriculum == BLANK_COURSE


@every_field(Curriculum, Comfort, Group, Unit, but=["code"])
def test_the_api_keeps_it(value_class, name, api):
    course = course_with(value_class, name)
    assert api.put("", course_to_data(BLANK_COURSE)).status_code == 201
    assert api.put("", course_to_data(course)).status_code == 200
    assert course_from_data(api.read()) == course


@every_field(Curriculum, Comfort, Group, Unit, but=["code"])
@pytest.mark.slow
def test_its_page_in_the_admin_shows_it_and_saves_it_unchanged(value_class, name, owner):
    course = course_with(value_class, name)
    stored = create_course(course, owner)
    if value_class is Unit:
        page = Clerk(owner).open("unit", stored, stored.units.last())
    elif value_class is Group:
        page = Clerk(owner).open("group", stored, stored.groups.first())
    else:
        page = Clerk(owner).open("course_settings", stored)
    inputs = {element.attributes.get("name", "") for element in page.main.walk()}
    assert inputs & {name, f"{name}_first"}
    form = page.response.context["form"]
    typed = {
        area.attributes["name"]: form[area.attributes["name"]].value() for area in page.main.all("textarea")
    }
    saved = page.press("Save" if value_class in (Unit, Group) else "Save the settings", **typed)
    assert "There was nothing to change." in saved.text
    assert current(stored).curriculum == course


@every_field(Learner)
def test_the_learner_file_keeps_it(value_class, name):
    learner = changed(BLANK_LEARNER, name)
    assert learner_from_data(json.loads(json.dumps(learner_to_data(learner)))) == learner


def as_served(learner):
    """The API lists a passed unit among the completed ones."""
    return replace(learner, completed=learner.completed + learner.outcomes(BLANK_COURSE).passed)


@every_field(Learner, but=["as_of"])
def test_the_api_keeps_a_new_and_a_changed_learners_field(value_class, name, api):
    learner = changed(BLANK_LEARNER, name)
    api.put("", course_to_data(BLANK_COURSE))
    api.put("learners/changed/", learner_to_data(BLANK_LEARNER))
    for address in ("learners/new/", "learners/changed/"):
        assert api.put(address, learner_to_data(learner)).status_code in (200, 201)
        assert learner_from_data(api.read(address)) == as_served(learner)


def test_the_plan_file_and_the_database_keep_every_field_of_a_plan(owner):
    plan = filled(Plan)
    assert read_plan(json.dumps(plan_to_data(plan)).encode()) == plan
    snapshot = current(create_course(BLANK_COURSE, owner))
    assert load_plan(store_plan(snapshot, "key", plan), snapshot) == plan


def test_a_renamed_unit_is_renamed_in_every_field_of_a_stored_plan(owner):
    stored = create_course(BLANK_COURSE, owner)
    row = store_plan(current(stored), "key", filled(Plan))
    units = [replace(unit, code="renamed") if unit.code == "b" else unit for unit in BLANK_COURSE.units]
    edit_course(stored, lambda course: replace(course, units=units), renames={"b": "renamed"})
    data = plan_to_data(load_plan(row, current(stored)))
    del data["cost"]  # Its keys are no units.
    assert '"b"' not in json.dumps(data)
    assert data["order"] == ["renamed"]


NEWER_FIELDS = [
    pytest.param(value_class, name, id=f"{value_class.__name__}.{name}")
    for value_class in (Curriculum, Comfort, Group, Unit)
    for name in sorted(omitted_fields(value_class, {}))
]


@pytest.mark.parametrize(("value_class", "name"), NEWER_FIELDS)
def test_an_older_client_keeps_a_newer_field_and_null_clears_it(value_class, name, api):
    course, blank = course_with(value_class, name), course_to_data(BLANK_COURSE)
    api.put("", course_to_data(course))
    api.put("", blank)
    api.put("units/u/", blank["units"][-1])
    api.put("groups/g/", blank["groups"][0])
    api.put("file/", b"code,group,minutes,credits\na,,60,\nc,g,60,1\n,h,,\nb,i,60,\nu,i,60,\n")
    assert course_from_data(api.read()) == course

    blank["comfort"] = {}
    owners = {
        Curriculum: blank,
        Comfort: blank["comfort"],
        Group: blank["groups"][0],
        Unit: blank["units"][-1],
    }
    owners[value_class][name] = None
    assert api.put("", blank).status_code == 200
    assert course_from_data(api.read()) == BLANK_COURSE


@pytest.mark.parametrize("name", sorted(omitted_fields(Learner, {})))
def test_an_older_client_keeps_a_learners_newer_field_and_null_clears_it(name, api):
    learner, blank = changed(BLANK_LEARNER, name), learner_to_data(BLANK_LEARNER)
    api.put("", course_to_data(BLANK_COURSE))
    api.put("learners/one/", learner_to_data(learner))
    assert learner_from_data(api.put("learners/one/", blank).json()) == as_served(learner)
    assert learner_from_data(api.put("learners/one/", blank | {name: None}).json()) == BLANK_LEARNER


@pytest.mark.parametrize("way", ["course", "put", "patch", "sheet", "form"])
def test_other_minutes_clear_an_estimate(way, api, owner):
    stored = create_course(course_with(Unit, "estimated"), owner)
    if way == "course":
        api.put("", {"units": [{"code": "u", "minutes": 5}]})
    elif way == "sheet":
        api.put("file/", b"code,minutes\nu,5\n")
    elif way == "form":
        Clerk(owner).open("unit", stored, stored.units.last()).press("Save", minutes=5)
    else:
        api.call(way, "units/u/", {"minutes": 5})
    unit = current(stored).curriculum.unit_by_code["u"]
    assert (unit.minutes, unit.estimated) == (5, False)
