"""Orders a selection on the learner's study calendar, and gives it its pace, dates and date warnings."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import NamedTuple

from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.learner import Learner
from sequencer.curriculum.parts import Unit
from sequencer.curriculum.plan import Cost, Plan, Timetable
from sequencer.curriculum.reasons import Reason
from sequencer.curriculum.study_time import Pace

from .dates import deadlines
from .dates.derived_pace import estimated_pace, even_pace, fitted_pace, pace_keeping_order
from .dates.held_days import HeldDays
from .dates.least_pace import Deadlines, PaceSearch, earliest
from .dates.own_dates import without_held_minutes
from .dates.pace import asks_for_dates, first_day_of, pace_of, study_calendar_at, study_days_of
from .dates.steady import FollowedDates, calendar_key, deadline_key
from .dates.study_calendar import Span, StudyCalendar
from .ordering.arrange import Arrangement
from .ordering.measure import measure_order
from .stages import Ordering, Selection, Timeline
from .verify import violations

# The share of the effort that is spent on a first order, from which a pace is derived.
_FIRST_ORDER_EFFORT = 0.1


class DatesSoFar(NamedTuple):
    """What the caller knows of the learner's days so far. `plan` documents the three."""

    followed: Plan | None = None
    completed_today: Collection[str] = ()
    move_up: bool = False


@dataclass(frozen=True)
class DatedOrder:
    """An order with its dates. `spans` are by the unit's code."""

    selection: Selection
    ordering: Ordering
    spans: dict[str, Span]
    warnings: list[Reason]
    timeline: Timeline | None = None
    pace: Pace | None = None
    timetable: Timetable | None = None


def dated_order(unpaced: Arrangement, so_far: DatesSoFar) -> DatedOrder:
    """Search for the best order, and date it.

    `unpaced` has the course with the learner's own dates, and no study calendar yet.
    """
    first_day = first_day_of(unpaced.curriculum, unpaced.learner)
    if first_day is None or not unpaced.curriculum.counts_hours:
        return _without_a_pace(unpaced, first_day)
    return _Scheduler(unpaced, so_far, first_day).dated_order()


def cost_at_pace(
    curriculum: Curriculum,
    learner: Learner,
    selection: Selection,
    order: Sequence[str],
    planned: Pace | None,
    reference: Sequence[str],
) -> Cost:
    """Return what an order costs from the learner's first day on. `planned` is the pace of their plan."""
    pace, first_day = pace_of(curriculum, learner, planned), first_day_of(curriculum, learner)
    if pace is None or first_day is None:
        return measure_order(curriculum, learner, selection, None, order, reference)
    units = [curriculum.unit_by_code[code] for code in order]
    study_calendar = study_calendar_at(curriculum, learner, pace, first_day, units)
    not_before = HeldDays(curriculum, selection, order).not_before()
    return _cost(
        curriculum, learner, selection, replace(study_calendar, not_before=not_before), order, reference
    )


def _cost(
    curriculum: Curriculum,
    learner: Learner,
    selection: Selection,
    study_calendar: StudyCalendar,
    order: Sequence[str],
    reference: Sequence[str],
) -> Cost:
    """Return what an order costs. Held units count as study time, but make no other unit late."""
    timeline = study_calendar.timeline(curriculum.unit_by_code[code] for code in order)
    searched = without_held_minutes(curriculum)
    cost = measure_order(searched, learner, selection, timeline, order, reference)
    if searched is curriculum:
        return cost
    undated = measure_order(curriculum, learner, selection, None, order, reference)
    return Cost(undated.total, {**cost.terms, **undated.terms})


def _without_a_pace(unpaced: Arrangement, first_day: date | None) -> DatedOrder:
    """Return an order in which only the held units have dates."""
    curriculum = unpaced.curriculum
    selection, ordering = unpaced.best()
    units = [curriculum.unit_by_code[code] for code in ordering.order]
    warnings: list[Reason] = []
    if first_day is not None:
        warnings += deadlines.past_held_warnings(units, first_day)
    if not curriculum.counts_hours:
        if curriculum.terms is None and units and asks_for_dates(curriculum, unpaced.learner):
            warnings.append(Reason("no_study_times"))
    elif first_day and curriculum.ends and not all(unit.held_on for unit in units):
        warnings.append(Reason("no_pace_finishes", (), {"ends": curriculum.ends}))
    spans = {unit.code: Span(unit.held_on, unit.held_on) for unit in units}
    return DatedOrder(selection, ordering, spans, warnings)


