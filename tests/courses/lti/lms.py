"""A small LMS on loopback, which checks what it is sent, and can be told to misbehave."""

import json
import threading
import time
from functools import cache
from urllib.parse import parse_qsl, urlsplit

import jwt
from cryptography.hazmat.primitives.asymmetric import rsa
from django.urls import reverse

from courses.models import Platform
from courses.services.lti.gradebook import acquire_scores
from courses.services.lti.keys import key_set
from courses.services.lti.platforms import save_platform
from courses.services.lti.roster import acquire_roster
from tests.stand_in import StandIn

LTI = "https://purl.imsglobal.org/spec/lti"
ROLES = "http://purl.imsglobal.org/vocab/lis/v2"
LEARNER, INSTRUCTOR = f"{ROLES}/membership#Learner", f"{ROLES}/membership#Instructor"
TEST_USER = "http://purl.imsglobal.org/vocab/lti/system/person#TestUser"
SCORE, COLUMNS = f"{LTI}-ags/scope/score", f"{LTI}-ags/scope/lineitem"
JWT_CLAIMS = {
    **{
        name: f"{LTI}/claim/{name}"
        for name in (
            "roles",
            "context",
            "custom",
            "deployment_id",
            "message_type",
            "resource_link",
            "version",
        )
    },
    "roster": f"{LTI}-nrps/claim/namesroleservice",
    "gradebook": f"{LTI}-ags/claim/endpoint",
    "deep_linking": f"{LTI}-dl/claim/deep_linking_settings",
}


@cache
def private_key(name):
    return rsa.generate_private_key(public_exponent=65537, key_size=2048)


def query_of(url):
    return dict(parse_qsl(urlsplit(url).query))


def signed_by_coursepath(token, audience, keys=None):
    key = jwt.PyJWKSet.from_dict(keys or key_set())[jwt.get_unverified_header(token)["kid"]]
    return jwt.decode(token, key, algorithms=["RS256"], audience=audience)


def run_outbox_jobs():
    for acquire_job in (acquire_roster, acquire_scores):
        while job := acquire_job():
            job()


class Lms(StandIn):
    """`instead` maps a path to the (status, content, headers) to answer with, or to a function for them."""

    def __init__(self):
        super().__init__()
        self.key_name, self.instead, self.requests = "first", {}, []
        self.tokens, self.members, self.columns, self.scores = {}, [], [], []
        self.closed = threading.Event()
        private_key(self.key_name)  # Threads that are the first to ask would each make a different one.
        self.serve_in_background()

    def handle_error(self, request, client_address):
        if not self.closed.is_set():
            super().handle_error(request, client_address)

    def hang(self):
        self.closed.wait()

    def register(self, client_id="client", **fields):
        addresses = {"login_url": "/auth?tenant=1", "token_url": "/token", "key_set_url": "/keys"}
        details = {"name": "Campus LMS", "issuer": self.url, "deployment_ids": ["one"]}
        details |= {field: self.url + path for field, path in addresses.items()}
        platform = save_platform(Platform(client_id=client_id, **details | fields))
        self.tool_keys = key_set()
        return platform

    def start(self, client, **parameters):
        """Up to Coursepath's request for a token, whose parameters are returned."""
        login = {"iss": self.url, "login_hint": "hint", "client_id": "client"} | parameters
        return query_of(client.get(client.post(reverse("lti:login"), login).url).url)

    def token(self, asked, *, key=None, **changes):
        """A student's launch. A JWT claim that is changed to None is left out."""
        jwt_claims = {
            "iss": self.url,
            "aud": asked["client_id"],
            "sub": "student-1",
            "iat": int(time.time()),
            "exp": int(time.time()) + 300,
            "nonce": asked["nonce"],
            "message_type": "LtiResourceLinkRequest",
            "version": "1.3.0",
            "deployment_id": "one",
            "roles": [LEARNER],
            "context": {"id": "autumn", "label": "WEB 101", "title": "Web, autumn"},
            "resource_link": {"id": "link"},
        } | changes
        return self.sign(
            {JWT_CLAIMS.get(name, name): value for name, value in jwt_claims.items() if value is not None},
            key,
        )

    def sign(self, jwt_claims, key=None):
        return jwt.encode(jwt_claims, private_key(key or self.key_name), "RS256", {"kid": self.key_name})

    def finish(self, client, asked, token):
        return client.post(reverse("lti:launch"), {"state": asked["state"], "id_token": token})

    def launch(self, client, client_id="client", **changes):
        asked = self.start(client, client_id=client_id)
        return self.finish(client, asked, self.token(asked, **changes))

    def teach(self, client, **changes):
        return self.launch(client, **{"sub": "teacher-1", "roles": [INSTRUCTOR]} | changes)

    def respond(self, method, address, headers, body):
        path = urlsplit(address).path
        self.requests.append(path)
        if instead := self.instead.get(path):
            instead = instead(headers, body) if callable(instead) else instead
            if instead:
                return instead
        if path == "/keys":
            key = jwt.algorithms.RSAAlgorithm.to_jwk(private_key(self.key_name).public_key(), as_dict=True)
            return 200, {"keys": [key | {"kid": self.key_name}]}, []
        if path == "/token":
            form = dict(parse_qsl(body))
            jwt_claims = signed_by_coursepath(form["client_assertion"], f"{self.url}/token", self.tool_keys)
            token = f"token-{len(self.requests)}"
            self.tokens[token] = jwt_claims["sub"]
            return 200, {"access_token": token, "expires_in": 3600}, []
        if client_id := self.tokens.get(headers.get("Authorization", "").removeprefix("Bearer ")):
            return self._serve(method, address, body, client_id)
        return 401, {}, []

    def _serve(self, method, address, body, client_id):
        path = urlsplit(address).path
        if path == "/members":
            start = int(query_of(address).get("From", 0))
            links = [("Link", f'<{self.url}/members?From={start + 2}>; rel="next"')]
            links = [*links[: start + 2 < len(self.members)], ("Link", f'<{self.url}/members>; rel="first"')]
            return 200, {"members": self.members[start : start + 2]}, links
        if path == "/columns" and method == "POST":
            self.columns.append(json.loads(body) | {"id": f"{self.url}/columns/{len(self.requests)}?type=1"})
            return 201, self.columns[-1], []
        if path == "/columns":
            return 200, self.columns, []
        for column in self.columns:
            if urlsplit(column["id"]).path == path:
                return 200, column, []
            if f"{urlsplit(column['id']).path}/scores" == path:
                self.scores.append(json.loads(body) | {"column": column["id"], "client": client_id})
                return 200, b"", []
        return 404, {}, []
