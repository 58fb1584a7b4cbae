import os
from dataclasses import replace
from datetime import date, datetime, time

import pytest

from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.parts import Group, Unit
from sequencer.formats import ReadOptions, inspect_table, merge_into, read_course, read_table
from tests.sequencer.formats.files import read, refusal, rules, warnings, workbook, zipped

CLEAN = 'code,title,minutes,credits,requires\n101,Año uno,90,1.5,\n102,"Café, crème",30,3,101\n'
COURSE = Curriculum(
    (
        Unit("101", "Año uno", minutes=90, credits=1.5),
        Unit("102", "Café, crème", None, 30, None, 3, (), "101"),
    )
)
EUROPEAN = "code;title;minutes;credits;requires\n101;Año uno;90;1,5;\n102;Café, crème;30;3;101\n"
TABS = EUROPEAN.replace(";", "\t")
SAVED = {
    "clean": CLEAN,
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")},
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "semicolons": EUROPEAN,
    "declared separator": "sep=;\n" + EUROPEAN,
    "Unicode text": TABS.encode("utf-16"),
    "titles": "Course,Weaving\nMade on Monday; draft\n\n" + CLEAN,
    "blank and ragged": CLEAN.replace("1.5,\n", "1.5\n,,,\n\n").replace("101\n", "101,,,\n"),
    "spaces": CLEAN.replace("code,title", " Code , TITLE").replace(" uno", "\xa0 uno ").replace('"C', ' "C'),
    "heading": CLEAN.replace("102", "Year 2\n102"),
    "spoilt numbers": CLEAN.replace("101", "101.0").replace("90", "90.0"),
    "usual names": CLEAN.replace("code,title", "Course Code,Name").replace("requires", "Prerequisite(s)"),
    "other names": CLEAN.replace("code,title", "id,label").replace("requires", "requisites"),
    "misspelt": CLEAN.replace("requires", "Prerequisits"),
    "hours": CLEAN.replace("minutes", "Hours").replace("90", "1.5").replace("30", "0.5"),
    "repeated header": CLEAN.replace("102", "code,title,minutes,credits,requires\n102"),
    "total": CLEAN + "Total,,120,4.5\n",
    "footnote": CLEAN + "\nPrinted by the registry\n",
    "workbook": workbook(
        ["Weaving"],
        [],
        [None, "code", "title", "Duration", "credits", "requires"],
        [None, 101.0, "Año uno", time(1, 30), 1.5],
        [None, 102, "Café, crème", 30, 3, 101],
    ),
}


@pytest.mark.parametrize("way", SAVED)
def test_each_way_of_saving_gives_the_same_course(way):
    assert read(SAVED[way]).curriculum == COURSE


def cell(header, text, **options):
    return read(f'code;{header}\na;"{text}"\n', **options).curriculum.units[0]


@pytest.mark.parametrize(
    "text",
    ["90", "1h30", "1 h 30 min", "1.5h", "1,5 hours", "1:30", "01:30:00", "90 mins", "PT1H30M", "1½ h"],
)
def test_durations(text):
    assert cell("duration", text).minutes == 90


def test_a_header_says_what_bare_numbers_count_or_a_warning_does():
    assert [cell(name, "2").minutes for name in ("Duration (h)", "Estimated hours", "Time [min]")] == [
        120,
        120,
        2,
    ]
    assert cell("Credit Hours", "2") == Unit("a", credits=2, estimated=True)
    assert "read as minutes" in warnings(read("code,duration\na,2"))


@pytest.mark.parametrize(
    "text",
    [
        *("2027-04-30", "2027/4/30", "20270430", "2027-04-30T00:00:00Z", "46507", "30/04/2027", "4/30/27"),
        *("30.04.2027", "30-Apr-27", "Friday, April 30th, 2027", "30 de abril de 2027", "4/30/2027 11:59 PM"),
    ],
)
def test_dates(text):
    assert cell("due", text).due == date(2027, 4, 30)


