"""Merging an LMS's course into a stored one."""

from dataclasses import replace
from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.editing import move_group, move_unit, put_group, put_unit, remove_group, remove_unit
from sequencer.curriculum.parts import Group, Unit
from sequencer.formats.course_file import GROUP_FIELDS, UNIT_FIELDS, CourseFile
from sequencer.formats.reimport import ImportChoices, LastImport, Overlap, merge_import
from sequencer.formats.reimport.recoding import all_codes, recoded

MARCH, APRIL = date(2027, 3, 1), date(2027, 4, 1)
FIRST = Curriculum(
    groups=[Group("section_1", "compulsory", "One"), Group("section_2", "compulsory", "Two")],
    units=[
        Unit("page_1", "Reading", "section_1", minutes=15, estimated=True),
        Unit("page_2", "Notes", "section_1", requires="page_1"),
        Unit("quiz_3", "Quiz", "section_1", requires="page_2", due=MARCH),
        Unit("page_4", "More reading", "section_2", topics=["tag"]),
        Unit("quiz_5", "Quiz", "section_2", opens=MARCH, notes="Not enforced: a group."),
    ],
)
LAST = LastImport(FIRST, {code: code for code in all_codes(FIRST)})


def merge(stored, lms, last=LAST, **choices):
    file = CourseFile(
        curriculum=lms, format="moodle", unit_fields=UNIT_FIELDS, group_fields=GROUP_FIELDS - {"kind"}
    )
    return merge_import(stored, file, last, ImportChoices(**choices))


def edited(course, code, /, **values):
    return put_unit(course, replace(course.unit_by_code[code], **values), code)


def copied(course, offset=100):
    parts = [code.split("_") for code in all_codes(course)]
    return recoded(course, {f"{kind}_{number}": f"{kind}_{int(number) + offset}" for kind, number in parts})


def order(merged):
    return " ".join(code.split("_")[-1] for code in merged.curriculum.unit_by_code)


def test_changes_to_different_fields_both_last():
    stored = edited(FIRST, "quiz_5", minutes=5, title="Mine", notes="Not enforced: a group.\nBring a pen.")
    lms = edited(edited(FIRST, "quiz_5", opens=None, due=APRIL, notes=""), "page_4", topics=())
    merged = merge(stored, lms)
    assert merged.curriculum == edited(lms, "quiz_5", minutes=5, title="Mine", notes="Bring a pen.")
    assert merged.overlaps == ()


def test_a_field_that_both_changed_goes_to_its_owner():
    stored = edited(FIRST, "quiz_3", minutes=5, due=None)
    merged = merge(stored, edited(FIRST, "quiz_3", minutes=30, due=APRIL))
    assert merged.curriculum == edited(FIRST, "quiz_3", minutes=5, due=APRIL)
    assert merged.overlaps == (
        Overlap("quiz_3", "minutes", 5, 30, lms_wins=False),
        Overlap("quiz_3", "due", None, APRIL, lms_wins=True),
    )


def test_a_new_estimate_replaces_only_an_estimate():
    lms, typed = edited(FIRST, "page_1", minutes=40), edited(FIRST, "page_1", estimated=False)
    assert merge(FIRST, lms).curriculum == lms
    assert (merge(typed, lms).curriculum, merge(typed, lms).overlaps) == (typed, ())


def test_added_parts_and_renamed_codes_stay_even_where_the_lms_takes_the_code():
    stored = put_group(edited(FIRST, "page_2", code="notes"), Group("labs", "optional"))
    stored = put_unit(stored, Unit("lab", group="labs", requires="notes"))
    stored = edited(stored, "page_4", code="page_6")
    last = replace(LAST, course_codes={**LAST.course_codes, "page_2": "notes", "page_4": "page_6"})
    lms = put_unit(
        edited(FIRST, "page_2", title="New"), Unit("page_6", "Six", "section_2", requires="page_2")
    )
    expected = put_unit(
        edited(stored, "notes", title="New"), Unit("page_6-2", "Six", "section_2", requires="notes")
    )
    assert merge(stored, lms, last).curriculum == expected


def test_a_deleted_unit_stays_out_until_it_is_brought_back():
    stored = remove_unit(FIRST, "page_2", reconnect=True)
    merged = merge(stored, edited(FIRST, "page_4", requires="page_2"))
    assert merged.curriculum == edited(stored, "page_4", requires="page_1")
    assert [unit.code for unit in merged.left_out] == ["page_2"] and "page_2" not in merged.course_codes
    back = merge(stored, FIRST, brought_back={"page_2"})
    assert (back.curriculum, back.overlaps) == (FIRST, ())


