"""Reads a Moodle course's people, with the roles that its LTI roster blurs."""

from courses.services.lti.messages import Member
from sequencer.curriculum.findings import phrase
from sequencer.formats.lms.moodle.live.client import MoodleClient, MoodleError
from sequencer.formats.lms.moodle.live.replies import id_in, records_in, text_in
from sequencer.formats.lms.moodle.live.set_up import PEOPLE

_TEACHING = {"editingteacher", "teacher", "manager"}
_OPTIONS = [{"name": "onlyactive", "value": 1}, {"name": "userfields", "value": "id,fullname,roles"}]


def read_people(client: MoodleClient, course_id: int) -> list[Member]:
    """Return everyone who is enrolled. Someone with none of Moodle's standard roles may be a learner."""
    reply = client.call(PEOPLE, courseid=course_id, options=_OPTIONS)
    members = []
    for person in records_in(reply):
        roles = {text_in(role, "shortname") for role in records_in(person, "roles")}
        if id_in(person):
            details = {
                "user_id": id_in(person),
                "name": text_in(person, "fullname"),
                "roles": ["Instructor" if roles & _TEACHING else "Learner"],
                "is_role_certain": bool(roles & _TEACHING) or roles == {"student"},
            }
            members.append(Member.model_validate(details))
    if not members:
        raise MoodleError(phrase("Moodle lists nobody in the course."), phrase("Check the token."), "nobody")
    return members
