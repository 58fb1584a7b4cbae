"""The administrator's page for an LMS's web-service token: saving it, checking it and removing it."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import path
from django.utils.translation import gettext, gettext_lazy
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_http_methods

from courses.admin.pages import Request, for_administrators, render
from courses.models import Following, Platform, ServiceToken
from courses.services.connector.tokens import check_stored_token, remove_token, save_token
from courses.services.languages import in_words
from sequencer.curriculum.findings import InvalidInput
from sequencer.formats.lms.moodle.live import set_up


class ServiceTokenForm(forms.Form):
    """A new token. The widget never shows a value, so that the token is in no page."""

    token = forms.CharField(
        label=gettext_lazy("Web-service token"),
        widget=forms.PasswordInput({"autocomplete": "off"}),
        help_text=gettext_lazy("It is stored encrypted, and is never shown again."),
    )


@require_http_methods(["GET", "HEAD", "POST"])
@sensitive_post_parameters()
@for_administrators
def token_page(request: Request, platform_id: int) -> HttpResponse:
    """Show what the token needs. A POST saves, checks or removes it, and only a POST calls the LMS."""
    platform = get_object_or_404(Platform, pk=platform_id)
    action = request.POST.get("action")
    if action == "remove":
        remove_token(platform)
        messages.success(request, gettext("The token is removed. Courses and paths stay as they are."))
        return redirect("admin:platform_token", platform.pk)
    form = ServiceTokenForm(request.POST if action == "save" else None)
    context: dict[str, Any] = {}
    try:
        if form.is_valid():
            context = {"report": save_token(platform, form.cleaned_data["token"]), "is_saved": True}
        elif action == "check":
            context = {"report": check_stored_token(platform)}
    except InvalidInput as refusal:
        if form.is_bound:
            form.add_error("token", gettext("The token was not saved. %(cause)s") % {"cause": refusal})
        else:
            context = {"failure": in_words(refusal)}
    context |= {
        "platform": platform,
        "form": form,
        "token_site": ServiceToken.objects.filter(platform=platform).values_list("site", flat=True).first(),
        "is_plain_http": platform.issuer.lower().startswith("http://"),
        "course_count": Following.objects.filter(lms_course__platform=platform).count(),
        "functions": sorted(set_up.FUNCTIONS),
        "capabilities": sorted(set_up.ALL_CAPABILITIES),
        "unchecked": set_up.UNCHECKED_CAPABILITIES,
    }
    title = gettext("Moodle token of “%(name)s”") % {"name": platform}
    return render(request, "workspace/connector/token.html", context, title=title)


urlpatterns = [path("platforms/<int:platform_id>/token/", token_page, name="platform_token")]
