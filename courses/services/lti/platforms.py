"""Registering an LMS by hand, the school that it stands for, and the origins that may frame our pages."""

import re
from collections.abc import Iterable
from contextlib import suppress
from urllib.parse import urlsplit

from django.core.exceptions import ValidationError
from django.db import IntegrityError, transaction

from courses.models import Course, Identity, Membership, Platform
from courses.models.lti import MAX_ID_LENGTH
from courses.services.audit.actions import Action
from courses.services.audit.recording import record
from courses.services.locks import lock_class
from sequencer.curriculum.findings import Finding, InvalidInput, phrase

from .keys import signing_key

# Origins go into a header, so nothing else may pass.
_ORIGIN = re.compile(r"https?://(\*\.(?=.+\.))?[a-z0-9_-]+(\.[a-z0-9_-]+)*(:[0-9]{1,5})?")
_ADDRESSES = ("login_url", "token_url", "key_set_url")
# Hosted LMSs that may sign every school in at the issuer's own address.
_HOSTED = (".instructure.com", ".canvaslms.com", ".blackboard.com", ".schoology.com")


def origin_of(url: str) -> str:
    """Return a URL's origin, such as https://lms.example.edu:8443, or "" if it is no plain web address."""
    with suppress(ValueError):
        parts = urlsplit(url)
        host = (parts.hostname or "").encode("idna").decode()
        default_port = {"http": 80, "https": 443}.get(parts.scheme)
        port = "" if parts.port in (None, default_port) else f":{parts.port}"
        origin = f"{parts.scheme}://{host}{port}"
        if _ORIGIN.fullmatch(origin) and url.isprintable() and parts.username is None:
            return origin
    return ""


def is_address(url: str) -> bool:
    """Return whether the text is a whole web address, with no wildcard in its host."""
    return bool(origin_of(url)) and "*" not in origin_of(url) and " " not in url


def origins_of(platforms: Iterable[Platform]) -> list[str]:
    """Return the origins from which these platforms may frame our pages, sorted."""
    origins = set()
    for platform in platforms:
        for url in (platform.issuer, platform.school, platform.login_url, *platform.other_origins):
            if origin := origin_of(url):
                origins.add(origin)
    return sorted(origins)


def save_platform(platform: Platform) -> Platform:
    """Validate and save a platform. Each finding of a refusal names the field that it is about."""
    findings = [Finding("error", message, field=field) for field, message in _faults(platform)]
    if findings:
        raise InvalidInput(*findings)
    platform.deployment_ids = list(dict.fromkeys(platform.deployment_ids))
    platform.other_origins = list(dict.fromkeys(map(origin_of, platform.other_origins)))
    platform.school = _school_of(platform)
    signing_key()  # An LMS may read our key set before we have signed anything.
    try:
        with transaction.atomic():
            _record_change(platform)
            _move_people(platform)
            platform.save()
    except IntegrityError:
        message = phrase("An LMS with this issuer and client ID is already registered.")
        raise InvalidInput(Finding("error", message, field="client_id")) from None
    return platform


def _record_change(platform: Platform) -> None:
    """Record in the audit trail that a platform is about to be added, or which of its fields will change."""
    stored = Platform.objects.filter(pk=platform.pk).first()
    if stored is None:
        record(Action.PLATFORM_ADDED, f"{platform.name} ({platform.issuer})")
        return
    fields = [field.name for field in Platform._meta.fields if field.name != "retry_after"]
    changed = [name for name in fields if getattr(stored, name) != getattr(platform, name)]
    if changed:
        record(Action.PLATFORM_CHANGED, f"{platform.name}. Changed: {', '.join(changed)}.")


def _school_of(platform: Platform) -> str:
    """Return the school to store: the given one, or "" for an LMS that is its own issuer.

    A registration with a shared issuer and no given school counts as a school of its own.
    """
    issuer, login = origin_of(platform.issuer), origin_of(platform.login_url)
    is_shared = login != issuer or f".{issuer.partition('://')[2]}".endswith(_HOSTED)
    school = origin_of(platform.school) or platform.school
    if is_shared:
        return school or f"{platform.client_id} at {login}"[:MAX_ID_LENGTH]
    return "" if school == issuer else school


def _move_people(platform: Platform) -> None:
    """Keep a registration's people when its school is renamed, or refuse a name that would lose them."""
    stored = Platform.objects.filter(pk=platform.pk, issuer=platform.issuer).first()
    if stored is None or stored.school == platform.school:
        return
    people = Identity.objects.filter(issuer=platform.issuer)
    others = Platform.objects.filter(issuer=platform.issuer, school=stored.school).exclude(pk=platform.pk)
    if not others.exists() and not people.filter(school=platform.school).exists():
        people.filter(school=stored.school).update(school=platform.school)
    elif Membership.objects.filter(lms_course__platform=platform, lms_course__course__isnull=False).exists():
        message = phrase(
            "This registration’s people would lose their accounts: another registration has the old "
            "school, or the new one has people already."
        )
        raise InvalidInput(Finding("error", message, field="school"))


@transaction.atomic
def delete_platform(platform: Platform) -> None:
    """Delete a platform and its links to courses. Courses, accounts and progress stay."""
    linked = Course.objects.filter(lms_course__platform=platform).order_by("pk")
    for course in list(linked.select_for_update(no_key=True, of=["self"])):
        lock_class(course.pk)
    record(Action.PLATFORM_DELETED, f"{platform.name} ({platform.issuer})")
    platform.delete()


def _faults(platform: Platform) -> Iterable[tuple[str, str]]:
    """Yield the field and the message of each validation error."""
    try:
        platform.clean_fields(exclude={"deployment_ids", "other_origins"})
    except ValidationError as refusal:
        yield from ((field, messages[0]) for field, messages in refusal.message_dict.items())
    for field in ("name", "issuer", "school", "client_id", "audience"):
        if not getattr(platform, field).isprintable():
            yield field, phrase("This must be one line of text.")
    for field in _ADDRESSES:
        if not is_address(getattr(platform, field)):
            yield field, phrase("Give a whole address, such as https://lms.example.edu/lti/auth.")
    for deployment_id in platform.deployment_ids:
        if not (deployment_id.isprintable() and 0 < len(deployment_id) <= MAX_ID_LENGTH):
            yield (
                "deployment_ids",
                phrase(
                    "A deployment ID is one line of at most {max_id_length} characters.",
                    max_id_length=MAX_ID_LENGTH,
                ),
            )
            break
    for url in platform.other_origins:
        if not origin_of(url):
            yield (
                "other_origins",
                phrase("“{url}” is not an address such as https://courses.example.edu.", url=url[:80]),
            )
