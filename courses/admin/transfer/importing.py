"""The pages that import a file, as a new course or into one: upload, preview, confirm."""

from pathlib import PurePath
from typing import Any

from django.contrib import messages
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import path, reverse
from django.utils.text import slugify
from django.utils.translation import gettext as _
from django.utils.translation import ngettext
from django.views.decorators.http import require_http_methods

from courses.admin.encodings import encoding_label
from courses.admin.finishers import keep_finished_in
from courses.admin.pages import Request, course_page, linked, render
from courses.models import Course, Upload
from courses.services.authoring.concurrent_edits import fingerprint
from courses.services.authoring.imports import (
    ImportPreview,
    import_as_new,
    import_into,
    preview_import,
    standing_answers,
)
from courses.services.authoring.uploads import discard_upload, keep_upload, parse_upload, waiting_uploads
from courses.services.connector.following import start_following
from courses.services.errors import Conflict
from courses.services.runs.scheduling import has_default_path
from sequencer.curriculum.course import time_zones
from sequencer.curriculum.findings import Finding, InvalidInput, errors_in
from sequencer.curriculum.limits import MAX_CODE_LENGTH
from sequencer.formats import CourseFile, TableOutline

from .choices import choices_text, posted_choices
from .forms import ImportAnswersForm, ImportedCourseForm, ReadingForm, UploadForm
from .offered_formats import upload_page_formats
from .preview_context import preview_context, sorted_warnings

_ROWS_SHOWN = 300  # Of the added and the changed parts, until the instructor asks for all.
_allow_page_methods = require_http_methods(["GET", "HEAD", "POST"])


def upload_file(request: Request, course: Course | None = None) -> HttpResponse:
    """Show the upload form, or keep the uploaded file and redirect to its preview."""
    form = UploadForm(request.POST, request.FILES) if request.method == "POST" else UploadForm()
    findings: tuple[Finding, ...] = ()
    if form.is_valid():
        file = form.cleaned_data["file"]
        try:
            upload = keep_upload(file.file, file.name, actor=request.user, course=course)
        except InvalidInput as refusal:
            findings = refusal.findings
        else:
            return redirect(_preview_url(upload, form.cleaned_data["timezone"]))
    context = {"form": form, "findings": linked(findings), **upload_page_formats()}
    return _render(request, course, "upload", _("Import a file"), context)


def preview_file(request: Request, course: Course | None = None, *, upload_id: int) -> HttpResponse:
    """Show what importing an upload would do, and import or discard it on request.

    One form corrects the reading and confirms. An import into a course is always of what the page last
    showed. A new course puts nothing at stake, so it also takes answers and ticks that were not previewed.
    """
    upload = waiting_uploads(request.user, course).filter(pk=upload_id).first()
    if upload is None:
        return _render(request, course, "gone", _("This file is no longer waiting"), {}, status=404)
    if "discard" in request.POST:
        discard_upload(upload)
        if course and request.POST["discard"] == "live":
            return redirect("admin:course_sync", course.pk)
        messages.info(request, _("The file is discarded. Nothing was imported."))
        return redirect(_upload_url(course))

    reading, choices = ReadingForm(request.POST), posted_choices(request.POST)
    parsed = parse_upload(upload, reading.options())
    context: dict[str, Any] = {"upload": upload, "reading": reading, "choices": choices_text(choices)}
    context["row_limit"] = "" if "show_all" in request.POST else _ROWS_SHOWN
    if parsed.outline:
        context |= _outline_context(parsed.outline, reading)
    try:
        file = parsed.course_file()
        answers = context["answers"] = _answers_form(request, file, course)
        preview = preview_import(file, course, answers.answers(), choices)
    except InvalidInput as refusal:
        findings = refusal.findings
    else:
        findings = preview.findings
        reading_key = fingerprint(parsed.options)
        naming = None if course else _naming_form(request, upload, preview)
        is_ready = not preview.errors and answers.is_valid() and (naming is None or naming.is_valid())
        if "confirm" in request.POST and is_ready:
            try:
                is_new_as_read = course is None and request.POST.get("reading_key") == reading_key
                if request.POST.get("key") != preview.key and not is_new_as_read:
                    raise Conflict(_why_outdated(request, preview))
                return _confirm(request, upload, preview, naming)
            except InvalidInput as refusal:
                context["findings"] = linked(refusal.findings)
        if course and file.is_live:
            context["has_default_path"] = has_default_path(course)
        context |= {"reading_key": reading_key, "naming": naming, **preview_context(preview, choices)}
    context |= {
        "errors": linked(errors_in(findings)),
        **sorted_warnings(findings, context["answers"].fields if "answers" in context else ()),
        # The errors that a field of the reading form can answer have that field's name as their kind.
        "questions": {finding.kind for finding in errors_in(findings)} & {*reading.base_fields, "columns"},
    }
    return _render(request, course, "preview", _("Check the import"), context)


