"""Single sign-on, against a real OpenID Connect provider."""

import pytest
import requests
from django.contrib.auth.models import User
from django.core.exceptions import ImproperlyConfigured
from playwright.sync_api import expect

from config import environment
from courses.services.accounts.addresses import mark_verified, verified_address
from courses.services.accounts.reset_links import links_to_mail, make_link
from courses.services.enrolment.roster_file import RosterEntry
from courses.services.enrolment.rosters import enrol_roster
from tests.courses.admin.clerk import Clerk
from tests.courses.cast import PASSWORD
from tests.courses.signin.person import Person, code, give_app

ADDRESS = "real@example.org"
VERIFIED = {"email": ADDRESS, "email_verified": True}


def test_a_student_on_a_class_list_signs_in_with_no_password_in_a_browser(
    page, live_server, provider, course, owner, settings
):
    settings.HAS_PASSWORDS = False
    enrol_roster(course, [RosterEntry(1, "", ADDRESS)], actor=owner)
    requests.put(f"{provider}/users/1", json=VERIFIED | {"preferred_username": "demo"}, timeout=30)
    # The provider's page asks for a style sheet from elsewhere.
    page.route(
        lambda address: not address.startswith((live_server.url, provider)), lambda route: route.abort()
    )
    page.goto(live_server.url)
    expect(page.get_by_label("Password")).to_have_count(0)
    page.get_by_role("link", name="Sign in with Demo campus").click()
    page.get_by_placeholder("sub").fill("1")
    page.get_by_role("button", name="Authorize").click()
    expect(page.get_by_text("Signed in as demo")).to_be_visible(timeout=30_000)
    expect(page.get_by_role("link", name=course.title)).to_be_visible()


@pytest.mark.parametrize(("here", "there"), [(True, True), (True, False), (False, True)])
def test_only_an_address_that_both_sides_verified_opens_an_existing_account(provider, make_user, here, there):
    account, person = make_user("real", email=ADDRESS, is_staff=True), Person()
    if here:
        mark_verified(account, ADDRESS, how="in a test")
    claims = {
        "email": "Real@example.org",
        "email_verified": there,
        "preferred_username": "REAL",
        "name": "A\0\nB",
    }
    person.through_provider(provider, "1", **claims)
    if here and there:
        assert person.user == account
    else:
        assert (person.user.username, person.user.first_name, person.user.is_staff) == (
            "REAL-2",
            "A B",
            False,
        )
        assert bool(verified_address(person.user)) == there


def test_an_identity_stays_with_its_subject_and_gets_no_password_by_mail(provider):
    first, renamed, successor = Person(), Person(), Person()
    first.through_provider(provider, "1", **VERIFIED)
    renamed.through_provider(provider, "1", email="other@example.org", email_verified=True)
    successor.through_provider(provider, "2", **VERIFIED)
    assert first.user == renamed.user != successor.user
    assert links_to_mail(ADDRESS) == {}


@pytest.mark.slow
def test_an_instructor_connects_it_even_after_it_made_them_a_students_account(provider, owner):
    Person().through_provider(provider, "1", **VERIFIED)
    person = Person()
    person.sign_in("owner")
    page = person.visit("/accounts/").press("Connect").press("Confirm", password=PASSWORD)
    start = page.main.links["Go on to Demo campus"]
    assert "You can now sign in" in person.through_provider(provider, "1", start=start, **VERIFIED).text
    assert (list(User.objects.all()), verified_address(owner)) == ([owner], ADDRESS)

    give_app(owner)
    page = (later := Person()).through_provider(provider, "1")
    assert later.user is None
    page.press("Go on", code=code())
    assert later.user == owner


@pytest.mark.slow
def test_promotion_keeps_only_an_identity_that_made_its_account(provider, student, make_user):
    mark_verified(student, ADDRESS, how="in a test")
    administrator = Clerk(make_user("root", is_staff=True, is_superuser=True))
    for subject, claims, keeps in (("1", VERIFIED, False), ("2", {}, True)):
        person = Person()
        person.through_provider(provider, subject, **claims)
        account = person.user
        administrator.open("account", account).press("Save", role="instructor")
        assert person.user is None
        person.through_provider(provider, subject, **claims)
        assert (person.user == account) == keeps
    administrator.open("account", account).press("Save", is_active=None)
    assert "account is closed" in Person().through_provider(provider, "2").text


def test_an_answer_for_another_browser_and_a_broken_provider_get_a_plain_page(provider, settings):
    start = Person().client.get("/accounts/sso/").url
    assert "did not work" in Person().through_provider(provider, "1", start=start).text
    settings.SOCIALACCOUNT_PROVIDERS["openid_connect"]["APPS"][0]["settings"]["server_url"] += "/nowhere"
    assert Person().visit("/accounts/sso/").response.status_code == 502
    assert not User.objects.exists()


@pytest.mark.slow
def test_with_passwords_off_no_form_or_link_lets_anyone_in(provider, course, owner, learner, settings):
    [match] = enrol_roster(course, [RosterEntry(1, "listed")], actor=owner)
    links = [make_link(user, actor=owner) for user in (learner.user, match.user)]
    mark_verified(owner, ADDRESS, how="in a test")
    links += links_to_mail(ADDRESS).values()
    course.join_token = "open"
    course.save()
    settings.HAS_PASSWORDS, settings.HAS_MAIL_SERVER = False, True
    person = Person()
    typed = dict.fromkeys(("password", "password1", "password2", "new_password1", "new_password2"), PASSWORD)
    for address in ("/accounts/login/", "/admin/login/", "/accounts/reset/", "/join/open/", *links):
        page = person.visit(address)
        assert 'type="password"' not in page.response.text
        username = "new" if "join" in address else "owner"
        person.client.post(page.address, typed | {"username": username, "email": ADDRESS})
        assert person.user is None
    assert User.objects.count() == 3 and not User.objects.get(username="listed").has_usable_password()

    start = person.client.get(person.visit(links[1]).main.links["Sign in with Demo campus"]).url
    assert (
        course.title in person.through_provider(provider, "1", start=start).press("Add it to my account").text
    )


@pytest.mark.parametrize(
    ("variables", "named"),
    [
        ({"OIDC_ISSUER": "http://id.example.edu"}, "ISSUER must start with https"),
        ({"OIDC_ISSUER": "https://id.example.edu", "OIDC_CLIENT_ID": "a"}, "CLIENT_SECRET is needed"),
        ({"OIDC_CLIENT_ID": "a"}, "ISSUER is needed"),
        ({"PASSWORDS": "0"}, "nobody could sign in"),
    ],
)
def test_half_a_set_up_stops_the_start(monkeypatch, variables, named):
    for name, value in variables.items():
        monkeypatch.setenv(f"COURSEPATH_{name}", value)
    with pytest.raises(ImproperlyConfigured, match=named):
        environment.has_passwords(has_provider=bool(environment.identity_provider()))
