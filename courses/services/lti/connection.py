"""HTTP calls to an LMS: the LTI library's client, with the outbound guard and a safe token cache."""

import hashlib
import json
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import timedelta
from io import BytesIO
from typing import Any
from urllib.parse import urljoin

import requests
from django.core.cache import caches
from django.db.models import QuerySet
from django.utils import timezone
from pylti1p3.exception import LtiException, LtiServiceException
from pylti1p3.registration import Registration
from pylti1p3.service_connector import ServiceConnector, TServiceConnectorResponse

from courses.models import Platform
from courses.models.encryption import readable
from courses.services import outbound
from courses.services.retries import pause_ends_at
from sequencer.curriculum.findings import InvalidInput, phrase

from .keys import signing_key
from .messages import one_line
from .platforms import origin_of

# The waits between attempts at a roster or a score: nine attempts in a little over two days.
BACK_OFF = [timedelta(minutes=minutes) for minutes in (1, 5, 30, 120, 300, 600, 840, 1440)]
MAX_PAGES = 1_000
_TOKEN_MARGIN_SECONDS = 60
_MAX_REASON_LENGTH = 200
# Where Canvas, Moodle, Open edX and OAuth put the reason for a refusal, the most telling first.
_REASON_KEYS = ("errors", "message", "errorMessage", "reason", "detail", "error_description", "error")


class LmsFailure(InvalidInput):
    """A call to the LMS failed. `status` is the HTTP status of its reply, or 0."""

    def __init__(self, message: str, status: int = 0) -> None:
        super().__init__(message)
        self.status = status


@contextmanager
def failures_in_words() -> Iterator[None]:
    """Turn the errors of a call to the LMS into an `LmsFailure` with a readable message.

    The library trusts the shape of a reply, so a malformed one can raise almost any error.
    """
    try:
        yield
    except LmsFailure:
        raise
    except InvalidInput as failure:
        raise LmsFailure(str(failure)) from None
    except LtiServiceException as failure:
        status = failure.response.status_code
        if status < 300:
            raise LmsFailure(phrase("The LMS did not answer in JSON."), status) from None
        raise LmsFailure(f"The LMS answered {status}.{reason_in(failure.response)}", status) from None
    except (LtiException, ValueError, LookupError, TypeError, AttributeError, AssertionError, RecursionError):
        raise LmsFailure(phrase("The LMS’s answer is not what LTI describes.")) from None


def reason_in(response: requests.Response) -> str:
    """Return a sentence, after a space, that quotes the reason in a refusal's body, or "" if it has none."""
    try:
        reason = response.json()
    except (ValueError, RecursionError):
        is_plain = response.headers.get("Content-Type", "").startswith("text/plain")
        reason = response.text if is_plain else ""
    while reason and isinstance(reason, list | dict):
        if isinstance(reason, list):
            reason = reason[0]
        else:
            reason = next((reason[key] for key in _REASON_KEYS if reason.get(key)), "")
    words = one_line(reason)[:_MAX_REASON_LENGTH]
    return f" It says: “{words}”" if words else ""


def open_platforms() -> QuerySet[Platform]:
    """Return the platforms whose services may be called now: switched on, and not asking for a pause."""
    return Platform.objects.filter(is_active=True).exclude(retry_after__gt=timezone.now())


def note_pause(platform_id: int, reply: outbound.HttpReply) -> None:
    """Hold back all background calls to the platform, if its reply asks for a pause."""
    if retry_after := pause_ends_at(reply):
        Platform.objects.filter(pk=platform_id).update(retry_after=retry_after)


