"""Responses that the LTI pages share."""

from collections.abc import Iterable

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from courses.models import Course, Platform
from courses.services.enrolment.learners import default_learner
from courses.services.languages import in_words
from courses.services.lti.platforms import origins_of
from courses.services.paths.versions import published_path
from courses.services.store.curricula import snapshot_of
from courses.services.store.plans import load_outline

from .framing import allow_frame


def inside_lms(response: HttpResponse, platforms: Iterable[Platform]) -> HttpResponse:
    """Let these platforms show the response in a frame, or in a window that reports back to them."""
    allow_frame(response, origins_of(platforms))
    response["Cross-Origin-Opener-Policy"] = "unsafe-none"
    return response


def refusal_page(
    request: HttpRequest, cause: object, platform: Platform | None, *, status: int = 403
) -> HttpResponse:
    """Render the page that says why a request was refused.

    If the platform is not known, any active one may frame the page.
    """
    page = render(request, "lti/refused.html", {"cause": in_words(cause)}, status=status)
    return inside_lms(page, [platform] if platform else Platform.objects.filter(is_active=True))


def student_view_page(request: HttpRequest, course: Course, platform: Platform) -> HttpResponse:
    """Render the path that a new student gets, for a teacher who is trying the course as a student."""
    steps, snapshot = [], snapshot_of(course)
    if path := published_path(default_learner(course)):
        for code, finish in load_outline(path.plan, snapshot).items():
            unit = snapshot.curriculum.unit_by_code[code]
            if not unit.hidden:
                steps.append((unit, finish))
    context = {"course": course, "curriculum": snapshot.curriculum, "steps": steps}
    page = render(request, "lti/student_view.html", context)
    return inside_lms(page, [platform])
