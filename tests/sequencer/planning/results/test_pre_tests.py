"""A pre-test stands before what it tests out. A pass skips those units, and a failure uses up the chance."""

from dataclasses import replace

from sequencer import Learner, Result, plan, violations
from tests.sequencer.curriculum.small_courses import course, group, unit
from tests.sequencer.planning.results.test_failures import changes_of, failing, paths

PRE = unit("pre", pass_mark=80, tests_out=["a", "b"])
UNITS = (unit("a"), unit("b", "a"), unit("end", "b"))
PASSED = Learner(results=[Result("pre", 80)])


def test_a_pre_test_stands_first_and_says_why():
    made = plan(course(*UNITS, PRE))
    assert made.order == ("pre", "a", "b", "end")
    assert made.steps[0].reasons[-1].text() == "Pass it at the first try, and you can skip a and b."


def test_it_outranks_a_groups_listed_order_but_not_a_rule_or_a_pin():
    kept = course(
        group("g", "compulsory", keep_order=True), *(replace(u, group="g") for u in (*UNITS[:2], PRE))
    )
    assert plan(kept).order == ("pre", "a", "b")
    assert plan(course(*UNITS, replace(PRE, requires="a"))).order == ("a", "pre", "b", "end")
    pinned = plan(course(*UNITS, PRE), Learner(pins=[("a", "pre")]))
    assert (pinned.order, pinned.warnings) == (("a", "pre", "b", "end"), ())


def test_a_unit_that_is_due_before_the_pre_test_opens_does_not_wait_for_it():
    curriculum = course(unit("a", due="2027-01-10"), unit("b"), replace(PRE, opens="2027-01-20"))
    assert plan(curriculum).order == ("a", "pre", "b")


def test_a_pass_makes_its_units_known_and_says_so():
    curriculum = course(PRE, *UNITS)
    made = plan(curriculum, PASSED, plan(curriculum))
    assert made.order == ("end",)
    assert changes_of(made) == [
        ("pre", "removed", "You completed it."),
        ("a", "removed", "You tested out of it by passing pre."),
        ("b", "removed", "You tested out of it by passing pre."),
    ]


def test_units_that_are_tested_out_fill_quotas_and_exclude_others():
    electives = [unit(code, group="g") for code in "cab"]
    curriculum = course(
        PRE, group("g", "optional", choose=2), *electives, unit("d", extra=True, excludes=["a"])
    )
    made = plan(curriculum, replace(PASSED, picks=["d"]))
    assert (made.order, [warning.kind for warning in made.warnings]) == ((), ["wish_excluded"])


def test_an_extra_pre_test_is_taken_as_a_pick_and_leaves_after_a_failure():
    curriculum = course(*UNITS, replace(PRE, extra=True))
    assert plan(curriculum).order == ("a", "b", "end")
    picked = plan(curriculum, Learner(picks=["pre"]))
    assert picked.order == ("pre", "a", "b", "end")
    assert paths(curriculum, failing("pre", picks=["pre"])) == {"a b end"}
    assert changes_of(plan(curriculum, failing("pre", picks=["pre"]), picked)) == [
        ("pre", "removed", "You have tried this pre-test, and need not take it again.")
    ]


def test_a_required_pre_test_is_taken_again_after_its_remedies():
    assert paths(course(PRE, *UNITS), failing("pre")) == {"pre a b end"}
    assert paths(course(replace(PRE, remedy=["a", "b"]), *UNITS), failing("pre")) == {"a b pre end"}


def test_a_failed_pre_test_brings_its_remedy_even_with_no_retake():
    curriculum = course(
        replace(PRE, extra=True, remedy=["basics"]), unit("basics", "pre", extra=True), *UNITS
    )
    assert paths(curriculum, failing("pre")) == {"basics a b end"}


def test_a_failed_pre_test_gives_way_to_another_side_or_elective():
    extras = [replace(part, extra=True) for part in (PRE, *UNITS[:2])]
    either = course(*extras, unit("end", "pre or b"))
    assert (plan(either).order, paths(either, failing("pre"))) == (("pre", "end"), {"a b end"})
    electives = course(
        group("g", "optional", choose=1), replace(PRE, group="g"), unit("c", group="g"), *extras[1:]
    )
    assert (plan(electives).order, paths(electives, failing("pre"))) == (("pre",), {"c"})


def test_a_failed_pre_test_that_a_unit_needs_is_taken_again_and_says_why():
    made = plan(course(replace(PRE, extra=True), *UNITS[:2], unit("end", "pre")), failing("pre"))
    reasons = made.steps[made.order.index("pre")].reasons
    assert [(reason.kind, reason.units) for reason in reasons[:2]] == [
        ("retake", ()),
        ("unit_needs", ("end",)),
    ]


def test_the_checker_refuses_a_pre_test_that_comes_needlessly_late():
    faults = violations(course(PRE, *UNITS), None, ["a", "pre", "b", "end"])
    assert [(fault.kind, fault.units) for fault in faults] == [("pre_test_order", ("pre", "a"))]
    assert violations(course(PRE, *UNITS), failing("pre"), ["a", "pre", "b", "end"]) == ()
