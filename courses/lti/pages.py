"""What the door's pages share."""

from collections.abc import Iterable

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from courses.models import Platform
from courses.services.lti.platforms import origins_of

from .framing import allow_frame


def inside_lms(response: HttpResponse, platforms: Iterable[Platform]) -> HttpResponse:
    """For their frames, and for a window that they opened and expect to hear from."""
    allow_frame(response, origins_of(platforms))
    response["Cross-Origin-Opener-Policy"] = "unsafe-none"
    return response


def refusal_page(
    request: HttpRequest, cause: object, platform: Platform | None, *, status: int = 403
) -> HttpResponse:
    """Where the LMS is not known, any registered one may show it."""
    page = render(request, "lti/refused.html", {"cause": str(cause)}, status=status)
    return inside_lms(page, [platform] if platform else Platform.objects.filter(is_active=True))
