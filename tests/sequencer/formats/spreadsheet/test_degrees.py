"""Terms, offerings, class standing and catalogues in spreadsheets, and degree plans written back."""

import csv
import io
from dataclasses import replace

import pytest

from sequencer import Curriculum, Group, InvalidInput, Learner, Terms, Unit, plan, read_course
from sequencer.formats import (
    merge_into,
    write_course,
    write_degree_plan,
    write_path_cartridge,
    write_path_csv,
)
from tests.sequencer.formats.files import marked, read, rules, warned, warnings

PLAN = (
    "Curriculum,Weaving\nSystem Type,{system}\nCourses\n"
    "Course ID,Course Name,Prerequisites,Corequisites,Strict-Corequisites,Credit Hours,Term\n{rows}\n"
)
CATALOGUE = "code,title,prerequisites\n" + "\n".join(f"ART {n},Art {n},ART {n // 2}" for n in range(100, 260))


def sheet(header, *rows, **options):
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(["code", "credits", *header.split(",")])
    writer.writerows([f"U {100 + at}", 3, *row.split("|")] for at, row in enumerate(rows))
    return read(text.getvalue(), **options)


def column(file, field):
    return [getattr(unit, field) for unit in sorted(file.curriculum.units, key=lambda unit: unit.code)]


def cycle(file):
    return ",".join(term.name for term in file.curriculum.terms.cycle)


@pytest.mark.parametrize(
    ("system", "rows", "names", "cap"),
    [
        ("Semester", "1,A,,,,4,2\n2,B,,,,4,1", "autumn,spring", 18),
        ("Quarter", "1,A,,,,10,1\n2,B,,,,9.5,1\n3,C,,,,4,2", "autumn,winter,spring", 19.5),
        ("", "1,A,,,2,12,\n2,B,,,,8,\n3,C,,1,,9,", "autumn,spring", 20),
        ("", "1,A,,2,,12,\n2,B,,1,,9,", "autumn,spring", 21),
    ],
)
def test_a_curricular_analytics_file_gets_its_system_and_the_cap_that_it_needs(system, rows, names, cap):
    file = read(PLAN.format(system=system, rows=rows))
    assert (cycle(file), file.curriculum.terms.max_credits) == (names, cap)
    assert plan(file.curriculum).terms


def test_an_existing_course_gets_terms_only_on_request():
    data, stored = PLAN.format(system="", rows="1,A,,,,4,2"), Curriculum((Unit("1", minutes=90),))
    merged = merge_into(stored, read(data))
    assert (merged.terms, merged.units[0].term, merged.units[0].minutes) == (None, 2, 90)
    assert merge_into(stored, read(data, by_terms=True)).terms.max_credits == 18
    assert read(data, by_terms=False).curriculum.terms is None


@pytest.mark.parametrize(
    ("cells", "offered", "names"),
    [
        (["Fall, Spring", "Autumn only", "all", ""], ["fall,spring", "fall", "", ""], "fall,spring"),
        (["A,W,Sp", "S", "AWSp"], ["autumn,winter,spring", "summer", "autumn,winter,spring"], None),
        (["F/S", "Su", "not fall"], ["fall,spring", "summer", "spring,summer"], "fall,spring,summer"),
        (["S1", "Semester 1 or 2"], ["semester 1", "semester 1,semester 2"], "semester 1,semester 2"),
        (["WS", "SS"], ["winter", "summer"], "winter,summer"),
    ],
)
def test_offerings_are_read_as_people_write_them(cells, offered, names):
    file = sheet("Terms offered", *cells)
    assert [",".join(each) for each in column(file, "offered")] == offered
    assert cycle(file) == (names or "autumn,winter,spring,summer")
    assert not warned(file, "offered")


