"""Every reason is true, and every unit that left the reference order has one that says why."""

from dataclasses import replace

import pytest

from sequencer import Curriculum, Group, Learner, Unit, plan
from sequencer.curriculum import wording
from sequencer.curriculum.reasons import Reason, telling
from tests.sequencer.curriculum.small_courses import course, unit
from tests.sequencer.planning.explain.facts import Facts
from tests.sequencer.planning.random_cases import quick_plan, random_case

# A pin or a held day is also given for a unit that did not move.
CAUSES = {*wording.MOVES, "pinned_before", "pinned_after", "held_on"}


def longest_run_in_order(order, reference):
    ranks = [reference.index(code) for code in order if code in reference]
    lengths = []
    for rank in ranks:
        lengths.append(
            1 + max((n for n, other in zip(lengths, ranks, strict=False) if other < rank), default=0)
        )
    return max(lengths, default=0)


def kinds_confirmed(curriculum, learner, previous=None):
    reference = tuple(curriculum.position) if learner == Learner() else quick_plan(curriculum).order
    made = quick_plan(curriculum, learner, previous)
    told = [(step.code, reason) for step in made.steps for reason in step.reasons]
    told += [(skip.code, skip.reason) for skip in made.skipped]
    for code, reason in told:
        facts = Facts(curriculum, learner, made.order, code, reference, previous.order if previous else ())
        assert facts.confirm(reason), f"{code}: {reason.text()}"
        assert reason.text().endswith(".")
    for step in made.steps:
        assert step.reasons[0].kind in wording.PURPOSES
        assert len(set(step.reasons)) == len(step.reasons)

    shared = [code for code in made.order if code in reference]
    explained = {code for code, reason in told if reason.kind in CAUSES}
    unexplained = [code for code in shared if code not in explained]
    assert unexplained == sorted(unexplained, key=reference.index)
    said_to_move = {code for code, reason in told if reason.kind in wording.MOVES}
    assert len(said_to_move) <= len(shared) - longest_run_in_order(shared, reference)
    return made, {reason.kind for _, reason in told}


def kinds_in_case(seed):
    curriculum, learner = random_case(seed, 6 + seed % 7, dated=seed % 3 == 0)
    made, kinds = kinds_confirmed(curriculum, learner)
    further = replace(learner, completed=(*learner.completed, *made.order[:1], f"u{seed % 6}"))
    return kinds | kinds_confirmed(curriculum, further, made)[1] | kinds_confirmed(curriculum, Learner())[1]


@pytest.mark.slow
def test_every_reason_is_true_and_every_move_has_one():
    kinds = set().union(*map(kinds_in_case, range(130)))
    after_results = {"retake", "remedy", "remedy_without_retake"}  # These have cases of their own.
    assert kinds | after_results >= {*wording.PURPOSES, "pinned_before", "pinned_after", "opens", "due"}


def test_a_required_unit_in_its_usual_place_has_one_reason_and_none_worth_showing():
    made = plan(course(unit("a", topics=("CSS",)), unit("b", "a", topics=("CSS",)), unit("c")))
    assert [[reason.text() for reason in step.reasons] for step in made.steps] == [
        ["The course requires it."]
    ] * 3
    assert not any(telling(step.reasons) for step in made.steps)


def test_reasons_name_units_by_their_titles():
    curriculum = course(unit("sql"), unit("deploy", "sql", title="Deployment"))
    made = plan(curriculum, Learner(goals=("deploy",)))
    assert made.steps[0].reasons[0].text(curriculum.name_of) == "Your goal Deployment needs it."


def test_a_title_that_ends_a_sentence_gets_no_second_stop():
    curriculum = course(unit("a", title="Why test?"), unit("b"))
    made = plan(curriculum, Learner(pins=(("a", "b"),)))
    assert made.steps[1].reasons[-1].text(curriculum.name_of) == "Your instructor put it after Why test?"


def test_one_side_of_an_or_is_never_said_to_be_needed_outright():
    made = plan(course(unit("a"), unit("b"), unit("c", "a or b")), Learner(goals=("c",)))
    assert made.steps[0].reasons[0].text() == "Your goal c needs it or an alternative."


def test_an_interest_that_no_unit_has_gets_a_warning_with_the_nearest_topic():
    made = plan(course(unit("a", topics=("CSS",))), Learner(interests=("css", "knitting", "CSS")))
    assert [(warning.kind, warning.details) for warning in made.warnings] == [
        ("misspelt_interest", {"topic": "css", "nearest": "CSS"}),
        ("unknown_interest", {"topic": "knitting"}),
    ]


def shown(curriculum, learner=None):
    steps = plan(curriculum, learner).steps
    return {step.code: " ".join(reason.text() for reason in telling(step.reasons)) for step in steps}


def test_a_reading_that_keeps_its_order_says_so_when_a_goal_pulls_it_forward():
    units = (Unit("a"), Unit("b"), Unit("c"), Unit("read", group="week"), Unit("quiz", group="week"))
    curriculum = Curriculum(units, (Group("week", "compulsory", keep_order=True),))
    assert shown(curriculum, Learner(goals=("quiz",))) == {
        "read": "It comes early, to stay before quiz in week.",
        "quiz": "It is your goal. Goals come first, so it is brought forward.",
        **dict.fromkeys("abc", ""),
    }


def test_a_move_for_a_deadline_names_the_students_own_date():
    curriculum = Curriculum((Unit("a"), Unit("b"), Unit("essay", due="2027-06-01")))
    own = {"essay": {"due": "2027-01-04"}}
    learner = Learner(start="2027-01-04", minutes_per_week=300, extensions=own)
    assert shown(curriculum, learner)["essay"] == "It comes early, because it is due on 2027-01-04."


def test_a_held_unit_gives_its_day_and_no_other_date():
    assert shown(Curriculum((Unit("lab", held_on="2027-01-06"),))) == {"lab": "It is held on 2027-01-06."}


def test_the_filler_of_a_stored_plan_still_reads_but_is_not_shown():
    stored = [Reason("required"), Reason("author_order", ("a",)), Reason("pinned_after", ("a",))]
    assert stored[1].text() == "It comes after a, as in the course’s own list."
    assert telling(stored) == stored[2:]
