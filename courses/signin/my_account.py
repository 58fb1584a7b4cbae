"""The page "My account", verifying a mail address, and the code that connects an LMS."""

import logging

from allauth.account.decorators import reauthentication_required
from allauth.account.models import EmailConfirmationHMAC
from allauth.socialaccount.models import SocialAccount
from django import forms
from django.conf import settings
from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.contrib.auth.models import AbstractBaseUser, AnonymousUser, User
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_http_methods, require_safe

from courses.services.accounts.addresses import (
    AddressTaken,
    pending_address,
    propose_address,
    verified_address,
)
from courses.services.accounts.connection_codes import make_connection_code
from courses.services.accounts.second_factor import has_second_factor, needs_second_factor
from courses.services.languages import in_words
from courses.services.sign_in.places import verify_address

from .rate_limits import count_attempt

logger = logging.getLogger(__name__)


class _AddressForm(forms.Form):
    email = forms.EmailField(
        label=gettext_lazy("Mail address"), max_length=254, widget=forms.EmailInput({"autocomplete": "email"})
    )


@never_cache
@require_safe
@login_required
def my_account(request: HttpRequest) -> HttpResponse:
    """Show the user's address and ways of signing in."""
    user = request.user
    assert isinstance(user, User)
    context = {
        "verified": verified_address(user),
        "pending": pending_address(user),
        "has_second_factor": has_second_factor(user),
        "needs_second_factor": needs_second_factor(user),
        "is_connected": SocialAccount.objects.filter(user=user).exists(),
        "offers_connection_code": _may_connect_by_code(user),
    }
    return render(request, "registration/my_account.html", context)


def _may_connect_by_code(user: AbstractBaseUser | AnonymousUser) -> bool:
    """Return whether the user is an instructor on a site with single sign-on, so may have no password."""
    return bool(settings.PROVIDER_NAME) and isinstance(user, User) and user.is_staff


@never_cache
@require_safe
@login_required
@reauthentication_required(enabled=lambda request: _may_connect_by_code(request.user))  # type: ignore[untyped-decorator]
def connection_code(request: HttpRequest) -> HttpResponse:
    """Show an instructor a code that connects their LMS identity to this account."""
    user = request.user
    assert isinstance(user, User)
    if not _may_connect_by_code(user):
        raise Http404
    return render(request, "registration/connection_code.html", {"code": make_connection_code(user)})


@never_cache
@require_http_methods(["GET", "HEAD", "POST"])
@login_required
@reauthentication_required(enabled=lambda request: settings.HAS_MAIL_SERVER)  # type: ignore[untyped-decorator]
def change_address(request: HttpRequest) -> HttpResponse:
    """Ask for an address, and mail it a link that verifies it. Until then, a verified one stays."""
    user = request.user
    assert isinstance(user, User)
    if not settings.HAS_MAIL_SERVER:
        raise Http404
    initial = {"email": pending_address(user) or user.email}
    form = _AddressForm(request.POST if request.method == "POST" else None, initial=initial)
    if form.is_valid():
        if form.cleaned_data["email"].lower() == verified_address(user):
            form.add_error("email", _("This is your verified address already."))
        elif send_verification(request, user, form.cleaned_data["email"]):
            return redirect("my_account")
    return render(request, "registration/change_address.html", {"form": form})


def send_verification(request: HttpRequest, user: User, address: str) -> bool:
    """Mail a link that verifies the address, tell the user how that went, and return whether it was sent."""
    if not _may_mail(request, user, address.lower()):
        messages.error(request, _("A link was sent not long ago. Please wait a while before you ask again."))
        return False
    try:
        propose_address(user, address).send_confirmation(request)
    except OSError as failure:
        logger.error("A verification link could not be mailed: %s", failure)
        messages.error(request, _("The mail could not be sent. Please try again later, under “My account”."))
        return False
    messages.success(
        request, _("To verify %(address)s, open the link that we have sent there.") % {"address": address}
    )
    return True


def _may_mail(request: HttpRequest, user: User, address: str) -> bool:
    """Count a verification mail, and return whether it is within the limits."""
    own = f"{user.pk} {address}"
    if not count_attempt(request, action="confirm_email", key=own, user=user):
        return False
    is_first = count_attempt(request, action="confirm_email_first", key=own)
    return is_first or count_attempt(request, action="confirm_email_again", key=address)


@never_cache
@require_http_methods(["GET", "HEAD", "POST"])
@login_required
def confirm_address(request: HttpRequest, key: str) -> HttpResponse:
    """Serve a verification link, only to the account that asked for it.

    Otherwise a stranger's account would get the address of whoever opened the mail and pressed the button.
    """
    user = request.user
    assert isinstance(user, User)
    confirmation = EmailConfirmationHMAC.from_key(key)
    if confirmation is None or confirmation.email_address.user_id != user.pk:
        return render(request, "registration/confirm_address.html", status=404)
    address = confirmation.email_address.email
    if request.method != "POST":
        return render(request, "registration/confirm_address.html", {"address": address})
    try:
        verify_address(user, address, how="by mail")
    except AddressTaken as refusal:
        messages.error(request, in_words(refusal))
    else:
        messages.success(request, _("%(address)s is verified.") % {"address": address})
    return redirect("my_account")
