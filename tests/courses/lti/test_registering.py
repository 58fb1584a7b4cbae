"""Registering an LMS by hand and by link, and the keys that it reads."""

import json
import re
from datetime import timedelta

import jwt
import pytest
from django.urls import reverse
from django.utils import timezone

from courses.models import Invitation, Platform, SigningKey
from courses.services.lti.deep_links import deep_link_answer
from tests.courses.lti.lms import COLUMNS, LTI, SCORE, Lms, signed_by_coursepath

TOOL = f"{LTI}-tool-configuration"


@pytest.fixture
def administrator(other_browser, make_user):
    user = make_user("administrator", is_staff=True, is_superuser=True)
    other_browser.force_login(user, "django.contrib.auth.backends.ModelBackend")
    return other_browser


@pytest.fixture
def details(lms):
    addresses = {"login_url": "/auth", "token_url": "/token", "key_set_url": "/keys", "issuer": ""}
    typed = {
        "name": "Campus LMS",
        "client_id": "client",
        "deployment_ids": " one \r\n\r\ntwo",
        "is_active": "on",
    }
    return typed | {field: lms.url + path for field, path in addresses.items()}


def test_an_lms_that_is_registered_by_hand_can_launch(lms, client, administrator, details):
    sites = {"other_origins": "https://Courses.example.edu:443/home\nhttps://*.example.org"}
    administrator.post(reverse("admin:platform_add"), details | sites)
    platform = Platform.objects.get()
    assert platform.other_origins == ["https://courses.example.edu", "https://*.example.org"]
    assert "one\ntwo</textarea>" in administrator.get(reverse("admin:platform", args=[platform.pk])).text
    assert lms.teach(client, deployment_id="two").status_code == 302
    assert "already registered" in administrator.post(reverse("admin:platform_add"), details).text


@pytest.mark.parametrize(
    ("field", "typed"),
    [
        ("login_url", "javascript:alert(1)"),
        ("token_url", "lms.example.edu/token"),
        ("key_set_url", "https://user:password@lms.example.edu/"),
        ("issuer", "x" * 256),
        ("deployment_ids", "x" * 256),
        ("other_origins", "https://a.example.edu; script-src *"),
        ("other_origins", "https://*"),
        ("other_origins", "https://*.edu"),
    ],
)
def test_a_bad_detail_is_refused_at_its_field(administrator, details, field, typed):
    response = administrator.post(reverse("admin:platform_add"), details | {field: typed})
    assert (list(response.context["form"].errors), Platform.objects.count()) == ([field], 0)


def test_registering_again_after_a_deletion_loses_nobody(lms, client, administrator, linked, course):
    lms.launch(client)
    learner = course.learners.students().get()
    administrator.post(reverse("admin:platform_delete", args=[linked.platform_id]))
    linked.pk, linked.platform = None, lms.register("new")
    linked.save()
    lms.launch(client, client_id="new")
    assert course.learners.students().get() == learner


def test_a_new_key_signs_at_once_and_the_old_one_stays_published_for_a_while(
    lms, client, administrator, linked
):
    def sign():
        return deep_link_answer(linked, None, lms.url, is_cancelled=True)

    def published():
        return client.get(reverse("lti:key_set")).json()

    old = sign()
    administrator.post(reverse("admin:signing_key_rotate"))
    new = sign()
    assert [signed_by_coursepath(token, lms.url, published())["iss"] for token in (old, new)] == [
        "client"
    ] * 2
    assert [sorted(key) for key in published()["keys"]] == [["alg", "e", "kid", "kty", "n", "use"]] * 2

    SigningKey.objects.exclude(retired_at=None).update(retired_at=timezone.now() - timedelta(days=8))
    assert [key["kid"] for key in published()["keys"]] == [jwt.get_unverified_header(new)["kid"]]
    administrator.post(reverse("admin:signing_key_rotate"))
    administrator.post(reverse("admin:signing_keys_withdraw"))
    assert [key["kid"] for key in published()["keys"]] == [jwt.get_unverified_header(sign())["kid"]]


