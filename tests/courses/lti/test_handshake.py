"""Which launches are let in, and what the others are told."""

import json
import time
from concurrent.futures import ThreadPoolExecutor, wait
from datetime import timedelta

import jwt
import pytest
from django.contrib.auth.models import User
from django.core.cache import caches
from django.urls import reverse

from courses.models import Identity, Platform, SpentNonce
from courses.services import outbound
from courses.services.lti import handshake
from tests.courses.lti.lms import JWT_CLAIMS, query_of

pytestmark = pytest.mark.usefixtures("linked")


def assert_refused(response, client, words, status=403):
    assert (response.status_code, words in response.text) == (status, True), response.text
    assert "_auth_user_id" not in client.session


def test_a_login_asks_the_lms_for_a_token_with_its_hints_untouched(lms, client):
    asked = lms.start(client, lti_message_hint='{"a": "b&c"}', target_link_uri="http://127.0.0.1:9/elsewhere")
    assert asked == {
        "tenant": "1",
        "login_hint": "hint",
        "lti_message_hint": '{"a": "b&c"}',
        "scope": "openid",
        "response_type": "id_token",
        "response_mode": "form_post",
        "prompt": "none",
        "client_id": "client",
        "redirect_uri": "http://testserver/lti/launch/",
        "state": asked["state"],
        "nonce": asked["nonce"],
    }


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"iss": "http://127.0.0.1:9"}, "is not registered"),
        ({"iss": "\0"}, "is not registered"),
        ({"client_id": "other"}, "with the client ID “other”"),
        ({"login_hint": ""}, "from its link in your LMS"),
    ],
)
def test_a_login_from_elsewhere_is_refused(lms, client, changes, words):
    response = client.get(reverse("lti:login"), {"iss": lms.url, "login_hint": "hint"} | changes)
    assert_refused(response, client, words, status=400)


def test_without_a_client_id_the_deployment_tells_registrations_apart(lms, client):
    assert lms.start(client, client_id="")["client_id"] == "client"
    lms.register("second", deployment_ids=["two"])
    assert lms.start(client, client_id="", lti_deployment_id="two")["client_id"] == "second"
    response = client.get(reverse("lti:login"), {"iss": lms.url, "login_hint": "hint"})
    assert_refused(response, client, "registered more than once", status=400)


def test_a_token_serves_once_also_in_another_process(lms, client):
    asked = lms.start(client)
    token, cookies = lms.token(asked), client.cookies.copy()
    caches["memory"].clear()  # Another process shares only the database and the secret key.
    assert lms.finish(client, asked, token).status_code == 302
    caches["memory"].clear()
    client.cookies.clear()
    client.cookies.update(cookies)
    assert_refused(lms.finish(client, asked, token), client, "already been used")
    assert_refused(lms.finish(client, lms.start(client), token), client, "made for another launch")


def test_of_two_replays_at_the_same_moment_one_is_refused(lms, client, monkeypatch):
    asked, read = lms.start(client), handshake.read_launch

    def overtaken(jwt_claims):
        SpentNonce.objects.create(nonce=asked["nonce"])
        return read(jwt_claims)

    monkeypatch.setattr(handshake, "read_launch", overtaken)
    assert_refused(lms.finish(client, asked, lms.token(asked)), client, "already been used")


def test_only_the_browser_that_began_a_launch_can_finish_it(lms, client, other_browser):
    asked = lms.start(client)
    other_browser.cookies[f"lti-{asked['nonce']}"] = asked["nonce"]
    assert_refused(lms.finish(other_browser, asked, lms.token(asked)), other_browser, "did not start")
    assert lms.finish(client, asked, lms.token(asked)).status_code == 302


def test_two_launches_can_be_under_way_in_one_browser(lms, client):
    both = [lms.start(client), lms.start(client)]
    assert [lms.finish(client, asked, lms.token(asked)).status_code for asked in both] == [302, 302]


def test_a_state_that_is_altered_or_old_is_refused(lms, client, monkeypatch):
    asked = lms.start(client)
    altered = asked | {"state": "x" + asked["state"]}
    assert_refused(lms.finish(client, altered, lms.token(asked)), client, "did not start here")
    monkeypatch.setattr(handshake, "TIME_TO_FINISH", timedelta(seconds=-1))
    assert_refused(lms.finish(client, asked, lms.token(asked)), client, "This launch has expired")


