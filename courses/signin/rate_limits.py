"""Counts attempts against the limits in `ACCOUNT_RATE_LIMITS`."""

from typing import Any

from allauth.core import ratelimit
from django.db import transaction
from django.http import HttpRequest


@transaction.atomic
def count_attempt(request: HttpRequest, **limit: Any) -> bool:
    """Count one attempt at the `action` with this `key`, and return whether it is within the limit.

    The transaction makes simultaneous attempts queue in the database. Without it, allauth refuses whoever has
    waited a second for its lock, as most of a class would when they sign up together.
    """
    return bool(ratelimit.consume(request, **limit))
