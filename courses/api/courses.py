"""Courses as a whole: the course file, import and export, diagnosis and metrics."""

import tempfile
from dataclasses import asdict, replace
from datetime import datetime
from http import HTTPStatus
from typing import Any, Literal

from django.db import transaction
from django.http import HttpResponse
from django.utils.http import content_disposition_header
from drf_spectacular.utils import extend_schema
from pydantic import BaseModel, Field
from rest_framework.exceptions import PermissionDenied
from rest_framework.request import Request
from rest_framework.response import Response

from courses.services.accounts.api_keys import courses_reached_by
from courses.services.audit.actions import Action
from courses.services.audit.recording import record
from courses.services.authoring.archiving import archive_course, restore_course
from courses.services.authoring.courses import create_course, delete_course, edit_course
from courses.services.authoring.imports import (
    ImportPreview,
    import_as_new,
    import_into,
    overlap_warnings,
    preview_import,
    standing_answers,
)
from courses.services.locks import lock_course, lock_instructors
from sequencer import formats
from sequencer.curriculum import metrics
from sequencer.curriculum.editing import PartChanges
from sequencer.curriculum.limits import MAX_ARCHIVE_BYTES
from sequencer.formats.answers import warnings_after_merge
from sequencer.formats.json_files.json_course import read_json_course
from sequencer.formats.registry import WRITABLE_FORMATS

from . import files
from .problems import Cause
from .views import ApiView, ListView, PageQuery, Query, etag_of, plain

_TAGS = ["Courses"]
_ANSWERS = {"timezone", "hours", "address", "sections_as_topics", "by_terms", "all_optional"}
_ANY_BYTES = {"type": "string", "format": "binary"}
# The schema describes the JSON export key by key, and these only as bytes.
_OPAQUE_FORMATS = [format for format in WRITABLE_FORMATS.values() if format.name != "json"]


class Discarding(Query):
    discard_progress: bool = Field(False, description="Go ahead although students lose progress.")


class Adding(Query):
    keep_finished: bool | None = Field(
        None,
        description="Waive added units for those who had finished. By default the course's setting decides.",
    )


class Replacing(Adding, Discarding):
    pass


class CourseFilter(PageQuery):
    archived: bool = Field(False, description="List the archived courses, in place of the others.")


class CourseSummary(BaseModel):
    code: str
    title: str
    review: str
    revision: int


class Courses(ListView):
    queries = {"GET": CourseFilter}

    @extend_schema(summary="List the courses that this key reaches", responses=CourseSummary, tags=_TAGS)
    def get(self, request: Request) -> Response:
        courses = (
            courses_reached_by(self.key).filter(archived_at__isnull=not self.query.archived).order_by("code")
        )
        return self.page_of(
            courses, lambda course: CourseSummary.model_validate(course, from_attributes=True)
        )


class _WholeCourse(ApiView):
    def read(self) -> object:
        return formats.course_to_data(self.snapshot.curriculum)

    def is_new(self) -> bool:
        """Return whether the address names no course yet. If so, nobody else can create it meanwhile."""
        if self.stored_course is None:
            if self.key.course_id:
                raise PermissionDenied("This API key is limited to another course.")
            lock_instructors([self.owner.pk])  # Of two first PUTs at once, the second is an update.
            del self.stored_course
        return self.stored_course is None


