import pytest
from django.contrib.auth.models import User
from django.test import Client

from courses.models import Course
from courses.services.accounts.users import NameTaken
from courses.services.enrolment.learners import unenrol
from courses.services.runs.execution import work_until_idle
from courses.services.student.self_service import JoinRefused, sign_up
from tests.courses.cast import PASSWORD, publish_all
from tests.courses.views.visitor import Visitor, read

FORM = {"username": "newcomer", "password1": PASSWORD, "password2": PASSWORD}


def test_signing_up_joins_signs_in_and_leads_to_about_me(client, course, join_link):
    page = read(client.post(join_link, FORM | {"is_staff": "on", "is_superuser": "on"}, follow=True))
    assert page.one("h1").text == "About me"
    user = course.learners.students().get().user
    assert (user.username, user.is_staff, user.is_superuser) == ("newcomer", False, False)


def test_someone_who_skips_about_me_still_gets_a_path(client, course, join_link):
    publish_all(course)
    client.post(join_link, FORM)
    work_until_idle()
    page = Visitor(course.learners.students().get()).open()
    assert page.one(".next-name").text == "HTTP"
    assert page.all(".notice") == []


@pytest.mark.parametrize(
    "typed",
    [
        {"username": "OWNER"},
        {"username": "a\0b"},
        {"first_name": "x" * 200},
        {"first_name": "a\x1bb"},
        {"last_name": "a\u202eb"},
        {"password2": "another"},
        {"password1": "password", "password2": "password"},
    ],
)
def test_a_refused_form_says_why_and_makes_no_account(client, join_link, typed):
    assert read(client.post(join_link, FORM | typed)).all(".errorlist")
    assert [user.username for user in User.objects.all()] == ["owner"]


def test_an_existing_account_joins_by_a_button_and_only_once(client, course, student, join_link):
    login = read(client.get(join_link)).links["I already have an account"]
    page = read(client.post(login, {"username": "student", "password": PASSWORD}, follow=True))
    assert "Join this course" in page.text
    assert not course.learners.students().exists()
    client.post(join_link)
    assert client.post(join_link).url == f"/courses/{course.pk}/"
    assert course.learners.students().get().user == student


def test_a_link_that_was_switched_off_names_no_course(client, course, join_link):
    Course.objects.update(join_token=None)
    page = read(client.post(join_link, FORM), 404)
    assert "This join link does not work" in page.text
    assert course.title not in page.text


def test_a_student_who_was_taken_off_cannot_come_back_by_the_link(learner, join_link):
    visitor = Visitor(learner)
    unenrol(learner)
    assert "no longer in this course" in read(visitor.client.post(join_link), 403).text
    assert visitor.client.get(visitor.address("my_path")).status_code == 404


def test_a_link_replaced_during_the_request_leaves_no_account(course, join_link):
    course.join_token = "the-one-before"
    with pytest.raises(JoinRefused):
        sign_up(course, User(username="late"))
    assert not User.objects.filter(username="late").exists()


def test_a_name_taken_during_the_request_is_refused(course, join_link):
    course.refresh_from_db()
    with pytest.raises(NameTaken):
        sign_up(course, User(username="owner"))


def test_sign_ups_are_limited_for_one_link_at_one_address(join_link, settings):
    settings.ACCOUNT_RATE_LIMITS = {"signup": "2/m/key"}

    def sign_up_as(name, address="192.0.2.1"):
        return Client().post(join_link, FORM | {"username": name}, REMOTE_ADDR=address).status_code

    assert [sign_up_as(name) for name in ("Émile", "b", "c")] == [302, 302, 429]
    assert [sign_up_as(name, "192.0.2.2") for name in ("c", "émile")] == [302, 200]


def test_a_weak_password_is_told_at_the_top_and_marked_at_its_own_field(client, join_link):
    page = read(client.post(join_link, {"username": "new", "password1": "12345678", "password2": "12345678"}))
    assert "look again" in page.one(".warning").text
    marked = [field.attributes["name"] for field in page.all("input") if "aria-invalid" in field.attributes]
    assert marked == ["password1"]
