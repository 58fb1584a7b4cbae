import gzip
from io import BytesIO, StringIO

import pytest
from allauth.mfa.models import Authenticator
from allauth.socialaccount.models import SocialAccount
from django.contrib.auth.models import User
from django.core.management import CommandError, call_command

from courses.models import Delivery, Event, Learner, StoredPlan, Webhook
from courses.services.accounts.addresses import mark_verified
from courses.services.accounts.api_keys import create_api_key
from courses.services.enrolment.erasure import erase_student
from courses.services.enrolment.extensions import set_extension
from courses.services.enrolment.learners import enrol
from courses.services.enrolment.progress import complete_unit
from courses.services.operations.backups import write_backup
from sequencer.curriculum.findings import InvalidInput
from sequencer.curriculum.study_time import Extension
from tests.courses.api.caller import Caller
from tests.courses.cast import approve_all, order_of, publish_all, wish


@pytest.mark.django_db(transaction=True)
@pytest.mark.slow
def test_nothing_of_an_erased_student_is_left_and_their_classmate_loses_nothing(course, owner, make_user):
    Webhook.objects.create(owner=owner, url="http://127.0.0.1:9/", events=Event.values)
    learner, classmate = enrol(
        course, [make_user("telltale", email="telltale@example.org"), make_user("mate")]
    )
    publish_all(course)
    shared_plans = set(StoredPlan.objects.all())
    wish(
        learner,
        interests=("telltale",),
        picks=("django",),
        breaks=[{"from": "2041-02-03", "to": "2041-02-04"}],
    )
    set_extension(learner, "git", Extension(due="2041-02-05"))
    complete_unit(learner, "http")
    approve_all(course)
    mark_verified(learner.user, "telltale@example.org", how="in a test")
    course.listings.create(user=learner.user, username="telltale")
    SocialAccount.objects.create(user=learner.user, provider="sso", uid="telltale")
    Authenticator.objects.create(user=learner.user, type="totp", data={"secret": "telltale"})
    order = order_of(classmate.paths.get())

    with pytest.raises(CommandError, match=r"courses: web.*--yes"):
        call_command("erase", "telltale")
    assert Delivery.objects.filter(payload__contains=learner.public_id).exists()
    call_command("erase", "telltale", "--yes", stdout=StringIO())

    write_backup(file := BytesIO())
    stored = gzip.decompress(file.getvalue()).decode()
    assert "telltale" not in stored and f'{learner.public_id}\\"' not in stored
    assert "2041-02-" not in stored
    assert set(StoredPlan.objects.all()) <= shared_plans
    assert order_of(classmate.paths.get()) == order


def test_an_instructor_is_not_erased(owner):
    with pytest.raises(InvalidInput, match="instructor"):
        erase_student(owner)


def test_the_api_erases_a_learner_who_has_left_but_no_account_of_a_student(owner, course, learner):
    api = Caller(create_api_key(owner, "Tests")[1], "/api/v1/courses/web/learners/")
    api.put("s-1/", {"completed": ["http"]})
    api.delete("s-1/")
    for id in ("s-1", learner.public_id):
        assert api.delete(f"{id}/?erase=true").status_code == 204
    assert Learner.objects.get().is_default
    assert sorted(User.objects.values_list("username", flat=True)) == ["owner", "student"]


@pytest.mark.django_db(transaction=True)
def test_a_name_that_is_not_text_finds_nobody():
    with pytest.raises(CommandError, match="no user"):
        call_command("erase", "caf\udce9")
