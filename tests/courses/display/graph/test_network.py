import random

import pytest

from courses.display.graph.network import GroupGate, neighbourhood, network_of, without_shortcuts
from sequencer.curriculum.diagnosis import diagnose
from sequencer.curriculum.findings import errors_in
from sequencer.curriculum.parts import Unit
from sequencer.curriculum.progress import CourseProgress
from sequencer.curriculum.rules.expression import AtLeast
from tests.sequencer.curriculum.small_courses import course, group, random_course, unit


def links_of(network):
    def name(number):
        node = network.nodes[number]
        if isinstance(node, GroupGate):
            return f"{'start' if node.is_start else 'all'} {node.group.code if node.group else 'first'}"
        return node.code if isinstance(node, Unit) else f"{node.count} of"

    return {f"{name(source)} > {name(target)}": kind for (source, target), kind in network.links.items()}


def test_units_with_the_same_choice_share_its_junction():
    network = network_of(course(unit("a"), unit("b"), unit("c", "a or b"), unit("d", "c and (a or b)")))
    assert links_of(network) == {
        "a > 1 of": "choice",
        "b > 1 of": "choice",
        "1 of > c": "needs",
        "1 of > d": "needs",
        "c > d": "needs",
    }


def test_each_other_kind_of_link_is_told_apart():
    units = (
        unit("a", corequisites=("b",)),
        unit("b", corequisites=("a",)),
        unit("c", corequisites=("a",), recommended=("a", "b")),
        unit("d", together_with=("c",)),
    )
    assert links_of(network_of(course(*units))) == {
        "b > a": "together",
        "a > c": "corequisite",
        "b > c": "recommended",
        "c > d": "together",
    }


def test_a_prerequisite_group_costs_a_link_a_unit_and_not_a_link_a_pair():
    first = [unit(f"first{number}", group="g") for number in range(40)]
    later = [unit(f"later{number}") for number in range(60)]
    assert len(network_of(course(group("g", "prerequisite"), *first, *later)).links) == 100


def test_a_shortcut_is_left_out_unless_only_a_choice_stands_behind_it():
    units = (
        unit("a"),
        unit("b", "a"),
        unit("c", "a and b"),
        unit("x"),
        unit("y", "a or x"),
        unit("z", "y and a"),
    )
    whole = network_of(course(*units))
    assert links_of(whole).keys() - links_of(without_shortcuts(whole)).keys() == {"a > c"}


def is_open_in_drawing(network, number, progress, done):
    def holds(source):
        node = network.nodes[source]
        if isinstance(node, Unit):
            return node.code in done
        if isinstance(node, AtLeast) and not node.needs_all:
            return sum(map(holds, sources(source, "choice"))) >= node.count
        if isinstance(node, GroupGate) and node.group and node.group.kind == "optional" and not node.is_start:
            return progress.is_met(node.group.code)
        return all(map(holds, sources(source, "needs", "implied")))

    def sources(target, *kinds):
        return [pair[0] for pair, kind in network.links.items() if pair[1] == target and kind in kinds]

    return all(map(holds, sources(number, "needs", "implied")))


@pytest.mark.slow
def test_the_drawing_locks_just_the_units_that_the_rules_lock_at_every_step_through_a_course():
    walked = 0
    for seed in range(1_500):
        curriculum = random_course(seed)
        if errors_in(diagnose(curriculum)):
            continue
        network, done, walked = without_shortcuts(network_of(curriculum)), set(), walked + 1
        while True:
            progress = CourseProgress(curriculum, done)
            left = [(number, node) for number, node in enumerate(curriculum.units) if node.code not in done]
            ready = [node.code for _, node in left if progress.missing(node) is None]
            drawn = [
                node.code for number, node in left if is_open_in_drawing(network, number, progress, done)
            ]
            assert drawn == ready, seed
            if not ready:
                break
            done.add(random.Random(seed).choice(ready))
    assert walked > 400


def test_a_neighbourhood_reaches_through_junctions_and_shows_the_other_sides_of_a_choice():
    units = unit("far"), unit("a", "far"), unit("b"), unit("mid", "a or b"), unit("x"), unit("y", "mid or x")
    part, is_whole = neighbourhood(network_of(course(*units, unit("z", "y"))), 3, max_links=10)
    assert [node.code for node in part.nodes.values() if isinstance(node, Unit)] == [
        "a",
        "b",
        "mid",
        "x",
        "y",
    ]
    assert is_whole


def test_a_neighbourhood_says_when_it_is_cut():
    network = network_of(course(unit("hub"), *(unit(f"u{number}", "hub") for number in range(6))))
    part, is_whole = neighbourhood(network, 0, max_links=5)
    assert (len(part.links), is_whole) == (5, False)
