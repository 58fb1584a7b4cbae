"""Reports on one path for an instructor: its changes, its pins, and its cost beside its reference."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal, NamedTuple

from courses.models import Learner, Path, Pin, Run
from courses.services.paths.differences import Difference, changes_between, summarise
from courses.services.paths.versions import shown_path
from courses.services.store.curricula import Snapshot
from courses.services.store.learner_state import settled_state_of
from courses.services.store.plans import load_order, load_plan
from sequencer import planning
from sequencer.curriculum import learner as values
from sequencer.curriculum.parts import Unit
from sequencer.curriculum.plan import Change, Cost, Plan, Step
from sequencer.curriculum.study_time import Pace
from sequencer.planning.dates.own_dates import own_unit
from sequencer.planning.dates.pace import pace_of
from sequencer.planning.explain import of_a_first_path


class PathComparison(NamedTuple):
    """A path beside the order that it is best judged against.

    That is the learner's published path ("own"), the default path, or the author's order. `other` is the path
    that has that order. `old` and `new` are the two orders, without completed units.
    """

    reference: Literal["own", "default", "author"]
    other: Path | None
    old: list[str]
    new: list[str]
    changes: list[Change]
    differences: list[Difference]


class PinState(NamedTuple):
    """A pin, and whether a plan follows it.

    A pin is idle while one of its units is done, or is not in the path. It is unmet by a path older than the
    pin.
    """

    pin: Pin
    state: Literal["holds", "suspended", "idle", "unmet"]


class BesideReference(NamedTuple):
    """The cost of the rest of a plan, and the cost of the same units in its reference order.

    That is the default path if `is_default_path`, and else the author's order.
    """

    planned: Cost
    reference: Cost
    is_default_path: bool


def newest_path(learner: Learner) -> Path | None:
    """Return the learner's own path that waits for review, or else their published one, or else None."""
    return learner.paths.waiting().first() or learner.paths.published().first()


def last_run(learner: Learner) -> Run | None:
    """Return the learner's most recent run, or None."""
    return learner.runs.order_by("pk").last()


def recorded_changes(path: Path, plan: Plan) -> tuple[Change, ...]:
    """Return what the path changed when it was made, against what the student saw then."""
    is_first = not path.learner.paths.filter(pk__lt=path.pk).exclude(version=None).exists()
    return of_a_first_path(plan.changes, plan) if is_first else plan.changes


def comparison_of(path: Path, snapshot: Snapshot) -> PathComparison | None:
    """Compare a waiting path with what the student sees now, and a published one with the default path.

    The default path is compared with the author's order. Return None for a path that is out of date or no
    longer in play, and where no student could follow the order to compare with.
    """
    is_waiting = path.status == Path.Status.WAITING and not path.is_stale
    if snapshot.errors or not (is_waiting or path.status == Path.Status.PUBLISHED):
        return None
    other = shown_path(path.learner) if is_waiting else None
    if other is None and not path.learner.is_default:
        other = _default_path(snapshot)
    plan, state = load_plan(path.plan, snapshot), settled_state_of(path.learner, snapshot)
    reference: Literal["own", "default", "author"]
    if other:
        reference = "own" if other.learner_id == path.learner_id else "default"
        old = load_plan(other.plan, snapshot)
    else:
        planned = set(plan.order)
        listed = [code for code in snapshot.curriculum.position if code in planned]
        if not _can_be_followed(listed, state, snapshot):
            return None
        reference, old = "author", Plan(tuple(map(Step, listed)))

    completed = set(state.completed)
    old, plan = _without(old, completed), _without(plan, completed)
    changes = changes_between(snapshot.curriculum, state, old, plan, is_own=reference == "own")
    differences = summarise(changes, old, plan)
    return PathComparison(reference, other, list(old.order), list(plan.order), changes, differences)


def _without(plan: Plan, codes: set[str]) -> Plan:
    return replace(plan, steps=tuple(step for step in plan.steps if step.code not in codes))


def _can_be_followed(order: Sequence[str], learner_state: values.Learner, snapshot: Snapshot) -> bool:
    """Return whether the course's rules allow these units in this order. The order need not be complete."""
    faults = planning.violations(snapshot.curriculum, replace(learner_state, pins=()), order)
    return all(fault.kind in ("missing_unit", "quota") for fault in faults)


def _default_path(snapshot: Snapshot) -> Path | None:
    """Return the published default path, else the one that can be approved, else None."""
    paths = Path.objects.filter(learner=snapshot.default_learner_id).select_related("plan")
    return paths.published().first() or paths.waiting().current().first()


def unit_for(learner_state: values.Learner, code: str, snapshot: Snapshot) -> Unit | None:
    """Return a unit with the learner's own dates, or None if it has been deleted."""
    unit = snapshot.curriculum.unit_by_code.get(code)
    return unit and own_unit(unit, learner_state.extensions)


def pace_for(learner_state: values.Learner, plan: Plan, snapshot: Snapshot) -> Pace | None:
    """Return the pace that applies to the learner on this plan, or None."""
    return pace_of(snapshot.curriculum, learner_state, plan.pace)


def default_order(snapshot: Snapshot) -> list[str] | None:
    """Return the order of the published default path, else of the one that waits, else None."""
    path = _default_path(snapshot)
    return load_order(path.plan, snapshot) if path else None


def beside_reference(
    plan: Plan, learner_state: values.Learner, snapshot: Snapshot, default: Sequence[str] | None = None
) -> BesideReference | None:
    """Measure the rest of a plan against the same units in the `default` path's order, or else the author's.

    Return None if no unit is left to compare, the course cannot be planned, or that order breaks a rule.
    """
    curriculum = snapshot.curriculum
    not_done = curriculum.visible.position.keys() - learner_state.done
    order = [code for code in plan.order if code in not_done]
    if not order or snapshot.errors:
        return None
    reference = _in_order_of(list(curriculum.position) if default is None else default, order)
    if not _can_be_followed(reference, learner_state, snapshot):
        return None
    return BesideReference(
        planning.measure(curriculum, learner_state, order, plan.pace),
        planning.measure(curriculum, learner_state, reference, plan.pace),
        is_default_path=default is not None,
    )


def _in_order_of(reference: Sequence[str], order: Sequence[str]) -> list[str]:
    """Sort the units as the reference has them. One that it lacks follows all that came before it."""
    usual = {code: place for place, code in enumerate(reference)}
    places, latest = {}, -1
    for code in order:
        places[code] = usual.get(code, latest)
        latest = max(latest, places[code])
    return sorted(order, key=places.__getitem__)


def pins_in(plan: Plan, learner: Learner) -> list[PinState]:
    """Return each of the learner's pins with its state in this plan, the oldest first."""
    suspended = {
        warning.units for warning in plan.warnings if warning.kind in ("pin_suspended", "pin_outranked")
    }
    place = {code: number for number, code in enumerate(plan.order)}
    states = []
    for pin in learner.pins.select_related("earlier", "later", "created_by").order_by("pk"):
        pair = (pin.earlier.code, pin.later.code)
        if pair in suspended:
            states.append(PinState(pin, "suspended"))
        elif pair[0] not in place or pair[1] not in place:
            states.append(PinState(pin, "idle"))
        else:
            states.append(PinState(pin, "holds" if place[pair[0]] < place[pair[1]] else "unmet"))
    return states
