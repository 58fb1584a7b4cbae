import io
from datetime import UTC, date, datetime

import pytest
from openpyxl import Workbook

from courses.services.gradebook.columns import choose_columns
from courses.services.gradebook.grades import Grade, read_grade, read_moment
from courses.services.gradebook.headers import read_grade_header
from courses.services.gradebook.reading import read_gradebook
from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.findings import InvalidInput
from sequencer.curriculum.parts import Unit
from sequencer.formats import ReadOptions

COURSE = Curriculum(
    units=(
        Unit("q1", "Loops"),
        Unit("q2", "Essay: first draft", url="https://canvas.example.edu/courses/1/assignments/77"),
        Unit("q3", "Reading"),
        Unit("q4", "Reading"),
    )
)


def read(text, **options):
    return read_gradebook(text if isinstance(text, bytes) else text.encode(), ReadOptions(**options))


def grades(text, **options):
    """(student, unit, points, maximum, verdict) for each grade in a column that has a unit."""
    found = []
    for column in choose_columns(read(text, **options).items, COURSE, {}, {}):
        for _, student, (points, out_of, passed), _ in column.item.attempts if column.unit else ():
            found.append((student.name, column.unit.code, points, out_of or column.maximum, passed))
    return found


def test_moodles_export_gives_each_item_once_and_no_totals():
    text = (
        '"First name","Last name","ID number",Institution,Department,"Email address",'
        '"Quiz: Loops (Real)","Quiz: Loops (Percentage)","Quiz: Loops (Letter)","Quiz: Loops (Feedback)",'
        '"Assignment: Essay: first draft (Real)","Assignment: Essay: first draft (Percentage)",'
        '"Course total (Real)","Last downloaded from this course"\n'
        'Ada,Demo,,,,ada@example.org,7.50,"75.00 %",C,10,Fail,"0.00 %",8.50,1798000000\n'
        "Bo,Demo,,,,bo@example.org,-,-,-,,-,-,-,1798000000\n"
    )
    assert grades(text) == [("Ada Demo", "q1", 75, 100, None), ("Ada Demo", "q2", None, None, False)]
    assert not any(column.is_overlooked for column in choose_columns(read(text).items, COURSE, {}, {}))


def test_points_with_no_stated_maximum_get_none():
    assert grades("Name,Quiz: Loops (Real)\nAda,85\n") == [("Ada", "q1", 85, None, None)]


@pytest.mark.parametrize("label", ["    Points Possible", "Mulige poeng"])
def test_canvass_export_gives_its_maximums_and_leaves_out_what_is_no_grade(label):
    gradebook = (
        "Student,ID,SIS User ID,SIS Login ID,Section,Loops (12),Renamed (77),Current Score,Final Score\n"
        ",,,,,Manual Posting,,,\n"
        f"{label},,,,,20.00,5.00,(read only),(read only)\n"
        '"Demo, Ada",4,,ada,A,17.00,EX,85.00,68.00\n'
        '"Demo, Bo",5,,bo,A,N/A,0.00,0.00,0.00\n'
        f'"Student, Test",6,,{"a" * 40},A,1.00,1.00,5.00,5.00\n'
    )
    assert grades(gradebook) == [("Demo, Ada", "q1", 17, 20, None), ("Demo, Bo", "q2", 0, 5, None)]
    _, essay = read(gradebook).items
    assert [(problem.row, "excused" in problem.cause) for problem in essay.problems] == [(4, True)]
    assert len(read(gradebook).students) == 2


def test_a_teachers_sheet_with_a_title_semicolons_and_a_windows_encoding():
    text = "Notas de diciembre\n\nNombre;Apellidos;Loops;q2\nMáximo;;10;\nInés;Demo;7,5;apto\nAverage;;7,5;\n"
    assert grades(text.encode("cp1252")) == [
        ("Inés Demo", "q1", 7.5, 10, None),
        ("Inés Demo", "q2", None, None, True),
    ]


