"""Paths too long for the integer program: they get a valid plan with little work, and stay steady."""

from random import Random

import pytest

from sequencer import Learner, Result, plan
from sequencer.curriculum.terms import budget, program
from sequencer.curriculum.terms.local_search import LocalSearch
from tests.sequencer.planning.terms.degrees import degree, moves, unit


def long_degree(size):
    chance = Random(1)
    units = []
    for place in range(size):
        needs = [
            f"u{other}" for other in chance.sample(range(place), min(place, chance.choice([0, 1, 1, 2])))
        ]
        credits = chance.choice([1, 2, 3, 3, 4, 5])
        offered = chance.choice([(), (), (), ["autumn"], ["spring"]])
        units.append(unit(f"u{place}", " and ".join(needs) or None, credits=credits, offered=offered))
    return degree(*units, max_credits=18)


def after_a_failure(course, first):
    failed, *passed = (code for code, term in first.term_of.items() if term == 1)
    return plan(course, Learner(completed=passed, results=[Result(failed, passed=False)]), first)


def test_a_path_beyond_the_search_is_filled_greedily_and_planned_again_from_where_it_was(monkeypatch):
    monkeypatch.setattr(budget, "_MANY_TERMS", 0)
    monkeypatch.setattr(budget, "_MANY_PLACES", 0)
    monkeypatch.delattr(LocalSearch, "_link")
    course = degree(*(f"u{place}" for place in range(90)), max_credits=9)
    first = plan(course)
    assert (len(first.terms), first.solver.terms_proved) == (30, False)
    assert moves(after_a_failure(course, first)) == {first.order[0]: (1, 31)}


@pytest.mark.slow
def test_a_failure_moves_few_units_without_the_program(monkeypatch):
    monkeypatch.setattr(program, "MAX_PLACES", 0)
    course = long_degree(300)
    first = plan(course)
    second = after_a_failure(course, first)
    assert len(second.terms) == len(first.terms)
    assert len(moves(second)) <= 6
