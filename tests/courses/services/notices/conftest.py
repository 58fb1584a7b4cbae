"""A site that sends notices to a real mail server on loopback, under a clock that tests can move."""

import socket
from datetime import UTC, datetime, timedelta
from email import message_from_bytes, policy

import pytest
from aiosmtpd.controller import Controller
from django.utils import timezone

from courses.models import Mail, MailEvent
from courses.services.accounts.addresses import mark_verified
from courses.services.notices.sending import send_due_mail
from courses.services.runs.execution import work_until_idle

MONDAY_NOON = datetime(2030, 1, 7, 12, tzinfo=UTC)


class MailServer:
    """Keeps what it accepts. Its replies to a recipient and to a whole message can be set."""

    def __init__(self):
        self.reset()

    def reset(self):
        self.mails, self.offered = [], []
        self.recipient_reply = self.data_reply = "250 OK"

    async def handle_RCPT(self, server, session, envelope, address, options):
        envelope.rcpt_tos.append(address)
        return self.recipient_reply

    async def handle_DATA(self, server, session, envelope):
        mail = message_from_bytes(envelope.content, policy=policy.default)
        self.offered.append(mail)
        if self.data_reply is None:  # It keeps the mail, and its answer is lost.
            server.transport.abort()
        if self.data_reply in ("250 OK", None):
            self.mails.append(mail)
        return self.data_reply or "250 OK"


class Clock:
    def __init__(self):
        self.now = MONDAY_NOON

    def advance(self, **span):
        self.now += timedelta(**span)


@pytest.fixture(scope="package")
def smtp_controller():
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    controller = Controller(MailServer(), hostname="127.0.0.1", port=port, server_hostname="localhost")
    controller.start()
    yield controller
    controller.stop()


@pytest.fixture(autouse=True)
def clock(monkeypatch):
    clock = Clock()
    monkeypatch.setattr(timezone, "now", lambda: clock.now)
    for field in (Mail.created_at.field, Mail.due_at.field, MailEvent.created_at.field):
        monkeypatch.setitem(field.__dict__, "_get_default", timezone.now)
    return clock


@pytest.fixture
def server(smtp_controller, settings):
    """Turns notices on. Ask for it after the fixtures whose events are not to be mailed."""
    settings.HAS_MAIL_SERVER, settings.SITE_URL = True, "https://paths.example.edu"
    settings.EMAIL_HOST, settings.EMAIL_PORT, settings.EMAIL_TIMEOUT = "127.0.0.1", smtp_controller.port, 10
    smtp_controller.handler.reset()
    return smtp_controller.handler


@pytest.fixture
def reader(live_learner, request):
    """A student with a path and a verified address, who has been told nothing."""
    mark_verified(live_learner.user, "student@example.edu", how="in a test")
    request.getfixturevalue("server")
    return live_learner


@pytest.fixture
def deliver(clock, request):
    """Finishes the runs, lets time pass, and returns the mails that arrive then."""

    def deliver(**span):
        server = request.getfixturevalue("server")
        work_until_idle()
        before = len(server.mails)
        clock.advance(**span or {"minutes": 11})
        send_due_mail()
        return server.mails[before:]

    return deliver
