"""Takes values out of Moodle's replies, whose shape differs between versions and cannot be relied on."""

import json
from typing import Any


def records_in(value: Any, key: str = "") -> list[dict[str, Any]]:
    """Return the objects in a list, or in the list under `key`. Anything of another shape has none."""
    if key:
        value = value.get(key) if isinstance(value, dict) else None
    if not isinstance(value, list):
        return []
    return [record for record in value if isinstance(record, dict)]


def warnings_in(reply: Any) -> list[str]:
    """Return the messages of the failures that a reply reports beside what it could give."""
    return [text_in(warning, "message") for warning in records_in(reply, "warnings")]


def text_in(record: Any, key: str) -> str:
    """Return a string, number or truth value as a backup would write it, and anything else as ""."""
    value = record.get(key) if isinstance(record, dict) else None
    if isinstance(value, bool):
        return str(int(value))
    if isinstance(value, str):
        # JSON can hold what XML cannot, and no database takes: a NUL, or half of a surrogate pair.
        return value.replace("\0", "").encode(errors="replace").decode()
    return str(value) if isinstance(value, int | float) else ""


def id_in(record: Any, key: str = "id") -> str:
    """Return one of Moodle's ids, or "" if the value is none."""
    text = text_in(record, key)
    return text if text.isascii() and text.isdecimal() and len(text) < 19 else ""


def object_in(value: Any) -> dict[str, Any]:
    """Return an object, which Moodle may have sent as JSON text. Anything else counts as an empty one."""
    if isinstance(value, str):
        try:
            value = json.loads(value)
        except (ValueError, RecursionError):
            return {}
    return value if isinstance(value, dict) else {}
