from typing import get_args

from courses.models import Learner, StoredStatus
from courses.services.enrolment.extensions import set_extension
from courses.services.enrolment.learners import enrol
from courses.services.enrolment.progress import complete_unit, reopen_unit, waive_unit
from courses.services.enrolment.results import NewResult, record_results
from courses.services.runs.execution import work_until_idle
from courses.services.runs.scheduling import move_dates_up
from courses.services.status import class_list
from courses.services.status.assessment import student_status
from courses.services.status.class_list import class_statuses, needing_attention, sticking_points
from courses.services.status.values import Concern, ConcernKind
from courses.services.status.wording import concern_text, reasons_for
from sequencer import Unit
from sequencer.curriculum.study_time import Break, Extension
from sequencer.curriculum.terms import Terms
from tests.courses.cast import SMALL_COURSE, add_unit, current, wish


def test_a_student_without_a_path_is_neither_finished_nor_stuck(course, learner, term):
    term.learner = learner
    term.go_to(30)
    assert (term.summary(), term.status().percent) == (["no_path"], 0)


def test_days_alone_take_a_student_from_the_start_to_past_the_end(term):
    term.begin(starts=term.day(20), ends=term.day(40))
    seen = {}
    for day in (19, 20, 21, 28, 41, 60):
        term.go_to(day)
        seen[day] = (term.summary(), bool(needing_attention(term.course)))
    assert seen == {
        19: (["not_started"], False),
        20: (["on_track"], False),
        21: (["behind", "behind"], False),
        28: (["stuck", "never_began", "behind"], True),
        41: (["unfinished", "unfinished"], True),
        60: (["unfinished", "unfinished"], False),
    }


def test_a_due_date_that_will_be_missed_is_not_on_track_until_it_is_extended(term):
    term.begin(d={"minutes": 300, "due": term.day(3)})
    assert term.summary() == ["behind", "will_be_late"]
    [sentence] = reasons_for(term.status(), current(term.course).curriculum)
    assert sentence.endswith("and will be 4 days late.")
    set_extension(term.learner, "d", Extension(due=term.day(7)))
    assert term.summary() == ["on_track"]


def test_an_extension_keeps_the_class_open_for_one_student(term):
    term.begin(ends=term.day(5))
    term.go_to(6)
    set_extension(term.learner, "d", Extension(due=term.day(12)))
    assert term.summary() == ["behind", "behind"]


def test_one_tick_does_not_clear_stuck_and_only_a_new_baseline_clears_behind(term):
    term.begin()
    term.go_to(10)
    complete_unit(term.learner, "a")
    work_until_idle()
    assert term.summary() == ["stuck", "barely_resumed", "behind"]
    complete_unit(term.learner, "b")
    assert term.summary() == ["behind", "behind"]
    move_dates_up(term.learner)
    work_until_idle()
    assert term.summary() == ["on_track"]


def test_a_pace_that_rises_to_meet_the_last_day_does_not_hide_the_slip(term):
    term.begin(minutes_per_week=None, ends=term.day(7))
    term.go_to(4)
    complete_unit(term.learner, "a")
    work_until_idle()
    assert (term.summary(), term.status().finish) == (["behind", "steeper_pace"], term.day(7))
    move_dates_up(term.learner)
    work_until_idle()
    assert term.summary() == ["on_track"]


def test_a_missed_held_day_gives_no_finish_in_the_past(term):
    term.begin(d={"held_on": term.day(4)})
    for code in "abc":
        complete_unit(term.learner, code)
    term.go_to(6)
    assert (term.summary(), term.status().finish) == (["behind", "missed"], None)


def test_a_student_who_is_ahead_may_pause(term):
    term.begin(minutes_per_week=60)
    for code in "abc":
        complete_unit(term.learner, code)
    term.go_to(20)
    assert term.summary() == ["on_track"]


def test_without_a_pace_only_due_dates_and_standstills_count_and_breaks_do_not(term):
    term.begin(minutes_per_week=None, breaks=(Break(term.day(1), term.day(10)),), d={"due": term.day(20)})
    complete_unit(term.learner, "a")
    seen = []
    for day in (16, 17, 21):
        term.go_to(day)
        seen.append(term.summary())
    assert seen == [["in_progress"], ["stuck", "stuck"], ["stuck", "stuck", "overdue"]]


def test_a_late_joiner_is_measured_from_the_day_they_joined(term, make_user):
    term.begin(d={"due": term.day(5)})
    term.go_to(30)
    enrol(term.course, [make_user("late")])
    work_until_idle()
    late = class_statuses(term.course)[1].status
    assert (late.concerns, late.days_behind) == ((Concern("joined_late", "d", 1, term.day(5)),), 0)


def test_waiting_for_review_is_not_the_students_fault(term, course, live_learner, make_user):
    [term.learner] = enrol(course, [make_user("newcomer")])
    wish(term.learner, goals=["git"], minutes_per_week=420)
    work_until_idle()
    live_learner.delete()
    term.go_to(30)
    assert (term.summary(), term.status().total) == (["waiting"], 7)


def test_a_second_failure_needs_attention(term):
    term.begin()
    for attempt in ("first", "second"):
        assert not needing_attention(term.course)
        result = NewResult(term.learner, "a", passed=False, at=term.now, external_id=attempt)
        record_results(term.course, [result], source="api")
        term.go_to(0.00001)
    assert needing_attention(term.course)[0].status.concerns == (Concern("failing", "a", 2),)


def test_finishing_follows_marks_and_new_units_before_any_replan(term):
    term.begin()
    for code in "abc":
        complete_unit(term.learner, code)
    waive_unit(term.learner, "d")
    assert (term.summary(), term.status().percent) == (["finished"], 100)
    add_unit(term.course, Unit("e"))
    assert (term.status().percent, term.status().next_unit) == (80, "e")
    reopen_unit(term.learner, "a")
    assert term.status().next_unit == "a"


def test_a_stored_status_is_used_until_something_changes(term, monkeypatch):
    term.begin()
    before = student_status(term.learner)
    class_list.prepare_large_classes()
    monkeypatch.setattr(class_list, "assess", None)
    assert class_statuses(term.course)[0].status == before
    Learner.objects.students().delete()
    assert not StoredStatus.objects.exists()


def test_the_most_crowded_sticking_point_comes_first(term, make_user):
    term.begin(minutes_per_week=None)
    for learner in enrol(term.course, [make_user("one"), make_user("two")]):
        complete_unit(learner, "a")
    work_until_idle()
    term.go_to(10)
    assert sticking_points(class_statuses(term.course)) == [("b", 2, 2), ("a", 1, 1)]


def test_every_concern_has_a_sentence_of_its_own(term):
    texts = {
        concern_text(Concern(kind, "git", 3, term.day(0), 2), SMALL_COURSE) for kind in get_args(ConcernKind)
    }
    assert len(texts) == len(get_args(ConcernKind))
    assert not any("%" in text or "git" in text for text in texts)


def test_by_terms_nobody_is_stuck(term):
    term.begin(minutes_per_week=None, terms=Terms(cycle=("autumn", "spring")))
    term.go_to(90)
    assert term.summary() == ["in_progress"]
