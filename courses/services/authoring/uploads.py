"""Keeps a course file between its upload and its import."""

import json
import os
from dataclasses import asdict, dataclass
from datetime import datetime, timedelta
from typing import Any, BinaryIO

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from courses.models import Course, Upload
from courses.services.locks import lock_course
from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.findings import Finding
from sequencer.curriculum.limits import MAX_FILE_BYTES
from sequencer.formats import (
    CourseFile,
    ReadOptions,
    TableOutline,
    apply_options,
    course_from_data,
    course_to_data,
    inspect_table,
    is_spreadsheet,
    read_course,
)

KEPT_FOR = timedelta(days=1)
MAX_PER_USER = 5
# The fields of a `CourseFile` that are sets of names.
_NAME_SETS = ("unit_fields", "group_fields", "settings", "omitted_weights", "questions", "untimed")


@dataclass(frozen=True)
class ParsedUpload:
    """An upload, parsed with one set of options. `outline` is None unless it is a spreadsheet."""

    upload: Upload
    options: ReadOptions
    outline: TableOutline | None

    def course_file(self) -> CourseFile:
        """Return the course in the upload. Raise `InvalidInput` if it cannot be read with these options."""
        if self.outline is not None:
            return self.outline.read_course(self.options)
        data = bytes(self.upload.data)
        if self.upload.reading is not None:
            return _unpack(data, self.upload.reading)
        return read_course(data, name=self.upload.name, options=self.options)


def keep_upload(source: BinaryIO, name: str, *, actor: User, course: Course | None = None) -> Upload:
    """Store a file until it is imported, and drop the actor's oldest uploads beyond `MAX_PER_USER`.

    A spreadsheet is kept as it came, even if unreadable, since other `ReadOptions` may mend that. Any other
    file is read from the stream now, or refused, and only the course in it is kept.
    """
    size = source.seek(0, os.SEEK_END)
    source.seek(0)
    is_kept_whole = size <= MAX_FILE_BYTES and is_spreadsheet(source, name=name)
    source.seek(0)
    if is_kept_whole:
        return _keep(source.read(), None, name, actor, course)
    return keep_reading(read_course(source, name=name), name, actor=actor, course=course)


def keep_reading(file: CourseFile, name: str, *, actor: User, course: Course | None) -> Upload:
    """Store a course that has been read, from a file or a running LMS, as `keep_upload` would."""
    return _keep(*_pack(file), name, actor, course)


def _keep(
    data: bytes, reading: dict[str, Any] | None, name: str, actor: User, course: Course | None
) -> Upload:
    with transaction.atomic():
        course = course and lock_course(course)
        upload = Upload.objects.create(user=actor, course=course, name=name[:255], data=data, reading=reading)
        older = Upload.objects.filter(user=actor).order_by("-pk").values_list("pk", flat=True)[MAX_PER_USER:]
        Upload.objects.filter(pk__in=list(older)).delete()
    return upload


def waiting_uploads(user: User, course: Course | None) -> QuerySet[Upload]:
    """Return the unexpired uploads for a course, or with None those for a new course.

    A course's uploads are open to all its instructors. One for a new course is its sender's alone.
    """
    uploads = Upload.objects.filter(course=course, created_at__gt=_expiry_cutoff())
    return uploads if course else uploads.filter(user=user)


def parse_upload(upload: Upload, options: ReadOptions) -> ParsedUpload:
    """Parse an upload with these options. A request does this once, since a large workbook takes seconds.

    It never refuses: what is wrong with the file is raised by `ParsedUpload.course_file`.
    """
    outline = None
    if upload.reading is None:
        outline = inspect_table(bytes(upload.data), name=upload.name, options=options)
    return ParsedUpload(upload, options, outline)


def discard_upload(upload: Upload) -> bool:
    """Delete an upload, and return whether it was still there."""
    deleted, _ = Upload.objects.filter(pk=upload.pk).delete()
    return deleted > 0


def discard_abandoned_uploads() -> None:
    """Delete the uploads that have waited longer than `KEPT_FOR`."""
    abandoned = Upload.objects.filter(created_at__lte=_expiry_cutoff())
    if abandoned.exists():  # Mostly there are none, and a delete would take SQLite's write lock.
        abandoned.delete()


def _expiry_cutoff() -> datetime:
    return timezone.now() - KEPT_FOR


def _pack(file: CourseFile) -> tuple[bytes, dict[str, Any]]:
    """Return a course file as an upload's `data` and `reading`: the course, and all else that was found."""
    if file.lms_outline:
        return file.lms_outline.encode(errors="replace"), {"format": file.format, "is_lms_outline": True}
    reading = {
        "format": file.format,
        "warnings": [asdict(warning) for warning in file.warnings],
        "omitted": {code: sorted(names) for code, names in file.omitted.items()},
        **{name: sorted(getattr(file, name)) for name in _NAME_SETS},
    }
    # PostgreSQL's JSON has no place for a NUL, which a warning may quote from the file.
    storable = json.loads(json.dumps(reading).replace(r"\u0000", r"\ufffd"))
    return json.dumps(course_to_data(file.curriculum)).encode(), storable


def _unpack(data: bytes, reading: dict[str, Any]) -> CourseFile:
    """Rebuild the `CourseFile` that `_pack` stored. An earlier release stored fewer keys."""
    if reading.get("is_lms_outline"):
        outlined = CourseFile(
            curriculum=Curriculum(()),
            format=reading["format"],
            unit_fields=frozenset(),
            lms_outline=data.decode(),
        )
        return apply_options(outlined, ReadOptions())
    warnings = [Finding(**stored | {"units": tuple(stored["units"])}) for stored in reading["warnings"]]
    name_sets: dict[str, Any] = {name: frozenset(reading.get(name, ())) for name in _NAME_SETS}
    return CourseFile(
        curriculum=course_from_data(json.loads(data)),
        format=reading["format"],
        warnings=tuple(warnings),
        omitted={code: frozenset(names) for code, names in reading.get("omitted", {}).items()},
        **name_sets,
    )
