"""Finds a course's learners by the ids that the API and webhooks use."""

from collections.abc import Callable, Collection, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import replace

from django.db.models import Q

from courses.models import Course, Learner, LearnerAlias
from courses.models.learner import OWN_ID_PREFIX
from courses.services.errors import Conflict
from sequencer.curriculum.findings import Finding, InvalidInput
from sequencer.curriculum.limits import MAX_CODE_LENGTH, MAX_FINDINGS


def learners_by_id(course: Course, ids: Collection[str]) -> dict[str, Learner]:
    """Return the learners that these ids name, by the id as it was asked, even those who have left.

    A student from an LMS keeps answering to `coursepath:17` after the API has given them an id of its own.
    A merged student answers to the ids of both their learners.
    """
    own_ids = []
    for public_id in ids:
        number = public_id.removeprefix(OWN_ID_PREFIX)
        is_key = number.isascii() and number.isdecimal() and len(number) < 19  # It fits a 64-bit column.
        if public_id.startswith(OWN_ID_PREFIX) and is_key:
            own_ids.append(int(number))
    lms_ids = [public_id for public_id in ids if public_id and public_id.isprintable()]
    known = {}
    for learner in course.learners.filter(Q(lms_id__in=lms_ids) | Q(pk__in=own_ids, is_default=False)):
        if learner.lms_id:
            known[learner.lms_id] = learner
        if learner.lti_subject or not learner.lms_id:
            known[f"{OWN_ID_PREFIX}{learner.pk}"] = learner
    if unknown := [public_id for public_id in lms_ids if public_id not in known]:
        known |= merged_ids(course, unknown)
    return {public_id: known[public_id] for public_id in ids if public_id in known}


def merged_ids(course: Course, ids: Collection[str]) -> dict[str, Learner]:
    """Return the learners who had these ids before a merge, by id."""
    known = {}
    for alias in LearnerAlias.objects.filter(course=course, public_id__in=ids).select_related("learner"):
        alias.learner.course = course
        known[alias.public_id] = alias.learner
    return known


@contextmanager
def gathering_refusals(
    count: int, noun: str = "Learner"
) -> Iterator[Callable[[str], AbstractContextManager[None]]]:
    """Gather the refusals of a request about `count` learners or results, and raise them together at the end.

    Work on each within `about(id)`. If there are several, each finding then starts with the noun and id. The
    work stops at `MAX_FINDINGS`. The error is a `Conflict` if every refusal is one.
    """
    findings: list[Finding] = []
    classes: list[type[InvalidInput]] = []

    @contextmanager
    def about(id: str) -> Iterator[None]:
        try:
            yield
        except InvalidInput as refusal:
            if count == 1:
                raise
            classes.append(type(refusal))
            findings.extend(_about(noun, id, refusal))
            if len(findings) >= MAX_FINDINGS:
                raise _together(classes, findings) from None

    yield about
    if findings:
        raise _together(classes, findings)


def _together(classes: list[type[InvalidInput]], findings: list[Finding]) -> InvalidInput:
    if all(refusal_class is Conflict for refusal_class in classes):
        return Conflict(*findings[:MAX_FINDINGS])
    return InvalidInput(*findings[:MAX_FINDINGS])


def _about(noun: str, id: str, refusal: InvalidInput) -> list[Finding]:
    """Return the refusal's findings, each saying which of several entries it is about."""
    shown = id[:MAX_CODE_LENGTH]
    if not id.isprintable():
        shown = ascii(shown)[1:-1]  # Escaped, without the quotes that `ascii` adds.
    return [replace(finding, message=f"{noun} “{shown}”: {finding.message}") for finding in refusal.findings]
