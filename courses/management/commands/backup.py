"""`coursepath backup`: writes everything that the site stores to one file."""

import os
import tempfile
from pathlib import Path
from typing import Any

from django.core.management.base import CommandError, CommandParser
from django.db import Error

from courses.management.base import ProductCommand
from courses.services.audit.actions import Action
from courses.services.audit.recording import record
from courses.services.operations.backups import write_backup


class Command(ProductCommand):
    help = "Write every account and course to a file. The site can go on running."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE", help="such as coursepath.backup.gz")

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        if file.exists():
            raise CommandError(f"{file} exists. Choose a new name: a backup overwrites nothing.")
        if not file.parent.is_dir():
            raise CommandError(f"There is no folder {file.parent}.")
        # Moved into place when whole. Only its owner can read it, since it holds personal data.
        with tempfile.TemporaryDirectory(dir=file.parent) as folder:
            draft = Path(folder, file.name)
            draft.touch(0o600)
            with draft.open("wb") as target:
                counts = write_backup(target)
                target.flush()
                os.fsync(target.fileno())
            draft.rename(file)
        self.stdout.write(
            f"Wrote {file}. Accounts: {counts['auth_user']}. Courses: {counts['courses_course']}."
        )
        self.stdout.write("Keep the site’s key too: the secrets in a backup cannot be restored without it.")
        try:
            record(Action.BACKUP_MADE)
        except Error:  # A database that is full, read-only or not yet upgraded needs a backup most of all.
            self.stderr.write("The backup is whole, but the database could not take its audit entry.")
