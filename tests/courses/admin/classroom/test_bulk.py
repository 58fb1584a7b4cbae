from datetime import date, timedelta

import pytest
from django.utils import timezone

from courses.models import Learner, Mark, UnitExtension
from courses.services.enrolment.claims import claims_in
from courses.services.enrolment.extensions import set_extension
from courses.services.enrolment.learners import enrol
from courses.services.enrolment.progress import complete_unit, reopen_unit, waive_unit
from courses.services.enrolment.results import NewResult, record_results
from courses.services.review.pending_counts import waiting_count
from courses.services.runs.execution import work_until_idle
from sequencer.curriculum.study_time import Extension
from tests.courses.cast import approve_all, change_unit, current, wish


@pytest.fixture
def trio(course, make_user):
    return enrol(course, [make_user(name) for name in ("ann", "bob", "cy")])


def undo(desk, page):
    return desk.post("class_undo", key=page.context["last_change"]["key"])


def waived():
    return sorted(Mark.objects.filter(kind="waived").values_list("learner__user__username", "unit__code"))


def dues():
    return dict(UnitExtension.objects.values_list("learner__user__username", "due"))


def test_undoing_a_bulk_waiver_leaves_the_waivers_that_were_there(desk, trio):
    waive_unit(trio[0], "sql")
    complete_unit(trio[1], "git")
    page = desk.post("class_waive", selected=[trio[0].pk, trio[1].pk], units="group:core")
    assert "Waived 2 units for 2 students." in page.text
    assert waived() == [("ann", "git"), ("ann", "sql"), ("bob", "sql")]
    assert "nothing left to undo" in desk.post("class_undo", key="of an older page").text
    assert "Undone for 2 students." in undo(desk, page).text
    assert waived() == [("ann", "sql")]
    page = desk.post("class_waive", everyone="on", units="unit:sql", remove="")
    assert waived() == []
    undo(desk, page)
    assert waived() == [("ann", "sql")]


def test_days_are_added_to_each_students_own_date_and_undo_keeps_later_changes(desk, course, trio):
    change_unit(course, "git", due=date(2031, 1, 6))
    set_extension(trio[0], "git", Extension(due=date(2031, 1, 20)))
    page = desk.post("class_extend", everyone="on", units="dated", days_later=3)
    assert dues() == {"ann": date(2031, 1, 23), "bob": date(2031, 1, 9), "cy": date(2031, 1, 9)}
    set_extension(trio[2], "git", Extension(due=date(2031, 2, 1)))
    undo(desk, page)
    assert dues() == {"ann": date(2031, 1, 20), "cy": date(2031, 2, 1)}
    desk.post("class_extend", everyone="on", units="unit:git", due="2031-01-25")
    assert dues() == {"ann": date(2031, 1, 25), "bob": date(2031, 1, 25), "cy": date(2031, 2, 1)}


def test_an_extension_that_cannot_hold_changes_nothing(desk, course, trio):
    change_unit(course, "git", opens=date(2031, 1, 6))
    for typed, problem in [
        ({}, "Enter a number of days, or a date"),
        ({"days_later": 2}, "has no due date to move"),
        ({"due": "2031-01-02"}, "before it opens"),
    ]:
        assert problem in desk.post("class_extend", everyone="on", units="unit:git", **typed).text
    assert dues() == {}


def test_all_in_the_list_means_those_who_match_and_never_another_course(desk, trio):
    desk.post("class_waive", everyone="on", q="bob", units="unit:sql")
    assert waived() == [("bob", "sql")]
    stranger = Learner.objects.get(is_default=True).pk
    assert "Tick at least one" in desk.post("class_waive", selected=stranger, units="unit:sql").text


def test_an_instructor_accepts_a_new_finish_date(desk, course, learner, monkeypatch):
    wish(learner, minutes_per_week=300)
    approve_all(course)
    assert "None of these students is behind" in desk.get("class_accept_finishes", everyone="on").text
    later = timezone.now() + timedelta(10)
    monkeypatch.setattr(timezone, "now", lambda: later)
    assert "New dates are being made for 1 student" in desk.post("class_accept_finishes", everyone="on").text
    work_until_idle()
    assert desk.get("course_students").context["page"][0].status.standing == "on_track"


def test_a_claim_leaves_the_queue_while_its_unit_is_passed(desk, course, learner):
    learner.marks.create(unit_id=current(course).unit_ids["git"], kind="claimed")
    record_results(course, [NewResult(learner, "git", passed=True)], source="api")
    assert (claims_in(course).count(), waiting_count(course)) == (0, 0)
    assert "Accept Decline" not in desk.get("student", learner).text
    reopen_unit(learner, "git")
    assert (claims_in(course).count(), waiting_count(course)) == (1, 1)
