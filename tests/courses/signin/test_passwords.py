import re

import pytest
from django.contrib.auth.hashers import PBKDF2PasswordHasher
from django.contrib.auth.models import User
from django.contrib.auth.tokens import default_token_generator
from django.test import Client
from django.utils import timezone
from django.utils.http import urlsafe_base64_encode

from config import settings_accounts
from courses.models import CacheEntry, Learner
from courses.services.accounts.addresses import forget_verification, mark_verified, verified_address
from courses.services.accounts.api_keys import create_api_key, key_for
from courses.services.accounts.reset_links import make_link
from tests.courses.cast import PASSWORD
from tests.courses.signin.person import Person
from tests.courses.views.visitor import read

LOGIN, RESET = "/accounts/login/", "/accounts/reset/"
NEW = "quite another password"
CAMPUS, HOME = "192.0.2.1", "198.51.100.7"


def sign_in(username="student", password=PASSWORD, address=CAMPUS, forwarded=None):
    headers = {"X-Forwarded-For": forwarded} if forwarded else {}
    return Client().post(
        LOGIN, {"username": username, "password": password}, REMOTE_ADDR=address, headers=headers
    )


def fail(times, **where):
    return [sign_in(password="wrong", **where) for _ in range(times)][-1]


def set_password(client, link):
    form = client.get(link, follow=True).redirect_chain[-1][0]
    return read(client.post(form, {"new_password1": NEW, "new_password2": NEW}, follow=True))


@pytest.fixture
def mail(settings, student, mailoutbox):
    settings.HAS_MAIL_SERVER = True
    mark_verified(student, "student@example.org", how="in a test")
    return mailoutbox


@pytest.mark.parametrize(("wanted", "reached"), [("/courses/1/", "/courses/1/"), ("//example.org/", "/")])
def test_signing_in_goes_on_only_to_a_page_of_this_site(client, student, wanted, reached):
    assert client.post(LOGIN, {"username": "student", "password": PASSWORD, "next": wanted}).url == reached


def test_five_failures_lock_that_user_at_that_address_and_nobody_else(student, make_user):
    make_user("classmate")
    assert fail(5).status_code == 200
    assert "paused for up to 15 minutes" in read(fail(1), 429).text
    assert sign_in().status_code == sign_in("STUDENT").status_code == 429
    assert sign_in("classmate").status_code == 302
    assert sign_in(address=HOME).status_code == 302


def test_the_lock_ends_by_itself(student):
    fail(5)
    assert all(
        0 < (row.expires - timezone.now()).total_seconds() <= 15 * 60 for row in CacheEntry.objects.all()
    )
    assert CacheEntry.objects.update(expires=timezone.now().replace(year=2000))
    assert sign_in().status_code == 302


def test_a_success_forgives_earlier_failures(student):
    fail(4)
    sign_in()
    assert fail(4).status_code == 200


def test_signing_in_to_a_lookalike_forgives_no_guess_at_the_real_account(student):
    mark_verified(student, "real@example.org", how="in a test")
    User.objects.create_user("real@example.org", password=NEW)
    for _ in range(3):
        fail(2, username="real@example.org")
        assert sign_in("real@example.org", NEW).status_code == 302
    assert sign_in("real@example.org").status_code == 200
    assert sign_in("real@example.org", address=HOME).status_code == 302


def test_behind_a_proxy_the_lock_is_on_the_address_that_the_proxy_saw(student, settings):
    settings.PROXIES = 1
    fail(5, address="127.0.0.1", forwarded=CAMPUS)
    assert sign_in(address="127.0.0.1", forwarded=f"{HOME}, {CAMPUS}").status_code == 429
    assert sign_in(address="127.0.0.1", forwarded=HOME).status_code == 302


def test_with_no_proxy_a_forwarded_address_does_not_lift_the_lock(student):
    fail(5)
    assert sign_in(forwarded=HOME).status_code == 429


@pytest.mark.parametrize(
    "typed",
    [{"username": "x" * 5000}, {"username": "a\0b"}, {"password": "a\0b"}, {"next": "\0", "a\0": "b"}],
    ids=["long name", "NUL in name", "NUL in password", "NUL elsewhere"],
)
def test_odd_input_is_an_ordinary_failure(client, student, typed):
    page = read(client.post(LOGIN, {"username": "student", "password": "wrong"} | typed))
    assert page.all(".warning") or page.all(".errorlist")


def test_a_failure_is_logged_with_account_and_address_but_no_password(student, caplog):
    sign_in("Student", "my real secret")
    sign_in("my real secret")
    assert caplog.messages == [
        f"Failed sign-in as 'student' from {CAMPUS}.",
        f"Failed sign-in as an unknown name from {CAMPUS}.",
    ]


