"""Puts a plan into words for an instructor, whether it is a learner's path or a preview."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import NamedTuple

from django.urls import reverse
from django.utils.html import escape, format_html_join
from django.utils.safestring import SafeString
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from courses.services.review.path_reports import BesideReference, beside_reference, pace_for, unit_for
from courses.services.store.curricula import Snapshot
from sequencer.curriculum.learner import Learner
from sequencer.curriculum.parts import Unit
from sequencer.curriculum.plan import Change, Plan, Step
from sequencer.curriculum.reasons import Reason, telling_beside_dates

from .dates import break_html, date_html
from .solver import SolverSummary, summarise_solver
from .text import duration, mention_html, reason_html, weekday_names

_CHANGES = {"added": _("Added"), "removed": _("Removed"), "moved": _("Moved")}
_PACES = {
    "own": _("%(time)s a week"),
    "course": _("%(time)s a week (the course’s)"),
    "ends": _("%(time)s a week (to finish by the last day)"),
}
# Terms of a plan's cost that a person can judge. Less is better in each.
_MEASURES = {
    "topic_switches": _("Topic switches"),
    "minutes_to_goals": _("Study time to goal"),
    "late_units": _("Late units"),
    "steep_rises": _("Steep rises in difficulty"),
    "unmet_recommendations": _("Unmet recommendations"),
}


class Line(NamedTuple):
    """One statement in a list, with the unit that it is about and a badge, where it has them."""

    words: SafeString
    unit: str = ""
    badge: str = ""


class StepRow(NamedTuple):
    """One step of a plan, as a row of its table."""

    number: int
    step: Step
    unit: Unit | None  # With the learner's own dates. None once it has been deleted.
    name: SafeString
    reasons: SafeString
    change: str
    is_done: bool
    is_pinned: bool
    is_late: bool
    is_extended: bool


class ChangeRow(NamedTuple):
    """A changed unit, with its number in each of two orders. The number is None where an order lacks it."""

    line: Line
    kind: str
    old_number: int | None
    new_number: int | None


class Measure(NamedTuple):
    """One cost term, for the path and for the same units in the reference order."""

    name: str
    path: str
    reference: str
    is_better: bool


@dataclass(frozen=True)
class PlanSheet:
    """Everything that the instructor's templates show about one plan."""

    snapshot: Snapshot
    plan: Plan
    learner_state: Learner
    changes: Sequence[Change] = ()
    default_order: Sequence[str] | None = None  # The reference, unless that is the author's order.

    def rows(self, places: Iterable[int]) -> list[StepRow]:
        """Return the rows of the steps at these places only, since a path may have thousands of steps."""
        changed = {
            change.code: str(_CHANGES[change.kind]) for change in self.changes if change.kind != "removed"
        }
        done = self.learner_state.done
        pinned = self._pinned_codes()
        rows = []
        for place in places:
            step = self.plan.steps[place]
            unit = unit_for(self.learner_state, step.code, self.snapshot)
            row = StepRow(
                place + 1,
                step,
                unit,
                self._mention(step.code),
                format_html_join(
                    " ", "{}", ([self._words(reason)] for reason in telling_beside_dates(step.reasons))
                ),
                changed.get(step.code, ""),
                is_done=step.code in done,
                is_pinned=step.code in pinned,
                is_late=bool(unit and unit.due and step.finish and step.finish > unit.due),
                is_extended=step.code in self.learner_state.extensions,
            )
            rows.append(row)
        return rows

    @property
    def units(self) -> list[Unit]:
        """Return the plan's units that still exist."""
        units = self.snapshot.curriculum.unit_by_code
        return [units[code] for code in self.plan.order if code in units]

    @cached_property
    def finish(self) -> date | None:
        return self.plan.finish

    @cached_property
    def warnings(self) -> list[Line]:
        return [Line(self._words(warning)) for warning in self.plan.warnings]

    @cached_property
    def skipped(self) -> list[Line]:
        return [Line(self._words(skip.reason), self._mention(skip.code)) for skip in self.plan.skipped]

    @cached_property
    def changed(self) -> list[Line]:
        """Return a line for each change.

        One cause, such as a fresh plan, may move many units. It is given only for the first of them.
        """
        lines, previous_reason = [], None
        for change in self.changes:
            is_repeat = (
                change.kind == "moved" and change.reason == previous_reason and not change.reason.units
            )
            words = SafeString() if is_repeat else self._words(change.reason)
            lines.append(Line(words, self._mention(change.code), _badge_for(change)))
            previous_reason = change.reason
        return lines

    def changed_beside(self, old: Sequence[str], new: Sequence[str]) -> list[ChangeRow]:
        """Return a row for each change between these orders: the moved, the added, and then the removed."""
        old_numbers = {code: number for number, code in enumerate(old, 1)}
        new_numbers = {code: number for number, code in enumerate(new, 1)}
        rows = []
        for change, line in zip(self.changes, self.changed, strict=True):
            rows.append(
                ChangeRow(line, change.kind, old_numbers.get(change.code), new_numbers.get(change.code))
            )
        return sorted(rows, key=lambda row: ("moved", "added", "removed").index(row.kind))

    def wishes(self) -> list[tuple[str, list[str]]]:
        """Return a heading and its items for each of the learner's answers that is not empty."""
        learner_state, name_of = self.learner_state, self.snapshot.curriculum.name_of
        goals = gettext("Only these goals") if learner_state.goals_only else gettext("Goals")
        answers: dict[str, list[str]] = {
            goals: [name_of(code) for code in learner_state.goals],
            gettext("Interests"): list(learner_state.interests),
            gettext("Electives"): [name_of(code) for code in learner_state.picks],
            gettext("Known or waived"): [name_of(code) for code in learner_state.known],
            gettext("Starts"): [date_html(learner_state.start)] if learner_state.start else [],
            gettext("Days off"): [break_html(pause) for pause in learner_state.breaks],
        }
        pace = pace_for(learner_state, self.plan, self.snapshot)
        if pace and self.snapshot.curriculum.counts_hours:
            weekly = _PACES[pace.source] % {"time": duration(pace.minutes_per_week)}
            answers[gettext("Pace")] = [weekly, weekday_names(pace.study_days)]
        return [(heading, items) for heading, items in answers.items() if items]

    @cached_property
    def costs(self) -> BesideReference | None:
        """Return the costs of the plan and of its reference order, or None if they cannot be compared."""
        return beside_reference(self.plan, self.learner_state, self.snapshot, self.default_order)

    def measures(self) -> list[Measure]:
        """Compare the plan with its reference order, on each cost term that a person can judge."""
        if self.costs is None:
            return []
        planned, reference = self.costs.planned.terms, self.costs.reference.terms
        goal_count = len(
            set(self.learner_state.goals).intersection(self.plan.order) - self.learner_state.done
        )

        def words(term: str, amount: int) -> str:
            return duration(amount // max(goal_count, 1)) if term == "minutes_to_goals" else str(amount)

        names = {term: str(name) for term, name in _MEASURES.items()}
        if not self.snapshot.curriculum.counts_hours:
            del names["minutes_to_goals"]
        elif goal_count > 1:
            names["minutes_to_goals"] = gettext("Average study time to a goal")
        return [
            Measure(
                name,
                words(term, planned[term]),
                words(term, reference[term]),
                planned[term] < reference[term],
            )
            for term, name in names.items()
            if term in planned and term in reference
        ]

    def solver(self) -> SolverSummary:
        return summarise_solver(self.plan.solver)

    def _pinned_codes(self) -> set[str]:
        """Return the units of every pin that the plan does not contradict."""
        places = {code: place for place, code in enumerate(self.plan.order)}
        pinned: set[str] = set()
        for earlier, later in self.learner_state.pins:
            if places.get(earlier, -1) < places.get(later, len(places)):
                pinned.update((earlier, later))
        return pinned

    def _mention(self, code: str) -> SafeString:
        """Return a link to a unit or group, or only its last title if it has been deleted."""
        if title := self.snapshot.deleted_titles.get(code):
            return escape(title)
        return mention_html(code, self.snapshot.curriculum, self._address)

    def _words(self, reason: Reason) -> SafeString:
        return reason_html(reason, self.snapshot.curriculum, self._address)

    def _address(self, code: str) -> str:
        snapshot = self.snapshot
        if code in snapshot.unit_ids:
            return reverse("admin:unit", args=[snapshot.course_id, snapshot.unit_ids[code]])
        return reverse("admin:group", args=[snapshot.course_id, snapshot.group_ids[code]])


def _badge_for(change: Change) -> str:
    details = change.reason.details
    if change.reason.kind.startswith("term_") and details.keys() >= {"old", "new"}:
        return gettext("From term %(old)s to %(new)s") % details
    return str(_CHANGES[change.kind])