def test_a_long_file_has_a_row_for_each_attempt():
    text = "student,unit,score,out of,passed,date\nada,Loops,7,20,,13/01/2026\nada,q1,,,yes,02/03/2026\n"
    assert grades(text) == [("ada", "q1", 7, 20, None), ("ada", "q1", None, None, True)]
    assert [item.attempts[0].at for item in read(text).items] == [date(2026, 1, 13), date(2026, 3, 2)]


def test_a_status_of_completed_does_not_overrule_a_score():
    text = "name,activity,score (%),status\nAda,Loops,10,Completed\nBo,Loops,90,Failed\n"
    assert grades(text) == [("Ada", "q1", 10, 100, None), ("Bo", "q1", 90, 100, False)]


def test_an_f_is_a_fail_beside_a_p_and_else_a_letter_grade():
    assert [grade[-1] for grade in grades("name,Loops\nAda,P\nBo,F\n")] == [True, False]
    assert grades("name,Loops\nAda,B\nBo,F\n") == []


def test_columns_called_quiz_and_grade_do_not_make_a_file_long():
    assert [item.label for item in read("name,Quiz,Grade\nAda,7,8\n").items] == ["Quiz", "Grade"]


def test_a_workbook_is_read_from_the_sheet_with_the_students():
    book, file = Workbook(), io.BytesIO()
    book.active.append(["code", "title"])
    sheet = book.create_sheet("Grades")
    sheet.append(["Name", "Loops"])
    sheet.append(["Ada", 0.57])
    sheet["B2"].number_format = "0%"
    book.save(file)
    assert grades(file.getvalue()) == [("Ada", "q1", 57, 100, None)]


def test_a_title_that_two_units_share_finds_neither():
    [column] = choose_columns(read("name,Reading\nAda,5\n").items, COURSE, {}, {})
    assert (column.unit, column.is_ambiguous) == (None, True)


@pytest.mark.parametrize(
    ("cell", "option", "answer"), [("7.125,", "decimal_mark", "."), ("7,03/04/2026", "date_order", "dmy")]
)
def test_a_cell_with_two_readings_waits_for_an_answer(cell, option, answer):
    text = f"student,unit,score,date\nada,q1,{cell}\n"
    assert [problem.option for problem in read(text).items[0].problems] == [option]
    assert len(grades(text, **{option: answer})) == 1


def test_cells_are_read_as_people_write_them():
    cells = {
        "85 %": Grade(85, 100),
        "66,667%": Grade(66.667, 100),
        "17/20": Grade(17, 20),
        "8,5 out of 10": Grade(8.5, 10),
        "7 1/2": Grade(7.5),
        "1": Grade(1),
        "12 pts": Grade(12),
        "Pass.": Grade(passed=True),
        "nicht bestanden": Grade(passed=False),
    }
    assert {cell: read_grade(cell, None) for cell in cells} == cells
    assert read_moment("5 January 2026, 1:05 PM UTC", None) == datetime(2026, 1, 5, 13, 5, tzinfo=UTC)


def test_a_header_states_a_maximum_only_in_so_many_words():
    headers = {
        "Loops (out of 20)": 20,
        "Loops /20": 20,
        "Loops\uff08/20\uff09": 20,
        "Grade/10.00": 10,
        "Loops (12,5 points)": 12.5,
        "Loops (%)": 100,
        "Loops [Total Pts: 30 Score] |4711": 30,
        "Loops Points Grade <Numeric MaxPoints:40 Weight:10>": 40,
        "Loops (20)": None,
        "Loops (20%)": None,
        "Homework 3/10": None,
    }
    assert {header: read_grade_header(header).maximum for header in headers} == headers


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"%PDF-1.7", "CSV or XLSX"),
        (b"ada@example.org,7\n", "No header"),
        (b"email,Loops\n", "no students"),
        (b"name,email\nAda,ada@example.org\n", "No grades"),
    ],
)
def test_a_file_that_is_no_gradebook_is_refused(data, message):
    with pytest.raises(InvalidInput, match=message):
        read(data)
