"""The OpenAPI schema: how operations and webhooks are described, and the views that serve it."""
