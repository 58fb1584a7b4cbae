"""Keeps hidden units away from students, also where a path that was made before the hiding names them."""

from collections.abc import Iterable
from dataclasses import replace

from courses.models import Course
from courses.services.store.curricula import Snapshot, snapshot_of
from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.plan import Change, Plan, Skip
from sequencer.curriculum.reasons import Reason

# What is said of a change whose own reason names a hidden unit.
_PLAIN_REASONS = {"added": Reason("added"), "removed": Reason("dropped"), "moved": Reason("moved")}


def visible_snapshot(course: Course) -> Snapshot:
    """Return the course as students see it, with no id for a hidden unit or a group of only such units."""
    snapshot = snapshot_of(course)
    visible = snapshot.curriculum.visible
    if visible is snapshot.curriculum:
        return snapshot
    return replace(
        snapshot,
        curriculum=visible,
        unit_ids={code: snapshot.unit_ids[code] for code in visible.unit_by_code},
        group_ids={code: snapshot.group_ids[code] for code in visible.group_by_code},
    )


def hidden_codes(curriculum: Curriculum) -> set[str]:
    """Return the codes of the units and groups that students do not see."""
    visible = curriculum.visible
    if visible is curriculum:
        return set()
    units = curriculum.unit_by_code.keys() - visible.unit_by_code.keys()
    return units | (curriculum.group_by_code.keys() - visible.group_by_code.keys())


def shown_plan(plan: Plan, curriculum: Curriculum) -> Plan:
    """Return the plan without the course's hidden units, and without every sentence that names one.

    A course that does not count hours also loses the dates that an older plan made from them.
    """
    if plan.finish and not plan.terms and not curriculum.counts_hours:
        steps_without_dates = tuple(replace(step, start=None, finish=None) for step in plan.steps)
        plan = replace(plan, steps=steps_without_dates, pace=None)
    hidden = hidden_codes(curriculum)
    if not hidden:
        return plan

    def shown(reasons: Iterable[Reason]) -> tuple[Reason, ...]:
        return tuple(reason for reason in reasons if hidden.isdisjoint(reason.units))

    steps = [
        replace(step, reasons=shown(step.reasons) or (Reason("carried_over"),))
        for step in plan.steps
        if step.code not in hidden
    ]
    skipped = [
        skip if hidden.isdisjoint(skip.reason.units) else Skip(skip.code, Reason("dropped"))
        for skip in plan.skipped
        if skip.code not in hidden
    ]
    return replace(
        plan,
        steps=tuple(steps),
        skipped=tuple(skipped),
        warnings=shown(plan.warnings),
        changes=shown_changes(plan.changes, curriculum),
    )


def shown_changes(changes: Iterable[Change], curriculum: Curriculum) -> tuple[Change, ...]:
    """Return the changes of the units that are not hidden, each with a reason that names none that is."""
    hidden = hidden_codes(curriculum)
    shown = []
    for change in changes:
        if not hidden.isdisjoint(change.reason.units):
            change = replace(change, reason=_PLAIN_REASONS[change.kind])
        if change.code not in hidden:
            shown.append(change)
    return tuple(shown)