@pytest.mark.parametrize("ahead", [3, 45, -45])
def test_an_lms_whose_clock_is_a_little_off_is_let_in(lms, client, ahead):
    now = int(time.time()) + ahead
    assert lms.launch(client, iat=now, nbf=now, exp=now + 300).status_code == 302


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"exp": 1_000_000}, "has expired"),
        ({"exp": None}, "no usable “exp”"),
        ({"iat": 9_000_000_000}, "dated in the future"),
        ({"key": "a stranger's"}, "not signed with a key that the LMS publishes"),
        ({"aud": "other"}, "meant for another tool"),
        ({"aud": ["client", "other"]}, "meant for another tool"),
        ({"aud": ["client", "other"], "azp": "other"}, "meant for another tool"),
        ({"iss": "http://127.0.0.1:9"}, "another issuer"),
        ({"deployment_id": "<two>"}, "The deployment “&lt;two&gt;” is not registered"),
        ({"sub": "a\0b"}, "no usable “sub”"),
        ({"sub": "x" * 256}, "no usable “sub”"),
        ({"roles": "Instructor"}, "no usable “roles”"),
        ({"context": {"title": "No id"}}, "no usable “context.id”"),
        ({"resource_link": None}, "no resource link"),
        ({"message_type": "LtiSubmissionReviewRequest"}, "neither a launch nor"),
        ({"message_type": "LtiDeepLinkingRequest"}, "neither a launch nor"),
    ],
    ids=str,
)
def test_a_bad_token_is_refused_with_its_cause_and_changes_nothing(lms, client, changes, words):
    assert_refused(lms.launch(client, **changes), client, words)
    assert not Identity.objects.exists()


def test_a_strange_name_or_service_does_not_stop_a_launch(lms, client):
    strange = {"name": 7, "custom": [], "gradebook": [], "roster": {"context_memberships_url": "file:///"}}
    assert lms.launch(client, **strange).status_code == 302


def test_a_token_for_several_audiences_is_let_in_where_it_names_ours(lms, client):
    assert lms.launch(client, aud=["other", "client"], azp="client").status_code == 302


@pytest.mark.parametrize(("algorithm", "key"), [("none", None), ("HS256", "k" * 32)])
def test_a_token_that_is_not_signed_with_rsa_is_refused(lms, client, algorithm, key):
    asked = lms.start(client)
    jwt_claims = jwt.decode(lms.token(asked), options={"verify_signature": False})
    token = jwt.encode(jwt_claims, key, algorithm, {"kid": "first"})
    assert_refused(lms.finish(client, asked, token), client, "not signed with a key")


@pytest.mark.parametrize("token", ["", "a.b.c", "é"])
def test_what_is_no_token_is_refused(lms, client, token):
    assert_refused(lms.finish(client, lms.start(client), token), client, "cannot be read")


def test_the_lms_s_own_refusal_is_shown(lms, client):
    answer = {"state": lms.start(client)["state"], "error": "login_required"}
    assert_refused(client.post(reverse("lti:launch"), answer), client, "It says: login_required")


def test_an_lms_that_is_switched_off_cannot_finish_a_launch(lms, client):
    asked = lms.start(client)
    Platform.objects.update(is_active=False)
    assert_refused(lms.finish(client, asked, lms.token(asked)), client, "switched this LMS off")


def test_the_lms_s_keys_are_kept_and_read_again_when_it_has_a_new_one(lms, client):
    assert [lms.launch(client).status_code for _ in range(2)] == [302, 302]
    assert lms.requests == ["/keys"]
    lms.key_name = "second"
    assert lms.launch(client).status_code == 302
    assert lms.requests == ["/keys", "/keys"]


def test_a_launch_waits_while_another_reads_a_new_key(lms, platform):
    handshake._public_key(platform, "first")
    lms.key_name = "second"
    with ThreadPoolExecutor(1) as pool:
        others = []

        def launch_meanwhile(headers, body):
            others.append(pool.submit(handshake._public_key, platform, "second"))
            wait(others, timeout=0.05)

        lms.instead["/keys"] = launch_meanwhile
        assert handshake._public_key(platform, "second") == others[0].result()
    assert lms.requests == ["/keys", "/keys"]


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        ((503, {}, []), "answered 503"),
        ((200, b"<html>", []), "not what LTI describes"),
        ((200, {"keys": [1]}, []), "not what LTI describes"),
        ((200, {"keys": [{"kty": "RSA", "kid": "first"}]}, []), "not signed with a key"),
        ((302, b"", [("Location", "/other")]), "Redirects are not followed"),
        ((200, b" " * 3000, []), "larger than"),
    ],
)
def test_a_key_set_that_cannot_be_read_is_named_as_the_cause(lms, client, monkeypatch, answer, words):
    monkeypatch.setattr(outbound, "MAX_BYTES", 2000)
    lms.instead["/keys"] = answer
    assert_refused(lms.launch(client), client, words)
    assert lms.requests == ["/keys"]


