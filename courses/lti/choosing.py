"""The pages on which an instructor who has just launched links a course, or places a deep link to it."""

from collections.abc import Callable
from datetime import date
from functools import wraps
from typing import Any, NamedTuple

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db.models import Count, Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import ngettext
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_http_methods

from courses.display.date_fields import DayField
from courses.display.tool_addresses import tool_addresses
from courses.models import Course, Identity, LmsCourse
from courses.services.accounts.access import courses_taught_by
from courses.services.connector.copies import (
    first_date_of,
    link_copy,
    link_existing,
    moved_first_date,
    original_id_of,
)
from courses.services.connector.sites import token_of
from courses.services.languages import in_words
from courses.services.lti.deep_links import deep_link_answer
from courses.services.lti.identities import connect_account
from courses.services.lti.launches import Arrival
from courses.services.lti.links import link_new_course
from courses.services.lti.messages import Launch
from courses.services.lti.platforms import origin_of, origins_of
from courses.signin.other_account import OneStepSignInForm
from sequencer.curriculum.findings import InvalidInput

from .framing import replace_policy
from .pages import inside_lms, refusal_page


class PendingChoice(NamedTuple):
    """What a launch stored in the session for these pages. Only a deep linking request has a `return_url`.

    `named_course_id` is the course that the link was made for, or that the LMS course's original uses.
    """

    lms_course: LmsCourse
    identity: Identity
    named_course_id: int | None
    return_url: str
    data: Any


def begin_choice(request: HttpRequest, arrival: Arrival, launch: Launch) -> str:
    """Store the launch in the session, and return the address of the page that settles its course."""
    deep_linking = launch.deep_linking
    request.session[_session_key(arrival.lms_course.pk)] = {
        "identity": arrival.identity.pk,
        "named_course_id": original_id_of(arrival.lms_course, launch),
        "return_url": deep_linking.deep_link_return_url if deep_linking else "",
        "data": deep_linking.data if deep_linking else None,
    }
    can_follow = arrival.lms_course.course_id is None and token_of(arrival.lms_course.platform)
    return reverse("lti:follow" if can_follow else "lti:choose", args=[arrival.lms_course.pk])


def _session_key(lms_course_id: int) -> str:
    return f"lti-choice-{lms_course_id}"


def after_launch(view: Callable[[HttpRequest, PendingChoice], HttpResponse]) -> Callable[..., HttpResponse]:
    """Give a view the launch that the session holds, or show that the page has expired."""

    @never_cache
    @require_http_methods(["GET", "POST"])
    @wraps(view)
    def with_choice(request: HttpRequest, lms_course_id: int) -> HttpResponse:
        stored = dict(request.session.get(_session_key(lms_course_id), {}))
        lms_course = LmsCourse.objects.filter(pk=lms_course_id, platform__is_active=True).first()
        own = Identity.objects.filter(user=request.user.pk or 0, user__is_staff=True)
        identity = own.filter(pk=stored.pop("identity", 0)).first()
        if lms_course is None or identity is None:
            return refusal_page(request, _("This page has expired. Open the link in your LMS again."), None)
        return inside_lms(view(request, PendingChoice(lms_course, identity, **stored)), [lms_course.platform])

    return with_choice


@after_launch
def choose(request: HttpRequest, choice: PendingChoice) -> HttpResponse:
    """Ask which course to link. Then go to that course, or back to the LMS with a deep link."""
    lms_course, user, error = choice.lms_course, choice.identity.user, ""
    if request.method == "POST":
        if "cancel" in request.POST and choice.return_url:
            return back_to_lms(request, choice, is_cancelled=True)
        try:
            if lms_course.course is None:
                _link(request, choice)
        except InvalidInput as refusal:
            error = in_words(refusal)
    if course := lms_course.course:
        if not courses_taught_by(user).contains(course):
            cause = _("Another instructor has just linked this course. Open the link in your LMS again.")
            return refusal_page(request, cause, lms_course.platform)
        if not choice.return_url:
            linked = _("This course is linked to “%(name)s” in your LMS.") % {"name": lms_course}
            messages.success(request, linked)
            can_follow = token_of(lms_course.platform) and not hasattr(lms_course, "following")
            return redirect("admin:course_sync" if can_follow else "admin:course", course.pk)
        if request.method == "POST":
            return back_to_lms(request, choice, is_cancelled=False)
    context = {"choice": choice, "lms_course": lms_course, "error": error} | _offers(choice)
    return render(request, "lti/choose.html", context, status=400 if error else 200)


