"""Probes for a supervisor or load balancer, and the metrics for Prometheus."""

import logging

from django.conf import settings
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.utils.crypto import constant_time_compare
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe
from prometheus_client import CONTENT_TYPE_LATEST

from courses.services.operations.metrics import metrics_text
from courses.services.operations.readiness import database_outage
from courses.services.outages import FIXES
from courses.services.runs.health import broker_is_reachable

logger = logging.getLogger(__name__)


@require_safe
@never_cache
def alive(request: HttpRequest) -> JsonResponse:
    """Report that the web process answers."""
    return JsonResponse({"alive": True})


@require_safe
@never_cache
def ready(request: HttpRequest) -> JsonResponse:
    """Report whether the database can be written and the broker reached, with status 503 if not."""
    outage = database_outage()
    if outage:
        logger.warning("%s %s", outage.label, FIXES[outage])
    checks = {"database": outage is None, "broker": broker_is_reachable()}
    cause = {"cause": outage.value} if outage else {}
    return JsonResponse({**checks, **cause}, status=200 if all(checks.values()) else 503)


@require_safe
@never_cache
def metrics(request: HttpRequest) -> HttpResponse:
    """Serve the metrics to a caller who has the token. With no token set, there is no such page."""
    if not settings.METRICS_TOKEN:
        return HttpResponse("Not found.\n", "text/plain", status=404)
    scheme, _, token = request.headers.get("Authorization", "").partition(" ")
    if scheme.lower() != "bearer" or not constant_time_compare(token.strip(), settings.METRICS_TOKEN):
        refusal = "Send the token in the header 'Authorization: Bearer TOKEN'.\n"
        return HttpResponse(refusal, "text/plain", status=401, headers={"WWW-Authenticate": "Bearer"})
    return HttpResponse(metrics_text(), CONTENT_TYPE_LATEST)
