"""Backs up every account and course to one file, and restores it on SQLite or PostgreSQL.

The file is gzipped JSON lines: a header, then each table's name and columns followed by its rows, then an
end mark. The header names the migrations that the tables were at. A restore builds those very tables, fills
them and migrates on, so a later release opens an earlier one's backup.

Secrets stay encrypted. The header lists the ids of their keys, so that a restore can refuse before it begins.
"""

import base64
import gzip
import json
import zlib
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import date
from itertools import islice
from typing import IO, Any

from django.apps.registry import Apps
from django.core.exceptions import FieldDoesNotExist, ValidationError
from django.core.management import call_command
from django.core.management.color import no_style
from django.db import DataError, IntegrityError, connection, models, transaction
from django.db.migrations.executor import MigrationExecutor

from courses.models.encryption import EncryptedTextField, key_id_of, key_ids
from courses.services.notices.queueing import forget_unsent
from sequencer.curriculum.findings import InvalidInput

from .secrets import as_stored, reencrypt_secrets, stored_secrets

_KIND = "coursepath backup"
_APPS = ("auth", "courses")
# django-allauth's apps, which release 0.1.0 did not have, and the table that each has in use.
_SIGN_IN_TABLES = {"account": "EmailAddress", "mfa": "Authenticator", "socialaccount": "SocialAccount"}
_END = {"end": True}
_CHUNK_SIZE = 500


def write_backup(target: IO[bytes]) -> Counter[str]:
    """Write a backup to `target`, and return the number of rows in each table.

    The backup is of one moment, and the site can go on running. It migrates nothing.
    """
    counts: Counter[str] = Counter()
    with gzip.open(target, "wt", compresslevel=6, encoding="utf-8") as file, _read_transaction():

        def write(line: object) -> None:
            file.write(json.dumps(line, default=_as_text) + "\n")

        executor = MigrationExecutor(connection)
        # Sorted, so that each app's last migration is the one that stays in the dictionary.
        applied = sorted(executor.loader.applied_migrations)
        migrations = {app: name for app, name in applied if app in (*_APPS, *_SIGN_IN_TABLES)}
        if not migrations.keys() >= set(_APPS):
            raise InvalidInput("This database is empty. Check DATABASE_URL and COURSEPATH_DATA_DIR.")
        tables = _tables(_models_at(executor, migrations))
        keys = {key_id_of(secret) for model in tables.values() for secret in stored_secrets(model)}
        write({"kind": _KIND, "migrations": migrations, "keys": sorted(keys - {""})})
        for name, model in tables.items():
            columns = [field.attname for field in model._meta.fields]
            write({"table": name, "columns": columns})
            selected = [as_stored(model, column) for column in columns]
            for row in model._base_manager.order_by("pk").values_list(*selected).iterator(_CHUNK_SIZE):
                write(row)
                counts[name] += 1
        write(_END)
    return counts


def restore_backup(source: IO[bytes], *, without_secrets: bool = False) -> Counter[str]:
    """Restore a backup, whole or not at all, and return the number of rows in each table.

    The database must have no accounts and no courses. The backup's secrets get this site's key. If their
    own key is missing, it is refused, unless `without_secrets`: then they are restored unreadable.
    """
    try:
        with gzip.open(source, "rt", encoding="utf-8") as file:
            lines = map(json.loads, file)
            header = next(lines, None)
            if not isinstance(header, dict) or header.get("kind") != _KIND:
                raise gzip.BadGzipFile
            executor = MigrationExecutor(connection)
            tables = _tables(_models_at(executor, header["migrations"]))
            _check_is_empty()
            if not without_secrets:
                _check_has_keys(header.get("keys", []))
            try:
                for target in header["migrations"].items():
                    call_command("migrate", *target, verbosity=0)
                counts = _fill(tables, lines)
            finally:
                call_command("migrate", verbosity=0)
    except InvalidInput:
        raise
    except (gzip.BadGzipFile, EOFError, zlib.error, ValueError, LookupError, TypeError, AttributeError):
        raise InvalidInput("This is not a whole Coursepath backup. Nothing was restored.") from None
    except (FieldDoesNotExist, ValidationError, DataError, IntegrityError) as failure:
        raise InvalidInput(f"The backup does not fit the database. Nothing was restored. {failure}") from None
    forget_unsent()
    reencrypt_secrets()
    return counts


