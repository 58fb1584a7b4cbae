"""Creates and updates the learners that an LMS sends under its own ids: all of a request, or none."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from django.contrib.auth.models import User
from django.db import transaction

from courses.models import Batch, Course, Learner, Mark, Pin, Run, UnitExtension
from courses.services.locks import lock_course, lock_learners
from courses.services.runs.scheduling import queue_batch, refresh_path
from courses.services.store.breaks import breaks_from_column
from courses.services.store.curricula import Snapshot, snapshot_of
from courses.services.store.learner_state import learner_state_of, marks_of
from courses.services.store.term_choices import term_columns_for
from courses.services.webhooks.events import record_progress_event
from sequencer.curriculum import learner as values
from sequencer.curriculum.progress import CourseProgress
from sequencer.curriculum.rules.pin_limit import check_added_pins
from sequencer.formats.json_files.learner_file import learner_from_data, learner_to_data

from .extensions import extension_rows, write_extensions
from .identity.checks import SentIdentity, check_identities
from .identity.ids import gathering_refusals, learners_by_id, merged_ids
from .identity.linking import link_subjects
from .identity.lti_subjects import learners_by_subject
from .identity.placeholders import new_placeholder, placeholders
from .learners import columns_for, outdate_paths, without_waived, write_learner_state
from .sent_results import put_result_lists
from .term_choices import write_term_choices


class SentLearner(NamedTuple):
    """One whole learner as an LMS sends it. `given` names the keys sent: progress and pins left out are kept.

    An `lti_subject` of None keeps the stored one, and empty text clears it.
    """

    id: str
    state: values.Learner
    given: Collection[str]
    name: str = ""
    lti_subject: str | None = None
    clears_results: bool = False


class LearnerChanges(NamedTuple):
    """Some keys of one learner's file. The others keep their stored values, and None resets a key."""

    id: str
    data: Mapping[str, Any]
    name: str = ""
    lti_subject: str | None = None

    def as_whole(self, state: values.Learner, given: Collection[str]) -> SentLearner:
        """Return the same person with this learner state."""
        clears_results = "results" in self.data and self.data["results"] is None
        return SentLearner(self.id, state, given, self.name, self.lti_subject, clears_results)


class SyncResult(NamedTuple):
    """The ids of the learners by outcome, and what was queued: a run for one learner, a batch for several."""

    created: list[str]
    updated: list[str]
    unchanged: list[str]
    queued: Run | Batch | None


@transaction.atomic
def sync_learners(
    course: Course,
    sent: Sequence[SentLearner | LearnerChanges],
    *,
    actor: User | None,
    as_batch: bool = False,
) -> SyncResult:
    """Create or update the learners, and queue plans for those who need one.

    A student who had left is enrolled again, and counts as created. So does a student from the LMS who gets
    their first API id. `as_batch` queues a batch even for a single learner.
    """
    course = lock_course(course)
    snapshot = snapshot_of(course)
    known = learners_by_id(course, [incoming.id for incoming in sent])
    left_out = _second_ids(course, known)
    sent = [incoming for incoming in sent if incoming.id not in left_out]
    known = {id: learner for id, learner in known.items() if id not in left_out}
    check_identities([SentIdentity(one.id, one.name, one.lti_subject) for one in sent], known)
    subjects = {incoming.id: incoming.lti_subject for incoming in sent if incoming.lti_subject is not None}
    stored, holders = _locked(known, learners_by_subject(course, set(subjects.values())))
    relinked = link_subjects(course, subjects, stored, holders, actor=actor)
    stored = {id: learner for id, learner in {**stored, **relinked}.items() if learner}

    whole: dict[str, SentLearner] = {}
    with gathering_refusals(len(sent)) as about:
        for incoming in sent:
            if isinstance(incoming, LearnerChanges) and not incoming.data and incoming.id in stored:
                continue  # A plain class list must not cost queries for each learner.
            with about(incoming.id):
                whole[incoming.id] = _as_whole(course, snapshot, incoming, stored.get(incoming.id))
    created = _create(course, snapshot, [new for new in whole.values() if new.id not in stored], actor)

    joining = {id for id, learner in stored.items() if not learner.is_active} | created.keys()
    for learner in stored.values():
        if not learner.is_active:
            learner.is_active = True
            learner.save(update_fields=["is_active"])
    renamed = _write_names(stored, {incoming.id: incoming.name for incoming in sent})
    changed = set()
    for id, wanted in whole.items():
        if id in stored and _write(stored[id], snapshot, wanted, actor):
            changed.add(id)
    learners = stored | created
    changed |= _write_results(course, learners, whole, actor)

    synced = SyncResult([], [], left_out, None)
    ids = [incoming.id for incoming in sent]
    for id in ids:
        if id in joining or id not in known:
            synced.created.append(id)
        elif id in changed or id in renamed or id in relinked:
            synced.updated.append(id)
        else:
            synced.unchanged.append(id)
    to_plan = [learners[id] for id in ids if id in joining or id in changed]
    if not to_plan or snapshot.errors:
        return synced
    if len(sent) == 1 and not as_batch:
        priority = Run.Priority.NEWCOMER if synced.created else Run.Priority.WATCHED
        return synced._replace(queued=refresh_path(to_plan[0], priority))
    return synced._replace(queued=queue_batch(course, to_plan, Batch.Cause.SYNC, actor=actor))


