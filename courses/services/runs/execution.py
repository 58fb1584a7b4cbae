"""The worker's side of a run: acquire it, keep its heartbeat, write its result, and retry it if need be."""

import logging
import time
from collections.abc import Callable
from dataclasses import replace
from datetime import timedelta

from django.conf import settings
from django.core.exceptions import ObjectDoesNotExist
from django.db import IntegrityError, transaction
from django.db.models import F, QuerySet
from django.utils import timezone

from courses.models import Learner, Path, Run, StoredPlan
from courses.services.locks import lock_learners
from courses.services.outages import outage_behind
from courses.services.paths import replanning
from courses.services.paths.planner import Planner, SolvedPlan
from courses.services.paths.reference import reference_order
from courses.services.paths.versions import shown_path
from courses.services.store.curricula import snapshot_of
from courses.services.store.plans import load_plan
from courses.services.webhooks.events import record_failure_event
from sequencer.curriculum.findings import InvalidInput
from sequencer.formats.json_files.learner_file import learner_from_data

from .broker import wake_workers
from .default_path import replan_followers
from .log_context import logging_for
from .refusals import with_refusal
from .totals import count_run

logger = logging.getLogger(__name__)

HEARTBEAT_SECONDS = 1.0
MAX_RETRIES = 3


class _Lost(Exception):
    """The run was cancelled, superseded, deleted or given to another worker."""


def work_until_idle(seconds: float | None = None) -> bool:
    """Execute queued runs, the most urgent first. Return False if `seconds` ran out before the runs did."""
    started = time.monotonic()
    while run := acquire_run():
        with logging_for(run.pk):
            execute_run(run)
        if seconds is not None and time.monotonic() - started > seconds:
            return False
    return True


def acquire_run() -> Run | None:
    """Mark the most urgent queued run as running and return it, or return None if none is queued.

    The update is conditional, so only one of several workers gets the run. The others try the next.
    """
    queued = Run.objects.filter(status=Run.Status.QUEUED)
    while run := queued.order_by("-priority", "pk").first():
        now = timezone.now()
        unchanged = queued.filter(pk=run.pk, attempt=run.attempt)
        if unchanged.update(
            status=Run.Status.RUNNING, attempt=run.attempt + 1, started_at=now, heartbeat_at=now
        ):
            run.attempt += 1
            run.started_at = now
            return run
    return None


def execute_run(run: Run) -> None:
    """Execute an acquired run, and mark it done or failed, unless this attempt has lost it meanwhile."""
    try:
        try:
            _plan(run)
        except IntegrityError:  # A stored plan was pruned, or the course deleted, while the run used it.
            _plan(run)
    except (_Lost, ObjectDoesNotExist):
        logger.debug("It is no longer wanted.")
    except InvalidInput as refusal:
        with transaction.atomic():
            if _fail(run, str(refusal)):
                Run.objects.filter(pk=run.pk).update(situation=with_refusal(run.situation, refusal))
    except Exception as failure:
        if outage_behind(failure):
            raise  # That is no fault of the run, which the sweeper will queue again.
        cause = f"Planning stopped on an internal error ({type(failure).__name__}). The log has the details."
        if _fail(run, cause):
            logger.exception("The error was this.")


def sweep(silent_after: timedelta | None = None) -> None:
    """Retry the runs whose heartbeat has stopped, and wake a worker if any run is queued.

    A heartbeat has stopped once it is older than `silent_after`, by default `SILENT_SECONDS`.
    """
    silent_after = timedelta(seconds=settings.SILENT_SECONDS) if silent_after is None else silent_after
    for run in Run.objects.filter(status=Run.Status.RUNNING, heartbeat_at__lte=timezone.now() - silent_after):
        with logging_for(run.pk):
            _retry_or_fail(run)
    if Run.objects.filter(status=Run.Status.QUEUED).exists():
        wake_workers()


def _retry_or_fail(run: Run) -> None:
    """Queue the run again, or fail it once it has lost `MAX_RETRIES` workers."""
    # The column `silences` is the run's retry count.
    if run.silences + 1 >= MAX_RETRIES:
        _fail(run, f"The worker stopped answering {MAX_RETRIES} times during this run. It may lack memory.")
    elif _this_attempt(run).update(status=Run.Status.QUEUED, silences=F("silences") + 1, progress=0):
        logger.warning("Its worker fell silent, so it is queued again.")


def _plan(run: Run) -> None:
    if run.learner_id is None:
        _preview(run)
    else:
        _replan(run, run.learner_id)


def _preview(run: Run) -> None:
    on_progress = _heartbeat(run)
    defaults = Path.objects.published().filter(learner__course=run.course_id, learner__is_default=True)
    reference = reference_order(
        run.course, defaults.values_list("pk", flat=True).first(), lambda _: on_progress(0)
    )
    snapshot = snapshot_of(run.course)
    planner = Planner(snapshot, learner_from_data(run.situation), on_progress, reference=reference)
    path = shown_path(run.tried_by) if run.tried_by else None
    if path is None:
        solved = planner.solve("fresh", None)
    else:
        shown = SolvedPlan(path.plan, load_plan(path.plan, snapshot))
        solved = replace(planner, shown=shown, followed=shown).solve("steady", shown.plan)
    _end(run, Run.Status.DONE, plan=solved.stored)


def _replan(run: Run, learner_id: int) -> None:
    """Decide outside any transaction, then write under the learner's lock. Start over if the inputs moved."""
    on_progress = _heartbeat(run)
    while True:
        learner = Learner.objects.select_related("course").get(pk=learner_id)
        decision = replanning.decide(run, learner, on_progress)
        with transaction.atomic():
            locked = next(iter(lock_learners([learner_id])), None)
            if locked and replanning.still_holds(decision, locked):
                if not _end(run, Run.Status.DONE, plan=decision.best.stored):
                    raise _Lost
                replanning.apply_decision(decision, locked)
                if locked.is_default and decision.publication:
                    replan_followers(locked.course)
                return
            if locked is None or not _this_attempt(run).exists():
                raise _Lost


def _heartbeat(run: Run) -> Callable[[float], None]:
    """Return a progress callback that keeps the run's heartbeat, and raises `_Lost` if the run is lost."""
    last = time.monotonic()

    def on_progress(fraction: float) -> None:
        nonlocal last
        if time.monotonic() - last >= HEARTBEAT_SECONDS:
            last = time.monotonic()
            if not _this_attempt(run).update(heartbeat_at=timezone.now(), progress=fraction):
                raise _Lost

    return on_progress


def _this_attempt(run: Run) -> QuerySet[Run]:
    """Return a query for the run's row that matches only while this attempt still holds the run."""
    return Run.objects.filter(pk=run.pk, attempt=run.attempt, status=Run.Status.RUNNING)


@transaction.atomic
def _fail(run: Run, error: str) -> bool:
    """Mark the run as failed and record the event. Return False if this attempt no longer holds the run."""
    if run.learner_id is not None:
        lock_learners([run.learner_id])
    has_failed = _end(run, Run.Status.FAILED, error=error)
    if has_failed:
        record_failure_event(run, error)
        logger.warning("It failed: %r", error)
    return has_failed


def _end(run: Run, status: Run.Status, *, error: str = "", plan: StoredPlan | None = None) -> bool:
    """Write the run's result. Return False if this attempt no longer holds the run."""
    now = timezone.now()
    if not _this_attempt(run).update(status=status, error=error, plan=plan, finished_at=now):
        return False
    count_run(status, max((now - (run.started_at or now)).total_seconds(), 0))
    return True
