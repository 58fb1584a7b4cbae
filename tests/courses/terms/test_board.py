"""A student's board, their own choices, and what they try before saving."""

from dataclasses import replace

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from courses.models import Learner, Path, Result, Run, StoredPlan
from courses.services.authoring.courses import edit_course
from courses.services.enrolment.erasure import erase_learner
from courses.services.enrolment.results import NewResult, record_results
from courses.services.runs.execution import work_until_idle
from courses.services.student.personal_data import personal_data
from sequencer.curriculum.parts import Unit
from tests.courses.cast import add_unit, approve_all, change_unit
from tests.courses.terms.degree import DATED, DEGREE, FIRST_PLAN, columns, terms_of


def answer(visitor, name, code=None, **data):
    """Ask a "what if", play the worker, and return the page with the answer."""
    assert "Working it out" in visitor.post(name, code, **data).text
    work_until_idle()
    return visitor.open("what_if")


def save(visitor):
    page = visitor.post("what_if", trial=visitor.learner.trials.get().pk)
    work_until_idle()
    return page


def test_the_board_has_a_column_for_each_term_and_no_hours(visitor):
    page = visitor.open()
    assert columns(page) == [["Calculus", "Writing"], ["Analysis", "Ethics"], ["Topology", "History"]]
    assert "Term 2 Spring 6 credits" in page.text
    assert "Offered only in spring." in page.text
    assert "Credits earned 0 of 18 Mathematics 0 of 3" in page.one(".summary").text
    for text in (page.text, visitor.open("my_unit", "m1").text, visitor.open("my_units").text):
        assert "1 h" not in text
    assert "Hours a week" not in visitor.open("about_me").text


def test_the_plan_moves_on_once_a_terms_units_are_done(visitor):
    for code in ("m1", "w"):
        assert "Term 1" in visitor.open().one(".current").text
        visitor.post("mark_done", code)
        work_until_idle()
    page = visitor.open()
    assert "Term 2" in page.one(".current").text
    assert [unit.one(".entry-name").text for unit in page.all(".done")] == ["Calculus", "Writing"]
    assert "Credits earned 6 of 18" in page.text

    visitor.post("undo_done", "m1")
    work_until_idle()
    assert terms_of(visitor.learner) == {code: FIRST_PLAN[code] for code in FIRST_PLAN.keys() - {"w"}}


def test_a_drop_is_shown_first_saved_on_request_and_can_be_undone(visitor):
    page = answer(visitor, "try_dropping", "m2")
    assert "You would finish 2 terms later, in Term 5 (Autumn)." in page.text
    assert "From term 2 to 4: Analysis" in page.text
    assert visitor.row().dropped == {}
    assert terms_of(visitor.learner) == FIRST_PLAN

    promised = columns(page)
    save(visitor)
    page = visitor.open()
    assert columns(page) == promised
    assert "From term 2 to 4: Analysis" in page.text
    assert not Path.objects.waiting().exists()

    assert "2 terms earlier" in answer(visitor, "try_undoing_drop", "m2").text
    save(visitor)
    approve_all(visitor.course)
    assert terms_of(visitor.learner) == FIRST_PLAN
    assert "What changed" not in visitor.open().text  # The two changes undo each other.


def test_a_term_off_with_the_same_order_is_a_new_version(visitor):
    page = answer(visitor, "my_terms", terms_off=[3], max_credits=6)
    assert "You take at most 6 credits in a term." in page.text
    assert "You take term 3 off." in page.text
    save(visitor)
    assert terms_of(visitor.learner) == FIRST_PLAN | {"m3": 4, "h": 4}
    assert "Term off" in visitor.open().one(".off").text


def test_impossible_choices_name_their_cause_and_cannot_be_saved(visitor):
    assert "at most 8 credits" in visitor.post("my_terms", max_credits=9).one(".errorlist").text
    assert "“Calculus” alone has 4 credits" in visitor.post("my_terms", max_credits=3).one(".error").text
    change_unit(visitor.course, "w", together_with=("m1",))
    approve_all(visitor.course)
    page = answer(visitor, "my_terms", max_credits=5)
    assert "That does not work" in page.text
    assert "Raise “Most credits in a term” to at least 6." in page.text
    assert "Nothing was saved" in save(visitor).text
    assert visitor.row().max_credits is None
    assert "did not work this time" not in visitor.open().text


