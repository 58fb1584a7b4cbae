"""Reads one Moodle site for the app, through the guard for outgoing HTTP."""

from courses.models import ServiceToken
from courses.models.encryption import readable
from courses.services import outbound
from sequencer.formats.lms.moodle.live.client import HEADERS, TIMEOUT_SECONDS, MoodleClient


class MoodleSite:
    """The Moodle that a token opens. Every method raises `InvalidInput`, in plain words, if it fails."""

    name = "Moodle"

    def __init__(self, token: ServiceToken) -> None:
        self.client = MoodleClient(token.site, readable(token.secret), _post_guarded)


def _post_guarded(url: str, body: bytes) -> tuple[int, bytes]:
    reply = outbound.fetch("POST", url, body, HEADERS, seconds=TIMEOUT_SECONDS)
    return reply.status, reply.body
