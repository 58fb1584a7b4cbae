"""Every route."""

from django.urls import include, path

from courses.admin.site import site
from courses.views import health

urlpatterns = [
    path("admin/", site.urls),
    path("api/v1/", include("courses.api.urls")),
    path("lti/", include("courses.lti.urls")),
    path("healthz", health.alive, name="healthz"),
    path("readyz", health.ready, name="readyz"),
    path("", include("courses.views.urls")),
]
