"""A course that is read from a running Moodle, beside the backup of the same course."""

import json
import re
from dataclasses import replace
from datetime import date

import pytest

from sequencer.curriculum.findings import InvalidInput
from sequencer.curriculum.rules.expression import all_of, any_of
from sequencer.formats import ReadOptions, read_course
from sequencer.formats.lms.lms_course import lms_course
from sequencer.formats.lms.moodle.live import set_up
from sequencer.formats.lms.moodle.live.client import MoodleClient
from sequencer.formats.lms.moodle.live.course import parse_course_address, read_live_course
from sequencer.formats.lms.moodle.mapping import moodle_outline
from sequencer.formats.reimport import merge_import
from tests.moodle_site import TOKEN, error

PROBABILITY = "section_4"


def read_live(moodle, **pass_marks):
    course = read_live_course(MoodleClient(moodle.url, TOKEN), 2, pass_marks)
    return lms_course(moodle_outline(course), ReadOptions())


def read_backup(samples, moodle, name="course-v1"):
    options = ReadOptions(timezone="Europe/Madrid", address=moodle.url)
    return read_course(samples / "moodle-site" / f"{name}.mbz", options=options)


def untold(file):
    return " ".join(str(warning) for warning in file.warnings if warning.kind == "lms_untold")


def link(number, state="marked complete"):
    return f'The activity <strong><a href="/mod/page/view.php?id={number}">Name</a></strong> is {state}'


def listed(heading, *items):
    return f"{heading}<ul>{''.join(f'<li>{item}</li>' for item in items)}</ul>"


def make_second_version(moodle):
    moodle.edit(10, name="Tools: R and RStudio")
    moodle.edit(11, visible=0)
    moodle.remove(7)
    rule = json.dumps({"op": "&", "c": [{"type": "completion", "cm": 9, "e": 1}]})
    added = moodle.activity(10) | {"id": 52, "instance": 30, "name": "Spread: variance", "availability": rule}
    moodle.sections[2]["modules"].append(added)
    moodle.replies["mod_page_get_pages_by_courses"]["pages"].append(
        {"coursemodule": 52, "intro": "Test page 1"}
    )
    moodle.edit(22, availability=moodle.activity(22)["availability"].replace("1806102000", "1803855600"))
    moodle.sections[3]["availabilityinfo"] = f"Not available unless: {link(8, 'complete and passed')}"


@pytest.mark.parametrize("name", ["course-v1", "course-v2-after-edits"])
def test_a_live_course_is_the_course_of_its_backup_with_its_dates(samples, moodle, name):
    backup = read_backup(samples, moodle, name).curriculum
    moodle.edit(9, name=backup.name_of("page_9"))  # It was recorded without the setting for raw names.
    if name != "course-v1":
        make_second_version(moodle)
    file = read_live(moodle)
    # Only one tag's activities were recorded.
    units = [replace(unit, topics=tuple({"basics"} & {*unit.topics})) for unit in backup.units]
    assert list(file.curriculum.units) == units
    assert file.curriculum == replace(backup, units=units, starts=date(2026, 12, 14), ends=date(2027, 3, 31))
    assert untold(file) == ""


def test_only_the_page_is_needed_and_each_gap_is_named(moodle):
    moodle.replies = {"core_course_get_contents": moodle.sections}
    file = read_live(moodle)
    quiz = file.curriculum.unit_by_code["quiz_8"]
    assert (quiz.requires, quiz.due, quiz.pass_mark) == (all_of(["page_5", "url_6"]), date(2027, 1, 15), None)
    for gap in ("core_course_get_courses_by_field", "core_calendar_get", "mod_quiz_get_quizzes", "pass mark"):
        assert gap in untold(file)
    assert "timezone" in {warning.kind for warning in file.warnings}
    assert read_live(moodle, quiz_8=55).curriculum.unit_by_code["quiz_8"].pass_mark == 55


def test_a_shortened_course_names_the_capabilities_that_are_missing(moodle):
    moodle.replies["core_course_get_contents"] = moodle.recorded("core_course_get_contents.as-student")
    file = read_live(moodle)
    assert "course:ignoreavailabilityrestrictions" in untold(file)
    assert "course:viewhiddenactivities" in untold(file)


@pytest.mark.parametrize(
    ("text", "rule", "opens", "is_understood"),
    [
        (f"Not available unless: {link(5)}", "page_5", None, True),
        (
            "Not available unless: Available from <strong>3 March 2027, 9:00 AM</strong>",
            None,
            date(2027, 3, 3),
            True,
        ),
        (listed("Not available unless any of:", link(5), link(9)), any_of(["page_5", "page_9"]), None, True),
        (f"Not available unless: {link(5, 'incomplete')}", None, None, True),
        (
            listed("Not available unless:", link(5), "Your <strong>city</strong> is Oslo"),
            "page_5",
            None,
            False,
        ),
        (listed("Not available unless any of:", link(5), "Something else"), None, None, False),
        (listed("No disponible hasta que:", link(5), link(9)), None, None, False),
        (link(5).replace("The activity", "La actividad"), None, None, False),
        ("Available from <strong>31 February 2027</strong>", None, None, False),
        pytest.param("<ul><li>" * 500, None, None, False, id="deep"),
    ],
)
def test_a_section_gets_only_the_restrictions_that_its_text_makes_certain(
    moodle, text, rule, opens, is_understood
):
    moodle.sections[3]["availabilityinfo"] = text
    file = read_live(moodle)
    assert file.curriculum.group_by_code[PROBABILITY].requires == rule
    assert file.curriculum.unit_by_code["page_15"].opens == opens
    assert ("“Probability”" not in untold(file)) == is_understood


