"""The pages of a course with terms. The world's course has none, so most of them turn back or refuse."""

from courses.models import Run
from tests.courses.routes.table import Access, Route

STAFF = Access.COURSE_STAFF


def _move(world):
    return {"unit": world.unit.code, "term": 2}


def _with_a_trial(world):
    Run.objects.create(course=world.course, tried_by=world.learner, situation={}, status=Run.Status.FAILED)
    return {}


ROUTES = [
    Route("my_terms", Access.STUDENT, get=302, post=302),
    Route("what_if", Access.STUDENT, post=302, arguments=_with_a_trial),
    Route("try_dropping", Access.STUDENT, get=405, post=302),
    Route("try_undoing_drop", Access.STUDENT, get=405, post=302),
    Route("admin:course_terms", STAFF),
    Route("admin:course_terms_csv", STAFF),
    Route("admin:term_move", STAFF, get=405, post=302, data=_move),
    Route("admin:term_move_undo", STAFF, get=405, post=302),
    Route("admin:term_pin_remove", STAFF, get=405, post=302, data=_move),
]
