"""Schools that share an issuer, as the sites of a hosted LMS do."""

from dataclasses import replace
from importlib import import_module
from types import SimpleNamespace

import pytest
from django.apps import apps
from django.db import connection

from courses.models import Identity, LmsCourse, Platform
from courses.services.authoring.courses import create_course
from courses.services.lti.platforms import delete_platform, save_platform
from sequencer.curriculum.findings import InvalidInput
from tests.courses.cast import SMALL_COURSE
from tests.courses.lti.lms import INSTRUCTOR

HOSTED = "https://canvas.instructure.com"  # Only a name: every address that is called is on loopback.
NORTH, SOUTH = "https://north.example.edu", "https://south.example.edu"


@pytest.fixture
def school(lms, owner):
    def register(client_id, **fields):
        course = create_course(replace(SMALL_COURSE, code=client_id), owner)
        platform = lms.register(client_id, **{"issuer": HOSTED} | fields)
        LmsCourse.objects.create(platform=platform, deployment_id="one", context_id="autumn", course=course)
        return platform

    return register


@pytest.fixture
def account_at(lms, client):
    def launch(platform, **changes):
        asked = lms.start(client, iss=platform.issuer, client_id=platform.client_id)
        assert lms.finish(client, asked, lms.token(asked, iss=platform.issuer, **changes)).status_code == 302
        return int(client.session["_auth_user_id"])

    return launch


@pytest.mark.parametrize("addresses", [(NORTH, SOUTH), ("", "")])
def test_one_subject_at_two_schools_is_two_people(school, account_at, addresses):
    first, second = school("a", school=addresses[0]), school("b", school=addresses[1])
    assert account_at(first) != account_at(second)


def test_a_school_that_registers_again_finds_its_people(school, account_at):
    first = school("a", school=NORTH)
    account = account_at(first)
    delete_platform(first)
    assert account_at(school("b", school=f"{NORTH}/login")) == account


def test_an_lms_that_is_its_own_issuer_needs_no_school(lms, school, account_at):
    assert account_at(school("a", issuer=lms.url)) == account_at(school("b", issuer=lms.url, school=lms.url))


def test_renaming_a_school_keeps_its_people_or_is_refused(school, account_at):
    first, second = school("a"), school("b", school=SOUTH)
    accounts = account_at(first), account_at(second)
    first.school = NORTH
    save_platform(first)
    second.school = NORTH
    with pytest.raises(InvalidInput, match="would lose their accounts"):
        save_platform(second)
    assert (account_at(first), account_at(second)) == accounts


@pytest.mark.slow
def test_the_upgrade_splits_a_shared_account_and_loses_nobody(lms, school, account_at):
    north, south = school("a", other_origins=[NORTH]), school("b")
    own = school("c", issuer=lms.url, other_origins=[SOUTH])
    Platform.objects.update(school="")  # As release 0.1.0 had them.
    teacher = {"sub": "teacher", "roles": [INSTRUCTOR]}
    shared = account_at(north)
    assert (account_at(south), account_at(north, **teacher)) == (shared, account_at(south, **teacher))
    alone = account_at(own), account_at(south, sub="only here")
    learners = list(LmsCourse.objects.get(platform=south).course.learners.students().order_by("pk"))

    import_module("courses.migrations.0007_tell_schools_apart").upgrade_links(
        apps, SimpleNamespace(connection=connection)
    )
    assert list(Platform.objects.order_by("pk").values_list("school", flat=True)) == [
        NORTH,
        f"b at {lms.url}",
        "",
    ]
    identity_count = Identity.objects.count()
    assert (account_at(own), account_at(south, sub="only here")) == alone
    assert account_at(north) == shared != account_at(south)
    assert account_at(north, **teacher) != account_at(south, **teacher)
    course = LmsCourse.objects.get(platform=south).course
    assert list(course.learners.students().order_by("pk")) == learners
    assert (Identity.objects.count(), course.instructors.count()) == (identity_count, 2)
