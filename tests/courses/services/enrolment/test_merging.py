from datetime import date

import pytest
from django.contrib.auth.models import User
from django.urls import reverse

from courses.models import AuditEntry, Course, Learner, Mark, Path, Result
from courses.services.accounts.identification import unclaimed_accounts
from courses.services.accounts.reset_links import without_password
from courses.services.authoring.courses import create_course
from courses.services.enrolment.identity.ids import learners_by_id
from courses.services.enrolment.learners import default_learner, enrol
from courses.services.enrolment.merging.accounts import pair_for_merge
from courses.services.enrolment.merging.merge import merge_learners
from courses.services.enrolment.progress import complete_unit, waive_unit
from courses.services.enrolment.results import take_back_results
from courses.services.enrolment.roster_file import RosterEntry
from courses.services.enrolment.rosters import enrol_roster
from courses.services.enrolment.sync import LearnerChanges, sync_learners
from courses.services.errors import Conflict
from courses.services.paths.versions import published_path
from courses.services.store.learner_state import learner_state_of
from courses.services.student.personal_data import personal_data
from sequencer.curriculum.findings import InvalidInput
from tests.courses.cast import SMALL_COURSE, approve_all, current, order_of, publish_all
from tests.courses.results_cast import ASSESSED_COURSE, done_by, report


@pytest.fixture
def course(owner):
    return create_course(ASSESSED_COURSE, owner)


def send(course, id, **data):
    sync_learners(course, [LearnerChanges(id, data)], actor=None)
    return learners_by_id(course, [id])[id]


def state_of(learner):
    return learner_state_of(learner, current(learner.course))


def test_the_progress_of_both_is_kept(course, learner, owner):
    other = send(course, "s1", completed=["graphs"], known=["sums"])
    complete_unit(learner, "graphs")
    waive_unit(other, "fractions")
    for row, unit in ((learner, "sums"), (other, "history")):
        Mark.objects.create(learner=row, unit=course.units.get(code=unit), kind=Mark.Kind.CLAIMED)
    report(learner, "quiz", 30, hour=9)
    report(other, "quiz", 30, hour=9, source=Result.Source.XAPI)  # The same attempt.
    report(other, "quiz", 70, hour=10)

    merged = merge_learners(learner, other, actor=owner)
    assert course.learners.students().get() == merged == learner
    assert done_by(merged) == {"graphs", "sums", "fractions", "quiz"}
    assert [mark.unit.code for mark in merged.marks.filter(kind=Mark.Kind.CLAIMED)] == ["history"]
    assert sorted(merged.results.values_list("outcome", flat=True)) == ["failed", "passed", "repeat"]
    assert AuditEntry.objects.filter(
        action="result.learners_merged", person=learner.user, actor=owner
    ).exists()


def test_results_of_both_test_out_together_and_a_tick_outlasts_a_pass(course, learner):
    other = send(course, "s1", completed=["quiz"])
    passed = report(learner, "quiz", 90).result
    report(learner, "check", 90, hour=10)
    report(other, "check", 10, hour=9)  # It came first, so the chance to test out was used up.
    merged = merge_learners(learner, other, actor=None)
    take_back_results(course, [passed.pk], source=Result.Source.INSTRUCTOR)
    assert done_by(merged) == {"quiz", "check"}


def test_wishes_are_joined_and_the_kept_learner_wins_where_only_one_can_hold(course, learner):
    learner = send(
        course,
        learner.public_id,
        goals=["graphs"],
        start="2027-01-04",
        pins=[["sums", "fractions"]],
        breaks=[{"from": "2027-02-01", "to": "2027-02-05"}],
        extensions={"quiz": {"opens": "2027-03-01", "due": "2027-03-08"}},
    )
    other = send(
        course,
        "s1",
        goals=["project"],
        picks=["history"],
        interests=["pictures"],
        start="2027-01-11",
        minutes_per_week=90,
        study_days=["sat"],
        pins=[["fractions", "sums"], ["graphs", "algebra"]],
        breaks=[{"from": "2027-04-01", "to": "2027-04-02"}],
        extensions={"quiz": {"due": "2027-03-15"}, "project": {"due": "2027-06-01"}},
    )
    Learner.objects.filter(pk=other.pk).update(baseline=date(2027, 5, 1), calendar_token="theirs")

    merged = merge_learners(learner, other, actor=None)
    state = state_of(merged)
    assert (state.goals, state.picks, state.interests) == (("graphs", "project"), ("history",), ("pictures",))
    assert (state.start, state.minutes_per_week, state.study_days) == (date(2027, 1, 4), 90, ("sat",))
    assert state.pins == (("sums", "fractions"), ("graphs", "algebra"))
    assert len(state.breaks) == 2
    assert {code: (dates.opens, dates.due) for code, dates in state.extensions.items()} == {
        "quiz": (date(2027, 3, 1), date(2027, 3, 15)),
        "project": (None, date(2027, 6, 1)),
    }
    assert (merged.baseline, merged.calendar_token) == (date(2027, 5, 1), "theirs")


