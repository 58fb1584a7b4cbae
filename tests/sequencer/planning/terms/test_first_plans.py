"""A first plan by terms: its rules, its reasons, its file, and the set-ups that are refused."""

import json
from dataclasses import replace
from datetime import date

import pytest

from sequencer import Group, InvalidInput, Learner, Terms, diagnose, plan, term_violations
from sequencer.curriculum.findings import errors_in
from sequencer.curriculum.terms import program
from sequencer.formats import course_from_data
from sequencer.formats.json_files.plan_file import plan_to_data
from tests.sequencer.planning.terms.degrees import degree, said, unit, warned

DATED = (
    {"name": "autumn", "starts": "2027-09-01", "ends": "2027-12-17"},
    {"name": "spring", "from": "2028-01-10", "to": "2028-05-05"},
)
CHAIN = (unit("a"), unit("b", "a"), unit("c", "b"))


def test_the_plan_file_gains_terms_and_no_dates_from_minutes():
    course = replace(degree(*CHAIN), minutes_per_week=600, starts="2027-09-01")
    data = plan_to_data(plan(course))
    assert data["terms"][1] == {"number": 2, "name": "spring", "credits": 3}
    assert [(step["term"], step["finish"]) for step in data["steps"]] == [(1, None), (2, None), (3, None)]
    assert (data["pace"], data["solver"]["terms_proved"]) == (None, True)


def test_a_plan_without_terms_has_none_of_their_keys():
    data = plan_to_data(plan(replace(degree(unit("a", offered=["spring"], term=2)), terms=None)))
    assert not {"term", "terms", "term_progress", "terms_proved"} & {
        *data,
        *data["steps"][0],
        *data["solver"],
    }


def test_steps_have_their_terms_dates_which_repeat_each_year():
    course = degree(*CHAIN, cycle=DATED)
    assert [step.start for step in plan(course).steps] == [
        date(2027, 9, 1),
        date(2028, 1, 10),
        date(2028, 9, 1),
    ]
    later = plan(course, Learner(first_term="Spring", start="2030-01-01"))
    assert [step.finish for step in later.steps] == [date(2030, 5, 5), date(2030, 12, 17), date(2031, 5, 5)]


def test_without_another_reference_the_terms_follow_the_order():
    assert plan(degree(*"abcdef", max_units=2)).term_of == {"a": 1, "b": 1, "c": 2, "d": 2, "e": 3, "f": 3}


def test_reasons_name_what_binds():
    made = plan(degree(*CHAIN, unit("d", offered=["spring"]), unit("e", after_credits=9), max_credits=6))
    assert "Offered only in spring." in said(made, "d")
    assert "Its chain of prerequisites needs two more terms." in said(made, "c")
    assert "what builds on it needs 2 more terms" in said(made, "a")
    assert "It needs 9 credits from earlier terms." in said(made, "e")
    assert "The term is full." in said(plan(degree("a", "b", max_credits=3)), "b")


def test_thirds_of_a_credit_add_up_exactly():
    assert len(plan(degree(*(unit(code, credits=0.3333) for code in "abcdef"), max_credits=1)).terms) == 2


def test_an_elective_gives_way_only_to_save_a_term():
    options = [unit("x", group="g", offered=["spring"], topics=["art"]), unit("y", group="g")]
    groups = [Group("g", "optional", choose=1)]
    assert plan(degree("a", *options, groups=groups)).order == ("a", "y")
    assert "x" in plan(degree(*CHAIN, *options, groups=groups)).order
    assert plan(degree("a", *options, groups=groups), Learner(picks=["x"])).term_of["x"] == 2


def test_a_goal_that_waits_for_credits_brings_units_that_give_them():
    units = [unit(code, group="g") for code in "abc"] + [unit("goal", group="g", after_credits=6)]
    made = plan(degree(*units, groups=[Group("g", "optional")]), Learner(goals=["goal"], goals_only=True))
    assert [term.credits for term in made.terms] == [6, 3]
    assert "adds to the credits" in said(made, made.order[0])


def test_hidden_extra_and_known_units_take_no_place():
    course = degree(unit("a", hidden=True), unit("b", extra=True), "c", unit("d", "a and c", after_credits=3))
    assert plan(course, Learner(known=["c"], term_pins={"a": 2})).term_of == {"d": 1}
    assert plan(course, Learner(known=["c", "d"])).terms == ()


def test_an_order_pin_takes_an_earlier_term():
    assert plan(degree("a", "b"), Learner(pins=[("b", "a")])).term_of == {"b": 1, "a": 2}


def test_an_order_pin_is_suspended_if_it_keeps_a_unit_from_its_credits():
    made = plan(degree("a", unit("b", after_credits=3)), Learner(pins=[("b", "a")]))
    assert made.term_of == {"a": 1, "b": 2}
    assert "is suspended, because the course’s rules" in warned(made)


def test_the_count_and_the_minimum_give_way_to_a_learners_own_cap_with_a_warning():
    made = plan(degree(*"abcd", count=2, min_units=2), Learner(max_credits=3))
    assert len(made.terms) == 4
    assert "plans for 2 terms" in warned(made)
    assert "Terms 1, 2, 3, 4 hold less" in warned(made)


