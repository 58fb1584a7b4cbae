"""Writes audit entries. A service calls `record` in the transaction of its change.

Entry points say who is acting, with `acting`, so that services need not pass the actor down.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

from django.contrib.auth.models import User

from courses.models import AuditEntry, Channel, Course
from courses.models.audit import MAX_DETAILS_LENGTH

from .actions import Action


class Origin(NamedTuple):
    """Where a change comes from. `via` is the API key's prefix, the command or the LMS."""

    channel: Channel
    via: str = ""
    user: User | None = None


# A function, since a request's user is known only once its view has authenticated it.
_current_origin: ContextVar[Callable[[], Origin] | None] = ContextVar("audit_origin", default=None)


@contextmanager
def acting(origin: Origin | Callable[[], Origin]) -> Iterator[None]:
    """Attribute the entries that are recorded in this block to `origin`."""
    token = _current_origin.set(origin if callable(origin) else lambda: origin)
    try:
        yield
    finally:
        _current_origin.reset(token)


def record(
    action: Action,
    details: str = "",
    *,
    person: User | int | None = None,
    course: Course | None = None,
    actor: User | None = None,
) -> None:
    """Add one entry to the audit trail. For a change to many rows, add one that gives their number.

    Args:
        action: What was done.
        details: A few words more. Never a secret, a mark, or a person's name, username, address or LMS id:
            erasure leaves this text as it is.
        person: The account that it was done to, or its id.
        course: The course that it was done in.
        actor: Who did it, if not the user of the current request.
    """
    find_origin = _current_origin.get()
    origin = find_origin() if find_origin else Origin(Channel.BACKGROUND)
    actor = actor or origin.user
    actor_id = actor.pk if actor else None
    person_id = person.pk if isinstance(person, User) else person
    AuditEntry.objects.create(
        action=action,
        details=details[:MAX_DETAILS_LENGTH],
        channel=origin.channel,
        via=origin.via[:100],
        actor_id=actor_id,
        actor_number=actor_id,
        person_id=person_id,
        person_number=person_id,
        course_id=course.pk if course else None,
        course_title=str(course) if course else "",
    )
