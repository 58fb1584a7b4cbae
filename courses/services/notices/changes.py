"""Writes the mail that tells a student of decisions, and of how their path has changed."""

from collections import defaultdict
from collections.abc import Sequence

from django.utils.translation import gettext as _

from courses.models import Learner, MailEvent, Path
from courses.services.dates import date_text
from courses.services.paths.differences import changes_between
from courses.services.store.curricula import snapshot_of
from courses.services.store.learner_state import settled_state_of
from courses.services.store.plans import load_plan
from courses.services.student.overview import StudentOverview, UnitEntry
from courses.services.student.visibility import shown_changes
from sequencer.curriculum.plan import Change, Plan

from .drafts import MailDraft, link

_Kind = MailEvent.Kind
_CLAIMS = (_Kind.CLAIM_ACCEPTED, _Kind.CLAIM_DECLINED)
_WAIVERS = (_Kind.WAIVED, _Kind.WAIVER_WITHDRAWN)


def write_changes(learner: Learner, events: Sequence[MailEvent]) -> MailDraft | None:
    """Return the mail for these events, which come oldest first, or None if together they changed nothing."""
    overview = StudentOverview(learner)
    decisions = _decisions(overview, events)
    verdicts = [event for event in events if event.kind in (_Kind.APPROVED, _Kind.REJECTED)]
    verdict = verdicts[-1] if verdicts else None
    is_first, changes, new_terms = False, [], []

    first_version = _first_version(events)
    if first_version and overview.path and (overview.path.version or 0) > learner.seen_version:
        before = learner.paths.filter(version__lt=first_version).order_by("version").last()
        is_first = before is None
        if before:
            old = load_plan(before.plan, snapshot_of(learner.course))
            new_terms = _new_terms(old, overview)
            told = {code for code, _sentence in [*decisions, *new_terms]}
            changes = [change for change in _changes(old, overview) if change.code not in told]

    has_changed = bool(changes or new_terms)
    if verdict and verdict.kind == _Kind.REJECTED:
        subject = _("%(course)s: your new path was not approved")
    elif is_first:
        subject = _("%(course)s: your path is ready")
    elif verdict:
        subject = _("%(course)s: your new path is approved")
    elif decisions:
        subject = _("%(course)s: a decision from your instructor")
    elif has_changed:
        subject = _("%(course)s: your path has changed")
    else:
        return None
    context = {
        "overview": overview,
        "verdict": verdict,
        "is_first": is_first,
        "has_changed": has_changed,
        "decisions": [sentence for _code, sentence in decisions],
        "new_terms": [sentence for _code, sentence in new_terms],
        "changes": _grouped(changes, overview),
        "deleted_count": sum(change.code not in overview.curriculum.unit_by_code for change in changes),
        "link": link("my_path", learner.course_id),
    }
    return MailDraft(subject % {"course": learner.course}, context)


def _first_version(events: Sequence[MailEvent]) -> int | None:
    """Return the lowest version that these events published, or None."""
    paths: list[Path] = [event.path for event in events if event.path]
    return min((path.version for path in paths if path.version), default=None)


def _changes(old: Plan, overview: StudentOverview) -> list[Change]:
    """Return how the path differs from `old`, without hidden units and the student's own ticks."""
    assert overview.path
    whole = snapshot_of(overview.learner.course)
    state = settled_state_of(overview.learner, whole)
    new = load_plan(overview.path.plan, whole)
    found = changes_between(whole.curriculum, state, old, new, is_own=True)
    was_completed = {skip.code for skip in old.skipped if skip.reason.kind == "completed"}
    changes = []
    for change in shown_changes(found, whole.curriculum):
        if change.code not in overview.curriculum.unit_by_code:
            changes.append(change)  # It was deleted.
        elif not (change.code in was_completed and overview.entry(change.code).may_mark):
            changes.append(change)
    return changes


