"""Says which units students may mark as done themselves, and what completes the others."""

from collections.abc import Iterable
from enum import StrEnum
from functools import cached_property

from django.db.models import F, Q

from courses.models import Course, Following, Result
from sequencer.curriculum.parts import Unit

from .curricula import snapshot_of


class CompletedBy(StrEnum):
    """What completes a unit."""

    TICK = "tick"  # The student marks it as done.
    REPORT = "report"  # The student reports whether they reached its pass mark.
    RESULT = "result"  # A pass, recorded by an instructor or another system.
    INSTRUCTOR = "instructor"  # An instructor or another system marks it as done.
    LMS = "lms"  # The LMS tracks it, and reports when it is done.


class MarkingPolicy:
    """Who may mark each unit of one course. Make one for each request: it keeps what it has looked up."""

    def __init__(self, course: Course) -> None:
        self._course = course
        self._snapshot = snapshot_of(course)

    def completed_by(self, unit: Unit) -> CompletedBy:
        """Return what completes the unit. Its own `self_marking` wins over everything else."""
        has_pass_mark = unit.pass_mark is not None
        if self.may_self_mark(unit):
            # Only a pass tests out, and only a failure brings a remedy, so a tick would say too little.
            if has_pass_mark or unit.tests_out or unit.remedy:
                return CompletedBy.REPORT
            return CompletedBy.TICK
        if has_pass_mark:
            return CompletedBy.RESULT
        if unit.code in self.tracked_by_lms:
            return CompletedBy.LMS
        return CompletedBy.INSTRUCTOR

    def may_self_mark(self, unit: Unit) -> bool:
        """Return whether a student may tick the unit off, or report their own result for it."""
        if unit.self_marking is None:
            # Their own word on a pre-test must not skip a unit that they could not mark.
            skipped = map(self._snapshot.curriculum.unit_by_code.__getitem__, unit.tests_out)
            if not all(other.hidden or self._is_self_marked(other) for other in skipped):
                return False
        return self._is_self_marked(unit)

    def to_confirm(self, codes: Iterable[str]) -> set[str]:
        """Return those of these units for which "I already know this" waits for an instructor."""
        curriculum = self._snapshot.curriculum
        if curriculum.confirm_known:
            return set(codes)
        if not self._course.confirms_unmarkable:
            return set()
        return {code for code in codes if not self.may_self_mark(curriculum.unit_by_code[code])}

    def _is_self_marked(self, unit: Unit) -> bool:
        if unit.self_marking is not None:
            return unit.self_marking
        if not self._snapshot.curriculum.self_marking or unit.code in self.tracked_by_lms:
            return False
        return unit.pass_mark is None or not self.has_source_of_results

    @cached_property
    def tracked_by_lms(self) -> frozenset[str]:
        """The codes of the units whose completion a connected LMS reports."""
        # With no token or no teacher nothing arrives, and the students would be left with no way on.
        following = Following.objects.filter(
            lms_course__course=self._course,
            is_paused=False,
            lms_course__platform__is_active=True,
            lms_course__platform__service_token__site=F("lms_course__platform__issuer"),
        )
        tracked = following.values_list("tracked", flat=True).first()
        if not tracked:
            return frozenset()
        return frozenset(self._course.units.filter(imported_as__in=tracked).values_list("code", flat=True))

    @cached_property
    def has_source_of_results(self) -> bool:
        """Whether an LMS reports results, or someone other than a student has recorded one that stands.

        An instructor's bare "done" does not count: it is a favour to one student, not a way of marking.
        """
        if self.tracked_by_lms:
            return True
        sent = Q(source__in=[Result.Source.API, Result.Source.XAPI, Result.Source.LMS])
        marked = Q(source=Result.Source.INSTRUCTOR) & (Q(score__isnull=False) | Q(passed=False))
        results = Result.objects.filter(sent | marked, unit__course=self._course)
        return results.exclude(outcome=Result.Outcome.TAKEN_BACK).exists()
