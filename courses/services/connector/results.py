"""Records what an LMS shows of a class as results, through the same services as every other source."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from datetime import datetime

from django.db import transaction
from django.db.models import Q

from courses.models import Course, Learner, Result
from courses.services.enrolment.results import NewResult, record_results, take_back_results
from courses.services.locks import lock_learners
from courses.services.store.curricula import snapshot_of

from .states import ActivityState, changes_for

# By the learner, then by the LMS's code for the activity.
States = Mapping[Learner, Mapping[str, ActivityState]]


def apply_states(course: Course, states: States, tracked: Collection[str], read_at: datetime) -> None:
    """Bring the learners' results in line with their states. If they are, nothing is locked or written.

    `tracked` has the activities whose completion the LMS tracks, and `read_at` is when the reading began.
    """
    new, gone = _differences(course, states, tracked, read_at)
    changed = {result.learner.pk for result in new} | {result.learner_id for result in gone}
    if not changed:
        return
    with transaction.atomic():
        locked = {learner: states[learner] for learner in lock_learners(changed)}
        if not locked:
            return
        new, gone = _differences(next(iter(locked)).course, locked, tracked, read_at)
        if gone:
            take_back_results(course, [result.pk for result in gone], source=Result.Source.LMS)
        record_results(course, new, source=Result.Source.LMS)


def _differences(
    course: Course, states: States, tracked: Collection[str], read_at: datetime
) -> tuple[list[NewResult], list[Result]]:
    """Return the results to record, and those to take back."""
    snapshot = snapshot_of(course)
    # A hidden unit keeps what it has, and catches up when it is shown.
    shown = course.units.filter(hidden=False, pk__in=snapshot.unit_codes).exclude(imported_as="")
    unit_ids = dict(shown.values_list("imported_as", "pk"))
    from_lms = Result.objects.filter(learner__in=list(states), source=Result.Source.LMS)
    # Another reading has written these since this one began, and may know better.
    newer = from_lms.filter(Q(created_at__gte=read_at) | Q(taken_back_at__gte=read_at))
    overtaken = set(newer.values_list("learner", "unit"))
    earlier = defaultdict(list)
    for result in from_lms.exclude(taken_back_via=Result.Source.LMS).order_by("pk"):
        earlier[result.learner_id, result.unit_id].append(result)

    new, gone = [], []
    for learner, by_activity in states.items():
        for activity, state in by_activity.items():
            unit_id = unit_ids.get(activity)
            is_cut_short = state.completion is None and activity in tracked
            if unit_id is None or is_cut_short or (learner.pk, unit_id) in overtaken:
                continue
            unit = snapshot.curriculum.unit_by_code[snapshot.unit_codes[unit_id]]
            if state.is_external_tool and unit.extra and unit.pass_mark is None:
                state = state._replace(grade=None)  # It may be the progress that Coursepath itself sent.
            take_back, attempt = changes_for(unit, state, earlier[learner.pk, unit_id])
            gone += [result for result in take_back if not result.taken_back_at]
            if attempt:
                new.append(NewResult(learner, unit.code, attempt.score, attempt.passed, attempt.at))
    return new, gone
