"""The class overview, and one student's page."""

from collections.abc import Callable
from datetime import date
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import path
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from courses.admin.pages import Request, course_page, linked, paginate, render, report_refusal
from courses.models import Course, Learner, Mark, Result
from courses.services.enrolment.claims import decide_claims
from courses.services.enrolment.corrections import answers_of, correct_answers
from courses.services.enrolment.learners import default_learner, unenrol
from courses.services.enrolment.merging.duplicates import likely_duplicates
from courses.services.enrolment.progress import waive_unit, withdraw_waiver
from courses.services.enrolment.results import results_of
from courses.services.errors import Conflict
from courses.services.paths.versions import shown_path
from courses.services.review.class_overview import (
    DAYS_UNTIL_STUCK,
    StudentProgress,
    class_progress,
    sticking_points,
)
from courses.services.review.path_reports import last_run
from courses.services.store.curricula import snapshot_of
from courses.services.store.plans import key_of
from courses.services.student.self_service import fixed_progress
from sequencer.curriculum.findings import InvalidInput

from .forms import AnswersForm
from .history import history_page

STICKING_POINTS_SHOWN = 5
VERSIONS_PER_PAGE = 10
RESULTS_SHOWN = 500

_SORT_KEYS: dict[str, Callable[[StudentProgress], Any]] = {
    "name": lambda student: str(student.learner).casefold(),
    "progress": lambda student: student.percent,
    "active": lambda student: student.last_completion or date.min,
    "finish": lambda student: student.projected_finish or date.max,
    "behind": lambda student: (student.overdue, student.projection.days_behind, student.is_stuck),
}
_FILTERS: dict[str, Callable[[StudentProgress], bool]] = {
    "behind": lambda student: student.is_behind,
    "stuck": lambda student: student.is_stuck,
    "finished": lambda student: student.has_finished,
}


@require_safe
@course_page
def overview(request: Request, course: Course) -> HttpResponse:
    """List the students with their progress.

    `?q=` searches their names, `?show=` picks a filter, `?at=` keeps those whose next unit has that code, and
    `?sort=` names a column, with a leading "-" for descending order.
    """
    everyone = class_progress(course, course.learners.students())
    search, show, at, sort = (request.GET.get(name, "").strip() for name in ("q", "show", "at", "sort"))
    column = sort.removeprefix("-")
    if column not in _SORT_KEYS:
        column = "name"
    rows = [student for student in everyone if _matches_search(student.learner, search)]
    if show in _FILTERS:
        rows = list(filter(_FILTERS[show], rows))
    if at:
        rows = [student for student in rows if student.next_unit and student.next_unit.code == at]
    rows.sort(key=_SORT_KEYS["name"])  # Sorting is stable, so ties in the column stay in order of name.
    rows.sort(key=_SORT_KEYS[column], reverse=sort.startswith("-"))
    context = {
        "page": paginate(request, rows),
        "duplicates": likely_duplicates(course),
        "default_learner": default_learner(course),
        "student_count": len(everyone),
        "counts": {name: sum(map(applies, everyone)) for name, applies in _FILTERS.items()},
        "sticking_points": sticking_points(everyone)[:STICKING_POINTS_SHOWN],
        "days_until_stuck": DAYS_UNTIL_STUCK,
        "search": search,
        "show": show if show in _FILTERS else "",
        "at": snapshot_of(course).curriculum.name_of(at),
        "sorted_by": column,
        "is_descending": sort.startswith("-"),
    }
    template = "workspace/students/overview.html"
    return render(request, template, context, title=_("Students"), course=course, tab="students")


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

    progress = class_progress(course, course.learners.filter(pk=learner.pk))[0]
    marks = list(learner.marks.filter(kind__in=Mark.PROGRESS).select_related("unit").order_by("-created_at"))
    results = results_of(learner).exclude(outcome=Result.Outcome.REPEAT)
    context |= history_page(request, course, learner, VERSIONS_PER_PAGE) | {
        "learner": learner,
        "form": form,
        "progress": progress,
        "shown_path": shown_path(learner),
        "waiting_path": learner.paths.waiting().first(),
        "run": last_run(learner),
        "marks": {kind.value: [mark for mark in marks if mark.kind == kind] for kind in Mark.PROGRESS},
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


def _matches_search(learner: Learner, search: str) -> bool:
    """Return whether every word of the search is in the student's name, username, mail address or LMS id."""
    user = learner.user
    names = f"{learner} {user.username} {user.email} {learner.lms_id}".casefold() if user else ""
    return all(word in names for word in search.casefold().split())


urlpatterns = [
    path("courses/<int:course_id>/students/", overview, name="course_students"),
    path("courses/<int:course_id>/students/<int:learner_id>/", student_page, name="student"),
    path("courses/<int:course_id>/students/<int:learner_id>/waive/", waive, name="student_waive"),
    path("courses/<int:course_id>/students/<int:learner_id>/claim/", answer_claim, name="student_claim"),
    path(
        "courses/<int:course_id>/students/<int:learner_id>/unenrol/", unenrol_student, name="student_unenrol"
    ),
]
