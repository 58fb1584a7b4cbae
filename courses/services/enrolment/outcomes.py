"""Works out what stored results mean, and keeps each result's outcome and the derived marks in step.

Everything here follows from the rows as a set, so the order in which they arrived cannot matter.
"""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime

from django.db.models import F, Q

from courses.models import Learner, Mark, Path, Result, Retraction
from courses.services.store.curricula import Snapshot, snapshot_of
from courses.services.webhooks.events import record_progress_events
from sequencer.curriculum import results as values

_BATCH = 500

# The time since which results have earned each mark, by the unit's id and the kind of mark.
_Earned = dict[tuple[int, str], datetime]


def derive_progress(locked: Sequence[Learner]) -> list[Learner]:
    """Bring these learners' outcomes and derived marks up to date. They are all of one course.

    Return the learners for whom anything changed. The caller re-plans them.
    """
    changed = []
    for start in range(0, len(locked), _BATCH):
        changed += _derive(locked[start : start + _BATCH])
    return changed


def derive_class_progress(locked: Sequence[Learner]) -> None:
    """Do `derive_progress` for those of a course's learners who have results or derived marks."""
    if not locked:
        return
    course_id = locked[0].course_id
    results = Result.objects.filter(learner__course=course_id)
    marks = Mark.objects.filter(learner__course=course_id, is_derived=True)
    ids = set(results.values_list("learner", flat=True).union(marks.values_list("learner", flat=True)))
    derive_progress([learner for learner in locked if learner.pk in ids])


def _derive(locked: Sequence[Learner]) -> list[Learner]:
    snapshot = snapshot_of(locked[0].course)
    stored = Result.objects.filter(learner__in=locked).order_by("pk")
    results_of: dict[int, list[Result]] = defaultdict(list)
    for result in stored:
        results_of[result.learner_id].append(result)
    marks_of: dict[int, list[Mark]] = defaultdict(list)
    for mark in Mark.objects.filter(learner__in=locked, kind__in=[Mark.Kind.COMPLETED, Mark.Kind.KNOWN]):
        marks_of[mark.learner_id].append(mark)
    retractions = _Retractions(snapshot.course_id, locked)

    writes = _Writes()
    for learner in locked:
        results = results_of[learner.pk]
        for result, outcome in _outcomes(results, snapshot, retractions).items():
            writes.set_outcome(result, outcome)
        writes.set_marks(learner, marks_of[learner.pk], _earned_marks(results, snapshot))
    writes.save()

    record_progress_events([learner for learner in locked if learner.pk in writes.progressed])
    return [learner for learner in locked if learner.pk in writes.changed]


class _Retractions:
    """The xAPI statements that take back results of some learners."""

    def __init__(self, course_id: int, learners: Sequence[Learner]) -> None:
        uncompleted = Retraction.objects.filter(learner__in=learners)
        statements = Result.objects.filter(learner__in=learners, source=Result.Source.XAPI)
        voiding = Retraction.objects.filter(
            Q(voids__in=statements.values("external_id")) | Q(voids__in=uncompleted.values("external_id")),
            course=course_id,
            learner=None,
        )
        self._voided = set(voiding.values_list("voids", flat=True))
        self._uncompleted: dict[tuple[int | None, int | None], list[datetime]] = defaultdict(list)
        for retraction in uncompleted:
            if retraction.at and retraction.external_id not in self._voided:
                self._uncompleted[retraction.learner_id, retraction.unit_id].append(retraction.at)

    def take_back(self, result: Result, *, is_pass: bool) -> bool:
        """Return whether the result was voided, or is a pass that was "uncompleted" then or later."""
        if result.source != Result.Source.XAPI:
            return False
        if result.external_id in self._voided:
            return True
        return is_pass and any(result.at <= at for at in self._uncompleted[result.learner_id, result.unit_id])


