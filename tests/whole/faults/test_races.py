"""Things happen twice, at once, or in the middle of a run."""

import os
import signal
from concurrent.futures import ThreadPoolExecutor

from tests.processes import wait_for

ROUNDS = 5


def at_once(lms, *requests):
    with ThreadPoolExecutor(len(requests)) as pool:
        return sorted(response.status_code for response in pool.map(lambda each: lms.send(*each), requests))


def test_a_message_is_delivered_twice(stage):
    stage.worker.stop(signal.SIGTERM)
    stage.change_pick()
    stage.redis.ask("LPUSH", "coursepath", *stage.redis.ask("LRANGE", "coursepath", 0, 0) * 3)
    searches = len(stage.lines_of("searches"))
    stage.start_worker()
    stage.assert_one_result()
    assert len(stage.lines_of("searches")) == searches + 1


def test_a_worker_that_was_taken_for_dead_comes_back_and_writes_nothing(stage):
    with stage.mid_run() as process:
        os.kill(process, signal.SIGSTOP)
    try:
        stage.assert_one_result()
    finally:
        os.kill(process, signal.SIGCONT)
    stage.worker.stop(signal.SIGTERM)  # It first finishes what it is doing.
    stage.assert_one_result()


def test_the_course_is_edited_during_a_run(stage):
    with stage.mid_run():
        stage.lms.call("PUT", "units/new/", {})
        stage.lms.call("PATCH", "units/sql/", {"requires": "new"})
        assert stage.path()["order"] == stage.first_path["order"]
    stage.settle()
    assert (stage.path()["version"], {"new", "django"} <= set(stage.path()["order"])) == (2, True)
    stage.assert_path_is_whole()
    assert set(stage.statuses()) == {"done", "superseded"}


def test_the_course_is_deleted_during_a_run(stage):
    said = len(stage.worker.output)
    with stage.mid_run():
        stage.lms.call("DELETE")
    assert stage.lms.send("GET", "learners/s/path/").status_code == 404
    stage.open_course()
    stage.assert_path_is_whole()
    assert "Traceback" not in stage.worker.output[said:]


def test_the_learner_changes_during_a_run(stage):
    with stage.mid_run():
        stage.lms.call("PUT", "learners/s/", {"picks": ["flask"], "known": ["git"]})
        stage.assert_old_path_is_shown()
    stage.settle()
    assert stage.statuses() == {"done": 2, "superseded": 1}
    assert (stage.path()["version"], {"git", "django"} & set(stage.path()["order"])) == (2, set())
    stage.assert_path_is_whole()


def test_two_reviewers_decide_at_once(stage):
    lms = stage.lms
    lms.call("PUT", "", lms.read() | {"review": "manual"})
    lms.call("POST", "learners/", {"learners": [{"id": n, "picks": ["django"]} for n in range(2 * ROUNDS)]})
    stage.settle()
    for number in range(2 * ROUNDS):
        (path,) = lms.listed(f"paths/?learner={number}")
        other = "approve" if number % 2 else "reject"
        answers = at_once(lms, *(("POST", f"paths/{path['id']}/{verb}/") for verb in ("approve", other)))
        assert answers == [200, 200 if other == "approve" else 409]
        (path,) = lms.listed(f"paths/?learner={number}")
        assert (path["status"], path["version"]) in (("published", 1), ("rejected", None))


def test_completions_arrive_at_once(stage):
    codes = ["http", "html", "git"]
    for number in range(ROUNDS):
        stage.lms.call("PUT", f"learners/{number}/", {})
        completions = [("PUT", f"learners/{number}/completions/{code}/") for code in codes]
        assert at_once(stage.lms, *completions * 2) == [200] * 3 + [201] * 3
    stage.settle()
    for number in range(ROUNDS):
        assert sorted(stage.lms.read(f"learners/{number}/")["completed"]) == sorted(codes)
        assert set(stage.path(number)["order"]).isdisjoint(codes)
        stage.assert_path_is_whole(number)


def test_learners_whose_plan_always_fails_do_not_stop_the_class(stage):
    learners = [{"id": name, "interests": [name]} for name in ("error", "crash", "data", "tools")]
    stage.lms.call("POST", "learners/", {"learners": learners})
    stage.settle()
    errors = {run["learner"]: run["error"] for run in stage.lms.listed("runs/?status=failed")}
    assert errors.keys() == {"error", "crash"}
    assert "internal error (ZeroDivisionError)" in errors["error"]
    assert "stopped answering 3 times" in errors["crash"]
    (failed,) = stage.lms.listed("runs/?learner=error")
    assert f"run={failed['id']}: " in stage.worker.output
    for name in ("s", "data", "tools"):
        stage.assert_path_is_whole(name)


def test_identical_learners_cost_one_search_with_two_processes_at_work(stage):
    searches = len(stage.lines_of("searches"))
    stage.hold()
    stage.lms.call("POST", "learners/", {"learners": [{"id": n, "goals": ["css"]} for n in range(20)]})
    wait_for(lambda: stage.statuses()["running"] == 2, explain=stage.logs)
    stage.release()
    stage.settle()
    assert (stage.statuses(), len(stage.lines_of("searches"))) == ({"done": 21}, searches + 1)