class GuardedSession(requests.Session):
    """A `requests` session that sends through the guard for outgoing HTTP.

    Every request has a deadline and a size limit, reaches no private network, and follows no redirect.
    With a `platform`, it records the pauses that the replies ask for.
    """

    def __init__(self, platform: Platform | None = None) -> None:
        super().__init__()
        self.platform = platform
        self.trust_env = False
        self.headers = {"User-Agent": "Coursepath", "Accept": "application/json"}

    def send(self, request: requests.PreparedRequest, **options: Any) -> requests.Response:
        body = request.body.encode() if isinstance(request.body, str) else request.body
        assert body is None or isinstance(body, bytes)
        headers = {name: str(value) for name, value in request.headers.items()}
        reply = outbound.fetch(request.method or "GET", request.url or "", body, headers)
        if self.platform:
            note_pause(self.platform.pk, reply)
        if 300 <= reply.status < 400:  # The library would take it for a success.
            raise LmsFailure(f"The LMS answered {reply.status}. Redirects are not followed.", reply.status)
        response = requests.Response()
        response.status_code = reply.status
        response.url = request.url or ""
        response.raw = BytesIO(reply.body)
        response.headers.update(reply.headers)
        return response


def registration_of(platform: Platform) -> Registration:
    """Return the LTI library's description of a platform, with our current signing key."""
    key = signing_key()
    return (
        Registration()
        .set_issuer(platform.issuer)
        .set_client_id(platform.client_id)
        .set_auth_token_url(platform.token_url)
        .set_auth_audience(platform.audience)
        .set_tool_private_key(readable(key.private_pem))
        .set_tool_public_key(key.public_pem)
    )


class Connector(ServiceConnector):
    """The client for one platform's LTI services, such as its rosters and gradebooks."""

    def __init__(self, platform: Platform) -> None:
        super().__init__(registration_of(platform), GuardedSession(platform))
        self.platform = platform

    def get_access_token(self, scopes: Sequence[str]) -> str:
        """Return an OAuth token for the scopes, or raise `LmsFailure` if the LMS refuses."""
        try:
            return super().get_access_token(scopes)
        except LtiServiceException as failure:
            refusal = failure.response
            message = f"The LMS gave no access token ({refusal.status_code}).{reason_in(refusal)}"
            raise LmsFailure(message) from None

    def make_service_request(
        self, scopes: Sequence[str], url: str, **options: Any
    ) -> TServiceConnectorResponse:
        """Call an LTI service. If the LMS rejects the cached token, try once more with a new one."""
        try:
            return super().make_service_request(scopes, url, **options)
        except LtiServiceException as failure:
            if failure.response.status_code != 401:
                raise
        caches["memory"].delete(self._scope_key(scopes))
        return super().make_service_request(scopes, url, **options)

    def get_paginated_data(self, scopes: Sequence[str], url: str | None, *_: Any, **options: Any) -> Any:
        """Yield each page of a list.

        Unlike the library's version, it refuses an endless list, and sends the token to no other site.
        """
        origin, seen = origin_of(url or ""), set[str]()
        while url:
            if url in seen or len(seen) >= MAX_PAGES:
                raise LmsFailure(phrase("The LMS’s list does not end."))
            if origin_of(url) != origin:
                raise LmsFailure(phrase("The LMS’s list goes on at another site."))
            seen.add(url)
            page = self.make_service_request(scopes, url, **options)
            yield page
            url = _next_page(page, url)

    def _scope_key(self, scopes: Iterable[str]) -> str:
        """Return the cache key for an access token.

        The library's key leaves out the client ID, and so hands one registration's token to another.
        """
        owner = [self.platform.issuer, self.platform.client_id, self.platform.token_url, sorted(scopes)]
        return f"lti-token-{hashlib.sha256(json.dumps(owner).encode()).hexdigest()}"

    def _get_cached_access_token(self, scope_key: str) -> str | None:
        token: str | None = caches["memory"].get(scope_key)
        return token

    def _cache_access_token(self, scope_key: str, access_token: str, expires_in: float) -> None:
        caches["memory"].set(
            scope_key, access_token, min(float(expires_in or 3600), 3600) - _TOKEN_MARGIN_SECONDS
        )


def _next_page(page: TServiceConnectorResponse, url: str) -> str | None:
    """Return the next page's address from the Link header, or None.

    The library misses a `rel=next` without quotes, which would cut a roster short.
    """
    header = next((value for name, value in page["headers"].items() if name.lower() == "link"), "")
    for link in requests.utils.parse_header_links(header):
        if "next" in link.get("rel", "").lower().split():
            return urljoin(url, link["url"])
    return None
