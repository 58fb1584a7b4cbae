"""Whom a launch signs in, where it leads, and who may frame the pages after it."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from django.contrib.auth.models import User
from django.db import connection
from django.test import Client
from django.urls import reverse

from courses.models import Identity, LmsCourse, Platform
from courses.services.accounts.reset_links import why_no_link, without_password
from courses.services.authoring.archiving import archive_course
from courses.services.authoring.courses import create_course
from courses.services.enrolment.learners import unenrol
from courses.services.enrolment.progress import complete_unit
from courses.services.enrolment.sync import SentLearner, sync_learners
from courses.services.lti.messages import Person
from courses.services.student.personal_data import personal_data
from sequencer.curriculum.learner import Learner
from tests.courses.cast import SMALL_COURSE, publish_all
from tests.courses.lti.lms import INSTRUCTOR, LEARNER, ROLES, query_of


def signed_in(client):
    return User.objects.get(pk=client.session["_auth_user_id"])


def framers(response):
    policy = dict(
        directive.strip().split(" ", 1) for directive in response["Content-Security-Policy"].split(";")
    )
    return policy["frame-ancestors"].split(), response.get("X-Frame-Options")


def test_a_student_is_signed_in_enrolled_and_shown_a_path(lms, client, linked, course):
    publish_all(course)
    response = lms.launch(client, given_name="Demo", family_name="Student", name="Student, Demo")
    user = signed_in(client)
    assert response.url == reverse("my_path", args=[course.pk])
    assert "HTTP" in client.get(response.url).text
    assert (user.get_full_name(), user.is_staff, user.has_usable_password()) == ("Demo Student", False, False)
    assert course.learners.students().get().runs.count() == 1
    assert personal_data(user)["lms_identities"] == [{"issuer": lms.url, "subject": "student-1"}]


def test_a_second_launch_finds_the_same_student_and_follows_a_new_name(lms, client, linked, course):
    assert lms.launch(client).status_code == 302
    first = signed_in(client)
    lms.launch(client, name="Demo\0 \n" + "x" * 200)
    lms.launch(client)
    assert (signed_in(client), signed_in(client).first_name) == (first, "Demo " + "x" * 145)
    assert course.learners.students().get().runs.count() == 1


def test_nothing_but_issuer_and_subject_finds_an_account(lms, client, linked, course, owner, make_user):
    make_user("student-1", email="student@example.org")
    sync_learners(course, [SentLearner("student-1", Learner(), ())], actor=owner)
    before = set(User.objects.all())
    elsewhere = lms.register("far", issuer="http://127.0.0.1:9")
    far_course = create_course(SMALL_COURSE, make_user("far", is_staff=True))
    LmsCourse.objects.create(platform=elsewhere, deployment_id="one", context_id="autumn", course=far_course)

    lms.launch(client, email="student@example.org", preferred_username="student-1")
    here = signed_in(client)
    lms.launch(client, sub="student-2", email="student@example.org")
    classmate = signed_in(client)
    asked = lms.start(client, iss=elsewhere.issuer, client_id="far")
    lms.finish(client, asked, lms.token(asked, iss=elsewhere.issuer))
    assert len({here, classmate, signed_in(client)} - before) == 3
    assert [learner.course for learner in signed_in(client).learners.all()] == [far_course]


def test_a_launch_brings_the_lms_language_to_its_pages_and_refusals(lms, client, linked, course):
    spanish = {"https://purl.imsglobal.org/spec/lti/claim/launch_presentation": {"locale": "es"}}
    assert "Mi ruta" in client.get(lms.launch(client, **spanish).url).text
    assert "My path" in client.get(lms.launch(client).url).text
    refused = lms.launch(client, context={"id": "another"}, **spanish)
    assert "Este enlace aún no está configurado." in refused.text


def test_a_student_who_was_taken_off_comes_back_with_their_progress(lms, client, linked, course):
    lms.launch(client)
    learner = course.learners.students().get()
    complete_unit(learner, "http")
    unenrol(learner)
    lms.launch(client)
    assert course.learners.students().get().marks.get().unit.code == "http"


def test_an_instructor_is_taken_to_the_course_and_to_no_other(lms, client, linked, course, outsider):
    other = create_course(SMALL_COURSE, outsider)
    response = lms.teach(client)
    assert response.url == reverse("admin:course", args=[course.pk])
    assert client.get(response.url).status_code == 200
    assert client.get(reverse("admin:course", args=[other.pk])).status_code == 404
    assert client.get(reverse("admin:platforms")).status_code == 403
    assert not course.learners.students().exists()


def test_an_instructor_cannot_get_into_a_student_s_lms_account(lms, client, linked, course, owner):
    lms.launch(client)
    user = signed_in(client)
    assert "through an LMS" in why_no_link(user, owner)
    assert not without_password(course).exists()
    user.set_password("known to somebody else")
    user.save()
    lms.launch(client, roles=[INSTRUCTOR])
    assert (signed_in(client).is_staff, signed_in(client).has_usable_password()) == (True, False)


@pytest.mark.parametrize(
    ("roles", "role"),
    [
        ([], "student"),
        (["Instructor"], "instructor"),
        ([INSTRUCTOR, LEARNER], "instructor"),
        (
            [LEARNER, f"{ROLES}/institution/person#Instructor", f"{ROLES}/system/person#Administrator"],
            "student",
        ),
        ([f"{ROLES}/institution/person#Instructor"], "student"),
        ([f"{ROLES}/institution/person#Administrator"], "instructor"),
        ([f"{ROLES}/membership/Instructor#TeachingAssistant"], "instructor"),
        ([f"{ROLES}/membership/Instructor#TeachingAssistant", LEARNER], "student"),
        ([f"{ROLES}/membership/Learner#Instructor"], "student"),
        ([f"{ROLES}/membership#Mentor"], "observer"),
        (["http://127.0.0.1/roles#Instructor"], "student"),
    ],
)
def test_the_role_in_the_course_decides(roles, role):
    assert Person(subject="somebody", roles=roles).role == role


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"roles": ["Mentor"]}, "you observe it"),
        ({"context": {"id": "spring"}}, "Ask your instructor to open it once"),
        ({"context": None}, "Ask your instructor to open it once"),
    ],
)
def test_who_has_no_place_in_a_course_gets_no_account(lms, client, linked, changes, words):
    response = lms.launch(client, **changes)
    assert (response.status_code, words in response.text) == (403, True)
    assert (Identity.objects.count(), LmsCourse.objects.count()) == (0, 1)


def test_a_closed_account_stays_closed(lms, client, other_browser, linked):
    lms.launch(client)
    User.objects.filter(pk=signed_in(client).pk).update(is_active=False)
    assert "account is closed" in lms.launch(other_browser).text
    assert "_auth_user_id" not in other_browser.session


def test_an_instructor_with_another_course_of_that_code_is_told_what_to_do(lms, client, linked, course):
    lms.teach(client, context={"id": "spring"})
    create_course(SMALL_COURSE, signed_in(client))
    assert "Change the code of one of the two" in lms.teach(client).text
    assert course.instructors.count() == 1


def test_only_the_lms_that_launched_may_frame_a_page(lms, client, linked):
    lms.register("far", issuer="http://127.0.0.1:9", login_url="http://127.0.0.1:9/auth")
    Platform.objects.filter(client_id="client").update(other_origins=["https://*.example.edu"])
    assert framers(client.get(reverse("login"))) == (["'none'"], "DENY")
    page = lms.teach(client).url
    assert framers(client.get(page)) == ([lms.url, "https://*.example.edu"], None)
    assert "script-src 'self';" in client.get(page)["Content-Security-Policy"] + ";"
    assert framers(lms.launch(client, aud="other")) == ([lms.url, "https://*.example.edu"], None)
    Platform.objects.filter(client_id="client").update(is_active=False)
    assert framers(client.get(page)) == (["'none'"], "DENY")


@pytest.mark.parametrize(("is_framed", "same_site"), [(False, "Lax"), (True, "None; Partitioned")])
def test_cookies_cross_sites_only_inside_a_frame_that_needs_it(lms, client, linked, is_framed, same_site):
    login = client.post(reverse("lti:login"), {"iss": lms.url, "login_hint": "hint"})
    for name, cookie in login.cookies.items():
        if is_framed and cookie["samesite"] == "Lax":
            del client.cookies[name]
    asked = query_of(client.get(login.url).url)
    cookies = lms.finish(client, asked, lms.token(asked)).cookies
    assert {name: cookie["samesite"] for name, cookie in cookies.items()} == dict.fromkeys(
        ["sessionid", "csrftoken", "lms", "lms_locale"], same_site
    )
    assert client.post(reverse("logout")).cookies["sessionid"]["samesite"] == same_site


@pytest.mark.django_db(transaction=True)
def test_first_launches_at_the_same_moment_make_one_account(lms, linked, course):
    def launch(changes):
        try:
            return lms.launch(Client(), **changes).status_code
        finally:
            connection.close()

    teaching = [{"roles": [INSTRUCTOR], "context": {"id": name}} for name in ("spring", "spring", "summer")]
    with ThreadPoolExecutor(6) as pool:
        assert list(pool.map(launch, [{}, *teaching, {}, {}])) == [302] * 6
    assert (Identity.objects.count(), User.objects.count(), course.learners.students().count()) == (1, 2, 1)


def test_an_archived_course_lets_its_students_in_and_takes_no_new_one(lms, linked, client, other_browser):
    path = lms.launch(client).url
    archive_course(linked.course)
    assert lms.launch(client).url == path
    assert "takes no new students" in lms.launch(other_browser, sub="student-2").text
    assert "_auth_user_id" not in other_browser.session
    assert list(Identity.objects.values_list("subject", flat=True)) == ["student-1"]
