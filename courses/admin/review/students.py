"""One student's page, and what an instructor does on it."""

from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import path
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods, require_POST

from courses.admin.pages import Request, course_page, linked, render, report_refusal
from courses.models import Course, Learner, Mark, Result
from courses.services.enrolment.claims import decide_claims
from courses.services.enrolment.corrections import answers_of, correct_answers
from courses.services.enrolment.learners import unenrol
from courses.services.enrolment.progress import waive_unit, withdraw_waiver
from courses.services.enrolment.results import results_of
from courses.services.errors import Conflict
from courses.services.paths.versions import shown_path
from courses.services.review.path_reports import last_run
from courses.services.status.assessment import assess
from courses.services.status.progress import class_progress
from courses.services.store.curricula import snapshot_of
from courses.services.store.plans import key_of
from courses.services.student.self_service import fixed_progress
from sequencer.curriculum.findings import InvalidInput

from .forms import AnswersForm
from .history import history_page

VERSIONS_PER_PAGE = 10
RESULTS_SHOWN = 500


@require_http_methods(["GET", "HEAD", "POST"])
@course_page
def student_page(request: Request, course: Course, learner_id: int) -> HttpResponse:
    """Show one student's progress, paths and answers. A POST corrects the answers."""
    learner, snapshot = get_student(course, learner_id), snapshot_of(course)
    answers = answers_of(learner, snapshot)
    data = request.POST if request.method == "POST" else None
    form = AnswersForm(
        data,
        curriculum=snapshot.curriculum,
        today=course.today(),
        current=answers,
        done=fixed_progress(learner),
    )
    context: dict[str, Any] = {"seen_key": request.POST.get("seen_key") or key_of(answers)}
    if form.is_valid():
        try:
            changed = correct_answers(
                learner, form.learner_state(), seen_key=request.POST.get("seen_key", "")
            )
        except InvalidInput as refusal:
            context["findings"] = linked(refusal.findings, course)
            if isinstance(refusal, Conflict):
                context |= {"is_conflict": True, "seen_key": key_of(answers)}
        else:
            done = _("Saved. The path is being planned again.") if changed else _("Nothing was changed.")
            messages.success(request, done)
            return redirect("admin:student", course.pk, learner.pk)

    progress = class_progress(course, [learner])[0]
    marks = list(learner.marks.filter(kind__in=Mark.PROGRESS).select_related("unit").order_by("-created_at"))
    results = results_of(learner).exclude(outcome=Result.Outcome.REPEAT)
    context |= history_page(request, course, learner, VERSIONS_PER_PAGE) | {
        "learner": learner,
        "form": form,
        "status": assess(progress),
        "curriculum": snapshot.curriculum,
        "last_completed": progress.completions[0][0] if progress.completions else None,
        "shown_path": shown_path(learner),
        "waiting_path": learner.paths.waiting().first(),
        "run": last_run(learner),
        "marks": {kind.value: [mark for mark in marks if mark.kind == kind] for kind in Mark.PROGRESS},
        "claims": learner.marks.waiting_claims().select_related("unit").order_by("unit__position"),
        "extensions": learner.extensions.select_related("unit").order_by("unit__position"),
        "results": list(results.select_related("recorded_by", "taken_back_by").reverse()[:RESULTS_SHOWN]),
        "tested_out": [mark for mark in marks if mark.kind == Mark.Kind.KNOWN and mark.is_derived],
        "days_off": answers.breaks,
        "waivable": [unit for unit in snapshot.curriculum.visible.units if unit.code not in progress.done],
    }
    return render(
        request, "workspace/students/student.html", context, title=learner, course=course, tab="students"
    )


@require_POST
@course_page
def waive(request: Request, course: Course, learner_id: int) -> HttpResponse:
    """Waive a unit for a student, or withdraw the waiver of the unit that `withdraw` names."""
    learner, withdrawn = get_student(course, learner_id), request.POST.get("withdraw")
    code = withdrawn or request.POST.get("unit", "")
    try:
        if withdrawn:
            withdraw_waiver(learner, code)
        else:
            waive_unit(learner, code)
    except InvalidInput as refusal:
        report_refusal(request, refusal, course)
    else:
        done = _("“%(unit)s” is no longer waived.") if withdrawn else _("Waived “%(unit)s”.")
        messages.success(request, done % {"unit": snapshot_of(course).curriculum.name_of(code)})
    return redirect("admin:student", course.pk, learner.pk)


@require_POST
@course_page
def answer_claim(request: Request, course: Course, learner_id: int) -> HttpResponse:
    """Accept or decline a student's claim to know a unit."""
    learner, accept = get_student(course, learner_id), "accept" in request.POST
    claims = learner.marks.filter(unit=snapshot_of(course).unit_ids.get(request.POST.get("unit", ""), 0))
    if decide_claims(course, claims.values_list("pk", flat=True), accept=accept):
        messages.success(request, _("Accepted the claim.") if accept else _("Declined the claim."))
    else:
        messages.warning(request, _("That claim no longer waited."))
    return redirect("admin:student", course.pk, learner.pk)


@require_POST
@course_page
def unenrol_student(request: Request, course: Course, learner_id: int) -> HttpResponse:
    """Unenrol a student, keeping their progress."""
    learner = get_student(course, learner_id)
    unenrol(learner)
    done = _("%(student)s is off the course. Their progress comes back if you enrol them again.")
    messages.success(request, done % {"student": learner})
    return redirect("admin:course_students", course.pk)


def get_student(course: Course, learner_id: int) -> Learner:
    """Return the course's student with this id, or raise a 404.

    A student who is off the course is found too, since the history still links to them.
    """
    return get_object_or_404(course.learners.select_related("user"), pk=learner_id, is_default=False)


urlpatterns = [
    path("courses/<int:course_id>/students/<int:learner_id>/", student_page, name="student"),
    path("courses/<int:course_id>/students/<int:learner_id>/waive/", waive, name="student_waive"),
    path("courses/<int:course_id>/students/<int:learner_id>/claim/", answer_claim, name="student_claim"),
    path(
        "courses/<int:course_id>/students/<int:learner_id>/unenrol/", unenrol_student, name="student_unenrol"
    ),
]