@contextmanager
def _read_transaction() -> Iterator[None]:
    """Open a transaction that reads one consistent state of the database.

    On SQLite, a plain `atomic` would take the write lock, and stop the site meanwhile.
    """
    connection.ensure_connection()
    is_sqlite = connection.vendor == "sqlite"
    if is_sqlite:
        mode = connection.transaction_mode  # type: ignore[attr-defined]
        connection.transaction_mode = "DEFERRED"  # type: ignore[attr-defined]
    try:
        with transaction.atomic(durable=True), connection.cursor() as cursor:
            if not is_sqlite:
                cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
            yield
    finally:
        if is_sqlite:
            connection.transaction_mode = mode  # type: ignore[attr-defined]


def _models_at(executor: MigrationExecutor, migrations: dict[str, str]) -> Apps:
    """Return the models as they were at these migrations, or refuse migrations that are unknown."""
    if any(key not in executor.loader.graph.nodes for key in migrations.items()):
        raise InvalidInput("This data was stored by a newer Coursepath. Upgrade first.")
    return executor.loader.project_state(list(migrations.items())).apps


def _tables(apps: Apps) -> dict[str, type[models.Model]]:
    """Return the models to back up, by table name.

    Sessions, sign-in failures, workers and Django's unused permissions are left out.
    """
    found = [
        apps.get_model("auth", "User"),
        *apps.get_app_config("courses").get_models(include_auto_created=True),
    ]
    for app, name in _SIGN_IN_TABLES.items():
        with suppress(LookupError):
            found.append(apps.get_model(app, name))
    left_out = ("cacheentry", "worker")
    return {model._meta.db_table: model for model in found if model._meta.model_name not in left_out}


def _as_text(value: object) -> str:
    """Encode a value that JSON has no type for."""
    if isinstance(value, bytes | memoryview):
        return base64.b64encode(value).decode()
    return value.isoformat() if isinstance(value, date) else str(value)


def _check_is_empty() -> None:
    with connection.cursor() as cursor:
        for table in {"auth_user", "courses_course"} & set(connection.introspection.table_names()):
            cursor.execute(f"SELECT 1 FROM {table} LIMIT 1")
            if cursor.fetchone():
                raise InvalidInput(
                    "This database already has accounts or courses, and a restore never overwrites. "
                    "Point DATABASE_URL or COURSEPATH_DATA_DIR at a new one."
                )


def _check_has_keys(needed: list[str]) -> None:
    if not set(needed) <= set(key_ids()):
        raise InvalidInput(
            "The secrets in this backup were encrypted with a key that this site does not have. "
            "Nothing was restored.\n"
            "Set COURSEPATH_OLD_ENCRYPTION_KEYS to the key of the site that made it: its "
            "COURSEPATH_ENCRYPTION_KEY, or else its COURSEPATH_SECRET_KEY, or else the text of the file "
            "secret-key in its data folder.\n"
            "If that key is lost, add --without-secrets."
        )


def _cell(field: Any, value: Any) -> Any:
    """Return what to insert for one value of a backup's row."""
    if isinstance(field, EncryptedTextField) and value and key_id_of(value):
        return models.Value(value, models.TextField())  # Or else the column would encrypt it twice.
    return field.to_python(value)


@transaction.atomic
def _fill(tables: dict[str, type[models.Model]], lines: Iterator[Any]) -> Counter[str]:
    """Insert the rows from the backup's lines after its header, and return the number in each table."""
    counts: Counter[str] = Counter()
    next_heading: Any = next(lines, None)

    def rows() -> Iterator[list[Any]]:
        """Yield the current table's rows, and keep the line that ends them in `next_heading`."""
        nonlocal next_heading
        next_heading = None
        for line in lines:
            if isinstance(line, dict):
                next_heading = line
                return
            yield line

    while next_heading != _END:
        heading = next_heading
        model = tables[heading["table"]]
        fields: list[Any] = [model._meta.get_field(column) for column in heading["columns"]]
        for field in fields:  # These classes were built for this restore. The stored times must stay.
            field.auto_now_add = field.auto_now = False
        instances = (
            model(**{field.attname: _cell(field, value) for field, value in zip(fields, row, strict=True)})
            for row in rows()
        )
        while chunk := list(islice(instances, _CHUNK_SIZE)):
            model._base_manager.bulk_create(chunk)
            counts[heading["table"]] += len(chunk)
    next(lines, None)  # Reading past the end checks the file's checksum.
    with connection.cursor() as cursor:
        for statement in connection.ops.sequence_reset_sql(no_style(), list(tables.values())):
            cursor.execute(statement)
    return counts
