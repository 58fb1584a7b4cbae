"""The pages that preview the path that a made-up student would get."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import path
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods, require_safe

from courses.admin.pages import Request, course_page, linked, render
from courses.admin.terms.moves import board_context
from courses.display.plan_sheet import PlanSheet
from courses.models import Course, Run
from courses.services.review.path_reports import default_order
from courses.services.runs.previews import previewed_learner_state
from courses.services.runs.scheduling import request_preview
from courses.services.store.curricula import snapshot_of
from courses.services.store.plans import load_plan
from sequencer.curriculum.findings import InvalidInput

from .forms import PreviewForm
from .plan_pages import run_status, steps_page


@require_http_methods(["GET", "HEAD", "POST"])
@course_page
def ask(request: Request, course: Course) -> HttpResponse:
    """Show the form for a made-up student, and queue the preview's run on a POST."""
    data = request.POST if request.method == "POST" else None
    form = PreviewForm(data, curriculum=snapshot_of(course).curriculum, today=course.today())
    context: dict[str, Any] = {"form": form}
    if form.is_valid():
        try:
            return redirect("admin:preview", course.pk, request_preview(course, form.learner_state()).pk)
        except InvalidInput as refusal:
            context["findings"] = linked(refusal.findings, course)
    return render(
        request, "workspace/preview/ask.html", context, title=_("Preview"), course=course, tab="preview"
    )


@require_safe
@course_page
def result(request: Request, course: Course, preview_id: int) -> HttpResponse:
    """Show a preview's plan, or the progress of its run while that is under way."""
    run = get_object_or_404(course.runs, pk=preview_id, learner=None)
    if run.status in Run.OPEN or request.htmx:
        return run_status(request, run, title=_("Preview"), tab="preview")
    snapshot = snapshot_of(course)
    learner_state = previewed_learner_state(run, snapshot)
    form = PreviewForm(curriculum=snapshot.curriculum, today=course.today(), current=learner_state)
    context: dict[str, Any] = {"form": form, "run": run}
    if run.plan:
        plan = load_plan(run.plan, snapshot)
        sheet = PlanSheet(
            snapshot, plan, learner_state.settled(snapshot.curriculum), default_order=default_order(snapshot)
        )
        context |= board_context(snapshot, plan, sheet.learner_state)
        context |= steps_page(request, sheet) | {"is_outdated": run.plan.course_revision != snapshot.revision}
    return render(
        request, "workspace/preview/result.html", context, title=_("Preview"), course=course, tab="preview"
    )


urlpatterns = [
    path("courses/<int:course_id>/preview/", ask, name="course_preview"),
    path("courses/<int:course_id>/preview/<int:preview_id>/", result, name="preview"),
]
