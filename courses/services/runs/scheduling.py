"""Queues, cancels and retries runs, and reports their progress. Workers take them up in `execution`."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import Count, Exists, OuterRef, Q, QuerySet, Sum
from django.utils import timezone

from courses.models import Batch, Course, Learner, Path, Run
from courses.services.locks import lock_class, lock_course, lock_learner, lock_learners
from courses.services.store.archived import check_not_archived
from courses.services.store.curricula import snapshot_of
from sequencer.curriculum import learner as values
from sequencer.curriculum.findings import InvalidInput
from sequencer.formats.json_files.learner_file import learner_to_data
from sequencer.planning.dates.pace import needs_a_day

from .broker import wake_workers


def is_live(course: Course) -> bool:
    """Return whether paths have been published or asked for, so that changes to the course must reach them.

    The default path that every course gets unasked does not count until it is published.
    """
    for_student = Q(learner__is_default=False)
    paths = Path.objects.filter(for_student | Q(status=Path.Status.PUBLISHED), learner__course=course)
    return paths.exists() or course.runs.open().filter(for_student | Q(on_request=True)).exists()


def has_default_path(course: Course) -> bool:
    """Return whether the course has a published default path."""
    return Path.objects.published().filter(learner__course=course, learner__is_default=True).exists()


@transaction.atomic
def generate_paths(course: Course, *, actor: User | None = None, fresh: bool = False) -> Batch:
    """Queue a batch that plans for every student, and for the default path."""
    course = lock_course(course)
    _check_can_plan(course)
    learners = lock_class(course.pk)
    return queue_batch(course, learners, Batch.Cause.GENERATE, actor=actor, fresh=fresh)


@transaction.atomic
def publish_default_path(course: Course) -> None:
    """Queue a run that publishes the default path without review, and one for each student.

    It does nothing if a default path is published already.
    """
    course = lock_course(course)
    if has_default_path(course):
        return
    batch = generate_paths(course)
    batch.runs.filter(learner__is_default=True).update(publishes=True, priority=Run.Priority.WATCHED)


@transaction.atomic
def request_path(
    learner: Learner, *, fresh: bool = False, move_up: bool = False, wanted_order: Sequence[int] = ()
) -> Run:
    """Queue a run for one learner at an instructor's request, which may bring back a rejected order.

    `fresh` asks for the best order, however much moves. `move_up` is as in `move_dates_up`.
    `wanted_order` holds the unit ids of an order to start from.
    """
    learner = lock_learner(learner)
    _check_can_plan(learner.course)
    run = _run_for(
        learner, priority=Run.Priority.WATCHED, on_request=True, fresh=fresh, wanted_order=list(wanted_order)
    )
    run.move_up = move_up
    _queue([run])
    return run


@transaction.atomic
def refresh_path(
    learner: Learner, priority: Run.Priority = Run.Priority.WATCHED, *, move_up: bool = False
) -> Run | None:
    """Queue a run that brings a path up to date with its learner and with today.

    A student who is on or ahead of their dates keeps them, unless `move_up` is set.
    Return None, and queue nothing, if the student has left, or the course is archived or still has errors.
    """
    learner = lock_learner(learner)
    if not learner.is_active or learner.course.archived_at or snapshot_of(learner.course).errors:
        return None
    run = _run_for(learner, priority=priority, move_up=move_up)
    _queue([run])
    return run


def refresh_paths(locked: Sequence[Learner], *, move_up: bool = False) -> None:
    """Do `refresh_path` for learners of one course, within the transaction that locked them."""
    active = [learner for learner in locked if learner.is_active]
    if not active or active[0].course.archived_at or snapshot_of(active[0].course).errors:
        return
    # A whole class must not hold up someone who waits at a page.
    priority = Run.Priority.WATCHED if len(active) == 1 else Run.Priority.NEWCOMER
    _queue([_run_for(learner, priority=priority, move_up=move_up) for learner in active])


def move_dates_up(learner: Learner) -> Run | None:
    """Queue a run that dates the rest of a path from today, and accepts its finish date as the baseline.

    It serves a student who is ahead, and one who is behind and wants a new start. Return None, and queue
    nothing, if the student has left or the course still has errors.
    """
    return refresh_path(learner, move_up=True)


@transaction.atomic
def request_preview(course: Course, state: values.Learner, *, tried_by: Learner | None = None) -> Run:
    """Queue a run that plans for a learner state without enrolling anyone. The result is the run's `plan`.

    With `tried_by`, the plan starts from that student's path.
    """
    _check_can_plan(course)
    curriculum = snapshot_of(course).curriculum
    if state.as_of is None and curriculum.terms is None and needs_a_day(curriculum, state):
        state = replace(state, as_of=course.today())
    state.check_against(curriculum)
    wake_workers()
    return Run.objects.create(
        course=course, situation=learner_to_data(state), tried_by=tried_by, priority=Run.Priority.WATCHED
    )


def queue_batch(
    course: Course, locked: Iterable[Learner], cause: Batch.Cause, *, actor: User | None, fresh: bool = False
) -> Batch:
    """Queue one run for each active learner. Call it within the transaction that locked these learners."""
    batch = Batch.objects.create(course=course, cause=cause, requested_by=actor)
    on_request = cause == Batch.Cause.GENERATE
    active = [learner for learner in locked if learner.is_active]
    _queue([_run_for(learner, batch=batch, fresh=fresh, on_request=on_request) for learner in active])
    return batch


@transaction.atomic
def cancel_runs(runs: QuerySet[Run]) -> int:
    """Cancel the runs that are still open, and return how many there were.

    A worker in the middle of one notices within about a second.
    """
    lock_learners(runs.exclude(learner=None).values_list("learner", flat=True))
    return runs.filter(status__in=Run.OPEN).update(status=Run.Status.CANCELLED, finished_at=timezone.now())


@transaction.atomic
def retry_runs(runs: QuerySet[Run]) -> int:
    """Queue the failed and cancelled runs again, unless a newer run took over. Return how many."""
    lock_learners(runs.exclude(learner=None).values_list("learner", flat=True))
    stopped = unresolved(runs).filter(status__in=[Run.Status.FAILED, Run.Status.CANCELLED])
    # `attempt` goes on counting, so that a worker still busy with the old attempt cannot write.
    count = stopped.update(status=Run.Status.QUEUED, silences=0, progress=0, error="", finished_at=None)
    wake_workers(count)
    return count


def unresolved(runs: QuerySet[Run]) -> QuerySet[Run]:
    """Keep the runs that no newer run for the same learner has followed, unless the student has left."""
    newer = Run.objects.filter(learner=OuterRef("learner"), pk__gt=OuterRef("pk"))
    return runs.filter(~Exists(newer)).exclude(learner__is_active=False)


class BatchProgress(NamedTuple):
    """How far some runs have got. `counts` holds the number in each status, and `fraction` is 0 to 1."""

    counts: dict[str, int]
    fraction: float

    @property
    def total(self) -> int:
        return sum(self.counts.values())

    @property
    def open(self) -> int:
        return sum(self.counts[status] for status in Run.OPEN)


def batch_progress_of(runs: QuerySet[Run]) -> BatchProgress:
    """Return the progress of these runs. An open run counts for the part of its search that is done."""
    counts, done = dict.fromkeys(Run.Status.values, 0), 0.0
    for row in runs.order_by().values("status").annotate(count=Count("pk"), part=Sum("progress")):
        counts[row["status"]] = row["count"]
        done += row["part"] if row["status"] in Run.OPEN else row["count"]
    total = sum(counts.values())
    return BatchProgress(counts, done / total if total else 1.0)


def _check_can_plan(course: Course) -> None:
    check_not_archived(course)
    if errors := snapshot_of(course).errors:
        raise InvalidInput(*errors)


def _run_for(learner: Learner, **fields: object) -> Run:
    return Run(course_id=learner.course_id, learner=learner, **fields)


def _queue(runs: list[Run]) -> None:
    """Save the runs and wake workers. Each supersedes its learner's open run, and takes over its request."""
    open_runs = Run.objects.open().filter(learner__in=[run.learner_id for run in runs])
    older = {run.learner_id: run for run in open_runs}
    for run in runs:
        if old := older.get(run.learner_id):
            run.priority = max(run.priority, old.priority)
            run.on_request |= old.on_request
            run.move_up |= old.move_up
            run.publishes |= old.publishes
            if not (run.fresh or run.wanted_order):
                run.fresh, run.wanted_order = old.fresh, old.wanted_order
    open_runs.update(status=Run.Status.SUPERSEDED, finished_at=timezone.now())
    Run.objects.bulk_create(runs, batch_size=500)
    wake_workers(len(runs))
