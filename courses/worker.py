"""A worker's life around its tasks: compile the search, show a sign of life, sweep."""

import logging
import os
import socket
import threading
import time
from datetime import timedelta
from typing import Any

from celery import signals
from celery.worker import WorkController
from django.db import Error, close_old_connections, connection

from courses.services import health
from courses.services.broker import app
from courses.services.courier import start_errands
from courses.services.planner import warm_up
from courses.services.uploads import discard_abandoned_uploads
from courses.services.work import sweep

logger = logging.getLogger(__name__)

_PULSE_SECONDS = 3
_ready = threading.Event()


def start_worker_thread() -> None:
    """For the single-process server. Its in-memory queue died with its last process, so runs are resent."""
    sweep(silent_after=timedelta(0))
    _start_pulse()
    threading.Thread(target=_work_in_thread, name="worker", daemon=True).start()


def _work_in_thread() -> None:
    # The solo pool works in this daemon thread. A pool's own threads would hold up the exit on Ctrl+C.
    WorkController(app=app, pool_cls="solo", without_gossip=True, without_mingle=True).start()


@signals.worker_init.connect
def _load_search(**_: Any) -> None:
    """Before any fork, so that a pool's processes share the compiled code."""
    logger.info("Loading the search. The first start compiles it, which can take a minute.")
    warm_up()
    _ready.set()
    logger.info("The worker is ready.")


@signals.worker_ready.connect
def _start_pulse_in_own_process(**_: Any) -> None:
    if threading.current_thread() is threading.main_thread():
        _start_pulse()


def _start_pulse() -> None:
    threading.Thread(target=_pulse, name="pulse", daemon=True).start()


def _pulse() -> None:
    name = f"{socket.gethostname()}:{os.getpid()}"
    while True:
        try:
            close_old_connections()
            health.report_alive(name, is_ready=_ready.is_set())
            if _ready.is_set():
                sweep()
            start_errands()
            discard_abandoned_uploads()
        except Error as failure:
            logger.warning("The database is out of reach (%s).", type(failure).__name__)
            connection.close()
        time.sleep(_PULSE_SECONDS)
