"""The pages for an instructor's webhooks, and for each one's log of deliveries."""

from django.contrib import messages
from django.db.models import Count, Q, QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import path, reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, ngettext
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from courses.admin.pages import Request, paginate, render
from courses.models import Delivery, Event, Webhook
from courses.models.encryption import UnreadableSecret
from courses.services.accounts.access import courses_taught_by
from courses.services.languages import in_words
from courses.services.outbound import Unreachable
from courses.services.runs.health import worker_state
from courses.services.webhooks.deliveries import (
    create_webhook,
    delete_webhook,
    pause_webhook,
    renew_secret,
    send_again,
)
from sequencer.curriculum.findings import InvalidInput

from .forms import WebhookForm

_STATES = {
    "failed": (gettext_lazy("Failed"), Q(is_delivered=False, due_at=None)),
    "waiting": (gettext_lazy("Waiting"), Q(due_at__isnull=False)),
    "delivered": (gettext_lazy("Delivered"), Q(is_delivered=True)),
}
_COUNTS = {state: Count("pk", filter=condition) for state, (_label, condition) in _STATES.items()}


@require_http_methods(["GET", "HEAD", "POST"])
def webhooks(request: Request) -> HttpResponse:
    """List the user's webhooks with their delivery counts, and create one on a POST."""
    form = WebhookForm(request.POST if request.method == "POST" else None, request.user)
    if form.is_valid():
        try:
            made = create_webhook(request.user, **form.cleaned_data)
        except InvalidInput as refusal:
            form.add_error("url" if isinstance(refusal, Unreachable) else None, in_words(refusal))
        else:
            messages.success(request, _("The webhook is added. Give its secret to the receiver."))
            return redirect(reverse("admin:webhook", args=[made.pk], query={"secret": "shown"}))
    page = paginate(request, request.user.webhooks.select_related("course").order_by("-pk"))
    counts = {row["webhook"]: row for row in _deliveries(request).values("webhook").annotate(**_COUNTS)}
    context = {
        "form": form,
        "page": page,
        "rows": [(webhook, counts.get(webhook.pk)) for webhook in page],
        "taught": set(courses_taught_by(request.user).values_list("pk", flat=True)),
    }
    template = "workspace/integrations/webhooks.html"
    return render(request, template, context, title=_("Webhooks"), tab="webhooks")


@require_safe
def webhook_log(request: Request, webhook_id: int) -> HttpResponse:
    """Show a webhook and its deliveries. `?state=` keeps only the failed, waiting or delivered ones."""
    webhook = _own_webhook(request, webhook_id)
    log, state = _deliveries(request).filter(webhook=webhook), request.GET.get("state", "")
    counts = log.aggregate(**_COUNTS)
    shown = log.filter(_STATES[state][1]) if state in _STATES else log
    context = {
        "webhook": webhook,
        "is_secret_unreadable": isinstance(webhook.secret, UnreadableSecret),
        "events": [event.label for event in Event if event in webhook.events],
        "taught": set(courses_taught_by(request.user).values_list("pk", flat=True)),
        "page": paginate(request, shown.select_related("course", "learner__user").order_by("-pk")),
        "counts": counts,
        "now": timezone.now(),
        "state": state if state in _STATES else "",
        "states": [(name, label, counts[name]) for name, (label, _condition) in _STATES.items()],
        "has_no_sender": counts["waiting"] and worker_state() == "absent",
    }
    template = "workspace/integrations/webhook.html"
    return render(request, template, context, title=_("Webhook"), tab="webhooks")


@require_POST
def pause(request: Request, webhook_id: int) -> HttpResponse:
    """Pause a webhook, or resume it if the POST has `resume`."""
    is_paused = "resume" not in request.POST
    pause_webhook(_own_webhook(request, webhook_id), is_paused=is_paused)
    if not is_paused:
        messages.success(request, _("The webhook is on again. What waited is sent now."))
    return redirect("admin:webhook", webhook_id)


@require_POST
def new_secret(request: Request, webhook_id: int) -> HttpResponse:
    renew_secret(_own_webhook(request, webhook_id))
    messages.success(request, _("The webhook has a new secret. Give it to the receiver."))
    return redirect(reverse("admin:webhook", args=[webhook_id], query={"secret": "shown"}))


@require_POST
def delete(request: Request, webhook_id: int) -> HttpResponse:
    delete_webhook(_own_webhook(request, webhook_id))
    messages.success(request, _("The webhook and its log are deleted."))
    return redirect("admin:webhooks")


@require_POST
def resend(request: Request, webhook_id: int, delivery_id: int | None = None) -> HttpResponse:
    """Queue one delivery to be sent again or, with no `delivery_id`, all that failed."""
    webhook = _own_webhook(request, webhook_id)
    log = _deliveries(request).filter(webhook=webhook)
    if delivery_id is None:
        count = send_again(log.filter(_STATES["failed"][1]))
    else:
        count = send_again(log.filter(pk=get_object_or_404(log, pk=delivery_id).pk))
    done = ngettext("%(count)d message will be sent again.", "%(count)d messages will be sent again.", count)
    messages.success(request, done % {"count": count})
    log_query = {name: request.POST[name] for name in ("state", "page") if request.POST.get(name)}
    return redirect(reverse("admin:webhook", args=[webhook_id], query=log_query))


def _own_webhook(request: Request, webhook_id: int) -> Webhook:
    """Return the user's webhook with this id. Anyone else's is a 404."""
    return get_object_or_404(request.user.webhooks, pk=webhook_id)


def _deliveries(request: Request) -> QuerySet[Delivery]:
    """Return the deliveries of the user's webhooks, in the courses that they still teach.

    Someone who has left a course can no longer see or resend the messages about its students.
    """
    return Delivery.objects.filter(webhook__owner=request.user, course__in=courses_taught_by(request.user))


_WEBHOOK = "integrations/webhooks/<int:webhook_id>/"
urlpatterns = [
    path("integrations/webhooks/", webhooks, name="webhooks"),
    path(_WEBHOOK, webhook_log, name="webhook"),
    path(f"{_WEBHOOK}pause/", pause, name="webhook_pause"),
    path(f"{_WEBHOOK}new-secret/", new_secret, name="webhook_new_secret"),
    path(f"{_WEBHOOK}delete/", delete, name="webhook_delete"),
    path(f"{_WEBHOOK}send-again/", resend, name="webhook_resend"),
    path(f"{_WEBHOOK}send-again/<int:delivery_id>/", resend, name="delivery_resend"),
]
