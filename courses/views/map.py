"""The course graph, with the student's progress and route on it."""

from django.http import Http404, HttpRequest, HttpResponse
from django.views.decorators.http import require_safe

from courses.display.graph import draw_graph
from courses.models import Learner
from courses.services.outlook import Outlook

from .pages import links_in, own_course, render_page


@require_safe
@own_course
def my_map(request: HttpRequest, learner: Learner) -> HttpResponse:
    """With `?unit=ID`, only that unit's neighbourhood."""
    outlook = Outlook(learner)
    snapshot, around = outlook.snapshot, None
    if wanted := request.GET.get("unit"):
        around = next((code for code, pk in snapshot.unit_ids.items() if str(pk) == wanted), None)
        if around is None:
            raise Http404
    route = [entry.unit.code for entry in outlook.remaining]
    figure = draw_graph(
        snapshot, link_of=links_in(snapshot), around=around, states=_states(outlook), route=route
    )
    return render_page(request, learner, "map", figure=figure, around=around)


def _states(outlook: Outlook) -> dict[str, str]:
    """With no path yet, nothing is outside it."""
    codes = outlook.curriculum.unit_by_code
    states = dict.fromkeys(codes, "outside")
    for entry in outlook.done + outlook.remaining if outlook.path else map(outlook.entry, codes):
        states[entry.unit.code] = "done" if entry.is_done else "ready" if entry.state == "ready" else "locked"
    return states
