"""The student overview of one course: the shown path, combined with today's marks and rules."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from itertools import chain
from typing import Literal, NamedTuple, TypeAlias

from courses.models import Learner, Mark, Result
from courses.services.paths.versions import shown_path
from courses.services.status.assessment import assess
from courses.services.status.progress import StudentProgress, class_progress
from courses.services.status.values import StudentStatus
from courses.services.store.curricula import snapshot_of
from courses.services.store.learner_state import learner_state_of
from courses.services.store.plans import load_plan
from courses.services.store.self_marking import CompletedBy, MarkingPolicy
from sequencer.curriculum.parts import Group, Unit
from sequencer.curriculum.plan import Plan, Step
from sequencer.curriculum.progress import CourseProgress, Quota
from sequencer.curriculum.reasons import Reason, telling_beside_dates
from sequencer.curriculum.rules.expression import Rule, codes_in
from sequencer.curriculum.study_time import Extension, Pace
from sequencer.curriculum.wording import DONE_SKIPS
from sequencer.planning.dates.own_dates import learners_unit
from sequencer.planning.dates.pace import has_pace

from .nearest_needs import NearestNeeds
from .visibility import shown_plan, visible_snapshot

# "unopened" would be ready, but for its opening date. "excluded" is barred by a unit that is done.
State: TypeAlias = Literal["completed", "known", "waived", "ready", "unopened", "locked", "excluded"]
_DONE: tuple[State, ...] = ("completed", "waived", "known")
_HALF_A_YEAR = timedelta(days=183)
_FOR_INSTRUCTORS = ("pin_suspended", "pin_outranked", "term_pin_")


@dataclass(frozen=True)
class UnitEntry:
    """One unit and its state for this student.

    `unit` has the student's own dates, and `extension` holds those that are not the class's. `missing` is all
    that locks it, and `nearest_needs` the part of that worth naming. `step` is its place in the path, while
    it is still to do. `is_far_off` says that its dates would be ambiguous without their year, and
    `is_left_out` that the path skips it. `is_tested_out` says that only a pre-test made it known, and
    `tested_out_by` is that pre-test, unless it is hidden. `is_failed` says that it has a failure and is
    not done.
    """

    unit: Unit
    unit_id: int
    state: State
    missing: "Rule | None"
    nearest_needs: "Rule | None"
    excluded_by: tuple[str, ...]
    extension: Extension | None
    step: Step | None
    opens_later: bool
    is_far_off: bool
    is_optional: bool
    is_goal: bool
    is_claimed: bool
    is_left_out: bool
    completed_by: CompletedBy
    result_count: int
    has_others_pass: bool
    is_failed: bool
    is_owed_remedy: bool
    is_tested_out: bool
    tested_out_by: str | None

    @property
    def may_mark(self) -> bool:
        """Return whether the student may tick the unit off, or report their own result."""
        return self.completed_by in (CompletedBy.TICK, CompletedBy.REPORT)

    @property
    def can_undo(self) -> bool:
        """Return whether the unit is completed, and the student may take that back."""
        return self.state == "completed" and self.may_mark and not self.has_others_pass

    @property
    def is_done(self) -> bool:
        """Return whether the unit is completed, waived or known."""
        return self.state in _DONE

    @property
    def reasons(self) -> list[Reason]:
        """Return the reasons to show beside the unit's dates. Most units have none."""
        return telling_beside_dates(self.step.reasons) if self.step else []


class GroupProgress(NamedTuple):
    """A group, and how much of its quota the student has done."""

    group: Group
    quota: Quota


