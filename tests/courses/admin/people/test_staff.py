"""Co-instructors, and the administrator's accounts."""

from dataclasses import replace

import pytest
from django.contrib.auth.models import User
from django.test import Client

from courses.models import AuditEntry
from courses.services.accounts.addresses import verified_address
from courses.services.accounts.api_keys import create_api_key, key_for
from courses.services.accounts.reset_links import make_link
from courses.services.accounts.users import Role, role_of, vouch_for
from courses.services.authoring.courses import copy_course, edit_course
from tests.courses.admin.clerk import Clerk
from tests.courses.api.caller import Caller
from tests.courses.crowd import add_students, queries_of


@pytest.fixture
def administrator(make_user):
    return Clerk(make_user("root", is_staff=True, is_superuser=True))


def stored(user):
    return User.objects.get(pk=user.pk)


def invite(course, name):
    return Clerk(course.instructors.first()).open("course_instructors", course).press("Invite", person=name)


def test_an_instructor_is_invited_by_verified_address_accepts_and_is_removed_again(owner, course, make_user):
    colleague = Clerk(make_user("colleague", email="colleague@example.org", is_staff=True))
    assert "No instructor has" in invite(course, "Colleague@example.org").text
    vouch_for(colleague.user)
    page = invite(course, "Colleague@example.org")
    assert [row[0] for row in page.rows] == ["owner you", "colleague invited"]
    assert colleague.client.get(page.address).status_code == 404
    colleague.open("index").press("Accept")
    assert colleague.client.get(page.address).status_code == 200
    page = Clerk(owner).visit(page.address).press("Remove colleague")
    assert page.rows == [["owner you", "owner", "The only instructor"]]
    assert colleague.client.get(page.address).status_code == 404


def test_a_student_and_a_stranger_are_not_invited(course, student):
    for name in ("student", "nobody"):
        assert (
            f"No instructor has the username or verified mail address “{name}”" in invite(course, name).text
        )


@pytest.mark.parametrize("event", ["clash", "new code", "withdrawn", "sender leaves", "declined"])
def test_an_invitation_that_no_longer_holds_adds_nobody(owner, teammate, course, outsider, event):
    sent = Clerk(owner).open("course_instructors", course).press("Invite", person="outsider")
    home = Clerk(outsider).open("index")
    {
        "clash": lambda: copy_course(course, outsider, code=course.code, title=""),
        "new code": lambda: edit_course(course, lambda old: replace(old, code="other"), actor=owner),
        "withdrawn": lambda: sent.press("Withdraw outsider"),
        "sender leaves": lambda: course.instructors.remove(owner),
        "declined": lambda: home.press("Decline"),
    }[event]()
    answer = home.send("Accept")
    assert not course.instructors.contains(outsider)
    assert ("You already have a course with the code" in answer.text) == (event == "clash")


def test_a_colleagues_new_code_does_not_catch_a_put_until_it_is_confirmed(owner, teammate, course):
    mine, theirs = (
        Caller(create_api_key(user, "Tests")[1], "/api/v1/courses/") for user in (owner, teammate)
    )
    edit_course(course, lambda old: replace(old, code="next"), actor=teammate)
    refused = mine.put("next/", {"format": 1, "units": [{"code": "a"}]})
    assert refused.status_code == 400 and "confirm it under" in refused.text
    assert theirs.get("next/").status_code == 200
    Clerk(owner).open("index").press("Confirm the code")
    assert mine.get("next/").status_code == 200


def test_of_two_who_leave_at_once_the_second_must_stay(owner, teammate, course):
    first, second = (Clerk(user).open("course_instructors", course) for user in (owner, teammate))
    assert first.press("Leave").address == "/admin/"
    assert "A course needs an instructor" in second.press("Leave").text
    assert list(course.instructors.all()) == [teammate]


def test_a_new_instructor_gets_a_link_and_then_reaches_the_workspace(administrator):
    page = administrator.open("account_add").press("Make the account", username="new", first_name="Demo")
    assert "new has no password yet" in page.text
    newcomer, password = Client(), "three plain words"
    form = newcomer.get(page.press("Make a link").to_copy).url
    newcomer.post(form, {"new_password1": password, "new_password2": password})
    assert [newcomer.get(address).status_code for address in ("/admin/", "/admin/accounts/")] == [200, 403]


def test_a_username_that_differs_only_in_case_is_taken(administrator):
    page = administrator.open("account_add").press("Make the account", username="ROOT")
    assert "There is already an account called “ROOT”." in page.text


def test_accounts_are_found_by_words_and_by_role(administrator, owner, make_user):
    make_user("one", first_name="Demo", last_name="Student", email="own@example.org")

    def found(**query):
        return [row[0] for row in administrator.open("accounts", **query).rows]

    make_user("two", last_name="Émile (a)")
    assert found(q="émile") == found(q="ÉMILE (A)") == ["two"]
    User.objects.filter(username="two").delete()
    assert found(role="nonsense") == ["owner", "root", "one"]
    assert found(q="OWN") == ["owner", "one"]
    assert found(q="student demo") == found(q="own", role="student") == ["one"]
    assert "No account matches" in administrator.open("accounts", q="%\0").text


