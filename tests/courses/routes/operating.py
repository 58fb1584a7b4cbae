"""The administrator's status page and audit trail, the metrics, and erasure."""

from tests.courses.routes.table import Access, Route

ROUTES = [
    Route("admin:status", Access.ADMINISTRATOR),
    Route("admin:audit_trail", Access.ADMINISTRATOR),
    Route("admin:audit_download", Access.ADMINISTRATOR),
    Route("metrics", Access.PUBLIC, get=404),  # No role opens it, only its token.
    Route(
        "admin:account_erase",
        Access.ADMINISTRATOR,
        post=302,
        arguments=lambda world: {"user_id": world.student.pk},
    ),
]
