from dataclasses import replace
from datetime import timedelta

import pytest
from django.utils import timezone

from courses.models import Learner, Path
from courses.services.authoring.courses import edit_course
from courses.services.enrolment.learners import enrol
from courses.services.enrolment.progress import complete_unit
from courses.services.runs.execution import work_until_idle
from tests.courses.cast import order_of, wish


@pytest.fixture
def names(desk, course, live_learner, make_user):
    """Lists a class in which "student" has been stuck at the first unit, and "busy" just did it."""
    then = timezone.now() - timedelta(10)
    Learner.objects.update(enrolled_at=then)
    Path.objects.update(decided_at=then)
    [busy] = enrol(course, [make_user("busy", email="second@example.org")])
    complete_unit(busy, "http")
    return lambda **query: [str(row.learner) for row in desk.get("course_students", **query).context["page"]]


def test_an_empty_class_says_how_to_enrol(desk):
    assert "No students yet" in desk.get("course_students").text


def test_the_overview_says_who_needs_attention_and_why(desk, names):
    text = desk.get("course_students").text
    assert "1stuck at a unit" in text
    assert "1 student needs attention" in text
    assert "student Stuck Not begun, though the path has been open since" in text
    assert names(show="stuck", at="http") == names(show="attention") == ["student"]


def test_the_class_is_searched_and_sorted(names):
    assert names() == names(sort="-progress") == ["busy", "student"]
    assert names(sort="progress") == names(sort="-behind") == names(sort="active") == ["student", "busy"]
    assert names(q="SECOND@") == ["busy"]


def test_nonsense_in_the_address_is_harmless(names):
    assert names(sort="pk", show="x", page="9" * 40) == ["busy", "student"]
    assert names(q="\0", at="\0") == []


def test_a_waiver_takes_the_unit_out_of_one_path_until_it_is_withdrawn(desk, course, live_learner):
    def has_sql():
        work_until_idle()
        return ["sql" in order_of(path) for path in Path.objects.published().order_by("learner")]

    assert "Waived “SQL”." in desk.post("student_waive", live_learner, unit="sql").text
    assert has_sql() == [True, False]
    assert "“SQL” is no longer waived." in desk.post("student_waive", live_learner, withdraw="sql").text
    assert has_sql() == [True, True]


def test_an_unknown_unit_cannot_be_waived(desk, learner):
    assert "The course has no unit" in desk.post("student_waive", learner, unit="gone\0").text
    assert not learner.marks.exists()


def test_a_claim_is_answered_on_the_students_page(desk, course, learner):
    edit_course(course, lambda curriculum: replace(curriculum, confirm_known=True))
    wish(learner, known=["git"], goals=["git", "css"])
    assert "Git Accept Decline" in desk.get("student", learner).text
    assert "Accepted the claim." in desk.post("student_claim", learner, unit="git", accept="").text
    assert "no longer waited" in desk.post("student_claim", learner, unit="git").text
    assert set(learner.marks.filter(unit__code="git").values_list("kind", flat=True)) == {"known", "goal"}


def test_answers_changed_meanwhile_are_replaced_only_on_a_second_save(desk, learner):
    seen_key = desk.get("student", learner).context["seen_key"]
    wish(learner, goals=["git"])
    page = desk.post("student", learner, goals="css", seen_key=seen_key)
    assert "Someone else changed these answers" in page.text
    assert learner.marks.get().unit.code == "git"
    assert "Saved." in desk.post("student", learner, goals="css", seen_key=page.context["seen_key"]).text
    assert learner.marks.get().unit.code == "css"


def test_unenrolling_keeps_the_progress_and_the_history(desk, live_learner):
    complete_unit(live_learner, "http")
    assert "No students yet" in desk.post("student_unenrol", live_learner).text
    text = desk.get("student", live_learner).text
    assert "This student is off the course" in text
    assert "1 completed unit" in text
    assert "Version 1" in text
    assert "Unenrol" not in text


@pytest.mark.slow
def test_an_extension_is_given_changed_and_removed(desk, live_learner):
    assert "Enter a due date" in desk.post("student_extension", live_learner, unit="git").text
    page = desk.post("student_extension", live_learner, unit="git", due="2031-01-06")
    assert "Git due Jan 6, 2031" in page.text
    form = desk.get("student_extension", live_learner, unit="git")
    assert "Git opens Jan 2, 2031 due Jan 6, 2031" in desk.submit(form, opens="2031-01-02").text
    desk.post("student_extension_remove", live_learner, unit="git")
    assert not live_learner.extensions.exists()


def test_a_first_path_is_not_said_to_be_planned_afresh(desk, course, live_learner, make_user):
    [newcomer] = enrol(course, [make_user("newcomer")])
    wish(newcomer, goals=["git"])
    work_until_idle()
    text = desk.get("newest_path", newcomer).text
    assert "Moved: Git Goals come first" in text
    assert "planned afresh" not in text
