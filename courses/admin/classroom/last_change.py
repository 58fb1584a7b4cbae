"""Keeps an instructor's last bulk change in their session, so that the class page can offer to undo it."""

import secrets

from django.http import HttpRequest

from courses.models import Course
from courses.services.gradebook.allowances import ClassChange

_SESSION_KEY = "last_bulk_change"


def keep(request: HttpRequest, course: Course, change: ClassChange, description: str) -> None:
    """Remember the change, in place of any earlier one."""
    request.session[_SESSION_KEY] = {
        "course": course.pk,
        "key": secrets.token_hex(8),  # A page that shows an older change must not undo this one.
        "description": description,
        "change": change.model_dump(mode="json"),
    }


def on_offer(request: HttpRequest, course: Course) -> dict[str, str] | None:
    """Return the `key` and `description` of the course's last change, or None."""
    kept = request.session.get(_SESSION_KEY)
    if kept and kept["course"] == course.pk:
        return {"key": kept["key"], "description": kept["description"]}
    return None


def take(request: HttpRequest, course: Course, key: str) -> ClassChange | None:
    """Return the change with this key and forget it, or return None if it is no longer the last."""
    offer = on_offer(request, course)
    if offer is None or offer["key"] != key:
        return None
    return ClassChange.model_validate(request.session.pop(_SESSION_KEY)["change"])
