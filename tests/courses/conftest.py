"""The cast of the app's tests: an owner, a teammate, an outsider and a student, around one small course."""

import pytest
from django.contrib.auth.models import User

from courses.services.authoring.courses import create_course
from courses.services.enrolment.learners import enrol
from tests.courses.cast import PASSWORD, SMALL_COURSE, publish_all


@pytest.fixture
def make_user(db):
    def make(username, **fields):
        return User.objects.create_user(username, password=PASSWORD, **fields)

    return make


@pytest.fixture
def owner(make_user):
    return make_user("owner", is_staff=True)


@pytest.fixture
def teammate(make_user, course):
    user = make_user("teammate", is_staff=True)
    course.instructors.add(user)
    return user


@pytest.fixture
def outsider(make_user):
    return make_user("outsider", is_staff=True)


@pytest.fixture
def student(make_user):
    return make_user("student")


@pytest.fixture
def course(owner):
    """Without the run for its default path, so that each test plans only what it asks for."""
    course = create_course(SMALL_COURSE, owner)
    course.runs.all().delete()
    return course


@pytest.fixture
def learner(course, student):
    """Enrolled, with no path yet."""
    return enrol(course, [student])[0]


@pytest.fixture
def live_learner(course, learner):
    """Enrolled, with a published path, as the default learner has too."""
    publish_all(course)
    return learner
