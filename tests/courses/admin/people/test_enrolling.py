import csv
import io

import pytest
from django.contrib.auth.models import User
from django.test import Client

from courses.models import Learner
from courses.services.accounts.users import vouch_for
from courses.services.authoring.courses import copy_course
from courses.services.enrolment.learners import enrol, unenrol
from courses.services.enrolment.progress import complete_unit
from courses.services.enrolment.sync import LearnerChanges, sync_learners
from tests.courses.admin.clerk import Clerk, file
from tests.courses.cast import PASSWORD
from tests.courses.crowd import add_students, queries_of
from tests.courses.signin.person import Person

LIST = "Email,First name,Surname,Grade\none@example.org,Démo,One,A\nnot an address,Demo,Two,B\n"


@pytest.fixture
def page(owner, course):
    return Clerk(owner).open("course_enrol", course)


def usernames_in(course):
    return sorted(course.learners.students().values_list("user__username", flat=True))


def test_a_join_link_is_made_replaced_and_closed(page):
    opened = page.press("Make a join link")
    assert page.press("Make a join link").to_copy == opened.to_copy  # From a second tab.
    assert Client().get(opened.to_copy).status_code == 200
    renewed = opened.press("Replace it with a new link")
    assert [Client().get(page.to_copy).status_code for page in (opened, renewed)] == [404, 200]
    renewed.press("Close the link")
    assert Client().get(renewed.to_copy).status_code == 404
    assert "Make a join link" in renewed.press("Replace it with a new link").buttons


def test_someone_with_a_verified_account_is_enrolled_at_once(page, course, student):
    vouch_for(student)
    assert "Enrolled student." in page.press("Enrol", person="STUDENT").text
    assert "Already enrolled" in page.press("Enrol", person="student").text
    assert usernames_in(course) == ["student"]


def test_an_unknown_name_gets_an_account_only_after_a_second_look(page, course):
    asked = page.press("Enrol", person="Demo@Example.org", name="Demo Student")
    assert asked.rows == [["", "Demo Student", "demo@example.org", "Demo@Example.org", "Gets a new account"]]
    assert usernames_in(course) == []
    assert "1 student cannot sign in yet" in asked.press("Enrol 1 student").text
    assert usernames_in(course) == ["demo@example.org"]


def test_a_name_that_no_account_can_have_is_refused_at_its_field(page):
    assert "Enter a valid username" in page.press("Enrol", person="two words").main.one(".field-error").text


def test_a_class_list_is_shown_with_its_problems_first_and_then_enrolled(page, course):
    preview = page.press("Check the list", file=file("class.csv", LIST))
    assert [(row[0], row[1], row[4][:8]) for row in preview.rows] == [
        ("3", "Demo Two", "Left out"),
        ("2", "Démo One", "Gets a n"),
    ]
    assert preview.rows[0][4] == "Left out “not an address”: Enter a valid email address."
    assert "Ignored columns: Grade." in preview.text
    assert not User.objects.filter(email="one@example.org").exists()
    assert "Enrolled Démo One." in preview.press("Enrol 1 student").text
    assert "Already enrolled" in preview.press("Enrol 1 student").text
    assert usernames_in(course) == ["one@example.org"]


def test_the_encoding_of_a_class_list_can_be_chosen(page):
    data = "email,name\none@example.org,Пример\n".encode("cp1251")
    assert page.press("Check the list", file=file("a.csv", data), encoding="cp1251").rows[0][1] == "Пример"


def test_a_student_who_was_taken_off_comes_back_with_their_progress(page, learner):
    complete_unit(learner, "http")
    unenrol(learner)
    vouch_for(learner.user)
    preview = page.press("Check the list", text="student")
    assert preview.rows[0][4] == "Comes back, with their progress"
    preview.press("Enrol 1 student")
    assert Learner.objects.students().get().marks.get().unit.code == "http"


@pytest.mark.parametrize(
    ("data", "refusal"),
    [
        (None, "Either choose a file or paste a list."),
        (b"", "The submitted file is empty."),
        (b"Name,Grade\nDemo One,A\n", "No student was found in the list."),
    ],
)
def test_a_list_without_students_is_refused(page, data, refusal):
    assert refusal in page.press("Check the list", file=None if data is None else file("a.csv", data)).text


def test_a_list_that_was_checked_for_one_course_is_not_taken_by_another(page, owner, course):
    other, clerk = copy_course(course, owner, code="other", title=""), Clerk(owner)
    preview = page.press("Check the list", text="one@example.org")
    [entries] = [field for field in preview.main.all("input") if field.attributes["name"] == "entries"]
    address = clerk.address("course_enrol_confirm", other)
    answer = clerk.client.post(address, {"entries": entries.attributes["value"]}, follow=True)
    assert "did not arrive whole" in answer.text
    assert usernames_in(other) == []