def test_a_section_that_was_left_out_whole_comes_back_with_a_unit():
    first = merge(Curriculum(()), FIRST, None, left_out={"page_4", "quiz_5"})
    assert list(first.curriculum.group_by_code) == ["section_1"]
    back = merge(first.curriculum, FIRST, LastImport(FIRST, first.course_codes), brought_back={"quiz_5"})
    assert back.curriculum == remove_unit(FIRST, "page_4", reconnect=True)


def test_a_deleted_group_stays_out():
    stored = remove_group(FIRST, "section_2")
    merged = merge(stored, put_unit(FIRST, Unit("page_6", group="section_2")))
    assert merged.curriculum == put_unit(stored, Unit("page_6"))


def test_what_the_lms_deleted_goes_unless_it_is_kept_or_holds_the_instructors_unit():
    lms = Curriculum(FIRST.units[:3], FIRST.groups[:1])
    assert merge(edited(FIRST, "page_1", recommended=["page_4"]), lms).curriculum == lms
    assert order(merge(FIRST, lms, kept={"quiz_5"})) == "1 2 3 5"
    merged = merge(put_unit(FIRST, Unit("lab", group="section_2")), lms)
    assert order(merged) == "1 2 3 lab" and merged.curriculum.groups == FIRST.groups


def test_both_sides_reordering_lasts_and_new_units_join_their_section():
    stored = move_group(put_unit(FIRST, Unit("lab", group="section_1")), "section_2", before="section_1")
    lms = put_unit(FIRST, Unit("page_6", group="section_2"))
    lms = move_unit(lms, "page_6", group="section_2", before="page_4")
    lms = move_unit(lms, "quiz_3", group="section_1", before="page_1")
    assert order(merge(stored, lms)) == "6 4 5 3 lab 1 2"


@given(st.permutations([*FIRST.units, Unit("page_6", group="section_1"), Unit("page_7")]))
def test_an_unedited_course_takes_the_lms_order_and_an_unchanged_lms_leaves_any(units):
    shuffled = replace(FIRST, units=units)
    assert merge(FIRST, shuffled).curriculum == shuffled
    assert merge(shuffled, FIRST).curriculum == shuffled


@pytest.mark.parametrize("offset", [100, 1], ids=["new ids", "ids of other items"])
@pytest.mark.parametrize("last", [LAST, None], ids=["remembered", "no memory"])
def test_a_copy_is_matched_by_section_kind_title_and_position(offset, last):
    stored, lms = edited(FIRST, "quiz_5", minutes=5), edited(FIRST, "page_2", title="Renamed")
    merged = merge(stored, copied(lms, offset), last)
    assert merged.curriculum == edited(lms, "quiz_5", minutes=5)
    assert merged.course_codes[f"quiz_{5 + offset}"] == "quiz_5"


def test_a_renamed_item_of_a_copy_is_told_from_a_new_one_by_its_neighbour():
    lms = put_unit(edited(FIRST, "page_2", title="Renamed"), Unit("page_6", "New", "section_1"))
    merged = merge(FIRST, copied(lms))
    assert merged.matches["page_102"] == "page_2" and "page_106" not in merged.matches


def test_a_match_can_be_undone_or_made():
    merged = merge(FIRST, copied(FIRST), matches={"page_101": "", "quiz_105": "quiz_3"})
    assert merged.matches == {"page_102": "page_2", "page_104": "page_4", "quiz_105": "quiz_3"}
    assert order(merged) == "101 2 103 4 3"


def test_a_new_item_in_the_place_of_a_deleted_one_is_not_taken_for_it():
    merged = merge(FIRST, edited(FIRST, "page_4", code="page_9", title="Other"))
    assert order(merged) == "1 2 3 9 5" and (merged.unknown, merged.missing) == (("page_9",), ("page_4",))


def test_with_no_memory_the_lms_sets_the_structure_and_blanks_clear_nothing():
    own = {"minutes": 5, "due": APRIL, "description": "Mine", "difficulty": 2}
    stored = edited(edited(FIRST, "page_2", title="Old", **own), "page_1", minutes=60, estimated=False)
    stored = edited(move_group(stored, "section_2", before="section_1"), "quiz_3", due=APRIL)
    assert merge(put_unit(stored, Unit("page_99")), FIRST, None).curriculum == edited(FIRST, "page_2", **own)
    assert "my-lab" in merge(put_unit(stored, Unit("my-lab")), FIRST, None).curriculum.position


def test_an_instructors_pre_test_outlives_a_copy_and_loses_only_deleted_units():
    stored = edited(FIRST, "quiz_3", tests_out=("page_4", "quiz_5"), self_marking=False)
    quiz = merge(stored, copied(FIRST)).curriculum.units[2]
    assert (len(quiz.tests_out), quiz.self_marking) == (2, False)
    merged = merge(stored, remove_unit(FIRST, "page_4", reconnect=False)).curriculum
    assert merged.unit_by_code["quiz_3"].tests_out == ("quiz_5",)
