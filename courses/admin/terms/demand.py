"""The page and the spreadsheet that say how many students plan each unit in each term."""

from django.http import HttpResponse
from django.urls import path
from django.utils.translation import gettext, ngettext
from django.views.decorators.http import require_safe

from courses.admin.attachments import attachment
from courses.admin.pages import Request, course_page, paginate, render
from courses.display.terms.board import season_name
from courses.models import Course
from courses.services.audit.actions import Action
from courses.services.audit.recording import record
from courses.services.review.term_demand import ClassTerm, demand_in
from sequencer.formats.tables.delimited_writing import write_delimited

_UNITS_PER_PAGE = 200


@require_safe
@course_page
def demand_page(request: Request, course: Course) -> HttpResponse:
    """Show a row for each unit that some student plans, and a column for each term."""
    demand = demand_in(course)
    planned = [(unit, counts) for unit, counts in demand.rows if any(counts)]
    context = {
        "demand": demand,
        "headings": [(season_name(term.name, term.starts), _when(term)) for term in demand.terms],
        "has_dates": any(term.starts for term in demand.terms),
        "page": paginate(request, planned, _UNITS_PER_PAGE),
        "unplanned_count": len(demand.rows) - len(planned),
    }
    title = gettext("Students in each term")
    return render(request, "workspace/terms/demand.html", context, title=title, course=course, tab="terms")


@require_safe
@course_page
def demand_spreadsheet(request: Request, course: Course) -> HttpResponse:
    """Download the same table as CSV, with every unit."""
    demand = demand_in(course)
    headings = []
    for term in demand.terms:
        headings.append(", ".join(filter(None, [season_name(term.name, term.starts), _when(term)])))
    rows = [(unit.code, unit.name, unit.credits, *counts) for unit, counts in demand.rows]
    content = write_delimited([("code", "title", "credits", *headings), *rows])
    record(Action.COURSE_EXPORTED, "terms", course=course)
    return attachment(content, "text/csv; charset=utf-8", f"{course.code[:40]} terms", "csv")


def _when(term: ClassTerm) -> str:
    """Return how far off a term without dates is. One with dates needs no such words."""
    if term.starts:
        return ""
    if term.ahead == 0:
        return gettext("now")
    return ngettext("in %(count)d term", "in %(count)d terms", term.ahead) % {"count": term.ahead}


urlpatterns = [
    path("courses/<int:course_id>/terms/", demand_page, name="course_terms"),
    path("courses/<int:course_id>/terms/csv/", demand_spreadsheet, name="course_terms_csv"),
]
