"""Counts finished runs by outcome and duration. The totals are in the database, which every worker shares."""

from django.db import transaction
from django.db.models import F

from courses.models import Run, RunTotal

BUCKETS = ("0.1", "0.25", "0.5", "1.0", "2.5", "5.0", "10.0", "30.0", "60.0", "300.0", "+Inf")


def count_run(status: Run.Status, seconds: float) -> None:
    """Add a run to the totals once its transaction commits.

    Inside the transaction, workers would queue for the same row. A failure to count is only logged.
    """
    bucket = {"status": status, "up_to": next(bound for bound in BUCKETS if seconds <= float(bound))}

    def add() -> None:
        row, more = (
            RunTotal.objects.filter(**bucket),
            {"count": F("count") + 1, "seconds": F("seconds") + seconds},
        )
        if not row.update(**more):
            RunTotal.objects.bulk_create([RunTotal(**bucket)], ignore_conflicts=True)
            row.update(**more)

    transaction.on_commit(add, robust=True)
