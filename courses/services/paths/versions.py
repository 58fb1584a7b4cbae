"""Finds a learner's paths, and publishes, proposes or rejects them. Writers hold the learner's lock."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from django.contrib.auth.models import User
from django.db.models import Max, QuerySet
from django.utils import timezone

from courses.models import Learner, MailEvent, Path, StoredPlan
from courses.services.mail_events import tell_of_paths
from courses.services.store.curricula import snapshot_of
from courses.services.webhooks.events import record_path_events


def published_path(learner: Learner) -> Path | None:
    """Return the learner's published path, or None. It does not fall back to the default path."""
    return learner.paths.published().select_related("plan").first()


def shown_path(learner: Learner) -> Path | None:
    """Return the path that the student sees: their own, or else the course's published default, or None."""
    default = Path.objects.published().filter(learner__course=learner.course_id, learner__is_default=True)
    return published_path(learner) or default.select_related("plan").first()


def open_proposal(learner: Learner) -> Path | None:
    """Return the path that waits for review or was rejected last, or None.

    A rejected path counts only until a newer decision, or a change of the learner's wishes, replaces it.
    """
    latest = latest_new_order(learner)
    if latest is None or latest.status == Path.Status.WAITING:
        return latest
    still_counts = latest.status == Path.Status.REJECTED and latest.learner_revision == learner.revision
    return latest if still_counts else None


def latest_new_order(learner: Learner) -> Path | None:
    """Return the learner's latest path that set or proposed a new order, whatever became of it."""
    return _decisive_paths(learner).select_related("plan").last()


def has_unapproved_order(learner: Learner) -> bool:
    """Return whether the learner's latest new order waits for review, or was rejected."""
    latest = _decisive_paths(learner).values_list("status", flat=True).last()
    return latest in (Path.Status.WAITING, Path.Status.REJECTED)


def _decisive_paths(learner: Learner) -> QuerySet[Path]:
    """Return the learner's paths that set a new order, oldest first."""
    return learner.paths.filter(kind__in=[Path.Kind.PLAN, Path.Kind.RESTORE]).order_by("pk")


class CurrentPaths(NamedTuple):
    """The ids of the paths that `shown_path` and `open_proposal` choose from. Any decision changes them."""

    shown: int | None
    proposals: frozenset[tuple[int, str]]  # Waiting or rejected, each with its status.
    default: int | None  # The published default path, which is a student's reference.
    default_revision: int | None  # The course's revision that it was last found to be right for.
    default_proposals: frozenset[tuple[int, str]]


def current_paths_of(learner: Learner) -> CurrentPaths:
    """Return the ids of the learner's current paths, in one light query that reads no plan."""
    default_id = snapshot_of(learner.course).default_learner_id
    statuses = [Path.Status.PUBLISHED, Path.Status.WAITING, Path.Status.REJECTED]
    found = Path.objects.filter(learner__in=[learner.pk, default_id], status__in=statuses)
    published, proposals, default_revision = {}, defaultdict(set), None
    for pk, owner, status, revision in found.values_list("pk", "learner", "status", "course_revision"):
        if status != Path.Status.PUBLISHED:
            proposals[owner].add((pk, status))
            continue
        published[owner] = pk
        if owner == default_id:
            default_revision = revision
    default = published.get(default_id)
    return CurrentPaths(
        published.get(learner.pk) or default,
        frozenset(proposals[learner.pk]),
        default,
        default_revision,
        frozenset(proposals[default_id]),
    )


def new_path(learner: Learner, plan: StoredPlan, kind: Path.Kind, **columns: object) -> Path:
    """Return an unsaved path that records the present revisions of the course and the learner."""
    return Path(learner=learner, plan=plan, kind=kind, **columns, **current_revisions(learner))


def current_revisions(learner: Learner) -> dict[str, int]:
    """Return the column values that mark a path as up to date."""
    return {"course_revision": learner.course.revision, "learner_revision": learner.revision}


def publish_path(path: Path, *, actor: User | None = None, note: str = "") -> None:
    """Publish a new path as the learner's next version, in place of the published one."""
    versions = Path.objects.filter(learner=path.learner_id)
    versions.published().update(status=Path.Status.REPLACED)
    path.version = (versions.aggregate(latest=Max("version"))["latest"] or 0) + 1
    path.status, path.decided_at = Path.Status.PUBLISHED, timezone.now()
    path.decided_by, path.note = actor, note
    path.save()
    record_path_events([path])
    tell_of_paths([path], MailEvent.Kind.PUBLISHED)


def publish_waiting(paths: Sequence[Path], *, actor: User | None, note: str) -> None:
    """Publish waiting paths of one course, each as its learner's next version, with no query for each."""
    versions = Path.objects.filter(learner__in=[path.learner_id for path in paths])
    latest = dict(versions.values_list("learner").annotate(Max("version")))
    versions.published().update(status=Path.Status.REPLACED)
    by_version = defaultdict(list)
    for path in paths:
        by_version[(latest[path.learner_id] or 0) + 1].append(path)
    for version, same in by_version.items():
        _save_decisions(same, status=Path.Status.PUBLISHED, version=version, decided_by=actor, note=note)
    record_path_events(paths)
    tell_of_paths(paths, MailEvent.Kind.APPROVED)


def reject_waiting(paths: Sequence[Path], *, actor: User | None, note: str) -> None:
    """Mark the paths as rejected. The students keep the paths that they have."""
    _save_decisions(paths, status=Path.Status.REJECTED, decided_by=actor, note=note)
    tell_of_paths(paths, MailEvent.Kind.REJECTED)


def propose_path(path: Path) -> None:
    """Save the path as waiting for review. The caller has withdrawn any that waited before."""
    path.status = Path.Status.WAITING
    path.save()
    record_path_events([path])


def withdraw_proposal(learner: Learner) -> None:
    """Take the learner's waiting path, if any, out of the review queue."""
    learner.paths.waiting().update(status=Path.Status.SUPERSEDED)


def _save_decisions(paths: Sequence[Path], **columns: object) -> None:
    """Write one decision to these paths, and to their rows."""
    columns["decided_at"] = timezone.now()
    Path.objects.filter(pk__in=[path.pk for path in paths]).update(**columns)
    for path in paths:
        for name, value in columns.items():
            setattr(path, name, value)
