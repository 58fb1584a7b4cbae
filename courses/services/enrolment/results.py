"""Records results, takes them back and lists them. Every source of results goes through here."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta
from typing import NamedTuple

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import Count
from django.utils import timezone

from courses.models import Course, Learner, Result, Retraction
from courses.models.result import MAX_EXTERNAL_ID_LENGTH, ResultQuerySet
from courses.services.audit.actions import Action
from courses.services.audit.recording import record
from courses.services.errors import Conflict
from courses.services.locks import lock_course, lock_learners
from courses.services.runs.scheduling import refresh_paths
from courses.services.store.archived import check_not_archived
from courses.services.store.curricula import Snapshot, snapshot_of
from courses.services.webhooks.events import record_result_events
from sequencer.curriculum import results as values
from sequencer.curriculum.findings import InvalidInput, phrase
from sequencer.curriculum.limits import MAX_RESULTS

from .outcomes import derive_progress


class NewResult(NamedTuple):
    """A result as its source reports it. It needs `score` (0 to 100) or `passed`. `at` defaults to now.

    `external_id` is the source's own name for the report. A second report of a unit under it is a repeat.
    """

    learner: Learner
    unit: str
    score: float | None = None
    passed: bool | None = None
    at: datetime | None = None
    external_id: str = ""


class Recorded(NamedTuple):
    """What became of a `NewResult`: the row that holds it, and whether it was the first word of its attempt.

    Where another report of the same attempt counts in its place, `result` is that one.
    """

    result: Result
    is_new: bool


class Uncompleted(NamedTuple):
    """An xAPI statement that a learner had not completed a unit at a time. `external_id` is its id."""

    learner: Learner
    unit: str
    at: datetime
    external_id: str = ""


def results_of(learner: Learner) -> ResultQuerySet:
    """Return the learner's results, oldest first. `.counted()` leaves out repeats and those taken back."""
    return Result.objects.filter(learner=learner).select_related("unit").order_by("at", "pk")


def results_in(course: Course) -> ResultQuerySet:
    """Return the results of the course's enrolled students, oldest first, as `results_of` does."""
    results = Result.objects.filter(learner__course=course, learner__is_active=True)
    return results.select_related("unit", "learner__user").order_by("at", "pk")


@transaction.atomic
def record_results(
    course: Course,
    reported: Sequence[NewResult],
    *,
    source: Result.Source,
    actor: User | None = None,
    replan: bool = True,
) -> list[Recorded]:
    """Record results for any of the course's learners, all or none, and return what became of each.

    A repeat writes nothing. A learner is re-planned once, however many of the results are theirs. Without
    `replan`, that is left to the caller.
    """
    if not reported:
        return []
    if source == Result.Source.XAPI:
        lock_course(course)  # A voiding statement names no learner, so only this keeps the two apart.
    locked = _lock(course, [new.learner for new in reported])
    snapshot = snapshot_of(locked[0].course)
    rows = _rows_for(reported, snapshot, source, actor)

    stored = Result.objects.filter(learner__in=locked, unit__in={row.unit_id for row in rows})
    earlier = _Reports(stored.order_by("pk"))
    recorded, new_rows = [], []
    for row in rows:
        original = earlier.repeated_by(row)
        if original:
            recorded.append(Recorded(original, False))
        else:
            recorded.append(Recorded(row, not earlier.has_attempt_of(row)))
            earlier.add(row)
            new_rows.append(row)

    if new_rows:
        Result.objects.bulk_create(new_rows, batch_size=2000)
        affected = {row.learner_id for row in new_rows}
        _check_number_of_results(affected)
        _follow_results([learner for learner in locked if learner.pk in affected], replan=replan)
        _audit(Action.RESULTS_RECORDED, len(new_rows), course, locked, actor)
    current = {result.pk: result for result in stored.select_related("unit", "learner")}
    counted = [current[row.pk] for row in new_rows if current[row.pk].outcome in Result.COUNTED]
    record_result_events(locked[0].course, counted)
    return _as_counted(recorded, current)


