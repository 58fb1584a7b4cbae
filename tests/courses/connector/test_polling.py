"""A class's completions and grades, from the stand-in Moodle to results."""

from copy import deepcopy
from datetime import timedelta
from ipaddress import ip_network

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils import timezone

from courses.models import Following, LmsCourse, Platform, Result, ServiceToken
from courses.services.authoring.archiving import archive_course, restore_course
from courses.services.authoring.courses import create_course
from courses.services.connector import people, polling
from courses.services.connector.moodle.results import COMPLETIONS
from courses.services.connector.people import acquire_class_list
from courses.services.enrolment.results import take_back_results
from courses.services.lti.roster import request_roster
from courses.services.store.self_marking import MarkingPolicy
from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.parts import Unit
from sequencer.formats.lms.moodle.live.grades import COLUMNS
from tests.courses.cast import change_unit
from tests.moodle_site import TOKEN, error

UNITS = (
    Unit("page_5"),
    Unit("url_6"),
    Unit("quiz_8", pass_mark=60, remedy=("page_13",)),
    Unit("page_13", extra=True),
    Unit("quiz_17"),
    Unit("lti_25", extra=True),
    Unit("own"),
)
RECORDED = {"page_5": [(None, "passed")], "url_6": [(None, "passed")], "quiz_8": [(100, "passed")]}
LATER = 1_798_200_000


class Student:
    """What the stand-in says of student 4, who has passed the first quiz. The others have done nothing."""

    def __init__(self, moodle):
        self.statuses = moodle.recorded(COMPLETIONS)["statuses"]
        nothing = {"statuses": [status | {"state": 0, "details": []} for status in deepcopy(self.statuses)]}
        self.report = next(row for row in moodle.replies[COLUMNS]["usergrades"] if row["userid"] == 4)
        moodle.replies[COMPLETIONS] = lambda asked: (
            {"statuses": self.statuses} if int(asked["userid"]) == 4 else nothing
        )

    def status(self, cmid):
        return next(status for status in self.statuses if status["cmid"] == cmid)

    def column(self, cmid):
        return next(column for column in self.report["gradeitems"] if column.get("cmid") == cmid)

    def attempt(self, cmid, state, grade, at=LATER, **column):
        self.status(cmid)["state"] = state
        for rule in self.status(cmid)["details"]:
            rule["rulevalue"]["status"] = state
        self.column(cmid).update(graderaw=grade, gradedatesubmitted=at, gradedategraded=at, **column)


@pytest.fixture
def ana(moodle):
    return Student(moodle)


@pytest.fixture
def course(owner, moodle, ana, settings):
    settings.ALLOWED_NETWORKS = [ip_network("127.0.0.1")]
    course = create_course(Curriculum(UNITS, code="followed"), owner)
    for unit in course.units.exclude(code="own"):
        course.units.filter(pk=unit.pk).update(imported_as=unit.code)
    platform = Platform.objects.create(name="Demo Moodle", issuer=moodle.url)
    ServiceToken.objects.create(platform=platform, site=moodle.url, secret=TOKEN)
    link = LmsCourse.objects.create(platform=platform, context_id="2", course=course)
    tracked = [unit.code for unit in UNITS[:5]]
    Following.objects.create(lms_course=link, due_at=timezone.now(), tracked=tracked)
    request_roster(link)
    acquire_class_list()()
    return course


def poll():
    Following.objects.update(results_due_at=timezone.now())
    polling.acquire_class_results()()
    return Following.objects.get()


def results():
    found = {}
    for result in Result.objects.counted().order_by("at"):
        assert (result.source, result.learner.user.identities.get().subject) == ("lms", "4")
        found.setdefault(result.unit.code, []).append((result.score, result.outcome))
    return found


def subjects_in(course):
    return sorted(course.learners.students().values_list("user__identities__subject", flat=True))


def test_the_class_arrives_with_its_true_roles_and_its_results(course):
    following = poll()
    assert (subjects_in(course), results(), following.results_problem) == (["4", "5", "6"], RECORDED, "")
    poll()
    assert Following.objects.get().results_due_at < timezone.now() + timedelta(minutes=4)