def _grouped(changes: Sequence[Change], overview: StudentOverview) -> list[tuple[Change, list[str]]]:
    """Return one change for each kind and reason, with the titles of all units that share them.

    A deleted unit is left out: it has no title, and may have been hidden.
    """
    groups: list[tuple[Change, list[str]]] = []
    for change in changes:
        unit = overview.curriculum.unit_by_code.get(change.code)
        if unit is None:
            continue
        for first, titles in groups:
            if (first.kind, first.reason) == (change.kind, change.reason):
                titles.append(unit.name)
                break
        else:
            groups.append((change, [unit.name]))
    return groups


def _new_terms(old: Plan, overview: StudentOverview) -> list[tuple[str, str]]:
    """Return the code and a sentence for each unit that is now planned for another term."""
    old_terms = {step.code: step.term for step in old.steps}
    names = {term.number: term.name for term in overview.plan.terms}
    moved = []
    for entry in overview.planned:
        term, old_term = entry.step and entry.step.term, old_terms.get(entry.unit.code)
        if term and old_term and term != old_term:
            sentence = _("“%(unit)s” moves from term %(old)d to term %(new)d.")
            if names.get(term):
                sentence = _("“%(unit)s” moves from term %(old)d to term %(new)d (%(name)s).")
            parts = {"unit": entry.unit.name, "old": old_term, "new": term, "name": names.get(term)}
            moved.append((entry.unit.code, sentence % parts))
    return moved


def _decisions(overview: StudentOverview, events: Sequence[MailEvent]) -> list[tuple[str, str]]:
    """Return the code and a sentence for each decision that still stands on a unit that students see."""
    events_by_unit = defaultdict(list)
    for event in events:
        if event.unit_id in overview.snapshot.unit_codes:
            events_by_unit[overview.snapshot.unit_codes[event.unit_id]].append(event)
    decisions = []
    for code, of_unit in events_by_unit.items():
        entry = overview.entry(code)
        days = {"opens": entry.unit.opens, "due": entry.unit.due}
        parts = {name: date_text(day) for name, day in days.items() if day}
        for sentence in [*_progress_sentences(entry, of_unit), *_date_sentences(entry, of_unit)]:
            decisions.append((code, sentence % {"unit": entry.unit.name, **parts}))
    return decisions


def _progress_sentences(entry: UnitEntry, events: Sequence[MailEvent]) -> list[str]:
    """Return the unfilled sentences for the answer to a claim of this unit, and for its waiver."""
    kinds = [event.kind for event in events]
    sentences = []
    claims = [kind for kind in kinds if kind in _CLAIMS]
    if claims[-1:] == [_Kind.CLAIM_ACCEPTED] and entry.is_done:
        sentences.append(_("It is confirmed that you already know “%(unit)s”, so you can skip it."))
    elif claims[-1:] == [_Kind.CLAIM_DECLINED] and not entry.is_done:
        sentences.append(_("You said that you already know “%(unit)s”. Your instructor did not confirm it."))

    waivers = [kind for kind in kinds if kind in _WAIVERS]
    if waivers and waivers[0] == waivers[-1]:  # Otherwise they undid each other.
        if waivers[-1] == _Kind.WAIVED:
            sentences.append(_("“%(unit)s” is waived: you do not have to do it."))
        else:
            sentences.append(_("“%(unit)s” is no longer waived."))
    return sentences


def _date_sentences(entry: UnitEntry, events: Sequence[MailEvent]) -> list[str]:
    """Return the unfilled sentences for how the student's own dates for this unit have changed."""
    first = next((event for event in events if event.kind == _Kind.EXTENSION), None)
    opens, due = (entry.extension.opens, entry.extension.due) if entry.extension else (None, None)
    if first is None or entry.is_done:
        return []
    sentences = []
    if opens != first.opens_before:
        if entry.unit.opens:
            sentences.append(_("For you, “%(unit)s” now opens on %(opens)s."))
        else:
            sentences.append(_("For you, “%(unit)s” is now open."))
    if due != first.due_before:
        if entry.unit.due:
            sentences.append(_("For you, “%(unit)s” is now due on %(due)s."))
        else:
            sentences.append(_("For you, “%(unit)s” no longer has a due date."))
    return sentences
