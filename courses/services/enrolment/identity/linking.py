"""Writes the `lti_subject` that the API gives a learner, so that one person is one learner."""

from collections.abc import Mapping

from django.contrib.auth.models import User

from courses.models import Course, Identity, Learner, LearnerAlias, Mark
from courses.models.learner import OWN_ID_PREFIX
from courses.services.enrolment.merging.merge import merge_learners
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
) -> dict[str, Learner | None]:
    """Give learners their subjects, and return who each changed id is now. Raise `Conflict` for a clash.

    `subjects` holds the wanted subject by id, where empty text clears it. `stored` holds the existing
    learners by id, and `holders` those who have one of the subjects now, all locked. An id that has no
    learner afterwards is left for the caller to create.
    """
    if not subjects:
        return {}
    old_subjects = subjects_of(locked, list(stored.values()))
    changed = {}
    with gathering_refusals(len(subjects)) as about:
        for id, subject in subjects.items():
            learner, holder = stored.get(id), holders.get(subject)
            old_subject = old_subjects.get(learner.pk, "") if learner else ""
            if learner and (holder == learner or not (subject or old_subject)):
                continue
            with about(id):
                if holder:
                    _check_can_take_over(holder, subject, stored)
                if learner:
                    learner = _unlink(learner, id, old_subject)
                if holder:
                    learner = _take_over(holder, id, learner, actor)
                if learner:
                    learner.lti_subject = subject
                    learner.save(update_fields=["lti_subject"])
                changed[id] = learner
    return changed


def _check_can_take_over(holder: Learner, subject: str, stored: Mapping[str, Learner]) -> None:
    taken = f"The learner “{holder.public_id}” has the subject “{subject}”."
    if holder.lms_id:
        raise _clash(taken, "If that is wrong, set their “lti_subject” to null first.")
    if holder in stored.values():
        raise _clash(taken, "Send them under one id only.")


def _unlink(locked: Learner, id: str, old_subject: str) -> Learner | None:
    """Part the API's id from any LMS user, and return the learner that the id keeps, or None.

    The learner stays with whoever had it first, so that correcting a wrong link costs nobody their progress.
    """
    if not placeholders().filter(pk=locked.user_id or 0).exists():
        if not Identity.objects.filter(user=locked.user_id, subject=old_subject).exists():
            message = "They sign in with an account of their own, which a key cannot link to an LMS user."
            raise _clash(message, f"Let them open the course in the LMS. {_MERGE_THEM}")
        if id != locked.lms_id:
            raise _clash(f"They came from the LMS with the subject “{old_subject}”, which cannot change.")
        first_id = locked.aliases.filter(public_id=f"{OWN_ID_PREFIX}{locked.pk}")
        if first_id.exists():
            first_id.delete()
            Learner.objects.filter(pk=locked.pk).update(lms_id="", lti_subject="", sent_name="")
            return None
        account = new_placeholder(locked.sent_name or locked.lms_id)
        account.save()
        locked.user, locked.calendar_token = account, None
        locked.memberships.update(learner=None, score_due_at=None)
    locked.lti_subject = ""
    locked.save(update_fields=["user", "calendar_token", "lti_subject"])
    return locked


def _take_over(holder: Learner, id: str, learner: Learner | None, actor: User | None) -> Learner:
    """Give the API's id to the student who came from the LMS, and return them. Their old id still works.

    If the id has a `learner` of its own, the two are merged, unless that would mix the progress of both.
    """
    if learner is None:
        LearnerAlias.objects.create(course=holder.course, learner=holder, public_id=holder.public_id or "")
        holder.lms_id = id
        holder.save(update_fields=["lms_id"])
        return holder
    if _has_progress(learner) and _has_progress(holder):
        message = f"The learner “{holder.public_id}” has this subject, and both have progress."
        raise _clash(message, _MERGE_THEM)
    is_ids_progress = _has_progress(learner)
    merged = merge_learners(holder, learner, actor=actor)
    if is_ids_progress:  # It goes back to the id if the link is undone.
        merged.aliases.filter(public_id=f"{OWN_ID_PREFIX}{merged.pk}").delete()
    return merged


def _has_progress(learner: Learner) -> bool:
    return learner.marks.filter(kind__in=Mark.PROGRESS).exists() or learner.results.exists()


def _clash(message: str, fix: str = "") -> Conflict:
    return Conflict(Finding("error", message, kind="lti_subject_clash", fix=fix, field="lti_subject"))
