"""What a worker does besides its runs: compile the search, keep a heartbeat, sweep and prune."""

import gc
import logging
import os
import socket
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta
from pathlib import Path
from typing import Any

from celery import signals
from celery.worker import WorkController
from django.conf import settings
from django.db import close_old_connections, connection

from courses.services.authoring.uploads import discard_abandoned_uploads
from courses.services.operations.outbox import start_dispatcher
from courses.services.operations.secrets import count_secrets, describe_unreadable
from courses.services.outages import log_outage
from courses.services.paths.planner import warm_up
from courses.services.runs import health
from courses.services.runs.broker import app
from courses.services.runs.default_path import queue_missing_default_paths
from courses.services.runs.execution import sweep
from courses.services.runs.pruning import prune
from courses.services.status.class_list import prepare_large_classes

logger = logging.getLogger(__name__)

_HEARTBEAT_SECONDS = 3
_PRUNE_SECONDS = 6 * 3600
_STATUS_SECONDS = 10 * 60
_ready = threading.Event()


def start_worker_thread() -> None:
    """Start a worker and the periodic tasks in threads, for the single-process server.

    That server's in-memory queue died with its last process, so open runs are sent again first.
    """
    sweep(silent_after=timedelta(0))
    _start_thread(_run_periodic_tasks, _report_and_sweep)
    _start_thread(_prune_periodically)
    _start_thread(_prepare_statuses_periodically)
    _start_thread(_work_in_thread)


def _work_in_thread() -> None:
    # The solo pool works in this daemon thread. A pool's own threads would hold up the exit on Ctrl+C.
    WorkController(app=app, pool_cls="solo", without_gossip=True, without_mingle=True).start()


@signals.worker_init.connect
def _load_search(**_: Any) -> None:
    """Compile or load the search before any fork, so that a pool's processes share the compiled code."""
    logger.info("Loading the search. The first start compiles it, which can take a minute.")
    warm_up()
    gc.freeze()  # What is loaded by now stays for good, so no collection need go through it again.
    _ready.set()
    logger.info("The worker is ready.")


@signals.worker_ready.connect
def _start_periodic_tasks(**_: Any) -> None:
    """Start the periodic tasks of a worker process. A worker thread has them from `start_worker_thread`."""
    if threading.current_thread() is threading.main_thread():
        _start_thread(_run_periodic_tasks, _report_and_sweep, app.conf.get("pulse_file"))


def sweep_for_ever(heartbeat_file: Path | None) -> None:
    """Run the sweeper's own process, and never return. Workers sweep too, so runs go on without it."""
    logger.info("The sweeper is running.")
    _start_thread(_prune_periodically)
    _start_thread(_prepare_statuses_periodically)
    _run_periodic_tasks(sweep, heartbeat_file)


def _start_thread(work: Callable[..., None], *arguments: object) -> None:
    threading.Thread(target=work, args=arguments, name=work.__name__.strip("_"), daemon=True).start()


def _report_and_sweep() -> None:
    health.report_alive(f"{socket.gethostname()}:{os.getpid()}", is_ready=_ready.is_set())
    if _ready.is_set():
        sweep()


def _run_periodic_tasks(first_task: Callable[[], None], heartbeat_file: Path | None = None) -> None:
    """Repeat `first_task` and the shared periodic tasks for ever. A good round touches `heartbeat_file`."""
    is_first_round = True
    while True:
        with _logging_failures():
            first_task()
            start_dispatcher()
            discard_abandoned_uploads()
            if heartbeat_file:
                heartbeat_file.touch()
            if is_first_round:
                queue_missing_default_paths()
                is_first_round = False
        time.sleep(_HEARTBEAT_SECONDS)


def _prune_periodically() -> None:
    while True:
        with _logging_failures():
            prune(settings.KEEP_DAYS)
            _warn_of_unreadable_secrets()
        connection.close()
        time.sleep(_PRUNE_SECONDS)


def _prepare_statuses_periodically() -> None:
    while True:
        with _logging_failures():
            prepare_large_classes()
        connection.close()
        time.sleep(_STATUS_SECONDS)


def _warn_of_unreadable_secrets() -> None:
    counts = count_secrets()
    if counts.unreadable:
        logger.warning("%s", describe_unreadable(counts))


@contextmanager
def _logging_failures() -> Iterator[None]:
    """Log and swallow any error, so that a failing periodic task does not end the thread that repeats it."""
    try:
        close_old_connections()
        yield
    except Exception as failure:
        if log_outage(failure):
            connection.close()
        else:
            logger.exception("A periodic task failed. It will be tried again.")