class OneCourse(_WholeCourse):
    queries = {"PUT": Replacing, "DELETE": Discarding}

    def is_open_when_archived(self) -> bool:
        return self.request.method == "DELETE"

    @extend_schema(summary="Read the course file", responses=files.CourseFile, tags=_TAGS)
    def get(self, request: Request, **_: Any) -> Response:
        return Response(self.read())

    @extend_schema(
        summary="Create or update a course",
        request=files.CourseFile,
        responses={200: files.CourseFile, 201: files.CourseFile},
        tags=_TAGS,
    )
    def put(self, request: Request, **_: Any) -> Response:
        """Units are matched by code, and keep their progress. Settings that are left out are kept.

        So is any key of a unit or group that is newer than version 0.1. Null clears such a key.
        """
        file, code = read_json_course(self.raw_body()), self.kwargs["code"]
        with self.changing():
            if self.is_new():
                self.stored_course = create_course(replace(file.curriculum, code=code), self.owner)
                return Response(self.read(), HTTPStatus.CREATED)
            self.stored_course = edit_course(
                self.course,
                lambda stored: replace(formats.merge_into(stored, file), code=code),
                actor=self.owner,
                discard_progress=self.query.discard_progress,
                keep_finished=self.query.keep_finished,
            )
            return Response(self.read())

    @extend_schema(summary="Delete a course with its learners", responses={204: None}, tags=_TAGS)
    def delete(self, request: Request, **_: Any) -> Response:
        with self.changing():
            delete_course(self.course, discard_progress=self.query.discard_progress)
        return Response(status=HTTPStatus.NO_CONTENT)


class ArchiveState(BaseModel):
    archived_at: datetime | None = Field(description="Null while the course is not archived.")


class Archive(ApiView):
    def is_open_when_archived(self) -> bool:
        return True

    def read(self) -> object:
        self.course.refresh_from_db(fields=["archived_at"])
        return plain(ArchiveState(archived_at=self.course.archived_at))

    @extend_schema(summary="Read whether a course is archived", responses=ArchiveState, tags=_TAGS)
    def get(self, request: Request, **_: Any) -> Response:
        return Response(self.read())

    @extend_schema(summary="Archive a course", request=None, responses=ArchiveState, tags=_TAGS)
    def put(self, request: Request, **_: Any) -> Response:
        """It can still be read, and deleted. Every other write answers 409, with the kind `archived`."""
        with self.changing():
            archive_course(self.course)
            return Response(self.read())

    @extend_schema(summary="Restore an archived course", responses={204: None}, tags=_TAGS)
    def delete(self, request: Request, **_: Any) -> Response:
        with self.changing():
            restore_course(self.course)
        return Response(status=HTTPStatus.NO_CONTENT)


class Importing(Replacing):
    dry_run: bool = Field(False, description="Say what would change, and change nothing.")
    encoding: str | None = Field(None, description="Of a spreadsheet, where it is guessed wrongly.")
    date_order: Literal["dmy", "mdy"] | None = None
    decimal_mark: Literal[".", ","] | None = None
    sheet: str | None = None
    timezone: str | None = Field(
        None, description="Turns an LMS's moments into days. By default the course's."
    )
    hours: float | None = Field(None, description="The total study time, shared among units that state none.")
    address: str | None = Field(None, description="The course's page in the LMS, for links to its items.")
    sections_as_topics: bool | None = Field(
        None, description="Give each unit its section's title as a topic."
    )
    by_terms: bool | None = Field(
        None, description="Plan a spreadsheet by terms. By default, only a new degree is."
    )
    all_optional: bool | None = Field(None, description="Make a catalogue's units optional.")


class Exporting(Query):
    format: Literal[tuple(WRITABLE_FORMATS)] = "json"  # type: ignore[valid-type]


class Differences(BaseModel):
    added: list[str]
    changed: list[str]
    removed: list[str]

    @classmethod
    def of(cls, changes: PartChanges) -> "Differences":
        return cls(added=list(changes.added), changed=list(changes.changed), removed=list(changes.removed))


class Imported(BaseModel):
    format: str
    encoding: str | None
    units: Differences
    groups: Differences
    warnings: list[Cause]
    matched: dict[str, str] = Field(
        {}, description="The file's units that have a new id, and the units they are."
    )
    left_out: list[str] = Field([], description="The file's units that an instructor left out or deleted.")