def test_an_lms_that_never_answers_does_not_hold_the_launch(lms, client, monkeypatch):
    monkeypatch.setattr(outbound, "TIMEOUT_SECONDS", 0.1)
    lms.instead["/keys"] = lambda *_: lms.hang()
    assert_refused(lms.launch(client), client, "No answer within")


def test_an_lms_on_a_private_network_needs_the_operator_s_leave(lms, client, settings):
    settings.ALLOWED_NETWORKS = []
    assert_refused(lms.launch(client), client, "COURSEPATH_ALLOWED_NETWORKS")
    assert lms.requests == []


def test_with_cookies_blocked_the_lms_is_not_asked_and_a_new_window_is_offered(lms, client):
    login = {"iss": lms.url, "login_hint": "hint", "lti_message_hint": "once"}
    second_step = client.post(reverse("lti:login"), login).url
    client.cookies.clear()
    response = client.get(second_step, headers={"Sec-Fetch-Dest": "iframe"})
    assert "Open in a new window" in response.text
    assert query_of(response.context["login_url"]) == login
    assert "Allow cookies" in client.get(second_step, headers={"Sec-Fetch-Dest": "document"}).text


def launch_sample(lms, client, file):
    """The file's JWT claims, dated now and signed by our LMS."""
    jwt_claims = json.loads(file.read_text())
    asked = lms.start(client, iss=jwt_claims["iss"], client_id=jwt_claims["aud"])
    now = {"iat": int(time.time()), "exp": int(time.time()) + 300, "nonce": asked["nonce"]}
    if jwt_claims.get("sub"):
        jwt_claims["sub"] = file.stem  # The samples give one person every role.
    return jwt_claims, lms.finish(client, asked, lms.sign(jwt_claims | now))


@pytest.fixture
def payloads(samples, lms, linked):
    """Their class is linked to our course. Their addresses are stored, and never called."""
    folder = samples / "specs" / "lti-1.3"
    jwt_claims = json.loads((folder / "valid" / "Launch_LTI_1.3_Message_as_Student.json").read_text())
    linked.deployment_id, linked.context_id = (
        jwt_claims[JWT_CLAIMS["deployment_id"]],
        jwt_claims[JWT_CLAIMS["context"]]["id"],
    )
    linked.platform = lms.register(
        jwt_claims["aud"], issuer=jwt_claims["iss"], deployment_ids=[linked.deployment_id]
    )
    linked.save()
    return folder


@pytest.mark.slow
def test_each_valid_sample_payload_leads_to_the_page_for_its_role(lms, client, linked, payloads):
    files = sorted((payloads / "valid").iterdir())
    assert len(files) >= 12
    for file in files:
        jwt_claims, response = launch_sample(lms, client, file)
        if "Deep_Linking" in file.name:
            page = reverse("lti:choose", args=[linked.pk])
        elif "Student" in file.name or "Unknown_Role" in file.name:
            page = reverse("my_path", args=[linked.course_id])
        else:
            page = reverse("admin:course", args=[linked.course_id])
        assert (response.get("Location"), client.get(page).status_code) == (page, 200), file.name
        assert (
            User.objects.get(pk=client.session["_auth_user_id"]).identities.get().subject == jwt_claims["sub"]
        )


def test_each_invalid_sample_payload_is_refused_with_its_cause(lms, client, payloads):
    causes = {
        "LTI_version_passed_is_not_1.3": "expected 1.3.0",
        "Launch_With_Missing_resource_link_id": "no resource link",
        "deployment_id_Claim_Missing": "no usable “deployment_id”",
        "message_type_Claim_Missing": "neither a launch nor",
        "role_Claim_Missing": "no usable “roles”",
        "user_Claim_Missing": "no usable “sub”",
    }
    for name, words in causes.items():
        assert_refused(launch_sample(lms, client, payloads / "invalid" / f"{name}.json")[1], client, words)
