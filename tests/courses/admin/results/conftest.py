import pytest

from courses.services.authoring.courses import create_course
from courses.services.enrolment.identity.ids import learners_by_id
from courses.services.enrolment.sync import LearnerChanges, sync_learners
from tests.courses.admin.clerk import Clerk
from tests.courses.results_cast import ASSESSED_COURSE


@pytest.fixture
def course(owner):
    return create_course(ASSESSED_COURSE, owner)


@pytest.fixture
def clerk(owner):
    return Clerk(owner)


@pytest.fixture
def add_students(course):
    """Enrols students through the API, each named after their id."""

    def add(*ids):
        sync_learners(course, [LearnerChanges(id, {}, f"Demo {id}") for id in ids], actor=None)
        return list(learners_by_id(course, ids).values())

    return add
