"""The pages that download a course as a file, and the template for an import."""

from django.http import Http404, HttpResponse
from django.shortcuts import redirect
from django.urls import path
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from courses.admin.attachments import attachment
from courses.admin.pages import Request, course_page, render, report_refusal
from courses.display.course_changes import field_label
from courses.models import Course
from courses.services.audit.actions import Action
from courses.services.audit.recording import record
from courses.services.store.curricula import snapshot_of
from sequencer.curriculum.findings import InvalidInput
from sequencer.formats import template, write_course
from sequencer.formats.spreadsheet.writer import left_out_of_sheets

from .offered_formats import DOWNLOADS, PREFERRED_SPREADSHEET, SPREADSHEET_DOWNLOADS, export_page_formats


@require_safe
@course_page
def export(request: Request, course: Course) -> HttpResponse:
    """Show the export page. With `?format=`, send the file itself."""
    curriculum, format = snapshot_of(course).curriculum, request.GET.get("format")
    if format is None:
        left_out = [field_label(name) for name in left_out_of_sheets(curriculum)]
        context = {"left_out": left_out, **export_page_formats()}
        page = "workspace/transfer/export.html"
        return render(request, page, context, title=_("Export"), course=course, tab="units")
    if format not in DOWNLOADS:
        raise Http404
    try:
        written = write_course(curriculum, format)
    except InvalidInput as refusal:
        report_refusal(request, refusal, course)
        return redirect("admin:course_export", course.pk)
    record(Action.COURSE_EXPORTED, format, course=course)
    return attachment(written.data, written.media_type, course.code, DOWNLOADS[format].extension)


@require_safe
def download_template(request: Request) -> HttpResponse:
    """Send a small example spreadsheet, for an instructor to overwrite and import."""
    format = request.GET.get("format", PREFERRED_SPREADSHEET)
    if format not in SPREADSHEET_DOWNLOADS:
        raise Http404
    written = template(format)
    return attachment(written.data, written.media_type, "course-template", DOWNLOADS[format].extension)


urlpatterns = [
    path("courses/<int:course_id>/export/", export, name="course_export"),
    path("import/template/", download_template, name="import_template"),
]
