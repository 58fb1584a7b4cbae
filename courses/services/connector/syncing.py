"""Polls the courses that follow an LMS, and imports what has changed there.

A sync that fails, or that would leave the course invalid, changes nothing but its own status.
"""

import hashlib
import threading
from collections.abc import Callable, Collection
from datetime import datetime, timedelta
from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from courses.models import Course, Following
from courses.services.authoring.imports import (
    ImportPreview,
    import_into,
    overlap_warnings,
    preview_import,
    standing_answers,
)
from courses.services.errors import Conflict
from courses.services.locks import lock_course
from courses.services.retries import with_jitter
from sequencer.curriculum.findings import InvalidInput
from sequencer.formats import CourseFile
from sequencer.formats.lms.outline import UNTOLD

from .following import read_course
from .moodle.site import MoodleSite
from .sites import pollable_followings, site_of
from .teachers import why_not_readable

INTERVAL = timedelta(minutes=5)
# The waits after each failure in a row. The last one repeats.
_BACK_OFF = [timedelta(minutes=minutes) for minutes in (5, 10, 20, 40, 60)]
_LEASE = timedelta(minutes=15)
# An LMS that hangs must not hold all of the dispatcher's threads.
_free_threads = threading.Semaphore(2)
_MANY = 5
_MAX_LISTED = 20
# The kinds of warning that are about the reading. The others are about the course, and are on its pages.
_READING_WARNINGS = (UNTOLD, "lms_text", "lms_tags", "unread_rule", "unread_date", "timezone")


def acquire_syncs() -> Callable[[], None] | None:
    """Return a job that syncs the courses that are due, one after another, or None."""
    if not _due().exists() or not _free_threads.acquire(blocking=False):
        return None
    return _sync_due


def _due() -> QuerySet[Following]:
    return pollable_followings().filter(due_at__lte=timezone.now())


def _sync_due() -> None:
    """Sync each course that is due. If this process dies, the one in hand is due again after its lease."""
    try:
        while following := _due().order_by("due_at").first():
            row = Following.objects.filter(pk=following.pk, due_at=following.due_at)
            if row.update(due_at=timezone.now() + _LEASE):
                sync(following)
    finally:
        _free_threads.release()


def sync(following: Following, *, may_hide: Collection[str] = ()) -> None:
    """Read the LMS's course, import its changes, and record the outcome and the time of the next sync.

    Where many units have vanished at once, nothing is imported until they are all among `may_hide`.
    """
    started, is_paused = timezone.now(), following.is_paused
    try:
        site = site_of(following.lms_course.platform)
        if reason := why_not_readable(following, site):
            _record_failure(following, reason, is_paused=True)
            return
        is_paused = False
        file, tracked = read_course(following.lms_course, site)
        _apply(following, file, site, started, may_hide, {"tracked": tracked})
    except Conflict:  # An instructor saved an edit meanwhile.
        Following.objects.filter(pk=following.pk).update(due_at=timezone.now() + timedelta(seconds=10))
    except InvalidInput as failure:
        _record_failure(following, str(failure), is_paused=is_paused)


def _record_failure(following: Following, problem: str, *, is_paused: bool) -> None:
    wait = _BACK_OFF[min(following.failures, len(_BACK_OFF) - 1)]
    Following.objects.filter(pk=following.pk).update(
        problem=problem[:2_000],
        failures=following.failures + 1,
        is_paused=is_paused,
        due_at=timezone.now() + with_jitter(wait),
    )


def _apply(
    following: Following,
    file: CourseFile,
    site: MoodleSite,
    read_at: datetime,
    may_hide: Collection[str],
    status: dict[str, Any],
) -> None:
    """Import a reading, unless it is the one that was imported last, and record the outcome."""
    course = Course.objects.filter(lms_course=following.lms_course_id).first()
    if course is None:
        return
    status |= {"read_at": read_at, "due_at": timezone.now() + with_jitter(INTERVAL)}
    status |= {"is_paused": False, "failures": 0, "problem": "", "vanished": []}
    # A reading that began later may have been imported by now, or the course may have stopped following.
    row = Following.objects.filter(pk=following.pk).exclude(read_at__gt=read_at)
    if _digest(file, course) == following.digest:
        row.update(**status)
        return

    preview = preview_import(file, course, standing_answers(file, course))
    warnings = [str(found) for found in preview.file.warnings if found.kind in _READING_WARNINGS]
    status |= {"warnings": warnings[:100], "digest": ""}  # So that a return to the last reading is noticed.
    vanished = preview.merged.vanished
    if _are_many(preview) and not set(vanished) <= set(may_hide):
        status["vanished"] = [[code, preview.before.name_of(code)] for code in vanished]
        status["problem"] = site.why_missing(_lost_kinds(preview), file.warnings)
        del status["tracked"]
        row.update(**status)
    elif preview.errors:
        causes = " ".join(str(error) for error in preview.errors[:3])
        status["problem"] = f"The last edit in {site.name} would leave this course invalid. {causes}"[:2_000]
        row.update(**status)
    else:
        with transaction.atomic():
            course = lock_course(course)
            if not row.exists():
                return
            if preview.difference or preview.is_memory_changed:
                course = import_into(course, preview, actor=None)
            if preview.difference:
                status |= {"changed_at": read_at, "last_change": _summary(preview)}
            status["digest"] = _digest(file, course)
            row.update(**status)


def _digest(file: CourseFile, course: Course) -> str:
    """Return a digest that stays the same until the course changes, in the LMS or here."""
    return hashlib.sha256(f"{course.revision} {file.lms_outline}".encode()).hexdigest()


def _are_many(preview: ImportPreview) -> bool:
    """Return whether so many units have vanished that a lost permission is as likely a cause as an edit."""
    count = len(preview.merged.vanished)
    if count < 2:
        return False
    return count >= _MANY or 4 * count >= len(preview.before.units) or bool(_lost_kinds(preview))


def _lost_kinds(preview: ImportPreview) -> list[str]:
    """Return the kinds of activity of which several have vanished, and none is left."""
    last = preview.memory.last
    if last is None:
        return []
    vanished = set(preview.merged.vanished)
    kinds = [kind for code, kind in last.activity_kinds.items() if last.course_codes.get(code) in vanished]
    return sorted(
        {kind for kind in kinds if kinds.count(kind) > 1} - set(preview.file.activity_kinds.values())
    )


def _summary(preview: ImportPreview) -> dict[str, list[str]]:
    """Return the titles of what an import added, hid, showed and changed, and what both sides had changed."""
    after, changes = preview.after, preview.difference
    summary: dict[str, list[str]] = {"added": [], "hidden": [], "shown": [], "changed": []}
    summary["added"] = [after.name_of(code) for code in changes.units.added]
    for code, fields in changes.units.changed.items():
        unit = after.unit_by_code[code]
        if "hidden" not in fields:
            summary["changed"].append(unit.name)
        else:
            summary["hidden" if unit.hidden else "shown"].append(unit.name)
    summary["changed"] += [after.name_of(code) for code in changes.groups.changed]
    summary["overlaps"] = [str(warning) for warning in overlap_warnings(preview)]
    summary = {name: titles[:_MAX_LISTED] for name, titles in summary.items()}
    return summary | {"settings": list(changes.settings), "order": ["changed"] if changes.reordered else []}
