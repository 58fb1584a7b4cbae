"""What a course's pages share: finding the student's own enrolment, linking units, and rendering."""

from collections.abc import Callable, Mapping
from functools import cache, wraps
from typing import Any

from django.contrib import messages
from django.contrib.auth.views import redirect_to_login
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.cache import never_cache
from django_htmx.http import HttpResponseClientRefresh

from courses.models import Course, Learner
from courses.services.accounts.access import enrolments_of
from courses.services.languages import in_words
from courses.services.store.archived import check_not_archived
from courses.services.store.curricula import Snapshot
from courses.services.student.nearest_needs import MAX_NEEDS_SHOWN
from courses.services.student.visibility import visible_snapshot
from sequencer.curriculum.findings import InvalidInput

View = Callable[..., HttpResponse]
# What a student may still send in an archived course. None of it changes their progress or their path.
_OPEN_WHEN_ARCHIVED = ("dismiss_changes", "dismiss_declined", "calendar_subscribe", "calendar_revoke")


def own_course(view: View) -> View:
    """Give a view the signed-in student's learner in place of `course_id`.

    A course that they are not enrolled in gives a 404. An archived one refuses changes.
    """

    @never_cache
    @wraps(view)
    def find_learner(request: HttpRequest, course_id: int, **arguments: Any) -> HttpResponse:
        if not request.user.is_authenticated:
            if getattr(request, "htmx", False):
                return HttpResponseClientRefresh()
            if request.method == "POST":  # After signing in, the browser could not repeat it.
                return redirect_to_login(reverse("my_path", args=[course_id]))
            return redirect_to_login(request.get_full_path())
        # Unlike a foreign key's lookup, a primary key's copes with a number too large for the database.
        course = Course.objects.filter(pk=course_id)
        learner = get_object_or_404(enrolments_of(request.user), course__in=course)
        route = request.resolver_match and request.resolver_match.url_name
        try:
            if request.method == "POST" and route not in _OPEN_WHEN_ARCHIVED:
                check_not_archived(learner.course)
            return view(request, learner, **arguments)
        except InvalidInput as refusal:  # The course is archived, or changed under this very request.
            messages.error(request, in_words(refusal))
            return redirect("home")

    return find_learner


def code_with_id(ids: Mapping[str, int], wanted: int | str) -> str:
    """Return the code for a row id from the URL.

    An id of another course, or of something deleted or hidden, gives a 404.
    """
    for code, pk in ids.items():
        if str(pk) == str(wanted):
            return code
    raise Http404


def links_in(snapshot: Snapshot) -> Callable[[str], str]:
    """Return a function that gives the address of the student's page for a unit's or group's code."""

    @cache
    def link_of(code: str) -> str:
        if code in snapshot.unit_ids:
            return reverse("my_unit", args=[snapshot.course_id, snapshot.unit_ids[code]])
        return f"{reverse('my_units', args=[snapshot.course_id])}?group={snapshot.group_ids[code]}"

    return link_of


def render_page(request: HttpRequest, learner: Learner, name: str, **context: Any) -> HttpResponse:
    """Render the template `student/NAME.html`, with the context that all of a course's pages need."""
    snapshot = visible_snapshot(learner.course)
    shared = {
        "page": name,
        "learner": learner,
        "course": learner.course,
        "curriculum": snapshot.curriculum,
        "link_of": links_in(snapshot),
        "deleted_titles": snapshot.deleted_titles,
        "max_needs": MAX_NEEDS_SHOWN,
    }
    return render(request, f"student/{name}.html", shared | context)
