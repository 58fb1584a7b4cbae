"""Finds every secret that the database holds, and encrypts them again with the current key."""

from collections import Counter
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from django.apps import apps
from django.db import models, transaction
from django.db.models.functions import Cast
from django.utils.translation import gettext_lazy as _

from courses.models.encryption import (
    CannotDecrypt,
    EncryptedTextField,
    decrypt,
    encrypt,
    key_id_of,
    key_ids,
)
from courses.services.audit.actions import Action
from courses.services.audit.recording import record

# JSON columns in other apps' tables, in which `encrypt` made some of the texts.
_JSON_COLUMNS = {("mfa.Authenticator", "data")}
_REMEDIES = {
    "courses.SigningKey": _(
        "LTI signing keys: %(count)d. An administrator makes a new key under LMS platforms."
    ),
    "courses.Webhook": _("Webhook secrets: %(count)d. Each owner makes a new one on the webhook’s page."),
    "courses.ServiceToken": _("LMS tokens: %(count)d. An administrator enters each token again."),
    "mfa.Authenticator": _("Second factors: %(count)d. An administrator removes each on the account’s page."),
}


def secret_columns(model: type[models.Model]) -> list[str]:
    """Return the names of the model's columns that hold secrets."""
    return [
        field.name
        for field in model._meta.fields
        if isinstance(field, EncryptedTextField) or (model._meta.label, field.name) in _JSON_COLUMNS
    ]


def as_stored(model: type[models.Model], column: str) -> Any:
    """Return what to select to get a column's value without decrypting it."""
    if isinstance(model._meta.get_field(column), EncryptedTextField):
        return Cast(column, models.TextField())
    return column


def stored_secrets(model: type[models.Model]) -> Iterator[str]:
    """Yield each secret in the model's table, as it is stored."""
    for column in secret_columns(model):
        for value in model._base_manager.values_list(as_stored(model, column), flat=True):
            found: list[str] = []
            _change_secrets(value, found.append)
            yield from found


class SecretCounts(NamedTuple):
    """How the stored secrets stand. `unreadable` is by the label of their model."""

    current: int
    outdated: int
    unreadable: Counter[str]


def count_secrets() -> SecretCounts:
    """Count the secrets that have the current key, those that have an older one, and those that have none."""
    current, outdated, unreadable = 0, 0, Counter[str]()
    for model in apps.get_models():
        for stored in stored_secrets(model):
            try:
                decrypt(stored)
            except CannotDecrypt:
                unreadable[model._meta.label] += 1
                continue
            if key_id_of(stored) == key_ids()[0]:
                current += 1
            else:
                outdated += 1
    return SecretCounts(current, outdated, unreadable)


def remedies(counts: SecretCounts) -> list[str]:
    """Say for each kind of unreadable secret how many there are, and how to go on without them."""
    return [
        str(_REMEDIES.get(label, f"{label}: %(count)d.")) % {"count": count}
        for label, count in sorted(counts.unreadable.items())
    ]


def describe_unreadable(counts: SecretCounts) -> str:
    """Tell an operator which secrets no key decrypts, and what to do."""
    advice = (
        "Some stored secrets were encrypted with a key that this site does not have. They are kept as they "
        "are. Put that key in COURSEPATH_OLD_ENCRYPTION_KEYS, or else replace them."
    )
    return "\n".join([advice, *remedies(counts)])


def reencrypt_secrets() -> int:
    """Encrypt every secret that has an older key with the current one, and return how many there were.

    An unreadable one stays as it is. The site can go on running: each row is locked on its own, for a moment.
    """
    count = 0
    for model in apps.get_models():
        for column in secret_columns(model):
            for pk, stored in list(model._base_manager.values_list("pk", as_stored(model, column))):
                if _change_secrets(stored, _with_current_key) != stored:
                    count += _reencrypt_cell(model, column, pk)
    if count:
        record(Action.SECRETS_REENCRYPTED, f"Secrets: {count}.")
    return count


@transaction.atomic
def _reencrypt_cell(model: type[models.Model], column: str, pk: Any) -> int:
    """Encrypt one cell again, under its row's lock. Return 1, or 0 if it needs that no longer."""
    row = model._base_manager.filter(pk=pk)
    stored = row.select_for_update(no_key=True).values_list(as_stored(model, column), flat=True).first()
    renewed = _change_secrets(stored, _with_current_key)
    if renewed == stored:
        return 0
    if isinstance(renewed, str):  # Or else the column would encrypt it twice.
        renewed = models.Value(renewed, models.TextField())
    return row.update(**{column: renewed})


def _with_current_key(stored: str) -> str:
    if key_id_of(stored) == key_ids()[0]:
        return stored
    try:
        return encrypt(decrypt(stored))
    except CannotDecrypt:
        return stored


def _change_secrets(value: Any, change: Callable[[str], Any], *, is_in_json: bool = False) -> Any:
    """Return a cell with `change` applied to each secret. In JSON, those are its encrypted texts."""
    if isinstance(value, dict):
        return {key: _change_secrets(part, change, is_in_json=True) for key, part in value.items()}
    if isinstance(value, list):
        return [_change_secrets(part, change, is_in_json=True) for part in value]
    if isinstance(value, str) and value and (key_id_of(value) or not is_in_json):
        return change(value)
    return value
