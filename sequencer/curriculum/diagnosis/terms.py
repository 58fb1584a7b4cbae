"""Checks that a new learner can finish a course within its terms, and warns of likely slips in them."""

from collections.abc import Iterator
from itertools import islice

from ..choice.rule_graph import ResidualGraph, RuleGraph
from ..course import Curriculum
from ..findings import Finding, did_you_mean, phrase
from ..limits import MAX_FINDINGS
from ..terms import Terms
from ..terms.budget import SHIFTS, WORK, TermBudget
from ..terms.building import TermRules
from ..terms.calendar import TermCalendar
from ..terms.electives import ElectiveChoice, some_placement
from ..terms.fewest import fewest_terms
from ..terms.problem import NEVER, TermProblem
from .naming import listed
from .term_causes import block_fault, limits_fault, obstacles

# A course is checked at every edit, so this gets a tenth of the work. `plan` settles the rest.
_SHARE = 10


def term_findings(curriculum: Curriculum) -> list[Finding]:
    """Return the errors, then the warnings, about the terms of a visible course whose rules can be met."""
    if curriculum.terms is None:
        return []
    graph = RuleGraph(curriculum)
    rules = TermRules(curriculum, ResidualGraph(graph, ()), TermCalendar(curriculum.terms))
    errors = _errors(rules, rules.problem_with_choices(graph.required, graph.quotas, ()))
    blamed = {code for error in errors for code in error.units}
    warnings = (found for found in _warnings(rules) if blamed.isdisjoint(found.units))
    return [*errors[:MAX_FINDINGS], *islice(warnings, MAX_FINDINGS)]


def _errors(rules: TermRules, problem: TermProblem) -> list[Finding]:
    budget = TermBudget(WORK // _SHARE, SHIFTS // _SHARE)
    choice = ElectiveChoice(problem, [0] * len(problem.blocks), budget)
    if choice.soonest == NEVER:
        return obstacles(rules, problem)
    terms = rules.calendar.terms
    if not choice.soonest or not (terms.count or terms.min_credits or terms.min_units):
        return []
    if codes := choice.greedy(choice.soonest):
        chosen = rules.problem([rules.curriculum.position[code] for code in codes])
        if fewest_terms(chosen, budget, is_strict=True):
            return []
    if any(block.is_optional for block in problem.blocks) and some_placement(choice, is_strict=True):
        return []
    return [limits_fault(rules, problem, is_proved=True)] if budget.is_proved else []


def _warnings(rules: TermRules) -> Iterator[Finding]:
    curriculum, calendar = rules.curriculum, rules.calendar
    for block in rules.problem(range(len(curriculum.units))).blocks:
        if not block.allowed and (fault := block_fault(curriculum, calendar, block.codes)):
            yield Finding(
                "warning",
                phrase("{message} So no plan can take that.", message=fault.message),
                fault.units,
                fault.kind,
                fault.fix,
            )
    yield from _unknown_terms(curriculum, calendar.terms)
    if dated := [unit.code for unit in curriculum.units if unit.opens or unit.due or unit.held_on]:
        message = phrase(
            "The course is planned by terms, so the dates of {dated} decide no term.",
            dated=listed(curriculum, dated),
        )
        yield Finding("warning", message, tuple(dated), "dates_with_terms", phrase("Use “offered” instead."))
    if not any(unit.credits for unit in curriculum.units) and not calendar.terms.max_units:
        message = phrase("No unit has credits, so nothing limits or balances the terms.")
        yield Finding(
            "warning", message, (), "no_credits", phrase("Give the units credits, or set “max_units”.")
        )


def _unknown_terms(curriculum: Curriculum, terms: Terms) -> Iterator[Finding]:
    """Yield a warning for each name in `offered` that the cycle lacks."""
    users: dict[str, list[str]] = {}
    for unit in curriculum.units:
        for name in unit.offered:
            if terms.place_of(name) is None:
                users.setdefault(name, []).append(unit.code)
    for name, codes in users.items():
        who = listed(curriculum, codes)
        message = phrase(
            "“{name}” is not a term of this course, so offering {who} in it changes nothing.",
            name=name,
            who=who,
        )
        fix = did_you_mean(name, [term.name for term in terms.cycle]) or phrase(
            "Add it to the cycle of terms."
        )
        yield Finding("warning", message, tuple(codes), "unknown_term", fix)
