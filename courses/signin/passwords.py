"""Changing a password, and setting one through a link."""

import logging
from collections.abc import Callable
from contextlib import suppress
from functools import wraps
from typing import Any

from allauth.decorators import rate_limit
from django import forms
from django.conf import settings
from django.contrib import messages
from django.contrib.auth import forms as account_forms
from django.contrib.auth import update_session_auth_hash, views
from django.contrib.auth.decorators import login_required
from django.contrib.auth.models import User
from django.core.mail import send_mail
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_http_methods

from courses.display.addresses import absolute
from courses.services.accounts.addresses import AddressTaken
from courses.services.accounts.identification import unclaimed_accounts
from courses.services.accounts.reset_links import ResetTokens, links_to_mail, was_mailed
from courses.services.accounts.revocation import calendar_feeds, revoke_keys_and_feeds, working_keys
from courses.services.languages import in_words
from courses.services.sign_in.places import claim_place, verify_address
from sequencer.curriculum.findings import InvalidInput

from .entering import sign_in
from .rate_limits import count_attempt

logger = logging.getLogger(__name__)

PasswordView = Callable[..., HttpResponse]


def needs_passwords(view: PasswordView) -> PasswordView:
    """Decorate a view to answer 404, with the reason, on a site that has switched passwords off."""

    @wraps(view)
    def guarded(request: HttpRequest, *arguments: Any, **options: Any) -> HttpResponse:
        if settings.HAS_PASSWORDS:
            return view(request, *arguments, **options)
        cause = gettext("This site has no passwords.")
        return render(request, "registration/refused.html", {"cause": cause}, status=404)

    return guarded


class PlainPasswordHelp(forms.BaseForm):
    """A form mixin that shows one line in place of Django's list of password rules.

    A refusal still names the rule.
    """

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        for name, field in self.fields.items():
            field.widget.attrs.pop("autofocus", None)
            if name.endswith("password1"):
                field.help_text = gettext("At least 8 characters, and hard to guess. A few words work well.")
            elif name.endswith("password2"):
                field.help_text = ""

    def validate_password_for_user(self, user: User, password_field_name: str = "password2") -> None:
        """Report a weak password at the password field, not at its confirmation."""
        if password_field_name in self.cleaned_data:
            first = password_field_name.replace("2", "1")
            super().validate_password_for_user(user, first)  # type: ignore[misc]


class _OffersRevoking(forms.BaseForm):
    """A mixin for a password form that offers to revoke what works with no password, if there is any."""

    user: User

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        has_keys, has_feeds = working_keys(self.user).exists(), calendar_feeds(self.user).exists()
        label = gettext("Also revoke my API keys and calendar links")
        if not has_keys:
            label = gettext("Also revoke my calendar links")
        elif not has_feeds:
            label = gettext("Also revoke my API keys")
        if has_keys or has_feeds:
            advice = gettext("Do this if someone else may have used your account. You can make new ones.")
            self.fields["revoke"] = forms.BooleanField(label=label, required=False, help_text=advice)

    def save(self, commit: bool = True) -> Any:
        if self.cleaned_data.get("revoke"):
            revoke_keys_and_feeds(self.user)
        # Only this column: the row may have been given another role, or closed, since it was read.
        self.user.set_password(self.cleaned_data["new_password1"])
        self.user.save(update_fields=["password"])
        return self.user


class ChangePasswordForm(PlainPasswordHelp, _OffersRevoking, account_forms.PasswordChangeForm):
    """The old password, and a new one twice."""


class _SetForm(PlainPasswordHelp, _OffersRevoking, account_forms.SetPasswordForm):  # type: ignore[type-arg]
    pass


class _AskForm(forms.Form):
    email = forms.EmailField(
        label=_("Mail address"), max_length=254, widget=forms.EmailInput({"autocomplete": "email"})
    )


@never_cache
@sensitive_post_parameters()
@require_http_methods(["GET", "HEAD", "POST"])
@login_required
@needs_passwords
@rate_limit(action="change_password")  # type: ignore[untyped-decorator]
def change_password(request: HttpRequest) -> HttpResponse:
    """Let a signed-in user change their password."""
    assert isinstance(request.user, User)
    form = ChangePasswordForm(request.user, request.POST if request.method == "POST" else None)
    if form.is_valid():
        update_session_auth_hash(request, form.save())
        messages.success(request, gettext("Your password has been changed."))
        return redirect("home")
    return render(request, "registration/change_password.html", {"form": form})


@never_cache
@require_http_methods(["GET", "HEAD", "POST"])
@needs_passwords
def ask_for_reset(request: HttpRequest) -> HttpResponse:
    """Mail a link for setting a password. With no mail server, the page shows no form."""
    template = "registration/ask_for_reset.html"
    if not settings.HAS_MAIL_SERVER:
        return render(request, template)
    form = _AskForm(request.POST if request.method == "POST" else None)
    if not form.is_valid():
        return render(request, template, {"form": form})
    address = form.cleaned_data["email"]
    if count_attempt(request, action="reset_password", key=address.lower()):
        for user, link in links_to_mail(address).items():
            _mail_link(user, absolute(request, link))
    messages.success(
        request, gettext("If that is an account’s verified address, a link is on its way to it.")
    )
    return redirect("login")


def _mail_link(user: User, link: str) -> None:
    """Send the link. A failure is only logged, or the answer would tell who has an account."""
    body = render_to_string("registration/reset_mail.txt", {"name": user.username, "link": link})
    try:
        send_mail(gettext("Set your Coursepath password"), body, None, [user.email])
    except OSError as failure:
        logger.error("A password link could not be mailed: %s", failure)


class SetPassword(views.PasswordResetConfirmView):
    """The page behind a password link, from a mail or from the staff.

    The link of an unclaimed account can also move its courses to an account that its holder has already.
    With passwords off, it can do nothing else.
    """

    form_class = _SetForm
    token_generator = ResetTokens()
    template_name = "registration/set_password.html"
    user: User

    def get_initial(self) -> dict[str, Any]:
        return {"revoke": True}

    def get_context_data(self, **given: Any) -> dict[str, Any]:
        context = super().get_context_data(**given)
        if self.validlink and unclaimed_accounts().contains(self.user):
            context["places"] = self.user.learners.filter(is_active=True).select_related("course")
        return context

    def post(self, request: HttpRequest, *arguments: Any, **options: Any) -> HttpResponse:
        if "claim" in request.POST and isinstance(request.user, User):
            return self._claim_for(request.user)
        return needs_passwords(super().post)(request, *arguments, **options)

    def form_valid(self, form: Any) -> HttpResponse:
        form.save()
        if was_mailed(self.request.session.pop(views.INTERNAL_RESET_SESSION_TOKEN)):
            with suppress(AddressTaken):
                verify_address(self.user, self.user.email, how="by a password link")
        response = sign_in(self.request, self.user, reverse("home"))
        messages.success(self.request, gettext("Your password is set."))
        return response

    def _claim_for(self, user: User) -> HttpResponse:
        try:
            claim_place(user, self.user)
        except InvalidInput as refusal:
            messages.error(self.request, in_words(refusal))
        else:
            messages.success(self.request, gettext("The course is now in your account."))
        return redirect("home")
