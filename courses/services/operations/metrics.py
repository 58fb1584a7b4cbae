"""The metrics of requests, and the text that Prometheus scrapes.

Under gunicorn, each process counts in a file in PROMETHEUS_MULTIPROC_DIR, and a scrape adds the files up.
"""

import os

from prometheus_client import CollectorRegistry, Counter, Histogram, generate_latest
from prometheus_client.multiprocess import MultiProcessCollector

from .gauges import SiteCollector

_requests = Counter(
    "coursepath_http_requests", "Requests answered.", ["route", "method", "status"], registry=None
)
_request_seconds = Histogram(
    "coursepath_http_request_seconds", "Time to answer a request.", ["area"], registry=None
)


def observe_request(*, area: str, route: str, method: str, status: int, seconds: float) -> None:
    """Count one request. Each label must come from a short, fixed list."""
    _requests.labels(route, method, status).inc()
    _request_seconds.labels(area).observe(seconds)


def metrics_text() -> bytes:
    """Return every metric, in Prometheus's text format."""
    registry = CollectorRegistry()
    if os.environ.get("PROMETHEUS_MULTIPROC_DIR"):
        MultiProcessCollector(registry)  # type: ignore[no-untyped-call]
    else:
        registry.register(_requests)
        registry.register(_request_seconds)
    registry.register(SiteCollector())
    return generate_latest(registry)