def _second_ids(course: Course, known: Mapping[str, Learner]) -> list[str]:
    """Return the ids from before a merge whose learner is sent under another id too.

    A class list that still has both must not fail, and the learner's present id speaks for them.
    """
    if len(set(known.values())) == len(known):
        return []
    merged = merged_ids(course, known)
    seen = {learner for id, learner in known.items() if id not in merged}
    second = []
    for id in sorted(merged):
        if merged[id] in seen:
            second.append(id)
        seen.add(merged[id])
    return second


def _locked(*groups: Mapping[str, Learner]) -> list[dict[str, Learner]]:
    """Lock the learners of all the groups at once, and return the groups with their current rows."""
    ids = {learner.pk for group in groups for learner in group.values()}
    rows = {learner.pk: learner for learner in lock_learners(ids)}
    current = []
    for group in groups:
        current.append({key: rows[learner.pk] for key, learner in group.items() if learner.pk in rows})
    return current


def _as_whole(
    course: Course, snapshot: Snapshot, sent: SentLearner | LearnerChanges, locked: Learner | None
) -> SentLearner:
    """Return the whole learner that is wanted, checked against the course. Raises `InvalidInput`."""
    if isinstance(sent, LearnerChanges):
        kept = {}
        if locked:
            kept = learner_to_data(learner_state_of(locked, snapshot))
        sent = sent.as_whole(learner_from_data({**kept, **sent.data}), sent.data.keys())
    replace(sent.state, as_of=course.today()).check_against(snapshot.curriculum)
    return sent


def _create(
    course: Course, snapshot: Snapshot, new: Sequence[SentLearner], actor: User | None
) -> dict[str, Learner]:
    """Create the learners with their accounts, marks and pins, and return them by id.

    It makes no query for each learner, since the workers stand idle until a class's request has ended.
    """
    users = User.objects.bulk_create(new_placeholder(incoming.name or incoming.id) for incoming in new)
    learners = Learner.objects.bulk_create(
        Learner(
            course=course,
            user=user,
            lms_id=incoming.id,
            lti_subject=incoming.lti_subject or "",
            **columns_for(incoming.state),
            **term_columns_for(incoming.state, snapshot),
        )
        for incoming, user in zip(new, users, strict=True)
    )
    ids = snapshot.unit_ids
    marks, pins, extensions = [], [], []
    for learner, incoming in zip(learners, new, strict=True):
        extensions += extension_rows(learner, snapshot, incoming.state.extensions)
        codes_by_kind = {
            Mark.Kind.KNOWN: incoming.state.known,
            Mark.Kind.COMPLETED: incoming.state.completed,
            Mark.Kind.GOAL: incoming.state.goals,
            Mark.Kind.PICK: incoming.state.picks,
        }
        for kind, codes in codes_by_kind.items():
            for code in dict.fromkeys(codes):
                marks.append(Mark(learner_id=learner.pk, kind=kind, unit_id=ids[code]))
        check_added_pins((), incoming.state.pins)
        for earlier, later in dict.fromkeys(incoming.state.pins):
            pin = Pin(learner_id=learner.pk, earlier_id=ids[earlier], later_id=ids[later], created_by=actor)
            pins.append(pin)
    Mark.objects.bulk_create(marks, batch_size=5000)
    Pin.objects.bulk_create(pins)
    UnitExtension.objects.bulk_create(extensions, batch_size=5000)
    for learner, incoming in zip(learners, new, strict=True):
        done = incoming.state.done
        if done and CourseProgress(snapshot.curriculum, done).is_complete:
            record_progress_event(learner)
    return {learner.lms_id: learner for learner in learners}