def test_the_downloaded_links_open_the_new_accounts_and_names_stay_text(page, learner):
    done = page.press("Check the list", text="email,first name,surname\none@example.org,=1+1,One")
    download = done.press("Enrol 1 student").send("Download the links (CSV)")
    [row] = csv.DictReader(io.StringIO(download.content.decode("utf-8-sig")))
    assert (row["first name"], row["username"]) == ("'=1+1", "one@example.org")
    assert "Your username is <b>one@example.org" in Client().get(row["link"], follow=True).text


@pytest.mark.parametrize("is_confirmed", [True, False])
def test_a_student_who_typed_a_rows_address_is_taken_for_it_only_when_confirmed(page, course, is_confirmed):
    typed = {"username": "typist", "email": "one@example.org", "password1": PASSWORD, "password2": PASSWORD}
    Client().post(page.press("Make a join link").to_copy, typed)
    preview = page.press("Check the list", text="one@example.org")
    assert preview.rows[0][4] == "Gets a new account May be your student “typist”, who is not verified."
    [box] = [field for field in preview.main.all("input") if field.attributes["name"] == "lookalikes"]
    preview.press("Enrol 1 student", lookalikes=box.attributes["value"] if is_confirmed else None)
    assert usernames_in(course) == (["typist"] if is_confirmed else ["one@example.org", "typist"])
    assert page.press("Check the list", text="one@example.org").rows[0][4] == "Already enrolled"


def test_a_link_adds_its_course_to_the_account_that_its_holder_has_already(page, owner, course, student):
    page.press("Enrol", person="student").press("Enrol 1 student")
    link = (
        Clerk(owner)
        .open("student_reset_link", course, course.learners.students().get())
        .press("Make a link")
        .to_copy
    )
    person = Person()
    login = person.visit(link).main.links["I already have an account"]
    person.sign_in("student", at=login).press("Add it to my account")
    assert usernames_in(course) == ["student"] and User.objects.count() == 2
    assert "Already enrolled" in page.press("Enrol", person="student").text


def test_a_students_own_page_brings_them_back_whatever_their_name(owner, course, learner):
    unenrol(learner)
    Clerk(owner).open("student", course, learner).press("Enrol again")
    assert course.learners.students().get() == learner


def test_no_link_is_downloaded_for_a_student_whom_another_course_has_too(page, course, outsider):
    page.press("Check the list", text="one\ntwo").press("Enrol 2 students")
    enrol(copy_course(course, outsider, code="theirs", title=""), User.objects.filter(username="two"))
    page = Clerk(course.instructors.get()).visit(page.address)
    assert "1 student without a password has a verified account, or is in someone else’s course" in page.text
    lines = page.send("Download the links (CSV)").text.splitlines()
    assert [line.split(",")[3] for line in lines] == ["username", "one"]


def test_students_who_come_through_an_lms_are_not_said_to_lack_a_password(page, owner, course):
    page.press("Check the list", text="two").press("Enrol 1 student")
    sync_learners(course, [LearnerChanges("17", {})], actor=owner)
    User.objects.filter(username="two").update(last_login=owner.date_joined)
    assert "Waiting for" not in Clerk(owner).visit(page.address).text


def test_a_students_password_link_is_made_on_request_and_shown_once(owner, course, learner):
    page = Clerk(owner).open("student_reset_link", course, learner)
    assert "/accounts/" not in page.text
    link = page.press("Make a link").to_copy
    assert "Your username is <b>student" in Client().get(link, follow=True).text
    unenrol(learner)
    assert "This student is off the course" in page.press("Make a link").text


def test_the_page_takes_as_many_queries_for_3_students_as_for_300(page, course):
    counts = []
    for count in (3, 297):
        add_students(course, count)
        counts.append(queries_of(page.client, page.address))
    assert counts[0] == counts[1]


def test_the_preview_says_who_is_left_out_as_no_student(page, course):
    people = "Username,Name,Role\none,Demo One,Student\ntwo,Demo Two,Instructor\nthree,Test Student,Student\n"
    preview = page.press("Check the list", file=file("class.csv", people))
    assert "2 rows are not students" in preview.text
    assert [row[4] for row in preview.rows[:2]] == [
        "Left out The role is “Instructor”.",
        "Left out This is the LMS’s test student.",
    ]
    preview.press("Enrol 1 student")
    assert usernames_in(course) == ["one"]
