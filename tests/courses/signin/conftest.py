"""A real identity provider and a real mail server, both on loopback."""

import runpy
import socket
from email import message_from_bytes, policy

import pytest
from aiosmtpd.controller import Controller
from oidc_provider_mock import run_server_in_thread

from config import settings_accounts


@pytest.fixture(scope="module")
def issuer():
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("AUTHLIB_INSECURE_TRANSPORT", "1")
        with run_server_in_thread() as server:
            yield f"http://127.0.0.1:{server.server_port}"


@pytest.fixture
def provider(issuer, settings, db):
    """The site's single sign-on, set up from the same variables as a real site's."""
    variables = {
        "ISSUER": issuer,
        "CLIENT_ID": "coursepath",
        "CLIENT_SECRET": "secret",
        "NAME": "Demo campus",
    }
    with pytest.MonkeyPatch.context() as patch:
        for name, value in variables.items():
            patch.setenv(f"COURSEPATH_OIDC_{name}", value)
        found = runpy.run_path(settings_accounts.__file__)
    settings.PROVIDER_NAME = found["PROVIDER_NAME"]
    settings.SOCIALACCOUNT_PROVIDERS = found["SOCIALACCOUNT_PROVIDERS"]
    return issuer


@pytest.fixture
def inbox(settings):
    """The mails that the site has sent over SMTP."""
    mails = []

    class Handler:
        async def handle_DATA(self, server, session, envelope):
            mails.append(message_from_bytes(envelope.content, policy=policy.default))
            return "250 OK"

    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    server = Controller(Handler(), hostname="127.0.0.1", port=port, server_hostname="localhost")
    server.start()
    settings.HAS_MAIL_SERVER, settings.EMAIL_HOST, settings.EMAIL_PORT = True, "127.0.0.1", port
    settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
    yield mails
    server.stop()