def _answers_form(request: Request, file: CourseFile, course: Course | None) -> ImportAnswersForm:
    """Return the form for the file's questions. The time zone's last resort is the browser's."""
    standing = standing_answers(file, course)
    if "timezone" not in file.settings and request.GET.get("zone") in time_zones():
        standing.setdefault("timezone", request.GET["zone"])
    return ImportAnswersForm(
        request.POST, file, standing, has_terms=bool(course and course.terms is not None)
    )


def _outline_context(outline: TableOutline, reading: ReadingForm) -> dict[str, Any]:
    """Fit the reading form to a spreadsheet, and return the context that shows how it is read."""
    columns = reading.fit_to(outline)
    ignored = [column.header for column in columns if column.is_ignored]
    encoding = outline.encoding and encoding_label(outline.encoding)
    return {"outline": outline, "columns": columns, "ignored": ignored, "encoding": encoding}


def _naming_form(request: Request, upload: Upload, preview: ImportPreview) -> ImportedCourseForm:
    """Return the form for a new course's title and code: as posted, or else as the file suggests."""
    if "code" in request.POST:
        return ImportedCourseForm(request.POST)
    stem, read = PurePath(upload.name).stem, preview.after
    title = read.title or stem.replace("_", " ")
    code = read.code or slugify(title, allow_unicode=True)[:MAX_CODE_LENGTH]
    return ImportedCourseForm(initial={"code": code, "title": title})


@transaction.atomic
def _confirm(
    request: Request, upload: Upload, preview: ImportPreview, naming: ImportedCourseForm | None
) -> HttpResponse:
    """Carry out the import, and redirect to the course. One from a running LMS makes the course follow it."""
    course = upload.course
    if naming:
        course = import_as_new(
            preview, actor=request.user, upload=upload, approve_routine=True, **naming.cleaned_data
        )
    else:
        assert course is not None
        agreed = "discard_progress" in request.POST
        if preview.progress_lost and not agreed:
            raise InvalidInput(_("Nothing was imported. Tick the box if students’ progress may be deleted."))
        course = import_into(
            course,
            preview,
            actor=request.user,
            discard_progress=agreed,
            upload=upload,
            keep_finished=keep_finished_in(request.POST),
        )
    if preview.file.is_live:
        start_following(course, actor=request.user)
        messages.success(request, _("This course now follows “%(name)s” in Moodle.") % {"name": upload.name})
        return redirect("admin:course", course.pk)
    count = len(preview.after.units)
    done = ngettext(
        "Imported “%(file)s”. The course has %(count)d unit.",
        "Imported “%(file)s”. The course has %(count)d units.",
        count,
    )
    messages.success(request, done % {"file": upload.name, "count": count})
    return redirect("admin:course", course.pk)


def _why_outdated(request: Request, preview: ImportPreview) -> str:
    """Return the message for a confirmation whose preview no longer holds."""
    if preview.revision is not None and request.POST.get("revision") != str(preview.revision):
        return _("Nothing was imported: the course has changed since the preview. Check the new one below.")
    return _("Nothing was imported: the preview was out of date. Check the new one below.")


def _preview_url(upload: Upload, browser_zone: str) -> str:
    query = {"zone": browser_zone} if browser_zone in time_zones() - {"UTC"} else None
    if upload.course_id:
        return reverse("admin:course_import_preview", args=[upload.course_id, upload.pk], query=query)
    return reverse("admin:import_preview", args=[upload.pk], query=query)


def _upload_url(course: Course | None) -> str:
    return reverse("admin:course_import", args=[course.pk]) if course else reverse("admin:import_new")


def _render(
    request: Request, course: Course | None, name: str, title: str, context: dict[str, Any], status: int = 200
) -> HttpResponse:
    base_template = "workspace/course_base.html" if course else "workspace/base.html"
    frame = {"frame": base_template, "start_url": _upload_url(course)}
    template = f"workspace/transfer/{name}.html"
    return render(request, template, frame | context, title=title, course=course, tab="units", status=status)


urlpatterns = [
    path("import/", _allow_page_methods(upload_file), name="import_new"),
    path("import/<int:upload_id>/", _allow_page_methods(preview_file), name="import_preview"),
    path(
        "courses/<int:course_id>/import/", _allow_page_methods(course_page(upload_file)), name="course_import"
    ),
    path(
        "courses/<int:course_id>/import/<int:upload_id>/",
        _allow_page_methods(course_page(preview_file)),
        name="course_import_preview",
    ),
]
