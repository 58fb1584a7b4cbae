"""An instructor's decisions on paths: approve, reject, restore, pin."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

from django.contrib.auth.models import User
from django.db import transaction

from courses.models import Learner, Path, Pin, Run
from courses.services.enrolment.learners import outdate_paths
from courses.services.errors import Conflict
from courses.services.locks import lock_learner, lock_learners
from courses.services.paths import versions
from courses.services.paths.baseline import accept_finishes
from courses.services.runs.default_path import replan_followers
from courses.services.runs.scheduling import refresh_path, refresh_paths, request_path
from courses.services.store.curricula import Snapshot, snapshot_of
from courses.services.store.learner_state import settled_state_of
from courses.services.store.plans import key_of, load_outline, load_plan, load_terms, store_plan
from sequencer import planning
from sequencer.curriculum import learner as values
from sequencer.curriculum.findings import Finding, InvalidInput, phrase
from sequencer.curriculum.plan import Plan
from sequencer.curriculum.rules.pin_limit import check_added_pins
from sequencer.planning.wishes import with_wishes_of


class ReviewOutcome(NamedTuple):
    """How many of the paths asked for were decided, were stale, and were no longer waiting."""

    decided: int
    stale: int
    gone: int


@transaction.atomic
def approve_paths(path_ids: Iterable[int], *, actor: User | None, note: str = "") -> ReviewOutcome:
    """Publish those of these paths that still wait and are not stale, which accepts their finish dates.

    The caller has checked that `actor` may.
    """
    asked = set(path_ids)
    waiting = list(_lock_waiting(asked))
    current = [path for path in waiting if not path.is_stale]
    by_course = defaultdict(list)
    for path in current:
        by_course[path.learner.course].append(path)
    for course, paths in by_course.items():
        versions.publish_waiting(paths, actor=actor, note=note)
        accept_finishes(paths)
        refresh_paths([path.learner for path in paths if _has_old_dates(path)], move_up=True)
        if any(path.learner.is_default for path in paths):
            replan_followers(course)
    return ReviewOutcome(len(current), len(waiting) - len(current), len(asked) - len(waiting))


def _has_old_dates(path: Path) -> bool:
    """Return whether a student's path was dated on an earlier day, so that days went by while it waited."""
    course = path.learner.course
    is_dated = any(finish for _, finish in path.plan.outline)
    return is_dated and not path.learner.is_default and course.day_of(path.created_at) < course.today()


@transaction.atomic
def reject_paths(path_ids: Iterable[int], *, actor: User | None, note: str = "") -> ReviewOutcome:
    """Reject those of these paths that still wait.

    The students keep the paths that they have. The same order is not proposed again unless someone asks.
    """
    asked = set(path_ids)
    waiting = list(_lock_waiting(asked))
    versions.reject_waiting(waiting, actor=actor, note=note)
    return ReviewOutcome(len(waiting), 0, len(asked) - len(waiting))


def _lock_waiting(path_ids: set[int]) -> Iterator[Path]:
    """Lock the learners of these paths, and yield the paths that still wait."""
    asked = Path.objects.filter(pk__in=path_ids)
    owners = dict(asked.values_list("learner", "learner__is_default"))
    to_lock = set(owners)
    if defaults := [pk for pk, is_default in owners.items() if is_default]:
        # Students follow a default path, and all locks are taken in one go.
        to_lock.update(Learner.objects.filter(course__learners__in=defaults).values_list("pk", flat=True))
    learners = {learner.pk: learner for learner in lock_learners(to_lock)}
    # Read after the locks, so that a second reviewer finds none.
    for path in asked.waiting().select_related("plan").defer("plan__document"):
        path.learner = learners[path.learner_id]
        yield path


def faults_of(path: Path) -> tuple[Finding, ...]:
    """Return the rules that the rest of this path would break for its learner today. Empty if it is valid."""
    snapshot = snapshot_of(path.learner.course)
    learner_state = settled_state_of(path.learner, snapshot)
    if snapshot.curriculum.terms:
        plan = _plan_to_restore(path, snapshot, learner_state)
        if plan.terms:
            return planning.term_violations(snapshot.curriculum, learner_state, plan)
    return planning.violations(
        snapshot.curriculum, learner_state, _remaining_order(path, snapshot, learner_state)
    )


def _plan_to_restore(old: Path, snapshot: Snapshot, learner_state: values.Learner) -> Plan:
    """Return the units of an earlier version that are still to do, for the learner as far as they are now."""
    plan = load_plan(old.plan, snapshot)
    rest = set(_remaining_order(old, snapshot, learner_state))
    # With no basis, the next re-plan keeps this order whatever the wishes were when it was made.
    plan = replace(
        plan, steps=tuple(step for step in plan.steps if step.code in rest), basis=None, timetable=None
    )
    current = versions.published_path(old.learner) if plan.terms else None
    if current is None:
        return plan
    credits: dict[int | None, float] = defaultdict(float)
    for step in plan.steps:
        credits[step.term] += snapshot.curriculum.unit_by_code[step.code].credits or 0
    return replace(
        plan,
        terms=tuple(replace(term, credits=credits[term.number]) for term in plan.terms),
        term_progress=load_terms(current.plan, snapshot).term_progress or plan.term_progress,
        warnings=tuple(warning for warning in plan.warnings if not warning.kind.startswith("finish_")),
    )