@pytest.mark.parametrize("text", ["", "No disponible hasta que: algo"])
def test_what_moodle_does_not_tell_stays_as_the_backup_gave_it(samples, moodle, text):
    backup = read_backup(samples, moodle)
    first = merge_import(backup.curriculum, backup, None)
    moodle.sections[3]["availabilityinfo"] = text
    for function in (
        "core_tag_get_tag_cloud",
        "core_calendar_get_calendar_events",
        "mod_page_get_pages_by_courses",
    ):
        moodle.replies[function] = error("nopermissions")
    moodle.edit(9, name=first.curriculum.name_of("page_9"))
    merged = first
    for _ in range(2):
        merged = merge_import(merged.curriculum, read_live(moodle), merged.to_remember)
        assert (merged.curriculum.units, merged.curriculum.groups) == (
            first.curriculum.units,
            first.curriculum.groups,
        )

    # The teacher takes the restriction off, and Moodle says that there is none.
    moodle.sections[3]["availabilityinfo"] = ""
    state = moodle.replies["core_courseformat_get_state"]
    moodle.replies["core_courseformat_get_state"] = state.replace(
        '"hasrestrictions":true', '"hasrestrictions":false'
    )
    after = merge_import(merged.curriculum, read_live(moodle), merged.to_remember).curriculum
    assert (after.group_by_code[PROBABILITY].requires, after.unit_by_code["page_15"].opens) == (None, None)


@pytest.mark.parametrize(
    ("today", "opens"), [(date(2027, 1, 24), None), (date(2027, 1, 25), date(2027, 1, 25))]
)
def test_a_day_that_leaves_a_sections_text_was_removed_unless_it_has_come(moodle, today, opens):
    file = read_live(moodle)
    first = merge_import(file.curriculum, file, None)
    text = moodle.sections[3]["availabilityinfo"]
    moodle.sections[3]["availabilityinfo"] = re.sub(r"<li>\s*It is on.*?</li>", "", text, flags=re.DOTALL)
    merged = merge_import(first.curriculum, read_live(moodle), first.to_remember, today=today)
    assert merged.curriculum.unit_by_code["page_15"].opens == opens


def test_a_course_from_before_imports_were_remembered_loses_no_unit(samples, moodle):
    stored = read_backup(samples, moodle).curriculum
    moodle.remove(21, 22, 23)
    merged = merge_import(stored, read_live(moodle), None)
    assert list(merged.curriculum.unit_by_code) == list(stored.unit_by_code)
    assert merged.vanished == ("page_21", "assign_22", "forum_23")
    assert all(merged.curriculum.unit_by_code[code].hidden for code in merged.vanished)


def test_the_check_names_each_missing_function_and_capability(moodle):
    moodle.replies |= {function: moodle.replies.get(function) for function in set_up.FUNCTIONS}
    assert set_up.check_token(MoodleClient(moodle.url, TOKEN)).is_complete
    del moodle.replies["core_courseformat_get_state"]
    moodle.lacking = {"mod/quiz:view", "moodle/course:viewhiddensections"}
    report = set_up.check_token(MoodleClient(moodle.url, TOKEN))
    assert {lack.name for lack in report.functions} == {"core_courseformat_get_state"}
    assert {lack.name for lack in report.capabilities} == moodle.lacking
    assert {int(asked["courseid"]) for _, asked in moodle.calls if "courseid" in asked} == {1}


def test_a_check_that_moodle_refuses_says_so(moodle):
    moodle.replies[set_up.PEOPLE] = moodle.recorded("core_enrol_get_enrolled_users.error-capability")
    report = set_up.check_token(MoodleClient(moodle.url, TOKEN))
    assert [lack.name for lack in report.capabilities] == ["moodle/course:enrolreview"]
    assert "View participants" in report.unchecked


def test_a_courses_address_gives_its_site():
    address = "https://example.edu:8443/moodle/course/view.php?lang=es&id=12#section-1"
    assert parse_course_address(address) == ("https://example.edu:8443/moodle", 12)


@pytest.mark.parametrize(
    "address",
    [
        "https://example.edu/",
        "https://example.edu/mod/page/view.php?id=2",
        "https://me:secret@example.edu/course/view.php?id=2",
    ],
)
def test_another_address_is_refused_and_not_repeated(address):
    with pytest.raises(InvalidInput, match="not the address of a Moodle course") as refusal:
        parse_course_address(address)
    assert "secret" not in str(refusal.value)
