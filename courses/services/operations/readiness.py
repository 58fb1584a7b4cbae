"""Checks that the database can take a write, without storing anything or waiting for a writer."""

from django.db import Error, OperationalError, connection, transaction

from courses.services.outages import Outage, is_migrated, outage_behind, sqlite_folder_outage


def database_outage() -> Outage | None:
    """Return what keeps the database from working, or None if it is ready."""
    try:
        if not is_migrated():
            return Outage.UNMIGRATED
        if connection.vendor == "sqlite":
            return _sqlite_outage()
        return _postgresql_outage()
    except Error as failure:
        return outage_behind(failure) or Outage.UNREACHABLE


def _sqlite_outage() -> Outage | None:
    if _pragma("page_count") >= _pragma("max_page_count") and _pragma("freelist_count") == 0:
        return Outage.DISK_FULL
    usual_wait = _pragma("busy_timeout")
    _pragma("busy_timeout = 0")
    try:
        with connection.cursor() as cursor:
            # This opens a write, which a read-only database refuses. Without auto-vacuum it changes nothing.
            cursor.execute("PRAGMA incremental_vacuum(1)")
    except OperationalError as failure:
        # If another holds the write lock, the database is being written.
        if not getattr(failure.__cause__, "sqlite_errorname", "").startswith("SQLITE_BUSY"):
            raise
    finally:
        _pragma(f"busy_timeout = {usual_wait}")
    return sqlite_folder_outage()


def _pragma(statement: str) -> int:
    with connection.cursor() as cursor:
        return int(cursor.execute(f"PRAGMA {statement}").fetchone()[0])


def _postgresql_outage() -> Outage | None:
    with transaction.atomic(), connection.cursor() as cursor:
        cursor.execute("SET LOCAL statement_timeout = '3s'; SET LOCAL work_mem = '64kB'")
        cursor.execute(
            "SELECT current_setting('transaction_read_only'), has_table_privilege('courses_run', 'INSERT')"
        )
        if cursor.fetchone() != ("off", True):
            return Outage.READ_ONLY
        # SQL cannot ask for free space. These rows overflow into a temporary file of about 280 kB, which
        # a full disk refuses.
        cursor.execute("SELECT count(*) FROM generate_series(1, 20000)")
    return None
