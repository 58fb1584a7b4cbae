"""allauth's pages for an authenticator app, and the gate that requires one of staff."""

import logging
from collections.abc import Callable
from typing import Any

from allauth.account.authentication import get_authentication_records
from allauth.mfa.base.forms import ReauthenticateForm
from allauth.mfa.base.views import AuthenticateView
from allauth.mfa.signals import authentication_failed
from allauth.mfa.totp.views import ActivateTOTPView, DeactivateTOTPView
from csp.decorators import csp_update
from django.conf import settings
from django.contrib.auth.models import User
from django.dispatch import receiver
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.decorators import method_decorator

from courses.services.accounts.second_factor import has_second_factor, needs_second_factor
from courses.services.audit.actions import Action
from courses.services.audit.recording import record

from .proxies import client_address

logger = logging.getLogger(__name__)

# What a session may open before it has shown a code: the ways to show one, to leave, and to start afresh.
_BEFORE_THE_GATE = {
    "account_reauthenticate",
    "admin:login",
    "admin:logout",
    "login",
    "logout",
    "lti:cookies",
    "lti:launch",
    "lti:login",
    "mfa_activate_totp",
    "mfa_reauthenticate",
    "unsubscribe",  # It needs no sign-in at all.
}


class SecondFactorGate:
    """Middleware that holds back a staff session until it has shown a code, where the site requires that.

    Signing in asks for the code of anyone who has an app. This catches the rest: staff who have none yet, and
    sessions from before the app, the setting or the role.
    """

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponseBase]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponseBase:
        return self.get_response(request)

    def process_view(self, request: HttpRequest, *_: Any) -> HttpResponse | None:
        route, user = request.resolver_match, request.user
        if not settings.REQUIRE_SECOND_FACTOR or route is None:
            return None
        # The API takes keys, and never a session.
        if route.view_name in _BEFORE_THE_GATE or route.namespace == "api":
            return None
        if not (isinstance(user, User) and needs_second_factor(user)):
            return None
        if not has_second_factor(user):
            target = reverse("mfa_activate_totp")
        elif any(step["method"] == "mfa" for step in get_authentication_records(request, user)):
            return None
        else:
            back = request.get_full_path() if request.method == "GET" else reverse("admin:index")
            target = reverse("mfa_reauthenticate", query={"next": back})
        if getattr(request, "htmx", False):  # A polled fragment must not be filled with that page.
            return HttpResponse(status=401, headers={"HX-Refresh": "true"})
        return redirect(target)


class AskForCode(AuthenticateView):  # type: ignore[misc]
    """The second step of signing in."""

    template_name = "registration/second_factor/code.html"

    def dispatch(self, request: HttpRequest, *arguments: Any, **options: Any) -> Any:
        if request.method == "POST" and "code" not in request.POST:  # allauth would expect a security key.
            return redirect("mfa_authenticate")
        return super().dispatch(request, *arguments, **options)


@method_decorator(csp_update({"img-src": ["data:"]}), name="dispatch")  # for the QR code
class SetUpApp(ActivateTOTPView):  # type: ignore[misc]
    """The page that adds an authenticator app, and leads on to the recovery codes."""

    template_name = "registration/second_factor/set_up.html"

    def get_context_data(self, **given: Any) -> Any:
        return super().get_context_data(is_required=needs_second_factor(self.request.user), **given)

    def form_valid(self, form: Any) -> Any:
        response = super().form_valid(form)
        record(Action.SECOND_FACTOR_ADDED, person=self.request.user)
        # The code that was just typed counts as shown, so that nothing asks for another straight away.
        shown = ReauthenticateForm(user=self.request.user, data=self.request.POST)
        if shown.is_valid():
            shown.save()
        return response


class RemoveApp(DeactivateTOTPView):  # type: ignore[misc]
    """The page that removes the app. Staff who must have one then set up another."""

    template_name = "registration/second_factor/remove.html"

    def form_valid(self, form: Any) -> Any:
        response = super().form_valid(form)
        record(Action.SECOND_FACTOR_REMOVED, person=self.request.user)
        return response


@receiver(authentication_failed)
def _log_wrong_code(request: HttpRequest, user: User, **_: Any) -> None:
    logger.warning("Wrong second factor for %r from %s.", user.username, client_address(request))
