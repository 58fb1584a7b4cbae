"""The pages that take a gradebook file: upload, preview, confirm and undo."""

from collections import Counter, defaultdict
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import path
from django.utils.translation import gettext as _
from django.utils.translation import ngettext
from django.views.decorators.http import require_http_methods, require_POST

from courses.admin.encodings import encoding_label
from courses.admin.pages import Request, course_page, linked, render
from courses.admin.transfer.forms import ReadingForm
from courses.models import Course, Learner
from courses.services.authoring.uploads import discard_upload, keep_upload, waiting_uploads
from courses.services.gradebook.preview import GradebookPreview, PlannedResult, preview_gradebook
from courses.services.gradebook.reading import check_is_spreadsheet, read_gradebook
from courses.services.gradebook.students import MatchedBy
from courses.services.gradebook.uploads import record_gradebook, undo_upload
from courses.services.languages import in_words
from courses.services.store.curricula import snapshot_of
from sequencer.curriculum.findings import InvalidInput
from sequencer.formats import inspect_table

from .forms import ColumnsForm, GradebookFileForm

ROWS_SHOWN = 300


@require_http_methods(["GET", "HEAD", "POST"])
@course_page
def upload_gradebook(request: Request, course: Course) -> HttpResponse:
    """Show the upload form, or keep the uploaded file and redirect to its preview."""
    form = GradebookFileForm(request.POST, request.FILES) if request.method == "POST" else GradebookFileForm()
    if form.is_valid():
        file = form.cleaned_data["file"]
        try:
            check_is_spreadsheet(file.read())
            upload = keep_upload(file.file, file.name, actor=request.user, course=course)
        except InvalidInput as refusal:
            form.add_error("file", in_words(refusal))
        else:
            return redirect("admin:gradebook_preview", course.pk, upload.pk)
    return _render(request, course, "upload", _("Upload a gradebook"), {"form": form})


@require_http_methods(["GET", "HEAD", "POST"])
@course_page
def preview_page(request: Request, course: Course, upload_id: int) -> HttpResponse:
    """Show what a gradebook would record, and record or discard it on request."""
    upload = waiting_uploads(request.user, course).filter(pk=upload_id).first()
    if upload is None:
        return _render(request, course, "gone", _("This file is no longer waiting"), {}, status=404)
    if "discard" in request.POST:
        discard_upload(upload)
        messages.info(request, _("The file is discarded. Nothing was recorded."))
        return redirect("admin:course_results", course.pk)

    reading = ReadingForm(request.POST)
    context: dict[str, Any] = {"upload": upload, "reading": reading}
    title = _("Check before recording")
    try:
        gradebook = read_gradebook(bytes(upload.data), reading.options())
    except InvalidInput as refusal:
        outline = inspect_table(bytes(upload.data))
        reading.fit_to_sheets(outline.sheets if outline else ())
        context |= {"findings": linked(refusal.findings), "questions": {refusal.findings[0].kind}}
        return _render(request, course, "preview", title, context)

    reading.fit_to_sheets(gradebook.table.sheets)
    form = ColumnsForm(request.POST, gradebook.items, snapshot_of(course).curriculum)
    settings, trust_typed = form.settings(), "trust_typed" in request.POST
    if "confirm" in request.POST and not form.errors:
        try:
            recorded = record_gradebook(
                course,
                gradebook,
                settings,
                trust_typed=trust_typed,
                seen_key=request.POST.get("key", ""),
                name=upload.name,
                actor=request.user,
            )
        except InvalidInput as refusal:
            context["findings"] = linked(refusal.findings)
        else:
            discard_upload(upload)
            count = recorded.result_count
            done = ngettext(
                "Recorded %(count)d result from “%(file)s”.",
                "Recorded %(count)d results from “%(file)s”.",
                count,
            )
            messages.success(request, done % {"count": count, "file": upload.name})
            return redirect("admin:course_results", course.pk)
    preview = preview_gradebook(course, gradebook, settings, trust_typed=trust_typed)
    context |= _preview_context(preview, show_all="show_all" in request.POST) | {
        "form": form,
        "columns": form.inputs_for(preview.columns),
        "trust_typed": trust_typed,
    }
    return _render(request, course, "preview", title, context)


def _preview_context(preview: GradebookPreview, *, show_all: bool) -> dict[str, Any]:
    """Return the preview's lists as the page shows them. Students who fail something come first."""
    by_learner: dict[Learner, list[PlannedResult]] = defaultdict(list)
    for result in preview.new:
        by_learner[result.learner].append(result)
    outcomes = [
        (learner, [new for new in results if not new.is_pass], [new for new in results if new.is_pass])
        for learner, results in by_learner.items()
    ]
    outcomes.sort(key=lambda row: (not row[1], str(row[0]).casefold()))
    rows_by_match = defaultdict(list)
    for student, match in preview.matches.items():
        rows_by_match[match.by].append((preview.gradebook.students[student], student, match))
    verdicts = Counter(new.is_pass for new in preview.new)
    table = preview.gradebook.table
    return {
        "preview": preview,
        "pass_count": verdicts[True],
        "fail_count": verdicts[False],
        "outcomes": outcomes,
        "unmatched": rows_by_match[None],
        "by_address": rows_by_match[MatchedBy.ADDRESS],
        "by_name": rows_by_match[MatchedBy.NAME],
        "by_typed": rows_by_match[MatchedBy.TYPED],
        "without_unit": sum(column.is_overlooked for column in preview.columns),
        "unread_columns": preview.unread_columns,
        "row_limit": ROWS_SHOWN,
        "row_slice": ":" if show_all else f":{ROWS_SHOWN}",
        "is_cut": not show_all and max(len(preview.matches), len(preview.problems)) > ROWS_SHOWN,
        "questions": preview.questions,
        "encoding": table.encoding and encoding_label(table.encoding),
    }


@require_POST
@course_page
def undo_gradebook(request: Request, course: Course, gradebook_id: int) -> HttpResponse:
    """Take back all the results of an upload."""
    upload = get_object_or_404(course.gradebook_uploads, pk=gradebook_id)
    count = undo_upload(upload, actor=request.user)
    done = ngettext(
        "Took back %(count)d result from “%(file)s”.", "Took back %(count)d results from “%(file)s”.", count
    )
    messages.success(request, done % {"count": count, "file": upload.name})
    return redirect("admin:course_results", course.pk)


def _render(
    request: Request, course: Course, name: str, title: str, context: dict[str, Any], status: int = 200
) -> HttpResponse:
    return render(
        request,
        f"workspace/results/{name}.html",
        context,
        title=title,
        course=course,
        tab="results",
        status=status,
    )


_ADDRESS = "courses/<int:course_id>/results/"
urlpatterns = [
    path(f"{_ADDRESS}upload/", upload_gradebook, name="gradebook_upload"),
    path(f"{_ADDRESS}upload/<int:upload_id>/", preview_page, name="gradebook_preview"),
    path(f"{_ADDRESS}uploads/<int:gradebook_id>/undo/", undo_gradebook, name="gradebook_undo"),
]
