"""The page that draws a course's prerequisite graph, as an overview, in part or around one unit."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import path
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from courses.display.graph import draw_graph
from courses.models import Course
from courses.services.store.curricula import snapshot_of

from .pages import Request, course_page, render


@require_safe
@course_page
def graph(request: Request, course: Course) -> HttpResponse:
    """Show the course's graph.

    `?unit=ID` shows only that unit's neighbourhood, and `draw_graph` reads the rest of the query.
    """
    snapshot = snapshot_of(course)
    codes = {str(pk): code for code, pk in snapshot.unit_ids.items()}
    wanted = request.GET.get("unit", "")
    if wanted and wanted not in codes:
        messages.info(request, _("That unit is no longer in the course, so here is the whole graph."))
        return redirect("admin:course_graph", course.pk)
    around = codes.get(wanted)
    figure = draw_graph(
        snapshot,
        request.GET,
        link_of=lambda code: f"?unit={snapshot.unit_ids[code]}",
        around=around,
    )
    context = {"figure": figure, "unit_id": wanted, "has_units": bool(codes)}
    title = _("Around “%(unit)s”") % {"unit": snapshot.curriculum.name_of(around)} if around else _("Graph")
    return render(request, "workspace/graph/graph.html", context, title=title, course=course, tab="graph")


urlpatterns = [path("courses/<int:course_id>/graph/", graph, name="course_graph")]
