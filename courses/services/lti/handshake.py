"""The OpenID Connect exchange that ends in a launch, and every check of the launch's token.

The state is signed, and a spent nonce is a database row, so any web process can finish what another began.
"""

import hashlib
import secrets
import threading
from collections import defaultdict
from contextlib import suppress
from datetime import timedelta
from typing import Any, NamedTuple
from urllib.parse import urlencode, urlsplit

import jwt
from django.core import signing
from django.core.cache import caches
from django.db import IntegrityError, transaction
from django.utils import timezone
from pylti1p3.exception import LtiException
from pylti1p3.message_validators.deep_link import DeepLinkMessageValidator
from pylti1p3.message_validators.resource_message import ResourceMessageValidator

from courses.models import Platform, SpentNonce
from sequencer.curriculum.findings import phrase

from .connection import GuardedSession, LmsFailure, failures_in_words
from .messages import Launch, LaunchRefused, read_launch

TIME_TO_FINISH = timedelta(minutes=10)
CLOCK_LEEWAY = timedelta(minutes=1)
_ALGORITHMS = ["RS256", "RS384", "RS512"]
_KEY_CACHE_SECONDS = 600
_SECONDS_BETWEEN_REREADS = 10
_TRY_AGAIN = phrase("Go back to the LMS, and open the link again.")
# By key set. The cache is this process's own, so a lock between its threads is enough.
_reread_locks: defaultdict[str, threading.Lock] = defaultdict(threading.Lock)


class LaunchAttempt(NamedTuple):
    """A launch that has started and not yet finished.

    `is_partitioned` says that the browser keeps only cookies that are partitioned by the site around the
    frame.
    """

    platform: Platform
    nonce: str
    is_partitioned: bool


def find_platform(issuer: str, client_id: str, deployment_id: str) -> Platform:
    """Return the registered platform that a login names, or raise `LaunchRefused`.

    An LMS need not send the client ID and deployment ID if its issuer has only one registration.
    """
    known = Platform.objects.filter(issuer=issuer) if issuer.isprintable() else []
    found = [platform for platform in known if client_id in ("", platform.client_id)]
    if len(found) > 1:
        found = [platform for platform in found if deployment_id in platform.deployment_ids] or found
    if len(found) > 1:
        raise LaunchRefused(phrase("This LMS is registered more than once, and did not send its client ID."))
    if not found:
        if client_id:
            raise LaunchRefused(
                phrase(
                    "This LMS is not registered with Coursepath. An administrator can register the "
                    "issuer “{issuer}” with the client ID “{client_id}”.",
                    issuer=issuer[:200],
                    client_id=client_id[:200],
                )
            )
        raise LaunchRefused(
            phrase(
                "This LMS is not registered with Coursepath. An administrator can register the issuer "
                "“{issuer}”.",
                issuer=issuer[:200],
            )
        )
    return _require_active(found[0])


def new_secret() -> str:
    """Return a random secret for a cookie. Only the browser that holds it can finish the launch."""
    return secrets.token_urlsafe(24)


def nonce_of(secret: str) -> str:
    """Return the nonce for a secret: a hash, which is safe to put in an address."""
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()[:32]


def authorization_url(attempt: LaunchAttempt, launch_url: str, hints: dict[str, str]) -> str:
    """Return the LMS's address that signs the user in and posts a token to `launch_url`."""
    platform = attempt.platform
    query = hints | {
        "scope": "openid",
        "response_type": "id_token",
        "response_mode": "form_post",
        "prompt": "none",
        "client_id": platform.client_id,
        "redirect_uri": launch_url,
        "state": signing.dumps([platform.pk, attempt.nonce, attempt.is_partitioned], salt=__name__),
        "nonce": attempt.nonce,
    }
    parts = urlsplit(platform.login_url)
    full_query = urlencode(query)
    if parts.query:
        full_query = f"{parts.query}&{full_query}"
    return parts._replace(query=full_query).geturl()


def read_state(state: str) -> LaunchAttempt:
    """Return the attempt that a signed `state` describes, or raise `LaunchRefused`."""
    try:
        platform_id, nonce, is_partitioned = signing.loads(state, salt=__name__, max_age=TIME_TO_FINISH)
    except signing.SignatureExpired:
        raise LaunchRefused(phrase("This launch has expired. {try_again}", try_again=_TRY_AGAIN)) from None
    except signing.BadSignature:
        raise LaunchRefused(
            phrase("This launch did not start here. {try_again}", try_again=_TRY_AGAIN)
        ) from None
    platform = Platform.objects.filter(pk=platform_id).first()
    if platform is None:
        raise LaunchRefused(phrase("This LMS is no longer registered with Coursepath."))
    return LaunchAttempt(_require_active(platform), nonce, is_partitioned)


def accept_token(attempt: LaunchAttempt, token: str, secret: str) -> Launch:
    """Verify the LMS's token and return its launch, or raise `LaunchRefused`.

    It succeeds only once for an attempt. `secret` is what the browser's cookie holds.
    """
    used = LaunchRefused(phrase("This launch has already been used. {try_again}", try_again=_TRY_AGAIN))
    if SpentNonce.objects.filter(nonce=attempt.nonce).exists():
        raise used
    if nonce_of(secret) != attempt.nonce:
        raise LaunchRefused(
            phrase(
                "This browser did not start the launch, or has dropped its cookie. {try_again} If that "
                "fails too, open it in a new window.",
                try_again=_TRY_AGAIN,
            )
        )
    jwt_claims = _verified_jwt_claims(attempt.platform, token)
    if jwt_claims["nonce"] != attempt.nonce:
        raise LaunchRefused(
            phrase("The LMS’s message was made for another launch. {try_again}", try_again=_TRY_AGAIN)
        )
    launch = read_launch(jwt_claims)
    _check_kind(jwt_claims, launch)
    if launch.deployment_id not in attempt.platform.deployment_ids:
        raise LaunchRefused(
            phrase(
                "The deployment “{deployment_id}” is not registered. An administrator of Coursepath can "
                "add it to “{platform}”.",
                deployment_id=launch.deployment_id,
                platform=attempt.platform,
            )
        )
    try:
        with transaction.atomic():
            SpentNonce.objects.create(nonce=attempt.nonce)
    except IntegrityError:
        raise used from None
    # By then the state has long expired, also by another server's clock.
    SpentNonce.objects.filter(spent_at__lt=timezone.now() - 6 * TIME_TO_FINISH).delete()
    return launch


