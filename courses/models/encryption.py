"""Encrypts the secrets that the database holds, with the keys in `settings.ENCRYPTION_KEYS`.

The first key encrypts, and any of them decrypts. A stored secret reads `encrypted:KEY_ID:FERNET_TOKEN`. The
key's id tells a rotation or a restore which keys it needs, without giving them away.
"""

import base64
from functools import cache
from typing import Any

from cryptography.fernet import Fernet, InvalidToken, MultiFernet
from cryptography.hazmat.primitives.hashes import SHA256
from cryptography.hazmat.primitives.kdf.hkdf import HKDF
from django.conf import settings
from django.db import models
from django.utils.translation import gettext as _

from sequencer.curriculum.findings import InvalidInput

_PREFIX = "encrypted:"


class CannotDecrypt(InvalidInput):
    """None of this site's keys decrypts a stored secret."""

    def __init__(self) -> None:
        super().__init__(
            _(
                "A stored secret cannot be read, because the site’s encryption key has changed. "
                "An administrator can see what to do on the Status page."
            )
        )


def encrypt(text: str) -> str:
    """Return the stored form of a secret. An empty text stays empty, so that queries can tell it."""
    if not text:
        return ""
    token = _cipher().encrypt(text.encode()).decode()
    return f"{_PREFIX}{key_ids()[0]}:{token}"


def decrypt(stored: str) -> str:
    """Return the secret that `encrypt` stored, or raise `CannotDecrypt`.

    Text that was stored before its column was encrypted is returned as it is.
    """
    if not stored.startswith(_PREFIX):
        return stored
    try:
        return _cipher().decrypt(stored.rpartition(":")[2].encode()).decode()
    except InvalidToken:
        raise CannotDecrypt from None


def key_id_of(stored: str) -> str:
    """Return the id of the key that encrypted a stored text, or "" if the text is not encrypted."""
    if not stored.startswith(_PREFIX):
        return ""
    return stored.split(":")[1]


def key_ids() -> list[str]:
    """Return the ids of this site's keys. The first is that of the key which encrypts."""
    return [_derive(key, b"key id")[:4].hex() for key in settings.ENCRYPTION_KEYS]


def _cipher() -> MultiFernet:
    return MultiFernet(
        Fernet(base64.urlsafe_b64encode(_derive(key, b"stored secrets"))) for key in settings.ENCRYPTION_KEYS
    )


@cache
def _derive(key: str, purpose: bytes) -> bytes:
    """Derive 32 bytes for one purpose from a setting, which may also be the key that signs sessions."""
    derivation = HKDF(SHA256(), length=32, salt=b"coursepath", info=purpose)
    return derivation.derive(key.encode(errors="surrogateescape"))


class UnreadableSecret(str):
    """The value of an encrypted column that no key decrypts.

    It reads as an empty text, so that its row still loads. Saving the row keeps what was `stored`.
    """

    stored: str


def readable(secret: str) -> str:
    """Return the value of an encrypted column, or raise `CannotDecrypt`. Call it before using the secret."""
    if isinstance(secret, UnreadableSecret):
        raise CannotDecrypt
    return secret


class EncryptedTextField(models.TextField):  # type: ignore[type-arg]
    """A text column that is plain in Python and encrypted in the database.

    A query can only ask whether it is empty. Backups and key rotation find every such column by themselves.
    """

    def from_db_value(self, value: str | None, *_: Any) -> str | None:
        if value is None:
            return None
        try:
            return decrypt(value)
        except CannotDecrypt:
            unreadable = UnreadableSecret()
            unreadable.stored = value
            return unreadable

    def get_prep_value(self, value: Any) -> str | None:
        if isinstance(value, UnreadableSecret):
            return value.stored
        if value is None:
            return None
        return encrypt(str(value))
