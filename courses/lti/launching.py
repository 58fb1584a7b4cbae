"""A launch, in three requests: the LMS's login, a check of which cookies came back, and the LMS's token."""

import logging

from django.conf import settings
from django.contrib import auth
from django.http import HttpRequest, HttpResponse, JsonResponse, QueryDict
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.cache import cache_control, never_cache
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_http_methods, require_safe

from courses.display.tool_addresses import tool_addresses
from courses.models import Platform
from courses.services.connector.copies import note_beginning
from courses.services.connector.teachers import note_instructor_launch
from courses.services.dates import date_locale
from courses.services.languages import LMS_COOKIE, writing_for
from courses.services.lti import handshake, keys
from courses.services.lti.launches import StudentView, arrive
from courses.signin.entering import sign_in, sign_out
from sequencer.curriculum.findings import InvalidInput

from .choosing import begin_choice
from .framing import partition, remember_frame
from .pages import inside_lms, refusal_page, student_view_page

logger = logging.getLogger(__name__)

_HINTS = ("login_hint", "lti_message_hint")
_NAMES = ("iss", "client_id", "lti_deployment_id")
_PLAIN, _PARTITIONED = "lti-", "lti-framed-"


@csrf_exempt
@never_cache
@require_http_methods(["GET", "POST"])
def login(request: HttpRequest) -> HttpResponse:
    """Start a launch: set a plain and a partitioned test cookie, and redirect to `cookies`.

    They are tested before the LMS is asked for a token, since its hint may serve only once.
    """
    sent = _login_parameters(request.POST if request.method == "POST" else request.GET)
    try:
        platform = _platform_of(sent)
    except InvalidInput as refusal:
        return refusal_page(request, refusal, None, status=400)
    secret = handshake.new_secret()
    nonce = handshake.nonce_of(secret)
    response = redirect(reverse("lti:cookies", query=sent | {"nonce": nonce}))
    for kind in (_PLAIN, _PARTITIONED):
        response.set_cookie(
            kind + nonce,
            secret,
            max_age=handshake.TIME_TO_FINISH,
            path=reverse("lti:login").removesuffix("login/"),
            secure=settings.SESSION_COOKIE_SECURE,
            httponly=True,
            samesite="Lax",
        )
    partition(response.cookies[_PARTITIONED + nonce])
    return inside_lms(response, [platform])


@never_cache
@require_safe
def cookies(request: HttpRequest) -> HttpResponse:
    """Redirect to the LMS for a token if a test cookie came back. Otherwise, offer a new window."""
    sent, nonce = _login_parameters(request.GET), request.GET.get("nonce", "")
    try:
        platform = _platform_of(sent)
    except InvalidInput as refusal:
        return refusal_page(request, refusal, None, status=400)
    if not _secret_of(request, nonce):
        context = {
            "login_url": reverse("lti:login", query=sent),
            "is_own_window": request.headers.get("Sec-Fetch-Dest") == "document",
        }
        return inside_lms(render(request, "lti/new_window.html", context), [platform])
    attempt = handshake.LaunchAttempt(platform, nonce, is_partitioned=_PLAIN + nonce not in request.COOKIES)
    hints = {name: sent[name] for name in _HINTS if name in sent}
    url = handshake.authorization_url(attempt, tool_addresses(request).launch, hints)
    return inside_lms(redirect(url), [platform])


@csrf_exempt
@never_cache
@sensitive_post_parameters()
@require_http_methods(["GET", "POST"])
def launch(request: HttpRequest) -> HttpResponse:
    """Verify the LMS's token, sign the person in, and redirect to their page."""
    if "state" not in request.POST:
        return refusal_page(request, _("Open Coursepath from its link in your LMS."), None, status=400)
    platform, locale = None, date_locale()
    try:
        attempt = handshake.read_state(request.POST["state"])
        platform = attempt.platform
        if error := request.POST.get("error"):
            raise InvalidInput(_("The LMS did not sign you in. It says: %(error)s") % {"error": error[:200]})
        token, secret = request.POST.get("id_token", ""), _secret_of(request, attempt.nonce)
        message = handshake.accept_token(attempt, token, secret)
        locale = message.locale or locale
        arrival = arrive(platform, message)
    except InvalidInput as refusal:
        logger.info("A launch was refused: %r", str(refusal))
        with writing_for(locale):
            return refusal_page(request, refusal, platform)
    if isinstance(arrival, StudentView):
        with writing_for(locale):
            return student_view_page(request, arrival.course, platform)

    note_beginning(arrival.lms_course, message)
    if message.role == "instructor":
        note_instructor_launch(arrival.lms_course)
    user = arrival.identity.user
    if request.user == user:  # A session that is theirs already is not asked for a second factor again.
        auth.login(request, user, settings.AUTHENTICATION_BACKENDS[0])
    else:
        sign_out(request)
    course_id = arrival.lms_course.course_id
    if course_id is None or message.deep_linking:
        target = begin_choice(request, arrival, message)
    else:
        target = reverse("admin:course" if message.role == "instructor" else "my_path", args=[course_id])
    response = redirect(target) if request.user == user else sign_in(request, user, target)
    remember_frame(response, attempt)
    _remember_locale(response, message.locale)
    return inside_lms(response, [platform])


@require_safe
@cache_control(no_cache=True)
def key_set(request: HttpRequest) -> HttpResponse:
    """Serve the public keys with which an LMS verifies what we sign."""
    return JsonResponse(keys.key_set())


def _remember_locale(response: HttpResponse, locale: str) -> None:
    """Have the pages that follow a launch speak the LMS's language. With "", the browser decides."""
    response.set_cookie(
        LMS_COOKIE,
        locale,
        max_age=settings.SESSION_COOKIE_AGE,
        secure=settings.SESSION_COOKIE_SECURE,
        httponly=True,
        samesite="Lax",
    )


def _login_parameters(parameters: QueryDict) -> dict[str, str]:
    """Return the LTI login parameters that the LMS sent with a value."""
    return {name: value for name in (*_NAMES, *_HINTS) if (value := parameters.get(name))}


def _platform_of(sent: dict[str, str]) -> Platform:
    if "iss" not in sent or "login_hint" not in sent:
        raise InvalidInput(_("Open Coursepath from its link in your LMS."))
    return handshake.find_platform(*(sent.get(name, "") for name in _NAMES))


def _secret_of(request: HttpRequest, nonce: str) -> str:
    """Return the secret in whichever test cookie came back, or ""."""
    return request.COOKIES.get(_PLAIN + nonce) or request.COOKIES.get(_PARTITIONED + nonce, "")
