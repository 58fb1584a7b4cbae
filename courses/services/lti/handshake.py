"""The OpenID Connect exchange that ends in a launch, and every check of its token.

The state is signed, and a spent nonce is a row, so any web process can finish what another began.
"""

import hashlib
import secrets
from contextlib import suppress
from datetime import timedelta
from typing import Any, NamedTuple
from urllib.parse import urlencode, urlsplit

import jwt
from django.core import signing
from django.core.cache import cache
from django.db import IntegrityError, transaction
from django.utils import timezone
from pylti1p3.exception import LtiException
from pylti1p3.message_validators.deep_link import DeepLinkMessageValidator
from pylti1p3.message_validators.resource_message import ResourceMessageValidator

from courses.models import Platform, SpentNonce

from .connection import GuardedSession, LmsFailure, failures_in_words
from .messages import Launch, LaunchRefused, read_launch

TIME_TO_FINISH = timedelta(minutes=10)
CLOCK_LEEWAY = timedelta(minutes=1)
_ALGORITHMS = ["RS256", "RS384", "RS512"]
_KEYS_KEPT_SECONDS = 600
_SECONDS_BETWEEN_REREADS = 10
_AGAIN = "Go back to the LMS, and open the link again."


class Attempt(NamedTuple):
    """`is_partitioned`: the browser keeps only cookies that are partitioned by the site around the frame."""

    platform: Platform
    nonce: str
    is_partitioned: bool


def find_platform(issuer: str, client_id: str, deployment_id: str) -> Platform:
    """An LMS need not send the last two, where its issuer has one registration."""
    known = Platform.objects.filter(issuer=issuer) if issuer.isprintable() else []
    found = [each for each in known if client_id in ("", each.client_id)]
    if len(found) > 1:
        found = [each for each in found if deployment_id in each.deployment_ids] or found
    if len(found) > 1:
        raise LaunchRefused("This LMS is registered more than once, and did not send its client ID.")
    if not found:
        raise LaunchRefused(
            f"This LMS is not registered with Coursepath. An administrator can register the issuer "
            f"“{issuer[:200]}”" + (f" with the client ID “{client_id[:200]}”." if client_id else ".")
        )
    return _switched_on(found[0])


def new_secret() -> str:
    """For a cookie. Only the browser that holds it can finish the launch."""
    return secrets.token_urlsafe(24)


def nonce_of(secret: str) -> str:
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()[:32]


def authorization_url(attempt: Attempt, launch_url: str, hints: dict[str, str]) -> str:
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
    return parts._replace(query="&".join(filter(None, [parts.query, urlencode(query)]))).geturl()


def read_state(state: str) -> Attempt:
    try:
        platform_id, nonce, is_partitioned = signing.loads(state, salt=__name__, max_age=TIME_TO_FINISH)
    except signing.SignatureExpired:
        raise LaunchRefused(f"This launch has expired. {_AGAIN}") from None
    except signing.BadSignature:
        raise LaunchRefused(f"This launch did not start here. {_AGAIN}") from None
    platform = Platform.objects.filter(pk=platform_id).first()
    if platform is None:
        raise LaunchRefused("This LMS is no longer registered with Coursepath.")
    return Attempt(_switched_on(platform), nonce, is_partitioned)


def accept_token(attempt: Attempt, token: str, secret: str) -> Launch:
    """Succeeds once for an attempt. `secret` is what the browser's cookie holds."""
    used = LaunchRefused(f"This launch has already been used. {_AGAIN}")
    if SpentNonce.objects.filter(nonce=attempt.nonce).exists():
        raise used
    if nonce_of(secret) != attempt.nonce:
        raise LaunchRefused(
            f"This browser did not start the launch, or has dropped its cookie. {_AGAIN} "
            "If that fails too, open it in a new window."
        )
    claims = _verified_claims(attempt.platform, token)
    if claims["nonce"] != attempt.nonce:
        raise LaunchRefused(f"The LMS’s message was made for another launch. {_AGAIN}")
    launch = read_launch(claims)
    _check_kind(claims, launch)
    if launch.deployment_id not in attempt.platform.deployment_ids:
        raise LaunchRefused(
            f"The deployment “{launch.deployment_id}” is not registered. "
            f"An administrator of Coursepath can add it to “{attempt.platform}”."
        )
    try:
        with transaction.atomic():
            SpentNonce.objects.create(nonce=attempt.nonce)
    except IntegrityError:
        raise used from None
    # By then the state has long expired, also by another server's clock.
    SpentNonce.objects.filter(spent_at__lt=timezone.now() - 6 * TIME_TO_FINISH).delete()
    return launch


