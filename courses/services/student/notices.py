"""Notices for a student about their path: the planning status, what changed, and declined claims."""

from dataclasses import replace
from datetime import timedelta
from typing import Literal, NamedTuple, TypeAlias

from django.db import transaction
from django.utils import timezone

from courses.models import Learner, Mark, Path, Run
from courses.services.locks import lock_learner
from courses.services.paths.versions import open_proposal
from courses.services.runs.health import worker_state
from courses.services.store.curricula import snapshot_of
from courses.services.store.plans import load_changes, load_plan
from sequencer.curriculum.plan import Change
from sequencer.planning.explain import of_a_first_path

from .visibility import shown_changes, visible_snapshot

_MAX_VERSIONS_REPORTED = 20
_MAX_WAIT_FOR_LMS = timedelta(seconds=45)

# "delayed": no worker is running. "kept": an instructor turned the new path down.
Stage: TypeAlias = Literal["planning", "delayed", "failed", "waiting", "kept", "settled"]


class Status(NamedTuple):
    """The planning status that a student's page shows.

    `claims` counts the units whose "I already know this" waits for an instructor. `is_updating` says that a
    run is open that no change of the student's wishes asked for, such as the one after a unit is completed.
    `is_checking` says that the student's results are being read from their LMS.
    """

    stage: Stage
    claims: int
    is_updating: bool
    version: int | None
    is_checking: bool


class WhatChanged(NamedTuple):
    """The changes that the student has not yet dismissed, up to the path with this `version`."""

    version: int
    changes: tuple[Change, ...]


class Declined(NamedTuple):
    """The codes of the units whose claims an instructor declined, and the id of the latest such mark."""

    codes: list[str]
    latest: int


def status_of(learner: Learner) -> Status:
    """Return the learner's planning status."""
    # What may still be going on is read first: should it end in between, the page asks once more.
    is_checking = learner.memberships.filter(results_asked_at__gt=timezone.now() - _MAX_WAIT_FOR_LMS).exists()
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
        claims=learner.marks.waiting_claims().filter(unit__hidden=False).count(),
        is_updating=is_open and stage not in ("delayed", "planning"),
        version=published.version if published else None,
        is_checking=is_checking,
    )


def what_changed(learner: Learner) -> WhatChanged | None:
    """Return the net changes to the path since the student last dismissed them, or None.

    Versions that only ticked off units or moved dates are left out.
    """
    unseen = learner.paths.filter(version__gt=learner.seen_version).exclude(kind=Path.Kind.PROGRESS)
    paths = list(
        unseen.select_related("plan").defer("plan__outline").order_by("-version")[:_MAX_VERSIONS_REPORTED]
    )
    snapshot, net = snapshot_of(learner.course), dict[str, Change]()
    for path in reversed(paths):
        changes = load_changes(path.plan, snapshot)
        if path.version == 1 and changes:
            changes = of_a_first_path(changes, load_plan(path.plan, snapshot))
        for change in shown_changes(changes, snapshot.curriculum):
            before = net.pop(change.code, change)
            if {before.kind, change.kind} == {"added", "removed"}:  # Those two undo each other.
                continue
            first_term, last_term = before.reason.details.get("old"), change.reason.details.get("new")
            if first_term and last_term:  # It went from term to term, perhaps more than once.
                if first_term != last_term:
                    reason = replace(change.reason, details={**change.reason.details, "old": first_term})
                    net[change.code] = replace(change, reason=reason)
            else:
                net[change.code] = before if before.kind == "added" else change
    changes = tuple(change for change in net.values() if change.reason.kind != "completed")
    if not changes:
        return None
    return WhatChanged(paths[0].version or 0, changes)


def dismiss_changes(learner: Learner, version: int) -> None:
    """Dismiss the changes up to the version that the student saw. Newer ones are still reported."""
    if learner.paths.filter(version=version).exists():
        Learner.objects.filter(pk=learner.pk, seen_version__lt=version).update(seen_version=version)


def declined_claims(learner: Learner) -> Declined | None:
    """Return the declined claims that have not been dismissed, made again or done, or None."""
    codes = visible_snapshot(learner.course).unit_codes
    done = learner.marks.filter(kind__in=Mark.DONE).values("unit")
    marks = learner.marks.filter(kind=Mark.Kind.DECLINED).exclude(unit__in=done).order_by("unit__position")
    by_id = {pk: codes[unit] for pk, unit in marks.values_list("pk", "unit") if unit in codes}
    return Declined(list(by_id.values()), max(by_id)) if by_id else None


@transaction.atomic
def dismiss_declined_claims(learner: Learner, latest: int) -> None:
    """Dismiss the declined claims up to `latest`, the id of the last one that the student saw."""
    lock_learner(learner).marks.filter(kind=Mark.Kind.DECLINED, pk__lte=latest).delete()
