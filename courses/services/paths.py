"""Which path a learner has, and the steps in a path's life. Callers hold the learner's lock."""

from django.contrib.auth.models import User
from django.db.models import Max
from django.utils import timezone

from courses.models import Learner, Path, StoredPlan

from .events import note_path


def published_path(learner: Learner) -> Path | None:
    """The learner's own."""
    return learner.paths.published().select_related("plan").first()


def shown_path(learner: Learner) -> Path | None:
    """What the student sees: their own published path, or else the course's published default."""
    default = Path.objects.published().filter(learner__course=learner.course_id, learner__is_default=True)
    return published_path(learner) or default.select_related("plan").first()


def open_proposal(learner: Learner) -> Path | None:
    """The path that waits for review, or the rejected one until a newer decision or wish replaces it."""
    decisive = learner.paths.filter(kind__in=[Path.Kind.PLAN, Path.Kind.RESTORE])
    latest = decisive.select_related("plan").order_by("pk").last()
    if latest is None or latest.status == Path.Status.WAITING:
        return latest
    stands = latest.status == Path.Status.REJECTED and latest.learner_revision == learner.revision
    return latest if stands else None


def new_path(learner: Learner, plan: StoredPlan, kind: Path.Kind) -> Path:
    """Not yet saved."""
    return Path(learner=learner, plan=plan, kind=kind, **current_revisions(learner))


def current_revisions(learner: Learner) -> dict[str, int]:
    return {"course_revision": learner.course.revision, "learner_revision": learner.revision}


def publish_path(path: Path, *, by: User | None = None, note: str = "") -> None:
    versions = Path.objects.filter(learner=path.learner_id)
    versions.published().update(status=Path.Status.REPLACED)
    path.version = (versions.aggregate(latest=Max("version"))["latest"] or 0) + 1
    _decide(path, Path.Status.PUBLISHED, by, note)
    note_path(path)


def reject_path(path: Path, *, by: User | None, note: str) -> None:
    _decide(path, Path.Status.REJECTED, by, note)


def propose_path(path: Path) -> None:
    withdraw_proposal(path.learner)
    path.status = Path.Status.WAITING
    path.save()
    note_path(path)


def withdraw_proposal(learner: Learner) -> None:
    learner.paths.waiting().update(status=Path.Status.SUPERSEDED)


def _decide(path: Path, status: Path.Status, by: User | None, note: str) -> None:
    path.status, path.decided_at, path.decided_by, path.note = status, timezone.now(), by, note
    path.save()
