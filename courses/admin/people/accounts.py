"""The administrator's pages for listing, creating and editing accounts and their roles."""

from allauth.socialaccount.models import SocialAccount
from django.conf import settings
from django.contrib import messages
from django.contrib.auth.models import User
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import path
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from courses.admin.pages import Request, for_administrators, paginate, render
from courses.services.accounts.addresses import verified_address
from courses.services.accounts.api_keys import revoke_api_key
from courses.services.accounts.identification import has_verified_name, is_made_elsewhere
from courses.services.accounts.revocation import working_keys
from courses.services.accounts.second_factor import has_second_factor, reset_second_factor
from courses.services.accounts.users import (
    Role,
    change_account,
    find_accounts,
    issue_account,
    new_account,
    reset_access,
    role_of,
)
from courses.services.languages import in_words
from courses.services.sign_in.places import claim_own_places
from sequencer.curriculum.findings import InvalidInput

from .forms import AccountForm, NewAccountForm
from .links import link_context

_MAX_SEARCH_LENGTH = 200


@require_safe
@for_administrators
def accounts(request: Request) -> HttpResponse:
    """List the accounts, filtered by `?q=` and `?role=`."""
    search = request.GET.get("q", "").replace("\0", "")[:_MAX_SEARCH_LENGTH].strip()
    role = next((option for option in Role if option == request.GET.get("role")), None)
    page = paginate(request, find_accounts(search, role))
    context = {
        "page": page,
        "rows": [(user, role_of(user)) for user in page],
        "search": search,
        "role": role,
        "roles": list(Role),
    }
    return render(request, "workspace/people/accounts.html", context, title=_("Accounts"))


@require_http_methods(["GET", "HEAD", "POST"])
@for_administrators
def add(request: Request) -> HttpResponse:
    form = NewAccountForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        try:
            user = issue_account(new_account(**form.cleaned_data))
        except InvalidInput as refusal:
            form.add_error(None, in_words(refusal))
        else:
            claim_own_places(user)
            done = _("The account is made. It needs a password, so hand out a link.")
            if not settings.HAS_PASSWORDS:
                done = _("The account is made. Single sign-on opens it for whoever has its verified address.")
            messages.success(request, done)
            return redirect("admin:account", user.pk)
    return render(request, "workspace/people/account_add.html", {"form": form}, title=_("New account"))


@require_http_methods(["GET", "HEAD", "POST"])
@for_administrators
def account(request: Request, user_id: int) -> HttpResponse:
    """Show an account. A POST saves it or, with `link`, makes a link for setting its password."""
    user = get_object_or_404(User, pk=user_id)
    wants_link = "link" in request.POST
    details = ("username", "first_name", "last_name", "email", "is_active")
    initial = {name: getattr(user, name) for name in details}
    data = request.POST if request.method == "POST" and not wants_link else None
    form = AccountForm(data, initial=initial | {"role": role_of(user)})
    if form.is_valid():
        try:
            saved = change_account(user, **form.cleaned_data)
        except InvalidInput as refusal:
            form.add_error(None, in_words(refusal))
        else:
            claim_own_places(saved)
            return _redirect_after_save(request, user, saved)
    context = link_context(request, user, make=wants_link) | {
        "form": form,
        "verified_address": verified_address(user),
        "has_verified_name": has_verified_name(user),
        "has_second_factor": has_second_factor(user),
        "uses_provider": SocialAccount.objects.filter(user=user).exists(),
        "keys": working_keys(user).select_related("course").order_by("pk"),
        "taught": user.courses_taught.order_by("title", "code"),
        "enrolments": user.learners.filter(is_active=True).select_related("course").order_by("course__title"),
    }
    title = user.get_full_name() or user.username
    return render(request, "workspace/people/account.html", context, title=title)


def _redirect_after_save(request: Request, before: User, after: User) -> HttpResponse:
    """Report the save, and redirect.

    An administrator who gave up that role goes to a page they can still open.
    """
    if after.is_staff and not before.is_staff and not is_made_elsewhere(after):
        done = _(
            "Saved. Someone else may have held this student’s account, so hand out a link for a new password."
        )
        if not settings.HAS_PASSWORDS:
            done = _("Saved. Single sign-on opens this account once you have checked its address.")
    else:
        done = _("Saved.")
    messages.success(request, done)
    if after == request.user and role_of(after) != Role.ADMINISTRATOR:
        return redirect("admin:index" if after.is_staff else "home")
    return redirect("admin:account", after.pk)


@require_POST
@for_administrators
def revoke_key(request: Request, user_id: int, key_id: int) -> HttpResponse:
    """Revoke somebody's API key."""
    user = get_object_or_404(User, pk=user_id)
    key = get_object_or_404(user.api_keys, pk=key_id)
    revoke_api_key(key)
    messages.success(request, _("The key “%(name)s” no longer works.") % {"name": key.name})
    return redirect("admin:account", user.pk)


@require_POST
@for_administrators
def reset(request: Request, user_id: int) -> HttpResponse:
    """Reset somebody's second factor or, with `everything`, all their ways in.

    One's own is refused: it would take neither a code nor a password.
    """
    user = get_object_or_404(User, pk=user_id)
    if user == request.user:
        messages.error(request, _("Change your own ways of signing in under “My account”."))
    elif "everything" in request.POST:
        reset_access(user)
        messages.success(request, _("The account is taken back. Now give its owner a way in."))
    else:
        reset_second_factor(user)
        messages.success(request, _("The second factor is removed."))
    return redirect("admin:account", user.pk)


urlpatterns = [
    path("accounts/<int:user_id>/keys/<int:key_id>/revoke/", revoke_key, name="account_key_revoke"),
    path("accounts/<int:user_id>/reset/", reset, name="account_reset"),
    path("accounts/", accounts, name="accounts"),
    path("accounts/new/", add, name="account_add"),
    path("accounts/<int:user_id>/", account, name="account"),
]
