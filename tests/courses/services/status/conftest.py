from dataclasses import replace
from datetime import timedelta

import pytest
from django.utils import timezone

from courses.models import Learner
from courses.services.authoring.courses import create_course
from courses.services.enrolment.learners import enrol
from courses.services.runs.execution import work_until_idle
from courses.services.status import class_list
from courses.services.status.assessment import student_status
from courses.services.status.class_list import class_statuses
from courses.services.student.overview import StudentOverview
from sequencer import Curriculum, Group, Unit
from sequencer.curriculum.fields.field_types import WEEKDAYS


class Term:
    """One student in a course of units a, b, c and d, which take a day each, with a clock that can move."""

    def __init__(self, owner, student, monkeypatch):
        self.owner, self.student = owner, student
        self.now = self.first = timezone.now()
        monkeypatch.setattr(timezone, "now", lambda: self.now)
        monkeypatch.setattr(class_list, "_MIN_CLASS_TO_STORE", 1)  # So that a stale stored status would show.

    def day(self, number):
        return self.first.date() + timedelta(number)

    def go_to(self, number):
        self.now = self.first + timedelta(number)

    def begin(self, d=None, **settings):
        """Create the course and enrol the student. `d` holds fields for the last unit."""
        units = (*(Unit(code, group="all") for code in "abc"), Unit("d", **{"group": "all", **(d or {})}))
        usual = Curriculum(units, (Group("all", "ordered"),), code="term", review="auto", study_days=WEEKDAYS)
        self.course = create_course(replace(usual, **{"minutes_per_week": 420, **settings}), self.owner)
        [self.learner] = enrol(self.course, [self.student])
        work_until_idle()

    def status(self):
        """Return the student's status, after checking that their page and the class page have the same."""
        learner = Learner.objects.get(pk=self.learner.pk)
        status = student_status(learner)
        assert class_statuses(learner.course)[0].status == StudentOverview(learner).status == status
        return status

    def summary(self):
        status = self.status()
        return [status.standing, *(concern.kind for concern in status.concerns)]


@pytest.fixture
def term(owner, student, monkeypatch):
    return Term(owner, student, monkeypatch)