@transaction.atomic
def take_back_results(
    course: Course,
    result_ids: Iterable[int],
    *,
    source: Result.Source,
    actor: User | None = None,
    replan: bool = True,
) -> int:
    """Take back these results of the course, and return how many attempts that undid. The rows are kept.

    Other reports of the same attempts go with them. `source` says who takes them back. Without `replan`,
    the caller re-plans.
    """
    asked = Result.objects.filter(pk__in=list(result_ids), learner__course=course)
    locked = lock_learners(asked.values_list("learner", flat=True))
    standing = asked.exclude(outcome=Result.Outcome.TAKEN_BACK)
    attempts = set(standing.values_list("learner", "unit", "at"))
    if not attempts:
        return 0
    check_not_archived(locked[0].course)
    near = Result.objects.filter(learner__in=locked, unit__in=asked.values("unit"), taken_back_at=None)
    ids = [
        pk for pk, *attempt in near.values_list("pk", "learner", "unit", "at") if tuple(attempt) in attempts
    ]
    Result.objects.filter(pk__in=ids).update(
        taken_back_at=timezone.now(), taken_back_by=actor, taken_back_via=source
    )
    _follow_results(locked, replan=replan)
    _audit(Action.RESULTS_TAKEN_BACK, len(attempts), course, locked, actor)
    return len(attempts)


@transaction.atomic
def void_statements(course: Course, statement_ids: Iterable[str], *, actor: User | None = None) -> int:
    """Void xAPI statements for good, whether or not they have arrived. Return how many of them had."""
    course = lock_course(course)
    ids = {_checked_id(statement_id) for statement_id in statement_ids if statement_id}
    retractions = Retraction.objects.filter(course=course)
    new_ids = ids - set(retractions.filter(voids__in=ids).values_list("voids", flat=True))
    Retraction.objects.bulk_create(Retraction(course=course, voids=new_id) for new_id in sorted(new_ids))

    results = Result.objects.filter(learner__course=course, source=Result.Source.XAPI)
    arrived: dict[str, set[int]] = defaultdict(set)
    for statements in (results, retractions):
        for found_id, learner_id in statements.filter(external_id__in=ids).values_list(
            "external_id", "learner"
        ):
            arrived[found_id].add(learner_id)
    voided_now = new_ids & arrived.keys()
    if voided_now:
        locked = lock_learners(set().union(*map(arrived.__getitem__, voided_now)))
        _follow_results(locked)
        _audit(Action.RESULTS_TAKEN_BACK, len(voided_now), course, locked, actor)
    return len(arrived)


@transaction.atomic
def record_uncompleted(
    course: Course, statements: Sequence[Uncompleted], *, actor: User | None = None
) -> None:
    """Take back xAPI passes from up to each statement's time, also those that arrive later.

    Failures stay, and so do later passes and the results of other sources.
    """
    if not statements:
        return
    lock_course(course)
    locked = _lock(course, [statement.learner for statement in statements])
    snapshot = snapshot_of(locked[0].course)
    stored = Retraction.objects.filter(learner__in=locked)
    # A statement is known by its id if it has one, since one without a time gets a new time on each replay.
    seen = {(old.learner_id, old.unit_id, old.external_id or old.at) for old in stored}
    new_rows = []
    for learner, code, at, external_id in statements:
        unit_id = snapshot.unit_id(code)
        key = (learner.pk, unit_id, _checked_id(external_id) or at)
        if key not in seen:
            seen.add(key)
            new_rows.append(
                Retraction(course=course, learner=learner, unit_id=unit_id, at=at, external_id=external_id)
            )
    if new_rows:
        Retraction.objects.bulk_create(new_rows)
        _follow_results(locked)
        _audit(Action.RESULTS_TAKEN_BACK, len(new_rows), course, locked, actor)


def _lock(course: Course, learners: Sequence[Learner]) -> list[Learner]:
    """Lock these students of the course. Raise `Conflict` if one is not, or no longer, in it."""
    ids = {learner.pk for learner in learners}
    locked = lock_learners(ids)
    if len(locked) < len(ids) or any(one.course_id != course.pk or one.is_default for one in locked):
        raise Conflict(phrase("This student is no longer in the course."))
    check_not_archived(locked[0].course)
    return locked


