"""What each release stored still opens. The folders in `releases/` never change: a new schema adds one."""

import gzip
import json
from pathlib import Path

import pytest

from sequencer.formats import course_to_data, read_course
from tests.stored.asking import contents_of, succeed

RELEASES = sorted(Path(__file__).with_name("releases").iterdir())
for_each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)


def assert_holds(now, then):
    """A later release may add keys. It may not lose or change any."""
    if isinstance(then, dict):
        for key, value in then.items():
            assert_holds(now[key], value)
    elif isinstance(then, list):
        for pair in zip(now, then, strict=True):
            assert_holds(*pair)
    else:
        assert now == then


def stored_in(release):
    return json.loads(gzip.decompress((release / "contents.json.gz").read_bytes()))


@for_each_release
def test_its_database_migrates_with_all_its_contents_and_goes_on_working(release, new_site):
    site = new_site()
    (site.folder / "data").mkdir()
    database = gzip.decompress((release / "coursepath.sqlite3.gz").read_bytes())
    (site.folder / "data" / "coursepath.sqlite3").write_bytes(database)
    succeed(site, "migrate")
    assert_holds(contents_of(site), stored_in(release))
    assert not any(b"not a key" in file.read_bytes() for file in (site.folder / "data").glob("*.sqlite3*"))

    policies = "print(set(Course.objects.values_list('confirms_unmarkable', 'approve_routine')))"
    assert site.ask(policies) == "{(False, False)}"

    work = "from courses.services.runs.execution import work_until_idle; print(Run.objects.open().count()); "
    queued, left = site.ask(work + "work_until_idle(); print(Run.objects.open().count())").split()
    assert (int(queued) > 0, left) == (True, "0")
    faults = "print(Run.objects.filter(error__contains='internal').count()); "
    assert site.ask(faults + "print(SigningKey.objects.get().private_pem)") == "0\nnot a key"


@for_each_release
def test_its_backup_restores_on_postgresql(release, new_site, postgres_url):
    site = new_site(postgres_url)
    succeed(site, "restore", release / "backup.gz")
    assert_holds(contents_of(site), stored_in(release))


@for_each_release
def test_its_course_file_reads_the_same(release):
    file = stored_in(release)["courses"][0]["file"]
    assert_holds(course_to_data(read_course(json.dumps(file).encode()).curriculum), file)
