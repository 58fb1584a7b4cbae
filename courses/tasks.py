"""Celery's tasks. They take no arguments: the work to do is in the database."""

from courses.services.broker import WORK, app, wake_workers
from courses.services.work import work_until_idle

# A task hands over to a new one this often, so that a worker can stop between two.
_TURN_SECONDS = 5


@app.task(name=WORK)
def work() -> None:
    if not work_until_idle(_TURN_SECONDS):
        wake_workers()
