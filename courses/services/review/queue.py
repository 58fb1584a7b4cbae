"""The review queue: a course's waiting paths, grouped by why they wait.

A path stores its cause, rank and summary when it is proposed. Plans are read only for the rows on a page.
"""

from collections.abc import Collection, Iterable
from datetime import datetime
from typing import NamedTuple

from django.db.models import Count, Exists, Min, OuterRef, Q

from courses.models import Course, Path, Run
from courses.models.path import PathQuerySet
from courses.services.paths.differences import Difference, concerns_in, stored_differences
from courses.services.store.curricula import Snapshot, snapshot_of
from courses.services.store.plans import load_warnings
from sequencer.curriculum.reasons import Reason

from .path_reports import comparison_of


class CauseGroup(NamedTuple):
    """The paths that wait for one cause, and that an instructor can decide on together."""

    cause: Path.Cause
    path_count: int
    with_warnings: int
    has_default: bool  # The default path is one of them.
    since: datetime


class WaitingRow(NamedTuple):
    """One waiting path, with what approving it would change. Before a first path, its learner sees none."""

    path: Path
    differences: list[Difference]
    warnings: list[Reason]
    is_first: bool


def waiting_in(course: Course) -> PathQuerySet:
    """Return the course's paths that wait for review, including stale ones."""
    return Path.objects.waiting().filter(learner__course=course)


def stale_in(course: Course) -> PathQuerySet:
    """Return the waiting paths that are stale, and so cannot be approved.

    Each has `is_replanning`, which says whether a new path is on its way.
    """
    is_replanning = Exists(Run.objects.open().filter(learner=OuterRef("learner")))
    stale = waiting_in(course).stale().annotate(is_replanning=is_replanning)
    return stale.select_related("learner__user").order_by("learner")


def waiting_by_cause(course: Course) -> list[CauseGroup]:
    """Count the paths that can be approved, for each cause that has any, in one query that reads no plan."""
    paths = waiting_in(course).current().values_list("cause")
    counted = paths.annotate(
        path_count=Count("pk"),
        with_warnings=Count("pk", filter=Q(has_warnings=True)),
        defaults=Count("pk", filter=Q(learner__is_default=True)),
        since=Min("created_at"),
    )
    groups = []
    for cause, path_count, with_warnings, defaults, since in counted:
        groups.append(CauseGroup(Path.Cause(cause), path_count, with_warnings, defaults > 0, since))
    return sorted(groups, key=lambda group: Path.Cause.values.index(group.cause))


def ranked_ids(course: Course) -> dict[str, list[int]]:
    """Return the ids of the paths that can be approved, by cause, in the order for review.

    The default path comes first, then paths with warnings, then those that change the most.
    """
    paths = waiting_in(course).current().order_by("-learner__is_default", "-has_warnings", "-distance", "pk")
    ids: dict[str, list[int]] = {cause: [] for cause in Path.Cause.values}
    for pk, cause in paths.values_list("pk", "cause"):
        ids[cause].append(pk)
    return ids


def warning_counts(course: Course) -> dict[str, int]:
    """Count the paths that can be approved and have a warning, by cause."""
    warned = waiting_in(course).filter(has_warnings=True).current()
    return dict(warned.values_list("cause").annotate(Count("pk")))


def next_after(path: Path) -> int | None:
    """Return the id of the next path to review, going round, or None if there is no other."""
    ids = [pk for group in ranked_ids(path.learner.course).values() for pk in group]
    if path.pk in ids:
        here = ids.index(path.pk)
        ids = ids[here + 1 :] + ids[:here]
    return ids[0] if ids else None


def describe(path_ids: Collection[int], course: Course, snapshot: Snapshot) -> dict[int, WaitingRow]:
    """Return what the queue shows of these paths, by their ids.

    A summary is worked out again if the student has come to see another path since it was stored.
    """
    paths = list(Path.objects.filter(pk__in=path_ids).select_related("learner__user", "plan"))
    published = _published_plan_ids([snapshot.default_learner_id, *(path.learner_id for path in paths)])
    rows = {}
    for path in paths:
        path.learner.course = course
        shown = published.get(path.learner_id) or published.get(snapshot.default_learner_id)
        differences = stored_differences(path, shown)
        if differences is None:
            comparison = comparison_of(path, snapshot)
            differences = comparison.differences if comparison else []
        warnings = concerns_in(load_warnings(path.plan, snapshot)) if path.has_warnings else []
        rows[path.pk] = WaitingRow(path, differences, warnings, is_first=shown is None)
    return rows


def default_has_warnings(course: Course) -> bool:
    """Return whether the published default path has a warning, which students' paths then tend to share."""
    default = Path.objects.published().filter(learner__course=course, learner__is_default=True)
    path = default.filter(plan__warning_count__gt=0).select_related("plan").first()
    return path is not None and bool(concerns_in(load_warnings(path.plan, snapshot_of(course))))


def _published_plan_ids(learner_ids: Iterable[int]) -> dict[int, int]:
    return dict(Path.objects.published().filter(learner__in=learner_ids).values_list("learner", "plan"))