def _rows_for(
    reported: Sequence[NewResult], snapshot: Snapshot, source: str, actor: User | None
) -> list[Result]:
    """Return an unsaved row for each reported result, or raise `InvalidInput`."""
    now = timezone.now()
    undated: Counter[tuple[int, str]] = Counter()
    rows = []
    for new in reported:
        at = new.at
        if at is None:  # Two of one unit are two attempts, as they would be if they were sent one by one.
            at = now + timedelta(microseconds=undated[new.learner.pk, new.unit])
            undated[new.learner.pk, new.unit] += 1
        unit_id = snapshot.unit_id(new.unit)
        value = values.Result(new.unit, new.score, new.passed, at)
        rows.append(
            Result(
                learner_id=new.learner.pk,
                unit_id=unit_id,
                score=value.score,
                passed=value.passed,
                at=value.at or at,
                source=source,
                external_id=_checked_id(new.external_id),
                recorded_by=actor,
            )
        )
    return rows


def _checked_id(external_id: str) -> str:
    if len(external_id) > MAX_EXTERNAL_ID_LENGTH or not external_id.isprintable():
        raise InvalidInput(
            phrase(
                "A result's id must be one line of at most {max_external_id_length} characters.",
                max_external_id_length=MAX_EXTERNAL_ID_LENGTH,
            )
        )
    return external_id


class _Reports:
    """The results that are stored already, indexed to tell a repeat from a new report."""

    def __init__(self, results: Iterable[Result]) -> None:
        self._latest: dict[tuple[object, ...], Result] = {}
        self._attempts: set[tuple[int, int, datetime]] = set()
        for result in results:
            self.add(result)

    def add(self, result: Result) -> None:
        self._latest[self._by_id(result)] = result
        self._latest[self._by_content(result)] = result
        if result.outcome != Result.Outcome.TAKEN_BACK:
            self._attempts.add((result.learner_id, result.unit_id, result.at))

    def has_attempt_of(self, new: Result) -> bool:
        """Return whether a report of the same learner, unit and time stands."""
        return (new.learner_id, new.unit_id, new.at) in self._attempts

    def repeated_by(self, new: Result) -> Result | None:
        """Return the result that `new` only repeats, or None.

        What was taken back stays so when sent again, unless the sender is an instructor or took it back.
        """
        old = self._latest.get(self._by_id(new) if new.external_id else self._by_content(new))
        if old and old.taken_back_at and new.source in (old.taken_back_via, Result.Source.INSTRUCTOR):
            return None
        return old

    @staticmethod
    def _by_id(result: Result) -> tuple[object, ...]:
        return result.learner_id, result.unit_id, result.source, result.external_id

    @staticmethod
    def _by_content(result: Result) -> tuple[object, ...]:
        # A statement may be voided, and another source's word must then stand.
        is_statement = result.source == Result.Source.XAPI
        return result.learner_id, result.unit_id, result.at, result.score, result.passed, is_statement


def _as_counted(recorded: list[Recorded], current: dict[int, Result]) -> list[Recorded]:
    """Swap each row for its `current` self, and a repeat for the report that counts in its place."""
    counted = {}
    for result in current.values():
        if result.outcome in Result.COUNTED:
            counted[result.learner_id, result.unit_id, result.at] = result
    answers = []
    for row, is_new in recorded:
        result = current[row.pk]
        if result.outcome == Result.Outcome.REPEAT:
            result = counted[result.learner_id, result.unit_id, result.at]
        answers.append(Recorded(result, is_new))
    return answers


def _check_number_of_results(learner_ids: Iterable[int]) -> None:
    """Raise `InvalidInput` if one of these learners now has more results than can be planned for."""
    standing = Result.objects.filter(learner__in=learner_ids, taken_back_at=None)
    if standing.values("learner").annotate(count=Count("pk")).filter(count__gt=MAX_RESULTS).exists():
        raise InvalidInput(
            phrase(
                "A student may have at most {max_results:,} results. Take some back first.",
                max_results=MAX_RESULTS,
            )
        )


def _follow_results(locked: Sequence[Learner], *, replan: bool = True) -> None:
    """Bring the learners' progress up to date with their results, and re-plan those for whom it changed."""
    changed = derive_progress(locked)
    if replan:
        refresh_paths(changed)


def _audit(action: Action, count: int, course: Course, locked: Sequence[Learner], actor: User | None) -> None:
    person = locked[0].user_id if len(locked) == 1 else None
    record(action, f"Results: {count}. Students: {len(locked)}.", person=person, course=course, actor=actor)