def test_a_doubtful_offering_is_never_guessed_silently():
    file = sheet("Offered", "F/S", "Fall (odd years)", "on demand", "Fall, Jan-term", "Semester 2", "Fall")
    assert column(file, "offered") == [("fall", "spring"), ("fall",), (), (), (), ("fall",)]
    assert warned(file, "offered") == [(), ("U 101",), ("U 102",), ("U 103",), ("U 104",)]
    assert "“Fall (odd years)”" in column(file, "notes")[1]
    assert file.omitted["U 102"] == {"offered"}
    assert "ignored: “Offered”" in warnings(sheet("Offered", "yes", "no"))


def test_a_mapped_column_may_have_names_of_its_own():
    file = sheet("When", "Block B", "Block A; Block B", columns={"When": "offered"})
    assert (cycle(file), column(file, "offered")[0]) == ("Block A,Block B", ("Block B",))


@pytest.mark.parametrize(
    ("header", "cells", "terms", "names"),
    [
        ("Semester", ["2", "I", "5 or 6", "4"], [2, 1, None, 4], "autumn,spring"),
        ("Term", ["Year 2 Semester 1", "Y1S2", "Semester 1, Year 1", "Year 3"], [3, 2, 1, None], None),
        ("Year,Term", ["1|1", "1|3", "2|1"], [1, 3, 4], "period 1,period 2,period 3"),
        ("Year,Semester", ["1|1", "1|2", "2|3"], [1, 2, 3], None),
        ("Year,Term", ["Freshman|Fall", "Sophomore|Spring"], [1, 4], "fall,spring"),
        ("Term", ["Spring 2028", "Fall 2028", "Spring 2029"], [1, 2, 3], "spring,fall"),
    ],
)
def test_a_term_column_is_the_authors_plan(header, cells, terms, names):
    file = sheet(header, *cells)
    assert (column(file, "term"), cycle(file)) == (terms, names or "autumn,spring")


def test_a_heading_gives_the_year_and_seasons_alone_are_offerings():
    file = read("code,title,term\nYear 1\na,A,Fall\nb,B,Spring\nYear 2\nc,C,Fall\n")
    assert (marked(file, "term"), marked(file, "offered")) == ({"a": 1, "b": 2, "c": 3}, {})
    assert column(sheet("Term", "Fall", "Spring"), "offered") == [("fall",), ("spring",)]


def test_a_sheet_with_study_times_or_impossible_terms_is_not_put_in_terms_unasked():
    assert sheet("Term,minutes", "1|30", "2|45").curriculum.terms is None
    clash = sheet("Offered,together_with", "Fall|U 101", "Spring|")
    assert clash.curriculum.terms is None
    assert "not planned by terms, because" in warnings(clash)


@pytest.mark.parametrize(
    ("text", "credits"),
    [
        ("45 credits", 45),
        ("U 100 and junior standing or higher", 60),
        ("One of U 100, U 101 and third-year standing.", 60),
        ("U 100 or equivalent, and senior standing", 90),
        ("12 credits in Physics; sophomore or junior standing", 30),
        ("U 100 or junior standing", 0),
        ("Junior standing or consent of the instructor", 0),
        ("(U 100 and junior standing) or ZZ 999", 0),
        ("One of U 100, junior standing", 0),
        ("12 credits from U 100, U 101", 0),
        ("Not open to students with junior standing", 0),
    ],
)
def test_class_standing_counts_where_it_is_plain(text, credits):
    file = sheet("Prerequisites", "", "", text)
    assert column(file, "after_credits") == [0, 0, credits]
    assert (f"read as {credits} credits" in warnings(file)) == bool(credits)


def test_a_years_credits_follow_the_sheet_and_other_units_keep_their_standing():
    file = read("code,ECTS,requires\na,6,\nb,6,second-year standing\n")
    assert "assuming 60 credits a year" in warnings(file)
    stored = Curriculum((Unit("a", after_credits=5), Unit("b")))
    assert [unit.after_credits for unit in merge_into(stored, file).units] == [5, 60]


