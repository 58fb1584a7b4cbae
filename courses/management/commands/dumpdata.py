"""`coursepath dumpdata`: Django's command, with an audit entry."""

from typing import Any

from django.core.management.commands import dumpdata
from django.db import Error

from courses.management.base import auditing
from courses.services.audit.actions import Action
from courses.services.audit.recording import record


class Command(dumpdata.Command):
    help = "Write tables as a Django fixture, with secrets unencrypted. For a copy to keep, use `backup`."

    def handle(self, *labels: Any, **options: Any) -> None:
        try:  # First, since a dump that breaks off has still exported its rows so far.
            with auditing(self):
                record(Action.DATABASE_DUMPED, " ".join(labels))
        except Error:
            self.stderr.write("The database could not take the audit entry of this dump.")
        super().handle(*labels, **options)
