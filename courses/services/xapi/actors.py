"""Finds the learners of one course whom xAPI actors stand for."""

from collections.abc import Collection

from courses.models import Course, Learner, LearnerAlias, Platform
from courses.services.accounts.addresses import owners_of
from courses.services.enrolment.identity.ids import learners_by_id
from courses.services.enrolment.identity.lti_subjects import learners_by_subject

from .addresses import Address, read_address
from .statements import Actor


def learners_for(course: Course, actors: Collection[Actor]) -> dict[Actor, Learner]:
    """Return the learner of each actor who has one in this course, even one who has left.

    An account's name is an LTI subject if its home page is the course's LMS, and otherwise an API id. A mail
    address is an API id, or else the address that a student has verified.
    """
    lms_sites = _lms_sites(course)
    at_lms = {actor for actor in actors if actor.name and read_address(actor.home_page) in lms_sites}
    by_subject = learners_by_subject(course, {actor.name for actor in at_lms})
    by_id = learners_by_id(course, {id for actor in actors for id in _possible_ids(actor)})
    by_mail = _by_verified_address(course, {actor.mail for actor in actors if actor.mail})
    found = {}
    for actor in actors:
        ids = [id for id in _possible_ids(actor) if id in by_id]
        if actor in at_lms and actor.name in by_subject:
            found[actor] = by_subject[actor.name]
        elif ids:
            found[actor] = by_id[ids[0]]
        elif actor.mail.lower() in by_mail:
            found[actor] = by_mail[actor.mail.lower()]
    return found


def _by_verified_address(course: Course, addresses: Collection[str]) -> dict[str, Learner]:
    """Return the course's learners who have verified these addresses, by the address in lower case.

    A merged student also has the address of the account that lost its learner.
    """
    address_of = {owner.pk: address for address, owner in owners_of(addresses).items()}
    found = {}
    for alias in LearnerAlias.objects.filter(course=course, user__in=address_of).select_related("learner"):
        found[address_of[alias.user_id or 0]] = alias.learner
    for learner in course.learners.filter(user__in=address_of):
        found[address_of[learner.user_id or 0]] = learner
    return found


def _possible_ids(actor: Actor) -> list[str]:
    if actor.name:
        return [actor.name]
    return [actor.mail, actor.mail.lower()]


def _lms_sites(course: Course) -> set[Address]:
    """Return the home pages at which an account's name is an LTI subject.

    Until the course is linked, the subjects that the API gave may be those of any registered LMS.
    """
    platforms = list(Platform.objects.filter(lms_courses__course=course))
    sites = set()
    for platform in platforms or Platform.objects.filter(is_active=True):
        for url in filter(None, (platform.issuer, platform.school, *platform.other_origins)):
            sites.add(read_address(url))
    return sites
