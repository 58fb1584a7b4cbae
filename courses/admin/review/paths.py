"""A path's page, and what an instructor does there: decide, move a unit, unpin, restore."""

from django import urls
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods, require_POST, require_safe
from django_htmx.http import HttpResponseClientRedirect

from courses.admin.pages import Request, course_page, linked, render, report_refusal
from courses.admin.terms.moves import board_context
from courses.display.plan_sheet import PlanSheet
from courses.display.review.order_drawing import draw_orders
from courses.display.review.sentences import sentences_for, why_waiting
from courses.models import Course, Learner, Path, Pin, Run
from courses.services.review.decisions import faults_of, move_step, remove_pin, restore_path
from courses.services.review.path_reports import (
    comparison_of,
    default_order,
    last_run,
    newest_path,
    pins_in,
    recorded_changes,
)
from courses.services.review.queue import next_after, ranked_ids
from courses.services.runs.scheduling import request_path
from courses.services.store.curricula import snapshot_of
from courses.services.store.learner_state import settled_state_of
from courses.services.store.plans import load_plan
from sequencer.curriculum.findings import InvalidInput

from .forms import NoteForm, VerdictForm, joined_ids
from .plan_pages import row_address, run_status, steps_page
from .queue import decide_paths

FAULTS_SHOWN = 5
CHANGES_SHOWN = 10
MAX_CHANGES_LISTED = 200
MAX_STEPS_UNFOLDED = 20


@require_http_methods(["GET", "HEAD", "POST"])
@course_page
def path_page(request: Request, course: Course, path_id: int) -> HttpResponse:
    """Show a path. A POST approves or rejects it, and goes on to the next path in the review queue."""
    path = _get_path(course, path_id)
    form = VerdictForm(request.POST if request.method == "POST" else None)
    if not form.is_valid():
        return _render_path(request, path, form)
    # A decision on the default path, or on a whole cause, changes what else waits.
    is_alone = form.ids == {path.pk} and not path.learner.is_default
    next_path_id = next_after(path) if is_alone else None
    if not decide_paths(request, course, form):
        return redirect("admin:path", course.pk, path.pk)
    if next_path_id is None:
        return redirect("admin:course_review", course.pk)
    return redirect("admin:path", course.pk, next_path_id)


@require_safe
@course_page
def newest(request: Request, course: Course, learner_id: int) -> HttpResponse:
    """Redirect to the learner's newest path. While a run is under way, show its progress first.

    `?unit=CODE` opens the path at that unit.
    """
    learner = get_object_or_404(course.learners, pk=learner_id)
    run, path = last_run(learner), newest_path(learner)
    if run and (run.status in Run.OPEN or request.htmx):
        title = _("Planning for %(learner)s") % {"learner": learner}
        return run_status(request, run, title=title, tab="review")
    if path is None:
        messages.info(request, _("%(learner)s: there is no path yet.") % {"learner": learner})
        if learner.is_default:
            return redirect("admin:course_runs", course.pk)
        return redirect("admin:student", course.pk, learner.pk)
    address = urls.reverse("admin:path", args=[course.pk, path.pk])
    order = load_plan(path.plan, snapshot_of(course)).order
    code = request.GET.get("unit")
    if code in order:
        address += row_address(order.index(code))
    return redirect(address)


@require_POST
@course_page
def move(request: Request, course: Course, path_id: int) -> HttpResponse:
    """Move a unit within a path and pin it there, then go to the path that results."""
    path = _get_path(course, path_id)
    code, before = request.POST.get("unit", ""), request.POST.get("before") or None
    try:
        _check_is_enrolled(path)
        run = move_step(path, code, before=before, actor=request.user, is_approved=True)
    except InvalidInput as refusal:
        if request.htmx:
            refused = {"findings": linked(refusal.findings[:FAULTS_SHOWN])}
            return render(request, "workspace/paths/refusal.html", refused)
        report_refusal(request, refusal, course)
        return redirect("admin:path", course.pk, path.pk)
    if run is None:
        messages.info(request, _("The unit already stands there."))
    address = urls.reverse("admin:newest_path", args=[course.pk, path.learner_id], query={"unit": code})
    return HttpResponseClientRedirect(address) if request.htmx else redirect(address)


@require_POST
@course_page
def unpin(request: Request, course: Course, pin_id: int) -> HttpResponse:
    """Remove a pin, and go to the learner's newest path."""
    pin = get_object_or_404(Pin, pk=pin_id, learner__course=course)
    remove_pin(pin)
    return redirect("admin:newest_path", course.pk, pin.learner_id)


@require_POST
@course_page
def replan(request: Request, course: Course, learner_id: int) -> HttpResponse:
    """Queue a run for one learner, and go to the page that waits for it."""
    learner: Learner = get_object_or_404(course.learners, pk=learner_id, is_active=True)
    try:
        request_path(learner, fresh="fresh" in request.POST)
    except InvalidInput as refusal:
        report_refusal(request, refusal, course)
    return redirect("admin:newest_path", course.pk, learner.pk)


