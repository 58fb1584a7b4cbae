"""A PostgreSQL and a Redis of a test's own, on loopback, which it may stop and start."""

import os
import shutil
import signal
import socket
import subprocess
import tempfile
import uuid
from contextlib import contextmanager, suppress
from pathlib import Path

import psycopg
import pytest
import redis

from tests.processes import wait_for


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def _program(name):
    """Debian keeps PostgreSQL's programs off the PATH."""
    found = shutil.which(name) or next(Path("/usr/lib/postgresql").glob(f"*/bin/{name}"), None)
    if found is None:
        pytest.skip(f"This test starts a server of its own, and {name} is not installed.")
    return found


class _Server:
    process = None

    def start(self):
        if self.process is None:
            self.process = subprocess.Popen(
                self.command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, **self.options
            )
        self.process.send_signal(signal.SIGCONT)
        wait_for(self._answers, 60)

    def stop(self):
        """As in a crash."""
        if self.process:
            self.process.send_signal(self.crash_signal)
            self.process.wait(60)
            self.process = None

    def hang(self):
        self.process.send_signal(signal.SIGSTOP)


class Redis(_Server):
    crash_signal = signal.SIGKILL

    def __init__(self, folder):
        port = free_port()
        self.url = f"redis://127.0.0.1:{port}/0"
        self.command = [_program("redis-server"), "--bind", "127.0.0.1", "--port", str(port), "--save", ""]
        self.options = {"cwd": folder}

    def _answers(self):
        with suppress(redis.RedisError):
            return self.ask("PING")

    def ask(self, *command):
        with redis.Redis.from_url(self.url, socket_timeout=5, retry=None) as client:
            return client.execute_command(*command)


class Postgres(_Server):
    crash_signal = signal.SIGQUIT

    def __init__(self, folder):
        self.port = free_port()
        self.options = {"cwd": folder}
        if os.geteuid() == 0:  # It refuses to run as root.
            shutil.chown(folder, "nobody")
            self.options["user"] = "nobody"
        set_up = [_program("initdb"), "-D", "data", "-U", "coursepath", "-A", "trust", "-E", "UTF8"]
        subprocess.run([*set_up, "--no-sync", "--no-locale"], check=True, capture_output=True, **self.options)
        self.command = [_program("postgres"), "-D", "data", "-F", "-h", "127.0.0.1", "-k", ""]
        self.command += ["-p", str(self.port)]

    def url(self, database):
        return f"postgres://coursepath@127.0.0.1:{self.port}/{database}"

    def _answers(self):
        with suppress(psycopg.OperationalError):
            return self.ask("postgres", "SELECT 1")

    def ask(self, database, query):
        with psycopg.connect(self.url(database), autocommit=True) as connection:
            answer = connection.execute(query)
            return answer.fetchall() if answer.description else None

    def new_database(self, template="template0"):
        name = f"test_{uuid.uuid4().hex}"
        self.ask("postgres", f"CREATE DATABASE {name} TEMPLATE {template}")
        return name


@contextmanager
def running(kind):
    with tempfile.TemporaryDirectory(prefix="coursepath-server-") as folder:
        server = kind(folder)
        try:
            server.start()
            yield server
        finally:
            server.stop()
