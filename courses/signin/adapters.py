"""Fits django-allauth's sign-in, mails and second factor to this site."""

import logging
from typing import Any

from allauth.account.adapter import DefaultAccountAdapter
from allauth.core import context, ratelimit
from allauth.core.exceptions import ImmediateHttpResponse
from allauth.mfa.adapter import DefaultMFAAdapter
from django.conf import settings
from django.contrib import auth
from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext as _

from courses.display.addresses import absolute
from courses.models import encryption
from courses.services.accounts.names import fold

from .backends import accounts_meant_by
from .proxies import client_address
from .rate_limits import count_attempt

logger = logging.getLogger(__name__)

_UNWANTED_MESSAGES = ("account/messages/logged_in.txt", "account/messages/logged_out.txt")


class AccountAdapter(DefaultAccountAdapter):  # type: ignore[misc]
    """allauth's hooks for signing in with a password, for confirming who one is, and for mails."""

    def is_open_for_signup(self, request: HttpRequest) -> bool:
        return False

    def get_client_ip(self, request: HttpRequest) -> str:
        return client_address(request) or "unknown"

    def authenticate(self, request: HttpRequest, **credentials: Any) -> Any:
        """Check a password, and log and count a failure. Too many are answered with a page of their own.

        Failures count for one account at one address: a campus shares its address, and anyone can type
        someone else's name. The count starts again with a new password.
        """
        name, address = credentials["username"], self.get_client_ip(request)

        def limit_on(target: str) -> dict[str, str]:
            return {"action": "login_failed", "key": ascii((address, target))}

        # Each has its own count. Or else signing in to a lookalike would wipe out the failures against it.
        accounts = accounts_meant_by(name)
        unlocked = [
            user for user in accounts if count_attempt(request, **limit_on(f"{user.pk} {user.password}"))
        ]
        is_locked = not unlocked
        if not accounts:
            is_locked = not count_attempt(request, **limit_on(f"unknown {fold(name)}"))
        # Text that names no account may be a password in the wrong field.
        who = repr(accounts[0].username) if accounts else "an unknown name"
        if is_locked:
            logger.warning("Refused a sign-in as %s from %s: too many failures.", who, address)
            raise ImmediateHttpResponse(render(request, "registration/locked_out.html", status=429))
        user = auth.authenticate(request, accounts=unlocked, password=credentials["password"])
        if user:
            ratelimit.clear(request, **limit_on(f"{user.pk} {user.password}"))
        else:
            logger.warning("Failed sign-in as %s from %s.", who, address)
        return user

    def get_reauthentication_methods(self, user: User) -> list[dict[str, Any]]:
        """Return the one way in which the user confirms who they are: their app's code, or their password."""
        methods = {method["id"]: method for method in super().get_reauthentication_methods(user)}
        if "mfa_reauthenticate" in methods:
            return [methods["mfa_reauthenticate"]]
        if "reauthenticate" in methods and settings.HAS_PASSWORDS:
            return [methods["reauthenticate"]]
        return []

    def is_reauthentication_required(self, *, app: str, **options: Any) -> bool:
        """Return whether there is anything to ask for. There is not for a user of an LMS or the provider."""
        return bool(self.get_reauthentication_methods(context.request.user))

    def respond_user_inactive(self, request: HttpRequest, user: User) -> HttpResponse:
        cause = _("Your Coursepath account is closed. An administrator can open it again.")
        return render(request, "registration/refused.html", {"cause": cause}, status=403)

    def get_email_confirmation_url(self, request: HttpRequest, confirmation: Any) -> str:
        return absolute(request, reverse("verify_address", args=[confirmation.key]))

    def add_message(
        self,
        request: HttpRequest,
        level: int,
        message_template: str | None = None,
        *rest: Any,
        **options: Any,
    ) -> None:
        if message_template not in _UNWANTED_MESSAGES:
            super().add_message(request, level, message_template, *rest, **options)


class SecondFactorAdapter(DefaultMFAAdapter):  # type: ignore[misc]
    """allauth's hooks for authenticator apps, whose secrets are stored encrypted."""

    def encrypt(self, text: str) -> str:
        return encryption.encrypt(text)

    def decrypt(self, encrypted_text: str) -> str:
        try:
            return encryption.decrypt(encrypted_text)
        except encryption.CannotDecrypt:
            raise ValidationError(
                _(
                    "This site can no longer check your codes. "
                    "Ask an administrator to reset your second factor."
                )
            ) from None
