"""Celery's tasks. They take no arguments: the work to do is in the database."""

from django.db import connection

from courses.services.outages import log_outage
from courses.services.runs.broker import WORK, app, wake_workers
from courses.services.runs.execution import work_until_idle

# A task hands over to a new one this often, so that a worker can stop between two.
_TASK_SECONDS = 5


@app.task(name=WORK)
def work() -> None:
    """Execute queued runs for a few seconds, and send a new task if any may be left."""
    try:
        if not work_until_idle(_TASK_SECONDS):
            wake_workers()
    except Exception as failure:
        if not log_outage(failure):
            raise
        connection.close()  # The sweeper resends the run.
