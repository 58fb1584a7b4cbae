import pytest
from django.test import Client
from django.urls import reverse

from courses.models import Run
from courses.services.accounts.api_keys import create_api_key
from courses.services.authoring.archiving import archive_course
from courses.services.enrolment.learners import enrol
from courses.services.enrolment.progress import complete_unit
from courses.services.enrolment.results import NewResult, record_results
from courses.services.runs.scheduling import generate_paths, refresh_path
from courses.services.status.class_list import needing_attention
from courses.services.store.archived import Archived
from tests.courses.api.caller import Caller, refusal
from tests.courses.cast import change_unit, current, wish


@pytest.mark.slow
def test_archiving_stops_the_work_and_restoring_resumes_it(desk, course, live_learner):
    change_unit(course, "git", due=course.today().replace(year=2020))
    course.refresh_from_db()
    assert needing_attention(course)
    home = desk.post("course_archive")
    course.refresh_from_db()
    assert (list(home.context["page"]), list(home.context["archived"])) == ([], [course])
    assert (needing_attention(course), Run.objects.open().count()) == ([], 0)
    assert "This course is archived" in desk.get("course_students").text
    assert "is archived, so nothing was changed" in desk.post("student_unenrol", live_learner).text

    assert "Restored" in desk.post("course_archive", restore="").text
    assert Run.objects.open().filter(learner=live_learner).exists()
    assert complete_unit(live_learner, "http")


@pytest.mark.slow
def test_an_archived_course_offers_no_change(desk, course, live_learner):
    record_results(course, [NewResult(live_learner, "http", passed=True)], source="lms")
    offers = [
        (("course",), "Add a unit"),
        (("course_settings",), "Save the settings"),
        (("course_results",), "Take back"),
        (("course_runs",), "Plan everyone afresh"),
        (("student", live_learner), "Not done"),
        (("student", live_learner), "Save answers"),
        (("path", live_learner.paths.published().get()), "Plan afresh"),
        (("unit_add",), "Save and add another"),
    ]
    assert [words for page, words in offers if words not in desk.get(*page).text] == []
    archive_course(course)
    assert [words for page, words in offers if words in desk.get(*page).text] == []


def test_services_refuse_to_change_an_archived_course(course, learner, make_user):
    archive_course(course)
    for change in [
        lambda: change_unit(course, "git", title="Versions"),
        lambda: enrol(course, [make_user("late")]),
        lambda: complete_unit(learner, "http"),
        lambda: wish(learner, goals=["git"]),
        lambda: record_results(course, [NewResult(learner, "git", passed=True)], source="lms"),
        lambda: generate_paths(course),
    ]:
        with pytest.raises(Archived):
            change()
    assert (refresh_path(learner), enrol(course, [learner.user])) == (None, [])


def test_a_student_reads_an_archived_course_and_cannot_change_it(course, live_learner, student):
    archive_course(course)
    client = Client()
    client.force_login(student, "django.contrib.auth.backends.ModelBackend")
    page = client.get(reverse("my_path", args=[course.pk])).text
    assert "Archived: read only" in page and "HTTP" in page and "Mark as done" not in page
    tick = client.post(reverse("mark_done", args=[course.pk, current(course).unit_ids["http"]]), follow=True)
    assert "is archived, so nothing was changed" in tick.text and "Archived courses" in tick.text
    assert not live_learner.marks.exists()


def test_the_api_archives_reads_refuses_and_erases(course, owner):
    api = Caller(create_api_key(owner, "Tests")[1])
    api.put("courses/web/learners/ann/", {})
    assert api.put("courses/web/archive/").json()["archived_at"]
    assert (api.listed("courses/", "code"), api.listed("courses/?archived=true", "code")) == ([], ["web"])
    assert api.read("courses/web/learners/ann/next/")["status"]["needs_attention"] is False
    assert refusal(api.delete("courses/web/learners/ann/"), 409)["errors"][0]["kind"] == "archived"
    assert api.delete("courses/web/learners/ann/?erase=true").status_code == 204
    api.delete("courses/web/archive/")
    assert api.put("courses/web/learners/bob/", {}).status_code == 201
