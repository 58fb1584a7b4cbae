from itertools import combinations

import pytest

from sequencer.curriculum.diagnosis import diagnose
from sequencer.curriculum.findings import errors_in, translated
from sequencer.curriculum.progress import CourseProgress
from tests.sequencer.curriculum.small_courses import course, group, random_course, unit


def errors(*parts):
    return errors_in(diagnose(course(*parts)))


def summary(*parts):
    return [(finding.kind, finding.units) for finding in errors(*parts)]


def can_be_finished(curriculum):
    """Tries every sequence of blocks of units that are studied side by side."""

    def fits(block, progress):
        codes = {unit.code for unit in block}
        return all(
            progress.missing(unit) is None
            and set(unit.corequisites) <= codes | progress.done
            and set(unit.together_with) <= codes
            for unit in block
        )

    states, seen = [frozenset()], set()
    while states:
        progress = CourseProgress(curriculum, states.pop())
        left = [unit for unit in curriculum.units if unit.code not in progress.done]
        if not left:
            return progress.is_complete
        for size in range(1, len(left) + 1):
            for block in combinations(left, size):
                done = progress.done | {unit.code for unit in block}
                if done not in seen and fits(block, progress):
                    seen.add(done)
                    states.append(done)
    return False


@pytest.mark.slow
def test_the_verdict_matches_brute_force_and_every_error_has_a_fix():
    kinds, valid = set(), 0
    for seed in range(3000):
        curriculum = random_course(seed)
        findings = diagnose(curriculum)
        found = errors_in(findings)
        assert (not found) == can_be_finished(curriculum), seed
        assert findings[: len(found)] == found
        assert all(finding.fix and finding.units for finding in found)
        assert not found or found[0].kind != "unreachable"
        kinds.update(finding.kind for finding in found)
        valid += not found
    assert 1000 < valid < 2000
    assert kinds == {"loop", "self_requirement", "corequisite_clash", "unreachable", "quota_too_large"}


def test_a_loop_is_shown_whole_by_title_and_code():
    (error,) = errors(unit("a", "c", title="Arrays"), unit("b", "a"), unit("c", "b"))
    assert error.message == (
        "These units wait for each other in a loop: "
        "“Arrays” (a) requires “c”; “c” requires “b”; “b” requires “Arrays” (a)."
    )
    assert error.fix.startswith("Remove “c” from the rule of “Arrays” (a), or ")


def test_a_loop_shows_the_links_that_groups_imply():
    basics = group("basics", "prerequisite"), unit("p", "x", group="basics"), unit("q", "y", group="basics")
    error, second = errors(*basics, unit("x"), unit("y"))
    assert second.units == ("q", "y", "basics")
    assert "“x” comes after “p”, which is in the prerequisite group “basics”" in error.message
    (error,) = errors(
        group("steps", "ordered"),
        group("late", "compulsory", "ends"),
        group("ends", "compulsory"),
        unit("a", "x", group="steps"),
        unit("b", group="steps"),
        unit("x", group="late"),
        unit("y", "b", group="ends"),
    )
    assert error.message.endswith(
        "“a” requires “x”; “x” is in the group “late”, which requires the group “ends”, which includes “y”; "
        "“y” requires “b”; “b” comes after “a” in the ordered group “steps”."
    )
    assert error.units == ("a", "x", "y", "b", "late", "ends", "steps")


@pytest.mark.parametrize(
    "parts",
    [
        (unit("a", "b or c"), unit("b", "a"), unit("c")),
        (unit("a", "2 of (b, c, d)"), unit("b", "a"), unit("c"), unit("d")),
        (group("g", "optional", choose=1), unit("a", "g", group="g"), unit("b", group="g")),
        (unit("a", corequisites=("b",)), unit("b", corequisites=("a",))),
        (unit("a", together_with=("b",)), unit("b", "a or c"), unit("c")),
        (unit("a", "b", corequisites=("b",)), unit("b")),
    ],
)
def test_a_loop_with_a_way_out_is_valid(parts):
    assert errors(*parts) == ()


def test_an_or_without_a_way_out_still_reads_as_a_choice():
    error = errors(unit("a", "b or c"), unit("b", "a"), unit("c", "a"))[0]
    assert "“a” requires “b or c”, where one choice is “b”" in error.message
    assert "“c” cannot be reached either" in error.message


def test_root_causes_come_first_and_their_consequences_are_one_finding():
    behind = [unit("p", "q or a"), unit("q", "p"), unit("r", "q")]
    assert summary(*behind, unit("a", "b"), unit("b", "a"), unit("s", "s and a")) == [
        ("loop", ("a", "b")),
        ("self_requirement", ("s",)),
        ("unreachable", ("p", "q", "r")),
    ]


def test_loops_that_share_a_unit_are_each_shown():
    assert summary(unit("a", "b and c"), unit("b", "a"), unit("c", "a")) == [
        ("loop", ("a", "b")),
        ("loop", ("a", "c")),
    ]


@pytest.mark.parametrize(
    "parts",
    [
        (unit("a", corequisites=("c",)), unit("b", "a"), unit("c", "b")),
        (unit("a"), unit("b", "a"), unit("c", "b", together_with=("a",))),
        (unit("a", together_with=("b",)), unit("b", together_with=("c",)), unit("c", "a")),
    ],
)
def test_a_prerequisite_chain_between_corequisites_is_a_clash(parts):
    (error,) = errors(*parts)
    assert (error.kind, sorted(error.units)) == ("corequisite_clash", ["a", "b", "c"])


def test_a_course_that_waits_for_units_has_no_other_findings():
    groups = group("g", "optional", choose=2), group("h", "optional", choose_credits=1.5)
    assert [finding.kind for finding in diagnose(course(*groups))] == [
        "empty_course",
        *["quota_too_large"] * 2,
    ]
    assert [finding.message for finding in diagnose(course(*groups, unit("a", "g and h", group="g")))] == [
        "The group “g” asks students to choose 2 units, but it has only 1.",
        "The group “h” asks for 1.5 credits, but its units give only 0.",
    ]


def test_fractions_of_credits_add_up_exactly():
    units = [unit(f"u{number}", group="g", credits=0.1) for number in range(10)]
    assert errors(group("g", "optional", choose_credits=1), *units) == ()


def test_a_loop_through_the_largest_course_is_shown_whole():
    (error,) = errors(*(unit(f"u{number}", f"u{(number - 1) % 5000}") for number in range(5000)))
    assert len(error.units) == error.message.count(" requires ") == 5000


def test_a_loop_and_its_fix_can_be_translated_clause_by_clause():
    (loop,) = errors(unit("a", requires="b"), unit("b", requires="a"))
    spanish = {
        "{owner} requires {requirement}": "{owner} requiere {requirement}",
        "remove {asked_for} from the rule of {owner}": "quita {asked_for} de la regla de {owner}",
        "{fix}, or {other}": "{fix} o {other}",
    }

    def in_spanish(text):
        return translated(text, lambda template: spanish.get(template, template), None)

    assert "“a” requiere “b”; “b” requiere “a”" in in_spanish(loop.message)
    assert in_spanish(loop.fix) == "Quita “b” de la regla de “a” o quita “a” de la regla de “b”."
