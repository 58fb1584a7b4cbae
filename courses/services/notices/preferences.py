"""Reads and changes which mails a person wants."""

from django.conf import settings
from django.contrib.auth.models import User

from courses.models import Mail, MailPreference

_OFF: dict[str, dict[str, object]] = {
    Mail.Kind.CHANGES: {"wants_changes": False},
    Mail.Kind.WEEK: {"wants_week": False},
    Mail.Kind.DIGEST: {"digest": MailPreference.Frequency.OFF},
}


def preference_of(user: User) -> MailPreference:
    """Return the user's preferences. They are the unsaved defaults if none are stored."""
    return MailPreference.objects.filter(user=user).first() or MailPreference(user=user)


def save_preference(user: User, **choices: object) -> MailPreference:
    """Store the given columns of the user's preferences, and keep the others."""
    return MailPreference.objects.update_or_create(user=user, defaults=choices)[0]


def wants(preference: MailPreference, kind: str) -> bool:
    """Return whether the person wants this kind of mail."""
    return any(getattr(preference, column) != off for column, off in _OFF[kind].items())


def can_unsubscribe(token: str, kind: str) -> bool:
    """Return whether these are the token and the kind of an unsubscribe link."""
    return kind in _OFF and MailPreference.objects.filter(token=token).exists()


def unsubscribe(token: str, kind: str) -> None:
    """Turn one kind of mail off for the token's owner."""
    MailPreference.objects.filter(token=token).update(**_OFF[kind])


def lacks_site_url() -> bool:
    """Return whether notices are off only because their links would have no address."""
    return bool(settings.WANTS_NOTICES and settings.HAS_MAIL_SERVER and not settings.SITE_URL)