class StudentOverview:
    """Everything that a student's pages show of one course.

    The plan may lag behind the marks and the course. What is done, ready or locked never does. It costs the
    same few queries for any size of course, reads no path that is not published, and holds no hidden unit.
    """

    def __init__(self, learner: Learner) -> None:
        self.learner = learner
        self.today = learner.course.today()
        self.snapshot = visible_snapshot(learner.course)
        self.curriculum = self.snapshot.curriculum
        self.path = shown_path(learner)
        self.plan = Plan(())
        if self.path:
            whole = snapshot_of(learner.course)
            self.plan = shown_plan(load_plan(self.path.plan, whole), whole.curriculum)
        state = learner_state_of(learner, self.snapshot)
        self.outcomes = state.outcomes(self.curriculum)
        self.state = state.settled(self.curriculum)
        self._result_counts = Counter(result.unit for result in state.results)
        self._owed_remedies = set(chain.from_iterable(self.outcomes.remedies.values()))
        self._marking = MarkingPolicy(learner.course)

        self._marks: dict[str, set[str]] = defaultdict(set)
        self._tested_out = set()
        done = []
        marks = learner.marks.order_by("pk").values_list("unit", "kind", "is_derived")
        for unit_id, kind, is_derived in marks:
            if code := self.snapshot.unit_codes.get(unit_id):
                self._marks[code].add(kind)
                if kind in Mark.DONE:
                    done.append(code)
                if is_derived and kind == Mark.Kind.KNOWN:
                    self._tested_out.add(code)
        self._done = list(dict.fromkeys(done))
        self.progress = CourseProgress(self.curriculum, done, self.outcomes.failed)
        self._steps = {step.code: step for step in self.plan.steps if self._is_to_do(step.code)}
        self._nearest = NearestNeeds(self.progress, {code: place for place, code in enumerate(self._steps)})

    def entry(self, code: str) -> UnitEntry:
        """Return the entry for the unit with this code."""
        unit, marks = learners_unit(self.curriculum.unit_by_code[code], self.state), self._marks[code]
        done = next((state for state in _DONE if state in marks), None)
        excluded_by = self.progress.excluded_by(code)
        missing = None if done or excluded_by else self.progress.missing(unit)
        opens_later = not done and unit.opens is not None and unit.opens > self.today
        step = self._steps.get(code)
        if done:
            state = done
        elif excluded_by:
            state = "excluded"
        elif missing:
            state = "locked"
        elif opens_later:
            state = "unopened"
        else:
            state = "ready"
        return UnitEntry(
            unit,
            self.snapshot.unit_ids[code],
            state=state,
            missing=missing,
            nearest_needs=self._nearest.of(missing),
            excluded_by=excluded_by,
            extension=None if unit.held_on else self.state.extensions.get(code),
            step=step,
            opens_later=opens_later,
            is_far_off=bool(step and step.finish and abs(step.finish - self.today) > _HALF_A_YEAR),
            is_optional=not self.curriculum.is_required(unit),
            is_goal=Mark.Kind.GOAL in marks,
            is_claimed=not done and Mark.Kind.CLAIMED in marks,
            is_left_out=code in self._left_out,
            completed_by=self._marking.completed_by(unit),
            result_count=self._result_counts[code],
            has_others_pass=self.snapshot.unit_ids[code] in self._passed_by_others,
            is_failed=code in self.outcomes.remedies,
            is_owed_remedy=code in self._owed_remedies,
            is_tested_out=code in self._tested_out,
            tested_out_by=self.outcomes.tested_out.get(code),
        )

    @property
    def is_default(self) -> bool:
        """Return whether the student is shown the course's default path."""
        return self.path is not None and self.path.learner_id != self.learner.pk

    @property
    def is_goals_only(self) -> bool:
        """Return whether the path covers only the student's goals and what they need."""
        return self.plan.basis is not None and self.plan.basis.goals_only

    @cached_property
    def done(self) -> list[UnitEntry]:
        """Return the units that are done.

        Known and waived ones come first, in the author's order. Completed ones follow, the most recent last.
        """
        entries = [self.entry(code) for code in self._done]
        completed = [entry for entry in entries if entry.state == "completed"]
        known_or_waived = [entry for entry in entries if entry.state != "completed"]
        known_or_waived.sort(key=lambda entry: self.curriculum.position[entry.unit.code])
        return known_or_waived + completed

    @cached_property
    def planned(self) -> list[UnitEntry]:
        """Return the plan's units that are still to do, in its order."""
        return [self.entry(code) for code in self._steps]

    @cached_property
    def unplaced(self) -> list[UnitEntry]:
        """Return the units that are to do but not yet in the plan: reopened ones, and new required ones."""
        return [self.entry(code) for code in self._unplaced]

    @cached_property
    def _unplaced(self) -> dict[str, None]:
        """Return the codes of `unplaced`, as an ordered set."""
        codes = list(self._reopened)
        if self.path and not self.is_goals_only:
            codes += [unit.code for unit in self.curriculum.units if self.curriculum.is_required(unit)]
        return dict.fromkeys(code for code in codes if self._is_to_do(code) and code not in self._steps)

    @cached_property
    def remaining(self) -> list[UnitEntry]:
        """Return all units that are still to do.

        Reopened ones come first, since the student had reached them.
        """
        return sorted(self.planned + self.unplaced, key=lambda entry: entry.unit.code not in self._reopened)

    @cached_property
    def next(self) -> UnitEntry | None:
        """Return the first unit that can be started or, failing that, the first that will be."""
        rank = ("ready", "unopened", "locked")
        return min(self.remaining, key=lambda entry: rank.index(entry.state), default=None)

    @property
    def dated_goals(self) -> list[UnitEntry]:
        """Return the planned goals that have a finish date."""
        return [entry for entry in self.planned if entry.is_goal and entry.step and entry.step.finish]

    @property
    def total(self) -> int:
        """Return the number of units that are done or still to do."""
        return len(self.done) + len(self.remaining)

    @property
    def units_left(self) -> list[Unit]:
        """Return the remaining units."""
        return [entry.unit for entry in self.remaining]

    @cached_property
    def _student_progress(self) -> StudentProgress:
        return class_progress(self.learner.course, [self.learner])[0]

    @cached_property
    def status(self) -> StudentStatus:
        """Return how the student stands today. Their instructor sees the same."""
        return assess(self._student_progress)

    @property
    def pace(self) -> Pace | None:
        """Return the pace that applies to the student: their own, the course's, or their path's."""
        return self._student_progress.projection.pace

    @property
    def expects_dates(self) -> bool:
        """Return whether the student or the course gives what their own path needs to have dates."""
        return has_pace(self.curriculum, self.state)

    @property
    def can_move_up(self) -> bool:
        """Return whether the student is ahead of their dates, or would meet a due date by moving them up."""
        return self._student_progress.projection.is_ahead or any(
            warning.kind == "late_unless_moved_up" for warning in self.warnings
        )

    @property
    def has_dates(self) -> bool:
        """Return whether any unit that is still to do has a date."""
        return any(step.start for step in self._steps.values())

    @property
    def finish(self) -> date | None:
        """Return the projected finish date, or None if the path has no dates."""
        return self.status.finish

    @property
    def has_missed_dates(self) -> bool:
        """Return whether a unit that is left to study is past the day that the path gives it.

        A held unit does not count, since new dates would not move it.
        """
        days = (entry.step.finish for entry in self.planned if entry.step and not entry.unit.held_on)
        return any(day and day < self.today for day in days)

    @cached_property
    def electives(self) -> list[GroupProgress]:
        """Return the student's progress in each optional group that has a quota."""
        electives = []
        for group in self.curriculum.groups:
            quota = self.progress.quotas[group.code]
            if group.kind == "optional" and quota.need:
                electives.append(GroupProgress(group, quota))
        return electives

    @property
    def requirements(self) -> list[GroupProgress]:
        """Return the student's progress in each group that asks for something."""
        quotas = self.progress.quotas
        groups = (group for group in self.curriculum.groups if quotas[group.code].need)
        return [GroupProgress(group, quotas[group.code]) for group in groups]

    @cached_property
    def warnings(self) -> list[Reason]:
        """Return the plan's warnings that the student can act on.

        Those about a unit that has since been done or deleted are left out.
        """
        return [
            warning
            for warning in self.plan.warnings
            if not warning.kind.startswith(_FOR_INSTRUCTORS)
            and all(map(self._is_unfinished, warning.units[:1]))
        ]

    def needs(self, unit: Unit) -> "Rule | None":
        """Return the rule for everything that the unit requires, done or not, or None."""
        return self._newcomer.missing(unit)

    def unlocks(self, unit: Unit) -> list[UnitEntry]:
        """Return the units that require this unit or its group.

        A prerequisite group does not count, or the list would hold every unit that follows it. Nor does the
        group of an extra unit, which is fulfilled without it.
        """
        names = {unit.code, unit.group}
        if unit.extra or self.curriculum.kind_of(unit) == "prerequisite":
            names = {unit.code}
        return [
            self.entry(other.code)
            for other in self.curriculum.units
            if other.code != unit.code and not names.isdisjoint(codes_in(self.needs(other)))
        ]

    def pre_tests_for(self, unit: Unit) -> list[str]:
        """Return the pre-tests that could still let the student skip this unit."""
        if unit.code in self.progress.done:
            return []
        pre_tests = [other.code for other in self.curriculum.units if unit.code in other.tests_out]
        return [code for code in pre_tests if self._is_to_do(code) and not self._result_counts[code]]

    def why_left_out(self, code: str) -> Reason | None:
        """Return the reason why the path skips this unit, or None."""
        return self._left_out.get(code)

    @cached_property
    def _left_out(self) -> dict[str, Reason]:
        """Return the reason for each skipped unit that is not done, by code.

        A unit that has become required since the plan was made is not among them.
        """
        skips = (skip for skip in self.plan.skipped if self._is_unfinished(skip.code))
        return {skip.code: skip.reason for skip in skips if skip.code not in self._unplaced}

    @cached_property
    def _passed_by_others(self) -> set[int]:
        """Return the ids of the units with a pass that the student did not report themselves."""
        if not self.outcomes.passed:
            return set()
        passes = self.learner.results.filter(outcome=Result.Outcome.PASSED)
        return set(passes.exclude(source=Result.Source.STUDENT).values_list("unit", flat=True))

    @cached_property
    def _newcomer(self) -> CourseProgress:
        """Return the progress of a student who has done nothing."""
        return CourseProgress(self.curriculum, ())

    @cached_property
    def _reopened(self) -> dict[str, None]:
        """Return the codes that were done when the plan was made and no longer are, as an ordered set."""
        was_done = (skip.code for skip in self.plan.skipped if skip.reason.kind in DONE_SKIPS)
        return dict.fromkeys(filter(self._is_unfinished, was_done))

    def _is_to_do(self, code: str) -> bool:
        """Return whether the unit is unfinished, and no unit that is done excludes it."""
        return self._is_unfinished(code) and not self.progress.excluded_by(code)

    def _is_unfinished(self, code: str) -> bool:
        """Return whether the unit is still in the course, and not done."""
        return code in self.curriculum.unit_by_code and code not in self.progress.done
