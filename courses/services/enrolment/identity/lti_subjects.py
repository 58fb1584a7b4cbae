"""Finds learners by their LTI subject, and hands a linked learner to the LMS user who arrives.

The API only ever writes a subject on a learner of its own course. The learner moves to the LMS user's account
when the LMS itself brings that user into the course. So a key never reaches an account or another course.
"""

from collections.abc import Collection, Iterable, Sequence

from django.db.models import QuerySet

from courses.models import Course, Identity, Learner, LmsCourse
from courses.services.locks import lock_learners

from .placeholders import delete_placeholders, placeholders


def subjects_of(course: Course, learners: Sequence[Learner]) -> dict[int, str]:
    """Return the LTI subject of each of these learners who has one, by the learner's primary key."""
    identities = _identities_in(course).filter(user__in=[learner.user_id for learner in learners])
    by_account = dict(identities.values_list("user", "subject"))
    subjects = {}
    for learner in learners:
        if subject := learner.lti_subject or by_account.get(learner.user_id or 0):
            subjects[learner.pk] = subject
    return subjects


def learners_by_subject(course: Course, subjects: Collection[str]) -> dict[str, Learner]:
    """Return the course's learners with these LTI subjects, even those who have left or never launched."""
    subjects = [subject for subject in subjects if subject and subject.isprintable()]
    found = {learner.lti_subject: learner for learner in course.learners.filter(lti_subject__in=subjects)}
    identities = _identities_in(course).filter(subject__in=subjects)
    by_account = {
        learner.user_id: learner for learner in course.learners.filter(user__in=identities.values("user"))
    }
    for user_id, subject in identities.values_list("user", "subject"):
        if user_id in by_account:
            found[subject] = by_account[user_id]
    return found


def _identities_in(course: Course) -> QuerySet[Identity]:
    """Return the identities at the LMS that the course is linked to. There are none while it is not."""
    link = LmsCourse.objects.filter(course=course)
    return Identity.objects.filter(
        issuer__in=link.values("platform__issuer"), school__in=link.values("platform__school")
    )


def claim_learners(locked: Course, identities: Iterable[Identity]) -> None:
    """Move each learner who waits for one of these LMS users to that user's account.

    Call it before enrolling students whom the linked LMS has brought.
    """
    by_subject = {identity.subject: identity for identity in identities}
    waiting = []
    linked = locked.learners.filter(lti_subject__in=by_subject).values_list("pk", "user", "lti_subject")
    for learner_id, user_id, subject in linked:
        if user_id != by_subject[subject].user_id:
            waiting.append(learner_id)
    if not waiting:
        return
    learners = lock_learners(waiting)
    names = dict(placeholders().filter(learners__in=waiting).values_list("pk", "first_name"))
    enrolled = set(locked.learners.values_list("user", flat=True))
    for learner in learners:
        account_id = by_subject[learner.lti_subject].user_id
        if learner.user_id in names and account_id not in enrolled:
            learner.sent_name = names[learner.user_id]
            learner.user_id = account_id
            enrolled.add(account_id)
        else:
            # The user has a learner already, or this one belongs to a user of an earlier LMS. The subject
            # goes with the person who launches, and the API reports the clash when it is sent again.
            learner.lti_subject = ""
    Learner.objects.bulk_update(learners, ["user", "sent_name", "lti_subject"], batch_size=500)
    delete_placeholders(names)
