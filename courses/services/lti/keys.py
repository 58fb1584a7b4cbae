"""The keys with which Coursepath signs what it sends to an LMS."""

from datetime import timedelta
from typing import Any

from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import timezone
from pylti1p3.dynamic_registration import generate_key_pair
from pylti1p3.registration import Registration

from courses.models import SigningKey
from courses.services.audit.actions import Action
from courses.services.audit.recording import record

PUBLISHED_AFTER_RETIRING = timedelta(days=7)


def signing_key() -> SigningKey:
    """Return the current signing key. The first call creates one."""
    return SigningKey.objects.filter(retired_at=None).order_by("pk").last() or rotate_key()


def rotate_key() -> SigningKey:
    """Create a key that signs from now on, and retire the current one."""
    private, public = generate_key_pair(2048)
    now = timezone.now()
    with transaction.atomic():
        SigningKey.objects.filter(retired_at__lt=now - PUBLISHED_AFTER_RETIRING).delete()
        SigningKey.objects.filter(retired_at=None).update(retired_at=now)
        SigningKey.objects.update(private_pem="")  # A retired key never signs again.
        key_id = Registration.get_jwk(public)["kid"]
        record(Action.SIGNING_KEY_ROTATED, f"New key: {key_id[:12]}.")
        return SigningKey.objects.create(key_id=key_id, private_pem=private, public_pem=public)


@transaction.atomic
def withdraw_retired_keys() -> None:
    """Delete all retired keys at once, for when one may have leaked."""
    count, _ = SigningKey.objects.exclude(retired_at=None).delete()
    if count:
        record(Action.SIGNING_KEYS_WITHDRAWN, f"Keys: {count}.")


def published_keys() -> QuerySet[SigningKey]:
    """Return the current key and the recently retired ones, newest first."""
    is_recent = Q(retired_at__gte=timezone.now() - PUBLISHED_AFTER_RETIRING)
    return SigningKey.objects.filter(Q(retired_at=None) | is_recent).defer("private_pem").order_by("-pk")


def key_set() -> dict[str, Any]:
    """Return the published keys as a JSON Web Key Set."""
    return {"keys": [Registration.get_jwk(key.public_pem) for key in published_keys()]}
