import pytest

from courses.models import Learner, Path, Run
from courses.services.authoring.courses import create_course, edit_course
from courses.services.runs.execution import work_until_idle
from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.parts import Unit
from tests.courses.results_cast import ASSESSED_COURSE


def previewed(desk, **answers):
    assert "Waiting for its turn" in desk.post("course_preview", **answers).text
    work_until_idle()
    return desk.get("preview", Run.objects.last())


def test_a_preview_shows_a_dated_path_and_enrols_nobody(desk):
    page = previewed(desk, known="http", goals="django", goals_only="on", hours_per_week=2, study_days="mon")
    assert [row.step.code for row in page.context["rows"]] == ["sql", "django"]
    assert page.context["sheet"].finish.weekday() == 0
    assert page.context["form"].initial["goals"] == ("django",)
    assert not Learner.objects.students().exists()
    assert not Path.objects.exists()


def test_someone_who_knows_everything_has_nothing_left(desk, course):
    assert (
        "Nothing is left to study" in previewed(desk, known=[unit.code for unit in course.units.all()]).text
    )


def test_an_old_preview_says_that_the_course_has_changed(desk, course):
    previewed(desk, goals="git", goals_only="on")
    edit_course(course, lambda old: Curriculum(code="web", units=(Unit("http"),)))
    assert (
        "The course has changed since this preview" in desk.get("preview", Run.objects.get(learner=None)).text
    )


def test_a_cancelled_preview_keeps_the_answers_and_can_be_retried(desk):
    desk.post("course_preview", goals="git")
    page = desk.post("run_control", Run.objects.get(), cancel="")
    assert "Planning was cancelled" in page.text
    assert page.context["form"].initial["goals"] == ("git",)
    assert "Waiting for its turn" in desk.post("run_control", Run.objects.get()).text


@pytest.mark.parametrize(
    ("answers", "complaint"),
    [
        ({"goals": "Djngo"}, "Did you mean “Django”?"),
        ({"hours_per_week": "1e400"}, "Enter a number"),
        ({"goals_only": "on"}, "Choose at least one goal"),
    ],
)
def test_bad_answers_are_explained_and_start_nothing(desk, answers, complaint):
    assert complaint in desk.post("course_preview", **answers).text
    assert not Run.objects.exists()


def test_a_preview_shows_what_a_pre_test_and_a_failure_do(desk_of, owner):
    page = previewed(desk_of(owner, create_course(ASSESSED_COURSE, owner)), passed="check", failed="quiz")
    order = [row.step.code for row in page.context["rows"]]
    assert set(order) == {"algebra", "revision", "quiz", "graphs", "project"}
    assert (page.context["form"]["passed"].lines(), page.context["form"]["failed"].lines()) == (
        ["Entry check"],
        ["Algebra quiz"],
    )
