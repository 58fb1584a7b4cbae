"""Linking an LMS course, copying it, deep linking, and connecting an account that was there before."""

import pytest
from django.contrib.auth.models import User
from django.urls import reverse

from courses.models import Course, Identity, LmsCourse
from courses.services.accounts.api_keys import courses_reached_by, create_api_key
from courses.services.accounts.connection_codes import account_for_code
from courses.services.authoring.courses import create_course
from tests.courses.cast import PASSWORD, SMALL_COURSE, current
from tests.courses.lti.lms import COLUMNS, LTI, SCORE, signed_by_coursepath
from tests.courses.signin.person import code, give_app

SPRING = {"id": "spring", "label": "WEB 101", "title": "Web, spring"}
ITEMS = f"{LTI}-dl/claim/content_items"


@pytest.fixture
def teacher(platform, owner):
    """The course's owner, as the LMS knows them."""
    return Identity.objects.create(issuer=platform.issuer, subject="teacher-1", user=owner, is_connected=True)


def deep_link(lms, **settings):
    request = {
        "deep_link_return_url": f"{lms.url}/return",
        "accept_types": ["ltiResourceLink"],
        "accept_presentation_document_targets": ["iframe"],
    }
    return {
        "message_type": "LtiDeepLinkingRequest",
        "resource_link": None,
        "deep_linking": request | settings,
    }


def test_the_first_instructor_chooses_the_course_once(lms, client, teacher, course):
    page = lms.teach(client, name="The name in the LMS").url
    assert f'value="link-{course.pk}"' in client.get(page).text
    home = reverse("admin:course", args=[course.pk])
    assert client.post(page, {"course": f"link-{course.pk}"}).url == home
    assert lms.teach(client).url == home
    assert course.instructors.get().get_full_name() == ""


def test_an_instructor_with_no_course_starts_an_empty_one_that_students_can_open(lms, client, platform):
    client.post(lms.teach(client).url, {"course": "new"})
    course = Course.objects.get()
    assert (course.code, course.title, course.lms_course.context_id) == ("web-101", "Web, autumn", "autumn")
    assert client.get(lms.launch(client).url).status_code == 200


def test_a_copied_lms_course_gets_a_copy_and_the_classes_stay_apart(lms, client, linked, teacher, course):
    copied = {"context": SPRING, "custom": {"coursepath_course": str(course.pk)}}
    lms.launch(client, sub="old student")
    assert "not set up yet" in lms.launch(client, sub="new student", **copied).text

    page = lms.teach(client, **copied).url
    offer = client.get(page).text
    assert f'value="copy-{course.pk}" required checked' in offer and f"link-{course.pk}" not in offer
    assert "already linked" in client.post(page, {"course": f"link-{course.pk}"}).text
    for _twice in range(2):
        client.post(page, {"course": f"copy-{course.pk}"})
    copy = Course.objects.exclude(pk=course.pk).get()
    assert current(copy).curriculum.units == current(course).curriculum.units

    assert lms.launch(client, sub="new student", **copied).url == reverse("my_path", args=[copy.pk])
    classes = [taught.learners.students().get().user.identities.get().subject for taught in (course, copy)]
    assert classes == ["old student", "new student"]


def test_somebody_else_s_course_can_be_neither_seen_linked_nor_copied(lms, client, linked, course, outsider):
    unlinked = create_course(SMALL_COURSE, outsider)
    page = lms.teach(client, context=SPRING, custom={"coursepath_course": course.pk}).url
    offer = client.get(page).text
    assert "a class that you do not teach" in offer and course.title not in offer
    for answer in (f"link-{unlinked.pk}", f"copy-{course.pk}", "link-x", ""):
        assert client.post(page, {"course": answer}).status_code == 400
    assert (Course.objects.count(), LmsCourse.objects.get(context_id="spring").course) == (2, None)


def test_of_two_instructors_who_choose_the_second_is_told(lms, client, other_browser, platform):
    page = lms.teach(client).url
    lms.teach(other_browser, sub="teacher-2")
    client.post(page, {"course": "new"})
    assert "Another instructor has just linked" in other_browser.post(page, {"course": "new"}).text
    assert Course.objects.count() == 1


def test_the_same_context_id_in_another_deployment_is_another_class(lms, client, linked, platform):
    platform.deployment_ids.append("two")
    platform.save()
    assert "not set up yet" in lms.launch(client, deployment_id="two").text


def test_a_deep_link_answers_with_a_signed_link_to_the_chosen_course(lms, client, teacher, course):
    page = lms.teach(client, **deep_link(lms, data="opaque")).url
    response = client.post(page, {"course": f"link-{course.pk}"})
    jwt_claims = signed_by_coursepath(response.context["token"], lms.url)
    assert jwt_claims[ITEMS] == [
        {
            "type": "ltiResourceLink",
            "title": "Your study path",
            "url": "http://testserver/lti/launch/",
            "text": "What to study next in this course, planned for you by Coursepath.",
            "custom": {
                "coursepath_course": str(course.pk),
                "coursepath_history": "$Context.id.history",
                "coursepath_begin": "$CourseSection.timeFrame.begin",
            },
        }
    ]
    assert (jwt_claims["iss"], jwt_claims[f"{LTI}-dl/claim/data"]) == ("client", "opaque")
    assert (jwt_claims[f"{LTI}/claim/deployment_id"], LmsCourse.objects.get().course) == ("one", course)
    assert client.post(page).status_code == 403


