"""The xAPI receiver and its page. Keys are the receiver's roles, so `xapi/test_receiving.py` tries those."""

from courses.services.accounts.api_keys import create_api_key
from courses.services.xapi.receiving import receive_statements
from tests.courses.routes.table import Access, Route
from tests.courses.xapi.statements import statement


def _after_a_miss(world):
    key, _ = create_api_key(world.owner, world.course.title)
    receive_statements(key, [statement("completed", world.course.title)])
    return {}


ROUTES = [
    Route("xapi:about", Access.PUBLIC),
    Route("xapi:statements", Access.PUBLIC, get=401, post=401),
    Route("admin:xapi_statements", Access.INSTRUCTORS, arguments=_after_a_miss),
]
