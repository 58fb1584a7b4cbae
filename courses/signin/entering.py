"""The sign-in page, and `sign_in`, through which every way into an account leads."""

from typing import Any

from allauth.account.adapter import get_adapter
from allauth.account.utils import perform_login
from django import forms
from django.conf import settings
from django.contrib import auth
from django.contrib.auth.models import User
from django.contrib.auth.views import LoginView
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext_lazy as _

from courses.services.accounts.addresses import verified_address


def sign_in(request: HttpRequest, user: User, next_url: str) -> HttpResponse:
    """Sign the user in and redirect to `next_url`. One with a second factor is first asked for its code."""
    sign_out(request)
    response: HttpResponse = perform_login(request, user, redirect_url=next_url)
    return response


def sign_out(request: HttpRequest) -> None:
    """Sign out whoever is signed in. An anonymous visitor's session is kept."""
    if request.user.is_authenticated:
        auth.logout(request)


def sign_in_options(request: HttpRequest) -> dict[str, Any]:
    """Tell every template which ways of signing in the site offers."""

    def needs_verifying() -> bool:
        """Return whether to remind the user of their address. Only a page that asks pays for the query."""
        user = request.user
        return (
            settings.HAS_MAIL_SERVER
            and isinstance(user, User)
            and bool(user.email)
            and not verified_address(user)
        )

    return {
        "site_has_passwords": settings.HAS_PASSWORDS,
        "site_has_mail": settings.HAS_MAIL_SERVER,
        "needs_verifying": needs_verifying,
        "provider_name": settings.PROVIDER_NAME,
    }


class SignInForm(forms.Form):
    """A username or verified address, and its password. When it is valid, `user` is the account."""

    username = forms.CharField(
        label=_("Username or mail address"),
        max_length=254,
        widget=forms.TextInput({"autocomplete": "username", "autocapitalize": "none", "autofocus": True}),
    )
    password = forms.CharField(
        label=_("Password"), strip=False, widget=forms.PasswordInput({"autocomplete": "current-password"})
    )
    user: User

    def __init__(self, request: HttpRequest, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.request = request

    def clean(self) -> None:
        if not settings.HAS_PASSWORDS:
            raise forms.ValidationError(_("This site has no passwords."))
        if self.errors:
            return
        typed = {name: self.cleaned_data[name] for name in ("username", "password")}
        self.user = get_adapter(self.request).authenticate(self.request, **typed)
        if self.user is None:
            raise forms.ValidationError(
                _("Please enter a correct username and password. A mail address works once it is verified.")
            )


class SignIn(LoginView):
    """The sign-in page, of the student's side and of the workspace."""

    form_class = SignInForm  # type: ignore[assignment]

    def form_valid(self, form: Any) -> HttpResponse:
        return sign_in(self.request, form.user, self.get_success_url())
