"""The term stage: settles the units and the number of terms, and then, given an order, each unit's term."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from itertools import count, islice

from sequencer.curriculum.diagnosis.term_causes import limits_fault, obstacles
from sequencer.curriculum.findings import InvalidInput
from sequencer.curriculum.limits import MAX_FINDINGS, MAX_TERMS
from sequencer.curriculum.reasons import Reason
from sequencer.curriculum.terms.balance import balanced
from sequencer.curriculum.terms.budget import TermBudget, is_beyond_search
from sequencer.curriculum.terms.electives import ElectiveChoice, some_placement
from sequencer.curriculum.terms.fewest import Fitted, fewest_terms
from sequencer.curriculum.terms.problem import NEVER, TermProblem
from sequencer.curriculum.terms.simulation import steady_placement

from ..select import selection_of
from ..select.after_results import owed_units
from ..select.nodes import nodes_of
from ..stages import Selection
from .pins import obstacle
from .progress import TermState

# With more blocks, the budget may not pay for the steadiest plan, so the search needs a steady start.
_MANY_BLOCKS = 80


class TermStage:
    """Fits a selection into as few terms as possible. Other electives replace its own only to save a term.

    With `is_steady`, the last plan is the reference. With `is_repair`, no unit moves to finish sooner.
    `suspended` holds a warning for each term pin that cannot hold, and `term_savers` the units that
    came in to save a term. Raises `InvalidInput` if nothing fits.
    """

    def __init__(self, state: TermState, selection: Selection, *, is_steady: bool, is_repair: bool) -> None:
        self.state, self.curriculum, self.learner = state, state.curriculum, state.learner
        self.is_steady = is_steady and bool(state.planned)
        self.at_least = state.old_finish if is_repair else 0
        self.budget = TermBudget()
        self.selection = selection
        self.pins: dict[str, int] = {}
        self.suspended: list[Reason] = []
        self.fitted = self._fit(selection) or self._fit_other_units()
        self._add_pins()
        if self.is_steady:
            self._keep_earlier_units()
        usual = self.selection.units
        if not is_repair:
            self._save_terms()
        self.term_savers = set(self.selection.units).difference(usual)

    def terms_for(self, selection: Selection, order: Sequence[str]) -> dict[str, int]:
        """Return each unit's term. `selection` is this stage's own, as the order has bound it."""
        if selection.suspended_pins != self.selection.suspended_pins:
            self.fitted = self._fit(selection, self.term_of) or self.fitted
        reference = self.state.planned if self.is_steady else self._authors_terms()
        placement = balanced(self.fitted, self.budget, reference, order, is_steady=self.is_steady)
        self.fitted = self.fitted._replace(placement=placement)
        return self.term_of

    @property
    def problem(self) -> TermProblem:
        return self.fitted.windows.problem

    @property
    def term_of(self) -> dict[str, int]:
        return self.problem.by_code(self.fitted.placement)

    def _authors_terms(self) -> dict[str, int]:
        """Return the terms of the author's plan, which the learner's terms off put back."""
        off = self.state.calendar.off
        numbers = list(islice((term for term in count(1) if term not in off), MAX_TERMS))
        return {unit.code: numbers[unit.term - 1] for unit in self.curriculum.units if unit.term}

    def _fit(self, selection: Selection, known: Mapping[str, int] | None = None) -> Fitted | None:
        """Fit exactly these units, with the pins so far. `known` may be valid terms for them."""
        problem = self.state.rules(selection).problem(nodes_of(self.curriculum, selection.units))
        return self._fit_problem(self._pinned(problem), known)

    def _fit_problem(self, problem: TermProblem, known: Mapping[str, int] | None = None) -> Fitted | None:
        placements = []
        if self.is_steady:
            placements.append(problem.placement_of(self.state.planned))
            if len(problem.blocks) > _MANY_BLOCKS and (steady := steady_placement(problem, placements[0])):
                placements.append(steady)
        if known:
            placements.append(problem.placement_of(known))
        return fewest_terms(
            problem, self.budget, is_strict=self.state.is_strict, at_least=self.at_least, known=placements
        )

    def _pinned(self, problem: TermProblem) -> TermProblem:
        for code, term in self.pins.items():
            problem = problem.with_pin(problem.block_of[code], term)
        return problem

    def _add_pins(self) -> None:
        """Hold the units that are under way, and then the adviser's pins, as far as they can all hold."""
        wanted = {
            code: term for code, term in self.state.under_way.items() if code not in self.learner.term_pins
        }
        pinned_blocks = {self.problem.block_of.get(code) for code in self.learner.term_pins}
        wanted = {
            code: term
            for code, term in wanted.items()
            if self.problem.block_of.get(code) not in pinned_blocks
        }
        wanted |= self.learner.term_pins
        # They nearly always hold together, which then takes one search.
        for checks_each in (False, True):
            problem, pins, suspended = self.problem, {}, []
            fitted: Fitted | None = self.fitted
            for code, term in wanted.items():
                if code not in problem.block_of:
                    continue
                refusal = obstacle(self.state, problem, code, term)
                trial = problem.with_pin(problem.block_of[code], term)
                if not refusal and checks_each:
                    found = self._fit_problem(trial)
                    fitted = found or fitted
                    refusal = None if found else Reason("term_pin_no_room", (code,), {"term": term})
                if not refusal:
                    problem, pins[code] = trial, term
                elif code in self.learner.term_pins and term >= self.state.floor(code):  # Else it is spent.
                    suspended.append(refusal)
            if pins and not checks_each:
                fitted = self._fit_problem(problem, self.term_of)
            if fitted:
                self.fitted, self.pins, self.suspended = fitted, pins, suspended
                return

    def _fit_other_units(self) -> Fitted:
        """Return a fit of other electives, since the selection's own have none. Raises `InvalidInput`."""
        choice = self._choice()
        rules = self.state.rules(self.selection)
        if choice.soonest == NEVER and (findings := obstacles(rules, choice.problem)):
            raise InvalidInput(*findings[:MAX_FINDINGS])
        fitted = None
        if choice.soonest < NEVER and any(block.is_optional for block in choice.problem.blocks):
            if terms := some_placement(choice, is_strict=self.state.is_strict):
                fitted = self._adopt(terms, terms)
            elif codes := choice.greedy(choice.soonest):
                fitted = self._adopt(codes)
        if fitted is None:
            raise InvalidInput(limits_fault(rules, choice.problem, is_proved=self.budget.is_proved))
        return fitted

    def _keep_earlier_units(self) -> None:
        """Take back units of the last plan that the selection left out, if others would move without them.

        Such a unit is an earlier side of some rule, or gives credits that another waits for.
        """
        planned, learner, problem = self.state.planned, self.learner, self.problem
        left_out = planned.keys() & self.curriculum.position.keys() - learner.done - problem.block_of.keys()
        if not left_out or problem.is_valid(problem.placement_of(planned), self.fitted.limits):
            return
        others = self.curriculum.position.keys() - left_out.difference(learner.failed)
        units, barred = (nodes_of(self.curriculum, codes) for codes in (self.selection.units, others))
        wider = self._pinned(self.state.rules(self.selection).problem_with_choices(units, (), barred))
        if not any(block.is_optional for block in wider.blocks):
            return
        last = self.fitted.limits.last
        terms = ElectiveChoice(
            wider, [int(block.is_optional) for block in wider.blocks], self.budget
        ).steadiest(last, planned)
        if terms and len(terms) > len(units):
            self.fitted = self._adopt(terms, terms, by=last) or self.fitted

    def _save_terms(self) -> None:
        """Take other electives, or other sides of rules, for as long as that saves a term."""
        floor = max(self.state.calendar.terms.count or 0, self.state.calendar.current)
        if self.fitted.limits.last <= floor or len(self.selection.units) == len(self.curriculum.units) - len(
            self.learner.done
        ):
            return
        choice = self._choice()
        if not any(block.is_optional for block in choice.problem.blocks):
            return
        while (last := self.fitted.limits.last - 1) >= max(floor, choice.soonest):
            if is_beyond_search(len(choice.problem.blocks), last):
                self.budget.open_questions += 1
                return
            terms = choice.exact(last, with_minimums=False)
            codes: Collection[str] | None = terms
            if terms is None and not self.budget.is_proved:
                codes = choice.greedy(last)
            fitted = self._adopt(codes, terms, by=last) if codes else None
            if fitted is None and terms and self.state.is_strict:
                terms = choice.exact(last, with_minimums=True)
                fitted = self._adopt(terms, terms, by=last) if terms else None
            if fitted is None:
                return
            self.fitted = fitted

    def _adopt(
        self, codes: Collection[str], terms: Mapping[str, int] | None = None, by: int = NEVER
    ) -> Fitted | None:
        """Make these units the selection if they fit by that term, and return the fit."""
        in_order = sorted(
            codes, key=lambda code: ((terms or {}).get(code, 0), self.curriculum.position[code])
        )
        selection = selection_of(self.curriculum, self.learner, in_order)
        fitted = self._fit(selection, terms)
        if fitted is None or fitted.limits.last > by:
            return None
        self.selection = replace(
            selection, timed_out=self.selection.timed_out, is_unproved=self.selection.is_unproved
        )
        return fitted

    def _choice(self) -> ElectiveChoice:
        """Return the choice among all sets of units that cover what the selection covers."""
        curriculum, learner = self.curriculum, self.learner
        rules = self.state.rules(self.selection)
        graph, selected = rules.residual.graph, set(nodes_of(curriculum, self.selection.units))
        asked = [*learner.goals, *learner.picks, *learner.failed, *learner.term_pins, *self.state.under_way]
        kept = {*nodes_of(curriculum, asked), *owed_units(curriculum, learner, selected)}
        kept.update(node for pair in rules.before for node in pair)
        begun = {graph.bundle[unit] for unit in rules.residual.done}
        kept.update(unit for unit in selected if graph.bundle[unit] in begun)
        roots = []
        if not learner.goals_only:
            kept.update(graph.required)
            for quota in graph.quotas:
                weights = rules.residual.open_parts(quota)
                if (
                    sum(weights[unit] for unit in selected.intersection(weights))
                    >= rules.residual.lacks[quota]
                ):
                    roots.append(quota)
                else:  # Exclusions leave it short, and the path goes as far towards it as it can.
                    kept.update(weights)
        # A failed unit would bring its remedies, so it joins only by the selection's choice.
        problem = self._pinned(
            rules.problem_with_choices(kept & selected, roots, nodes_of(curriculum, learner.failed))
        )
        return ElectiveChoice(problem, self._prices(problem), self.budget)

    def _prices(self, problem: TermProblem) -> list[int]:
        """Price each block: the selection's own are cheapest, then those that match an interest."""
        familiar = {*self.selection.units, *self.state.planned}
        interests = set(self.learner.interests)
        prices = []
        for block in problem.blocks:
            price = 0
            for code in block.codes:
                is_interesting = not interests.isdisjoint(self.curriculum.unit_by_code[code].topics)
                price += 1 if code in familiar else 8 if is_interesting else 10
            prices.append(price if block.is_optional else 0)
        return prices
