from datetime import timedelta

import pytest
from django.contrib.auth.models import User
from django.contrib.auth.tokens import PasswordResetTokenGenerator
from django.utils.http import int_to_base36

from courses.services.accounts.addresses import mark_verified
from courses.services.accounts.reset_links import ResetTokens, make_link
from courses.services.accounts.users import vouch_for
from courses.services.authoring.courses import copy_course
from courses.services.authoring.instructors import remove_instructor
from courses.services.enrolment.learners import enrol, unenrol
from courses.services.enrolment.progress import complete_unit
from sequencer.curriculum.findings import InvalidInput


@pytest.fixture
def administrator(make_user):
    return make_user("root", is_staff=True, is_superuser=True)


@pytest.fixture
def theirs(course, outsider):
    return copy_course(course, outsider, code="theirs", title="")


def token_for(user, actor):
    return make_link(user, actor=actor).split("/")[-2]


def works(token, user):
    return ResetTokens().check_token(User.objects.get(pk=user.pk), token)


def test_a_link_opens_one_account_once(owner, student, learner):
    token = token_for(student, owner)
    assert works(token, student) and not works(token, owner)
    student.set_password("another")
    student.save()
    assert not works(token, student)


def test_a_link_expires(owner, student, learner, settings, monkeypatch):
    token = token_for(student, owner)
    later = ResetTokens()._now() + timedelta(seconds=settings.PASSWORD_RESET_TIMEOUT + 5)
    monkeypatch.setattr(PasswordResetTokenGenerator, "_now", lambda self: later)
    assert not works(token, student)


def test_enrolling_someone_gives_no_way_into_other_courses(owner, course, student, theirs, administrator):
    [former] = enrol(theirs, [student])
    complete_unit(former, "http")
    unenrol(former)
    outsider = theirs.instructors.get()
    enrol(course, [student, outsider])
    for user, refusal in ((student, "someone else’s course"), (outsider, "belongs to the staff")):
        with pytest.raises(InvalidInput, match=refusal):
            make_link(user, actor=owner)
        assert works(token_for(user, administrator), user)


@pytest.mark.parametrize(
    "change",
    ["joins elsewhere", "joins the staff", "is taken off", "issuer leaves", "verifies", "is checked"],
)
def test_a_link_stops_working_when_its_issuer_could_no_longer_make_it(teammate, learner, theirs, change):
    student = learner.user
    token = token_for(student, teammate)
    {
        "joins elsewhere": lambda: enrol(theirs, [student]),
        "joins the staff": lambda: User.objects.filter(pk=student.pk).update(is_staff=True),
        "is taken off": lambda: unenrol(learner),
        "verifies": lambda: mark_verified(student, "student@example.org", how="in a test"),
        "is checked": lambda: vouch_for(student),
        "issuer leaves": lambda: remove_instructor(learner.course, teammate),
    }[change]()
    assert not works(token, student)


def test_an_enrolment_elsewhere_that_ended_with_no_progress_blocks_no_link(owner, student, learner, theirs):
    unenrol(enrol(theirs, [student])[0])
    assert works(token_for(student, owner), student)


def test_a_link_that_release_0_1_0_handed_out_still_works(db, settings, monkeypatch):
    settings.SECRET_KEY = "a key for this test"
    monkeypatch.setattr(PasswordResetTokenGenerator, "_num_seconds", lambda self, now: 800_000_000)
    User.objects.create(pk=7, username="root", is_staff=True, is_superuser=True)
    assert works("7_d8ary8-e627b93f499b5d3d34917eda228b9842", User.objects.create(pk=3, password="!"))


def test_the_issuer_in_a_link_cannot_be_changed_or_left_out(owner, student, learner, administrator):
    signed = token_for(student, owner).partition("_")[2]
    for token in (signed, f"{int_to_base36(administrator.pk)}_{signed}", f"_{signed}", "z" * 20 + "_a-b"):
        assert not works(token, student)
