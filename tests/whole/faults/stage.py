"""A running site whose searches a test can hold, and what must be true of it after any fault."""

import sys
import uuid
from collections import Counter
from contextlib import contextmanager
from pathlib import Path

from sequencer.formats import course_from_data, course_to_data
from sequencer.formats.json_files.learner_file import learner_from_data
from sequencer.planning import violations
from tests.courses.cast import SMALL_COURSE
from tests.processes import wait_for
from tests.whole.lms import Lms

GATED = [sys.executable, Path(__file__).with_name("gated.py")]


class Stage:
    worker = None

    def __init__(self, site):
        self.site = site
        site.environment["COURSEPATH_SILENT_SECONDS"] = "6"
        assert site.run("adduser", "instructor").returncode == 0
        self.key = site.run("apikey", "instructor").stdout.split()[-1]

    def start_server(self):
        self.server = self.site.serve(program=GATED)

    def start_worker(self):
        if self.worker is None or self.worker.popen.poll() is not None:
            self.worker = self.site.start("worker", "--processes", 2, program=GATED)

    def open_course(self):
        self.code = uuid.uuid4().hex
        self.lms.call("PUT", "", course_to_data(SMALL_COURSE) | {"review": "auto"})
        self.lms.call("PUT", "learners/s/", {})
        self.settle()
        self.first_path = self.path()

    @property
    def lms(self):
        return Lms(self.server.url, self.key, self.code)

    def path(self, learner="s"):
        return self.lms.read(f"learners/{learner}/path/")

    def lines_of(self, name):
        file = self.site.folder / name
        return file.read_text().split() if file.exists() else []

    def hold(self):
        (self.site.folder / "held").unlink(missing_ok=True)
        (self.site.folder / "hold").touch()

    def release(self):
        (self.site.folder / "hold").unlink(missing_ok=True)

    def change_pick(self, **options):
        """A request that needs a search, and changes the path."""
        self.lms.call("PUT", "learners/s/", {"picks": ["django"]}, **options)

    @contextmanager
    def mid_run(self):
        """Gives the id of the process that is in the middle of the run for `change_pick`."""
        self.hold()
        self.change_pick()
        yield int(wait_for(lambda: self.lines_of("held"), explain=self.logs)[0])
        self.release()

    def logs(self):
        return "\n".join(process.output for process in self.site.processes)

    def statuses(self):
        """Count the students' runs. The default path, which is planned unasked, has runs of its own."""
        return Counter(run["status"] for run in self.lms.listed("runs/") if run["learner"] is not None)

    def settle(self):
        def is_idle():
            return all(run["status"] not in ("queued", "running") for run in self.lms.listed("runs/"))

        wait_for(is_idle, explain=self.logs)

    def assert_old_path_is_shown(self):
        assert self.path() == self.first_path

    def assert_one_result(self):
        """`change_pick` made exactly one new version."""
        self.settle()
        assert self.statuses() == {"done": 2}, self.logs()
        paths = self.lms.listed("paths/?learner=s")
        assert [(each["version"], each["status"]) for each in paths] == [(2, "published"), (1, "replaced")]
        assert "django" in self.path()["order"]
        self.assert_path_is_whole()

    def assert_path_is_whole(self, learner="s"):
        path, course = self.path(learner), course_from_data(self.lms.read())
        learner_state = learner_from_data(self.lms.read(f"learners/{learner}/"))
        assert violations(course, learner_state, path["order"]) == ()
        assert [step["code"] for step in path["steps"] if step["reasons"]] == path["order"]
