from courses.services.enrolment.learners import enrol
from courses.services.enrolment.progress import complete_unit
from tests.courses.results_cast import done_by


def test_a_likely_duplicate_is_suggested_previewed_and_merged(clerk, course, add_students, make_user):
    from_api, _ = add_students("ada", "bo")
    [learner] = enrol(course, [make_user("own", first_name="ÁDA", last_name="Demo")])
    complete_unit(from_api, "sums")
    complete_unit(learner, "graphs")

    [link] = clerk.open("course_students", course).main.one("details").all("a")
    page = clerk.visit(link.attributes["href"])
    assert ["Completed", "Graphs", "Sums", "Sums; Graphs"] in page.rows
    assert "signs in as “own”" in page.text
    assert "Make sure that it is the same person." in page.text
    assert course.learners.students().count() == 3

    assert "has the progress of both" in page.press("Merge them").text
    assert done_by(learner) == {"sums", "graphs"}
    assert "twice" not in clerk.open("course_students", course).text
    page.press("Merge them")  # Sent again, it finds nobody to merge.
    assert course.learners.students().count() == 2


def test_of_two_accounts_the_instructor_chooses_and_is_told_which_loses_the_course(
    clerk, course, learner, make_user
):
    [other] = enrol(course, [make_user("second")])
    page = clerk.open("student_merge", course, learner, other=other.pk)
    assert "The account “second” no longer has this course." in page.text
    swap = next(link for link in page.main.all("a") if link.text == "Keep the other one instead")
    clerk.visit(swap.attributes["href"]).press("Merge them")
    assert course.learners.students().get() == other
