"""Settings of the REST API and its schema."""

from config import environment

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [],
    "DEFAULT_PARSER_CLASSES": ["rest_framework.parsers.JSONParser"],
    "DEFAULT_SCHEMA_CLASS": "courses.api.openapi.operations.AutoSchema",
    "EXCEPTION_HANDLER": "courses.api.problems.answer_failure",
}
# Requests a minute, for each key.
API_LIMITS = {
    "reads": environment.number("COURSEPATH_API_READS", 30_000),
    "writes": environment.number("COURSEPATH_API_WRITES", 10_000),
}
SPECTACULAR_SETTINGS = {
    "TITLE": "Coursepath",
    "DESCRIPTION": "Send a course and its learners, and read each learner's path. "
    "Make a key under Integrations in the admin, or with `coursepath apikey USERNAME`.",
    "VERSION": "1",
    "OAS_VERSION": "3.1.0",
    "SERVE_INCLUDE_SCHEMA": False,
    "SORT_OPERATIONS": False,
    "COMPONENT_SPLIT_PATCH": False,
    "POSTPROCESSING_HOOKS": [
        "courses.api.openapi.defaults.drop_defaults_from_updates",
        "courses.api.openapi.webhooks.describe_webhooks",
    ],
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": "SIDECAR",
    "SWAGGER_UI_SETTINGS": {"deepLinking": True, "validatorUrl": None},
}
