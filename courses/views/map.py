"""The course graph, with the student's progress and route on it."""

from django.http import HttpRequest, HttpResponse
from django.views.decorators.http import require_safe

from courses.display.graph import draw_graph
from courses.models import Learner
from courses.services.student.overview import StudentOverview

from .pages import code_with_id, links_in, own_course, render_page


@require_safe
@own_course
def my_map(request: HttpRequest, learner: Learner) -> HttpResponse:
    """Show the course graph, or with `?unit=ID` only that unit's neighbourhood.

    `draw_graph` reads the rest of the query.
    """
    overview = StudentOverview(learner)
    snapshot, around = overview.snapshot, None
    if wanted := request.GET.get("unit"):
        around = code_with_id(snapshot.unit_ids, wanted)
    route = [entry.unit.code for entry in overview.remaining]
    figure = draw_graph(
        snapshot,
        request.GET,
        link_of=links_in(snapshot),
        around=around,
        states=_states(overview),
        route=route,
    )
    return render_page(request, learner, "map", figure=figure, around=around)


def _states(overview: StudentOverview) -> dict[str, str]:
    """Return how to draw each unit, by code. With no path yet, no unit is "outside"."""
    codes = overview.curriculum.unit_by_code
    states = dict.fromkeys(codes, "outside")
    if overview.path:
        entries = overview.done + overview.remaining
    else:
        entries = [overview.entry(code) for code in codes]
    for entry in entries:
        if entry.is_done:
            states[entry.unit.code] = "done"
        elif entry.state == "ready":
            states[entry.unit.code] = "ready"
        elif entry.state != "excluded":
            states[entry.unit.code] = "locked"
    return states