@require_POST
@course_page
def restore(request: Request, course: Course, path_id: int) -> HttpResponse:
    """Publish an earlier version of a path again, as a new version."""
    old, form = _get_path(course, path_id), NoteForm(request.POST)
    try:
        _check_is_enrolled(old)
        if not form.is_valid():
            raise InvalidInput(*map(str, form.errors["note"]))
        new = restore_path(old, actor=request.user, note=form.cleaned_data["note"])
    except InvalidInput as refusal:
        report_refusal(request, refusal, course)
        return redirect("admin:path", course.pk, old.pk)
    done = _("Restored version %(old)d, and published it as version %(new)d.")
    messages.success(request, done % {"old": old.version, "new": new.version})
    return redirect("admin:path", course.pk, new.pk)


def _get_path(course: Course, path_id: int) -> Path:
    """Return the course's path with this id, or raise a 404."""
    paths = Path.objects.select_related("learner__user", "plan", "decided_by")
    path = get_object_or_404(paths, pk=path_id, learner__course=course)
    path.learner.course = course
    return path


def _check_is_enrolled(path: Path) -> None:
    if not path.learner.is_active:
        raise InvalidInput(_("This student is off the course, so their path cannot be changed."))


def _render_path(request: Request, path: Path, form: NoteForm) -> HttpResponse:
    """Render a path's page."""
    learner, course = path.learner, path.learner.course
    snapshot = snapshot_of(course)
    plan = load_plan(path.plan, snapshot)
    learner_state = settled_state_of(learner, snapshot)
    by_terms = board_context(snapshot, plan, learner_state, path)
    # An adviser who has moved a unit wants to see what gave way, not a comparison with the default path.
    comparison = None if by_terms and path.version else comparison_of(path, snapshot)
    changes = comparison.changes if comparison else recorded_changes(path, plan)
    reference = None if learner.is_default else default_order(snapshot)
    sheet = PlanSheet(snapshot, plan, learner_state, changes, reference)
    is_newest = path == newest_path(learner)
    can_approve = path.status == Path.Status.WAITING and not path.is_stale
    is_one_decision = can_approve and path.cause in (Path.Cause.FIRST, Path.Cause.EDIT)
    group_ids = ranked_ids(course)[path.cause] if is_one_decision else [path.pk]
    not_done = snapshot.unit_ids.keys() - learner_state.done
    movable = [
        (number, code, snapshot.curriculum.name_of(code))
        for number, code in enumerate(plan.order, 1)
        if code in not_done
    ]
    steps = steps_page(request, sheet)
    # The first movable unit of a later page: a unit that is dropped at this page's end goes before it.
    last_number = steps["page"].end_index()
    after_page = next((code for number, code, _name in movable if number > last_number), "")
    can_move = is_newest and learner.is_active and not path.is_stale and not course.archived_at
    context = {
        **steps,
        **by_terms,
        "path": path,
        "learner": learner,
        "form": form,
        "why": why_waiting(path.cause),
        "is_folded": len(plan.steps) > MAX_STEPS_UNFOLDED and "page" not in request.GET,
        "is_newest": is_newest,
        "can_approve": can_approve,
        "group_size": len(group_ids),
        "group_ids": joined_ids(group_ids),
        "run": last_run(learner) if is_newest else None,
        "pins": pins_in(plan, learner) if is_newest else [],
        "movable": movable if can_move else [],
        "after_page": after_page,
        "faults": faults_of(path)[:FAULTS_SHOWN] if path.status == Path.Status.REPLACED else [],
    }
    if comparison:
        change_rows = sheet.changed_beside(comparison.old, comparison.new)
        context |= {
            "comparison": comparison,
            "sentences": sentences_for(comparison.differences, snapshot),
            "shapes": draw_orders(comparison),
            "first_changes": change_rows[:CHANGES_SHOWN],
            "more_changes": change_rows[CHANGES_SHOWN:MAX_CHANGES_LISTED],
            "unlisted_changes": len(change_rows[MAX_CHANGES_LISTED:]),
        }
    title = learner if learner.is_default else _("Path for %(student)s") % {"student": learner}
    template = "workspace/terms/path.html" if by_terms else "workspace/paths/path.html"
    return render(request, template, context, title=title, course=course, tab="review")


urlpatterns = [
    urls.path("courses/<int:course_id>/paths/<int:path_id>/", path_page, name="path"),
    urls.path("courses/<int:course_id>/paths/<int:path_id>/move/", move, name="path_move"),
    urls.path("courses/<int:course_id>/paths/<int:path_id>/restore/", restore, name="path_restore"),
    urls.path("courses/<int:course_id>/pins/<int:pin_id>/remove/", unpin, name="pin_remove"),
    urls.path("courses/<int:course_id>/students/<int:learner_id>/path/", newest, name="newest_path"),
    urls.path("courses/<int:course_id>/students/<int:learner_id>/replan/", replan, name="student_replan"),
]
