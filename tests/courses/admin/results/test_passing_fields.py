from tests.courses.cast import change_unit, current
from tests.courses.results_cast import report


def test_a_pre_test_may_name_a_whole_group(desk, course):
    change_unit(course, "check", group="basics", tests_out=())
    desk.submit(desk.get("unit", course.units.get(code="check")), tests_out="Basics, Graphs")
    assert current(course).curriculum.unit_by_code["check"].tests_out == ("sums", "fractions", "graphs")


def test_the_unit_page_says_which_of_its_units_are_hidden_and_who_marks_it(desk, course, learner):
    quiz = course.units.get(code="quiz")
    assert "As things stand, they may." in desk.get("unit", quiz).text
    change_unit(course, "revision", hidden=True)
    report(learner, "quiz", 10)
    page = desk.get("unit", quiz)
    assert "Hidden units that it names Algebra again" in page.text
    assert "As things stand, they may not" in page.text
    assert ("Algebra again", "revision (hidden)") in page.context["suggestions"]["units"]


def test_the_outline_marks_pass_marks_and_pre_tests(desk):
    text = desk.get("course").text
    for words in ("pre-test", "pass mark 60"):
        assert words in text
