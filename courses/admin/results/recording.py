"""The pages on which an instructor records a result, marks a unit done, or undoes either."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import path, reverse
from django.utils.translation import gettext as _
from django.utils.translation import ngettext
from django.views.decorators.http import require_http_methods, require_POST

from courses.admin.classroom.selection import chosen_students
from courses.admin.pages import Request, course_page, render
from courses.admin.review.forms import joined_ids, selected_ids
from courses.models import Course, Learner, Result
from courses.services.enrolment.results import take_back_results
from courses.services.gradebook.marking import (
    mark_done,
    mark_not_done,
    record_for_each,
    take_back_latest,
)
from courses.services.languages import in_words
from courses.services.store.curricula import snapshot_of
from sequencer.curriculum.findings import InvalidInput

from .forms import RecordForm


@require_http_methods(["GET", "HEAD", "POST"])
@course_page
def record_page(request: Request, course: Course) -> HttpResponse:
    """Show the form for the students in `selected`, or for `everyone`, and carry it out on a POST."""
    asked = request.POST if request.method == "POST" else request.GET
    learners = chosen_students(course, asked)
    if not learners:
        messages.warning(request, _("Tick at least one student first."))
        return redirect("admin:course_students", course.pk)
    back = reverse("admin:course_students", args=[course.pk])
    title = _("Record for %(count)d students") % {"count": len(learners)}
    if len(learners) == 1:
        back = reverse("admin:student", args=[course.pk, learners[0].pk])
        title = _("Record for %(student)s") % {"student": learners[0]}

    data = request.POST if request.method == "POST" else None
    form = RecordForm(data, course, initial={"unit": request.GET.get("unit", "")})
    if form.is_valid():
        try:
            messages.success(request, _carry_out(request, course, learners, form))
        except InvalidInput as refusal:
            form.add_error(None, in_words(refusal))
        else:
            return redirect(back)
    selected = joined_ids(learner.pk for learner in learners)
    context = {"form": form, "learners": learners, "selected": selected, "back": back}
    return render(
        request, "workspace/results/record.html", context, title=title, course=course, tab="students"
    )


def _carry_out(request: Request, course: Course, learners: list[Learner], form: RecordForm) -> str:
    """Do what the form asks, and return the message that says what was done."""
    action, code = form.cleaned_data["action"], form.cleaned_data["unit"]
    if action == "result":
        result = form.result()
        count = record_for_each(
            course, learners, result, form_id=form.cleaned_data["form_id"], actor=request.user
        )
        if result.is_pass(snapshot_of(course).curriculum.unit_by_code[code]):
            done = _("Recorded a pass in “%(unit)s” for %(whom)s.")
        else:
            done = _("Recorded a failed attempt at “%(unit)s” for %(whom)s.")
    elif action == "done":
        count = mark_done(course, learners, code, actor=request.user)
        done = _("“%(unit)s” is now done for %(whom)s.")
    elif action == "not_done":
        count = mark_not_done(course, learners, code, actor=request.user)
        done = _("“%(unit)s” is no longer done for %(whom)s.")
    else:
        count = take_back_latest(course, learners, code, actor=request.user)
        done = _("Took back the latest result in “%(unit)s” for %(whom)s.")
    if not count:
        return _("Nothing was changed: there was nothing new to record, or nothing to undo.")
    whom = ngettext("%(count)d student", "%(count)d students", count) % {"count": count}
    if len(learners) == 1:
        whom = str(learners[0])
    return done % {"unit": snapshot_of(course).curriculum.name_of(code), "whom": whom}


@require_POST
@course_page
def take_back(request: Request, course: Course) -> HttpResponse:
    """Take back the results in `selected`, and return to the page of `student`, or else to Results."""
    ids = selected_ids(request.POST)
    if count := take_back_results(course, ids, source=Result.Source.INSTRUCTOR, actor=request.user):
        done = ngettext("Took back %(count)d result.", "Took back %(count)d results.", count)
        messages.success(request, done % {"count": count})
    else:
        messages.warning(request, _("Nothing was taken back: no result that still stands was selected."))
    if learner := course.learners.filter(pk__in=selected_ids(request.POST, "student")).first():
        return redirect("admin:student", course.pk, learner.pk)
    return redirect("admin:course_results", course.pk)


urlpatterns = [
    path("courses/<int:course_id>/results/record/", record_page, name="results_record"),
    path("courses/<int:course_id>/results/take-back/", take_back, name="results_take_back"),
]