def test_a_username_works_in_any_case_and_twins_keep_their_own_passwords(make_user):
    make_user("Émile")
    make_user("twin")
    User.objects.create_user("Twin", password=NEW)
    for typed, password, found in (
        ("émile", PASSWORD, "Émile"),
        ("E\u0301MILE", PASSWORD, "Émile"),
        ("TWIN", NEW, "Twin"),
        ("TWIN", PASSWORD, "twin"),
    ):
        assert f"Signed in as {found}" in Person().sign_in(typed, password).text
    assert sign_in("Twin").status_code == 200


def test_a_password_of_the_last_release_works_and_is_hashed_anew(student, settings):
    settings.PASSWORD_HASHERS = settings_accounts.PASSWORD_HASHERS
    student.password = PBKDF2PasswordHasher().encode(PASSWORD, "salt", iterations=10)
    student.save()
    assert "Signed in as student" in Person().sign_in("student").text
    assert User.objects.get().password.startswith("argon2$argon2id$")


def test_a_link_that_the_last_release_mailed_works_but_verifies_nothing(client, student):
    User.objects.update(email="student@example.org")
    token = default_token_generator.make_token(User.objects.get())
    link = f"{RESET}{urlsafe_base64_encode(b'%d' % student.pk)}/{token}/"
    assert "Signed in as student" in set_password(client, link).text
    assert verified_address(student) is None


@pytest.mark.parametrize("revoke", ["on", None])
def test_a_reset_offers_to_revoke_keys_and_calendar_links(owner, course, make_user, revoke):
    secret = create_api_key(owner, "Tests")[1]
    Learner.objects.create(course=course, user=owner, calendar_token="feed")
    page = Person().visit(make_link(owner, actor=make_user("root", is_staff=True, is_superuser=True)))
    assert "Also revoke my API keys and calendar links" in page.text
    page.press("Set my password and sign in", new_password1=NEW, new_password2=NEW, revoke=revoke)
    assert bool(key_for(secret)) == Learner.objects.filter(calendar_token="feed").exists() == (not revoke)


def test_changing_the_password_needs_the_old_one_and_keeps_the_session(client, student):
    client.post(LOGIN, {"username": "student", "password": PASSWORD})
    form = {"new_password1": NEW, "new_password2": NEW}
    assert read(client.post("/accounts/password/", form | {"old_password": "wrong"})).all(".errorlist")
    page = read(client.post("/accounts/password/", form | {"old_password": PASSWORD}, follow=True))
    assert "Signed in as student" in page.text
    assert sign_in(password=NEW).status_code == 302


def test_a_mailed_link_sets_the_password_once_and_lifts_the_lock(client, mail, settings):
    settings.SITE_URL = "https://paths.example.edu"
    fail(5)
    client.post(RESET, {"email": "Student@example.org"})
    [link] = re.findall(r"https://paths\.example\.edu(/\S+)", mail[0].body)
    assert "Signed in as student" in set_password(client, link).text
    assert sign_in(password=NEW).status_code == 302
    assert "This link no longer works" in read(Client().get(link, follow=True)).text


def test_the_reset_form_does_not_tell_who_has_an_account(client, mail):
    known, unknown = (
        read(client.post(RESET, {"email": f"{name}@example.org"}, follow=True)).text
        for name in ("student", "nobody")
    )
    assert known == unknown
    assert [message.to for message in mail] == [["student@example.org"]]


def test_asking_again_and_again_sends_one_mail(client, mail):
    for _ in range(3):
        client.post(RESET, {"email": "student@example.org"})
    assert len(mail) == 1


@pytest.mark.parametrize("password", [PASSWORD, None])
def test_an_unverified_address_gets_a_mail_only_for_an_unclaimed_account(client, mail, password):
    account = User.objects.create_user("other", "other@example.org", password)
    client.post(RESET, {"email": account.email})
    for message in mail:
        set_password(client, re.search(r"/accounts/\S+", message.body)[0])
    assert bool(mail) == bool(verified_address(account)) == (password is None)


def test_with_no_mail_server_the_instructor_hands_out_the_link(client, mail, settings, learner, owner):
    settings.HAS_MAIL_SERVER = False
    forget_verification(learner.user)
    assert "ask your instructor" in read(client.post(RESET, {"email": "student@example.org"})).text
    assert mail == []
    assert "Signed in as student" in set_password(client, make_link(learner.user, actor=owner)).text


@pytest.mark.parametrize("user_id", ["AA", "OTk5OTk5OTk5OTk5OTk5OTk5OTk5OTk5", "%00", "é"])
def test_a_mangled_reset_link_says_that_it_does_not_work(client, student, user_id):
    assert "This link no longer works" in read(client.get(f"{RESET}{user_id}/a-b/")).text


@pytest.mark.parametrize("password", [PASSWORD, None])
def test_only_an_account_with_a_password_is_offered_to_change_it(client, student, password):
    student.set_password(password)
    student.save()
    client.force_login(student, "django.contrib.auth.backends.ModelBackend")
    assert ("Change my password" in client.get("/").text) == bool(password)
