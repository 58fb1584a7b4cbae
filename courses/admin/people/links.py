"""The pages that hand out links for setting a password. A link is shown once, and stored nowhere."""

from datetime import timedelta
from typing import Any

from django.conf import settings
from django.contrib.auth.models import User
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import path
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods, require_POST

from courses.admin.attachments import attachment
from courses.admin.pages import Request, course_page, render
from courses.display.addresses import absolute
from courses.models import Course
from courses.services.accounts.reset_links import make_first_links, make_link, why_no_link
from courses.services.languages import in_words
from sequencer.curriculum.findings import InvalidInput
from sequencer.formats.tables.delimited_writing import write_delimited


def link_context(request: Request, user: User, *, make: bool) -> dict[str, Any]:
    """Return the context of `workspace/people/link.html`. With `make`, also create the link."""
    context = {"account": user, "days": timedelta(seconds=settings.PASSWORD_RESET_TIMEOUT).days}
    if not make:
        return context | {"refusal": why_no_link(user, request.user)}
    try:
        return context | {"link": absolute(request, make_link(user, actor=request.user))}
    except InvalidInput as refusal:
        return context | {"refusal": in_words(refusal)}


@require_http_methods(["GET", "HEAD", "POST"])
@course_page
def student_link(request: Request, course: Course, learner_id: int) -> HttpResponse:
    """Offer a link for setting a student's password, and create it on a POST."""
    learner = get_object_or_404(course.learners.select_related("user"), pk=learner_id, user__isnull=False)
    assert learner.user is not None
    context = link_context(request, learner.user, make=request.method == "POST") | {"learner": learner}
    template = "workspace/people/student_link.html"
    return render(request, template, context, title=_("Password link"), course=course, tab="students")


@require_POST
@course_page
def first_links(request: Request, course: Course) -> HttpResponse:
    """Download password links for the students who have no password, as a spreadsheet for a mail merge."""
    rows = [("first name", "last name", "email", "username", "link")]
    for user, link in make_first_links(course, actor=request.user).items():
        rows.append((user.first_name, user.last_name, user.email, user.username, absolute(request, link)))
    return attachment(write_delimited(rows), "text/csv; charset=utf-8", f"{course.code} links", "csv")


urlpatterns = [
    path("courses/<int:course_id>/students/<int:learner_id>/link/", student_link, name="student_reset_link"),
    path("courses/<int:course_id>/enrol/links/", first_links, name="course_first_links"),
]
