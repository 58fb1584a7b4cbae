"""An administrator's token for an LMS's web services: saving, checking and removing it."""

from django.db import transaction
from django.utils import timezone

from courses.models import Following, Platform, ServiceToken
from courses.services.audit.actions import Action
from courses.services.audit.recording import record
from sequencer.formats.lms.moodle.live.set_up import TokenReport

from .sites import SYSTEMS, site_of


def save_token(platform: Platform, secret: str) -> TokenReport:
    """Check a token, and store it in place of any other. Refuse one that opens nothing.

    A token that only lacks functions or capabilities is stored, since those are added in the LMS.
    """
    token = ServiceToken(platform=platform, site=platform.issuer, secret=secret)
    report = SYSTEMS[token.system](token).check()
    with transaction.atomic():
        columns = {"system": token.system, "site": token.site, "secret": secret}
        ServiceToken.objects.update_or_create(platform=platform, defaults=columns)
        Following.objects.filter(lms_course__platform=platform).update(due_at=timezone.now())
        record(Action.PLATFORM_TOKEN_CHANGED, f"{platform}: saved")
    return report


def check_stored_token(platform: Platform) -> TokenReport:
    """Return what the platform's token lacks. Raise `InvalidInput` if it has none that opens anything."""
    return site_of(platform).check()


@transaction.atomic
def remove_token(platform: Platform) -> None:
    """Delete the platform's token. Its courses stay as they are, and follow again once there is another."""
    if ServiceToken.objects.filter(platform=platform).delete()[0]:
        record(Action.PLATFORM_TOKEN_CHANGED, f"{platform}: removed")
