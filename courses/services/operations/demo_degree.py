"""The demo's degree, which is planned by terms, and its students."""

from collections.abc import Mapping
from importlib.resources import files

from django.contrib.auth.models import User

from courses.models import Course, Learner, Path, Result
from courses.services.authoring.courses import create_course
from courses.services.enrolment.learners import enrol, save_learner_state
from courses.services.enrolment.results import NewResult, record_results
from courses.services.enrolment.term_choices import write_term_choices
from courses.services.paths.versions import published_path
from courses.services.review.decisions import approve_paths
from courses.services.runs.execution import work_until_idle
from courses.services.runs.scheduling import generate_paths
from courses.services.store.curricula import snapshot_of
from courses.services.store.plans import load_plan
from sequencer.curriculum import learner as values
from sequencer.formats import read_course

# Username: the name shown, and the wishes.
DEGREE_STUDENTS = {
    "undergraduate": ("undergraduate", values.Learner(interests=("data",))),
    "demo-fresher": ("fresher", values.Learner(interests=("design",))),
    "demo-part-timer": ("part-timer", values.Learner(max_credits=9)),
    "demo-traveller": ("traveller", values.Learner(interests=("systems",), terms_off=(4,))),
}
# The undergraduate has finished this many terms, and failed this unit, which runs once a year.
_TERMS_OVER = 3
_FAILED = "CS 210"


def add_demo_degree(instructor: User, users: Mapping[str, User]) -> None:
    """Create the degree with approved plans for `users`, who are its students by username."""
    course_file = files("courses.services").joinpath("demo_degree.json").read_bytes()
    course = create_course(read_course(course_file).curriculum, instructor)
    learners = {}
    for username, (_, wishes) in DEGREE_STUDENTS.items():
        [learner] = enrol(course, [users[username]])
        save_learner_state(learner, wishes)
        write_term_choices(
            learner, snapshot_of(course), max_credits=wishes.max_credits, terms_off=wishes.terms_off
        )
        learners[username] = learner
    generate_paths(course, actor=instructor)
    work_until_idle()
    waiting = Path.objects.waiting().filter(learner__course=course)
    approve_paths(waiting.values_list("pk", flat=True), actor=instructor)

    results = _results_so_far(course, learners["undergraduate"])
    record_results(course, results, source=Result.Source.INSTRUCTOR, actor=instructor)
    work_until_idle()


def _results_so_far(course: Course, learner: Learner) -> list[NewResult]:
    """Return a result for each unit in the terms that are over."""
    path = published_path(learner)
    assert path is not None
    results = []
    for step in load_plan(path.plan, snapshot_of(course)).steps:
        if step.term is not None and step.term <= _TERMS_OVER:
            results.append(NewResult(learner, step.code, passed=step.code != _FAILED))
    return results
