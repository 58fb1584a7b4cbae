"""Many students with paths, written straight to the tables, for tests that count queries."""

import random

from django.contrib.auth.models import User
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from courses.models import Batch, Learner, Mark, Path, Run
from courses.services.store.plans import key_of, store_plan
from sequencer.curriculum.plan import Plan, Step
from tests.courses.cast import current


def stored(course, order, *warnings):
    """Store a plan of these codes, without checking it."""
    plan = Plan(tuple(map(Step, order)), warnings=warnings)
    return store_plan(current(course), key_of(course.pk, plan), plan)


def add_students(course, count):
    first = User.objects.count()
    users = User.objects.bulk_create(User(username=f"student-{first + number}") for number in range(count))
    return Learner.objects.bulk_create(Learner(course=course, user=user) for user in users)


def path_of(learner, plan, status="waiting", **fields):
    """Return an unsaved, up-to-date path."""
    revisions = {"course_revision": plan.course_revision, "learner_revision": learner.revision}
    fields.setdefault("summary", {"against": plan.pk, "differences": []})
    return Path(learner=learner, plan=plan, status=status, kind="plan", **revisions | fields)


def add_crowd(course, count, actor):
    """Add students who each have a published path, a waiting one, a completion, a claim and runs.

    One waiting path in three is out of date.
    """
    learners, units = add_students(course, count), current(course).unit_ids
    shuffled = random.Random(count)
    plans = [stored(course, shuffled.sample(list(units), len(units))) for _ in range(min(count, 40))]
    decided = {"version": 1, "decided_at": timezone.now(), "decided_by": actor}
    batches = Batch.objects.bulk_create(
        Batch(course=course, cause="edit", requested_by=actor) for _ in learners
    )
    paths, marks, runs = [], [], []
    for number, learner in enumerate(learners):
        plan = plans[number % len(plans)]
        paths += [
            path_of(learner, plan, "published", **decided),
            path_of(learner, plan, learner_revision=int(number % 3 == 2)),
        ]
        marks += [
            Mark(learner=learner, unit_id=units["http"], kind="completed"),
            Mark(learner=learner, unit_id=units["git"], kind="claimed"),
        ]
        runs += [
            Run(course=course, learner=learner, status="done"),
            Run(course=course, learner=learner, status="failed", error="No memory.", batch=batches[0]),
        ]
    for model, rows in ((Path, paths), (Mark, marks), (Run, runs)):
        model.objects.bulk_create(rows)
    return learners


def queries_of(client, address):
    """Count the queries of a second visit, since the first fills this process's caches."""
    client.get(address)
    with CaptureQueriesContext(connection) as queries:
        assert client.get(address).status_code == 200
    return len(queries)
