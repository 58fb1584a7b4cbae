from dataclasses import replace
from datetime import date

from courses.display.course_changes import field_label, list_changes
from sequencer.curriculum.editing import difference
from sequencer.curriculum.study_time import Break
from sequencer.formats import COLUMN_FIELDS
from sequencer.formats.course_file import GROUP_FIELDS, SETTINGS
from tests.sequencer.curriculum.small_courses import course, unit


def changes(before, after):
    return [
        field
        for part in list_changes(before, after, difference(before, after)).changed
        for field in part.fields
    ]


def test_every_field_of_a_file_has_a_label():
    assert [name for name in (*COLUMN_FIELDS, *GROUP_FIELDS, *SETTINGS) if field_label(name) == name] == []


def test_values_are_put_in_words():
    before = course(unit("a"), unit("b"), unit("c", "a"))
    after = course(unit("a"), unit("b"), unit("c", "a or b", minutes=90, credits=1.5, topics=("x", "y")))
    after = replace(after, confirm_known=True, breaks=(Break(date(2027, 3, 4), date(2027, 4, 3)),))
    assert sorted(changes(before, after)) == [
        ("Breaks", "", "Mar 4, 2027 – Apr 3, 2027"),
        ("Confirming what students know", "no", "yes"),
        ("Credits", "0", "1.5"),
        ("Duration", "1 h", "1 h 30 min"),
        ("Requires", "a", "a or b"),
        ("Topics", "", "x; y"),
    ]


def test_a_long_text_is_shown_where_it_differs():
    same = "word " * 200
    [change] = changes(*(course(unit("a", description=f"{same}{each} {same}.")) for each in ("old", "new")))
    assert " old " in change.old and " new " in change.new and len(change.new) < 200
