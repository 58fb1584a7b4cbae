"""Runs the product as its users do: real commands in processes of their own, on loopback."""

import os
import re
import signal
import subprocess
import sys
import time
import uuid
from contextlib import suppress
from pathlib import Path
from urllib.parse import urlsplit

import psycopg
import pytest
import redis

COURSEPATH = str(Path(sys.executable).with_name("coursepath"))
DEMO_PASSWORD = "the demo password in tests"
POSTGRES_URL = os.environ.get("TEST_POSTGRES_URL", "postgres://127.0.0.1:5432/postgres")
REDIS_URL = os.environ.get("TEST_REDIS_URL", "redis://127.0.0.1:6379/13")


def wait_for(condition, seconds=240, explain=lambda: ""):
    """The first true value of `condition`. The limit only ends a hang: a cold start compiles the search."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"Still waiting after {seconds} s.\n{explain()}"
        time.sleep(0.1)
    return value


class Process:
    def __init__(self, command, site):
        self.log = site.folder / f"{uuid.uuid4().hex}.log"
        with self.log.open("w") as log:
            self.popen = subprocess.Popen(
                command, stdout=log, stderr=log, env=site.environment, cwd=site.folder, start_new_session=True
            )

    @property
    def output(self):
        return self.log.read_text()

    def wait_for_output(self, pattern):
        def found():
            has_ended = self.popen.poll() is not None
            match = re.search(pattern, self.output)
            assert match or not has_ended, f"The process ended:\n{self.output}"
            return match

        return wait_for(found, explain=lambda: self.output)

    def stop(self, how=signal.SIGKILL):
        """Signals the process and its children, and returns its exit code."""
        if self.popen.returncode is None:
            with suppress(ProcessLookupError):
                os.killpg(self.popen.pid, how)
        return self.popen.wait(60)


class Site:
    """One installation's settings and processes."""

    def __init__(self, folder):
        self.folder, self.program, self.processes = folder, COURSEPATH, []
        ours = ("COURSEPATH_", "DJANGO_", "DATABASE_URL", "REDIS_URL")
        self.environment = {name: value for name, value in os.environ.items() if not name.startswith(ours)}
        self.environment |= {
            "COURSEPATH_DATA_DIR": str(folder / "data"),
            "COURSEPATH_DEMO_PASSWORD": DEMO_PASSWORD,
        }

    def run(self, *arguments):
        command = [self.program, *map(str, arguments)]
        return subprocess.run(command, capture_output=True, text=True, env=self.environment, cwd=self.folder)

    def start(self, *arguments, program=None):
        self.processes.append(Process([*(program or [self.program]), *map(str, arguments)], self))
        return self.processes[-1]

    def stop(self):
        for process in self.processes:
            process.stop()

    def serve(self, *arguments, program=None):
        server = self.start("serve", "--port", 0, *arguments, program=program)
        server.url = server.wait_for_output(r"Students: +(http://\S+)/")[1]
        return server

    def ask(self, code):
        """What this Python code prints, run against the site's database."""
        result = self.run("shell", "--verbosity", 0, "--command", code)
        assert result.returncode == 0, result.stderr
        return result.stdout.strip()


@pytest.fixture
def site(tmp_path):
    site = Site(tmp_path)
    yield site
    site.stop()


@pytest.fixture
def postgres_url():
    """An empty database on the local PostgreSQL server."""
    try:
        server = psycopg.connect(POSTGRES_URL, autocommit=True, connect_timeout=3)
    except psycopg.OperationalError:
        pytest.skip("No PostgreSQL server answers: start one, or set TEST_POSTGRES_URL.")
    name = f"coursepath_{uuid.uuid4().hex}"
    with server:
        server.execute(f"CREATE DATABASE {name}")
        yield urlsplit(POSTGRES_URL)._replace(path=f"/{name}").geturl()
        server.execute(f"DROP DATABASE {name} WITH (FORCE)")


@pytest.fixture
def redis_url():
    with redis.Redis.from_url(REDIS_URL, socket_connect_timeout=3) as server:
        try:
            server.ping()
        except redis.ConnectionError:
            pytest.skip("No Redis server answers: start one, or set TEST_REDIS_URL.")
    return REDIS_URL
