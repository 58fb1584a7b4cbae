"""The workspace's admin site: its routes and its access check.

It registers no models, so it has no pages of raw tables.
"""

from collections.abc import Callable
from functools import wraps
from importlib import import_module
from typing import Any

from django.contrib import messages
from django.contrib.admin import AdminSite
from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import URLPattern, URLResolver, reverse
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.translation import gettext
from django.views.decorators.cache import never_cache

# Modules of this package, each with a flat `urlpatterns` whose paths are relative to /admin/.
TOPICS = [
    "audit",
    "authoring",
    "classroom",
    "graph",
    "home",
    "integrations",
    "people",
    "platforms",
    "results",
    "review",
    "session",
    "status",
    "terms",
    "transfer",
]
OPEN_TO_ALL = ("login", "logout")


class WorkspaceSite(AdminSite):
    """An admin site that serves only the views of `TOPICS`, each behind the check for staff."""

    site_title = site_header = "Coursepath"

    def get_urls(self) -> list[URLPattern | URLResolver]:
        routes = []
        for topic in TOPICS:
            routes += import_module(f"{__package__}.{topic}").urlpatterns
        return [
            URLPattern(
                route.pattern, self._guarded(route.callback, route.name), route.default_args, route.name
            )
            for route in routes
        ]

    def _guarded(self, view: Callable[..., HttpResponse], name: str) -> Any:
        """Wrap a view so that only staff reach it, unless its route is in `OPEN_TO_ALL`."""

        @wraps(view)
        def guarded(request: HttpRequest, **arguments: Any) -> HttpResponse:
            request.current_app = self.name
            if name in OPEN_TO_ALL or self.has_permission(request):
                return view(request, **arguments)
            if request.user.is_authenticated:
                return render(request, "admin/not_an_instructor.html", self.each_context(request), status=403)
            if getattr(request, "htmx", False):  # A polled fragment must not be filled with the sign-in page.
                return HttpResponse(status=401, headers={"HX-Refresh": "true"})
            return _to_sign_in(request)

        return never_cache(guarded)


def _to_sign_in(request: HttpRequest) -> HttpResponse:
    """Redirect to the sign-in page, which then leads back here.

    The browser could not repeat a POST after signing in, so it returns to the page that sent the POST.
    """
    back = request.get_full_path()
    if request.method == "POST":
        messages.warning(request, gettext("You were signed out, so that was not saved. Please try again."))
        back = request.headers.get("Referer", "")
        if not url_has_allowed_host_and_scheme(back, request.get_host()):
            back = reverse("admin:index")
    return redirect_to_login(back, reverse("admin:login"))


site = WorkspaceSite(name="admin")