@pytest.mark.slow
@pytest.mark.parametrize("kept_has_path", [True, False])
def test_both_histories_are_kept_and_the_newest_version_is_the_published_one(course, student, kept_has_path):
    other = send(course, "s1", completed=["graphs"])
    if kept_has_path:
        enrol(course, [student])
    publish_all(course)
    enrol(course, [student])
    kept = course.learners.get(user=student)
    before = set(Path.objects.filter(learner__in=[kept, other]).values_list("pk", flat=True))

    merged = merge_learners(kept, other, actor=None)
    assert before <= set(merged.paths.values_list("pk", flat=True))
    versions = sorted(merged.paths.exclude(version=None).values_list("version", flat=True))
    assert versions == ([1, 2, 3] if kept_has_path else [1])
    assert published_path(merged).version == versions[-1]
    approve_all(course)
    assert "graphs" not in order_of(published_path(merged))


def test_every_id_of_both_reaches_the_one_learner_and_a_sync_brings_nobody_back(course, learner):
    first, second = send(course, "s1"), send(course, "s2")
    ids = [learner.public_id, "s1", "s2"]
    merged = merge_learners(learner, merge_learners(first, second, actor=None), actor=None)
    assert learners_by_id(course, ids) == dict.fromkeys(ids, merged)
    assert merged.public_id == "s1"

    synced = sync_learners(course, [LearnerChanges(id, {"goals": ["quiz"]}, "New") for id in ids], actor=None)
    assert (synced.created, synced.updated, len(synced.unchanged)) == ([], ["s1"], 2)
    assert course.learners.students().count() == 1
    assert "s2" in personal_data(learner.user)["courses"][0]["former_ids"]
    assert list(User.objects.exclude(is_staff=True).values_list("username", "first_name")) == [
        ("student", "")
    ]


def test_the_account_that_loses_its_learner_keeps_all_else(course, learner, owner, make_user):
    second = make_user("second")
    [other] = enrol(course, [second])
    [elsewhere] = enrol(create_course(SMALL_COURSE, owner), [second])
    merge_learners(learner, other, actor=owner)
    assert list(second.learners.all()) == [elsewhere]
    assert list(learner.user.learners.all()) == [learner]
    assert personal_data(second)["merged_into_another_account"] == [course.code]


def test_a_learner_with_an_account_stays_rather_than_one_that_only_the_api_knows(course, learner):
    other = send(course, "s1")
    assert pair_for_merge(other, learner).kept == learner
    with pytest.raises(Conflict):
        merge_learners(other, learner, actor=None)


def test_only_two_students_of_one_course_are_merged(course, learner, owner):
    [elsewhere] = enrol(create_course(SMALL_COURSE, owner), [learner.user])
    for other in (learner, elsewhere, default_learner(course)):
        with pytest.raises(InvalidInput):
            merge_learners(learner, other, actor=owner)
    assert learner.user.learners.count() == 2


def test_neither_a_class_list_nor_the_join_link_brings_the_other_account_back(
    course, learner, owner, make_user, client
):
    rows = [RosterEntry(2, "listed"), RosterEntry(3, email="joined@example.org")]
    [listed] = enrol_roster(course, rows[:1], actor=owner)
    joined = make_user("joined", email="joined@example.org")
    enrol(course, [joined])
    for user in (listed.user, joined):
        merge_learners(learner, course.learners.get(user=user), actor=owner)

    assert all("was merged" in match.cause for match in enrol_roster(course, rows, actor=owner))
    Course.objects.update(join_token="open")
    client.force_login(joined, "django.contrib.auth.backends.ModelBackend")
    assert b"another account" in client.post(reverse("join", args=["open"])).content
    assert course.learners.students().get() == learner


def test_a_listed_student_who_gains_an_api_id_still_gets_a_password_link(course, owner):
    [listed] = enrol_roster(course, [RosterEntry(2, "listed")], actor=owner)
    merge_learners(course.learners.get(user=listed.user), send(course, "s1"), actor=owner)
    send(course, "s2")
    assert list(without_password(course)) == list(unclaimed_accounts()) == [listed.user]
