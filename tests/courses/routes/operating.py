"""The administrator's status page, and erasure."""

from tests.courses.routes.table import Access, Route

ROUTES = [
    Route("admin:status", Access.ADMINISTRATOR),
    Route(
        "admin:account_erase",
        Access.ADMINISTRATOR,
        post=302,
        arguments=lambda world: {"user_id": world.student.pk},
    ),
]
