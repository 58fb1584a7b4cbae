"""Wakes workers through Celery. A lost message loses nothing, since the sweeper finds the run's row."""

import logging
import time

from celery import Celery
from django.db import transaction

logger = logging.getLogger(__name__)

app = Celery("coursepath")
app.config_from_object("django.conf:settings", namespace="CELERY")

WORK = "courses.work"
# A woken worker goes on until no run is left, so more messages than worker processes add nothing.
_MAX_MESSAGES = 32
# Sending pauses after a failure, so that not every request waits for a broker that hangs.
_PAUSE_SECONDS = 5
_paused_until = 0.0


def wake_workers(runs: int = 1) -> None:
    """Wake workers for this many runs, once the current transaction commits and they can see the rows."""
    transaction.on_commit(lambda: _send(min(runs, _MAX_MESSAGES)))


def _send(messages: int) -> None:
    global _paused_until
    if time.monotonic() < _paused_until:
        return
    try:
        for _ in range(messages):
            app.send_task(WORK)
    except Exception as failure:  # Each transport raises errors of its own.
        _paused_until = time.monotonic() + _PAUSE_SECONDS
        logger.warning("The broker is out of reach (%s). Runs stay queued.", failure)
