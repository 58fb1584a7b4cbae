"""The Results page of a course."""

from django.http import HttpResponse
from django.urls import path
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from courses.admin.pages import Request, course_page, paginate, render
from courses.models import Course, Result
from courses.services.enrolment.results import results_in
from courses.services.review.result_reports import failure_report
from courses.services.store.curricula import snapshot_of

ROWS_SHOWN = 10
UPLOADS_SHOWN = 3
RESULTS_PER_PAGE = 25


@require_safe
@course_page
def results_page(request: Request, course: Course) -> HttpResponse:
    """Show the units that are failed most, who has failed one twice, and the latest results.

    `?unit=CODE` keeps to one unit, and `?all` shows the short lists whole.
    """
    snapshot, report = snapshot_of(course), failure_report(course)
    results = results_in(course).exclude(outcome=Result.Outcome.REPEAT)
    unit = snapshot.curriculum.unit_by_code.get(request.GET.get("unit", ""))
    if unit:
        results = results.filter(unit=snapshot.unit_ids[unit.code])
        report.units = [tally for tally in report.units if tally.unit.code == unit.code]
        report.repeated = [row for row in report.repeated if row.unit.code == unit.code]
    latest = results.select_related("recorded_by", "taken_back_by").order_by("-at", "-pk")
    limit = None if "all" in request.GET else ROWS_SHOWN
    context = {
        "unit": unit,
        "report": report,
        "failed_units": report.units[:limit],
        "repeated": report.repeated[:limit],
        "page": paginate(request, latest, RESULTS_PER_PAGE),
        "uploads": course.gradebook_uploads.select_related("uploaded_by").order_by("-pk")[
            : limit and UPLOADS_SHOWN
        ],
        "upload_count": course.gradebook_uploads.count(),
    }
    template = "workspace/results/overview.html"
    return render(request, template, context, title=_("Results"), course=course, tab="results")


urlpatterns = [path("courses/<int:course_id>/results/", results_page, name="course_results")]
