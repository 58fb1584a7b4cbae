"""Authentication by API key, the check for read-only keys, and rate limits."""

import logging
import math
import time

from django.conf import settings
from django.contrib.auth.models import User
from django.core.cache import caches
from redis import RedisError
from rest_framework.authentication import BaseAuthentication
from rest_framework.exceptions import AuthenticationFailed
from rest_framework.permissions import SAFE_METHODS, BasePermission
from rest_framework.request import Request
from rest_framework.throttling import BaseThrottle
from rest_framework.views import APIView

from courses.models import ApiKey
from courses.services.accounts.api_keys import key_for

logger = logging.getLogger(__name__)

_MINUTE = 60


class KeyAuthentication(BaseAuthentication):
    """Authenticates a request by the API key in its `Authorization: Bearer` header."""

    def authenticate(self, request: Request) -> tuple[User, ApiKey]:
        scheme, _, credentials = request.headers.get("Authorization", "").partition(" ")
        key = key_for(self.secret_in(scheme.lower(), credentials.strip()))
        if key is None:
            raise AuthenticationFailed("This API key is unknown, or has been revoked.")
        return key.owner, key

    def secret_in(self, scheme: str, credentials: str) -> str:
        """Return the key from the two parts of the header, or raise `AuthenticationFailed`."""
        if scheme != "bearer":
            raise AuthenticationFailed("Send your API key in the header “Authorization: Bearer KEY”.")
        return credentials

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"


class WritesNeedFullKey(BasePermission):
    """Lets any key read, and refuses a write with a read-only key."""

    message = "This API key is read-only."

    def has_permission(self, request: Request, view: APIView) -> bool:
        return isinstance(request.auth, ApiKey) and (
            request.method in SAFE_METHODS or not request.auth.is_read_only
        )


class KeyThrottle(BaseThrottle):
    """Limits each key's reads and writes, with a counter for each minute.

    The framework's own throttle keeps a list of times, which is too slow at these rates.
    """

    # While Redis is away, requests are let through without waiting for it each time.
    _ask_again_at = 0.0

    def allow_request(self, request: Request, view: APIView) -> bool:
        assert isinstance(request.auth, ApiKey)
        now = time.time()
        kind = "reads" if request.method in SAFE_METHODS else "writes"
        self._seconds_left = math.ceil(_MINUTE - now % _MINUTE)
        if now < KeyThrottle._ask_again_at:
            return True
        counters = caches["rates"]
        counter = f"{kind}:{request.auth.prefix}:{now // _MINUTE:.0f}"
        try:
            counters.add(counter, 0, 2 * _MINUTE)
            return bool(counters.incr(counter) <= settings.API_LIMITS[kind])
        except (RedisError, ValueError):  # ValueError: the counter was lost between the two calls.
            logger.warning("Redis is out of reach, so the API's rate limits are off for a moment.")
            KeyThrottle._ask_again_at = time.time() + 10
            return True

    def wait(self) -> int:
        return self._seconds_left