def test_an_ambiguous_date_is_asked_about_unless_another_cell_settles_it():
    text = "code,opens,due\na,,03/04/2027\n"
    [question] = refusal(text).findings
    assert (question.kind, "cell C2" in question.message) == ("date_order", True)
    assert read(text, date_order="mdy").curriculum.units[0].due == date(2027, 3, 4)
    assert read(text + "b,13/04/2027").curriculum.units[0].due == date(2027, 4, 3)
    assert refusal(text + "b,13/04/2027,04/14/2027").findings == (question,)


def test_an_ambiguous_number_is_asked_about():
    assert refusal("code;minutes\na;1.200").findings[0].kind == "decimal_mark"
    assert cell("minutes", "1.200", decimal_mark=",").minutes == 1200
    assert read("code;minutes;credits\na;1.200;1,5").curriculum.units[0].minutes == 1200


def test_every_bad_cell_is_named_at_once():
    text = "code,minutes,difficulty,due,kind\na,soon,,,\nb,,11,31/02/2027,\na,,,,optinal\n,5,5\n"
    message = "\n".join(map(str, refusal(text).findings))
    assert [place for place in ("B2", "C3", "D3", "A4", "E4", "A5") if f"cell {place}" not in message] == []
    assert "Did you mean “optional”?" in message


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty"),
        ("code,title\n", "no units"),
        ("first,second\n1,2\n", "No column of unit codes"),
        ('code,title\na,"open\nb,B\n', "Row 2 has a quotation mark"),
        ('code,title\na,"open\nb,"B"\nc,C', "Row 2 has a quotation mark"),
        (b"code\n\x81\x8d", "Line 2"),
        ("code\nAño\nCafé\n".encode() + b"\xe9", "Line 4"),
        ("code\nВведение".encode("cp1251"), "encoding"),  # noqa: RUF001
        (bytes(range(256)), "text"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", ".xls"),
        (zipped({"content.xml": "<a/>"}), "OpenDocument"),
        (zipped({"xl/workbook.xml": "<a/>"}), "workbook is damaged"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_is_no_course_says_why(data, cause):
    assert cause in str(refusal(data))


def test_the_encoding_is_reported_and_can_be_chosen():
    data = "code,title\na,Łódź\n".encode("cp1250")
    assert "cp1252" in warnings(read(data))
    assert read(data, encoding="windows-1250").curriculum.units[0].title == "Łódź"
    assert "no encoding called" in str(refusal(data, encoding="hex"))


def test_ignored_columns_and_stray_cells_are_reported():
    file = read("code,Room,Postrequisites,requires\na,12,b,\nb,,,a,c\n")
    assert "“Room”, “Postrequisites”" in warnings(file)
    assert "Row 3 has cells beyond the last header, which were ignored: “c”" in warnings(file)


def test_columns_can_be_mapped_by_hand():
    data = b"My list\nRef,Name,Before,Before\na,A,,\nb,B,a,x\n"
    columns = {"ref": "code", "Before": "requires", "Name": ""}
    assert read(data, columns=columns).curriculum.units == (
        Unit("a", estimated=True),
        Unit("b", requires="a", estimated=True),
    )
    outline = inspect_table(data, options=ReadOptions(columns=columns))
    assert outline.columns == {"Ref": "code", "Name": "", "Before": "requires", "Before (column D)": ""}
    assert outline.examples["Before"] == "a"
    assert "no column “Reff”" in warnings(read(data, columns={"Reff": "code"}))
    assert "Did you mean “requires”?" in str(refusal(data, columns={"Before": "require"}))


def test_inspecting_never_refuses():
    assert inspect_table(b"\x81\x8d").headers == ()
    assert inspect_table(b'{"units": []}') is None
    assert inspect_table(workbook(["code"]), options=ReadOptions(sheet="gone")).sheets == ("Sheet",)


def test_groups_take_their_details_from_any_row():
    file = read("id,Module,kind,choose\n1,Labs,,\n2,labs,Elective,1\n3,1,,\n4,,ordered,\n")
    assert file.curriculum.groups == (
        Group("Labs", "optional", choose=1),
        Group("group 1", "compulsory"),
        Group("ordered", "ordered"),
    )
    assert "“ordered” in row 2" in str(refusal("code,group,kind\na,g,ordered\nb,g,optional"))


def test_rules_may_use_ids_or_a_subject_from_another_column():
    assert rules(read("id,Course Code,requisites\n1,M 1,\n2,M 2,1\n")) == {"M 2": "M 1"}
    assert rules(read("Dept,Number,Prerequisites\nCS,1,\nCS,2,CS 1\n")) == {"CS 2": "CS 1"}


def test_section_numbers_and_leading_zeros_stay_in_codes():
    assert rules(read("code,requires\n1.0,\n1.10,1\n007,1.10\n2,7\n")) == {
        "1.10": "1.0",
        "007": "1.10",
        "2": "007",
    }


def test_commas_separate_topics_only_where_their_pieces_recur():
    def topics(*cells):
        file = read("code\ttopics\n" + "".join(f"u{at}\t{each}\n" for at, each in enumerate(cells)))
        return file.curriculum.units[0].topics

    assert topics("loops, lists", "lists") == ("loops", "lists")
    assert (topics("nil"), topics("N/A")) == (("nil",), ())
    assert topics("Forces, Motion", "Light") == ("Forces, Motion",)


def test_a_workbook_keeps_what_its_cells_show():
    def change(sheet):
        sheet.merge_cells("B2:B3")
        sheet["A2"].number_format = "000"
        sheet.parent.create_sheet("Read me", 0).append(["Fill in the other sheet."])

    rows = ["code", "group", "due", "title"], [7, "g", datetime.fromisoformat("2027-04-03"), "=1+1"], ["b"]
    file = read(workbook(*rows, change=change))
    assert file.curriculum.units == (
        Unit("007", "=1+1", "g", due=date(2027, 4, 3), estimated=True),
        Unit("b", group="g", estimated=True),
    )
    assert "and not “Read me”" in warnings(file)
    assert "No column" in str(refusal(workbook(*rows, change=change), sheet="read me"))


@pytest.mark.parametrize(("shown_as", "stored"), [("0%", 0.57), ("0.0 %", 0.57), ('0"%"', 57)])
def test_a_percentage_in_a_workbook_is_read_as_it_is_shown(shown_as, stored):
    def change(sheet):
        sheet["B2"].number_format = shown_as

    file = read(workbook(["code", "pass_mark"], ["quiz", stored], change=change))
    assert file.curriculum.units[0].pass_mark == 57


def test_a_table_of_anything_can_be_read():
    table = read_table(b"email;name\r\n\r\nada@example.org; King, Ada \r\n")
    assert [tuple(row) for row in table.rows] == [
        (1, ("email", "name")),
        (3, ("ada@example.org", "King, Ada")),
    ]


def test_the_content_tells_the_format_also_in_a_pipe():
    reader, writer = os.pipe()
    os.write(writer, '{"units": [{"code": "a"}]}'.encode("utf-16"))
    os.close(writer)
    with os.fdopen(reader, "rb") as pipe:
        assert read_course(pipe, name="course.csv").format == "json"
    assert read_course(f"[Draft] plan\n{CLEAN}".encode(), name="course.json").curriculum == COURSE


def test_importing_again_keeps_what_the_file_lacks_and_replaces_its_own_notes():
    first = read("code,requires\na,\nb,a and an interview with us\n").curriculum
    edited = replace(
        first.units[1], minutes=5, estimated=False, notes="Bring a pen.\n" + first.units[1].notes
    )
    stored = replace(first, units=(first.units[0], edited))
    assert merge_into(stored, read("code,requires\na,\nb,a and an interview with us\n")) == stored
    merged = merge_into(stored, read("code,requires\nb,\nc,b\n"))
    assert merged.units == (
        Unit("b", minutes=5, notes="Bring a pen."),
        Unit("c", requires="b", estimated=True),
    )
