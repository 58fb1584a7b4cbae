"""When another system is called again."""

from datetime import UTC, datetime, timedelta

import pytest

from courses.services import retries
from courses.services.outbound import HttpReply

NOW = datetime(2027, 1, 4, 9, tzinfo=UTC)


@pytest.mark.parametrize(
    ("status", "header", "seconds"),
    [
        (429, "3600", 3600),
        (503, "Mon, 04 Jan 2027 09:10:00 GMT", 600),
        (503, "Mon Jan  4 09:10:00 2027", 600),
        (503, "Mon, 04 Jan 2010 09:10:00 GMT", 1),
        (429, "9" * 400, 86_400),
        (429, "Fri, 31 Dec 9999 23:59:59 GMT", 86_400),
        (429, "-5", 60),
        (429, "", 60),
        (503, "soon", None),
        (200, "3600", None),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_pause_is_what_the_reply_asks_for_within_limits(monkeypatch, status, header, seconds):
    monkeypatch.setattr(retries.timezone, "now", lambda: NOW)
    end = retries.pause_ends_at(HttpReply(status, {"retry-after": header}, b""))
    if seconds is None:
        assert end is None
    else:
        assert seconds <= (end - NOW).total_seconds() <= seconds * 1.1


def test_equal_waits_end_at_different_times_and_never_early():
    waits = {retries.with_jitter(timedelta(hours=1)) for _ in range(20)}
    assert len(waits) > 1
    assert timedelta(minutes=60) <= min(waits) <= max(waits) <= timedelta(minutes=66)
