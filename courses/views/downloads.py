"""The "Take it along" page: the calendar feed, as a file or a subscription, and a student's own data."""

from typing import cast

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.contrib.auth.models import User
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.text import slugify
from django.utils.translation import get_language, gettext
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST, require_safe

from courses.display.addresses import absolute
from courses.display.calendar_feed import calendar_file
from courses.models import Learner
from courses.services.audit.actions import Action
from courses.services.audit.recording import record
from courses.services.student.overview import StudentOverview
from courses.services.student.personal_data import personal_data
from courses.services.student.self_service import enable_calendar_feed, revoke_calendar_feed, subscriber_with

from .pages import links_in, own_course, render_page


@require_safe
@own_course
def take_along(request: HttpRequest, learner: Learner) -> HttpResponse:
    """Show the student's downloads, and the address of their calendar feed if they have one."""
    token = learner.calendar_token
    address = _feed_address(request, token) if token else None
    return render_page(request, learner, "take_along", overview=StudentOverview(learner), address=address)


@require_safe
@own_course
def calendar_download(request: HttpRequest, learner: Learner) -> HttpResponse:
    """Serve the calendar feed as a file to save."""
    response = _feed_response(request, learner)
    response["Content-Disposition"] = f'attachment; filename="{slugify(learner.course.code) or "path"}.ics"'
    return response


@require_safe
@never_cache
def calendar_feed(request: HttpRequest, token: str) -> HttpResponse:
    """Serve the calendar feed to a subscriber.

    A calendar app cannot sign in, so the address is the secret.
    """
    learner = subscriber_with(token)
    if learner is None:
        raise Http404
    return _feed_response(request, learner)


@require_POST
@own_course
def subscribe(request: HttpRequest, learner: Learner) -> HttpResponse:
    """Give the student's calendar feed an address."""
    enable_calendar_feed(learner)
    messages.success(request, gettext("Your subscription address is ready."))
    return redirect("take_along", learner.course_id)


@require_POST
@own_course
def revoke(request: HttpRequest, learner: Learner) -> HttpResponse:
    """Withdraw the address of the student's calendar feed."""
    revoke_calendar_feed(learner)
    messages.success(request, gettext("That address no longer works."))
    return redirect("take_along", learner.course_id)


@require_safe
@never_cache
@login_required
def my_data(request: HttpRequest) -> HttpResponse:
    """Serve everything that is stored about the signed-in user, as a JSON file."""
    user = cast(User, request.user)
    data = personal_data(user)
    record(Action.PERSONAL_DATA_EXPORTED, person=user)
    return JsonResponse(
        data,
        json_dumps_params={"indent": 2, "ensure_ascii": False},
        headers={"Content-Disposition": 'attachment; filename="my-coursepath-data.json"'},
    )


def _feed_address(request: HttpRequest, token: str) -> str:
    """Return the feed's address. It names the page's language, which a calendar app would not send."""
    language = get_language().partition("-")[0]
    query = None if language == "en" else {"language": language}
    return absolute(request, reverse("calendar_feed", args=[token], query=query))


def _feed_response(request: HttpRequest, learner: Learner) -> HttpResponse:
    overview = StudentOverview(learner)
    link_of = links_in(overview.snapshot)
    content = calendar_file(overview, lambda code: absolute(request, link_of(code)))
    return HttpResponse(content, content_type="text/calendar; charset=utf-8")
