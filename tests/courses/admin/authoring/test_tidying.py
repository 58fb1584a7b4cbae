"""Editing units from the outline: one in its row, or many at once."""

from datetime import date

import pytest

from courses.models import Mark
from courses.services.authoring.courses import create_course
from courses.services.enrolment.progress import complete_unit
from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.parts import Group, Unit
from tests.courses.cast import SMALL_COURSE, change_unit, current


@pytest.fixture
def apply(desk, row):
    """Send an action for some units, from the outline as it is now or as it was on `page`."""

    def send(action, codes, page=None, **values):
        seen = (page or desk.get("course")).context["seen"]
        ids = [row(code).pk for code in codes.split()]
        return desk.post("units_bulk", action=action, units=ids, seen=seen, **values)

    return send


def unit(course, code):
    return current(course).curriculum.unit_by_code[code]


@pytest.mark.parametrize(
    ("action", "typed", "field", "expected"),
    [
        ("minutes", {"minutes": 25}, "minutes", 25),
        ("minutes", {"minutes": 25}, "estimated", False),
        ("add_topics", {"topics": 'old, "a, b"'}, "topics", ("old", "older", "a, b")),
        ("remove_topics", {"topics": "old"}, "topics", ("older",)),
        ("topics", {"topics": ""}, "topics", ()),
        ("group", {"group": ""}, "group", None),
        ("hide", {"minutes": "not read"}, "hidden", True),
        ("extra", {}, "extra", True),
        ("due", {"day": ""}, "due", None),
        ("held_on", {"day": "2027-02-03"}, "held_on", date(2027, 2, 3)),
        ("shift", {"days": -7}, "due", date(2027, 2, 22)),
    ],
)
def test_an_action_changes_the_ticked_units_in_one_edit(course, apply, action, typed, field, expected):
    for code in ("sql", "git"):
        change_unit(course, code, topics=("old", "older"), due=date(2027, 3, 1), estimated=True)
    before = current(course)
    assert "Updated 2 units." in apply(action, "sql git", **typed).text
    assert [getattr(unit(course, code), field) for code in ("sql", "git")] == [expected, expected]
    assert current(course).revision == before.revision + 1
    assert unit(course, "css") == before.curriculum.unit_by_code["css"]


def test_units_join_the_end_of_a_group_in_their_order(course, apply, row):
    apply("group", "flask html git", group=row("core").pk)
    assert " ".join(current(course).curriculum.unit_by_code) == "http css sql git html flask django deploy"


@pytest.mark.parametrize(
    ("action", "typed", "complaint"),
    [
        ("", {}, "Choose what to do"),
        ("minutes", {"minutes": ""}, "required"),
        ("minutes", {"minutes": "-4"}, "greater than or equal to 0"),
        ("add_topics", {"topics": " , "}, "required"),
        ("add_topics", {"topics": "x" * 300}, "Nothing was changed."),
        ("due", {"day": "soon"}, "valid date"),
        ("shift", {"days": 10**9}, "less than or equal"),
    ],
)
def test_a_mistake_changes_nothing_and_keeps_the_ticks(course, apply, row, action, typed, complaint):
    page = apply(action, "sql git", **typed)
    assert complaint in page.text
    assert page.context["unit_ids"] == f"{row('sql').pk},{row('git').pk}"
    assert current(course).curriculum == SMALL_COURSE


def test_an_action_needs_a_ticked_unit(apply):
    assert "Tick at least one unit" in apply("hide", "").text


def test_only_a_colleagues_change_to_the_same_field_stops_an_action(desk, course, apply):
    opened = desk.get("course")
    change_unit(course, "sql", minutes=45)
    assert "Updated 2 units." in apply("hide", "sql git", opened).text
    stopped = apply("minutes", "sql git", opened, minutes=10)
    assert "Someone else has changed units" in stopped.text and "45 min" in stopped.text
    assert unit(course, "sql").minutes == 45
    apply("minutes", "sql git", stopped, minutes=10)
    assert unit(course, "sql").minutes == 10


@pytest.mark.slow
def test_more_units_than_a_request_has_fields_can_be_ticked(desk_of, owner, settings):
    count = settings.DATA_UPLOAD_MAX_NUMBER_FIELDS + 1
    units = [Unit(f"u{number}", group="all") for number in range(count)]
    big = create_course(Curriculum([*units, Unit("last")], [Group("all", "compulsory")], code="big"), owner)
    desk = desk_of(owner, big)
    seen, ids = desk.get("course").context["seen"], current(big).unit_ids
    by_group = desk.post("units_bulk", action="extra", sections=big.groups.get().pk, seen=seen)
    assert f"Updated {count} units." in by_group.text
    in_one_field = desk.post(
        "units_bulk", action="minutes", minutes=5, units=str(list(ids.values())), seen=seen
    )
    assert f"Updated {count + 1} units." in in_one_field.text


def test_deleting_several_shows_what_is_at_stake_first(course, apply, learner, desk):
    complete_unit(learner, "sql")
    page = apply("delete", "sql django")
    assert "Delete 2 units?" in page.text and "SQL has students’ records Django" in page.text
    assert "1 student has completed it" in page.text and current(course).curriculum == SMALL_COURSE

    def confirm(shown):
        form = {"seen": shown.context["deletion"].key, "units": shown.context["unit_ids"]}
        return desk.post("units_bulk", action="delete", confirm="", reconnect="no", **form)

    complete_unit(learner, "django")
    again = confirm(page)
    assert "Nothing was deleted" in again.text and Mark.objects.count() == 2
    assert "Deleted 2 units." in confirm(again).text
    assert unit(course, "deploy").requires == "flask" and not Mark.objects.exists()


def test_the_short_form_saves_only_what_was_changed(desk, course, row):
    change_unit(course, "django", estimated=True)
    form = desk.get("unit_inline", row("django"))
    change_unit(course, "django", title="Theirs")
    assert "Saved “Theirs”." in desk.submit(form, minutes=15, hidden="on").text
    saved = unit(course, "django")
    assert (saved.minutes, saved.estimated, saved.hidden, saved.requires) == (15, False, True, "sql")
    assert "Their version: “15”" in desk.submit(form, minutes=20).text


def test_the_outline_marks_units_and_groups(desk, course, row):
    desk.submit(desk.get("group", row("core")), keep_order="on")
    assert "Paths keep this order, but lock nothing for it." in desk.get("course").text
    change_unit(course, "git", hidden=True)
    change_unit(course, "sql", extra=True, estimated=True, held_on=date(2027, 2, 1), excludes=("css",))
    text = desk.get("course").text
    assert "Git git hidden" in text and "keeps its order" in text
    assert "None of these is required: each is extra or hidden." in text
    assert "SQL sql extra held on Feb 1, 2027 excludes “CSS”" in text
    assert "1 is hidden, and its time is not counted." in text and "8 units, about " in text
    graph = desk.get("course_graph").text
    assert "Hidden: Git" in graph and "Git (hidden)" in graph
