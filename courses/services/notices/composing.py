"""Turns a row of the outbox into a message, from what holds at the moment of sending."""

import re
from email.charset import QP, Charset
from email.header import Header
from email.message import Message
from email.policy import compat32
from email.utils import formatdate
from typing import NamedTuple
from urllib.parse import urlsplit

from django.conf import settings
from django.contrib.auth.models import User
from django.core.mail.message import sanitize_address
from django.template.loader import render_to_string

from courses.models import Mail
from courses.services.accounts.addresses import verified_address
from courses.services.languages import writing_for

from .changes import write_changes
from .digest import write_digest
from .drafts import MailDraft, link, one_line
from .preferences import preference_of, save_preference, wants
from .queueing import week_key
from .week import write_week

# Folding would break the address in List-Unsubscribe.
_WIRE_FORMAT = compat32.clone(linesep="\r\n", max_line_length=998)
_MAX_SUBJECT_LENGTH = 300


class ComposedMail(NamedTuple):
    """A whole message as SMTP carries it, and the address that it goes to."""

    address: str
    content: bytes


def compose(mail: Mail) -> ComposedMail | None:
    """Return the message, or None if its reader may not or does not want to get it, or it would be empty.

    For a digest it sets `mail.topics`, which the caller saves.
    """
    reader = _reader_of(mail)
    if reader is None or not (address := verified_address(reader)):
        return None
    preference = preference_of(reader)
    if not wants(preference, mail.kind):
        return None
    with writing_for(preference.locale, is_for_instructors=mail.kind == Mail.Kind.DIGEST) as language:
        draft = _write(mail, reader)
        if draft is None:
            return None
        stop_link = link("unsubscribe", save_preference(reader).token, mail.kind)
        context = {**draft.context, "stop_link": stop_link, "preferences_link": link("mail_preferences")}
        body = render_to_string(f"mail/{mail.kind}.txt", context)
    address = sanitize_address(address, "utf-8")
    headers = {
        "From": sanitize_address(settings.DEFAULT_FROM_EMAIL, "utf-8"),
        "To": address,
        "Subject": _encoded_subject(draft.subject),
        "Date": formatdate(usegmt=True),
        "Message-ID": f"<{mail.message_id}@{urlsplit(settings.SITE_URL).hostname}>",
        "Content-Language": language,
        "Auto-Submitted": "auto-generated",
        "List-Unsubscribe": f"<{stop_link}>",
        "List-Unsubscribe-Post": "List-Unsubscribe=One-Click",
    }
    return ComposedMail(address, _as_bytes(headers, body))


def _reader_of(mail: Mail) -> User | None:
    """Return whom the mail is for, or None if their account, their enrolment or the course is closed."""
    reader, learner = mail.user, mail.learner
    if learner:
        if not learner.is_active or learner.course.archived_at:
            return None
        reader = learner.user
    if reader is None or not reader.is_active:
        return None
    if mail.kind == Mail.Kind.DIGEST and not reader.is_staff:
        return None
    return reader


def _write(mail: Mail, reader: User) -> MailDraft | None:
    learner = mail.learner
    if learner is None:
        draft, mail.topics = write_digest(reader)
        return draft
    if mail.kind == Mail.Kind.CHANGES:
        return write_changes(learner, list(mail.events.select_related("path").order_by("pk")))
    if mail.period_key == week_key(learner.pk, learner.course.timezone):
        return write_week(learner)
    return None  # Its week is over.


def _encoded_subject(subject: str) -> str:
    """Encode a subject, so that no title in it can add a header or pass for an encoded word."""
    subject = one_line(subject)[:_MAX_SUBJECT_LENGTH]
    if subject.isascii() and "=?" not in subject:
        return subject
    return Header(subject, "utf-8", header_name="Subject").encode()


def _as_bytes(headers: dict[str, str], body: str) -> bytes:
    message = Message()
    for name, value in headers.items():
        message[name] = value
    charset = Charset("utf-8")
    charset.body_encoding = QP
    # A template's tags leave empty lines behind.
    text = re.sub(r"\n{3,}", "\n\n", body).strip()
    message.set_payload(f"{text}\n", charset)
    return message.as_bytes(policy=_WIRE_FORMAT)
