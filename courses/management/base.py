"""What every Coursepath command shares: bad input exits with 1 and a message, never a traceback."""

import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from pathlib import Path
from typing import Any, NoReturn

from django.apps import apps
from django.core.management import call_command
from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.utils import translation

from courses.services.outages import FIXES, outage_behind
from sequencer.curriculum.findings import InvalidInput


class _ArgumentParser(CommandParser):
    """An argument parser that exits with 1 on a usage error, as on any other bad input."""

    def exit(self, status: int = 0, message: str | None = None) -> NoReturn:
        super().exit(min(status, 1), message)  # argparse would exit with 2


class ProductCommand(BaseCommand):
    """The base class of Coursepath's commands.

    It runs no system checks, so that a command needs no database unless it asks for one.
    """

    requires_system_checks: list[str] = []
    suppressed_base_arguments = {
        "--version",
        "--verbosity",
        "--settings",
        "--pythonpath",
        "--traceback",
        "--no-color",
        "--force-color",
    }

    def create_parser(self, prog_name: str, subcommand: str, **kwargs: Any) -> CommandParser:
        parser = super().create_parser(prog_name, subcommand, **kwargs)
        parser.__class__ = _ArgumentParser
        return parser

    def run_from_argv(self, argv: list[str]) -> None:
        try:
            super().run_from_argv(argv)
        except KeyboardInterrupt:
            sys.exit(130)

    def execute(self, *args: Any, **options: Any) -> Any:
        """Run the command, and report bad input or a file error as a message."""
        try:
            with reporting_outages(), auditing(self):
                return super().execute(*args, **options)
        except InvalidInput as refusal:
            raise CommandError(str(refusal)) from refusal
        except BrokenPipeError:
            sys.exit(0)  # The reader, such as `head`, has seen enough.
        except OSError as failure:
            place = f"{failure.filename}: " if failure.filename else ""
            raise CommandError(f"{place}{failure.strerror or failure}") from failure


def auditing(command: BaseCommand) -> AbstractContextManager[None]:
    """Attribute the audit entries of a block to the command."""
    if not apps.ready:  # It runs without a database.
        return nullcontext()
    from courses.models import Channel
    from courses.services.audit.recording import Origin, acting

    return acting(Origin(Channel.COMMAND, command.__module__.rpartition(".")[2]))


@contextmanager
def reporting_outages() -> Iterator[None]:
    """Report a full disk or a database that does not work as a message, not a traceback."""
    try:
        yield
    except CommandError:
        raise
    except Exception as failure:
        outage = outage_behind(failure)
        if outage is None:
            raise
        # Commands speak English, and some run with no translations loaded.
        with translation.override(None):
            raise CommandError(f"{outage.label} {FIXES[outage]} ({str(failure).strip()})") from failure


def bring_database_up_to_date() -> None:
    """Apply any migrations that are still to do."""
    call_command("migrate", verbosity=0)


def add_heartbeat_option(parser: CommandParser) -> None:
    """Add `--pulse-file`, the option that names a heartbeat file."""
    about = "for a health check: touched every few seconds while the database answers"
    parser.add_argument("--pulse-file", type=Path, metavar="FILE", help=about)
