"""Reads one Moodle site for the app, through the guard for outgoing HTTP."""

from collections.abc import Mapping, Sequence

from courses.models import ServiceToken
from courses.models.encryption import readable
from courses.services import outbound
from courses.services.connector.states import ClassStates
from courses.services.lti.connection import note_pause
from courses.services.lti.messages import Member
from sequencer.curriculum.findings import Finding, phrase
from sequencer.formats.lms.moodle.live.client import HEADERS, TIMEOUT_SECONDS, MoodleClient, MoodleError
from sequencer.formats.lms.moodle.live.course import read_live_course
from sequencer.formats.lms.moodle.live.page import WITHHELD
from sequencer.formats.lms.moodle.live.replies import id_in, records_in
from sequencer.formats.lms.moodle.live.set_up import TokenReport, check_token, people_with
from sequencer.formats.lms.moodle.mapping import moodle_outline
from sequencer.formats.lms.outline import LmsOutline

from .people import read_people
from .results import read_states

# Whoever has it can see in Moodle all that Coursepath shows them of the course: any teacher, editing or not.
_TEACHING = "moodle/course:viewhiddenactivities"


class MoodleSite:
    """The Moodle that a token opens. Every method raises `InvalidInput`, in plain words, if it fails."""

    name = "Moodle"

    def __init__(self, token: ServiceToken) -> None:
        self.platform_id = token.platform_id
        self.client = MoodleClient(token.site, readable(token.secret), self._post_guarded)

    def check(self) -> TokenReport:
        """Return what the token lacks. It reads no course."""
        return check_token(self.client)

    def teachers(self, context_id: str) -> tuple[set[str], str]:
        """Return the LTI subjects of a course's present teachers, and the reason if the LMS will not say."""
        call = people_with(_TEACHING, _course_id(context_id), onlyactive=1)
        reply = self.client.try_call(call.function, **call.arguments)
        if isinstance(reply, MoodleError):
            return set(), f"Moodle does not tell who teaches the course. {reply}"
        return {id_in(person) for person in records_in(reply)}, ""

    def read_course(self, context_id: str, pass_marks: Mapping[str, float]) -> tuple[LmsOutline, list[str]]:
        """Return a course's outline, and the codes of the items whose completion the LMS tracks.

        `pass_marks` has those that are known here, by an item's code. They serve where the LMS tells none.
        """
        course = read_live_course(self.client, _course_id(context_id), pass_marks, in_site_language=True)
        tracked = []
        for section in course.sections if course.is_completion_enabled else ():
            tracked += [activity.code for activity in section.activities if activity.is_tracked]
        return moodle_outline(course), tracked

    def people(self, context_id: str) -> list[Member]:
        """Return everyone who is enrolled in a course, with their true roles."""
        return read_people(self.client, _course_id(context_id))

    def states(self, context_id: str, subjects: Sequence[str], *, is_class: bool) -> ClassStates:
        """Return these students' completions and grades. `is_class` says that they are the whole class."""
        return read_states(self.client, _course_id(context_id), subjects, is_class=is_class)

    def why_missing(self, kinds: Sequence[str], warnings: Sequence[Finding]) -> str:
        """Name the capability whose loss may have made units vanish, or return "".

        `kinds` are those of which no activity is left, and `warnings` are those of the reading.
        """
        if signs := [str(warning) for warning in warnings if warning.message == WITHHELD]:
            return " ".join(signs)
        if not kinds:
            return ""
        names = ", ".join(f"mod/{kind}:view" for kind in kinds)
        return f"Every activity of a type is gone, as happens when the token’s role loses {names}."

    def _post_guarded(self, url: str, body: bytes) -> tuple[int, bytes]:
        reply = outbound.fetch("POST", url, body, HEADERS, seconds=TIMEOUT_SECONDS)
        note_pause(self.platform_id, reply)
        return reply.status, reply.body


def _course_id(context_id: str) -> int:
    if not id_in({"id": context_id}):
        raise MoodleError(phrase("This link is in no Moodle course."), code="no_course")
    return int(context_id)
