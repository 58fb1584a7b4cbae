"""The administrator's pages for registering an LMS, by hand or by link, and for the signing keys."""

from typing import Any
from urllib.parse import urlsplit

from django.contrib import messages
from django.db.models import Count
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import path, reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods, require_POST

from courses.admin.pages import Request, for_administrators, paginate, render
from courses.display.addresses import absolute
from courses.display.tool_addresses import tool_addresses
from courses.models import Invitation, Platform
from courses.services.languages import in_words
from courses.services.lti import invitations, keys
from courses.services.lti.platforms import delete_platform, save_platform
from sequencer.curriculum.findings import InvalidInput

from .forms import InvitationForm, PlatformForm


@require_http_methods(["GET", "HEAD", "POST"])
@for_administrators
def platforms(request: Request) -> HttpResponse:
    """List the registered LMSs, open registration links and signing keys.

    A POST makes a registration link, which is shown only in the response to it.
    """
    form = InvitationForm(request.POST if request.method == "POST" else None)
    link = ""
    if form.is_valid():
        token = invitations.invite(form.cleaned_data["name"])
        link = absolute(request, reverse("lti:register", args=[token]))
        form = InvitationForm()
    registered = Platform.objects.annotate(
        course_count=Count("lms_courses__course"), token_count=Count("service_token", distinct=True)
    ).order_by("name", "pk")
    context = _tool_context(request) | {
        "page": paginate(request, registered),
        "form": form,
        "link": link,
        "invitations": invitations.open_invitations(),
        "keys": keys.published_keys(),
    }
    return render(request, "workspace/platforms/platforms.html", context, title=_("LMS platforms"))


@require_http_methods(["GET", "HEAD", "POST"])
@for_administrators
def edit(request: Request, platform_id: int | None = None) -> HttpResponse:
    """Show and save an LMS's registration. With no `platform_id`, register a new one."""
    platform = Platform() if platform_id is None else get_object_or_404(Platform, pk=platform_id)
    title = platform.name or _("Register an LMS by hand")
    initial = {name: getattr(platform, name) for name in PlatformForm.base_fields}
    form = PlatformForm(request.POST if request.method == "POST" else None, initial=initial)
    if form.is_valid():
        try:
            save_platform(Platform(pk=platform.pk, **form.cleaned_data))
        except InvalidInput as refusal:
            for finding in refusal.findings:
                form.add_error(finding.field or None, in_words(finding.message))
        else:
            messages.success(request, _("Saved."))
            return redirect("admin:platforms")
    context = _tool_context(request) | {"form": form, "platform": platform}
    return render(request, "workspace/platforms/platform.html", context, title=title)


def _tool_context(request: Request) -> dict[str, Any]:
    """Return the context that gives Coursepath's own LTI addresses, and whether they use HTTPS."""
    tool = tool_addresses(request)
    return {"tool": tool, "is_secure": urlsplit(tool.launch).scheme == "https"}


@require_POST
@for_administrators
def delete(request: Request, platform_id: int) -> HttpResponse:
    delete_platform(get_object_or_404(Platform, pk=platform_id))
    messages.success(request, _("The registration is deleted. Courses, accounts and progress are kept."))
    return redirect("admin:platforms")


@require_POST
@for_administrators
def withdraw(request: Request, invitation_id: int) -> HttpResponse:
    """Withdraw a registration link that has not been used."""
    invitations.withdraw_invitation(get_object_or_404(Invitation, pk=invitation_id))
    messages.success(request, _("The registration link is withdrawn."))
    return redirect("admin:platforms")


@require_POST
@for_administrators
def rotate_key(request: Request) -> HttpResponse:
    keys.rotate_key()
    messages.success(request, _("A new key signs from now on."))
    return redirect("admin:platforms")


@require_POST
@for_administrators
def withdraw_keys(request: Request) -> HttpResponse:
    """Stop publishing the retired signing keys."""
    keys.withdraw_retired_keys()
    messages.success(request, _("The retired keys are no longer published."))
    return redirect("admin:platforms")


urlpatterns = [
    path("platforms/", platforms, name="platforms"),
    path("platforms/new/", edit, name="platform_add"),
    path("platforms/<int:platform_id>/", edit, name="platform"),
    path("platforms/<int:platform_id>/delete/", delete, name="platform_delete"),
    path("platforms/links/<int:invitation_id>/withdraw/", withdraw, name="invitation_withdraw"),
    path("platforms/keys/rotate/", rotate_key, name="signing_key_rotate"),
    path("platforms/keys/withdraw/", withdraw_keys, name="signing_keys_withdraw"),
]
