"""The stage's plans for small random degrees, beside every plan that there is."""

from dataclasses import replace
from random import Random

import pytest

from sequencer import InvalidInput, Learner, Result, diagnose, plan, repair
from sequencer.curriculum.findings import errors_in
from tests.sequencer.planning.terms.small_degrees import (
    cap,
    credits_in,
    is_valid,
    random_degree,
    random_learner,
    runs,
    valid_plans,
)

LONGEST = 5


def ranks(degree, learner, term_of, last, reference, first=1):
    loads = [credits_in(degree, term_of, t) for t in range(first, last + 1) if t not in learner.terms_off]
    moved = sum(term != reference.get(code, term) for code, term in term_of.items())
    return max(loads, default=0), -min(loads, default=0), moved


def keeps_minimum(degree, term_of, last):
    return all(credits_in(degree, term_of, t) >= (degree.terms.min_credits or 0) for t in range(1, last + 1))


def check_reasons(degree, learner, made):
    term_of = made.term_of
    for step in made.steps:
        unit = degree.unit_by_code[step.code]
        for reason in step.reasons:
            assert reason.text()
            term = reason.details.get("term")
            if reason.kind in ("term_after", "term_after_choice", "term_not_before"):
                assert term_of[reason.units[0]] == term <= step.term
            if reason.kind in ("term_after", "term_after_choice", "term_not_before", "term_credits"):
                assert not any(
                    runs(degree, learner, unit, earlier)
                    and earlier not in learner.terms_off
                    and is_valid(degree, learner, term_of | {step.code: earlier})
                    for earlier in range(made.term_progress.current_term, step.term)
                )
            if reason.kind == "term_offered":
                assert reason.details["terms"] == unit.offered[0]
            if reason.kind == "term_full" and not any(said.kind == "side_by_side" for said in step.reasons):
                is_over_the_cap = credits_in(degree, term_of, term) + unit.credits > cap(
                    degree, learner, term
                )
                assert is_over_the_cap or list(term_of.values()).count(term) == degree.terms.max_units
            if reason.kind in ("term_chain", "term_leads_chain") and len(made.terms) <= LONGEST:
                first = made.term_progress.current_term
                floors = {past.code: past.term + 1 for past in made.term_progress.past if not past.passed}
                plans = valid_plans(degree, learner, len(made.terms), made.order, floors, first)
                terms = [other[step.code] for other in plans]
                if reason.kind == "term_chain":
                    assert min(terms) >= first + reason.details["count"]
                else:
                    assert max(terms) == step.term


def check_first_plan(degree, learner):
    """Return the plan, or None if the degree is rightly refused."""
    is_new, count = learner == Learner(), degree.terms.count
    lasts = [count] if count and is_new else range(count or 1, LONGEST + 1)

    def plans(last, units=None):
        every = valid_plans(degree, learner, last, units)
        return [terms for terms in every if not is_new or not terms or keeps_minimum(degree, terms, last)]

    fewest = next((last for last in lasts if plans(last)), None)
    try:
        made = plan(degree, learner)
    except InvalidInput:
        assert fewest is None
        assert not is_new or errors_in(diagnose(degree))
        return None
    if not made.steps or any("blocked" in said.kind or "excluded" in said.kind for said in made.warnings):
        return None
    last = len(made.terms)
    assert made.solver.terms_proved
    assert is_valid(degree, learner, made.term_of)
    assert last == fewest or (fewest is None and last > LONGEST)
    if fewest and (is_new or not degree.terms.min_credits):
        study_terms = [term for term in range(1, 9) if term not in learner.terms_off]
        reference = {unit.code: study_terms[unit.term - 1] for unit in degree.units}
        best = min(ranks(degree, learner, terms, last, reference) for terms in plans(last, made.order))
        assert ranks(degree, learner, made.term_of, last, reference) == best
    check_reasons(degree, learner, made)
    again = plan(degree, learner, made)
    assert (again.steps, again.changes) == (made.steps, ())
    return made


def check_failure(degree, learner, before):
    """The learner passes all of their first term but one unit."""
    first = before.steps[0].term
    failed, *passed = (step.code for step in before.steps if step.term == first)
    learner = replace(learner, completed=passed, results=[Result(failed, passed=False)])
    made = plan(degree, learner, before)
    last = len(made.terms)
    assert min(made.term_of.values()) > first
    assert {change.code for change in made.changes if change.kind == "moved"} == {
        code for code, term in made.term_of.items() if term != before.term_of.get(code, term)
    }
    said = next(warning for warning in made.warnings if warning.kind.startswith("finish_"))
    assert (said.details["old"], said.details["new"]) == (len(before.terms), last)
    if last <= LONGEST and not degree.terms.min_credits:

        def steady_ranks(terms):
            heaviest, lightest, moved = ranks(degree, learner, terms, last, before.term_of, first + 1)
            return moved, heaviest, lightest

        plans = valid_plans(degree, learner, last, made.order, first=first + 1)
        assert steady_ranks(made.term_of) == min(map(steady_ranks, plans))
        if last > (degree.terms.count or 0):
            assert not any(
                failed in terms for terms in valid_plans(degree, learner, last - 1, first=first + 1)
            )
    check_reasons(degree, learner, made)
    assert plan(degree, learner, made).term_of == repair(degree, learner, made).term_of == made.term_of


def check_seed(seed):
    """Return whether the seed's degree could be planned."""
    random = Random(seed)
    degree = random_degree(random)
    if errors_in(diagnose(replace(degree, terms=None))):
        return False
    made = check_first_plan(degree, Learner())
    if made and not degree.exclusions:
        check_failure(degree, Learner(), made)
        check_first_plan(degree, random_learner(random, degree))
    return made is not None


@pytest.mark.slow
def test_plans_and_replans_are_the_best_there_are_and_their_reasons_are_true():
    assert sum(map(check_seed, range(16))) > 4
