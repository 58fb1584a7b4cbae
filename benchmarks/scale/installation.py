"""A site of the benchmark's own, in either mode, and what its processes use. Needs Linux's /proc."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import psycopg

from tests.processes import Process, Site
from tests.servers import Postgres, Redis, free_port, running
from tests.whole.lms import Lms

from .cohort import course_file

MODES = {"single": "SQLite, `coursepath serve`", "several": "PostgreSQL, gunicorn"}
_GUNICORN = [str(Path(sys.executable).with_name("gunicorn")), "-c", "python:config.gunicorn"]
_CHECKOUT = Path(__file__).resolve().parents[2]
_READY = "The worker is ready"


class Installation:
    def __init__(self, site: Site, postgres: Postgres | None, redis: Redis | None) -> None:
        self.site, self.postgres, self.redis = site, postgres, redis
        self.workers: list[Process] = []
        site.environment["PYTHONPATH"] = str(_CHECKOUT)
        if postgres and redis:
            self.database_url = postgres.url(postgres.new_database())
            site.environment |= {"DATABASE_URL": self.database_url, "REDIS_URL": redis.url}
        self.key = self.inside("set_up")

    def inside(self, function: str, *arguments: object) -> Any:
        """Calls a function of `stock` in a process that has this site's settings."""
        call = f"stock.{function}(*{arguments!r})"
        code = f"import json; from benchmarks.scale import stock; print(json.dumps({call}))"
        return json.loads(self.site.ask(code).splitlines()[-1])

    def start_web(self) -> None:
        if self.postgres:
            address = f"127.0.0.1:{free_port()}"
            self.web, self.url = self.site.start("--bind", address, program=_GUNICORN), f"http://{address}"
            self.web.wait_for_output("Booting worker")
        else:
            self.web = self.site.serve()
            self.url = self.web.url
            self.web.wait_for_output(_READY)

    def start_worker(self, program: list[Any] | None = None) -> None:
        self.workers.append(self.site.start("worker", "--processes", 1, program=program))

    def wait_for_workers(self) -> None:
        for worker in self.workers:
            worker.wait_for_output(_READY)
        time.sleep(1)  # For the pool's fork, and the connection to Redis.

    def lms(self, code: str) -> Lms:
        return Lms(self.url, self.key, code)

    def open_course(self, code: str) -> Lms:
        self.lms(code).call("PUT", "", course_file(code, "auto"))
        return self.lms(code)

    def cpu_seconds(self) -> dict[str, float]:
        """So far, by the kind of process."""
        assert self.postgres and self.redis
        parts = {
            "web": [self.web.popen],
            "workers": [worker.popen for worker in self.workers],
            "PostgreSQL": [self.postgres.process],
            "Redis": [self.redis.process],
        }
        return {name: sum(usage_of(each).seconds for each in popens) for name, popens in parts.items()}

    @contextmanager
    def database(self) -> Iterator[Callable[..., Any]]:
        """Gives the first value of a query's answer. Watching through it costs the site next to nothing."""
        with psycopg.connect(self.database_url, autocommit=True) as connection:

            def ask(query: str, *values: object) -> Any:
                answer = connection.execute(query, values or None)
                return (answer.fetchone() or [None])[0] if answer.description else None

            yield ask


def enrol(lms: Lms, files: Mapping[int, Mapping[str, Any]]) -> None:
    """In requests of 1,000, the most that one may hold."""
    learners = [{"id": f"s{number}", **file} for number, file in files.items()]
    for start in range(0, len(learners), 1000):
        lms.call("POST", "learners/", {"learners": learners[start : start + 1000]}, timeout=600)


def _durable_postgres(folder: str) -> Postgres:
    server = Postgres(folder)
    server.command.remove("-F")  # The tests' server does not wait for the disk.
    return server


@contextmanager
def installed(mode: str) -> Iterator[Installation]:
    with ExitStack() as stack:
        kinds = (_durable_postgres, Redis)
        servers = [stack.enter_context(running(kind)) if mode == "several" else None for kind in kinds]
        site = Site(Path(stack.enter_context(TemporaryDirectory(prefix="coursepath-scale-"))))
        stack.callback(site.stop)
        yield Installation(site, *servers)


class Usage(NamedTuple):
    seconds: float  # of CPU
    megabytes: float  # resident, in the largest child


def usage_of(process: "subprocess.Popen[bytes]") -> Usage:
    """Of a process and its children, also those that have ended."""
    ticks = pages = 0
    for stat in Path("/proc").glob("[0-9]*/stat"):
        with suppress(OSError):
            fields = stat.read_text().rpartition(")")[2].split()
            is_child = int(fields[1]) == process.pid
            if is_child or int(stat.parent.name) == process.pid:
                ticks += sum(map(int, fields[11:15]))
                pages = max(pages, int(fields[21]) * is_child)
    return Usage(ticks / os.sysconf("SC_CLK_TCK"), pages * os.sysconf("SC_PAGE_SIZE") / 1e6)
