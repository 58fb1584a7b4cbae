"""A linked course's roster, with the true roles that the LMS's web services give where there is a token."""

from collections.abc import Callable

from courses.models import Following, LmsCourse
from courses.services.lti.connection import LmsFailure
from courses.services.lti.messages import Member
from courses.services.lti.roster import acquire_roster, read_roster
from sequencer.curriculum.findings import InvalidInput, phrase

from .sites import site_of, token_of


def acquire_class_list() -> Callable[[], None] | None:
    """Acquire a roster that is due, and return the job that syncs it, or None."""
    return acquire_roster(_read_class)


def _read_class(lms_course: LmsCourse) -> list[Member]:
    """Return the LTI roster with its roles corrected, or the web services' list where LTI offers none."""
    is_paused = Following.objects.filter(lms_course=lms_course, is_paused=True).exists()
    if is_paused or not token_of(lms_course.platform):
        return read_roster(lms_course)
    if not lms_course.roster_url:
        people = site_of(lms_course.platform).people(lms_course.context_id)
        if not any(person.role == "student" for person in people):  # A lost capability leaves the teachers.
            raise LmsFailure(phrase("The LMS lists no students, so nobody was taken off the course."))
        return people

    members = read_roster(lms_course)
    try:
        people = site_of(lms_course.platform).people(lms_course.context_id)
    except InvalidInput:
        # The class must still arrive. Those known to teach are not enrolled meanwhile.
        teachers = [
            Member.model_validate({"user_id": known, "roles": ["Instructor"]})
            for known in lms_course.teachers
        ]
        people = [teacher.model_copy(update={"is_role_certain": True}) for teacher in teachers]
    roles = {person.subject: person.roles for person in people if person.is_role_certain}
    return [_with_roles(member, roles.get(member.subject)) for member in members]


def _with_roles(member: Member, roles: list[str] | None) -> Member:
    """Correct a learner's roles. Someone whom LTI calls an instructor may edit the course, so is one."""
    if roles is None or member.role != "student":
        return member
    return member.model_copy(update={"roles": roles, "is_role_certain": True})
