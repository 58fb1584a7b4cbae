"""Ways into someone else's account or course that release 0.1.0 had. They use only its pages and its API."""

import re

import pytest
from django.contrib.auth.models import User
from django.core.cache import cache
from django.test import Client

from courses.models import Course
from tests.courses.admin.clerk import Clerk, file
from tests.courses.api.caller import Caller
from tests.courses.cast import PASSWORD

NEW = {"new_password1": "three plain words", "new_password2": "three plain words"}


def api_of(user):
    secret = Clerk(user).open("api_keys").press("Make the key", name="Tests").to_copy
    return Caller(secret, "/api/v1/courses/theirs/")


@pytest.fixture
def theirs(outsider):
    api_of(outsider).put("", {"format": 1, "title": "Their course", "units": [{"code": "a"}]})
    return outsider.courses_taught.get()


def enrol_page(course):
    return Clerk(course.instructors.get()).open("course_enrol", course)


def sign_up(course, username, email=""):
    browser, link = Client(), enrol_page(course).press("Make a join link").to_copy
    browser.post(link, {"username": username, "email": email, "password1": PASSWORD, "password2": PASSWORD})
    return browser, User.objects.get(username=username)


def enrol(course, **how):
    """Enrol by a class list or one by one, and accept the preview as it stands."""
    page = enrol_page(course).press("Enrol" if "person" in how else "Check the list", **how)
    if "Enrol 1 student" in page.buttons:
        page.press("Enrol 1 student")


def link_page(course, learner):
    return Clerk(course.instructors.get()).open("student_reset_link", course, learner)


def use(link):
    browser = Client()
    if form := browser.get(link).get("Location"):
        browser.post(form, NEW)
    return browser


@pytest.mark.parametrize(
    ("username", "email", "row"),
    [
        ("impostor", "real@example.org", "real,real@example.org"),
        ("real@example.org", "", ",real@example.org"),
        ("real", "real@example.org", "real,real@example.org"),
    ],
)
def test_a_class_list_does_not_enrol_whoever_typed_its_names_first(course, theirs, username, email, row):
    browser, impostor = sign_up(theirs, username, email)
    enrol(course, file=file("class.csv", f"username,email\n{row}"))
    assert browser.get(f"/courses/{course.pk}/").status_code == 404
    enrolled = course.learners.students().get().user
    assert enrolled != impostor and enrolled.email == "real@example.org"


@pytest.mark.parametrize("is_used_first", [False, True])
def test_a_promoted_account_is_not_open_to_the_instructor_who_made_it(
    course, make_user, settings, mailoutbox, is_used_first
):
    settings.HAS_MAIL_SERVER = True

    def by_mail():
        mailoutbox.clear()
        cache.clear()  # As if a minute had passed since the last mail.
        Client().post("/accounts/reset/", {"email": "instructor@example.org"})
        return [use(re.search(r"/accounts/reset/\S+", mail.body)[0]) for mail in mailoutbox]

    enrol(course, file=file("class.csv", "username,email\ndean,instructor@example.org"))
    links, browsers = [], []
    if is_used_first:
        browsers += by_mail()
        assert browsers[0].get(f"/courses/{course.pk}/").status_code == 200
    else:
        links.append(link_page(course, course.learners.students().get()).press("Make a link").to_copy)
    administrator = Clerk(make_user("root", is_staff=True, is_superuser=True))
    administrator.open("account", User.objects.get(username="dean")).press("Save", role="administrator")
    assert User.objects.get(username="dean").is_superuser

    browsers += [*map(use, links), *by_mail(), Client()]
    browsers[-1].post("/admin/login/", {"username": "dean", "password": NEW["new_password1"]})
    assert {browser.get("/admin/accounts/").status_code for browser in browsers} == {302}


def test_a_put_of_a_new_course_does_not_write_into_one_shared_unasked(owner, outsider, theirs):
    page = Clerk(outsider).open("course_instructors", theirs)
    page.press(page.buttons[-1], person="owner")
    api = api_of(owner)
    assert api.put("", {"format": 1, "title": "Mine", "units": [{"code": "a"}]}).status_code == 201
    api.put("learners/s-1/", {})
    assert Course.objects.get(pk=theirs.pk).title == "Their course"
    assert not theirs.learners.students().exists()


def test_enrolling_an_account_that_has_no_course_gives_no_way_into_it(theirs, student):
    enrol(theirs, person="student")
    page = link_page(theirs, theirs.learners.students().get())
    if "Make a link" in page.buttons:
        assert use(page.press("Make a link").to_copy).session["_auth_user_id"] != str(student.pk)
    assert User.objects.get(pk=student.pk).check_password(PASSWORD)


def test_enrolling_and_removing_a_student_does_not_block_their_instructors_links(course, theirs, outsider):
    _, student = sign_up(course, "student")
    enrol(theirs, person="student")
    clerk, learner = Clerk(outsider), theirs.learners.students().get()
    clerk.client.post(clerk.address("student_unenrol", theirs, learner))
    page = link_page(course, student.learners.get(course=course))
    assert "Make a link" in page.buttons
    assert use(page.press("Make a link").to_copy).session["_auth_user_id"] == str(student.pk)
