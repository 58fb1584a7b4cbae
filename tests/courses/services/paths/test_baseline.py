"""The class calendar in the app: paces, steady dates, the baseline, extensions and the default path."""

from dataclasses import replace
from datetime import timedelta

import pytest
from django.utils import timezone

from courses.models import Learner, Path
from courses.services.authoring.courses import edit_course
from courses.services.enrolment.extensions import remove_extension, set_extension
from courses.services.enrolment.learners import default_learner, enrol
from courses.services.enrolment.progress import complete_unit
from courses.services.review.decisions import move_step
from courses.services.runs.execution import work_until_idle
from courses.services.runs.scheduling import generate_paths, move_dates_up, refresh_path, request_preview
from courses.services.status.assessment import student_status
from courses.services.status.progress import class_progress
from courses.services.store.plans import load_outline, load_plan
from sequencer import InvalidInput, Unit
from sequencer import Learner as LearnerState
from sequencer.curriculum.fields.field_types import WEEKDAYS
from sequencer.curriculum.study_time import Extension
from tests.courses.cast import add_unit, approve_all, change_unit, current, order_of, publish_all, wish


@pytest.fixture
def go_on(monkeypatch):
    def go_on(days):
        later = timezone.now() + timedelta(days)
        monkeypatch.setattr(timezone, "now", lambda: later)

    return go_on


def set_course(course, **settings):
    edit_course(course, lambda curriculum: replace(curriculum, **settings))
    work_until_idle()


@pytest.fixture
def day(course):
    first = course.today()
    return lambda number: first + timedelta(number)


@pytest.fixture
def paced(course, learner, day):
    """A student on the course's pace of one unit a day, who finishes on day 6."""
    set_course(course, starts=day(0), minutes_per_week=420, study_days=WEEKDAYS)
    publish_all(course)
    return learner


def is_behind(projection):
    return bool(projection.overdue or projection.days_behind)


def standing(learner):
    work_until_idle()
    learner = Learner.objects.get(pk=learner.pk)
    return class_progress(learner.course, [learner])[0].projection


def dates(learner):
    return load_outline(learner.paths.published().get().plan, current(learner.course))


@pytest.mark.parametrize("source", ["course", "ends"])
@pytest.mark.slow
def test_a_student_who_follows_their_dates_is_never_behind(course, paced, day, go_on, source):
    if source == "ends":
        set_course(course, minutes_per_week=None, ends=day(6))
    for code in order_of(paced.paths.published().get())[:-1]:
        complete_unit(paced, code)
        for _ in ("evening", "morning"):
            now = standing(paced)
            assert (now.finish, now.baseline, is_behind(now), now.pace.source) == (
                day(6),
                day(6),
                False,
                source,
            )
            refresh_path(paced)
        go_on(1)


def test_ticking_a_unit_gives_new_dates_but_does_not_reset_the_baseline(course, paced, day, go_on):
    go_on(10)
    complete_unit(paced, "http")
    now = standing(paced)
    assert (min(dates(paced).values()), now.overdue, now.days_behind) == (day(11), [], 10)
    status = student_status(Learner.objects.get(pk=paced.pk))
    assert (status.has_slipped, status.finish) == (True, day(16))
    move_dates_up(paced)
    assert (standing(paced).baseline, is_behind(standing(paced))) == (day(16), False)


def test_a_student_who_is_ahead_can_move_their_dates_up(paced, day):
    assert not standing(paced).is_ahead
    for code in ("http", "html", "css"):
        complete_unit(paced, code)
    assert (standing(paced).finish, standing(paced).is_ahead) == (day(6), True)
    move_dates_up(paced)
    refresh_path(paced)  # A newer run takes the request over.
    now = standing(paced)
    assert (now.finish, now.baseline, now.is_ahead) == (day(4), day(4), False)


def test_a_longer_course_or_a_new_pace_puts_nobody_behind(course, paced, day, go_on):
    add_unit(course, Unit("tests"))
    assert standing(paced).baseline == day(7)
    go_on(3)
    wish(paced, minutes_per_week=210, study_days=WEEKDAYS)
    assert (standing(paced).baseline, is_behind(standing(paced))) == (day(18), False)


def test_a_path_that_is_approved_later_starts_on_that_day(course, learner, day, go_on):
    change_unit(course, "http", minutes=300)
    wish(learner, minutes_per_week=420, study_days=WEEKDAYS)
    work_until_idle()
    go_on(2)
    approve_all(course)
    assert (standing(learner).baseline, dates(learner)["http"]) == (day(12), day(6))


def test_overdue_honours_an_extension(course, live_learner, day):
    change_unit(course, "git", due=day(-1))
    assert set_extension(live_learner, "git", Extension(due=day(5)))
    assert not set_extension(live_learner, "git", Extension(due=day(5)))
    assert standing(live_learner).overdue == []
    assert (remove_extension(live_learner, "git"), remove_extension(live_learner, "git")) == (True, False)
    assert standing(live_learner).overdue == ["git"]


@pytest.mark.parametrize(("field", "message"), [("due", "before it opens"), ("held_on", "for everyone")])
def test_an_extension_that_cannot_hold_is_refused(course, learner, day, field, message):
    change_unit(course, "git", **{field: day(1)})
    with pytest.raises(InvalidInput, match=message):
        set_extension(learner, "git", Extension(opens=day(2)))
    assert not learner.extensions.exists()


@pytest.mark.parametrize("has_start", [True, False])
def test_the_default_path_stays_whole_in_mid_term(course, day, go_on, has_start):
    change_unit(course, "git", due=day(5))
    set_course(course, starts=day(0) if has_start else None, minutes_per_week=420, study_days=WEEKDAYS)
    publish_all(course)
    before = dates(default_learner(course))
    go_on(30)
    generate_paths(course, fresh=True)
    approve_all(course)
    default = default_learner(course).paths.published().get()
    assert (dates(default.learner), default.plan.warning_count) == (before, 0)


def test_students_and_previews_keep_to_the_order_that_the_instructor_gave_the_default_path(
    course, paced, make_user
):
    move_step(default_learner(course).paths.published().get(), "git", before="html", actor=None)
    approve_all(course)
    (newcomer,) = enrol(course, [make_user("newcomer")])
    wish(newcomer, known=["css"])
    preview = request_preview(course, LearnerState(known=["css"]))
    approve_all(course)
    preview.refresh_from_db()
    previewed = load_plan(preview.plan, current(course))
    assert (
        order_of(newcomer.paths.published().get())[:3] == list(previewed.order[:3]) == ["http", "git", "html"]
    )
    assert previewed.pace.source == "course"


def test_a_reordered_course_reaches_students_before_the_new_default_path_is_approved(course, live_learner):
    def git_before_sql(curriculum):
        units = list(curriculum.units)
        units[3], units[4] = units[4], units[3]
        return replace(curriculum, units=tuple(units))

    edit_course(course, git_before_sql)
    work_until_idle()
    orders = [order_of(path) for path in Path.objects.waiting()]
    assert orders == [["http", "html", "css", "git", "sql", "flask", "deploy"]] * 2
