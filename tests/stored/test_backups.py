import gzip
import json
import stat
from io import BytesIO

import pytest
from django.contrib.auth.models import User
from django.db import connection

from courses.services.authoring.courses import create_course
from courses.services.operations import backups
from sequencer.curriculum.findings import InvalidInput
from tests.courses.cast import SMALL_COURSE
from tests.stored.asking import contents_of, furnish, succeed


def lines_of(data):
    return [json.loads(line) for line in gzip.decompress(data).splitlines()]


def test_a_site_moves_from_sqlite_to_postgresql_and_back_with_every_row(new_site, postgres_url, tmp_path):
    first, moved, back = new_site(), new_site(postgres_url), new_site()
    for site in (first, moved, back):
        site.environment["COURSEPATH_ENCRYPTION_KEY"] = "one key for all three sites " * 2
    furnish(first)
    assert "Accounts: 5. Courses: 1." in succeed(first, "backup", tmp_path / "1.gz")
    assert stat.S_IMODE((tmp_path / "1.gz").stat().st_mode) == 0o600
    succeed(moved, "migrate")  # As a deployment does before anyone can restore.
    succeed(moved, "restore", tmp_path / "1.gz")
    succeed(moved, "backup", tmp_path / "2.gz")
    succeed(back, "restore", tmp_path / "2.gz")

    assert lines_of((tmp_path / "1.gz").read_bytes()) == lines_of((tmp_path / "2.gz").read_bytes())
    assert contents_of(first) == contents_of(moved) == contents_of(back)
    succeed(moved, "adduser", "newcomer")  # New rows get ids that are free.
    again = first.run("backup", tmp_path / "1.gz")
    assert (again.returncode, "overwrites nothing" in again.stderr) == (1, True)


@pytest.fixture
def backup(transactional_db):
    """Of a site that is empty again."""
    course = create_course(SMALL_COURSE, User.objects.create_user("owner", is_staff=True))
    backups.write_backup(file := BytesIO())
    course.delete()
    User.objects.all().delete()
    return file.getvalue()


def repacked(data, change):
    return gzip.compress("".join(json.dumps(line) + "\n" for line in change(lines_of(data))).encode())


@pytest.mark.parametrize(
    ("damage", "said"),
    [
        (lambda data: b"", "not a whole"),
        (lambda data: b"code,title\n", "not a whole"),
        (lambda data: data[:-4], "not a whole"),
        (lambda data: repacked(data, lambda lines: lines[:-1]), "not a whole"),
        (lambda data: repacked(data, lambda lines: lines[:2] + lines[3:]), "does not fit"),
        (
            lambda data: repacked(data, lambda lines: [lines[0] | {"migrations": {"courses": "9999"}}]),
            "newer",
        ),
    ],
)
def test_a_damaged_backup_is_refused_and_restores_nothing(backup, damage, said):
    with pytest.raises(InvalidInput, match=said):
        backups.restore_backup(BytesIO(damage(backup)))
    assert not User.objects.exists()


def test_a_restore_never_overwrites(backup):
    User.objects.create_user("present")
    with pytest.raises(InvalidInput, match="never overwrites"):
        backups.restore_backup(BytesIO(backup))
    assert User.objects.get().username == "present"


def test_a_backup_is_of_one_moment_and_stops_no_writer(transactional_db):
    owner, other = User.objects.create_user("owner", is_staff=True), connection.copy()
    create_course(SMALL_COURSE, owner)

    def write_meanwhile(execute, sql, *rest):
        if 'FROM "courses_unit"' in sql:
            other.cursor().execute("UPDATE courses_unit SET title = 'Meanwhile'")
        return execute(sql, *rest)

    with connection.execute_wrapper(write_meanwhile):
        backups.write_backup(file := BytesIO())
    other.close()
    assert owner.courses_taught.get().units.first().title == "Meanwhile"
    assert b"Meanwhile" not in gzip.decompress(file.getvalue())
