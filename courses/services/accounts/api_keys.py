"""Creates, checks and revokes API keys."""

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone
from rest_framework_api_key.crypto import KeyGenerator

from courses.models import ApiKey, Course
from courses.services.audit.actions import Action
from courses.services.audit.recording import record
from sequencer.curriculum.findings import InvalidInput, phrase

from .access import courses_taught_by
from .names import is_one_line

MAX_NAME_LENGTH = 100
_generator = KeyGenerator()


@transaction.atomic
def create_api_key(
    owner: User, name: str, *, course: Course | None = None, is_read_only: bool = False
) -> tuple[ApiKey, str]:
    """Create a key for an instructor. Return its row, and the secret, which cannot be shown again."""
    if not (owner.is_active and owner.is_staff):
        raise InvalidInput(
            phrase(
                "{username} is not an instructor, and only those can have a key.",
                username=owner.get_username(),
            )
        )
    if course and not courses_taught_by(owner).filter(pk=course.pk).exists():
        raise InvalidInput(
            phrase(
                "{username} does not teach the course “{course}”.",
                username=owner.get_username(),
                course=course.code,
            )
        )
    if not (0 < len(name) <= MAX_NAME_LENGTH and is_one_line(name)):
        raise InvalidInput(
            phrase(
                "A key's name must be one line of 1 to {max_name_length} characters.",
                max_name_length=MAX_NAME_LENGTH,
            )
        )
    secret, prefix, hashed_key = _generator.generate()
    key = ApiKey.objects.create(
        owner=owner, name=name, course=course, is_read_only=is_read_only, prefix=prefix, hashed_key=hashed_key
    )
    record(Action.API_KEY_CREATED, prefix, person=owner, course=course)
    return key, secret


@transaction.atomic
def revoke_api_key(key: ApiKey) -> None:
    """Revoke the key. One that is revoked already keeps its date."""
    if ApiKey.objects.filter(pk=key.pk, revoked_at=None).update(revoked_at=timezone.now()):
        record(Action.API_KEY_REVOKED, key.prefix, person=key.owner_id, course=key.course)


def key_for(secret: str) -> ApiKey | None:
    """Return the key with this secret, or None if there is none or it is no longer usable.

    A key is usable while it is not revoked and its owner is still an instructor. The day of use is recorded.
    """
    prefix = secret.partition(".")[0]
    if not prefix.isalnum():
        return None
    usable = ApiKey.objects.filter(revoked_at=None, owner__is_active=True, owner__is_staff=True)
    key = usable.filter(prefix=prefix).select_related("owner").first()
    if key is None or not _generator.verify(secret, key.hashed_key):
        return None
    today = timezone.localdate()
    if key.last_used_on != today:  # Only the day is kept, so that most reading requests write nothing.
        ApiKey.objects.filter(pk=key.pk).update(last_used_on=today)
    return key


def courses_reached_by(key: ApiKey) -> QuerySet[Course]:
    """Return the courses that the key's owner teaches, narrowed to the key's own course if it has one.

    A key for all courses does not reach one whose code its owner has still to confirm.
    """
    courses = courses_taught_by(key.owner)
    if key.course_id:
        return courses.filter(pk=key.course_id)
    return courses.exclude(unconfirmed_codes__instructor=key.owner)
