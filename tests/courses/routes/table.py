"""The row format of the route table. Each other module here lists one topic's routes as `ROUTES`.

    Route("admin:unit", Access.COURSE_STAFF, post=302, data=lambda world: {"code": world.unit.code})

Every request is rolled back, so a row may delete things.
"""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum

from django.contrib.auth.models import User

from courses.models import Batch, Course, Group, Learner, Path, Pin, Run, Unit

ROLES = ("anonymous", "student", "other student", "owner", "teammate", "outsider", "administrator")


class Access(Enum):
    """Who is let in. The other student and the outsider belong to another course."""

    PUBLIC = ROLES
    SIGNED_IN = ROLES[1:]
    STUDENT = ("student",)
    INSTRUCTORS = ("owner", "teammate", "outsider", "administrator")
    COURSE_STAFF = ("owner", "teammate", "administrator")
    ADMINISTRATOR = ("administrator",)
    OWNER = ("owner",)  # for what belongs to one instructor, and not to a course


@dataclass
class World:
    """A live `SMALL_COURSE` with one of everything, and a join token. The test builds two of them."""

    course: Course
    owner: User
    teammate: User
    student: User
    learner: Learner  # the student's: has a calendar token, has completed "http", and claims "git"
    unit: Unit  # "sql"
    group: Group  # "core"
    path: Path  # the learner's, waiting for review
    old_path: Path  # the learner's, replaced by a newer version
    pin: Pin
    batch: Batch
    run: Run  # failed, in `batch`
    preview: Run  # done


def _nothing(world):
    return {}


@dataclass(frozen=True)
class Route:
    """`get` and `post` are the statuses for those who are let in. A route may have several rows.

    URL arguments named after a field of `World` (`unit_id`, `path_id`, ...) are filled in. `arguments`
    gives any others, or other values. Each takes a `World`, and may create what it needs.
    """

    name: str
    access: Access
    get: int = 200
    post: int = 405
    arguments: Callable[[World], dict] = _nothing
    query: Callable[[World], dict] = _nothing
    data: Callable[[World], dict] = _nothing
