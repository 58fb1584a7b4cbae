"""A registered LMS, and the small course linked to its class "autumn"."""

from functools import cache
from ipaddress import ip_network

import pytest
from django.core.cache import caches
from django.test import Client
from pylti1p3.dynamic_registration import generate_key_pair

from courses.models import LmsCourse
from courses.services.lti import keys
from tests.courses.lti.lms import Lms


@cache
def _key_pair(number):
    return generate_key_pair(2048)


@pytest.fixture
def lms(db, settings, monkeypatch):
    numbers = iter(range(100))
    monkeypatch.setattr(keys, "generate_key_pair", lambda size: _key_pair(next(numbers)))  # They are slow.
    settings.ALLOWED_NETWORKS = [ip_network("127.0.0.1")]
    caches["memory"].clear()
    with Lms() as server:
        yield server
        server.closed.set()
        server.shutdown()


@pytest.fixture
def platform(lms):
    return lms.register()


@pytest.fixture
def linked(platform, course):
    return LmsCourse.objects.create(
        platform=platform, deployment_id="one", context_id="autumn", course=course
    )


@pytest.fixture
def other_browser():
    return Client()
