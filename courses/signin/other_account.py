"""The form that opens another account in one step, for a page that must check every proof before it acts."""

from typing import Any

from allauth.mfa.base.forms import AuthenticateForm
from django import forms
from django.conf import settings
from django.contrib import auth
from django.utils.translation import gettext_lazy as _

from courses.services.accounts.connection_codes import account_for_code
from courses.services.accounts.second_factor import has_second_factor

from .entering import SignInForm


class OneStepSignInForm(SignInForm):
    """Takes a password or a connection code, together with the second factor's code."""

    connection_code = forms.CharField(
        label=_("Connection code"), max_length=200, widget=forms.TextInput({"autocomplete": "off"})
    )
    code = forms.CharField(
        label=_("Code from your authenticator app"),
        required=False,
        help_text=_("Only if that account has one."),
        widget=forms.TextInput({"autocomplete": "one-time-code"}),
    )
    _code_form: AuthenticateForm | None = None

    def __init__(self, *arguments: Any, wants_connection_code: bool, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.uses_password = settings.HAS_PASSWORDS and not wants_connection_code
        if self.uses_password:
            del self.fields["connection_code"]
        else:
            del self.fields["username"], self.fields["password"]

    def clean(self) -> None:
        if self.uses_password:
            super().clean()
        elif not self.errors:
            self._check_connection_code()
        if not self.errors and has_second_factor(self.user):
            self._code_form = AuthenticateForm(user=self.user, data=self.cleaned_data)
            if not self._code_form.is_valid():
                self.add_error("code", self._code_form.errors["code"])

    def _check_connection_code(self) -> None:
        if user := account_for_code(self.cleaned_data["connection_code"]):
            self.user = user
        else:
            self.add_error("connection_code", _("This code is wrong, used or too old. Get a new one."))

    def enter(self) -> None:
        """Sign in to the account, in a new session."""
        auth.login(self.request, self.user, settings.AUTHENTICATION_BACKENDS[0])
        if self._code_form:
            self._code_form.save()