def _write_names(locked: Mapping[str, Learner], names: Mapping[str, str]) -> set[str]:
    """Save the API's names for learners with an API id, and return the ids of those whose name changed.

    Only a placeholder is renamed. A real account is named by its owner or by the LMS.
    """
    accounts = placeholders().filter(pk__in=[learner.user_id for learner in locked.values()])
    account_names = dict(accounts.values_list("pk", "first_name"))
    renamed = set()
    for id, learner in locked.items():
        name, account_id = names[id], learner.user_id or 0
        if not (name and learner.lms_id) or name == account_names.get(account_id, learner.sent_name):
            continue
        if account_id in account_names:
            User.objects.filter(pk=account_id).update(first_name=name, last_name="")
        else:
            Learner.objects.filter(pk=learner.pk).update(sent_name=name)
        renamed.add(id)
    return renamed


def _write(locked: Learner, snapshot: Snapshot, sent: SentLearner, actor: User | None) -> bool:
    """Save what was sent for an existing learner, and return whether anything changed."""
    marks, wanted = marks_of(locked, snapshot), sent.state
    progress = {}
    if "known" in sent.given:
        progress[Mark.Kind.KNOWN] = without_waived(wanted.known, marks)
        progress[Mark.Kind.CLAIMED] = set(marks[Mark.Kind.CLAIMED]) - set(wanted.known)
    if "completed" in sent.given:
        progress[Mark.Kind.COMPLETED] = set(wanted.completed)
    if "breaks" not in sent.given:
        wanted = replace(wanted, breaks=breaks_from_column(locked.breaks))
    has_changed = bool(write_learner_state(locked, marks, wanted, progress))
    if "extensions" in sent.given and write_extensions(locked, snapshot, wanted.extensions):
        has_changed = True
    choices = {name: getattr(wanted, name) for name in values.TERM_FIELDS if name in sent.given}
    if choices and write_term_choices(locked, snapshot, **choices):
        has_changed = True
    if "pins" in sent.given and _write_pins(locked, snapshot, wanted, actor):
        has_changed = True
    return has_changed


def _write_results(
    course: Course, learners: Mapping[str, Learner], sent: Mapping[str, SentLearner], actor: User | None
) -> set[str]:
    """Save the results that were sent, and return the ids of the learners whose results changed."""
    lists = {learners[id]: wanted.state.results for id, wanted in sent.items() if "results" in wanted.given}
    if not lists:
        return set()
    cleared = {learners[id] for id, wanted in sent.items() if wanted.clears_results}
    changed = put_result_lists(course, lists, cleared, actor=actor)
    return {id for id, learner in learners.items() if learner in changed}


def _write_pins(locked: Learner, snapshot: Snapshot, wanted: values.Learner, actor: User | None) -> bool:
    """Replace the learner's pins, and return whether they changed.

    Their order counts: of two pins that contradict each other, the earlier one holds.
    """
    pins = [
        (snapshot.unit_ids[earlier], snapshot.unit_ids[later])
        for earlier, later in dict.fromkeys(wanted.pins)
    ]
    old = {(pin.earlier_id, pin.later_id): pin.pk for pin in locked.pins.order_by("pk")}
    if list(old) == pins:
        return False
    check_added_pins(old, pins)
    # Pins are ordered by id, so only the leading ones that are already in order can keep their rows.
    kept: list[int] = []
    for pair in pins:
        if pair not in old or (kept and old[pair] < kept[-1]):
            break
        kept.append(old[pair])
    locked.pins.exclude(pk__in=kept).delete()
    Pin.objects.bulk_create(
        Pin(learner=locked, earlier_id=earlier, later_id=later, created_by=actor)
        for earlier, later in pins[len(kept) :]
    )
    outdate_paths(locked)
    return True
