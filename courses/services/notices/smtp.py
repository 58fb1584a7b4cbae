"""Hands one message to the mail server, with a stop before the point of no return.

A server keeps a message only once it has read the line with the final dot. `smtplib.SMTP.sendmail` offers
no stop before that line, so the steps are taken here one by one.
"""

import re
import smtplib
from collections.abc import Callable
from contextlib import suppress
from email.utils import parseaddr

from django.conf import settings
from django.core.mail.backends.smtp import EmailBackend
from django.core.mail.message import sanitize_address

from .composing import ComposedMail

_START_INPUT = 354
# A server may scan the message before it answers.
_FINAL_REPLY_SECONDS = 120


class MailRefused(Exception):
    """The server works, and has not taken this message."""

    def __init__(self, code: int, reply: bytes) -> None:
        super().__init__(f"{code} {reply.decode(errors='replace')}")
        self.is_permanent = code >= 500


def hand_over(mail: ComposedMail, may_finish: Callable[[], bool]) -> bool:
    """Send the message, and return whether it was accepted. It is abandoned unless `may_finish` agrees.

    Raises `MailRefused`, or `OSError` for a fault of the server, the connection or the site's settings.
    """
    backend = EmailBackend()
    try:
        backend.open()
        server = backend.connection
        assert server and server.sock
        _send_all_but_the_end(server, mail)
        server.sock.settimeout(_FINAL_REPLY_SECONDS)
        if not may_finish():
            return False
        server.send(b".\r\n")
        _check(*server.getreply())
        with suppress(OSError):  # Its answer is not waited for, so that the caller records the mail at once.
            server.putcmd("QUIT")
        return True
    finally:
        # In the middle of a message, the backend's QUIT would be read as text and never be answered.
        if backend.connection:
            backend.connection.close()
        with suppress(OSError):
            backend.close()


def _send_all_but_the_end(server: smtplib.SMTP, mail: ComposedMail) -> None:
    server.ehlo_or_helo_if_needed()
    sender = parseaddr(sanitize_address(settings.DEFAULT_FROM_EMAIL, "utf-8"))[1]
    code, reply = server.mail(sender)
    if code // 100 != 2:  # An operator can mend that, so it is never permanent.
        raise smtplib.SMTPSenderRefused(code, reply, sender)
    _check(*server.rcpt(mail.address))
    code, reply = server.docmd("DATA")
    if code != _START_INPUT:
        raise MailRefused(code, reply)
    server.send(re.sub(rb"(?m)^\.", b"..", mail.content))


def _check(code: int, reply: bytes) -> None:
    if code < 0:  # smtplib could not read a code.
        raise smtplib.SMTPResponseException(code, reply)
    if code // 100 != 2:
        raise MailRefused(code, reply)
