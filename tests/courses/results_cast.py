"""A small course with a pre-test and a quiz, and shortcuts for recording results in it."""

from datetime import UTC, datetime

from courses.models import Mark, Result
from courses.services.enrolment.results import NewResult, record_results
from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.parts import Group, Unit

ASSESSED_COURSE = Curriculum(
    code="assessed",
    title="Assessed course",
    groups=(Group("basics", "compulsory", "Basics"),),
    units=(
        Unit("check", "Entry check", minutes=10, pass_mark=80, tests_out=("sums", "fractions")),
        Unit("sums", "Sums", "basics", minutes=60),
        Unit("fractions", "Fractions", "basics", minutes=90),
        Unit("algebra", "Algebra", requires="basics"),
        Unit("revision", "Algebra again", minutes=20, extra=True),
        Unit("quiz", "Algebra quiz", minutes=15, requires="algebra", pass_mark=60, remedy=("revision",)),
        Unit("graphs", "Graphs", topics=("pictures",)),
        Unit("history", "History of numbers", extra=True),
        Unit("project", "Project", requires="quiz"),
    ),
)


def at(hour):
    return datetime(2026, 1, 5, hour, tzinfo=UTC)


def report(learner, unit, score=None, *, hour=9, source=Result.Source.API, **fields):
    """Record one result, and return what became of it."""
    new = NewResult(learner, unit, score, at=at(hour), **fields)
    return record_results(learner.course, [new], source=source)[0]


def done_by(learner):
    return set(learner.marks.filter(kind__in=Mark.DONE).values_list("unit__code", flat=True))
