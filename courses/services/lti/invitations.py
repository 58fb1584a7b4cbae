"""Dynamic registration: an administrator's link, with which one LMS registers itself."""

import hashlib
import secrets
from datetime import timedelta
from typing import Any, NamedTuple
from urllib.parse import unquote, urlsplit

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from courses.models import Channel, Invitation, Platform
from courses.services.audit.actions import Action
from courses.services.audit.recording import Origin, acting, record
from sequencer.curriculum.findings import InvalidInput, joined, phrase

from .connection import GuardedSession, LmsFailure, failures_in_words, reason_in
from .deep_links import link_title
from .gradebook import COLUMN_SCOPE, SCORE_SCOPE
from .keys import signing_key
from .messages import CANVAS, LTI, VARIABLES
from .platforms import is_address, origin_of, save_platform
from .roster import ROSTER_SCOPE

VALID_FOR = timedelta(days=7)
_TOOL = f"{LTI}-tool-configuration"


class ToolAddresses(NamedTuple):
    """The addresses of Coursepath that an LMS is given."""

    login: str
    launch: str
    key_set: str


def invite(name: str) -> str:
    """Create an invitation and return its link's token.

    Only a hash is stored, so it cannot be shown again.
    """
    signing_key()  # An LMS may read our key set before we have signed anything.
    Invitation.objects.filter(expires_at__lte=timezone.now()).delete()
    token = secrets.token_urlsafe(32)
    expires_at = timezone.now() + VALID_FOR
    with transaction.atomic():
        Invitation.objects.create(name=name, hashed_token=_hashed(token), expires_at=expires_at)
        record(Action.PLATFORM_INVITED, name)
    return token


def open_invitations() -> QuerySet[Invitation]:
    """Return the invitations that can still be used, oldest first."""
    return Invitation.objects.filter(expires_at__gt=timezone.now()).order_by("pk")


def invitation_with(token: str) -> Invitation | None:
    """Return the open invitation that has this token, or None."""
    return open_invitations().filter(hashed_token=_hashed(token)).first()


@transaction.atomic
def withdraw_invitation(invitation: Invitation) -> None:
    """Delete an invitation, so that its link stops working."""
    record(Action.PLATFORM_LINK_WITHDRAWN, invitation.name)
    invitation.delete()


def register(invitation: Invitation, configuration_url: str, token: str, tool: ToolAddresses) -> Platform:
    """Register Coursepath with the LMS, save the platform and use up the invitation.

    `token` is the LMS's registration token, if it gave one. After a failure, the invitation can be used
    again.
    """
    if not is_address(configuration_url):
        raise InvalidInput(phrase("The LMS did not say where its configuration is."))
    with failures_in_words(), GuardedSession() as session:
        headers = {"Authorization": f"Bearer {token}"} if token else {}
        configuration = _json_of(session.get(configuration_url, headers=headers), phrase("its configuration"))
        _check_issuer(configuration["issuer"], configuration_url)
        platform = Platform(
            name=invitation.name,
            issuer=configuration["issuer"],
            # A hosted LMS names the school's own site nowhere else.
            school=origin_of(configuration["registration_endpoint"]),
            login_url=str(configuration["authorization_endpoint"]),
            token_url=str(configuration["token_endpoint"]),
            key_set_url=str(configuration["jwks_uri"]),
            audience=str(configuration.get("authorization_server") or ""),
        )
        request = _registration_request(tool, configuration.get("scopes_supported"))
        response = _json_of(
            session.post(configuration["registration_endpoint"], json=request, headers=headers),
            phrase("the registration"),
        )
        platform.client_id = str(response["client_id"] or "")
        deployment_id = (response.get(_TOOL) or {}).get("deployment_id") or response.get("deployment_id")
        platform.deployment_ids = [str(deployment_id)] if deployment_id else []
    with transaction.atomic(), acting(Origin(Channel.LMS, platform.name)):
        deleted_count, _ = open_invitations().filter(pk=invitation.pk).delete()
        if not deleted_count:
            raise InvalidInput(phrase("This registration link has been used or withdrawn."))
        return save_platform(platform)


def _hashed(token: str) -> str:
    return hashlib.sha256(token.encode()).hexdigest()


def _json_of(response: Any, what: str) -> Any:
    if not response.ok:
        refusal = phrase(
            "The LMS answered {status} to the request for {what}.", status=response.status_code, what=what
        )
        raise LmsFailure(joined("", [refusal, reason_in(response)]))
    return response.json()


def _check_issuer(issuer: str, configuration_url: str) -> None:
    """Refuse a configuration whose address is not under the issuer that it names.

    An LMS that could name any issuer could sign in as the users of another.
    """
    path = urlsplit(configuration_url).path
    is_below = f"{path}/".startswith(f"{urlsplit(issuer).path.rstrip('/')}/") and ".." not in unquote(path)
    if origin_of(issuer) != origin_of(configuration_url) or not is_below:
        raise LmsFailure(
            phrase(
                "The LMS calls itself “{issuer}”, but its configuration is at another address. "
                "An administrator can register it by hand.",
                issuer=issuer[:200],
            )
        )


def _registration_request(tool: ToolAddresses, supported_scopes: list[str] | None) -> dict[str, Any]:
    """Return the registration request: our addresses, and the scopes and placements that we ask for."""
    wanted = (ROSTER_SCOPE, COLUMN_SCOPE, SCORE_SCOPE)
    navigation = {
        "type": "LtiResourceLinkRequest",
        "target_link_uri": tool.launch,
        "label": link_title(),
        "placements": ["course_navigation"],
        f"{CANVAS}/course_navigation/default_enabled": False,  # Or it appears in every course of the school.
    }
    deep_linking = {
        "type": "LtiDeepLinkingRequest",
        "target_link_uri": tool.launch,
        "label": "Coursepath",
        "placements": ["ContentArea", "link_selection"],
    }
    return {
        "application_type": "web",
        "client_name": "Coursepath",
        "response_types": ["id_token"],
        "grant_types": ["implicit", "client_credentials"],
        "token_endpoint_auth_method": "private_key_jwt",
        "initiate_login_uri": tool.login,
        "redirect_uris": [tool.launch],
        "jwks_uri": tool.key_set,
        "scope": " ".join(scope for scope in wanted if scope in (supported_scopes or wanted)),
        _TOOL: {
            "domain": urlsplit(tool.launch).netloc,
            "target_link_uri": tool.launch,
            "description": phrase("Each student’s own path through the course."),
            "claims": ["iss", "sub", "name", "given_name", "family_name"],
            f"{CANVAS}/privacy_level": "name_only",
            "custom_parameters": VARIABLES,
            "messages": [navigation, deep_linking],
        },
    }
