"""A student in mid-degree: progress, failures, drops, terms off and an adviser's pins."""

from dataclasses import replace

import pytest

from sequencer import Group, Learner, Result, plan, repair
from sequencer.planning.terms import pin_obstacle
from tests.sequencer.planning.terms.degrees import degree, moves, said, unit, warned

COURSE = degree(
    unit("a", term=1),
    unit("x", term=1),
    unit("b", "a", term=2),
    unit("y", term=2, offered=["spring"]),
    unit("c", "b", term=3),
    unit("z", term=3),
    max_credits=9,
)


@pytest.fixture
def first():
    return plan(COURSE)


def failures(*codes):
    return [Result(code, passed=False) for code in codes]


def test_ticking_units_off_moves_nothing_and_keeps_the_numbers(first):
    made, completed = first, []
    for code in first.order[:-1]:
        completed.append(code)
        made = plan(COURSE, Learner(completed=completed), made)
        assert made.term_of.items() <= first.term_of.items()
        assert (len(made.terms), made.warnings) == (3, ())
    assert (made.term_progress.current_term, made.term_progress.under_way) == (3, True)


def test_undoing_a_tick_puts_the_unit_back_in_its_term(first):
    ticked = plan(COURSE, Learner(completed=["a", "x"]), first)
    assert plan(COURSE, Learner(completed=["a"]), ticked).term_of == {"x": 1, "b": 2, "y": 2, "c": 3, "z": 3}


def test_a_failure_off_the_longest_chain_moves_only_the_retake(first):
    made = plan(COURSE, Learner(completed=["a"], results=failures("x")), first)
    assert moves(made).keys() == {"x"}
    assert warned(made) == "You still finish in term 3."


def test_each_failure_on_the_longest_chain_costs_a_term_and_says_so(first):
    learner = Learner(completed=["x"], results=failures("a"))
    once = plan(COURSE, learner, first)
    assert moves(once) == {"a": (1, 2), "b": (2, 3), "c": (3, 4)}
    assert "from term 3 to term 4, because you cannot retake a before term 2" in warned(once)
    assert "after term 1, in which you did not pass it" in said(once, "a")
    assert plan(COURSE, learner, once, fresh=True).term_of["a"] == 2
    twice = plan(COURSE, replace(learner, results=failures("a", "a")), once)
    assert (twice.term_of["a"], len(twice.terms)) == (3, 5)
    assert plan(COURSE, Learner(completed=["x"]), once).term_of["a"] == 1


def test_a_remedy_takes_a_term_before_the_retake():
    course = degree(unit("a", remedy=["help"]), unit("help", "a", extra=True))
    assert plan(course, Learner(results=failures("a")), plan(course)).term_of == {"help": 2, "a": 3}


def test_a_dropped_unit_waits_for_its_next_offering(first):
    made = plan(COURSE, Learner(dropped={"y": 2}), first)
    assert moves(made) == {"y": (2, 4)}
    assert "because you dropped y and cannot take it before term 4" in warned(made)


def test_a_term_off_stays_empty_and_is_named_as_the_cause(first):
    made = plan(COURSE, Learner(terms_off=[3]), first)
    assert (made.terms[2].off, made.terms[2].credits) == (True, 0)
    assert moves(made) == {"c": (3, 4), "z": (3, 4)}
    assert "because you sit out term 3" in warned(made)


def test_a_stated_current_term_closes_the_terms_before_it(first):
    assert plan(COURSE, Learner(completed=["a", "x"], current_term=3)).term_of["b"] == 3
    assert plan(COURSE, Learner(completed=["a", "x"], current_term=1), first).term_of["b"] == 1


def test_a_learner_who_counts_from_their_next_term_keeps_their_plan(first):
    made = plan(COURSE, Learner(completed=["a", "x"], first_term="spring"), first)
    assert (made.term_of, moves(made)) == ({"b": 1, "y": 1, "c": 2, "z": 2}, {})


def test_dated_terms_are_over_once_they_have_ended():
    cycle = [{"name": "year", "starts": "2027-09-01", "ends": "2028-06-30"}]
    course = degree("a", cycle=cycle)
    assert plan(course, Learner(as_of="2028-07-01"), plan(course)).term_of == {"a": 2}


def test_a_repair_moves_nothing_to_finish_sooner(first):
    learner = Learner(known=["a"])
    assert moves(repair(COURSE, learner, first)) == {}
    assert "moves up from term 3 to term 2" in warned(plan(COURSE, learner, first))


def test_a_pin_holds_and_pushes_what_builds_on_it(first):
    assert pin_obstacle(COURSE, Learner(), first, "b", 3) is None
    made = plan(COURSE, Learner(term_pins={"b": 3}), first)
    assert moves(made) == {"b": (2, 3), "c": (3, 4)}
    assert "because b is fixed in term 3" in warned(made)


@pytest.mark.parametrize(
    ("learner", "code", "term", "rule"),
    [
        ({}, "y", 3, "offered only in spring"),
        ({}, "c", 2, "follow b, which cannot come before term 2"),
        ({"terms_off": [4]}, "z", 4, "a term off"),
        ({"completed": ["a", "x"]}, "z", 1, "which is over"),
        ({"completed": ["a"]}, "z", 1, "under way"),
        ({"term_pins": {"b": 2}}, "z", 2, None),
        ({"term_pins": {"b": 2}, "max_credits": 3}, "z", 2, "exceed the cap"),
        ({"term_pins": {"b": 2}}, "c", 4, None),
    ],
)
def test_a_pin_that_cannot_hold_is_suspended_and_names_its_rule(first, learner, code, term, rule):
    learner = Learner(**learner)
    obstacle = pin_obstacle(COURSE, learner, first, code, term)
    made = plan(COURSE, replace(learner, term_pins={**learner.term_pins, code: term}), first)
    assert (made.term_of[code] == term) == (obstacle is None) == (rule is None)
    if rule:
        assert rule in obstacle.text()
        assert obstacle in made.warnings


def test_a_pin_with_no_room_for_its_prerequisites_is_suspended():
    made = plan(degree("a", "b", unit("c", "a and b"), max_credits=3), Learner(term_pins={"c": 2}))
    assert made.term_of["c"] == 3
    assert "no room by then" in warned(made)


def test_an_elective_that_comes_in_to_save_a_term_says_so():
    electives = [unit("deep", "a", group="g"), unit("free", group="g")]
    course = degree("a", *electives, groups=[Group("g", "optional", choose=1)], count=2, max_credits=6)
    before = plan(course, Learner(picks=["deep"]))
    before = replace(before, basis=plan(course).basis)
    made = plan(course, Learner(results=failures("a")), before)
    added = {change.code: change.reason.text() for change in made.changes if change.kind == "added"}
    assert added == {"free": "Your plan now takes it, because that saves a term."}
