"""Takes a batch of xAPI statements from one key, and matches each with the key's units and learners."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta

from django.contrib.auth.models import User
from django.db import transaction
from django.utils import timezone

from courses.models import ApiKey, Course, Learner, UnmatchedStatement
from courses.services.accounts.api_keys import courses_reached_by
from courses.services.enrolment.results import void_statements
from courses.services.errors import Conflict
from courses.services.locks import lock_course
from courses.services.store.curricula import snapshot_of
from sequencer.curriculum.findings import InvalidInput
from sequencer.curriculum.parts import Unit

from .actors import learners_for
from .addresses import addresses_of, read_address
from .recording import MatchedStatement, record_matches
from .statements import Meaning, XapiStatement, read_statement
from .unmatched import Miss, log_batch

_Cause = UnmatchedStatement.Cause


@dataclass(eq=False)
class _Arrival:
    """A statement on its way through the key's courses. It is used if any of them takes it.

    One about a part of a unit, or about one question of any quiz, is expected to match nothing.
    """

    statement: XapiStatement
    at: datetime
    is_used: bool = False
    is_part: bool = False
    misses: list[Miss] = field(default_factory=list)


def receive_statements(key: ApiKey, batch: Sequence[object]) -> list[XapiStatement]:
    """Record what the statements' JSON data says, and return them as they were read.

    No statement fails the batch. Each course has its own transaction: after a failure of the database the
    sender repeats the batch, which does no harm.
    """
    now = timezone.now()
    arrivals = []
    for place, data in enumerate(batch):
        statement = read_statement(data, now)
        at = statement.at or now + timedelta(microseconds=place)  # They keep the order of the batch.
        arrivals.append(_Arrival(statement, at, is_part=statement.is_question and bool(statement.parent)))
    voiding = [arrival for arrival in arrivals if arrival.statement.meaning == Meaning.VOIDING]
    idle = (Meaning.VOIDING, Meaning.NOTHING)
    reporting = [arrival for arrival in arrivals if arrival.statement.meaning not in idle]

    if voiding or reporting:
        for course in courses_reached_by(key).order_by("pk"):
            try:
                _receive_in(course, voiding, reporting, key.owner)
            except Conflict:  # The course has just been deleted.
                continue

    used = [arrival.statement for arrival in (*voiding, *(one for one in reporting if one.is_used))]
    misses = []
    for arrival in reporting:
        if not arrival.is_used and (arrival.misses or not arrival.is_part):
            misses.append(_nearest_miss(arrival))
    log_batch(key, used, misses, passed_over=len(arrivals) - len(used) - len(misses))
    return [arrival.statement for arrival in arrivals]


def _nearest_miss(arrival: _Arrival) -> Miss:
    """Return the miss that came closest to a result: one that found its learner goes first."""
    no_unit = Miss(arrival.statement, _Cause.NO_UNIT)
    return max(arrival.misses, key=lambda miss: miss.learner is not None, default=no_unit)


def _receive_in(course: Course, voiding: list[_Arrival], reporting: list[_Arrival], actor: User) -> None:
    """Apply the statements to one course. Voiding goes first, so that a voided result never counts."""
    if voiding and not course.archived_at:
        void_statements(course, [arrival.statement.target for arrival in voiding], actor=actor)
    addresses = addresses_of(course)
    codes_of = {}
    for arrival in reporting:
        statement = arrival.statement
        if codes := addresses.units_at(read_address(statement.target), is_question=statement.is_question):
            codes_of[arrival] = codes
        elif statement.parent and addresses.units_at(read_address(statement.parent)):
            arrival.is_part = True
    if codes_of:
        with transaction.atomic():
            locked = lock_course(course)
            _record(locked, _matches(locked, codes_of), actor)


def _matches(locked: Course, codes_of: dict[_Arrival, list[str]]) -> list[tuple[_Arrival, MatchedStatement]]:
    """Find the learner of each statement about these units, and note why the others cannot be used."""
    snapshot = snapshot_of(locked)
    learners = learners_for(locked, {arrival.statement.actor for arrival in codes_of})
    matches = []
    for arrival, codes in codes_of.items():
        statement = arrival.statement
        learner = learners.get(statement.actor)
        for unit in filter(None, map(snapshot.curriculum.unit_by_code.get, codes)):
            if cause := _why_not(statement, locked, learner, unit):
                arrival.misses.append(Miss(statement, cause, locked, snapshot.unit_ids[unit.code], learner))
            elif learner:
                matches.append((arrival, MatchedStatement(statement, learner, unit, arrival.at)))
    return matches


def _why_not(statement: XapiStatement, course: Course, learner: Learner | None, unit: Unit) -> _Cause | None:
    if learner is None:
        return _Cause.NO_LEARNER
    if course.archived_at:
        return _Cause.ARCHIVED
    if not learner.is_active:
        return _Cause.LEFT
    # An LMS calls a failed quiz "completed" too, so a unit that can be failed needs more than that word.
    if statement.meaning == Meaning.COMPLETION and (unit.pass_mark is not None or unit.remedy):
        return _Cause.NO_GRADE
    return None


def _record(locked: Course, matches: list[tuple[_Arrival, MatchedStatement]], actor: User) -> None:
    """Record the matches together. If that is refused, try each learner alone, so that only one loses."""
    try:
        with transaction.atomic():
            record_matches(locked, [match for _arrival, match in matches], actor=actor)
    except InvalidInput:
        by_learner = defaultdict(list)
        for arrival, match in matches:
            by_learner[match.learner].append((arrival, match))
        if len(by_learner) > 1:
            for of_one_learner in by_learner.values():
                _record(locked, of_one_learner, actor)
            return
        for arrival, match in matches:
            unit_id = snapshot_of(locked).unit_ids[match.unit.code]
            arrival.misses.append(Miss(match.statement, _Cause.REFUSED, locked, unit_id, match.learner))
    else:
        for arrival, _match in matches:
            arrival.is_used = True
