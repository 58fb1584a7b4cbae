"""Makes one learner of two, with all the progress of both."""

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import F, ForeignObjectRel, Max
from django.utils.translation import gettext as _

from courses.models import (
    AuditEntry,
    Learner,
    LearnerAlias,
    Mark,
    Path,
    Pin,
    StoredStatus,
    UnitExtension,
)
from courses.models.learner import OWN_ID_PREFIX
from courses.services.audit.actions import Action
from courses.services.audit.recording import record
from courses.services.enrolment.identity.placeholders import delete_placeholders
from courses.services.enrolment.outcomes import derive_progress
from courses.services.errors import Conflict
from courses.services.locks import lock_course, lock_learner, lock_learners
from courses.services.paths.versions import publish_path, published_path, withdraw_proposal
from courses.services.runs.scheduling import cancel_runs, is_live, refresh_path
from courses.services.webhooks.events import record_progress_event

from .accounts import MergePair, WayIn, pair_for_merge
from .combining import Combined, combine


@transaction.atomic
def merge_learners(kept: Learner, other: Learner, *, actor: User | None) -> Learner:
    """Move everything of `other` to `kept`, delete `other`, and return `kept` as it is then.

    Raises `Conflict` unless `pair_for_merge` lets `kept` stay. Every id of both goes on reaching the learner.
    """
    course = lock_course(kept.course)
    locked = {learner.pk: learner for learner in lock_learners([kept.pk, other.pk])}
    if not {kept.pk, other.pk} <= locked.keys():
        raise Conflict(_("One of the two is no longer in the course."))
    pair = pair_for_merge(locked[kept.pk], locked[other.pk])
    if pair.kept != kept:
        raise Conflict(_("Nothing was merged: the other account must stay. Check the preview again."))
    kept, other = pair.kept, pair.other
    was_live = is_live(course)
    combined = combine(pair)
    shown = published_path(kept)

    cancel_runs(other.runs.open())
    _move_choices(pair, combined)
    seen_version = _move_paths(kept, other, keeps_own=shown is not None)
    # An LMS user who lost the learner must not get its scores, or take it along when they leave the LMS.
    other.memberships.update(learner=None, score_due_at=None)
    _move_the_rest(kept, other)
    _keep_ids(pair)
    _delete(pair)
    Learner.objects.filter(pk=kept.pk).update(**combined.columns, seen_version=seen_version)

    merged = lock_learner(kept)
    if shown and merged.paths.filter(version__gt=shown.version).exists():
        _publish_again(shown, merged, actor)
    derive_progress([merged])
    record_progress_event(merged)
    if was_live or course.review == "auto":
        refresh_path(merged)
    record(Action.LEARNERS_MERGED, person=merged.user_id, course=course, actor=actor)
    return lock_learner(merged)


def _move_choices(pair: MergePair, combined: Combined) -> None:
    """Give the kept learner the marks, extensions and pins of both."""
    kept, both = pair.kept, [pair.kept, pair.other]
    staying = {mark.pk for mark in combined.marks}
    marks = Mark.objects.filter(learner__in=both)
    marks.filter(pk__in=set(marks.values_list("pk", flat=True)) - staying).delete()
    marks.update(learner=kept)
    UnitExtension.objects.filter(learner__in=both).delete()
    UnitExtension.objects.bulk_create(combined.extensions)
    # New rows, since of pins that cannot all hold, the older ones win.
    pair.other.pins.all().delete()
    Pin.objects.bulk_create(
        Pin(learner=kept, earlier_id=pin.earlier_id, later_id=pin.later_id, created_by_id=pin.created_by_id)
        for pin in combined.pins
    )


def _move_paths(kept: Learner, other: Learner, *, keeps_own: bool) -> int:
    """Number the other learner's versions after the kept one's. Return the last that needs no notice."""
    withdraw_proposal(kept)
    withdraw_proposal(other)
    if not keeps_own:
        other.paths.update(learner=kept)
        return other.seen_version
    last = kept.paths.aggregate(last=Max("version"))["last"]
    other.paths.published().update(status=Path.Status.REPLACED)
    added = other.paths.exclude(version=None).update(learner=kept, version=F("version") + last)
    other.paths.update(learner=kept)
    # What once changed in the other learner's path is no news about this one.
    return int(last + added) if added else kept.seen_version


def _publish_again(shown: Path, merged: Learner, actor: User | None) -> None:
    """Make the path that the student sees their newest version again."""
    again = Path(
        learner=merged,
        plan=shown.plan,
        kind=Path.Kind.PROGRESS,
        course_revision=shown.course_revision,
        learner_revision=shown.learner_revision,
    )
    publish_path(again, actor=actor, note=_("Two records of this student were merged."))


def _move_the_rest(kept: Learner, other: Learner) -> None:
    """Move every other row that points at the learner, such as results and runs, so that none is lost."""
    StoredStatus.objects.filter(learner__in=[kept, other]).delete()  # It is worked out again when needed.
    for relation in Learner._meta.get_fields(include_hidden=True):
        if isinstance(relation, ForeignObjectRel):
            rows, column = relation.field.model._base_manager, relation.field.name
            rows.filter(**{column: other}).update(**{column: kept})


def _keep_ids(pair: MergePair) -> None:
    """Store the ids that the merged learner's row no longer shows, and the account that lost its learner."""
    kept, other = pair.kept, pair.other
    account_id = None if pair.other_way == WayIn.NONE else other.user_id
    aliases = {f"{OWN_ID_PREFIX}{other.pk}": account_id}
    if other.lms_id:
        aliases[other.lms_id if kept.lms_id else f"{OWN_ID_PREFIX}{kept.pk}"] = None
    LearnerAlias.objects.filter(course=kept.course_id, public_id__in=aliases).delete()
    LearnerAlias.objects.bulk_create(
        LearnerAlias(course_id=kept.course_id, learner=kept, public_id=public_id, user_id=user_id)
        for public_id, user_id in aliases.items()
    )


def _delete(pair: MergePair) -> None:
    """Delete the other learner. Their account stays, unless the API made it for this course alone."""
    account_id = pair.other.user_id
    Learner.objects.filter(pk=pair.other.pk).delete()
    if pair.other_way == WayIn.NONE:
        AuditEntry.objects.filter(person=account_id).update(person=pair.kept.user_id)
    delete_placeholders([account_id])
