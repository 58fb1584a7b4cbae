"""Runs inside a site, and fills its database faster than its workers could."""

import random
from dataclasses import replace
from typing import Any

from django.conf import settings
from django.contrib.auth.models import User
from django.core.management import call_command
from django.db import connection, transaction
from django.test import Client
from django.utils import timezone

from courses.models import Batch, Course, Learner, Mark, Path, Run, StoredPlan
from courses.services.accounts.api_keys import create_api_key
from courses.services.authoring.courses import create_course
from courses.services.paths.differences import Difference
from courses.services.store.curricula import snapshot_of
from courses.services.store.plans import key_of, store_plan
from sequencer import planning
from sequencer.curriculum import learner as values

from .cohort import COURSE

_COMPLETED = 5


def set_up() -> str:
    """Migrate the database, create an instructor, and return their API key."""
    call_command("migrate", verbosity=0)
    return create_api_key(User.objects.create(username="instructor", is_staff=True), "Benchmark")[1]


@transaction.atomic
def fill(size: int, waiting: int) -> dict[str, Any]:
    """Create one course, whose learners each have an account, completions, a run and a published path.

    Returns the course's id, and the cookies of its instructor and of the learner `s0`.
    """
    instructor = User.objects.get(username="instructor")
    course = create_course(COURSE, instructor)
    course.runs.all().delete()  # The default path is stored below.
    snapshot, now = snapshot_of(course), timezone.now()
    done = tuple(unit.code for unit in COURSE.units[:_COMPLETED])
    learner_state = values.Learner(completed=done, minutes_per_week=300, as_of=course.today())
    plan = planning.plan(COURSE, learner_state, effort=0.01)
    default = store_plan(snapshot, key_of("default"), replace(plan, skipped=()))
    original = store_plan(snapshot, key_of("original"), plan)

    users = User.objects.bulk_create(User(username=f"s{number}") for number in range(size))
    learners = Learner.objects.bulk_create(
        Learner(course=course, user=user, lms_id=user.username, minutes_per_week=300) for user in users
    )
    Mark.objects.bulk_create(
        Mark(learner_id=learner.pk, unit_id=snapshot.unit_ids[code], kind=Mark.Kind.COMPLETED)
        for learner in learners
        for code in done
    )
    plans = _copies(original, learners)
    owners = [course.learners.get(is_default=True), *learners]
    published = {"status": Path.Status.PUBLISHED, "version": 1, "decided_at": now}
    Path.objects.bulk_create(_paths(course, owners, [default, *plans], **published))
    batch = Batch.objects.create(course=course, cause=Batch.Cause.GENERATE)
    finished = {"course_id": course.pk, "batch_id": batch.pk, "status": Run.Status.DONE, "finished_at": now}
    Run.objects.bulk_create(
        Run(learner_id=learner.pk, plan_id=plan.pk, **finished)
        for learner, plan in zip(learners, plans, strict=True)
    )
    propose(waiting)
    return {"course": course.pk, "instructor": _cookie(instructor), "student": _cookie(users[0])}


@transaction.atomic
def propose(waiting: int) -> None:
    """Add waiting paths until there are `waiting` of them, each with a summary as a worker stores it."""
    course = Course.objects.get()
    learners = list(course.learners.students().order_by("pk")[Path.objects.waiting().count() : waiting])
    original = Path.objects.published().get(learner__lms_id="s0").plan
    shown = dict(Path.objects.published().values_list("learner", "plan"))
    plans = _copies(original, learners, shuffled=True)
    paths = _paths(course, learners, plans, status=Path.Status.WAITING, cause=Path.Cause.EDIT)
    for path in paths:
        path.distance = random.Random(path.learner_id).randint(3, 30)
        path.summary = {
            "against": shown[path.learner_id],
            "differences": [Difference("moved", path.distance)],
        }
    Path.objects.bulk_create(paths, batch_size=500)
    if connection.vendor == "postgresql":  # As its autovacuum would, within a minute.
        connection.cursor().execute("ANALYZE")


def _copies(original: StoredPlan, learners: list[Learner], *, shuffled: bool = False) -> list[StoredPlan]:
    """Store a copy of the plan for each learner. Lists read only a plan's outline, so only that is
    shuffled.
    """
    shared = {name: getattr(original, name) for name in ("course_id", "course_revision", "document")}
    plans = []
    for learner in learners:
        outline, rng = list(original.outline), random.Random(learner.pk)
        for _ in range(rng.randint(3, 30) if shuffled else 0):
            outline.insert(rng.randrange(len(outline)), outline.pop(rng.randrange(len(outline))))
        key = key_of(learner.pk, shuffled)
        plans.append(StoredPlan(outline=outline, warning_count=0, inputs_key=key, **shared))
    return StoredPlan.objects.bulk_create(plans, batch_size=500)


def _paths(course: Course, learners: list[Learner], plans: list[StoredPlan], **fields: object) -> list[Path]:
    fields |= {"kind": Path.Kind.PLAN, "course_revision": course.revision, "learner_revision": 0}
    return [
        Path(learner_id=learner.pk, plan_id=plan.pk, **fields)
        for learner, plan in zip(learners, plans, strict=True)
    ]


def _cookie(user: User) -> str:
    client = Client()
    client.force_login(user, settings.AUTHENTICATION_BACKENDS[-1])
    return f"{settings.SESSION_COOKIE_NAME}={client.cookies[settings.SESSION_COOKIE_NAME].value}"
