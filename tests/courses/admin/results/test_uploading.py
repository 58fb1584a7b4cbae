import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from courses.models import Result, Upload
from courses.services.enrolment.learners import enrol
from tests.courses.admin.clerk import file
from tests.courses.results_cast import done_by, report


@pytest.fixture
def upload(clerk, course):
    def send(text):
        return clerk.open("gradebook_upload", course).press("Show the preview", file=file("grades.csv", text))

    return send


def confirm(page):
    return page.press(next(label for label in page.buttons if label.startswith("Record ")))


def input_named(page, label):
    return next(
        node.attributes["name"] for node in page.main.walk() if node.attributes.get("aria-label") == label
    )


def scores():
    return list(Result.objects.counted().order_by("at", "pk").values_list("score", flat=True))


def test_the_preview_says_who_passes_who_fails_and_what_matched_nothing(upload, add_students):
    ada, bo = add_students("ada", "bo")
    page = upload("id,Algebra quiz (%),Sums,Lab (%)\nada,59.5,B+,1\nbo,60,done,2\nnobody,70,,3\n")
    assert ["Demo ada", "Algebra quiz · 59.50%", ""] in page.rows
    assert ["Demo bo", "", "Algebra quiz · 60% Sums"] in page.rows
    assert ["4", "nobody", "No student of this course has this id, address or name."] in page.rows
    assert ["2", "ada", "Sums", "“B+” is not a score, a pass or a fail."] in page.rows
    assert "1 item has no unit" in page.text
    assert not Result.objects.exists()

    page = confirm(page)
    assert "Recorded 3 results from “grades.csv”." in page.text
    assert "Gradebook file · owner" in page.text
    assert (done_by(ada), done_by(bo)) == (set(), {"quiz", "sums"})
    assert not Upload.objects.exists()


def test_points_wait_for_a_maximum_and_the_next_upload_remembers_it(upload, add_students):
    add_students("ada")
    page = upload("id,Week 1\nada,9\n")
    page = page.press("Update the preview", **{input_named(page, "Unit for Week 1"): "Algebra quiz"})
    assert "Needs a maximum" in page.text
    assert "Record 1 result" not in page.buttons
    assert "Say what the points are out of" in page.press("Update the preview", confirm="").text
    maximum = input_named(page, "Maximum for Week 1")
    assert "Enter a number above 0." in page.press("Update the preview", **{maximum: "inf"}).text
    assert "far outside 0 to 5" in page.press("Update the preview", **{maximum: "5"}).text
    confirm(page.press("Update the preview", **{maximum: "20"}))

    page = upload("id,Week 1\nada,21\n")
    assert "from an earlier upload" in page.text
    confirm(page)
    assert scores() == [45, 100]


def test_bare_scores_are_taken_as_percentages_on_request(upload, add_students):
    add_students("ada")
    confirm(upload("student,unit,score\nada,quiz,35\n").press("Take them as out of 100"))
    assert scores() == [35]


def test_a_known_score_is_not_recorded_again_and_a_changed_one_is_a_new_attempt(upload, add_students):
    ada, _ = add_students("ada", "bo")
    report(ada, "quiz", 100 / 3, source=Result.Source.XAPI)
    first = "id,quiz\nada,33.33%\nbo,20%\nbo,20%\n"
    confirm(upload(first))
    confirm(upload("id,quiz\nada,33.33%\nbo,40%\n"))
    assert "There is nothing new to record." in upload(first).text
    assert scores() == [100 / 3, 20, 40]


def test_attempts_on_one_day_stay_apart_and_a_day_to_come_is_left_out(upload, add_students):
    add_students("ada")
    rows = ["30%,2026-01-05", "50%,2026-01-05", "30%,2026-01-06", "90%,2999-01-01"]
    text = "student,unit,score,date\n" + "".join(f"ada,quiz,{row}\n" for row in rows)
    page = upload(text)
    assert "is still to come" in page.text
    confirm(page)
    assert scores() == [30, 50, 30]
    assert "There is nothing new to record." in upload(text).text


def test_an_upload_is_undone_whole_and_can_be_made_again(upload, add_students):
    ada, _ = add_students("ada", "bo")
    report(ada, "quiz", 10)
    text = "student,unit,score,date\nada,check,90%,2026-01-05\nbo,quiz,20%,2026-01-05\n"
    page = confirm(upload(text))
    assert done_by(ada) == {"check", "sums", "fractions"}
    assert "Took back 2 results from “grades.csv”." in page.press("Undo grades.csv").text
    assert (scores(), done_by(ada)) == ([10], set())
    confirm(upload(text))
    assert scores() == [10, 90, 20]


def test_only_what_the_preview_showed_is_recorded(upload, add_students):
    add_students("ada")
    page = upload("id,quiz\nada,10%\nbo,20%\n")
    add_students("bo")
    page = confirm(page)
    assert "the preview was out of date" in page.text
    assert scores() == []
    confirm(page)
    assert "no longer waiting" in confirm(page).text
    assert scores() == [10, 20]


def test_what_a_student_typed_themselves_counts_only_once_the_instructor_confirms(upload, course, make_user):
    enrol(course, [make_user("someone", email="ada@example.org", first_name="Ada", last_name="Demo")])
    page = upload("name,email,quiz\nAda Demo,ada@example.org,90%\n")
    assert "Are these the same people?" in page.text
    assert "Record 1 result" not in page.buttons
    confirm(page.press("Update the preview", trust_typed="on"))
    assert scores() == [90]


def test_a_file_that_cannot_be_read_offers_the_reading_options(upload, add_students):
    add_students("ada")
    assert "CSV or XLSX" in upload(b"%PDF-1.7").text
    page = upload("name,id,quiz\nПишиди,ada,90%\n".encode("cp1251"))
    assert "Choose the file's encoding" in page.text
    assert "Record 1 result" in page.press("Update the preview", encoding="cp1251").buttons


def test_a_larger_class_takes_no_more_queries_to_preview(upload, add_students):
    counts = []
    for ids in ("a", "bcd"):
        add_students(*ids)
        page = upload("id,quiz\n" + "".join(f"{id},50%\n" for id in ids))
        with CaptureQueriesContext(connection) as queries:
            page.press("Update the preview")
        counts.append(len(queries))
    assert counts[0] == counts[1]
