"""Writes the `lti_subject` that the API gives a learner, so that one person is one learner."""

from collections.abc import Mapping

from django.contrib.auth.models import User

from courses.models import Course, Identity, Learner
from courses.services.errors import Conflict
from sequencer.curriculum.findings import Finding

from .ids import gathering_refusals
from .lti_subjects import subjects_of
from .placeholders import new_placeholder, placeholders

_MERGE_THEM = "An instructor can merge the two on the student's page."


def link_subjects(
    locked: Course,
    subjects: Mapping[str, str],
    stored: Mapping[str, Learner],
    holders: Mapping[str, Learner],
    *,
    actor: User | None,
) -> dict[str, Learner]:
    """Give learners their subjects, and return those who changed, by id. Raise `Conflict` for a clash.

    `subjects` holds the wanted subject by id, where empty text clears it. `stored` holds the existing
    learners by id, and `holders` those who have one of the subjects now, all locked. A new id whose subject
    nobody has is left for the caller to create.
    """
    if not subjects:
        return {}
    old_subjects = subjects_of(locked, list(stored.values()))
    changed = {}
    with gathering_refusals(len(subjects)) as about:
        for id, subject in subjects.items():
            learner, holder = stored.get(id), holders.get(subject)
            with about(id):
                if holder and holder != learner:
                    changed[id] = _take_over(holder, subject, id, learner, stored)
                elif learner and subject != old_subjects.get(learner.pk, ""):
                    _set_subject(learner, subject, old_subjects.get(learner.pk, ""))
                    changed[id] = learner
    return changed


def _take_over(
    holder: Learner, subject: str, id: str, learner: Learner | None, stored: Mapping[str, Learner]
) -> Learner:
    """Give the API's id to the student who came from the LMS with this subject, and return them."""
    taken = f"The learner “{holder.public_id}” has the subject “{subject}”."
    if holder.lms_id:
        raise _clash(taken, "If that is wrong, set their “lti_subject” to null first.")
    if holder in stored.values():
        raise _clash(taken, "Send them under one id only.")
    if learner:
        raise _clash(taken, _MERGE_THEM)
    holder.lms_id, holder.lti_subject = id, subject
    holder.save(update_fields=["lms_id", "lti_subject"])
    return holder


def _set_subject(locked: Learner, subject: str, old_subject: str) -> None:
    """Give the learner a subject that no other learner has, or none.

    If the LMS user with `old_subject` has the learner already, they lose it, and the progress stays under
    the API's id. That undoes a wrong link.
    """
    if not placeholders().filter(pk=locked.user_id or 0).exists():
        if not Identity.objects.filter(user=locked.user_id, subject=old_subject).exists():
            message = "They sign in with an account of their own, which a key cannot link to an LMS user."
            raise _clash(message, f"Let them open the course in the LMS. {_MERGE_THEM}")
        if not locked.lms_id:
            raise _clash(f"They came from the LMS with the subject “{old_subject}”, which cannot change.")
        _detach(locked)
    locked.lti_subject = subject
    locked.save(update_fields=["lti_subject"])


def _detach(locked: Learner) -> None:
    """Take the learner from an LMS user's account, and give them a placeholder again."""
    account = new_placeholder(locked.sent_name or locked.lms_id)
    account.save()
    locked.user, locked.calendar_token = account, None
    locked.save(update_fields=["user", "calendar_token"])
    locked.memberships.update(learner=None, score_due_at=None)


def _clash(message: str, fix: str = "") -> Conflict:
    return Conflict(Finding("error", message, kind="lti_subject_clash", fix=fix, field="lti_subject"))
