from io import StringIO

import pytest
from allauth.mfa.models import Authenticator
from django.core.management import call_command

from courses.models import AuditEntry
from courses.services.accounts.reset_links import make_link
from courses.services.operations.secrets import reencrypt_secrets
from tests.courses.admin.clerk import Clerk
from tests.courses.cast import PASSWORD
from tests.courses.signin.person import SECRET, Person, code, give_app


@pytest.fixture
def root(make_user):
    return make_user("root", is_staff=True, is_superuser=True)


@pytest.mark.slow
def test_staff_who_must_have_an_app_get_nowhere_until_they_do_and_can_then_use_a_recovery_code(
    owner, student, settings
):
    settings.REQUIRE_SECOND_FACTOR = True
    assert "Signed in as student" in Person().sign_in("student").text
    person = Person()
    page = person.sign_in("owner", at="/admin/login/").press("Confirm", password=PASSWORD)
    for address in ("/admin/integrations/keys/", "/accounts/my-data.json", "/accounts/address/"):
        assert person.client.post(address, {"name": "Key"}).url == page.address
    secret = page.main.one("code").text
    codes = page.press("Turn it on", code=code(secret)).main.all("code")
    assert len(codes) == 10 and person.client.get("/admin/").status_code == 200
    assert secret not in str(list(Authenticator.objects.values("data")))

    for is_let_in in (True, False):
        other = Person()
        other.sign_in("owner").press("Go on", code=codes[0].text)
        assert (other.client.get("/admin/").status_code == 200) == is_let_in

    person.visit("/accounts/second-factor/remove/").press("Remove the app")
    assert person.client.get("/admin/").url == page.address
    actions = AuditEntry.objects.order_by("pk").values_list("action", flat=True)
    assert list(actions) == ["account.second_factor_added", "account.second_factor_removed"]


@pytest.mark.parametrize("way", ["/accounts/login/", "/admin/login/", "password link"])
def test_every_way_in_asks_for_the_code(owner, root, way):
    give_app(owner)
    person = Person()
    if way == "password link":
        typed = {"new_password1": "three plain words", "new_password2": "three plain words"}
        page = person.visit(make_link(owner, actor=root)).press("Set my password and sign in", **typed)
    else:
        page = person.sign_in("owner", at=way)
    assert person.client.post(page.address).url == page.address
    assert "Incorrect code" in page.press("Go on", code="1").text
    assert person.user is None
    page.press("Go on", code=code())
    assert person.user == owner


def test_a_code_works_once_and_guesses_are_limited_from_whatever_address(owner):
    give_app(owner)
    used = code()
    Person().sign_in("owner").press("Go on", code=used)
    page = Person().sign_in("owner")
    for number in range(5):
        assert (
            "Incorrect code"
            in page.client.post(page.address, {"code": used}, REMOTE_ADDR=f"192.0.2.{number}").text
        )
    assert "Too many" in page.press("Go on", code=code(step=1)).text


def test_a_session_from_before_the_app_must_show_a_code_and_no_password_will_do(owner, settings):
    person = Person()
    person.sign_in("owner")
    give_app(owner)
    settings.REQUIRE_SECOND_FACTOR = True
    person.client.post("/accounts/confirm/", {"password": PASSWORD})
    assert person.client.get("/admin/", headers={"HX-Request": "true"}).status_code == 401
    assert person.visit("/accounts/second-factor/add/").main.one("h1").text == "Enter your code"
    assert person.visit("/admin/").press("Go on", code=code()).address == "/admin/"


def test_the_secret_follows_a_new_key_and_fails_closed_without_its_own(owner, settings):
    give_app(owner)
    assert SECRET not in str(Authenticator.objects.get().data)
    old, settings.ENCRYPTION_KEYS = settings.ENCRYPTION_KEYS, ["a new key"]
    page = Person().sign_in("owner")
    assert "Ask an administrator to reset" in page.press("Go on", code=code()).text
    settings.ENCRYPTION_KEYS = ["a new key", *old]
    reencrypt_secrets()
    settings.ENCRYPTION_KEYS = ["a new key"]
    assert "Signed in as owner" in page.press("Go on", code=code()).text


@pytest.mark.parametrize("by", ["administrator", "operator"])
def test_a_reset_removes_the_app_and_signs_the_lost_phone_out(owner, root, by, monkeypatch):
    phone = Clerk(give_app(owner)).client
    if by == "administrator":
        Clerk(root).open("account", owner).press("Reset the second factor")
    else:
        monkeypatch.setattr("courses.management.commands.recover.bring_database_up_to_date", lambda: None)
        call_command("recover", "owner", "--reset-second-factor", stdout=StringIO())
    assert phone.get("/admin/").status_code == 302
    assert "Signed in as owner" in Person().sign_in("owner").text
