"""The outbox dispatcher: sends the webhooks, scores and mails that wait in the database, and polls LMSs.

It works on threads of its own, so that no search waits for another system.
"""

import logging
import threading
from collections.abc import Callable

from django.db import connection

from courses.services.connector.people import acquire_class_list
from courses.services.connector.polling import acquire_class_results, acquire_student_results
from courses.services.connector.syncing import acquire_syncs
from courses.services.lti.gradebook import acquire_scores
from courses.services.notices.sending import acquire_mail_round
from courses.services.outages import log_outage
from courses.services.webhooks.deliveries import acquire_webhook

logger = logging.getLogger(__name__)

# Each acquires one job that is due, so that no other process takes it, or returns None.
_JOB_SOURCES = (
    acquire_student_results,  # First, since a student waits at their page.
    acquire_webhook,
    acquire_class_list,
    acquire_scores,
    acquire_syncs,
    acquire_class_results,
    acquire_mail_round,
)
_free_threads = threading.Semaphore(8)


def start_dispatcher() -> None:
    """Start a thread for each job that is due, while threads are free. It does not wait for them."""
    for acquire_job in _JOB_SOURCES:
        while _free_threads.acquire(blocking=False):
            job = None
            try:
                job = acquire_job()
            finally:
                if job is None:
                    _free_threads.release()
            if job is None:
                break
            threading.Thread(target=_run, args=[job], name="outbox", daemon=True).start()


def _run(job: Callable[[], None]) -> None:
    """Run a job, then give back its thread's slot and its database connection."""
    try:
        job()
    except Exception as failure:
        if not log_outage(failure):
            logger.exception("An outbox job failed. It stays due.")
    finally:
        _free_threads.release()
        connection.close()
