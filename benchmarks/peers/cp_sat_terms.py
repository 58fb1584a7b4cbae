"""OR-Tools CP-SAT on one core, for a degree with plain rules: one binary for each unit and term."""

import math
from graphlib import TopologicalSorter
from typing import Any

from ortools.sat.python import cp_model

from sequencer import Curriculum
from sequencer.curriculum.rules.expression import codes_in
from sequencer.curriculum.terms.calendar import TermCalendar

_SECONDS = 60


def solve(degree: Curriculum, ranks: int) -> tuple[dict[str, int], bool]:
    """Return each unit's term, and whether that is proved best in the first so many ranks."""
    assert degree.terms is not None
    last = degree.terms.count or _fewest_possible(degree)
    while True:
        model, term_of, objectives = _model(degree, last)
        found: dict[str, int] = {}
        is_proved = True
        for objective in objectives[: ranks - 1]:
            solver: Any = cp_model.CpSolver()
            solver.parameters.num_workers = 1
            solver.parameters.max_time_in_seconds = _SECONDS
            model.minimize(objective)
            status = solver.solve(model)
            if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
                break
            is_proved &= status == cp_model.OPTIMAL
            found = {code: solver.value(term) for code, term in term_of.items()}
            model.add(objective <= round(solver.objective_value))
        if found:
            return found, is_proved
        last += 1


def _fewest_possible(degree: Curriculum) -> int:
    """Return the number of terms that the credits, and the longest chain with its offerings, take."""
    assert degree.terms is not None
    calendar = TermCalendar(degree.terms)
    needs = {unit.code: list(codes_in(unit.requires)) for unit in degree.units}
    earliest: dict[str, int] = {}
    for code in TopologicalSorter(needs).static_order():
        earliest[code] = 1 + max((earliest[need] for need in needs[code]), default=0)
        while not calendar.offers(degree.unit_by_code[code], earliest[code]):
            earliest[code] += 1
    credits = sum(unit.credits for unit in degree.units)
    return max(*earliest.values(), math.ceil(credits / (degree.terms.max_credits or credits)))


def _model(degree: Curriculum, last: int) -> tuple[Any, dict[str, Any], list[Any]]:
    """Return the model, each unit's term, and the objectives: heaviest, lightest and moved."""
    limits = degree.terms
    assert limits is not None
    calendar, terms = TermCalendar(limits), range(1, last + 1)
    model: Any = cp_model.CpModel()
    places = {(unit.code, term): model.new_bool_var("") for unit in degree.units for term in terms}
    term_of = {unit.code: model.new_int_var(1, last, "") for unit in degree.units}
    for unit in degree.units:
        own = term_of[unit.code]
        model.add_map_domain(own, [places[unit.code, term] for term in terms], 1)
        for term in terms:
            if not calendar.offers(unit, term):
                model.add(own != term)
        for need in codes_in(unit.requires):
            model.add(term_of[need] < own)
        for other in unit.corequisites:
            model.add(term_of[other] <= own)
        for other in unit.together_with:
            model.add(term_of[other] == own)

    total = int(sum(unit.credits for unit in degree.units))
    heaviest = model.new_int_var(math.ceil(total / last), int(limits.max_credits or total), "")
    lightest = model.new_int_var(int(limits.min_credits or 0), total // last, "")
    for term in terms:
        taken = [places[unit.code, term] for unit in degree.units]
        load = cp_model.LinearExpr.weighted_sum(taken, [int(unit.credits) for unit in degree.units])
        model.add(load <= heaviest)
        model.add(load >= lightest)
        if limits.min_units or limits.max_units:
            model.add_linear_constraint(sum(taken), limits.min_units or 0, limits.max_units or len(taken))
    staying = sum(places.get((unit.code, unit.term or 0), 0) for unit in degree.units)
    return model, term_of, [heaviest, -lightest, -staying]
