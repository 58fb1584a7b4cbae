"""`coursepath restore`: restores a backup into an empty database."""

from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from courses.management.base import ProductCommand
from courses.services.operations.backups import restore_backup
from courses.services.operations.secrets import count_secrets, describe_unreadable


class Command(ProductCommand):
    help = "Fill an empty database, SQLite or PostgreSQL, from a backup."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE", help="made by `coursepath backup`")
        parser.add_argument(
            "--without-secrets", action="store_true", help="go on although the key to its secrets is lost"
        )

    def handle(self, *args: Any, file: Path, without_secrets: bool, **options: Any) -> None:
        with file.open("rb") as source:
            counts = restore_backup(source, without_secrets=without_secrets)
        self.stdout.write(f"Restored. Accounts: {counts['auth_user']}. Courses: {counts['courses_course']}.")
        secrets = count_secrets()
        if secrets.unreadable:
            self.stderr.write(describe_unreadable(secrets))