def test_the_lti_roster_s_roles_are_corrected(course, monkeypatch):
    listed = [people.Member.model_validate({"user_id": subject, "roles": ["Learner"]}) for subject in "47"]
    monkeypatch.setattr(people, "read_roster", lambda link: listed)
    LmsCourse.objects.update(roster_url="offered", roster_due_at=timezone.now())
    acquire_class_list()()
    assert (subjects_in(course), LmsCourse.objects.get().teachers) == (["4"], ["7"])


def test_a_new_student_makes_the_class_list_due(course, moodle):
    poll()
    acquire_class_list()()
    poll()
    assert acquire_class_list() is None
    moodle.people.append({"id": 9, "fullname": "Demo Student", "roles": [{"shortname": "student"}]})
    poll()
    acquire_class_list()()
    assert "9" in subjects_in(course)


@pytest.mark.slow
def test_a_poll_of_a_large_class_takes_few_requests_and_writes_only_its_schedule(course, moodle):
    costs = []
    for size in (3, 100):
        moodle.people[:] = [{"id": 4 + n, "roles": [{"shortname": "student"}]} for n in range(size)]
        poll()
        acquire_class_list()()
        moodle.requests.clear()
        with CaptureQueriesContext(connection) as queries:
            poll()
        writes = {
            query["sql"].split(" SET ")[0] for query in queries if not query["sql"].startswith("SELECT")
        }
        assert writes == {'UPDATE "courses_following"'}
        costs.append(len(queries))
    assert (len(subjects_in(course)), len(moodle.requests), costs[0]) == (100, 5, costs[1])


def test_each_failed_attempt_counts_once(course, ana):
    for at in (LATER, LATER, LATER + 60, LATER + 60):
        ana.attempt(8, 3, 5, at)
        poll()
    ana.attempt(8, 2, 7.5, LATER + 120)
    poll()
    assert results()["quiz_8"] == [(50, "failed"), (None, "failed"), (75, "passed")]


def test_a_teacher_s_new_grade_is_a_correction_unless_the_work_was_handed_in_again(course, ana):
    ana.attempt(8, 3, 3)
    for grade, submitted, graded in ((3, None, 0), (4, None, 60), (4, LATER + 120, 60), (5, None, 180)):
        ana.column(8).update(graderaw=grade, gradedatesubmitted=submitted, gradedategraded=LATER + graded)
        poll()
    poll()
    assert results()["quiz_8"] == [(40, "failed"), (50, "failed")]


def test_any_grade_completes_until_the_unit_gets_a_pass_mark(course, ana):
    ana.attempt(17, 3, 2, grademin=1, grademax=5)  # The second of a scale's five items.
    poll()
    assert results()["quiz_17"] == [(25, "passed")]
    change_unit(course, "quiz_17", pass_mark=50)
    poll()
    assert (results()["quiz_17"], Result.objects.filter(unit__code="quiz_17").count()) == (
        [(25, "failed")],
        1,
    )


@pytest.mark.parametrize("is_flagged", [True, False])
def test_a_hidden_grade_is_not_told(course, ana, is_flagged):
    for cmid in (8, 17):
        ana.attempt(cmid, 3, 1, gradeishidden=True)
        if not is_flagged:
            ana.report["gradeitems"].remove(ana.column(cmid))
    ana.status(17)["details"][0]["rulevalue"]["status"] = 1  # Hiding changes this, and not the stored state.
    poll()
    assert ("quiz_8" in results(), results()["quiz_17"]) == (False, [(None, "passed")])


def test_what_moodle_undoes_is_taken_back_and_can_come_again(course, ana):
    poll()
    ana.status(6)["state"] = 0
    ana.attempt(8, 0, None, None)
    poll()
    assert list(results()) == ["page_5"]
    ana.status(6)["state"] = 1
    poll()
    assert sorted(results()) == ["page_5", "url_6"]


def test_what_an_instructor_took_back_stays_so(course, owner):
    poll()
    ids = Result.objects.values_list("pk", flat=True)
    take_back_results(course, ids, source=Result.Source.INSTRUCTOR, actor=owner)
    poll()
    assert results() == {}


