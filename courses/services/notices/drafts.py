"""What the writer of each kind of mail returns, and the links in it."""

from typing import Any, NamedTuple

from django.conf import settings
from django.urls import reverse


class MailDraft(NamedTuple):
    """A mail's subject, and the context for its template in templates/mail."""

    subject: str
    context: dict[str, Any]


def link(route: str, *arguments: object, **query: str) -> str:
    """Return the public address of a page."""
    return f"{settings.SITE_URL}{reverse(route, args=arguments, query=query)}"


def one_line(text: object) -> str:
    """Return someone's text with a space for each line break or control character."""
    characters = []
    for character in str(text):
        is_control = character < " " or "\x7f" <= character <= "\x9f"
        characters.append(" " if is_control else character)
    return " ".join("".join(characters).split())