@pytest.mark.parametrize("change", [{"role": "student"}, {"is_active": None}])
def test_the_only_administrator_and_a_courses_only_instructor_stay(administrator, owner, course, change):
    for user, refusal in (
        (administrator.user, "This is the site’s only administrator."),
        (owner, "owner is the only instructor of “Small web course”."),
    ):
        assert refusal in administrator.open("account", user).press("Save", **change).text
        assert stored(user).is_staff and stored(user).is_active


def test_an_instructor_who_becomes_a_student_teaches_nothing(administrator, owner, teammate, course):
    create_api_key(teammate, "Tests")
    administrator.open("account", teammate).press("Save", role="student")
    assert teammate.api_keys.get().revoked_at
    assert role_of(stored(teammate)) == Role.STUDENT
    assert list(course.instructors.all()) == [owner]


def test_a_student_who_joins_the_staff_needs_a_new_password(administrator, student):
    session = Clerk(student).client
    assert "hand out a link" in administrator.open("account", student).press("Save", role="instructor").text
    assert role_of(stored(student)) == Role.INSTRUCTOR and not stored(student).has_usable_password()
    assert session.get("/admin/").status_code == 302


def test_an_address_is_verified_only_when_the_administrator_says_that_they_checked(administrator, student):
    page = administrator.open("account", student)
    for changes, verified in (
        ({"email": "a@example.org", "is_checked": "on"}, "a@example.org"),
        ({"email": "b@example.org"}, None),
        ({"email": "b@example.org", "role": "instructor", "is_checked": "on"}, "b@example.org"),
    ):
        page.press("Save", **changes)
        assert verified_address(student) == verified
    other = administrator.open("account", administrator.user)
    assert "verified for another account" in other.press("Save", email="B@example.org", is_checked="on").text
    assert stored(administrator.user).email == ""


@pytest.mark.parametrize("way", ["closed and reopened", "closed by the last release", "taken back"])
def test_nothing_from_before_opens_an_account_again(administrator, outsider, way):
    session, secret = Clerk(outsider).client, create_api_key(outsider, "Tests")[1]
    link, page = (
        make_link(stored(outsider), actor=administrator.user),
        administrator.open("account", outsider),
    )
    if way == "taken back":
        page.press("Take the account back")
    elif way == "closed and reopened":
        page.press("Save", is_active=None)
    else:
        User.objects.filter(pk=outsider.pk).update(is_active=False)
    page.press("Save")
    assert stored(outsider).is_active and key_for(secret) is None
    assert session.get("/admin/").status_code == 302
    assert "no longer works" in Client().get(link, follow=True).text


def test_an_administrator_revokes_an_instructors_key(administrator, owner):
    key, secret = create_api_key(owner, "Leaked")
    administrator.open("account", owner).press("Revoke Leaked")
    assert key_for(secret) is None
    entry = AuditEntry.objects.get(action="key.revoked")
    assert (entry.actor, entry.person, entry.details) == (administrator.user, owner, key.prefix)


def test_an_administrator_who_steps_down_lands_on_a_page_that_they_may_see(administrator, make_user):
    make_user("second", is_staff=True, is_superuser=True)
    page = administrator.open("account", administrator.user).press("Save", role="instructor")
    assert (page.address, page.response.status_code) == ("/admin/", 200)


@pytest.mark.slow
def test_the_lists_take_as_many_queries_for_3_people_as_for_300(administrator, course):
    counts = []
    for count in (3, 297):
        course.instructors.add(*(student.user for student in add_students(course, count)))
        pages = administrator.address("accounts"), administrator.address("course_instructors", course)
        counts.append([queries_of(administrator.client, address) for address in pages])
    assert counts[0] == counts[1]


def test_taking_an_account_back_cuts_off_the_lms_user_and_the_webhook_that_an_intruder_added(
    administrator, outsider
):
    outsider.identities.create(issuer="https://lms.example.edu", subject="own")
    outsider.identities.create(issuer="https://lms.example.edu", subject="intruder", is_connected=True)
    outsider.webhooks.create(url="http://127.0.0.1:9/", events=[])
    administrator.open("account", outsider).press("Take the account back")
    assert outsider.identities.get().subject == "own" and outsider.webhooks.get().is_paused


def test_an_administrator_frees_a_username_that_someone_else_took(administrator, student, owner):
    page = administrator.open("account", student)
    assert "already an account called" in page.press("Save", username="OWNER").text
    assert "username not verified" in page.press("Save", username="student-2").text
    assert stored(student).username == "student-2"
    assert AuditEntry.objects.get(action="account.username_changed").person == student
