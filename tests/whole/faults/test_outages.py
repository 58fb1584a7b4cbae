"""Processes and servers die or hang. Each accepted request still ends in one result."""

import os
import signal

import pytest
import requests

from tests.processes import wait_for
from tests.whole.faults.stage import Stage


def test_a_workers_process_is_killed_in_the_middle_of_a_run(stage):
    with stage.mid_run() as process:
        os.kill(process, signal.SIGKILL)
        stage.assert_old_path_is_shown()
    stage.assert_one_result()


def test_a_whole_worker_is_killed_in_the_middle_of_a_run(stage):
    with stage.mid_run():
        stage.worker.stop(signal.SIGKILL)
        stage.assert_old_path_is_shown()
    stage.start_worker()
    stage.assert_one_result()


@pytest.mark.parametrize("fault", ["stop", "hang"])
def test_redis_is_away_when_a_request_comes(stage, fault):
    getattr(stage.redis, fault)()
    stage.change_pick(timeout=3)
    stage.assert_old_path_is_shown()
    probe = requests.get(f"{stage.server.url}/readyz", timeout=60)
    assert (probe.status_code, probe.json()) == (503, {"database": True, "broker": False})
    stage.redis.start()
    stage.assert_one_result()


def test_redis_restarts_during_a_run(stage):
    with stage.mid_run():
        stage.redis.stop()
        stage.assert_old_path_is_shown()
        stage.redis.start()
    stage.assert_one_result()
    assert_the_same_worker_goes_on(stage)


def test_redis_loses_a_message(stage):
    stage.worker.stop(signal.SIGTERM)
    wait_for(
        lambda: stage.lms.call("POST", "runs/", {"learner": "s"}) and stage.redis.ask("LLEN", "coursepath")
    )
    stage.redis.ask("FLUSHALL")
    stage.assert_old_path_is_shown()
    stage.start_worker()
    stage.settle()
    assert stage.statuses()["done"] == 2


def test_postgresql_restarts_during_a_run(stage):
    with stage.mid_run():
        stage.postgres.stop()
        assert stage.lms.send("PUT", "learners/s/completions/http/").status_code == 503
        stage.postgres.start()
        stage.assert_old_path_is_shown()
    stage.assert_one_result()
    assert stage.lms.listed("learners/s/completions/") == []
    assert_the_same_worker_goes_on(stage)


def assert_the_same_worker_goes_on(stage):
    stage.lms.call("PUT", "learners/later/", {})
    stage.settle()
    stage.assert_path_is_whole("later")


def test_the_single_process_server_is_killed_with_runs_queued(site):
    stage = Stage(site)
    stage.start_server()
    stage.open_course()
    with stage.mid_run():
        stage.lms.call("POST", "learners/", {"learners": [{"id": name} for name in "abc"]})
        assert stage.statuses() == {"done": 1, "running": 1, "queued": 3}
        stage.server.stop(signal.SIGKILL)
        stage.start_server()
        stage.assert_old_path_is_shown()
    stage.settle()
    assert stage.statuses() == {"done": 5}
    assert [stage.path(name)["version"] for name in "abcs"] == [1, 1, 1, 2]
    for name in "abcs":
        stage.assert_path_is_whole(name)
