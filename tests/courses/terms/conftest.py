"""A small degree under manual review, with one student on its published path."""

from dataclasses import replace

import pytest

from courses.services.authoring.courses import create_course
from courses.services.runs.health import report_alive
from tests.courses.admin.conftest import check_accessibility, desk, visit  # noqa: F401
from tests.courses.terms.degree import DEGREE
from tests.courses.views.visitor import Visitor


@pytest.fixture
def course(owner, request):
    return create_course(replace(DEGREE, **getattr(request, "param", {})), owner)


@pytest.fixture
def visitor(live_learner):
    report_alive("tests", is_ready=True)
    return Visitor(live_learner)
