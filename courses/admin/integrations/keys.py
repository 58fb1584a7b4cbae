"""The pages that list, create and revoke an instructor's API keys."""

from django.contrib import messages
from django.db.models import F
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import path
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods, require_POST

from courses.admin.pages import Request, paginate, render
from courses.services.accounts.access import courses_taught_by
from courses.services.accounts.api_keys import create_api_key, revoke_api_key
from courses.services.languages import in_words
from sequencer.curriculum.findings import InvalidInput

from .forms import KeyForm


@require_http_methods(["GET", "HEAD", "POST"])
def keys(request: Request) -> HttpResponse:
    """List the user's API keys, and create one on a POST.

    A new key is shown in the response to its POST, since a redirect would have to store it somewhere.
    """
    form = KeyForm(request.POST if request.method == "POST" else None, request.user)
    made = secret = None
    if form.is_valid():
        try:
            made, secret = create_api_key(request.user, **form.cleaned_data)
        except InvalidInput as refusal:
            form.add_error(None, in_words(refusal))
        else:
            form = KeyForm(None, request.user)
    rows = request.user.api_keys.select_related("course")
    context = {
        "form": form,
        "made": made,
        "secret": secret,
        "page": paginate(request, rows.order_by(F("revoked_at").desc(nulls_first=True), "-pk")),
        "taught": set(courses_taught_by(request.user).values_list("pk", flat=True)),
    }
    return render(request, "workspace/integrations/keys.html", context, title=_("API keys"), tab="keys")


@require_POST
def revoke(request: Request, key_id: int) -> HttpResponse:
    key = get_object_or_404(request.user.api_keys, pk=key_id)
    revoke_api_key(key)
    messages.success(request, _("The key “%(name)s” no longer works.") % {"name": key.name})
    return redirect("admin:api_keys")


urlpatterns = [
    path("integrations/keys/", keys, name="api_keys"),
    path("integrations/keys/<int:key_id>/revoke/", revoke, name="api_key_revoke"),
]
