"""Every route."""

from django.urls import include, path

from courses.admin.site import site
from courses.views import health

handler400 = "courses.middleware.outages.bad_request"
handler500 = "courses.middleware.outages.server_error"

urlpatterns = [
    path("accounts/", include("courses.signin.urls")),
    path("admin/", site.urls),
    path("api/v1/", include("courses.api.urls")),
    path("xapi/", include("courses.xapi.urls")),
    path("lti/", include("courses.lti.urls")),
    path("healthz", health.alive, name="healthz"),
    path("readyz", health.ready, name="readyz"),
    path("metrics", health.metrics, name="metrics"),
    path("", include("courses.views.urls")),
]