@pytest.mark.parametrize("loss", ["activities", "tracking", "grades", "completions"])
def test_a_list_that_shrinks_takes_nothing_back_and_is_reported(course, moodle, ana, loss):
    poll()
    if loss == "activities":
        moodle.replies[COMPLETIONS] = {"statuses": ana.statuses[:1]}
        ana.report["gradeitems"].clear()
    elif loss == "tracking":
        moodle.replies[COMPLETIONS] = moodle.recorded(f"{COMPLETIONS}.not-a-member")
    else:
        moodle.replies[COLUMNS if loss == "grades" else COMPLETIONS] = error("nopermissions")
    moodle.requests.clear()
    following = poll()
    assert (results(), Result.objects.count()) == (RECORDED, 3)
    assert following.results_problem and len(moodle.requests) <= 4


def test_a_suspended_account_holds_nobody_up(course, moodle):
    working = moodle.replies[COMPLETIONS]
    moodle.replies[COMPLETIONS] = lambda asked: (
        working(asked) if int(asked["userid"]) == 4 else error("suspended")
    )
    assert (poll().results_problem, results()) == ("", RECORDED)
    assert course.lms_course.memberships.filter(is_closed=True).count() == 2


def test_a_slow_poll_does_not_undo_what_a_student_s_own_has_found(course, ana, monkeypatch):
    apply_states = polling.apply_states

    def overtaken(*arguments):
        monkeypatch.undo()
        ana.status(6)["state"] = 1
        polling.request_student_results(course.learners.get(user__identities__subject="4"))
        polling.acquire_student_results()()
        apply_states(*arguments)

    ana.status(6)["state"] = 0
    monkeypatch.setattr(polling, "apply_states", overtaken)
    poll()
    assert results() == RECORDED


@pytest.mark.slow
def test_when_moodle_is_down_results_stay_and_polls_back_off(course, moodle, client, owner):
    poll()
    moodle.instead, waits = (503, b"", []), []
    for _failure in range(3):
        waits.append(poll().results_due_at - timezone.now())
    assert polling.INTERVAL < waits[0] < waits[1] < waits[2]
    client.force_login(owner)
    page = reverse("admin:course_sync", args=[course.pk])
    assert "down or busy" in client.get(page).text
    assert not polling.request_student_results(course.learners.students().first())
    moodle.instead = None
    client.post(page, {"action": "results"})
    polling.acquire_class_results()()
    assert ("down or busy" in client.get(page).text, results()) == (False, RECORDED)


def test_retry_after_stops_the_polls(course, moodle):
    moodle.instead = (429, b"", [("Retry-After", "3600")])
    polling.request_class_results(poll())
    assert polling.acquire_class_results() is None


def test_opening_the_path_asks_in_the_background_and_the_page_notices(course, moodle, client):
    client.force_login(course.learners.get(user__identities__subject="4").user)
    moodle.calls.clear()
    address = reverse("my_path", args=[course.pk])
    page = client.get(address)
    assert (moodle.calls, page.context["poll_seconds"]) == ([], 1)

    def ask_again():
        return client.get(address, {"unless": page.context["stamp"]}, headers={"HX-Request": "true"})

    assert ask_again().status_code == 204
    polling.acquire_student_results()()
    assert ({int(arguments["userid"]) for _name, arguments in moodle.calls}, results()) == ({4}, RECORDED)
    assert (len(ask_again().context["done"]), polling.acquire_student_results()) == (3, None)


def test_only_what_moodle_does_not_track_is_self_marked_while_it_reports(course):
    def self_marked():
        return [unit.code for unit in UNITS if MarkingPolicy(course).may_self_mark(unit)]

    assert self_marked() == ["lti_25", "own"]
    Following.objects.update(is_paused=True)
    assert (len(self_marked()), polling.acquire_class_results()) == (len(UNITS), None)


def test_an_archived_courses_results_are_not_read_until_it_is_restored(course):
    archive_course(course)
    Following.objects.update(results_due_at=timezone.now())
    assert not polling.request_student_results(course.learners.students().first())
    assert polling.acquire_class_results() is None
    restore_course(course)
    poll()
    assert results() == RECORDED


def test_a_poll_that_began_before_the_course_was_archived_records_nothing(course):
    Following.objects.update(results_due_at=timezone.now())
    job = polling.acquire_class_results()
    archive_course(course)
    job()
    assert (results(), Following.objects.get().class_held_until) == ({}, None)
