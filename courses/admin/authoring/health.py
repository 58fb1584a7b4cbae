"""The health page: a course's errors and warnings, what a teacher could improve, and its metrics."""

from collections.abc import Mapping
from dataclasses import astuple, fields
from decimal import Decimal
from typing import Any

from django.http import HttpResponse
from django.urls import path
from django.utils.formats import number_format
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_safe

from courses.admin.pages import Request, course_page, linked, links_to, paginate, render
from courses.display.unit_marks import status_marks
from courses.models import Course
from courses.services.store.curricula import Snapshot, snapshot_of
from sequencer.curriculum.findings import Finding
from sequencer.curriculum.metrics import Metrics, summed, unit_metrics

MEASURES = {
    "blocking": (_("Blocking"), _("How many units come after a unit, directly or not.")),
    "delay": (_("Delay"), _("How many units are on the longest chain through it.")),
    "centrality": (_("Centrality"), _("The summed length of all chains that pass through it.")),
    "complexity": (_("Complexity"), _("Blocking plus delay, or two thirds of that with quarters.")),
}
# Centrality counts chains, which can run to hundreds of digits.
_LARGEST_IN_FULL = 10**12
_BOTTLENECKS_SHOWN = 5
# These warnings can be many, and only say that a rule could be shorter. So they are folded.
_REDUNDANT = "redundant_prerequisite"


def diagnosis_of(snapshot: Snapshot) -> list[Finding]:
    """Return the course's errors and warnings, without the hints on rules that could be shorter."""
    return [finding for finding in snapshot.findings if finding.kind != _REDUNDANT]


@require_safe
@course_page
def health(request: Request, course: Course) -> HttpResponse:
    """Show the course's findings, what to look at, and its units sorted by the metric that `?sort=` names."""
    snapshot = snapshot_of(course)
    units, metrics = snapshot.curriculum.unit_by_code, unit_metrics(snapshot.curriculum)
    sort = request.GET.get("sort", "")
    if sort not in MEASURES:
        sort = "complexity"
    page = paginate(request, sorted(metrics, key=lambda code: -getattr(metrics[code], sort)))
    totals = _format_metrics(summed(list(metrics.values())))
    context = {
        "diagnosis": linked(diagnosis_of(snapshot), course),
        "redundant": linked([finding for finding in snapshot.findings if finding.kind == _REDUNDANT], course),
        "error_count": len(snapshot.errors),
        **_worth_a_look(snapshot, metrics),
        "shows_measures": "sort" in request.GET or "page" in request.GET,
        "measures": [
            (field.name, *MEASURES[field.name], total)
            for field, total in zip(fields(Metrics), totals, strict=True)
        ],
        "sort": sort,
        "page": page,
        "rows": [
            (link, status_marks(units[link.code]), _format_metrics(metrics[link.code]))
            for link in links_to(snapshot, page)
        ],
    }
    return render(
        request,
        "workspace/authoring/health.html",
        context,
        title=gettext("Health"),
        course=course,
        tab="health",
    )


def _worth_a_look(snapshot: Snapshot, metrics: Mapping[str, Metrics]) -> dict[str, Any]:
    """Return the units that most others wait for, and the facts that the course lacks."""
    curriculum = snapshot.curriculum.visible
    blockers = [code for code in curriculum.position if metrics[code].blocking > 1]
    blockers.sort(key=lambda code: -metrics[code].blocking)
    links = links_to(snapshot, blockers[:_BOTTLENECKS_SHOWN])
    return {
        "unit_count": len(curriculum.units),
        "bottlenecks": [(link, snapshot.unit_ids[link.code], metrics[link.code].blocking) for link in links],
        "estimated_count": sum(unit.estimated for unit in curriculum.units),
        "topicless_count": sum(not unit.topics for unit in curriculum.units),
        "lacks_pace": not (curriculum.minutes_per_week or curriculum.ends or curriculum.terms),
    }


def _format_metrics(metrics: Metrics) -> list[str]:
    """Format each metric for display, using scientific notation for very large ones."""
    return [
        number_format(figure, force_grouping=True) if figure < _LARGEST_IN_FULL else f"{Decimal(figure):.2e}"
        for figure in astuple(metrics)
    ]


urlpatterns = [path("courses/<int:course_id>/health/", health, name="course_health")]