class AsFile(_WholeCourse):
    queries = {"GET": Exporting, "PUT": Importing}

    @extend_schema(
        summary="Export a course",
        responses={(200, format.media_type): _ANY_BYTES for format in _OPAQUE_FORMATS}
        | {(200, "application/json"): files.CourseFile},
        tags=_TAGS,
    )
    def get(self, request: Request, **_: Any) -> HttpResponse:
        """The header `Coursepath-Left-Out` lists the settings that a spreadsheet has no place for."""
        export = formats.write_course(self.snapshot.curriculum, self.query.format)
        name = f"{self.course.code}.{WRITABLE_FORMATS[self.query.format].extension}"
        record(Action.COURSE_EXPORTED, self.query.format, course=self.course)
        response = HttpResponse(export.data, content_type=export.media_type)
        response["Content-Disposition"] = content_disposition_header(True, name) or ""
        if export.left_out:
            response["Coursepath-Left-Out"] = ", ".join(export.left_out)
        return response

    @extend_schema(
        summary="Import a file in any supported format",
        request={"application/octet-stream": _ANY_BYTES},
        responses={200: Imported, 201: Imported},
        tags=_TAGS,
    )
    def put(self, request: Request, **_: Any) -> Response:
        """The body is the file itself. `If-Match` takes the course's ETag.

        From an LMS's archive, only what has changed since the last import arrives, and edits made here stay.
        `timezone`, `hours`, `address`, `sections_as_topics` and `all_optional` are remembered for the next
        import.
        """
        options = self.query.model_dump(include={"encoding", "date_order", "decimal_mark", "sheet"})
        with tempfile.TemporaryFile() as upload:
            self.copy_body(upload, MAX_ARCHIVE_BYTES)
            upload.seek(0)
            file = formats.read_course(upload, options=formats.ReadOptions(**options))
        with self.changing():
            preview = self.import_file(file)
            etag = etag_of(self.read())
            transaction.set_rollback(self.query.dry_run)
        warnings = [*warnings_after_merge(preview.file, preview.after), *overlap_warnings(preview)]
        report = Imported(
            format=file.format,
            encoding=file.encoding,
            units=Differences.of(preview.difference.units),
            groups=Differences.of(preview.difference.groups),
            warnings=[Cause.of(warning) for warning in warnings],
            matched=dict(preview.merged.matches),
            left_out=[unit.code for unit in preview.merged.left_out],
        )
        if self.query.dry_run:
            return Response(plain(report))
        status = HTTPStatus.CREATED if preview.revision is None else HTTPStatus.OK
        return Response(plain(report), status, headers={"ETag": etag})

    def import_file(self, file: formats.CourseFile) -> ImportPreview:
        """Create or update the course under the address's code, and return what that changed."""
        course = None if self.is_new() else lock_course(self.course)
        given = self.query.model_dump(include=_ANSWERS, exclude_none=True)
        preview = preview_import(file, course, standing_answers(file, course) | given)
        if course is None:
            code, title = self.kwargs["code"], preview.after.title
            self.stored_course = import_as_new(preview, actor=self.owner, code=code, title=title)
        else:
            discard = self.query.discard_progress
            self.stored_course = import_into(
                course,
                preview,
                actor=self.owner,
                discard_progress=discard,
                keep_finished=self.query.keep_finished,
            )
        return preview


class Finding(Cause):
    severity: Literal["error", "warning"]


class Diagnosis(BaseModel):
    valid: bool
    units: int
    problems: list[Finding]


class CourseDiagnosis(ApiView):
    @extend_schema(summary="Read a course's errors and warnings", responses=Diagnosis, tags=_TAGS)
    def get(self, request: Request, **_: Any) -> Response:
        snapshot = self.snapshot
        problems = [Finding(**plain(Cause.of(found)), severity=found.severity) for found in snapshot.findings]
        count = len(snapshot.curriculum.units)
        return Response(plain(Diagnosis(valid=not snapshot.errors, units=count, problems=problems)))


class Measures(BaseModel):
    blocking: int
    delay: int
    centrality: int
    complexity: float


class Metrics(BaseModel):
    course: Measures
    units: dict[str, Measures]


class CourseMetrics(ApiView):
    @extend_schema(summary="Read a course's structural metrics", responses=Metrics, tags=_TAGS)
    def get(self, request: Request, **_: Any) -> Response:
        by_unit = metrics.unit_metrics(self.snapshot.curriculum)
        total = metrics.summed(list(by_unit.values()))
        return Response(
            {"course": asdict(total), "units": {code: asdict(measures) for code, measures in by_unit.items()}}
        )
