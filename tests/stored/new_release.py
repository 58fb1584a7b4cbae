"""Stores a sample site as this checkout writes it: `python -m tests.stored.new_release NAME`."""

import gzip
import json
import sqlite3
import sys
import tempfile
from contextlib import closing
from pathlib import Path

from tests.processes import Site
from tests.stored.asking import contents_of, furnish, succeed

if __name__ == "__main__":
    release = Path(__file__).resolve().with_name("releases") / sys.argv[1]
    release.mkdir(parents=True)
    with tempfile.TemporaryDirectory() as folder:
        site = Site(Path(folder))
        furnish(site)
        succeed(site, "backup", release / "backup.gz")
        (release / "contents.json.gz").write_bytes(gzip.compress(json.dumps(contents_of(site)).encode()))
        with closing(sqlite3.connect(site.folder / "data" / "coursepath.sqlite3")) as database:
            database.execute("VACUUM INTO ?", [str(site.folder / "whole")])
        (release / "coursepath.sqlite3.gz").write_bytes(gzip.compress((site.folder / "whole").read_bytes()))