def test_why_no_plan_fits_is_told_in_the_students_language(visitor, settings):
    change_unit(visitor.course, "w", together_with=("m1",))
    approve_all(visitor.course)
    answer(visitor, "my_terms", max_credits=5)
    visitor.client.cookies[settings.LANGUAGE_COOKIE_NAME] = "es"
    text = visitor.open("what_if").text
    assert "(m1) y “Writing” (w) deben cursarse en el mismo periodo, pero suman 6 créditos" in text
    assert "el límite personal de 5 por periodo. Aumenta «Máximo de créditos por periodo»" in text
    assert "must be taken in the same term" in visitor.learner.trials.get().error


def test_a_cap_that_an_edit_makes_impossible_is_explained_on_the_board(visitor):
    Learner.objects.filter(pk=visitor.learner.pk).update(max_credits=4)
    change_unit(visitor.course, "h", credits=5)
    work_until_idle()
    notice = visitor.open().one(".warning")
    assert "History" in notice.text
    assert "Change my terms" in notice.links


def test_an_answer_that_is_out_of_date_is_worked_out_again_and_not_saved(visitor):
    answer(visitor, "try_dropping", "e")
    visitor.post("mark_done", "m1")
    assert "Work it out again" in save(visitor).text
    assert visitor.row().dropped == {}

    old = visitor.learner.trials.get().pk
    answer(visitor, "what_if", trial=old, again="")
    assert "tried something else" in visitor.post("what_if", trial=old).text
    save(visitor)
    assert terms_of(visitor.learner)["e"] == 3


@pytest.mark.parametrize("course", [{"terms": DATED}], indirect=True)
def test_a_students_first_term_dates_their_board_and_calendar(visitor):
    answer(visitor, "my_terms", first_term=1, first_year=2093)
    save(visitor)
    approve_all(visitor.course)
    visitor.post("about_me", goals="h")  # It does not ask for the start, and must keep it.
    approve_all(visitor.course)
    assert "Term 1 Spring 2093" in visitor.open().text
    feed = visitor.client.get(visitor.address("calendar_download")).text
    assert "DTSTART;VALUE=DATE:20930110" in feed
    assert "Small degree: 4 credits." in feed


def test_a_trial_is_in_my_data_and_goes_with_the_student(visitor):
    answer(visitor, "try_dropping", "m2")
    [data] = personal_data(visitor.learner.user)["courses"]
    assert data["what_if"][0]["dropped"] == {"m2": 2}
    assert {step["code"]: step["term"] for step in data["path"]["steps"]} == FIRST_PLAN
    plan_id = visitor.learner.trials.get().plan_id
    erase_learner(visitor.learner)
    assert not Run.objects.filter(learner=None).exists()
    assert not StoredPlan.objects.filter(pk=plan_id).exists()


def test_a_unit_that_is_hidden_since_leaves_the_board_and_the_trial(visitor):
    assert "History" in answer(visitor, "try_dropping", "h").text
    change_unit(visitor.course, "h", hidden=True)
    assert "History" not in visitor.open().text + visitor.open("what_if").text


def test_a_course_goes_back_to_days_and_to_terms_again(visitor):
    for wanted in (None, DEGREE.terms):
        edit_course(visitor.course, lambda curriculum, wanted=wanted: replace(curriculum, terms=wanted))
        assert "Calculus" in visitor.open().text  # The old path stands in meanwhile.
        approve_all(visitor.course)
        page = visitor.open()
        assert bool(page.all(".term")) == bool(wanted)
        assert "1 h" not in page.text
    assert terms_of(visitor.learner) == FIRST_PLAN


def test_the_board_takes_as_many_queries_for_a_larger_degree(visitor):
    def count():
        visitor.open()
        with CaptureQueriesContext(connection) as queries:
            visitor.open()
        return len(queries)

    before = count()
    for code in "xyz":
        add_unit(visitor.course, Unit(code, credits=4))
    approve_all(visitor.course)
    assert count() == before


def test_a_failed_unit_names_the_term_of_its_retake_before_what_else_moved(visitor, course, owner):
    failure = NewResult(visitor.learner, "m1", passed=False)
    record_results(course, [failure], source=Result.Source.INSTRUCTOR, actor=owner)
    work_until_idle()
    page = visitor.open()
    assert "Your next attempt is planned for term 2." in page.one(".setback").text
    assert page.all(".changes")[0].text.startswith("From term 1 to 2: Calculus")


def test_the_instructor_sees_final_terms_and_is_offered_the_terms_names(visitor, desk):
    assert "Term 3 (Autumn)" in desk.get("course_students").text
    assert desk.get("unit_add").context["suggestions"]["offered"] == [("autumn", ""), ("spring", "")]
