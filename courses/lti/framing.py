"""Running inside an LMS's frame: who may frame a page, and cookies that a browser keeps there.

A launch leaves a cookie that names its LMS. Without it, no page can be framed.
"""

from collections.abc import Callable, Sequence
from http.cookies import Morsel

from django.conf import settings
from django.http import HttpRequest, HttpResponseBase

from courses.models import Platform
from courses.services.lti.handshake import LaunchAttempt
from courses.services.lti.platforms import origins_of

FRAME_COOKIE = "lms"
_PARTITIONED = "partitioned"


def replace_policy(response: HttpResponseBase, directive: str, sources: Sequence[str]) -> None:
    """Replace one directive of this response's Content Security Policy."""
    replaced = getattr(response, "_csp_replace", None) or {}  # Where django-csp's own decorator puts them.
    setattr(response, "_csp_replace", replaced | {directive: list(sources)})  # noqa: B010


def allow_frame(response: HttpResponseBase, origins: Sequence[str]) -> None:
    """Let these origins show the response in a frame. With no origins, it changes nothing."""
    if origins:
        replace_policy(response, "frame-ancestors", origins)
        response.headers.pop("X-Frame-Options")
        setattr(response, "xframe_options_exempt", True)  # noqa: B010


def partition(cookie: Morsel[str]) -> None:
    """Mark a cookie as partitioned.

    The browser then sends it in frames, but only under the site that it was set under.
    """
    cookie["secure"] = True
    cookie["samesite"] = "None; Partitioned"  # Python knows that attribute only from 3.14.


def remember_frame(response: HttpResponseBase, attempt: LaunchAttempt) -> None:
    """Set the cookie that names the launch's LMS, and says whether cookies must be partitioned."""
    response.set_cookie(
        FRAME_COOKIE,
        f"{attempt.platform.pk}.{_PARTITIONED if attempt.is_partitioned else 'plain'}",
        max_age=2 * settings.SESSION_COOKIE_AGE,  # So that the frame can still say that a session has ended.
        secure=settings.SESSION_COOKIE_SECURE,
        httponly=True,
        samesite="Lax",
    )


def frame_middleware(
    get_response: Callable[[HttpRequest], HttpResponseBase],
) -> Callable[[HttpRequest], HttpResponseBase]:
    """Let the LMS that the frame cookie names frame each page, and partition cookies where needed.

    It must come after django-csp's middleware, and before every middleware that sets a cookie.
    """

    def middleware(request: HttpRequest) -> HttpResponseBase:
        response = get_response(request)
        new_cookie = response.cookies.get(FRAME_COOKIE)
        value = new_cookie.value if new_cookie else request.COOKIES.get(FRAME_COOKIE, "")
        platform_id, _, kind = value.partition(".")
        if not (platform_id.isascii() and platform_id.isdecimal() and len(platform_id) < 19):
            return response
        if kind == _PARTITIONED:
            for cookie in response.cookies.values():
                if cookie["path"] == "/":  # The others are the login's test cookies.
                    partition(cookie)
        if not getattr(response, "xframe_options_exempt", False):
            allow_frame(response, origins_of(Platform.objects.filter(pk=platform_id, is_active=True)))
        return response

    return middleware
