"""When to call another system again after a failure."""

import random
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from email.utils import parsedate_to_datetime
from http import HTTPStatus

from django.utils import timezone

from .outbound import HttpReply

MAX_PAUSE = timedelta(days=1)
_MIN_PAUSE = timedelta(seconds=1)
_UNSTATED_PAUSE = timedelta(minutes=1)
_JITTER = 0.1


def with_jitter(wait: timedelta) -> timedelta:
    """Lengthen a wait by up to a tenth, at random, so that what failed together is not retried together."""
    return wait * (1 + random.uniform(0, _JITTER))


def next_attempt_at(back_off: Sequence[timedelta], earlier_failures: int) -> datetime | None:
    """Return when to try again after a failure, or None if `back_off` has no wait left."""
    if earlier_failures >= len(back_off):
        return None
    return timezone.now() + with_jitter(back_off[earlier_failures])


def pause_ends_at(reply: HttpReply) -> datetime | None:
    """Return until when the server that sent this reply wants no requests, or None if it asks for no pause.

    A failure asks for one with `Retry-After`, and a 429 also without it. It lasts at most `MAX_PAUSE`, plus
    jitter.
    """
    if reply.status < HTTPStatus.BAD_REQUEST:
        return None
    wait = _retry_after(reply.headers.get("retry-after", "").strip())
    if wait is None:
        if reply.status != HTTPStatus.TOO_MANY_REQUESTS:
            return None
        wait = _UNSTATED_PAUSE
    return timezone.now() + with_jitter(min(max(wait, _MIN_PAUSE), MAX_PAUSE))


def _retry_after(header: str) -> timedelta | None:
    """Read a `Retry-After` header, which holds seconds or a date. Return None if it holds neither."""
    if header.isascii() and header.replace(".", "", 1).isdecimal():
        return timedelta(seconds=min(float(header), MAX_PAUSE.total_seconds()))
    try:
        moment = parsedate_to_datetime(header)
    except (ValueError, OverflowError):
        return None
    return moment.replace(tzinfo=moment.tzinfo or UTC) - timezone.now()
