"""Someone at the sign-in pages, with a mailbox, a phone and an account at the identity provider."""

import re
import time

import requests
from allauth.mfa.totp.internal.auth import TOTP, format_hotp_value, hotp_value
from django.test import Client

from tests.courses.admin.clerk import Page
from tests.courses.cast import PASSWORD

SECRET = "DEMO" * 8


def code(secret=SECRET, step=0):
    return format_hotp_value(hotp_value(secret, int(time.time()) // 30 + step))


def give_app(user):
    TOTP.activate(user, SECRET)
    return user


def link_in(mail):
    return re.search(r"/accounts/\S+", mail.get_content())[0]


class Person:
    def __init__(self):
        self.client = Client()

    @property
    def user(self):
        """Whom the session is signed in as, or None."""
        user = self.client.get("/accounts/login/").wsgi_request.user
        return user if user.is_authenticated else None

    def visit(self, address):
        return Page(self.client, self.client.get(address, follow=True))

    def sign_in(self, username, password=PASSWORD, at="/accounts/login/"):
        return Page(
            self.client, self.client.post(at, {"username": username, "password": password}, follow=True)
        )

    def through_provider(self, issuer, subject, *, start=None, **claims):
        """Sign in at the provider, and bring its answer back. `start` is the address that the site gave."""
        requests.put(f"{issuer}/users/{subject}", json=claims, timeout=30).raise_for_status()
        start = start or self.client.get("/accounts/sso/").url
        answer = requests.post(start, {"sub": subject}, allow_redirects=False, timeout=30)
        return self.visit(answer.headers["Location"])
