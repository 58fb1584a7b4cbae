"""Enrolling, instructors, accounts and password links."""

from tests.courses.routes.table import Access, Route


def _student(world):
    return {"user_id": world.student.pk}


ROUTES = [
    Route("admin:accounts", Access.ADMINISTRATOR),
    Route(
        "admin:account_add",
        Access.ADMINISTRATOR,
        post=302,
        data=lambda world: {"username": "new", "role": "instructor"},
    ),
    Route(
        "admin:account",
        Access.ADMINISTRATOR,
        post=302,
        arguments=_student,
        data=lambda world: {"role": "student"},
    ),
    Route(
        "admin:account", Access.ADMINISTRATOR, post=200, arguments=_student, data=lambda world: {"link": ""}
    ),
    Route(
        "admin:course_enrol",
        Access.COURSE_STAFF,
        post=200,
        data=lambda world: {"way": "list", "text": f"{world.student.email}\nnew@example.org"},
    ),
    Route("admin:course_enrol_confirm", Access.COURSE_STAFF, get=405, post=302),
    Route(
        "admin:course_join_link",
        Access.COURSE_STAFF,
        get=405,
        post=302,
        data=lambda world: {"action": "renew"},
    ),
    Route("admin:course_first_links", Access.COURSE_STAFF, get=405, post=200),
    Route("admin:student_reset_link", Access.COURSE_STAFF, post=200),
    Route(
        "admin:course_instructors",
        Access.COURSE_STAFF,
        post=302,
        data=lambda world: {"person": world.teammate.username},
    ),
    Route(
        "admin:instructor_remove",
        Access.COURSE_STAFF,
        get=405,
        post=302,
        arguments=lambda world: {"user_id": world.teammate.pk},
    ),
]
