"""A student whom the API and the LMS both bring is one learner."""

import pytest
from django.contrib.auth.models import User

from courses.models import Identity, LmsCourse
from courses.services.accounts.api_keys import create_api_key
from courses.services.authoring.courses import create_course
from courses.services.enrolment.progress import complete_unit
from courses.services.lti.links import unlink_course
from courses.services.lti.roster import acquire_roster
from tests.courses.api.caller import Caller, refusal
from tests.courses.cast import SMALL_COURSE
from tests.courses.lti.lms import LEARNER
from tests.courses.lti.test_launching import signed_in

LINK = {"lti_subject": "student-1"}


@pytest.fixture
def web(owner, course):
    return Caller(create_api_key(owner, "Tests")[1], "/api/v1/courses/web/")


def test_a_launch_reaches_the_learner_who_was_linked_before_the_course_was(
    lms, platform, client, web, course
):
    sent = web.put("learners/s/", LINK | {"completed": ["http"], "name": "Demo one"}).json()
    assert (sent["lti_subject"], sent["username"]) == ("student-1", None)
    LmsCourse.objects.create(platform=platform, deployment_id="one", context_id="autumn", course=course)
    lms.launch(client)

    learner = course.learners.students().get()
    assert (learner.user, learner.lms_id, str(learner)) == (signed_in(client), "s", "Demo one")
    assert web.read("learners/s/") == sent | {"username": learner.user.username}
    assert User.objects.count() == 2


def test_a_class_list_reaches_the_linked_learner(lms, client, linked, web, course):
    web.post("learners/", {"learners": [{"id": "s", "lti_subject": 7}, {"id": "t"}]})
    lms.teach(client, roster={"context_memberships_url": f"{lms.url}/members"})
    lms.members = [{"user_id": subject, "roles": [LEARNER]} for subject in ("7", "8")]
    acquire_roster()()
    assert web.listed("learners/", "lti_subject") == ["7", None, "8"]
    assert web.listed("learners/?lti_subject=7", "id") == ["s"]
    assert course.learners.get(lms_id="s").memberships.get().identity.subject == "7"


def test_a_put_after_the_launch_names_the_same_learner_and_resets_nothing(lms, client, linked, web, course):
    lms.launch(client, name="Demo")
    (old_id,) = web.listed("learners/", "id")
    before = web.patch(f"learners/{old_id}/", {"minutes_per_week": 90}).json()
    assert web.put("learners/s/", LINK | {"name": "Another name"}).status_code == 201
    assert web.listed("learners/", "id") == ["s"]
    assert web.read("learners/s/") == web.read(f"learners/{old_id}/") == before
    assert signed_in(client).get_full_name() == "Demo"


def test_a_subject_tells_a_key_nothing_about_another_courses_student(lms, client, linked, course, outsider):
    lms.launch(client, name="Demo")
    other = create_course(SMALL_COURSE, outsider)
    LmsCourse.objects.create(platform=linked.platform, deployment_id="one", context_id="other", course=other)
    theirs = Caller(create_api_key(outsider, "Theirs")[1], "/api/v1/courses/web/")
    assert (
        theirs.put("learners/s/", LINK | {"username": signed_in(client).username}).json()["username"] is None
    )
    assert [learner.course for learner in signed_in(client).learners.all()] == [course]


def test_erasing_a_linked_learner_leaves_the_account(lms, client, linked, web):
    web.put("learners/s/", LINK)
    lms.launch(client)
    User.objects.update(last_login=None)  # As for a student who is only on the class list.
    assert web.delete("learners/s/?erase=true").status_code == 204
    assert Identity.objects.get().user == signed_in(client)


def test_clashes_are_refused_by_name(lms, client, linked, web, learner):
    web.put("learners/s/", {"lti_subject": "other", "completed": ["git"]})
    lms.launch(client)
    from_lms = signed_in(client).learners.get()
    complete_unit(from_lms, "http")
    for id, subject, said in (
        ("t", "other", "“s”"),
        ("s", "student-1", "merge"),
        (learner.public_id, "free", "account of their own"),
        (from_lms.public_id, None, "cannot change"),
    ):
        problem = refusal(web.put(f"learners/{id}/", {"lti_subject": subject}), 409)
        assert said in problem["detail"]
        assert problem["errors"][0]["field"] == "lti_subject"
    twice = [{"id": id, "lti_subject": "free"} for id in "ab"]
    assert "twice" in refusal(web.post("learners/", {"learners": twice}), 400)["detail"]
    assert web.listed("learners/", "lti_subject") == [None, "other", "student-1"]


def test_null_undoes_a_wrong_link_and_the_progress_stays_under_the_id(lms, client, linked, web):
    web.put("learners/s/", LINK | {"completed": ["http"]})
    lms.launch(client)
    assert web.put("learners/s/", {}).json()["lti_subject"] == "student-1"
    undone = web.patch("learners/s/", {"lti_subject": None}).json()
    assert (undone["completed"], undone["username"], undone["lti_subject"]) == (["http"], None, None)
    lms.launch(client)
    assert not signed_in(client).learners.get().marks.exists()


def test_correcting_a_link_leaves_a_student_from_the_lms_their_own_progress(lms, client, linked, web):
    lms.launch(client)
    from_lms = signed_in(client).learners.get()
    complete_unit(from_lms, "http")
    web.put("learners/s/", LINK)
    corrected = web.patch("learners/s/", {"lti_subject": "student-2"}).json()
    assert (corrected["completed"], corrected["lti_subject"]) == ([], "student-2")
    assert web.listed("learners/", "id") == [from_lms.public_id, "s"]
    assert web.read(f"learners/{from_lms.public_id}/")["completed"] == ["http"]


def test_two_learners_become_one_where_only_one_has_progress(lms, client, linked, web):
    web.put("learners/s/", {"completed": ["http"], "minutes_per_week": 90})
    lms.launch(client)
    assert web.patch("learners/", {"learners": [LINK | {"id": "s"}]}).json()["updated"] == ["s"]
    assert web.listed("learners/", "username") == [signed_in(client).username]
    assert web.read("learners/s/").items() >= (LINK | {"completed": ["http"], "minutes_per_week": 90}).items()
    assert web.patch("learners/s/", {"lti_subject": None}).json()["completed"] == ["http"]


def test_the_same_subject_at_a_later_lms_takes_over_nobody(lms, client, other_browser, linked, web, course):
    web.put("learners/s/", LINK)
    lms.launch(client)
    unlink_course(course)
    later = lms.register("far", issuer="http://127.0.0.1:9")
    LmsCourse.objects.create(platform=later, deployment_id="one", context_id="autumn", course=course)
    asked = lms.start(other_browser, iss=later.issuer, client_id="far")
    lms.finish(other_browser, asked, lms.token(asked, iss=later.issuer))
    assert course.learners.get(lms_id="s").user == signed_in(client) != signed_in(other_browser)
    assert web.listed("learners/", "lti_subject") == [None, "student-1"]