@pytest.mark.parametrize(("scopes", "has_column"), [([SCORE], True), ([SCORE, COLUMNS], False)])
def test_a_deep_link_brings_a_column_only_where_scores_have_no_other_way(
    lms, client, linked, scopes, has_column
):
    LmsCourse.objects.update(sends_scores=True)
    page = lms.teach(client, gradebook={"scope": scopes, "lineitems": lms.url}, **deep_link(lms)).url
    (link,) = signed_by_coursepath(client.post(page).context["token"], lms.url)[ITEMS]
    assert ("lineItem" in link) == has_column


def test_a_cancelled_deep_link_links_nothing(lms, client, teacher, course):
    page = lms.teach(client, **deep_link(lms)).url
    response = client.post(page, {"course": f"link-{course.pk}", "cancel": ""})
    jwt_claims = signed_by_coursepath(response.context["token"], lms.url)
    assert (jwt_claims[ITEMS], f"{LTI}-dl/claim/data" in jwt_claims) == ([], False)
    assert LmsCourse.objects.get().course is None


def test_the_way_back_has_no_inline_script_and_an_escaped_address(lms, client, linked):
    page = lms.teach(client, **deep_link(lms, deep_link_return_url=f'{lms.url}/?a="><script>b</script>')).url
    assert "Add a link to" in client.get(page).text
    response = client.post(page)
    assert f'action="{lms.url}/?a=&quot;&gt;&lt;script&gt;b&lt;/script&gt;"' in response.text
    assert response.text.count("<script") == response.text.count("<script src=") == 1
    assert f"form-action {lms.url}" in response["Content-Security-Policy"].split("; ")


@pytest.mark.parametrize("address", ["javascript:alert(1)", "http://a;script-src/", "", None])
def test_a_way_back_that_is_no_web_address_is_refused(lms, client, linked, address):
    response = lms.teach(client, **deep_link(lms, deep_link_return_url=address))
    assert (response.status_code, "deep_link_return_url" in response.text) == (403, True)


def test_a_student_cannot_deep_link(lms, client, linked):
    assert "Only an instructor" in lms.launch(client, **deep_link(lms)).text


def test_an_instructor_connects_the_account_that_has_their_courses(lms, client, platform, course, owner):
    client.post(lms.teach(client, context=SPRING).url, {"course": "new"})
    page = lms.teach(client).url
    connect = reverse("lti:connect", args=[LmsCourse.objects.get(context_id="autumn").pk])
    assert course.title not in client.get(page).text
    assert client.post(connect, {"username": "owner", "password": "wrong"}).status_code == 200
    assert not owner.identities.exists()

    assert client.post(connect, {"username": "owner", "password": PASSWORD}).url == page
    assert course.title in client.get(page).text
    lms.teach(client)
    assert client.session["_auth_user_id"] == str(owner.pk)
    assert sorted(owner.courses_taught.values_list("code", flat=True)) == ["web", "web-101"]
    assert list(User.objects.filter(is_active=True)) == [owner]
    assert User.objects.get(pk=owner.pk).check_password(PASSWORD)


def test_connecting_and_launching_both_ask_for_the_accounts_second_factor(
    lms, client, other_browser, linked, owner
):
    give_app(owner)
    lms.teach(client, context=SPRING)
    connect = reverse("lti:connect", args=[LmsCourse.objects.get(course=None).pk])
    typed = {"username": "owner", "password": PASSWORD}
    assert client.post(connect, typed).status_code == 200 and not owner.identities.exists()
    assert client.post(connect, typed | {"code": code()}).status_code == 302
    assert lms.teach(client).url == reverse("admin:course", args=[linked.course_id])

    asked = lms.teach(other_browser, context=SPRING).url
    assert other_browser.get("/admin/").status_code == 302
    assert "Small web course" in other_browser.post(asked, {"code": code(step=1)}, follow=True).text


@pytest.mark.parametrize("has_passwords", [False, True])
def test_an_account_with_no_password_is_connected_by_a_code_that_serves_once(
    lms, client, other_browser, platform, outsider, settings, has_passwords
):
    settings.HAS_PASSWORDS, settings.PROVIDER_NAME = has_passwords, "Demo campus"
    outsider.set_unusable_password()
    outsider.save()
    other_browser.force_login(outsider)
    secret = other_browser.get(reverse("connection_code")).context["code"]
    lms.teach(client)
    connect = reverse("lti:connect", args=[LmsCourse.objects.get().pk]) + "?by-code" * has_passwords
    for wrong in (secret[:-1], str(outsider.pk), "é", "9" * 30):
        assert "wrong, used or too old" in client.post(connect, {"connection_code": wrong}).text
    give_app(outsider)
    assert client.post(connect, {"connection_code": secret}).status_code == 200
    assert not outsider.identities.exists()
    assert client.post(connect, {"connection_code": secret, "code": code()}).status_code == 302
    assert outsider.identities.get().is_connected and account_for_code(secret) is None


def test_a_course_that_a_launch_gives_an_instructor_waits_for_their_word_before_keys_reach_it(
    lms, client, linked, outsider
):
    key, _ = create_api_key(outsider, "Tests")
    lms.teach(client, context=SPRING)
    connect = reverse("lti:connect", args=[LmsCourse.objects.get(course=None).pk])
    client.post(connect, {"username": "outsider", "password": PASSWORD})
    lms.teach(client)
    assert outsider.courses_taught.get() == linked.course and not courses_reached_by(key).exists()
    assert "Confirm the code" in client.get("/admin/").text


def test_a_student_s_account_cannot_be_connected(lms, client, platform, student):
    lms.teach(client)
    connect = reverse("lti:connect", args=[LmsCourse.objects.get().pk])
    assert "Only an instructor’s" in client.post(connect, {"username": "student", "password": PASSWORD}).text
    assert not student.identities.exists()
