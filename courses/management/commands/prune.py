"""`coursepath prune`: deletes old runs and deliveries now, as the sweeper does every few hours."""

from typing import Any

from django.conf import settings
from django.core.management.base import CommandError, CommandParser

from courses.management.base import ProductCommand, bring_database_up_to_date
from courses.services.runs.pruning import prune

_MAX_DAYS = 36_500


class Command(ProductCommand):
    help = "Delete old runs, webhook deliveries and audit entries. Courses, progress and paths stay."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "--days",
            type=int,
            default=settings.KEEP_DAYS,
            metavar="N",
            help="of runs and deliveries to keep (default: %(default)s)",
        )

    def handle(self, *args: Any, days: int, **options: Any) -> None:
        if not 0 <= days <= _MAX_DAYS:
            raise CommandError(f"--days must be from 0 to {_MAX_DAYS}.")
        bring_database_up_to_date()
        pruned = prune(days)
        self.stdout.write(f"Deleted. Runs: {pruned.runs}. Deliveries: {pruned.deliveries}.")