@pytest.mark.parametrize(
    ("course", "cause"),
    [
        (degree(unit("a", offered=["summer"])), "offered only in summer, but the terms are autumn, spring"),
        (
            degree(unit("a", offered=["Fall"], together_with=["b"]), unit("b", offered=["spring"])),
            "never offered together",
        ),
        (
            degree(unit("a", corequisites=["b"]), unit("b", corequisites=["a"]), max_credits=5),
            "6 credits, which exceeds the cap of 5",
        ),
        (degree(unit("a", together_with=["b"]), "b", max_units=1), "at most 1 unit"),
        (degree(unit("a", credits=19), max_credits=18), "19 credits, which exceeds the cap of 18"),
        (degree("a", unit("b", after_credits=4)), "only 3 can be earned"),
        (degree(*CHAIN, count=2), "“c” cannot come before term 3"),
        (degree(*"abc", count=1, max_credits=6), "9 credits, but the cap allows only 6"),
        (degree(*CHAIN, min_credits=4), "minimum of 4 credits in 3 terms"),
        (degree(*"abc", count=2, max_credits=5), "“count” 2, “max_credits” 5"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_impossible_course_gets_an_error_that_names_the_cause(course, cause):
    assert cause in str(errors_in(diagnose(course))[0])


@pytest.mark.parametrize(
    ("learner", "cause"),
    [
        ({"max_credits": 2}, "the learner's own cap of 2"),
        ({"first_term": "winter"}, "Choose from autumn, spring"),
    ],
)
def test_an_impossible_learner_gets_an_error_that_names_the_cause(learner, cause):
    with pytest.raises(InvalidInput, match=cause):
        plan(degree("a"), Learner(**learner))


@pytest.mark.parametrize(
    "terms",
    [
        {"cycle": ["fall", "Autumn"]},
        {"min_credits": 9, "max_credits": 6},
        {"cycle": [{"name": "autumn", "starts": "2027-09-01"}]},
        {"cycle": DATED[::-1]},
        {"count": 0},
    ],
)
def test_terms_that_contradict_themselves_are_refused(terms):
    with pytest.raises(InvalidInput):
        Terms(**terms)


def test_an_elective_that_never_runs_is_a_warning_and_is_avoided():
    options = [unit("x", group="g", offered=["sprng"]), unit("y", group="g")]
    course = degree(*options, groups=[Group("g", "optional", choose=1)])
    assert "Did you mean “spring”?" in " ".join(map(str, diagnose(course)))
    assert plan(course).order == ("y",)


@pytest.mark.parametrize(
    ("terms", "learner", "kind"),
    [
        ((1, 1, 2, 4), {}, "rule"),
        ((1, 2, 3, 4), {}, "corequisite"),
        ((1, 2, 2, 3), {}, "not_offered"),
        ((1, 2, 2, 2), {}, "above_cap"),
        ((1, 2, 2, 4), {"max_credits": 3}, "above_cap"),
        ((1, 2, 2, 4), {"terms_off": [2]}, "term_off"),
        ((1, 2, 2, 4), {"current_term": 2}, "term_over"),
        ((1, 2, 2, 4), {"dropped": {"d": 4}}, "too_soon"),
        ((1, 2, 2, 4), {"term_pins": {"d": 6}}, "term_pin"),
        ((1, 2, 2, 2), {}, "after_credits"),
        ((1, 2, 2, 6), {}, "term_count"),
        ((1, 2, 2, 4), {}, "below_minimum"),
        ((1, 2, 2, None), {}, "no_term"),
    ],
)
def test_the_checker_finds_each_fault_of_terms(terms, learner, kind):
    units = ["a", unit("b", "a", together_with=["c"]), "c", unit("d", offered=["spring"], after_credits=6)]
    made = plan(degree(*units))
    steps = sorted(made.steps, key=lambda step: step.code)
    wrong = replace(made, steps=[replace(step, term=term) for step, term in zip(steps, terms, strict=True)])
    course = degree(*units, count=4, max_credits=6, min_units=1)
    assert kind in {fault.kind for fault in term_violations(course, Learner(**learner), wrong)}


def test_with_no_budget_the_plan_is_valid_and_says_that_it_is_not_proved(monkeypatch):
    monkeypatch.setattr(program, "MAX_PLACES", 0)
    course = degree(*(unit(code, credits=2) for code in "abcde"), unit("f", credits=0.5), max_credits=3.5)
    made = plan(course)
    assert (len(made.terms), made.solver.terms_proved) == (5, False)
    assert term_violations(course, None, made) == ()


@pytest.mark.parametrize(("file", "line"), [("bacp", 0), ("degrees", 8), ("offerings", 0), ("published", 20)])
@pytest.mark.slow
def test_a_real_degree_reaches_its_expected_values(samples, file, line):
    case = json.loads((samples / "terms" / f"{file}.jsonl").read_text().splitlines()[line])
    course = course_from_data(case["course"])
    made = plan(course)
    credits = [term.credits for term in made.terms]
    moved = sum(course.unit_by_code[step.code].term != step.term for step in made.steps)
    reached = {"terms": len(credits), "heaviest": max(credits), "lightest": min(credits), "moved": moved}
    assert case["expected"].items() <= reached.items()
    assert made.solver.terms_proved


def test_an_own_cap_above_the_courses_changes_nothing_and_says_so():
    course = degree(*"abc", max_credits=6)
    made = plan(course, Learner(max_credits=9))
    assert len(made.terms) == 2
    assert "Your own cap of 9 changes nothing: the course allows at most 6 credits" in warned(made)
    assert plan(course, Learner(max_credits=6)).warnings == ()
    assert plan(degree(*"abc"), Learner(max_credits=9)).warnings == ()


def test_too_few_terms_for_an_offering_names_it():
    with pytest.raises(InvalidInput, match="“a” is offered only in spring"):
        plan(degree(unit("a", offered=["spring"]), unit("b", "a"), count=2))
