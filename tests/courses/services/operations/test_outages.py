"""A database that cannot take a write is named as such by the probe, pages, the API, commands and the log."""

import errno
from contextlib import contextmanager
from unittest.mock import patch

import psycopg
import pytest
from django.core.management import CommandError, call_command
from django.db import DatabaseError, connection, transaction
from django.db.migrations.recorder import MigrationRecorder
from django.urls import reverse

from courses.models import Run
from courses.services.accounts.api_keys import create_api_key
from courses.services.operations.readiness import database_outage
from courses.services.outages import Outage, outage_behind
from tests.courses.cast import PASSWORD


def run(sql):
    with connection.cursor() as cursor:
        cursor.execute(sql)


@contextmanager
def read_only():
    is_sqlite = connection.vendor == "sqlite"
    run("PRAGMA query_only = ON" if is_sqlite else "SET default_transaction_read_only = on")
    try:
        yield
    finally:
        run("PRAGMA query_only = OFF" if is_sqlite else "RESET default_transaction_read_only")


@contextmanager
def full_disk():
    """Every write fails with the error that the database's own driver raises on a full disk."""
    error = psycopg.errors.DiskFull()
    if connection.vendor == "sqlite":
        scratch = connection.Database.connect(":memory:")
        scratch.execute("PRAGMA max_page_count = 1")
        with pytest.raises(connection.Database.Error) as caught:
            scratch.execute("CREATE TABLE more (x)")
        scratch.close()
        error = caught.value

    def refuse_writes(execute, sql, *rest):
        if sql.startswith(("INSERT", "UPDATE", "DELETE")) or "generate_series" in sql:
            with connection.wrap_database_errors:
                raise error
        return execute(sql, *rest)

    no_space = OSError(errno.ENOSPC, "No space left on device")
    with connection.execute_wrapper(refuse_writes), patch("tempfile.TemporaryFile", side_effect=no_space):
        yield


def probe(client):
    response = client.get("/readyz")
    return response.status_code, response.json().get("cause")


@pytest.mark.parametrize("address", ["/healthz", "/readyz"])
def test_a_probe_is_answered_by_address_and_over_plain_http(db, client, settings, address):
    settings.SECURE_SSL_REDIRECT = True
    assert client.get(address, headers={"Host": "10.1.2.3:8000"}).status_code == 200
    assert client.get("/", headers={"Host": "10.1.2.3:8000"}).status_code == 400


def test_a_database_that_lacks_a_migration_is_not_ready(db, client):
    assert probe(client) == (200, None)
    MigrationRecorder.Migration.objects.filter(name="0004_baselines").delete()
    assert probe(client) == (503, "unmigrated")


def test_a_missing_table_is_a_bug_unless_a_migration_is_missing_too(db):
    with pytest.raises(DatabaseError) as caught, transaction.atomic():
        run("SELECT * FROM no_such_table")
    assert outage_behind(caught.value) is None
    MigrationRecorder.Migration.objects.filter(name="0004_baselines").delete()
    assert outage_behind(caught.value) == Outage.UNMIGRATED


def test_a_read_only_database_is_not_ready_but_a_busy_one_is(transactional_db):
    with read_only():
        assert database_outage() == Outage.READ_ONLY
        with pytest.raises(DatabaseError) as caught:
            run("DELETE FROM courses_worker")
        assert outage_behind(caught.value) == Outage.READ_ONLY
    writer = connection.copy()
    try:
        writer.cursor().execute("BEGIN")
        writer.cursor().execute("DELETE FROM courses_worker")
        assert database_outage() is None
    finally:
        writer.close()


def test_a_full_disk_is_not_ready(db, client):
    with full_disk():
        assert probe(client) == (503, "disk_full")


def test_a_page_and_the_log_name_a_full_disk(client, owner, caplog):
    client.force_login(owner)
    with full_disk():
        page = client.post(reverse("admin:api_keys"), {"name": "Demo"})
    assert (page.status_code, "disk is full" in page.text) == (503, True)
    assert "disk is full" in caplog.text and "Traceback" not in caplog.text


def test_signing_in_names_a_full_disk(transactional_db, client, owner):
    with full_disk():
        page = client.post(reverse("login"), {"username": "owner", "password": PASSWORD})
    assert (page.status_code, "disk is full" in page.text) == (503, True)


def test_the_api_names_a_full_disk(client, owner):
    _, key = create_api_key(owner, "Demo")
    with full_disk():
        answer = client.put("/api/v1/courses/new/", {}, headers={"Authorization": f"Bearer {key}"})
    assert (answer.status_code, "disk is full" in answer.json()["detail"]) == (503, True)


def test_prune_names_a_full_disk(course, monkeypatch):
    monkeypatch.setattr("courses.management.base.call_command", lambda *_, **__: None)
    Run.objects.create(course=course, status="done", finished_at="2020-01-01T00:00Z")
    with full_disk(), pytest.raises(CommandError, match="disk is full"):
        call_command("prune")
