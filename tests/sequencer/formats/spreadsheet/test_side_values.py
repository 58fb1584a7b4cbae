"""Columns beside a unit's code and rules: their usual headers, and cells that cannot be read."""

from datetime import date

import pytest

from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.parts import Unit
from sequencer.formats import merge_into
from tests.sequencer.formats.files import read, refusal, rules, warnings


@pytest.mark.parametrize(
    ("header", "cell", "field", "value"),
    [
        ("Anti-requisites", "a", "excludes", ("a",)),
        ("Exclusions", "a", "excludes", ("a",)),
        ("Not with", "a", "excludes", ("a",)),
        ("Session date", "2027-03-04", "held_on", date(2027, 3, 4)),
        ("Held on", "4 March 2027", "held_on", date(2027, 3, 4)),
        ("Hidden?", "x", "hidden", True),
        ("Extra", "TRUE", "extra", True),
        ("Pass mark", "60%", "pass_mark", 60),
        ("Passing score (%)", "62.5 %", "pass_mark", 62.5),
        ("Grade to pass", "12/20", "pass_mark", 60),
        ("Tests out of", "a", "tests_out", ("a",)),
        ("Pre-test for", "a", "tests_out", ("a",)),
        ("Self-marked", "No", "self_marking", False),
        ("Remediation", "a", "remedy", ("a",)),
    ],
)
def test_usual_headers(header, cell, field, value):
    file = read(f"code,{header}\na,\nb,{cell}\n")
    assert (getattr(file.curriculum.units[1], field), file.warnings) == (value, ())


def test_a_group_keeps_its_order():
    assert read("code,group,Keep in order\na,g,yes\n").curriculum.groups[0].keep_order


def test_pass_marks_that_a_spreadsheet_stores_as_shares_are_percentages():
    file = read("code,pass mark\na,0.6\nb,1\n")
    assert [unit.pass_mark for unit in file.curriculum.units] == [60, 100]
    assert "read as shares" in warnings(file)


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("Credits", "?"),
        ("Credits", "3-Jan"),
        ("Credits", "-3"),
        ("Hours", "24L/12T"),
        ("Difficulty", "11"),
        ("Due", "Week 3"),
        ("Due", "31/02/2027"),
        ("Extra", "Bring a pen"),
        ("Hidden", "4"),
        ("Pass mark", "C+"),
        ("Pass mark", "140"),
        ("Pass mark", "1/0"),
        ("Session date", "03/04/2027"),
        ("Keep order", "yes"),
    ],
)
def test_an_unreadable_side_value_is_left_out_with_a_warning(header, cell):
    file = read(f"code,{header},requires\na,{cell},\nb,,a\n")
    assert (file.curriculum.units[0], rules(file)) == (Unit("a", estimated=True), {"b": "a"})
    assert "B2" in warnings(file) or f"“{header}”" in warnings(file)


def test_an_unreadable_value_keeps_the_stored_one():
    stored = Curriculum((Unit("a", credits=4), Unit("b", credits=4)))
    merged = merge_into(stored, read("code,credits\na,?\nb,2\n"))
    assert [unit.credits for unit in merged.units] == [4, 2]


def test_an_unreadable_quota_is_still_an_error():
    assert "cell C2" in str(refusal("code,group,choose\na,g,some\n"))


@pytest.mark.parametrize("field", ["title", "url"])
def test_a_text_that_is_too_long_is_left_out_with_a_warning(field):
    file = read(f"code,{field}\na,{'x' * 3_000}\n")
    assert getattr(file.curriculum.units[0], field) == ""
    assert "left out" in warnings(file)


def test_a_column_of_kinds_of_class_is_not_taken_for_kinds_of_group():
    file = read("code,Kind\na,Lecture\nb,Lab\n")
    assert (len(file.curriculum.units), file.curriculum.groups) == (2, ())
    assert "it holds “Lecture”" in warnings(file)