@pytest.fixture
def link(lms, administrator):
    """A registration link, as the LMS opens it."""
    lms.configuration = {
        "issuer": lms.url,
        "authorization_endpoint": f"{lms.url}/auth",
        "token_endpoint": f"{lms.url}/token",
        "jwks_uri": f"{lms.url}/keys",
        "registration_endpoint": f"{lms.url}/register",
        "scopes_supported": ["openid", SCORE, COLUMNS],
    }

    def register(headers, body):
        lms.registered = headers["Authorization"], json.loads(body)
        return 201, {"client_id": "client", TOOL: {"deployment_id": "one"}}, []

    lms.instead |= {"/configuration": (200, lms.configuration, []), "/register": register}
    page = administrator.post(reverse("admin:platforms"), {"name": "Campus LMS"}).text
    address = re.search(r'http://testserver/lti/register/[^"]+', page)[0]
    return f"{address}?openid_configuration={lms.url}/configuration&registration_token=from-the-lms"


def test_an_lms_registers_itself_once_with_a_link(lms, client, link):
    page = client.get(link)
    assert (lms.url in page.text, "X-Frame-Options" in page, lms.requests) == (True, False, [])
    assert "is registered" in client.post(link).text
    authorization, tool = lms.registered
    assert (authorization, tool["scope"]) == ("Bearer from-the-lms", f"{COLUMNS} {SCORE}")
    assert [tool["initiate_login_uri"], *tool["redirect_uris"], tool["jwks_uri"]] == [
        f"http://testserver/lti/{name}/" for name in ("login", "launch", "jwks")
    ]
    assert lms.teach(client).status_code == 302
    assert (client.post(link).status_code, lms.requests.count("/register")) == (404, 1)


def test_a_hosted_lms_registers_as_its_school_and_stays_out_of_other_courses(lms, client, link):
    with Lms() as school:
        school.instead = lms.instead
        lms.configuration["registration_endpoint"] = f"{school.url}/register"
        client.post(link)
        school.shutdown()
    assert Platform.objects.get().school == school.url
    assert school.url in lms.teach(client)["Content-Security-Policy"]
    navigation = lms.registered[1][TOOL]["messages"][0]
    assert navigation["https://canvas.instructure.com/lti/course_navigation/default_enabled"] is False


def test_an_expired_or_withdrawn_link_contacts_nobody(lms, client, administrator, link):
    Invitation.objects.update(expires_at=timezone.now())
    assert client.post(link).status_code == 404
    Invitation.objects.update(expires_at=timezone.now() + timedelta(days=1))
    administrator.post(reverse("admin:invitation_withdraw", args=[Invitation.objects.get().pk]))
    assert (client.post(link).status_code, lms.requests) == (404, [])


@pytest.mark.parametrize("issuer", ["http://127.0.0.1:9", "{}/tenant", "{}/conf"])
def test_an_lms_cannot_register_under_another_s_issuer(lms, client, link, issuer):
    lms.configuration["issuer"] = issuer.format(lms.url)
    assert "its configuration is at another address" in client.post(link).text
    assert (lms.requests, Platform.objects.count()) == (["/configuration"], 0)


@pytest.mark.parametrize(
    ("path", "answer", "words"),
    [
        ("/configuration", (404, {}, []), "answered 404 to the request for its configuration"),
        ("/configuration", (200, [], []), "not what LTI describes"),
        ("/register", (403, {}, []), "answered 403 to the request for the registration"),
        ("/register", (200, {}, []), "not what LTI describes"),
    ],
)
def test_after_a_failure_the_link_still_works(lms, client, link, path, answer, words):
    working, lms.instead[path] = lms.instead[path], answer
    response = client.post(link)
    assert (response.status_code, words in response.text, Platform.objects.count()) == (400, True, 0)
    lms.instead[path] = working
    assert "is registered" in client.post(link).text
