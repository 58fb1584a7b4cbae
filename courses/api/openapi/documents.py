"""The views that serve the OpenAPI schema and Swagger UI, which loads no file from another host."""

from csp.decorators import csp_replace
from drf_spectacular import renderers
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerSplitView

schema = SpectacularAPIView.as_view(
    renderer_classes=[
        renderers.OpenApiJsonRenderer2,
        renderers.OpenApiJsonRenderer,
        renderers.OpenApiYamlRenderer,
    ]
)
# Swagger UI writes inline styles, and draws its icons from data addresses.
browser = csp_replace({"style-src": ["'self'", "'unsafe-inline'"], "img-src": ["'self'", "data:"]})(
    SpectacularSwaggerSplitView.as_view(url_name="api:schema")
)