def _offers(choice: PendingChoice) -> dict[str, Any]:
    """Return the template context that lists the courses that the instructor can link or copy."""
    is_student = Q(learners__is_default=False, learners__is_active=True)
    own = courses_taught_by(choice.identity.user).annotate(student_count=Count("learners", filter=is_student))
    courses = list(own.select_related("lms_course").order_by("title", "code"))
    original = original_of(choice)
    is_copied = Course.objects.filter(
        pk=choice.named_course_id or 0, lms_course__platform=choice.lms_course.platform
    ).exists()
    return {
        "unlinked": [course for course in courses if not hasattr(course, "lms_course")],
        "courses": sorted(courses, key=lambda course: course.pk != choice.named_course_id),
        "original": original,
        "is_copied": is_copied,
        "first_date": original and first_date_of(original),
        "moved_first_date": original and moved_first_date(original, choice.lms_course),
        "can_follow": bool(token_of(choice.lms_course.platform)),
    }


def original_of(choice: PendingChoice) -> Course | None:
    """Return the course of the class that the LMS course was copied from, if the instructor teaches it."""
    own = courses_taught_by(choice.identity.user)
    return own.filter(pk=choice.named_course_id or 0, lms_course__platform=choice.lms_course.platform).first()


def _link(request: HttpRequest, choice: PendingChoice) -> None:
    """Apply the form's answer, which is "new", "link-ID" or "copy-ID"."""
    lms_course, user = choice.lms_course, choice.identity.user
    action, _separator, number = request.POST.get("course", "").partition("-")
    course = next((taught for taught in courses_taught_by(user) if str(taught.pk) == number), None)
    replaced = 0
    if action == "link" and course:
        replaced = link_existing(lms_course, course, choice.named_course_id)
    elif action == "copy" and course:
        first_date = _posted_first_date(request) if course == original_of(choice) else None
        replaced = link_copy(lms_course, user, course, first_date)
    elif action == "new":
        link_new_course(lms_course, user)
    else:
        raise InvalidInput(_("Choose one of the courses below."))
    if replaced:
        warning = ngettext(
            "%(count)d unit led to the earlier class, and now leads to this class’s page. "
            "Follow Moodle or import a backup of this class to give it its own link.",
            "%(count)d units led to the earlier class, and now lead to this class’s page. "
            "Follow Moodle or import a backup of this class to give them their own links.",
            replaced,
        )
        messages.warning(request, warning % {"count": replaced})


def _posted_first_date(request: HttpRequest) -> date | None:
    try:
        day: date | None = DayField().clean(request.POST.get("first_date"))
    except ValidationError:
        raise InvalidInput(_("Enter the day as a date, such as 2027-09-13.")) from None
    return day


def back_to_lms(request: HttpRequest, choice: PendingChoice, *, is_cancelled: bool) -> HttpResponse:
    """Return the page that posts the deep linking response to the LMS.

    The form is our own: the library's has an inline script, and does not escape the address.
    """
    launch_url = tool_addresses(request).launch
    token = deep_link_answer(choice.lms_course, choice.data, launch_url, is_cancelled=is_cancelled)
    del request.session[_session_key(choice.lms_course.pk)]
    response = render(request, "lti/back_to_lms.html", {"return_url": choice.return_url, "token": token})
    # A browser also holds the LMS's own redirects after the form to this policy.
    origins = {origin_of(choice.return_url), *origins_of([choice.lms_course.platform])}
    replace_policy(response, "form-action", sorted(origins))
    return response


@sensitive_post_parameters()
@after_launch
def connect(request: HttpRequest, choice: PendingChoice) -> HttpResponse:
    """Connect the LMS identity to an instructor's existing account, given its password or connection code."""
    data = request.POST if request.method == "POST" else None
    form = OneStepSignInForm(request, data, wants_connection_code="by-code" in request.GET)
    if form.is_valid():
        key = _session_key(choice.lms_course.pk)
        try:
            connect_account(choice.identity, form.user)
        except InvalidInput as refusal:
            form.add_error(None, in_words(refusal))
        else:
            stored = request.session[key]
            form.enter()  # Which empties the session.
            request.session[key] = stored
            return redirect("lti:choose", choice.lms_course.pk)
    return render(request, "lti/connect.html", {"form": form, "lms_course": choice.lms_course})
