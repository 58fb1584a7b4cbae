"""Orders a selection, and binds its choices anew where dates gain by another side of an "or"."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import chain

from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.learner import Learner
from sequencer.curriculum.plan import Cost, Plan, Step

from .bundles import bundles_by_dates
from .measure import measure_order
from .pace import calendar_of, timeline_of
from .select import begun_units, selection_of, selections_for_dates, selections_without
from .stages import Ordering, Selection

Watch = Callable[[float], None]

_REBINDINGS = 4
# So many study days may pass before the next unit opens, without other work being moved up.
_IDLE_DAYS = 1
# The share of the effort that is spent to see whether other sides would be less late.
_TRIAL_EFFORT = 0.02
# Sides that stand before a late unit are each given up on trial, until the trials have ordered so many units.
_UNITS_ON_TRIAL = 200
# Up to so many units, a trial at another pace also binds the choices anew.
_FEW_UNITS = 30


@dataclass
class Arrangement:
    """`earlier` is the plan to stay close to. `keep_previous` ranks that above dates."""

    curriculum: Curriculum
    learner: Learner
    selection: Selection
    earlier: Plan | None
    keep_previous: bool
    effort: float
    watch: Watch | None

    def __post_init__(self) -> None:
        units = {code: self.curriculum.unit_by_code[code] for code in self.selection.units}
        steps = [step for step in (self.earlier.steps if self.earlier else ()) if step.code in units]
        self.previous = list(dict.fromkeys(step.code for step in steps))
        self.calendar = calendar_of(self.curriculum, self.learner)
        self.accept_waits = self._waits_were_foreseen(steps)
        self.timeline = timeline_of(self.curriculum, self.learner, units)
        self.is_dated = any(unit.opens or unit.due for unit in units.values())
        # With no pace, units go by their dates, and half a bundle would lose the dates of its finished half.
        by_dates = self.is_dated and self.timeline is None
        self.leading = begun_units(self.curriculum, self.learner, self.previous) if by_dates else ()
        self.shown = 0.0

    def _waits_were_foreseen(self, steps: Sequence[Step]) -> bool:
        """Whether no unit opens later than it was planned for, and the student has work to go on with.

        Each unit that is ticked off shifts the waits by some minutes, and that must not reshuffle a path.
        """
        if self.calendar is None or not steps:
            return False
        units = [self.curriculum.unit_by_code[step.code] for step in steps]
        return self.calendar.first_open_day(units[0]) <= _IDLE_DAYS and all(
            unit.opens is None or (step.start is not None and unit.opens <= step.start)
            for unit, step in zip(units, steps, strict=True)
        )

    def best(self) -> tuple[Selection, Ordering]:
        self.ordering = self._order(self.selection, self.previous)
        if self.is_dated and (self.selection.sides or self.selection.bundles) and not self.keep_previous:
            for _ in range(_REBINDINGS):
                if not (self._bind_as_ordered() or self._turn_bundles() or self._bind_for_late_units()):
                    break
        return self.selection, self.ordering

    def order_at(self, minutes_per_week: int) -> tuple[str, ...]:
        """What the best order would turn into at another pace."""
        faster = replace(self.learner, minutes_per_week=minutes_per_week)
        now = Plan(tuple(map(Step, self.ordering.order)))
        effort = self.effort * _TRIAL_EFFORT
        watch = self.watch and (lambda _: self._report(0))
        trial = Arrangement(self.curriculum, faster, self.selection, now, False, effort, watch)
        if len(now.steps) <= _FEW_UNITS:
            return trial.best()[1].order
        return trial._order(self.selection, trial.previous).order

    def _bind_as_ordered(self) -> bool:
        """The order may meet an "or" sooner by its other side, which would free a unit to keep a date.

        The next plan would find that out and move it, so this one does.
        """
        order = self.ordering.order
        rebound = selection_of(self.curriculum, self.learner, order)
        if rebound.precedences == self.selection.precedences or self._order(rebound, order).order == order:
            return False
        self._adopt(rebound, self._order(rebound, self.previous))
        return True

    def _turn_bundles(self) -> bool:
        """The search takes a bundle as one node, so it cannot see a gain from another order inside it."""
        if self.timeline is None or not self.selection.bundles:
            return False
        order = tuple(bundles_by_dates(self.curriculum, self.selection, self.timeline, self.ordering.order))
        if order == self.ordering.order:
            return False
        rebound = selection_of(self.curriculum, self.learner, order)
        cost = measure_order(self.curriculum, self.learner, rebound, self.timeline, order)
        dates = self._dates(self.ordering.cost)
        if rebound.bundles == self.selection.bundles or self._dates(cost) >= dates:
            return False
        for start in (self.previous, order):
            if self._dates((trial := self._order(rebound, start)).cost) < dates:
                self._adopt(rebound, trial)
                return True
        return False

    def _dates(self, cost: Cost) -> tuple[int, int]:
        return cost.terms["late_minutes"], 0 if self.accept_waits else cost.terms["waiting_minutes"]

    def _bind_for_late_units(self) -> bool:
        calendar, order = self.calendar, self.ordering.order
        if calendar is None or self.timeline is None or not (lateness := _lateness(self.ordering)):
            return False
        units = [self.curriculum.unit_by_code[code] for code in order]
        late = [
            unit.code
            for unit, (_, finish) in zip(units, calendar.spans(units), strict=True)
            if unit.due and finish and finish > unit.due
        ]
        tried = {(self.selection.precedences, self.selection.bundles)}
        for rebound in chain(
            selections_for_dates(self.curriculum, self.learner, order, late, self.timeline),
            selections_without(self.curriculum, self.learner, order, self._sides_before(late)),
        ):
            if (binding := (rebound.precedences, rebound.bundles)) not in tried:
                tried.add(binding)
                if _lateness(trial := self._order(rebound, order, _TRIAL_EFFORT)) < lateness:
                    self._adopt(rebound, min(self._order(rebound, self.previous), trial, key=_lateness))
                    return True
        return False

    def _sides_before(self, late: Sequence[str]) -> list[tuple[str, ...]]:
        """A side with no due date of its own is the likeliest to hold up the others, and so comes first."""
        units, place = self.curriculum.unit_by_code, {code: at for at, code in enumerate(self.ordering.order)}
        last = max((place[code] for code in late), default=0)
        sides = {
            side.earlier for side in self.selection.sides if min(map(place.__getitem__, side.earlier)) < last
        }
        return sorted(
            sides, key=lambda side: (any(units[code].due for code in side), [place[code] for code in side])
        )[: _UNITS_ON_TRIAL // len(place)]

    def _adopt(self, selection: Selection, ordering: Ordering) -> None:
        self.selection, self.ordering = replace(selection, timed_out=self.selection.timed_out), ordering

    def _order(self, selection: Selection, previous: Sequence[str], share: float = 1.0) -> Ordering:
        from .order import order_units  # This loads Numba, which a process that never searches does without.

        return order_units(
            self.curriculum,
            self.learner,
            selection.led_by(self.leading),
            self.timeline,
            previous,
            keep_previous=self.keep_previous,
            accept_waits=self.accept_waits,
            effort=self.effort * share,
            watch=self.watch and self._report,
        )

    def _report(self, fraction: float) -> None:
        """One plan may take several searches, and the fraction shown must never go back."""
        self.shown = max(self.shown, fraction)
        if self.watch is not None:
            self.watch(self.shown)


def _lateness(ordering: Ordering) -> int:
    return ordering.cost.terms.get("late_minutes", 0)
