from tests.sequencer.formats.files import read, refusal, rules, warnings

TITLES = "Curriculum,Weaving,,\nDegree Plan,Fast\nSystem Type,Quater\nCourses,,\n"
HEADER = "Course ID,Course Name,Prefix,Number,Prerequisites,Corequisites,Strict-Corequisites,Credits,Term\n"


def test_a_degree_plan_is_read_term_by_term_with_both_sections():
    file = read(
        f'{TITLES}{HEADER}1,Looms,W,2,"4,3",,2,3,2\n2,,W,2L,,,,0.5,2\n3,Yarn,W,1,,4,,0,1\n'
        "ADDITIONAL COURSES\n"
        "Course ID,Term,Course Name,Prefix,Number,Prerequisits\n4,1,Yarn,W,0\n5,10,Dyes,,,1;99\n"
        "Course Learning Outcomes\nCourse ID,Learning Outcome ID\n1,1\n"
    )
    course = file.curriculum
    assert (file.format, course.title, course.term_system) == ("curricular-analytics", "Weaving", "quarter")
    assert [
        (each.code, each.title, each.credits, each.corequisites, each.together_with) for each in course.units
    ] == [
        ("3", "Yarn (W 1)", 0, ("4",), ()),
        ("4", "Yarn (W 0)", 0, (), ()),
        ("1", "Looms", 3, (), ("2",)),
        ("2", "W 2L", 0.5, (), ()),
        ("5", "Dyes", 0, (), ()),
    ]
    assert rules(file) == {"1": "4 and 3", "5": "1"}
    assert "Row 12, cell F12: “5” names “99”" in warnings(file)
    assert "learning outcomes" in warnings(file)


def test_a_later_section_may_lack_its_header_or_repeat_it():
    for header in ("", HEADER):
        file = read(f"{TITLES}{HEADER}1,A\nAdditional Courses\n{header}2,B,,,1\n")
        assert (rules(file), file.warnings) == ({"2": "1"}, ())


def test_a_duplicate_id_is_an_error_that_names_both_rows():
    message = str(refusal(f"{TITLES}{HEADER}1,A\nAdditional Courses\n{HEADER}1,B\n"))
    assert "Row 9, cell A9: duplicate code. Row 6 also has “1”" in message


def test_a_course_without_an_id_is_kept():
    file = read(f"{TITLES}{HEADER}1,A\n,Elective,,,1\n")
    assert rules(file) == {"row 7": "1"}
    assert "Row 7 has no id" in warnings(file)


def test_a_row_of_totals_is_no_course_and_does_not_raise_the_cap():
    file = read(f"{TITLES}{HEADER}1,A,,,,,,4,1\nTotal,,,,,,,120,\n")
    assert (len(file.curriculum.units), file.curriculum.terms.max_credits) == (1, 18)
    assert "Row 7 is no course" in warnings(file)
