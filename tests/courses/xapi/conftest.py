from dataclasses import replace

import pytest
from django.core.cache import caches

from courses.services.accounts.api_keys import create_api_key
from courses.services.authoring.courses import create_course
from courses.services.enrolment.sync import LearnerChanges, sync_learners
from tests.courses.api.caller import Caller
from tests.courses.results_cast import ASSESSED_COURSE
from tests.courses.xapi.statements import SITE

LINKED_COURSE = replace(
    ASSESSED_COURSE, units=[replace(unit, url=f"{SITE}/{unit.code}") for unit in ASSESSED_COURSE.units]
)


@pytest.fixture(autouse=True)
def _no_requests_counted():
    caches["rates"].clear()


@pytest.fixture
def course(owner):
    return create_course(LINKED_COURSE, owner)


@pytest.fixture
def learner(course):
    sync_learners(course, [LearnerChanges("s", {}, "Demo student")], actor=None)
    return course.learners.get(lms_id="s")


@pytest.fixture
def sender(owner):
    return Caller(create_api_key(owner, "Demo LMS")[1], "/xapi/statements")


@pytest.fixture
def send(sender):
    """Posts a batch, and returns its ids."""

    def post(*batch):
        response = sender.post("", list(batch))
        assert (response.status_code, len(response.json())) == (200, len(batch))
        return response.json()

    return post
