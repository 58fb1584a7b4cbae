import json
from dataclasses import replace

import pytest

from courses.models import Learner, Mark
from courses.services.accounts.api_keys import create_api_key
from courses.services.authoring.courses import edit_course
from courses.services.enrolment.learners import enrol
from courses.services.enrolment.progress import complete_unit
from courses.services.runs.execution import work_until_idle
from sequencer import Group, Unit
from tests.courses.admin.clerk import Clerk, file
from tests.courses.api.caller import Caller
from tests.courses.cast import add_unit, change_unit


@pytest.fixture
def is_finished(course, learner, make_user):
    """Has one student finish and another not, and tells whether the first is finished still."""
    enrol(course, [make_user("slow")])
    for code in ("http", "html", "css", "sql", "git", "flask", "deploy"):
        complete_unit(learner, code)

    def check():
        work_until_idle()
        assert not Mark.objects.exclude(learner=learner).exists()
        return Learner.objects.get(pk=learner.pk).completed_at is not None

    return check


@pytest.mark.slow
def test_the_forms_that_add_units_ask(course, owner, is_finished):
    clerk = Clerk(owner)
    page = clerk.open("unit_add", course)
    assert "1 student has finished the course" in page.text
    page.press("Save", title="Tests", finishers="keep")
    clerk.open("units_add", course).press("Add the units", titles="One\nTwo", finishers="keep")
    assert is_finished()
    clerk.open("units_add", course).press("Add the units", titles="Three")
    assert not is_finished()


@pytest.mark.slow
def test_an_import_asks(course, owner, is_finished):
    clerk = Clerk(owner)
    sheet = Caller(create_api_key(owner, "Tests")[1]).get("courses/web/file/?format=json").json()
    sheet["units"].append({"code": "tests"})
    address = clerk.address("course_import", course)
    uploaded = clerk.client.post(address, {"file": file("web.json", json.dumps(sheet))})
    page = clerk.visit(uploaded.url)
    assert "1 student has finished the course" in page.text
    page.press("Import", finishers="keep")
    assert course.units.filter(code="tests").exists() and is_finished()


def test_the_api_reopens_unless_told(course, owner, is_finished):
    api = Caller(create_api_key(owner, "Tests")[1])
    assert api.put("courses/web/units/one/?keep_finished=true", {}).status_code == 201
    assert is_finished()
    api.put("courses/web/units/two/", {})
    assert not is_finished()


def test_the_setting_decides_where_nobody_is_asked_and_waives_no_more_than_needed(desk, course, is_finished):
    desk.post("course_finishers", finishers="keep")
    add_unit(course, Unit("secret", hidden=True))
    change_unit(course, "secret", hidden=False)
    new = (Unit("x", group="more"), Unit("y", group="more"), Unit("z", extra=True))
    more = Group("more", "optional", choose=1)
    edit_course(course, lambda old: replace(old, units=(*old.units, *new), groups=(*old.groups, more)))
    assert is_finished()
    assert set(Mark.objects.filter(kind="waived").values_list("unit__code", flat=True)) == {"secret", "x"}
