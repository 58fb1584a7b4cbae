"""After a merge, the LMS and the API reach one learner, and neither brings the duplicate back."""

import pytest

from courses.models import Identity, Membership
from courses.services.accounts.api_keys import create_api_key
from courses.services.enrolment.merging.accounts import pair_for_merge
from courses.services.enrolment.merging.merge import merge_learners
from courses.services.enrolment.progress import complete_unit
from courses.services.lti.roster import acquire_roster, request_roster
from sequencer.curriculum.findings import InvalidInput
from tests.courses.api.caller import Caller
from tests.courses.lti.lms import LEARNER


@pytest.fixture
def web(owner, course):
    return Caller(create_api_key(owner, "Tests")[1], "/api/v1/courses/web/")


@pytest.fixture
def read_class_list(lms, linked, other_browser):
    lms.teach(other_browser, roster={"context_memberships_url": f"{lms.url}/members"})

    def read(*subjects):
        lms.members = [{"user_id": subject, "roles": [LEARNER]} for subject in subjects]
        request_roster(linked)
        acquire_roster()()

    return read


def merge(one, another):
    pair = pair_for_merge(one, another)
    return merge_learners(pair.kept, pair.other, actor=None)


def from_lms(course, subject):
    return course.learners.get(user__identities__subject=subject)


def test_the_rest_id_and_the_launch_reach_the_same_learner(lms, client, course, web, read_class_list):
    web.put("learners/s1/", {"completed": ["http"]})
    lms.launch(client)
    complete_unit(from_lms(course, "student-1"), "git")
    merged = merge(course.learners.get(lms_id="s1"), from_lms(course, "student-1"))

    lms.launch(client)
    read_class_list("student-1")
    assert web.patch("learners/s1/", {}).status_code in (200, 202)
    assert course.learners.students().get() == merged == from_lms(course, "student-1")
    shown = web.read("learners/s1/")
    assert (shown["completed"], shown["lti_subject"]) == (["http", "git"], "student-1")
    assert Membership.objects.get(identity__subject="student-1").learner == merged


def test_a_launch_never_signs_in_to_the_account_that_was_merged(lms, client, course, linked, learner):
    lms.launch(client)
    merged = merge(learner, from_lms(course, "student-1"))
    lms.launch(client)
    assert int(client.session["_auth_user_id"]) == merged.user_id != learner.user_id
    assert not Identity.objects.filter(user=learner.user).exists()
    assert course.learners.students().get() == merged


def test_a_learner_who_waits_for_a_launch_gets_it_after_the_merge(lms, client, course, linked, learner, web):
    complete_unit(learner, "git")
    web.put("learners/s1/", {"lti_subject": "student-1"})
    merged = merge(learner, course.learners.get(lms_id="s1"))
    lms.launch(client)
    assert course.learners.students().get() == merged == from_lms(course, "student-1")
    assert web.read("learners/s1/")["completed"] == ["git"]


def test_two_users_of_the_lms_are_merged_only_once_one_has_left_it(course, read_class_list):
    read_class_list("old", "new")
    with pytest.raises(InvalidInput, match="two users"):
        merge(from_lms(course, "old"), from_lms(course, "new"))
    read_class_list("new")
    merged = merge(from_lms(course, "old"), from_lms(course, "new"))
    read_class_list("new")
    assert course.learners.students().get() == merged == from_lms(course, "new")
    assert [member.identity.subject for member in merged.memberships.all()] == ["new"]
