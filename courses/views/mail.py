"""The page on which students and instructors choose their mail, and the link that unsubscribes."""

from django import forms
from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.contrib.auth.models import User
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django.views.decorators.cache import never_cache
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_http_methods

from courses.models import MailPreference
from courses.services.accounts.access import enrolments_of
from courses.services.accounts.addresses import verified_address
from courses.services.mail_events import sends_notices
from courses.services.notices import preferences


class _MailForm(forms.Form):
    """The choices that apply to one person, who may both study and teach."""

    wants_changes = forms.BooleanField(
        label=_("Changes and decisions"),
        help_text=_("When your path changes, or your instructor decides something about it."),
        required=False,
    )
    wants_week = forms.BooleanField(
        label=_("This week"),
        help_text=_("Every Monday morning: what is due, and what your path has planned."),
        required=False,
    )
    digest = forms.ChoiceField(
        label=_("Instructor’s digest"),
        help_text=_("What waits for you and who is slipping, in one mail for all your courses."),
        choices=MailPreference.Frequency,
    )

    def __init__(self, request: HttpRequest, user: User) -> None:
        stored = preferences.preference_of(user)
        initial = {name: getattr(stored, name) for name in self.base_fields}
        super().__init__(request.POST if request.method == "POST" else None, initial=initial)
        if not user.is_staff:
            del self.fields["digest"]
        elif not enrolments_of(user).exists():
            del self.fields["wants_changes"], self.fields["wants_week"]


@never_cache
@require_http_methods(["GET", "HEAD", "POST"])
@login_required
def mail_preferences(request: HttpRequest) -> HttpResponse:
    """Show and save which mails the user wants, and say what stands in the way of getting them."""
    user = request.user
    assert isinstance(user, User)
    form = _MailForm(request, user)
    if form.is_valid():
        preferences.save_preference(user, **form.cleaned_data)
        messages.success(request, gettext("Your choices are saved."))
        return redirect("mail_preferences")
    context = {
        "form": form,
        "address": verified_address(user),
        "sends_notices": sends_notices(),
        "lacks_site_url": preferences.lacks_site_url(),
    }
    return render(request, "student/mail_preferences.html", context)


@never_cache
@csrf_exempt  # A mail program posts here with no cookie (RFC 8058). The token is the proof.
@require_http_methods(["GET", "HEAD", "POST"])
def unsubscribe(request: HttpRequest, token: str, kind: str) -> HttpResponse:
    """Turn one kind of mail off on a POST. A GET only asks, since scanners open the links in a mail."""
    if not preferences.can_unsubscribe(token, kind):
        return render(request, "student/unsubscribe.html", status=404)
    if request.method == "POST":
        preferences.unsubscribe(token, kind)
    return render(request, "student/unsubscribe.html", {"kind": kind, "is_done": request.method == "POST"})