@transaction.atomic
def restore_path(old: Path, *, actor: User | None, note: str = "") -> Path:
    """Publish an earlier version's order again, as a new version. A background run updates its dates."""
    learner = old.learner = lock_learner(old.learner)
    current = versions.published_path(learner)
    if old.version is None or current is None or current.pk == old.pk:
        raise Conflict(phrase("Only an earlier published version can be restored."))
    if faults := faults_of(old):
        raise InvalidInput(phrase("Version {version} is no longer valid.", version=old.version), *faults)

    snapshot = snapshot_of(learner.course)
    learner_state = settled_state_of(learner, snapshot)
    plan = _plan_to_restore(old, snapshot, learner_state)
    changes = planning.compare(snapshot.curriculum, learner_state, load_plan(current.plan, snapshot), plan)
    stored = store_plan(snapshot, key_of("restore", old.pk, current.pk), replace(plan, changes=changes))

    path = versions.new_path(learner, stored, Path.Kind.RESTORE)
    versions.withdraw_proposal(learner)
    versions.publish_path(path, actor=actor, note=note)
    refresh_path(learner)
    return path


@transaction.atomic
def move_step(
    path: Path, code: str, *, before: str | None, actor: User | None, is_approved: bool = False
) -> Run | None:
    """Move a unit in front of `before`, or to the end, and pin it to the neighbour that it passed last.

    Older pins that the move contradicts are deleted. Return the run that makes the new path, or None if the
    unit already stands there. A pin that `is_approved` reaches the published path without a review. So does
    any, in a course with `approve_routine`.
    """
    learner = lock_learner(path.learner)
    latest = learner.paths.waiting().first() or versions.published_path(learner)
    if latest is None or latest.pk != path.pk or latest.is_stale:
        raise Conflict(
            phrase("This path is no longer the newest. Open the newest one, and move the unit there.")
        )
    snapshot = snapshot_of(learner.course)
    learner_state = settled_state_of(learner, snapshot)
    order = _remaining_order(latest, snapshot, learner_state)
    if code not in order or before not in (None, *order):
        raise InvalidInput(phrase("That unit is not among those left in this path."))

    if before == code:
        return None
    moved = [other for other in order if other != code]
    place = len(moved) if before is None else moved.index(before)
    moved.insert(place, code)
    if moved == order:
        return None

    if place < order.index(code):
        pinned_earlier, pinned_later = code, moved[place + 1]
    else:
        pinned_earlier, pinned_later = moved[place - 1], code
    overruled = _contradicted_pins(learner_state.pins, code, moved)
    kept = tuple(pin for pin in learner_state.pins if pin not in overruled)
    pins = (*kept, (pinned_earlier, pinned_later))
    check_added_pins(learner_state.pins, set(pins))
    if basis := load_plan(latest.plan, snapshot).basis:  # A wish that was rejected is not in this path.
        learner_state = with_wishes_of(snapshot.curriculum, learner_state, basis)
    # The new pin counts too, since it may put a unit ahead of its pre-test, or a retake ahead of its remedy.
    if faults := planning.violations(snapshot.curriculum, replace(learner_state, pins=pins), moved):
        raise InvalidInput(*faults)

    ids = snapshot.unit_ids
    for earlier, later in overruled:
        learner.pins.filter(earlier=ids[earlier], later=ids[later]).delete()
    is_approved = is_approved or snapshot.curriculum.approve_routine
    learner.pins.update_or_create(
        earlier_id=ids[pinned_earlier],
        later_id=ids[pinned_later],
        defaults={"created_by": actor, "is_approved": is_approved},
    )
    if is_approved:  # The pin is no new wish of the student's, so a rejection stands.
        rejected = learner.paths.filter(status=Path.Status.REJECTED, learner_revision=learner.revision)
        rejected.update(learner_revision=learner.revision + 1)
    outdate_paths(learner)
    return request_path(learner, wanted_order=[ids[unit_code] for unit_code in moved])


def _contradicted_pins(pins: Iterable[tuple[str, str]], code: str, order: list[str]) -> list[tuple[str, str]]:
    """Return the pins on the unit `code` whose two units stand the other way round in `order`."""
    places = {unit_code: place for place, unit_code in enumerate(order)}
    contradicted = []
    for earlier, later in pins:
        are_both_placed = earlier in places and later in places
        if code in (earlier, later) and are_both_placed and places[earlier] > places[later]:
            contradicted.append((earlier, later))
    return contradicted


@transaction.atomic
def remove_pin(pin: Pin) -> None:
    """Delete a pin, and queue a refresh of the learner's path.

    The path keeps its order, as it always does, until something asks for another.
    """
    learner = lock_learner(pin.learner)
    if learner.pins.filter(pk=pin.pk).delete()[0]:
        outdate_paths(learner)
        refresh_path(learner)


def _remaining_order(path: Path, snapshot: Snapshot, learner_state: values.Learner) -> list[str]:
    """Return the codes of the path's units that the learner has not done, in order."""
    done = learner_state.done
    return [code for code in load_outline(path.plan, snapshot) if code not in done]