class _Scheduler:
    """Settles the pace, the order and the dates of a learner who has a day to start on."""

    def __init__(self, unpaced: Arrangement, so_far: DatesSoFar, first_day: date) -> None:
        self.unpaced, self.move_up, self.first_day = unpaced, so_far.move_up, first_day
        self.curriculum, self.learner = unpaced.curriculum, unpaced.learner
        self.followed = FollowedDates(
            self.curriculum, self.learner, first_day, so_far.followed, so_far.completed_today
        )
        self.units = self._units(unpaced.selection.units)
        self.held = HeldDays(self.curriculum, unpaced.selection)
        self.due_within_reach: Deadlines | None = None  # Set once a pace has been derived from `ends`.
        self.shown = 0.0

    def dated_order(self) -> DatedOrder:
        """Return the best order with its dates, which are the followed ones wherever those hold."""
        can_keep_dates = self.followed.hold_for(self.unpaced.selection.units)
        keeps_order = self.unpaced.keep_previous or (can_keep_dates and self._followed_order_stands())
        planned = self.followed.pace if can_keep_dates and (keeps_order or self.move_up) else None
        pace = pace_of(self.curriculum, self.learner, planned) or self._pace_from_ends(keeps_order)
        if pace is None:
            return _without_a_pace(self.unpaced, self.first_day)
        arrangement = self._arranged(pace, keeps_order)
        selection, order = arrangement.selection, arrangement.ordering.order
        held = HeldDays(self.curriculum, selection, order)
        keeps_dates = can_keep_dates and self.followed.has_order(order)
        if keeps_dates and self.followed.pace is not None:
            pace = self.followed.pace
        elif self.due_within_reach is not None and (ends := self.curriculum.ends):
            estimate = self._study_calendar(pace, held)
            minutes = fitted_pace(estimate, self._units(order), ends, self.due_within_reach)
            pace = replace(pace, minutes_per_week=minutes)
        study_calendar = self._study_calendar(pace, held)
        spans = dict(zip(order, study_calendar.spans(self._units(order)), strict=True))
        if keeps_dates:
            kept = {code: self.followed.spans[code] for code in order}
            spans = _moved_up(kept, spans) if self.move_up else kept
        elif not keeps_order:
            order = held.in_order_of_dates(order, spans)

        units = self._units(order)
        search = self._pace_search(study_calendar, units, held, arrangement)
        warnings = [
            *deadlines.past_held_warnings(units, self.first_day),
            *deadlines.due_warnings(search, spans, held),
            *deadlines.finish_warnings(search, spans, self.curriculum.ends),
        ]
        cost = _cost(
            self.curriculum, self.learner, selection, study_calendar, order, arrangement.reference.order
        )
        ordering = Ordering(order, self._as_dated(cost, units, spans), arrangement.ordering.solver)
        timetable = self._timetable(study_calendar, units, keeps_dates and not self.move_up)
        return DatedOrder(
            selection, ordering, spans, warnings, study_calendar.timeline(units), pace, timetable
        )

    def _followed_order_stands(self) -> bool:
        """Return whether the order of the followed dates is to be kept, even if another would be less late.

        Otherwise a completion could reorder a path that misses a due date, and so change other dates.
        """
        earlier = self.unpaced.earlier
        selected = set(self.unpaced.selection.units)
        order = [code for code in earlier.order if code in selected] if earlier else []
        if len(order) != len(selected) or not self.followed.has_order(order):
            return False
        late = deadlines.late_units(self.units, self.followed.spans)
        misses_a_date = late or deadlines.missed(self.held.deadlines(self.first_day), self.followed.spans)
        if self.move_up:
            # Earlier dates may call for another order. But the search would not see a begun unit's progress.
            if misses_a_date or self.followed.begun is None:
                return False
        elif misses_a_date and not self.followed.knew_deadlines(late):
            return False
        return not violations(self.curriculum, self.learner, order)

    def _pace_from_ends(self, keeps_order: bool) -> Pace | None:
        """Return the least pace that finishes by `ends` and meets the due dates within reach, or None."""
        ends = self.curriculum.ends
        if ends is None or not self.units:
            return None
        pace = Pace(1, study_days_of(self.curriculum, self.learner), "ends")
        study_calendar = self._study_calendar(pace, self.held)
        even = even_pace(study_calendar, self.units, ends)
        if even is None:
            return self._pace_of_the_class(pace, ends)
        pace, self.due_within_reach = replace(pace, minutes_per_week=even), {}
        if not any(unit.opens or unit.due for unit in self.units):
            return pace  # Every order takes equally long.
        trial = self._arranged(pace, keeps_order, _FIRST_ORDER_EFFORT)
        held = HeldDays(self.curriculum, trial.selection, trial.ordering.order)
        units = self._units(trial.ordering.order)
        search = self._pace_search(self._study_calendar(pace, held), units, held, trial)
        minutes, self.due_within_reach = estimated_pace(search, ends, even)
        pace = replace(pace, minutes_per_week=minutes)
        reference = trial.reference.among(trial.ordering.order)
        if not keeps_order and len(reference) == len(units):
            study_calendar = self._study_calendar(pace, held)
            minutes = pace_keeping_order(study_calendar, self._units(reference), self.due_within_reach)
        return replace(pace, minutes_per_week=minutes)

    def _pace_of_the_class(self, pace: Pace, ends: date) -> Pace | None:
        """Return a pace for a learner who cannot finish by `ends`: the one that the whole class had.

        With no first day to tell that from, it is the pace of their last plan, or None.
        """
        if self.curriculum.starts is not None:
            units = [*self.units, *self._units(sorted(self.learner.done))]
            from_the_start = StudyCalendar(self.curriculum.starts, 1, pace.study_days, self.curriculum.breaks)
            if minutes := even_pace(from_the_start, units, ends):
                return replace(pace, minutes_per_week=minutes)
        return pace_of(self.curriculum, self.learner, self.followed.pace)

    def _arranged(self, pace: Pace, keeps_order: bool, share: float = 1.0) -> Arrangement:
        """Search for the best order at that pace, with that share of the effort."""
        arrangement = replace(
            self.unpaced,
            curriculum=without_held_minutes(self.curriculum),
            study_calendar=self._study_calendar(pace, self.held),
            keep_previous=keeps_order,
            effort=self.unpaced.effort * share,
            on_progress=(lambda done: self._report(done * share)) if self.unpaced.on_progress else None,
        )
        arrangement.best()
        arrangement.effort = self.unpaced.effort  # Its trials at other paces take their own share of this.
        return arrangement

    def _report(self, fraction: float) -> None:
        """Report progress that never goes back, although a pace may take a search of its own."""
        self.shown = max(self.shown, fraction)
        if self.unpaced.on_progress is not None:
            self.unpaced.on_progress(self.shown)

    def _pace_search(
        self, study_calendar: StudyCalendar, units: Sequence[Unit], held: HeldDays, arrangement: Arrangement
    ) -> PaceSearch:
        ranked = earliest(deadlines.due_dates(units), held.deadlines(self.first_day))
        return PaceSearch(study_calendar, units, ranked, arrangement.order_at)

    def _study_calendar(self, pace: Pace, held: HeldDays) -> StudyCalendar:
        """Return the study calendar from today on, less what today has been used for."""
        study_calendar = study_calendar_at(self.curriculum, self.learner, pace, self.first_day, self.units)
        booked = dict(study_calendar.booked)
        if self.followed.minutes_ahead > 0:
            booked[self.first_day] = booked.get(self.first_day, 0) + self.followed.minutes_ahead
        return replace(study_calendar, booked=booked, not_before=held.not_before(), begun=self.followed.begun)

    def _timetable(self, study_calendar: StudyCalendar, units: Sequence[Unit], is_kept: bool) -> Timetable:
        minutes_ahead = self.followed.minutes_ahead
        if not study_calendar.minutes_done(units):
            minutes_ahead = max(0, minutes_ahead)
        old = self.followed.timetable
        return Timetable(
            first_day=old.first_day if old and is_kept else self.first_day,
            as_of=self.first_day,
            minutes_ahead=minutes_ahead,
            calendar_key=calendar_key(self.curriculum, self.learner, units),
            deadline_key=deadline_key(self.learner, units),
        )

    def _as_dated(self, cost: Cost, units: Sequence[Unit], spans: dict[str, Span]) -> Cost:
        """Return the cost with the lateness of the dates given.

        The search counts from today's first free minute. Kept dates and a begun unit do not start there.
        """
        late = len(deadlines.late_units(units, spans))
        is_counted = self.held.days or None in (span.finish for span in spans.values())
        if is_counted or cost.terms.get("late_units", late) == late:
            return cost
        minutes = cost.terms["late_minutes"] or self.followed.plan.cost.terms.get("late_minutes", 0)
        return Cost(cost.total, {**cost.terms, "late_units": late, "late_minutes": minutes if late else 0})

    def _units(self, codes: Sequence[str]) -> list[Unit]:
        return [self.curriculum.unit_by_code[code] for code in codes]


def _moved_up(kept: dict[str, Span], from_today: dict[str, Span]) -> dict[str, Span]:
    """Return the dates from today. Asking for earlier ones makes none later, as a day's rounding could."""
    moved = {}
    for code, old in kept.items():
        new = from_today[code]
        if new.start and new.finish and old.start and old.finish:
            moved[code] = Span(min(old.start, new.start), min(old.finish, new.finish))
        else:
            moved[code] = old
    return moved
