"""`coursepath reencrypt`: encrypts every stored secret with the current key, so that old keys can go."""

from typing import Any

from django.core.management.base import CommandError, CommandParser

from courses.management.base import ProductCommand, bring_database_up_to_date
from courses.services.operations.secrets import count_secrets, describe_unreadable, reencrypt_secrets


class Command(ProductCommand):
    help = "Encrypt every stored secret with the current key. The site can go on running."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "--check", action="store_true", help="change nothing; exit with 1 if a secret has another key"
        )

    def handle(self, *args: Any, check: bool, **options: Any) -> None:
        if not check:
            bring_database_up_to_date()
            self.stdout.write(f"Encrypted again: {reencrypt_secrets()}.")
        counts = count_secrets()
        self.stdout.write(f"With the current key: {counts.current}. With an old key: {counts.outdated}.")
        if counts.unreadable:
            raise CommandError(describe_unreadable(counts))
        if counts.outdated:
            raise CommandError("Keep the old keys until `coursepath reencrypt` has left no secret with one.")
        self.stdout.write("No stored secret needs an old key. Earlier backups still do.")
