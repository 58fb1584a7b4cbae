"""Wakes workers. A lost message loses nothing, since the sweeper finds the run in the database."""

import logging

from celery import Celery
from django.db import transaction

logger = logging.getLogger(__name__)

app = Celery("coursepath")
app.config_from_object("django.conf:settings", namespace="CELERY")

WORK = "courses.work"
# A woken worker goes on until no run is left, so more messages than worker processes add nothing.
_MOST_MESSAGES = 32


def wake_workers(runs: int = 1) -> None:
    """Sends once the current transaction has committed, so that a worker finds the rows."""
    transaction.on_commit(lambda: _send(min(runs, _MOST_MESSAGES)))


def _send(messages: int) -> None:
    try:
        for _ in range(messages):
            app.send_task(WORK)
    except Exception as failure:  # Each transport raises errors of its own.
        logger.warning("The broker is out of reach (%s). Runs stay queued.", type(failure).__name__)
