"""The class page: who needs attention and why, and then everyone."""

from django.http import HttpResponse
from django.urls import path
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from courses.admin.pages import Request, course_page, paginate, render
from courses.display.terms.board import term_title
from courses.models import Course
from courses.services.enrolment.learners import default_learner
from courses.services.enrolment.merging.duplicates import likely_duplicates
from courses.services.review.term_demand import final_terms
from courses.services.status.assessment import DAYS_UNTIL_STUCK
from courses.services.status.class_list import class_statuses, most_urgent_first, sticking_points
from courses.services.store.curricula import snapshot_of

from . import last_change
from .selection import FILTERS, ClassView

NEEDY_SHOWN = 8
STICKING_POINTS_SHOWN = 5
# Comparing the names of a larger class takes as long as the rest of the page, so it needs `?duplicates`.
_MAX_COMPARED_UNASKED = 1000


@require_safe
@course_page
def overview(request: Request, course: Course) -> HttpResponse:
    """List the students with their status. `ClassView` says what the address may ask for."""
    everyone, view = class_statuses(course), ClassView.asked_by(request.GET)
    # One student alone at a unit says nothing about the unit.
    shared_points = [point for point in sticking_points(everyone) if point.stuck > 1]
    compares_names = len(everyone) <= _MAX_COMPARED_UNASKED or "duplicates" in request.GET
    page = paginate(request, view.rows(everyone))
    finals = final_terms(course, [row.learner for row in page])
    titles = {learner_id: term_title(term) for learner_id, term in finals.items()}
    context = {
        "view": view,
        "last_change": last_change.on_offer(request, course),
        "curriculum": snapshot_of(course).curriculum,
        "page": page,
        "rows": [(row.learner, row.status, titles.get(row.learner.pk)) for row in page],
        "needy": most_urgent_first(everyone)[:NEEDY_SHOWN],
        "duplicates": likely_duplicates(course) if compares_names else None,
        "default_learner": default_learner(course),
        "student_count": len(everyone),
        "counts": {name: sum(applies(row.status) for row in everyone) for name, applies in FILTERS.items()},
        "sticking_points": shared_points[:STICKING_POINTS_SHOWN],
        "days_until_stuck": DAYS_UNTIL_STUCK,
    }
    template = "workspace/students/overview.html"
    return render(request, template, context, title=_("Students"), course=course, tab="students")


urlpatterns = [path("courses/<int:course_id>/students/", overview, name="course_students")]
