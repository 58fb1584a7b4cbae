"""Keeps each learner's baseline, and projects their finish against it. `services.status` judges it."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from datetime import date
from typing import NamedTuple

from courses.models import Learner, Path
from courses.services.store.curricula import snapshot_of
from courses.services.store.plans import load_outline
from sequencer.curriculum import learner as values
from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.fields.field_types import WEEKDAYS
from sequencer.curriculum.plan import Plan
from sequencer.curriculum.study_time import Pace
from sequencer.planning.dates.projection import Projection, last_finish


class Baseline(NamedTuple):
    """What a learner is measured against.

    `added_minutes` is what falling behind has just added to a pace that follows from the last day. It is
    negative when they have made up ground, and None for a new agreement, which forgets all that was added.
    """

    finish: date | None
    added_minutes: int | None = None


def project(
    learner: Learner,
    curriculum: Curriculum,
    state: values.Learner,
    today: date,
    outline: Mapping[str, date | None],
    *,
    pace_from_ends: int | None,
    is_own: bool,
) -> Projection:
    """Return the projection for a path that has been read already. It makes no query.

    The default path's dates are the class's. A student who only sees that path is not held to them.
    """
    # Only its minutes are used: the study days are those that apply to this learner.
    planned_pace = Pace(pace_from_ends, WEEKDAYS, "ends") if pace_from_ends else None
    planned = outline if is_own else dict.fromkeys(outline)
    return Projection(curriculum, state, today, planned, planned_pace, learner.baseline)


def baseline_after(standing: Projection, old: Plan | None, new: Plan, *, is_accepted: bool) -> Baseline:
    """Return the baseline once `new` replaces `old`, the learner's own plan, on which they had `standing`.

    A new weekly time is a new agreement. Otherwise the baseline only follows a later finish that is not the
    student's doing, as when the course grows while they are on time. So ticking a unit never resets it.
    """
    if new.finish is None:
        return Baseline(None if new.steps else standing.baseline)
    if is_accepted or standing.baseline is None or _has_new_pace(old, new):
        return Baseline(new.finish)
    rise = 0
    if old and old.pace and new.pace:
        rise = new.pace.minutes_per_week - old.pace.minutes_per_week
    if standing.is_on_dates and not standing.days_behind:
        return Baseline(max(standing.baseline, new.finish), min(0, rise))
    return Baseline(standing.baseline, rise)


def accept_finishes(paths: Iterable[Path]) -> None:
    """Make each path's finish date the baseline of its student, whom the caller has locked."""
    learner_ids = defaultdict(list)
    for path in paths:
        if not path.learner.is_default:
            finish = last_finish(load_outline(path.plan, snapshot_of(path.learner.course)))
            learner_ids[finish].append(path.learner_id)
    for finish, ids in learner_ids.items():
        Learner.objects.filter(pk__in=ids).update(baseline=finish, catch_up_minutes=0)


def save_baseline(locked: Learner, baseline: Baseline) -> None:
    """Store the learner's baseline, if it differs. The default learner has none."""
    minutes = 0
    if baseline.added_minutes is not None:
        minutes = max(0, locked.catch_up_minutes + baseline.added_minutes)
    if (baseline.finish, minutes) != (locked.baseline, locked.catch_up_minutes) and not locked.is_default:
        Learner.objects.filter(pk=locked.pk).update(baseline=baseline.finish, catch_up_minutes=minutes)


def _has_new_pace(old: Plan | None, new: Plan) -> bool:
    """Return whether someone chose another pace. One that is derived from the last day is nobody's choice."""
    if old is None or old.pace is None or new.pace is None:
        return False
    return old.pace != new.pace and (old.pace.source, new.pace.source) != ("ends", "ends")