def _outcomes(results: list[Result], snapshot: Snapshot, retractions: _Retractions) -> dict[Result, str]:
    """Return the outcome of each of one learner's results."""
    outcomes: dict[Result, str] = {}
    reports: dict[tuple[int, datetime], list[Result]] = defaultdict(list)
    for result in results:
        value = _value_of(result, snapshot)
        is_pass = value.is_pass(snapshot.curriculum.unit_by_code[value.unit])
        if result.taken_back_at or retractions.take_back(result, is_pass=is_pass):
            outcomes[result] = Result.Outcome.TAKEN_BACK
            continue
        outcomes[result] = Result.Outcome.PASSED if is_pass else Result.Outcome.FAILED
        reports[result.unit_id, result.at].append(result)

    def merit(result: Result) -> tuple[bool, bool, float]:
        return outcomes[result] == Result.Outcome.PASSED, result.score is not None, result.score or 0

    # Of several reports of one attempt the best counts. Taking the first or the last would depend on arrival.
    for of_one_attempt in reports.values():
        for repeat in sorted(of_one_attempt, key=merit, reverse=True)[1:]:
            outcomes[repeat] = Result.Outcome.REPEAT
    return outcomes


def _value_of(result: Result, snapshot: Snapshot) -> values.Result:
    return values.Result(snapshot.unit_codes[result.unit_id], result.score, result.passed, result.at)


def _earned_marks(results: list[Result], snapshot: Snapshot) -> _Earned:
    """Return the marks that one learner's results earn: a pass completes, and testing out makes known."""
    counted = [result for result in results if result.outcome in Result.COUNTED]
    earned: _Earned = {}
    for result in sorted(counted, key=lambda result: result.at):
        if result.outcome == Result.Outcome.PASSED:
            earned.setdefault((result.unit_id, Mark.Kind.COMPLETED), result.at)
    outcomes = values.outcomes_of(snapshot.curriculum, [_value_of(result, snapshot) for result in counted])
    ids = snapshot.unit_ids
    for code, pre_test in {**outcomes.tested_out, **outcomes.tested_out_by_hidden}.items():
        earned[ids[code], Mark.Kind.KNOWN] = earned[ids[pre_test], Mark.Kind.COMPLETED]
    return earned


class _Writes:
    """Collects the changes for many learners, and saves them with a few queries."""

    def __init__(self) -> None:
        self.changed: set[int] = set()  # the ids of the learners with any change
        self.progressed: set[int] = set()  # those of them who gained or lost a mark
        self._reopened: set[int] = set()  # those who lost one, which outdates a waiting path
        self._outcomes: dict[str, list[int]] = defaultdict(list)
        self._new_marks: list[Mark] = []
        self._redated_marks: list[Mark] = []
        self._lost_marks: list[int] = []

    def set_outcome(self, result: Result, outcome: str) -> None:
        if result.outcome == outcome:
            return
        if result.outcome in Result.COUNTED or outcome in Result.COUNTED:
            self.changed.add(result.learner_id)
        result.outcome = outcome
        self._outcomes[outcome].append(result.pk)

    def set_marks(self, learner: Learner, marks: list[Mark], earned: _Earned) -> None:
        """Add the earned marks that are missing, and drop the derived ones that are no longer earned."""
        missing = dict(earned)
        for mark in marks:
            since = missing.pop((mark.unit_id, mark.kind), None)
            if not mark.is_derived:
                continue
            if since is None:
                self._lost_marks.append(mark.pk)
                self.progressed.add(learner.pk)
                self._reopened.add(learner.pk)
            elif since != mark.created_at:
                mark.created_at = since
                self._redated_marks.append(mark)
        for (unit_id, kind), since in missing.items():
            mark = Mark(learner=learner, unit_id=unit_id, kind=kind, created_at=since, is_derived=True)
            self._new_marks.append(mark)
            self.progressed.add(learner.pk)
        if learner.pk in self.progressed:
            self.changed.add(learner.pk)

    def save(self) -> None:
        for outcome, ids in self._outcomes.items():
            for start in range(0, len(ids), _BATCH):
                Result.objects.filter(pk__in=ids[start : start + _BATCH]).update(outcome=outcome)
        for start in range(0, len(self._lost_marks), _BATCH):
            Mark.objects.filter(pk__in=self._lost_marks[start : start + _BATCH]).delete()
        Mark.objects.bulk_update(self._redated_marks, ["created_at"], batch_size=_BATCH)
        Mark.objects.bulk_create(self._new_marks, batch_size=5000)
        if self._reopened:
            self._outdate_waiting_paths()

    def _outdate_waiting_paths(self) -> None:
        """Stop the approval of paths that lack a reopened unit.

        Published paths keep up with the new revision, so that the review policy sees no new wish in it.
        """
        published = Path.objects.published().current().filter(learner__in=self._reopened)
        published.update(learner_revision=F("learner_revision") + 1)
        Learner.objects.filter(pk__in=self._reopened).update(revision=F("revision") + 1)
