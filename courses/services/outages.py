"""Tells a fault of the database or the disk from a bug, and names it."""

import errno
import logging
import tempfile
from functools import cache
from pathlib import Path

from django.db import Error, InterfaceError, OperationalError, connection
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder
from django.db.models import TextChoices
from django.utils.translation import gettext_lazy as _

logger = logging.getLogger(__name__)


class Outage(TextChoices):
    """Why the site cannot read or store data."""

    UNREACHABLE = "unreachable", _("The database is out of reach.")
    UNMIGRATED = "unmigrated", _("The database has not been brought up to date.")
    READ_ONLY = "read_only", _("The database is read-only.")
    DISK_FULL = "disk_full", _("The server’s disk is full.")


class OutageError(Exception):
    """An outage that a check has found, where a library kept the database's own error to itself."""

    def __init__(self, outage: Outage) -> None:
        super().__init__(outage.value)
        self.outage = outage


# For the operator, in logs and commands.
FIXES = {
    Outage.UNREACHABLE: "Check DATABASE_URL.",
    Outage.UNMIGRATED: "Run `coursepath migrate`.",
    Outage.READ_ONLY: "Check its permissions, and that DATABASE_URL names no standby.",
    Outage.DISK_FULL: "Free some space.",
}
_NO_SPACE = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_NO_WRITING = (errno.EROFS, errno.EACCES, errno.EPERM)
_POSTGRESQL_STATES = {
    "53100": Outage.DISK_FULL,
    "25006": Outage.READ_ONLY,
    "42501": Outage.READ_ONLY,  # insufficient privilege
}
_POSTGRESQL_MISSING = ("42P01", "42703")  # a table, a column
_TRIAL_BYTES = 256 * 1024


def outage_behind(failure: BaseException | None) -> Outage | None:
    """Return the outage that caused an exception, or None if it has another cause."""
    # Django's sessions, for one, raise an error of their own in place of the database's.
    while failure is not None:
        if isinstance(failure, OutageError):
            return failure.outage
        if isinstance(failure, OSError) and failure.errno in _NO_SPACE:
            return Outage.DISK_FULL
        if isinstance(failure, Error):
            return _outage_of(failure)
        failure = failure.__cause__ or failure.__context__
    return None


def log_outage(failure: BaseException) -> Outage | None:
    """Log the outage behind an exception in one line, and return it. Return None if there is none."""
    outage = outage_behind(failure)
    if outage:
        # Not the error's own text, which may quote a row.
        kind = type(failure.__cause__ or failure).__name__
        logger.warning("%s %s (%s)", outage.label, FIXES[outage], kind)
    return outage


def is_migrated() -> bool:
    """Return whether the database has every migration of this release."""
    return _known_migrations() <= MigrationRecorder(connection).applied_migrations().keys()


def sqlite_folder_outage() -> Outage | None:
    """Write a small file beside the SQLite database, and return what keeps that from working, if anything."""
    try:
        with tempfile.TemporaryFile(dir=Path(connection.settings_dict["NAME"]).parent) as file:
            file.write(bytes(_TRIAL_BYTES))
    except OSError as failure:
        if failure.errno in _NO_SPACE:
            return Outage.DISK_FULL
        if failure.errno in _NO_WRITING:
            return Outage.READ_ONLY
    return None


@cache
def _known_migrations() -> frozenset[tuple[str, str]]:
    return frozenset(MigrationLoader(None).graph.nodes)


def _outage_of(failure: Error) -> Outage | None:
    """Classify a database error by the code that its driver gave."""
    state = getattr(failure.__cause__, "sqlstate", None) or ""
    sqlite_code = getattr(failure.__cause__, "sqlite_errorname", "")
    if state in _POSTGRESQL_STATES:
        return _POSTGRESQL_STATES[state]
    if state in _POSTGRESQL_MISSING or sqlite_code == "SQLITE_ERROR":
        return _unmigrated_or_bug()
    if sqlite_code == "SQLITE_FULL":
        return Outage.DISK_FULL
    if sqlite_code.startswith("SQLITE_READONLY"):
        return Outage.READ_ONLY
    if sqlite_code.startswith(("SQLITE_IOERR", "SQLITE_CANTOPEN")):
        # With no room for its working files, SQLite says only "disk I/O error".
        return sqlite_folder_outage() or Outage.UNREACHABLE
    if isinstance(failure, OperationalError | InterfaceError):
        return Outage.UNREACHABLE
    return None


def _unmigrated_or_bug() -> Outage | None:
    """Explain a query that does not fit the tables. With every migration applied, it is a bug."""
    try:
        return None if is_migrated() else Outage.UNMIGRATED
    except Error:
        return Outage.UNREACHABLE
