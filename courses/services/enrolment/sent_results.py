"""Records the results that the API sends with PUT, where sending the same again must change nothing."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from datetime import timedelta

from django.contrib.auth.models import User
from django.db import transaction
from django.utils import timezone

from courses.models import Course, Learner, Result
from courses.services.locks import lock_learner
from sequencer.curriculum import results as values

from .results import NewResult, record_results, results_of, take_back_results

_API = Result.Source.API


@transaction.atomic
def put_result(learner: Learner, sent: values.Result, *, actor: User | None) -> Result:
    """Record one result, and return its row. Without a time, it repeats an equal result from the API."""
    learner = lock_learner(learner)
    stored = list(results_of(learner).filter(unit__code=sent.unit))
    if sent.at is None and (original := _find(sent, stored)):
        return original
    new = NewResult(learner, sent.unit, sent.score, sent.passed, sent.at)
    return record_results(learner.course, [new], source=_API, actor=actor)[0].result


def put_result_lists(
    locked: Course,
    lists: Mapping[Learner, Sequence[values.Result]],
    cleared: Collection[Learner],
    *,
    actor: User | None,
) -> set[Learner]:
    """Save these learners' lists of results, and return those whose results changed. The caller re-plans.

    A list replaces what the API recorded before. It leaves the results of other sources alone, which its
    sender may not know of. The `cleared` learners lose every result.
    """
    stored_of: dict[int, list[Result]] = defaultdict(list)
    for result in Result.objects.filter(learner__in=list(lists)).select_related("unit").order_by("pk"):
        stored_of[result.learner_id].append(result)
    now = timezone.now()
    new: list[NewResult] = []
    unlisted: list[int] = []
    changed = set()
    for learner, listed in lists.items():
        unmatched = stored_of[learner.pk]
        # Those with a time go first, so that one without cannot take their row.
        for sent in sorted(listed, key=lambda sent: sent.at is None):
            if original := _find(sent, unmatched):
                unmatched.remove(original)
            else:
                at = sent.at or now + timedelta(microseconds=len(new))  # Each is an attempt of its own.
                new.append(NewResult(learner, sent.unit, sent.score, sent.passed, at))
        for result in unmatched:
            if result.outcome in Result.COUNTED and (result.source == _API or learner in cleared):
                unlisted.append(result.pk)
                changed.add(learner)
    if unlisted:
        take_back_results(locked, unlisted, source=_API, actor=actor, replan=False)
    recorded = record_results(locked, new, source=_API, actor=actor, replan=False)
    for sent_result, (result, _) in zip(new, recorded, strict=True):
        if result.created_at >= now:
            changed.add(sent_result.learner)
    return changed


def _find(sent: values.Result, stored: Sequence[Result]) -> Result | None:
    """Return the stored result that this one repeats. Only what the API took back can it record again."""
    for result in stored:
        is_equal = (result.unit.code, result.score, result.passed) == (sent.unit, sent.score, sent.passed)
        is_same_time = result.at == sent.at or (sent.at is None and result.source == _API)
        if is_equal and is_same_time and result.taken_back_via != _API:
            return result
    return None