def _switched_on(platform: Platform) -> Platform:
    if not platform.is_active:
        raise LaunchRefused("An administrator of Coursepath has switched this LMS off.")
    return platform


def _verified_claims(platform: Platform, token: str) -> dict[str, Any]:
    try:
        claims = jwt.decode(
            token,
            _public_key(platform, jwt.get_unverified_header(token).get("kid")),
            algorithms=_ALGORITHMS,
            audience=platform.client_id,
            issuer=platform.issuer,
            leeway=CLOCK_LEEWAY,
            options={"require": ["exp", "iat", "nonce"]},
        )
        is_shared = isinstance(claims["aud"], list) and len(claims["aud"]) > 1
        if claims.get("azp", None if is_shared else platform.client_id) != platform.client_id:
            raise jwt.InvalidAudienceError
    except jwt.ExpiredSignatureError:
        cause = f"has expired. {_AGAIN}"
    except jwt.ImmatureSignatureError:
        cause = "is dated in the future. The clock of one of the two servers is wrong."
    except (jwt.InvalidSignatureError, jwt.InvalidAlgorithmError):
        cause = "is not signed with a key that the LMS publishes."
    except jwt.InvalidAudienceError:
        cause = "is meant for another tool: its audience is not the registered client ID."
    except jwt.InvalidIssuerError:
        cause = "names another issuer than the registered one."
    except jwt.MissingRequiredClaimError as failure:
        cause = f"has no usable “{failure.claim}”."
    except (jwt.PyJWTError, OverflowError):
        cause = "cannot be read."
    else:
        return claims
    raise LaunchRefused(f"The LMS’s message {cause}")


def _public_key(platform: Platform, key_id: str | None) -> Any:
    """An unknown key may be a new one, so the set is read again. Not each time: anyone can send a token."""
    name = f"lti-keys-{nonce_of(platform.key_set_url)}"

    def among(keys: list[dict[str, Any]]) -> dict[str, Any] | None:
        return next((key for key in keys if key_id in (None, key.get("kid"))), None)

    keys = cache.get(name)
    if keys is None or (not among(keys) and cache.add(f"{name}-reread", True, _SECONDS_BETWEEN_REREADS)):
        keys = _read_keys(platform)
        cache.set(name, keys, _KEYS_KEPT_SECONDS)
    if key := among(keys):
        with suppress(ValueError, jwt.PyJWTError):
            return jwt.PyJWK(key, "RS256").key
    raise jwt.InvalidSignatureError


def _read_keys(platform: Platform) -> list[dict[str, Any]]:
    try:
        with failures_in_words(), GuardedSession() as session:
            answer = session.get(platform.key_set_url)
            if not answer.ok:
                raise LmsFailure(f"The LMS answered {answer.status_code}.")
            usable = (key for key in answer.json()["keys"] if key.get("kty") == "RSA")
            return [{part: str(key.get(part)) for part in ("kty", "kid", "n", "e")} for key in usable]
    except LmsFailure as failure:
        raise LaunchRefused(f"The LMS’s public keys cannot be read. {failure}") from None


def _check_kind(claims: dict[str, Any], launch: Launch) -> None:
    validator = DeepLinkMessageValidator() if launch.deep_linking else ResourceMessageValidator()
    if not validator.can_validate(claims):
        raise LaunchRefused("The LMS’s message is neither a launch nor a request for a deep link.")
    try:
        if not (launch.deep_linking or launch.resource_link):
            raise LtiException("It has no resource link")
        validator.validate(claims)
    except LtiException as failure:
        raise LaunchRefused(f"The LMS’s message is not valid LTI 1.3. {failure}.") from None
