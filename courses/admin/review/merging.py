"""The page that merges two records of one student, after a preview."""

from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import path
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods

from courses.admin.pages import Request, course_page, linked, render
from courses.models import Course
from courses.services.enrolment.identity.known_as import known_as
from courses.services.enrolment.merging.accounts import WayIn, pair_for_merge
from courses.services.enrolment.merging.combining import combine
from courses.services.enrolment.merging.merge import merge_learners
from courses.services.store.curricula import snapshot_of
from sequencer.curriculum.findings import InvalidInput

from .forms import selected_ids
from .merge_table import merge_rows
from .students import get_student


@require_http_methods(["GET", "HEAD", "POST"])
@course_page
def merge_page(request: Request, course: Course, learner_id: int) -> HttpResponse:
    """Ask for the `other` student and show what a merge would keep. A POST merges them into this one."""
    learner = get_student(course, learner_id)
    others = course.learners.exclude(pk=learner.pk).filter(is_default=False).select_related("user")
    asked = request.POST if request.method == "POST" else request.GET
    other = others.filter(pk__in=selected_ids(asked, "other")).first()
    context: dict[str, Any] = {"learner": learner, "other": other}
    try:
        if other and request.method == "POST":
            merged = merge_learners(learner, other, actor=request.user)
            messages.success(
                request, _("Merged. %(student)s has the progress of both.") % {"student": merged}
            )
            return redirect("admin:student", course.pk, merged.pk)
        if other:
            pair = pair_for_merge(learner, other)
            combined = combine(pair)
            context |= {
                "pair": pair,
                "rows": merge_rows(pair, combined, snapshot_of(course)),
                "dropped_pins": combined.dropped_pins,
                "is_unverified": any(
                    one.is_self_named for one in known_as(course) if one.learner == pair.kept
                ),
                "is_from_lms": pair.kept_way == WayIn.LMS,
                "loses_course": pair.other_way != WayIn.NONE,
            }
    except InvalidInput as refusal:
        context["findings"] = linked(refusal.findings)
    context["others"] = sorted(others, key=lambda student: str(student).casefold())
    title = _("Merge two records of one student")
    return render(
        request, "workspace/students/merge.html", context, title=title, course=course, tab="students"
    )


urlpatterns = [
    path("courses/<int:course_id>/students/<int:learner_id>/merge/", merge_page, name="student_merge")
]
