"""Single sign-on. allauth speaks OpenID Connect, and `services.sign_in.provider` decides on the account."""

import logging
from collections.abc import Callable
from functools import wraps
from typing import Any, NoReturn

from allauth.account.decorators import reauthentication_required
from allauth.account.utils import get_next_redirect_url
from allauth.core.exceptions import ImmediateHttpResponse
from allauth.socialaccount.adapter import DefaultSocialAccountAdapter, get_adapter
from allauth.socialaccount.providers.base import AuthError, AuthProcess
from allauth.socialaccount.providers.openid_connect import views as protocol
from django.conf import settings
from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.contrib.auth.models import User
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_GET, require_POST
from requests import RequestException

from courses.services.languages import in_words
from courses.services.sign_in.provider import PROVIDER_ID, ProviderUser, connect_identity, identity_for
from sequencer.curriculum.findings import InvalidInput

logger = logging.getLogger(__name__)


def _with_provider(view: Callable[..., HttpResponse]) -> Callable[..., HttpResponse]:
    """Decorate a view that calls the provider: 404 if there is none, and a plain page if it fails."""

    @never_cache
    @wraps(view)
    def guarded(request: HttpRequest, **arguments: Any) -> HttpResponse:
        if not settings.PROVIDER_NAME:
            raise Http404
        try:
            return view(request, **arguments)
        except (
            RequestException,
            KeyError,
            ValueError,
        ) as failure:  # The last two: an answer that lacks a part.
            return _failure_page(request, repr(failure), status=502)

    return guarded


def _failure_page(request: HttpRequest, cause: str, *, status: int) -> HttpResponse:
    logger.warning("Single sign-on failed: %s", cause)
    message = _(
        "Signing in with %(name)s did not work. Please try again, and tell an administrator if it goes on."
    )
    context = {"cause": message % {"name": settings.PROVIDER_NAME}}
    return render(request, "registration/refused.html", context, status=status)


def _to_provider(request: HttpRequest, process: str) -> HttpResponse:
    provider = get_adapter().get_provider(request, PROVIDER_ID)
    response: HttpResponse = provider.redirect(request, process, next_url=get_next_redirect_url(request))
    return response


@require_GET
@_with_provider
def start(request: HttpRequest) -> HttpResponse:
    """Send the visitor to the provider, to sign in."""
    return _to_provider(request, AuthProcess.LOGIN)


@require_POST
@login_required
@_with_provider
@reauthentication_required  # type: ignore[untyped-decorator]
def connect(request: HttpRequest) -> HttpResponse:
    """Send a signed-in user to the provider, to add single sign-on to their account.

    It answers with a page that moves on, since the security policy keeps a form's redirects to this site.
    """
    address = _to_provider(request, AuthProcess.CONNECT)["Location"]
    response = render(request, "registration/to_provider.html", {"address": address})
    response["Refresh"] = f"0; url={address}"
    return response


@require_GET
@_with_provider
def finish(request: HttpRequest, provider_id: str) -> HttpResponse:
    """Take the provider's answer."""
    response: HttpResponse = protocol.callback(request, provider_id)
    return response


class ProviderAdapter(DefaultSocialAccountAdapter):  # type: ignore[misc]
    """allauth's hooks for single sign-on."""

    def populate_user(self, request: HttpRequest, sociallogin: Any, data: Any) -> Any:
        """Read who has signed in. Of the provider's JWT claims, only issuer and subject are stored."""
        answers = sociallogin.account.extra_data
        token, details = answers["id_token"], answers.get("userinfo") or {}
        if details.get("sub", token["sub"]) != token["sub"]:
            raise ValueError("The ID token and the user info are about different people.")
        claims = token | details
        # Providers differ in which of the two answers has the address.
        addresses = sociallogin.provider.extract_email_addresses(
            {"userinfo": details if "email" in details else token}
        )
        address = sociallogin.provider.cleanup_email_addresses(None, addresses) or ""
        person = ProviderUser(
            token["iss"], str(token["sub"]), claims, address, bool(address) and addresses[0].verified
        )
        sociallogin.person = person
        sociallogin.account.uid, sociallogin.account.extra_data = person.uid, person.stored_data
        return sociallogin.user

    def pre_social_login(self, request: HttpRequest, sociallogin: Any) -> None:
        """Choose the account, which allauth then signs in to. Or connect the identity, and stop there."""
        try:
            if sociallogin.state.get("process") == AuthProcess.CONNECT and isinstance(request.user, User):
                connect_identity(request.user, sociallogin.person)
                messages.success(
                    request, _("You can now sign in with %(name)s.") % {"name": settings.PROVIDER_NAME}
                )
                raise ImmediateHttpResponse(redirect("my_account"))
            sociallogin.state["process"] = AuthProcess.LOGIN
            sociallogin.account = identity_for(sociallogin.person)
            sociallogin.user = sociallogin.account.user
        except InvalidInput as refusal:
            page = render(request, "registration/refused.html", {"cause": in_words(refusal)}, status=409)
            raise ImmediateHttpResponse(page) from None

    def on_authentication_error(
        self, request: HttpRequest, provider: Any, error: Any = None, exception: Any = None, **_context: Any
    ) -> NoReturn:
        if error == AuthError.CANCELLED:
            raise ImmediateHttpResponse(redirect("login"))
        cause = repr(
            exception or request.GET.get("error", "an answer that this browser did not ask for")[:200]
        )
        raise ImmediateHttpResponse(_failure_page(request, cause, status=400))
