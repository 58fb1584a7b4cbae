"""Gives, changes and removes a learner's own dates for units."""

from collections.abc import Iterable, Mapping
from datetime import date

from django.db import transaction

from courses.models import Learner, UnitExtension
from courses.services.dates import date_text
from courses.services.locks import lock_learner
from courses.services.mail_events import tell_of_extensions
from courses.services.runs.scheduling import refresh_path
from courses.services.store.archived import check_not_archived
from courses.services.store.curricula import Snapshot, snapshot_of
from courses.services.store.learner_state import extensions_of
from sequencer.curriculum.findings import InvalidInput, phrase
from sequencer.curriculum.parts import Unit
from sequencer.curriculum.study_time import Extension
from sequencer.planning.dates.own_dates import own_unit


def check_extension(unit: Unit, extension: Extension) -> None:
    """Refuse an extension of a held unit, or one that would be due before it opens."""
    if unit.held_on:
        day = date_text(unit.held_on)
        raise InvalidInput(
            phrase(
                "“{unit}” is held on {day} for everyone, so it takes no extension.", unit=unit.name, day=day
            )
        )
    own = own_unit(unit, {unit.code: extension})
    if own.opens and own.due and own.due < own.opens:
        raise InvalidInput(
            phrase(
                "“{unit}” would be due on {due}, before it opens on {opens}. Give both dates.",
                unit=unit.name,
                due=date_text(own.due),
                opens=date_text(own.opens),
            )
        )


@transaction.atomic
def set_extension(learner: Learner, code: str, extension: Extension) -> bool:
    """Give the student their own dates for one unit, and re-plan. Return whether that is a change."""
    learner = lock_learner(learner)
    check_not_archived(learner.course)
    snapshot = snapshot_of(learner.course)
    unit_id = snapshot.unit_id(code)
    check_extension(snapshot.curriculum.unit_by_code[code], extension)
    before = extensions_of(learner, snapshot)
    if before.get(code) == extension:
        return False
    _tell(learner, snapshot, [code], before)
    learner.extensions.update_or_create(
        unit_id=unit_id, defaults={"opens": extension.opens, "due": extension.due}
    )
    refresh_path(learner)
    return True


@transaction.atomic
def remove_extension(learner: Learner, code: str) -> bool:
    """Take back the student's own dates for one unit, and re-plan. Return whether they had any."""
    learner = lock_learner(learner)
    check_not_archived(learner.course)
    snapshot = snapshot_of(learner.course)
    before = extensions_of(learner, snapshot)
    deleted, _ = learner.extensions.filter(unit=snapshot.unit_id(code)).delete()
    if deleted:
        _tell(learner, snapshot, [code], before)
        refresh_path(learner)
    return bool(deleted)


def extension_rows(
    learner: Learner, snapshot: Snapshot, extensions: Mapping[str, Extension]
) -> list[UnitExtension]:
    """Return unsaved rows for these extensions."""
    return [
        UnitExtension(learner=learner, unit_id=snapshot.unit_id(code), opens=dates.opens, due=dates.due)
        for code, dates in extensions.items()
    ]


def write_extensions(locked: Learner, snapshot: Snapshot, wanted: Mapping[str, Extension]) -> bool:
    """Replace all of the learner's extensions, and return whether they differed. The caller re-plans."""
    before = extensions_of(locked, snapshot)
    if before == wanted:
        return False
    rows = extension_rows(locked, snapshot, wanted)
    changed = [code for code in {**before, **wanted} if before.get(code) != wanted.get(code)]
    _tell(locked, snapshot, changed, before)
    locked.extensions.all().delete()
    UnitExtension.objects.bulk_create(rows)
    return True


def _tell(
    learner: Learner, snapshot: Snapshot, codes: Iterable[str], before: Mapping[str, Extension]
) -> None:
    """Record for the student's mail that their own dates for these units change."""
    dates: dict[tuple[int, int], tuple[date | None, date | None]] = {}
    for code in codes:
        old = before.get(code)
        dates[learner.pk, snapshot.unit_id(code)] = (old.opens, old.due) if old else (None, None)
    tell_of_extensions(dates)
