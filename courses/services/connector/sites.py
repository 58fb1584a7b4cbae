"""Finds the reader for a platform's LMS, and the courses that may be read with it."""

from django.db.models import F, QuerySet

from courses.models import Following, Platform, ServiceToken
from courses.services.lti.connection import open_platforms
from sequencer.curriculum.findings import InvalidInput, phrase

from .moodle.site import MoodleSite

# By `ServiceToken.system`.
SYSTEMS = {"moodle": MoodleSite}


def token_of(platform: Platform) -> ServiceToken | None:
    """Return the platform's token, or None if it has none for its present address or is switched off."""
    if not platform.is_active:
        return None
    return ServiceToken.objects.filter(platform=platform, site=platform.issuer).first()


def site_of(platform: Platform) -> MoodleSite:
    """Return the reader for the platform's LMS. Raise `InvalidInput` if it has no usable token."""
    token = token_of(platform)
    if token is None:
        raise InvalidInput(
            phrase(
                "Coursepath has no token for “{platform}”. An administrator can add one.", platform=platform
            )
        )
    return SYSTEMS[token.system](token)


def pollable_followings() -> QuerySet[Following]:
    """Return the followings whose LMS may be called now: it has a token, and has not asked for a pause."""
    return Following.objects.filter(
        lms_course__course__isnull=False,
        lms_course__course__archived_at=None,
        lms_course__platform__in=open_platforms(),
        lms_course__platform__service_token__site=F("lms_course__platform__issuer"),
    )


def readable_followings() -> QuerySet[Following]:
    """Return the pollable followings whose class may be read, because an instructor still teaches it."""
    return pollable_followings().filter(is_paused=False)
