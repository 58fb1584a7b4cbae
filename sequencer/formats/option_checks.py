"""Checks the options that a person types: a course's time zone, its total hours and its address."""

from contextlib import suppress
from urllib.parse import urlsplit

from sequencer.curriculum.course import time_zones
from sequencer.curriculum.findings import Finding, InvalidInput, did_you_mean, phrase
from sequencer.curriculum.limits import MAX_URL_LENGTH

from .untrusted.import_log import quoted

MAX_HOURS = 100_000


def checked_timezone(name: object) -> str | None:
    """Return a time zone's name in its proper spelling, or None for None. Refuse an unknown one."""
    if name is None:
        return None
    known = sorted({"UTC", *time_zones()})
    wanted = str(name).strip().replace(" ", "_").casefold()
    for zone in known:
        if zone.casefold() == wanted:
            return zone
    same_city = [zone for zone in known if zone.casefold().endswith(f"/{wanted}")]
    hint = did_you_mean(same_city[0] if same_city else wanted[:100], known)
    message = phrase("There is no time zone {name}.", name=quoted(str(name)))
    raise _refusal("timezone", message, hint or phrase("Give a name such as “Europe/Madrid”."))


def checked_hours(hours: object) -> float | None:
    """Return a course's total hours, or None for None. Refuse anything but a number within the limits."""
    if hours is None:
        return None
    if isinstance(hours, bool) or not isinstance(hours, int | float) or not 0 < hours <= MAX_HOURS:
        raise _refusal(
            "hours",
            phrase(
                "The course's total hours must be a number above 0, and at most {limit:,}, such as 37.5.",
                limit=MAX_HOURS,
            ),
        )
    return float(hours)


def checked_address(address: object) -> str | None:
    """Return a course's web address, or None for None. Refuse one that holds a password, too."""
    if address is None:
        return None
    text = str(address).strip()
    is_one_word = text.isprintable() and " " not in text and len(text) <= MAX_URL_LENGTH
    with suppress(ValueError):
        parts = urlsplit(text)
        if is_one_word and parts.scheme in ("http", "https") and parts.hostname and "@" not in parts.netloc:
            return text
    message = phrase(
        "The course's address must start with https:// or http://, and hold no space or password."
    )
    fix = phrase("Copy it from the browser, as in https://canvas.example.edu/courses/42.")
    raise _refusal("address", message, fix)


def _refusal(option: str, message: str, fix: str = "") -> InvalidInput:
    return InvalidInput(Finding("error", message, kind=option, fix=fix, field=option))