def test_a_catalogue_is_offered_optional_units_and_then_plans_towards_a_goal():
    assert warned(read(CATALOGUE), "all_optional")
    file = read(CATALOGUE, all_optional=True, by_terms=True)
    assert not warned(file, "all_optional")
    assert plan(file.curriculum, Learner(goals=["ART 202"])).term_of == {"ART 101": 1, "ART 202": 2}


def test_an_optional_catalogue_keeps_the_exclusions_that_required_units_could_not():
    data = "code,requires,notes\nA 1,,No credit for both A 1 and A 2.\nA 2,,\nB 1,A 1,\nB 2,A 2,\n"
    assert not read(data).curriculum.exclusions
    file = read(data, all_optional=True)
    assert (marked(file, "excludes"), marked(file, "extra"), file.warnings) == ({"A 1": ("A 2",)}, {}, ())


DEGREE = Curriculum(
    (
        Unit("CS 101", "=Intro\nduction", credits=4, offered=["Fall"], term=1),
        Unit("a", group="pick", credits=3),
        Unit("b", group="pick", credits=3.5),
        Unit("CS 201", "Données", credits=4, requires="CS 101 and (a or b)", together_with=["lab"]),
        Unit("lab", credits=1, together_with=["CS 201"], after_credits=3),
    ),
    (Group("pick", "optional", choose=1),),
    title="=Computing",
    terms=Terms(["Fall", "spring"], max_credits=9),
)


@pytest.mark.parametrize("format", ["csv", "xlsx"])
def test_an_export_keeps_the_keys_for_terms(format):
    again = read(write_course(DEGREE, format).data)
    assert (again.curriculum.units, cycle(again), again.warnings) == (DEGREE.units, "Fall,spring", ())


def test_a_degree_plan_has_the_plans_own_choices_and_reads_back():
    data = write_degree_plan(DEGREE, plan(DEGREE, Learner(picks=["b"])))
    rows = list(csv.reader(io.StringIO(data.decode("utf-8-sig"))))
    assert {len(row) for row in rows} == {11}
    assert rows[8] == ["1", "'=Intro duction", "CS", "101", "", "", "", "4", "", "", "1"]
    back = read(data)
    assert (back.curriculum.title, back.warnings) == ("=Computing", ())
    assert column(back, "term") == [1, 1, 2, 2]
    assert (list(rules(back).values()), len(marked(back, "together_with"))) == (["1 and 2"], 1)


def test_exports_of_a_path_have_credits_and_terms_and_no_minutes():
    made = plan(DEGREE)
    [first, *_] = csv.DictReader(io.StringIO(write_path_csv(DEGREE, made).decode("utf-8-sig")))
    assert (first["credits"], first["term"], first["term_name"], "minutes" in first) == (
        "4",
        "1",
        "Fall",
        False,
    )
    cartridge = read(write_path_cartridge(DEGREE, made, lambda _: "https://example.org/")).curriculum
    assert [group.title for group in cartridge.groups] == ["Term 1: Fall", "Term 2: spring"]
    no_terms = replace(DEGREE, terms=None)
    with pytest.raises(InvalidInput, match="by terms"):
        write_degree_plan(no_terms, plan(no_terms))


@pytest.mark.slow
def test_a_real_degree_plan_is_written_in_its_own_layout(samples):
    path = samples / "curricular-analytics" / "degree_plan.csv"
    course = read_course(path).curriculum
    made = plan(course)
    data = write_degree_plan(course, made)
    ours, theirs = (list(csv.reader(io.StringIO(text))) for text in (data.decode(), path.read_text()))
    assert ([row[0] for row in ours[:7]], ours[7]) == ([row[0] for row in theirs[:7]], theirs[7])
    assert {tuple(row[:8]) for row in ours[8:]} <= {tuple(row[:8]) for row in theirs}
    assert marked(read(data), "term") == made.term_of
