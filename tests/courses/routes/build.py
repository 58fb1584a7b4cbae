"""The workspace's frame, and building a course."""

from tests.courses.routes.table import Access, Route

ROUTES = [
    Route("admin:index", Access.INSTRUCTORS),
    Route("admin:login", Access.PUBLIC, post=200),
    Route("admin:logout", Access.PUBLIC, get=405, post=302),
    Route("admin:password_change", Access.INSTRUCTORS, post=200),
]