def _require_active(platform: Platform) -> Platform:
    if not platform.is_active:
        raise LaunchRefused(phrase("An administrator of Coursepath has switched this LMS off."))
    return platform


def _verified_jwt_claims(platform: Platform, token: str) -> dict[str, Any]:
    """Return a token's JWT claims, after checking its signature, issuer, audience and dates."""
    try:
        jwt_claims = jwt.decode(
            token,
            _public_key(platform, jwt.get_unverified_header(token).get("kid")),
            algorithms=_ALGORITHMS,
            audience=platform.client_id,
            issuer=platform.issuer,
            leeway=CLOCK_LEEWAY,
            options={"require": ["exp", "iat", "nonce"]},
        )
        # "azp" names the party that the token was issued to. With one audience, it may be left out.
        has_many_audiences = isinstance(jwt_claims["aud"], list) and len(jwt_claims["aud"]) > 1
        if (has_many_audiences or "azp" in jwt_claims) and jwt_claims.get("azp") != platform.client_id:
            raise jwt.InvalidAudienceError
    except jwt.ExpiredSignatureError:
        cause = phrase("The LMS’s message has expired. {try_again}", try_again=_TRY_AGAIN)
    except jwt.ImmatureSignatureError:
        cause = phrase(
            "The LMS’s message is dated in the future. The clock of one of the two servers is wrong."
        )
    except (jwt.InvalidSignatureError, jwt.InvalidAlgorithmError):
        cause = phrase("The LMS’s message is not signed with a key that the LMS publishes.")
    except jwt.InvalidAudienceError:
        cause = phrase(
            "The LMS’s message is meant for another tool: its audience is not the registered client ID."
        )
    except jwt.InvalidIssuerError:
        cause = phrase("The LMS’s message names another issuer than the registered one.")
    except jwt.MissingRequiredClaimError as failure:
        cause = phrase("The LMS’s message has no usable “{claim}”.", claim=failure.claim)
    except (jwt.PyJWTError, OverflowError):
        cause = phrase("The LMS’s message cannot be read.")
    else:
        return jwt_claims
    raise LaunchRefused(cause)


def _public_key(platform: Platform, key_id: str | None) -> Any:
    """Return the platform's public key with this ID, or raise `jwt.InvalidSignatureError`.

    An unknown key may be a new one, so the key set is read again. That is rate-limited, since anyone can send
    a token. Launches that come during that read wait for it, and are not refused.
    """
    cache_key = f"lti-keys-{nonce_of(platform.key_set_url)}"

    def matching_key(keys: list[dict[str, Any]]) -> dict[str, Any] | None:
        return next((key for key in keys if key_id in (None, key.get("kid"))), None)

    keys = caches["memory"].get(cache_key)
    if keys is None:
        keys = _read_keys(platform)
        caches["memory"].set(cache_key, keys, _KEY_CACHE_SECONDS)
    elif not matching_key(keys):
        with _reread_locks[cache_key]:
            keys = caches["memory"].get(cache_key, keys)
            if not matching_key(keys) and not caches["memory"].get(f"{cache_key}-reread"):
                try:
                    keys = _read_keys(platform)
                finally:  # Only now, so that those who waited for a slow LMS do not each try it again.
                    caches["memory"].set(f"{cache_key}-reread", True, _SECONDS_BETWEEN_REREADS)
                caches["memory"].set(cache_key, keys, _KEY_CACHE_SECONDS)
    if key := matching_key(keys):
        with suppress(ValueError, jwt.PyJWTError):
            return jwt.PyJWK(key, "RS256").key
    raise jwt.InvalidSignatureError


def _read_keys(platform: Platform) -> list[dict[str, Any]]:
    """Fetch the RSA keys of the platform's key set, or raise `LaunchRefused`."""
    try:
        with failures_in_words(), GuardedSession() as session:
            response = session.get(platform.key_set_url)
            if not response.ok:
                raise LmsFailure(f"The LMS answered {response.status_code}.")
            usable = (key for key in response.json()["keys"] if key.get("kty") == "RSA")
            return [{part: str(key.get(part)) for part in ("kty", "kid", "n", "e")} for key in usable]
    except LmsFailure as failure:
        raise LaunchRefused(
            phrase("The LMS’s public keys cannot be read. {failure}", failure=failure)
        ) from None


def _check_kind(jwt_claims: dict[str, Any], launch: Launch) -> None:
    """Refuse a message that is neither a valid resource link launch nor a valid deep linking request."""
    validator = DeepLinkMessageValidator() if launch.deep_linking else ResourceMessageValidator()
    if not validator.can_validate(jwt_claims):
        raise LaunchRefused(phrase("The LMS’s message is neither a launch nor a request for a deep link."))
    try:
        if not (launch.deep_linking or launch.resource_link):
            raise LtiException("It has no resource link")
        validator.validate(jwt_claims)
    except LtiException as failure:
        raise LaunchRefused(
            phrase("The LMS’s message is not valid LTI 1.3. {failure}.", failure=failure)
        ) from None
