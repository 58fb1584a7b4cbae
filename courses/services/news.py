"""What a student is told about their path: how planning stands, and what the last new version changed."""

from typing import Literal, NamedTuple, TypeAlias

from courses.models import Learner, Mark, Path, Run
from sequencer.curriculum.plan import Change

from .curricula import snapshot_of
from .health import worker_state
from .paths import open_proposal
from .plans import load_plan

# "delayed": no worker is there. "kept": an instructor turned the new path down.
Stage: TypeAlias = Literal["planning", "delayed", "failed", "waiting", "kept", "settled"]


class Status(NamedTuple):
    """`claims` counts the units whose "I already know this" waits for an instructor.

    `is_updating`: a run is open that no new wish asked for, such as the one after a unit is ticked off.
    """

    stage: Stage
    claims: int
    is_updating: bool
    version: int | None


class WhatChanged(NamedTuple):
    version: int
    changes: tuple[Change, ...]


def status_of(learner: Learner) -> Status:
    # The run is read first: should it end in between, the page asks once more and misses nothing.
    last_run = learner.runs.order_by("pk").values_list("status", flat=True).last()
    proposal, published = open_proposal(learner), learner.paths.published().first()
    newest = proposal or published
    is_open = last_run in Run.OPEN

    stage: Stage = "settled"
    if is_open and worker_state() == "absent":
        stage = "delayed"
    elif is_open and (newest is None or newest.learner_revision != learner.revision):
        stage = "planning"
    elif last_run == Run.Status.FAILED:
        stage = "failed"
    elif proposal:
        stage = "waiting" if proposal.status == Path.Status.WAITING else "kept"
    return Status(
        stage,
        claims=learner.marks.filter(kind=Mark.Kind.CLAIMED).count(),
        is_updating=is_open and stage not in ("delayed", "planning"),
        version=published.version if published else None,
    )


def what_changed(learner: Learner) -> WhatChanged | None:
    """From the newest version that did more than tick off units or move dates, until it is dismissed."""
    unseen = learner.paths.filter(version__gt=learner.seen_version).exclude(kind=Path.Kind.PROGRESS)
    path = unseen.select_related("plan").order_by("version").last()
    if path is None or path.version is None:
        return None
    plan = load_plan(path.plan, snapshot_of(learner.course))
    changes = tuple(change for change in plan.changes if change.reason.kind != "completed")
    return WhatChanged(path.version, changes) if changes else None


def dismiss_changes(learner: Learner, version: int) -> None:
    """Up to the version that the student saw, so that a newer one is still told."""
    if learner.paths.filter(version=version).exists():
        Learner.objects.filter(pk=learner.pk, seen_version__lt=version).update(seen_version=version)
