"""The two ways to run: a worker thread in the server, and workers of their own behind Redis."""

import json
import re
import signal
from urllib.parse import urlsplit
from urllib.request import urlopen

from tests.processes import wait_for

GENERATE = """
from courses.services.runs.scheduling import generate_paths
print(generate_paths(Course.objects.earliest("pk"), fresh=True).runs.count())
"""
STATUSES = "print(*sorted(set(Run.objects.values_list('status', flat=True)) - {'superseded'}))"
CONTENTS = (
    "print(User.objects.count(), Course.objects.count(), list(Path.objects.values_list('pk', 'status')))"
)


def test_the_demo_survives_a_restart_with_its_generated_password(site):
    del site.environment["COURSEPATH_DEMO_PASSWORD"]
    first = site.serve("--demo")
    password = first.wait_for_output(r"Password: (\S+)")[1]
    contents = site.ask(CONTENTS)

    clash = site.run("serve", "--port", urlsplit(first.url).port)
    assert (clash.returncode, "is in use" in clash.stderr) == (1, True)
    assert first.stop(signal.SIGINT) == 0

    second = site.serve("--demo")
    assert second.wait_for_output(r"Password: (\S+)")[1] == password
    assert site.ask(CONTENTS) == contents
    assert not re.search("Traceback|WARNING|Warning", first.output + second.output)


def test_the_worker_thread_finds_runs_from_before_its_start_and_from_other_processes(site):
    site.serve("--demo").stop()
    site.ask(GENERATE + "from courses.services.runs.execution import acquire_run; acquire_run()")
    assert site.ask(STATUSES) == "done queued running"

    site.serve()
    wait_for(lambda: site.ask(STATUSES) == "done")
    site.ask(GENERATE)
    wait_for(lambda: site.ask(STATUSES) == "done")


def test_with_redis_only_separate_workers_search(postgres_url, redis_url, site):
    site.environment |= {"DATABASE_URL": postgres_url, "REDIS_URL": redis_url}
    server = site.serve("--demo")
    with urlopen(f"{server.url}/readyz") as answer:
        assert json.load(answer) == {"database": True, "broker": True}
    assert int(site.ask(GENERATE)) > 1
    assert site.ask(STATUSES + "; print(Worker.objects.count())") == "done queued\n0"

    worker = site.start("worker", "--processes", 2)
    wait_for(lambda: site.ask(STATUSES) == "done", explain=lambda: worker.output)
    assert site.ask("print(Worker.objects.count())") == "1"
    assert "Traceback" not in worker.output
