"""Puts the selected units in their best order: rules, dates, steadiness, goals, comfort, the author's order.

Wherever a high rank can be met in full, it is made a rule, so that it holds whatever the search finds.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

import numpy as np

from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.learner import Learner
from sequencer.curriculum.plan import Cost, SolverReport
from sequencer.planning.dates.held_days import HeldDays
from sequencer.planning.dates.study_calendar import StudyCalendar
from sequencer.planning.stages import Ordering, ProgressCallback, Selection, Timeline
from sequencer.search import Budget, CompletionCost, Precedences, Problem, Solution, polish, solve
from sequencer.search.core.kernel import Integers

from .author_edits import AuthorEdit
from .compile import compile_tiers, compile_timeline, compile_wishes, goals_first
from .date_tiers import DateTiers
from .keep_order import with_kept_order
from .measure import TOTAL_UNIT, measure_order
from .nodes import Nodes
from .overtaking import only_wishes_overtake, pulled_forward
from .prices import Prices
from .reference import completed

SAFETY_SECONDS = 300
# What `SolverReport.algorithm` reads when the previous order or the reference stands, or no unit is left.
KEPT = "kept"
# The share of the effort for a search in which most units are held in their order.
_HELD_EFFORT = 0.15
# The multiples of the interests' weight that are tried, in turn, while no interesting unit comes forward.
_INTEREST_BOOSTS = (3, 10, 100, 1000)


@dataclass
class OrderTask:
    """The searches for an order of one selection, which is not empty, and what they share.

    `study_calendar` is None when there is no pace. `reference` is the order to keep close to,
    and by default the author's. `old_list` is the author's list as it was for `previous_order`.
    `leading` are units to put first, if the rules allow.
    `keep_previous` ranks steadiness above dates, and `is_repair` above `keep_order` too. With
    `accept_waits`, less waiting alone is no cause to leave the previous order. `effort` scales the search's
    work. `on_progress` is told the fraction done of each search, and may raise to cancel.
    """

    curriculum: Curriculum
    learner: Learner
    selection: Selection
    study_calendar: StudyCalendar | None = None
    previous_order: Sequence[str] = ()
    reference: Sequence[str] = ()
    old_list: Sequence[str] = ()
    leading: tuple[str, ...] = ()
    keep_previous: bool = False
    is_repair: bool = False
    accept_waits: bool = False
    effort: float = 1.0
    on_progress: ProgressCallback | None = None

    def __post_init__(self) -> None:
        reference = self.reference if self.curriculum.comfort.closeness else ()
        listed = completed(reference, self.selection.units)
        self.nodes = Nodes(self.curriculum, self.selection.led_by(self.leading), listed, self.previous_order)
        self.placed = self.nodes.without_attached(self.previous_order)
        self.previous = self.nodes.numbered(self.placed)
        is_repair = self.is_repair and len(self.previous) > 1
        remedies = self.nodes.attached.union(remedy for remedy, _ in self.selection.remedies)
        self.rules = (
            self.nodes.precedences if is_repair else with_kept_order(self.curriculum, self.nodes, remedies)
        )
        self.timeline: Timeline | None = None
        self.schedule = None
        if self.study_calendar is not None:
            self.study_calendar = replace(
                self.study_calendar, not_before=self._waits_for_held_units(is_repair)
            )
            self.timeline = self.study_calendar.timeline(self.nodes.units)
            self.schedule = compile_timeline(self.nodes, self.timeline)
        elif any(unit.due or unit.opens for unit in self.curriculum.units):
            dates = DateTiers(self.curriculum, self.learner, self.nodes, self.rules)
            if is_repair:
                self.schedule = compile_tiers(self.nodes, dates.tiers())
            else:
                self.rules = dates.rules_after(self.previous)

    def _waits_for_held_units(self, is_repair: bool) -> dict[str, date]:
        """Map each unit that must follow a held unit to that day. It depends on how the choices are bound."""
        if not any(unit.held_on for unit in self.nodes.units):
            return {}
        listed = completed(self.previous_order if is_repair else (), self.selection.units)
        order = self.nodes.codes(
            pulled_forward(self.rules, self.nodes.numbered(self.nodes.without_attached(listed)))
        )
        return HeldDays(self.curriculum, self.selection, order).not_before()

    def best(self) -> Ordering:
        """Return the best order found, which leaves the previous one only for a rule or a date."""
        # Fewer than two units make no order to keep, unless they are all that is left.
        if len(self.previous) < min(2, len(self.nodes)):
            return self._ordering(self._search(self.fresh_problem()))
        if not self.rules.allow(self.previous) or self.nodes.splits_a_bundle(self.placed):
            rules = self._edit.holding_the_rest(self.rules, self.previous) if self._edit else None
            return self._ordering(self._search(self._problem_with_drift(rules or self.rules)))

        steady = None
        if new_count := len(self.nodes) - len(self.previous):
            # One tier for each previous node keeps them in order, and the search places only the new ones.
            problem = self._problem_under(self.rules.with_tiers(list(self.previous[:, None])))
            steady = self._search(problem, max(_HELD_EFFORT, new_count / len(self.nodes)))
        if self.schedule is None or self.keep_previous:
            return self._ordering(steady)
        return self._ordering(self._better_for_dates(steady) or steady)

    def with_wishes_forward(self) -> Ordering:
        """Return the previous order, which must be complete, with goals and interests brought forward.

        Only they and what they need may overtake another unit.
        """
        order = pulled_forward(self.rules, self.previous)
        problem = self._problem_under(only_wishes_overtake(self.rules, order, self._wished))
        problem = replace(problem, starts=(order,))
        solution = self._search(problem, _HELD_EFFORT)
        pull = self.nodes.summed(self._prices.interest_weights)
        if problem.completion is None or problem.urgent or not pull.any() or problem.precedences.is_total():
            return self._ordering(solution)

        # The student asked, and must see an answer. So interests pull harder until some unit gives way.
        lengths, weights = problem.completion
        for boost in _INTEREST_BOOSTS:
            if pull @ np.argsort(solution.order) < pull @ np.argsort(order):
                break
            boosted = CompletionCost(lengths, weights + (boost - 1) * pull)
            solution = self._polish(replace(problem, completion=boosted))
        return self._ordering(solution)

    def with_edit_followed(self) -> Ordering:
        """Return the previous order, which must be complete and valid, after the author's reordering."""
        if self._edit is None:
            return self._ordering(None)
        rules = self._edit.followed(self.rules, pulled_forward(self.rules, self.previous), self._wished)
        if rules.allow(self.previous):
            return self._ordering(None)
        return self._ordering(self._polish(self._problem_with_drift(rules, self.previous)))

    def fresh_problem(self) -> Problem:
        """Return the problem that the search gets when there is no previous order."""
        return self._problem_under(self.rules)

    def dates_of(self, cost: Cost) -> tuple[int, int]:
        """Return the lateness and the waiting that count against an order, in their rank."""
        waiting = 0 if self.accept_waits else cost.terms.get("waiting_minutes", 0)
        return cost.terms.get("late_minutes", 0), waiting

    def _better_for_dates(self, steady: Solution | None) -> Solution | None:
        """Return a solution that is less late or waits less than the steady order, or None."""
        order = self.previous if steady is None else np.array(steady.order)
        dates = self.dates_of(self._measure(self.nodes.codes(order)))
        if not any(dates):
            return None

        # Only a gain that plain descent can see reopens the order. A second full search would now and
        # then beat the first by luck, and reshuffle a path although nothing has changed.
        polished = self._polish(self._problem_with_drift(self.rules, order))
        if (polished.costs.lateness, polished.costs.waiting) >= dates:
            return None
        return self._search(self._problem_with_drift(self.rules, order, np.array(polished.order)))

    @cached_property
    def _edit(self) -> AuthorEdit | None:
        """Return how the author has reordered the units since the previous plan, or None."""
        placed = self.nodes.without_attached(self.old_list)
        old_codes = set(placed)
        old_list = self.nodes.numbered(placed)
        new_list = self.nodes.numbered(code for code in self.selection.units if code in old_codes)
        return None if np.array_equal(old_list, new_list) else AuthorEdit(old_list, new_list)

    @cached_property
    def _wished(self) -> Integers:
        return self.nodes.numbered(wished_units(self.curriculum, self.learner, self.selection))

    @cached_property
    def _prices(self) -> Prices:
        return Prices(self.curriculum.comfort, self.learner, self.selection, self.nodes.units)

    @cached_property
    def _wishes(self) -> Problem:
        return compile_wishes(self.nodes, self.learner, self._prices)

    def _problem_under(self, rules: Precedences) -> Problem:
        """Build the problem under these precedences, with no cost for leaving the previous order."""
        if self.schedule is None:
            rules = goals_first(rules, self.nodes.numbered(self.learner.goals))
        return replace(self._wishes, precedences=rules, schedule=self.schedule)

    def _problem_with_drift(self, rules: Precedences, *starts: Integers) -> Problem:
        """Build the problem in which each pair that changes places against the previous order has a cost."""
        return replace(
            self._wishes,
            precedences=rules,
            schedule=self.schedule,
            reference=self.nodes.of_each(self.placed),
            firm_reference=self.keep_previous,
            starts=starts,
        )

    def _budget(self, share: float = 1.0) -> Budget:
        return Budget(effort=self.effort * share, seconds=SAFETY_SECONDS * max(1, self.effort))

    def _search(self, problem: Problem, share: float = 1.0) -> Solution:
        return solve(problem, self._budget(share), on_progress=self.on_progress)

    def _polish(self, problem: Problem) -> Solution:
        return polish(problem, self._budget(), on_progress=self.on_progress)

    def _measure(self, order: Sequence[str]) -> Cost:
        return measure_order(
            self.curriculum, self.learner, self.selection, self.timeline, order, self.reference
        )

    def _ordering(self, solution: Solution | None) -> Ordering:
        """Return a solution as an order of units with its cost. None stands for the previous order."""
        order = self.nodes.codes(self.previous if solution is None else solution.order)
        cost = self._measure(order)
        return Ordering(order, cost, SolverReport(KEPT) if solution is None else _report(solution, cost))


def wished_units(curriculum: Curriculum, learner: Learner, selection: Selection) -> list[str]:
    """Return the selected units that are goals, or that match an interest while interests count."""
    goals = set(learner.goals)
    interests = set(learner.interests if curriculum.comfort.interests else ())
    units = map(curriculum.unit_by_code.__getitem__, selection.units)
    return [unit.code for unit in units if unit.code in goals or not interests.isdisjoint(unit.topics)]


def _report(solution: Solution, cost: Cost) -> SolverReport:
    """Build the solver's report, with its costs on the scale of `cost.total`."""
    # The search leaves out what no order changes, such as a topic switch inside a bundle.
    fixed = cost.total - solution.costs.main // TOTAL_UNIT
    return SolverReport(
        algorithm=solution.algorithm,
        fallback=solution.fallback,
        seed=solution.seed,
        evaluations=solution.evaluations,
        convergence=tuple((spent, main // TOTAL_UNIT + fixed) for spent, main in solution.convergence),
        timed_out=solution.timed_out,
    )
