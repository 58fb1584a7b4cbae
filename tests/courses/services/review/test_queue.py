from importlib import import_module
from types import SimpleNamespace

import pytest
from django.apps import apps
from django.db import connection
from django.test.utils import CaptureQueriesContext

from benchmarks.simulated_term import SimulatedTerm
from courses.display.review.sentences import sentences_for
from courses.models import Path
from courses.services.enrolment.learners import default_learner
from courses.services.paths.differences import summarise
from courses.services.review.decisions import approve_paths, reject_paths
from courses.services.review.queue import describe, next_after, ranked_ids, stale_in, waiting_by_cause
from courses.services.runs.execution import work_until_idle
from courses.services.runs.scheduling import refresh_path
from sequencer import Curriculum, Unit
from sequencer.curriculum.plan import Plan, Step
from sequencer.curriculum.reasons import verbatim
from tests.courses.cast import approve_all, current, publish_all, rename, wish
from tests.courses.crowd import add_students, path_of, stored

USUAL = ["http", "html", "css", "sql", "git", "flask", "deploy"]


@pytest.fixture
def waits(course):
    def add(learner=None, plan=None, **fields):
        path = path_of(learner or add_students(course, 1)[0], plan or stored(course, USUAL), **fields)
        path.save()
        return path

    return add


def ranked(course):
    return [pk for ids in ranked_ids(course).values() for pk in ids]


def words_for(learner):
    work_until_idle()
    path = Path.objects.waiting().get(learner=learner)
    course = path.learner.course
    [row] = describe([path.pk], course, current(course)).values()
    return " ".join(sentences_for(row.differences, current(course)))


def test_a_cause_lists_the_default_path_then_warnings_then_the_largest_changes(course, waits):
    wishful, small = waits(cause="wishes", distance=9), waits(cause="edit", distance=1)
    large, warned = waits(cause="edit", distance=5), waits(cause="edit", has_warnings=True)
    default = waits(default_learner(course), cause="edit")
    assert ranked(course) == [path.pk for path in (default, warned, large, small, wishful)]
    assert [group[:4] for group in waiting_by_cause(course)] == [
        ("edit", 4, 1, True),
        ("wishes", 1, 0, False),
    ]
    assert [next_after(path) for path in (small, wishful)] == [wishful.pk, default.pk]


def test_stale_paths_stand_apart_and_say_whether_a_new_one_is_coming(course, waits):
    fresh, stale, replanning = waits(), waits(learner_revision=7), waits(learner_revision=7)
    refresh_path(replanning.learner)
    assert (ranked(course), next_after(fresh)) == ([fresh.pk], None)
    assert [(path, path.is_replanning) for path in stale_in(course)] == [(stale, False), (replanning, True)]
    rename(course, "git", "version-control")
    assert (ranked(course), stale_in(course).count()) == ([], 3)


@pytest.mark.parametrize(
    ("wishes", "words"),
    [
        (
            {"goals": ["git"], "known": ["css"]},
            "Brings the goal “Git” forward. Skips 1 known unit.",
        ),
        ({"interests": ["tools"]}, "Brings “Git” forward for an interest in “tools”."),
        (
            {"goals": ["html"], "goals_only": True},
            "Leaves out 5 units, since the student wants only their goals.",
        ),
    ],
)
def test_a_row_says_what_changes_and_why_also_with_no_stored_summary(course, wishes, words):
    publish_all(course)
    [learner] = add_students(course, 1)
    wish(learner, **wishes)
    assert words_for(learner) == words
    Path.objects.update(summary=None)
    assert words_for(learner) == words


def test_a_goal_that_is_withdrawn_is_the_cause(course, live_learner):
    wish(live_learner, goals=["git"])
    approve_all(course)
    wish(live_learner)
    assert words_for(live_learner) == "Moves “Git”, since a goal or an interest was withdrawn."


def test_another_term_in_the_same_order_is_a_difference(course):
    old, new = (Plan((Step("http", term=1), Step("git", term=term))) for term in (1, 2))
    assert sentences_for(summarise([], old, new), current(course)) == ["Moves “Git” to another term."]


@pytest.mark.parametrize("decide", [approve_paths, reject_paths])
def test_a_decision_takes_no_query_for_each_path(course, waits, decide):
    def queries_for(count):
        ids = [waits().pk for _ in range(count)]
        with CaptureQueriesContext(connection) as queries:
            assert decide(ids, actor=None).decided == count
        return len(queries)

    assert queries_for(2) == queries_for(9)


def test_an_upgrade_ranks_the_paths_that_wait(course, waits):
    waits(default_learner(course), status="published", version=1)
    moved = waits(plan=stored(course, ["http", "git", "html", "css", "sql", "django", "deploy"]))
    warned = waits(plan=stored(course, USUAL, verbatim("It is late.")))
    migration = import_module("courses.migrations.0008_review_of_existing_courses")
    migration.rank_waiting_paths(apps, SimpleNamespace(connection=connection))
    columns = Path.objects.waiting().order_by("pk").values_list("pk", "cause", "has_warnings", "distance")
    assert list(columns) == [(moved.pk, "other", False, 2), (warned.pk, "warning", True, 0)]


@pytest.mark.slow
def test_a_small_term_asks_for_few_decisions(db):
    units = tuple(Unit(f"u{number}", topics=(f"topic {number // 4}",)) for number in range(16))
    course = Curriculum(units, code="term", approve_routine=True)
    figures = SimulatedTerm(course, students=4, weeks=4).play()
    assert figures["left_over"] == 0
    assert figures["failed_quizzes"] and figures["published_unasked"]
    assert figures["decisions"]["first"] == 1 <= figures["decisions"]["edit"] <= 2
    assert sum(figures["decisions"].values()) <= 5
