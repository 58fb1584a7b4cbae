import pytest

from courses.display.graph.browsing import OpenPlace
from courses.display.graph.clusters import MAX_CLUSTERS, MAX_UNSORTED_UNITS_DRAWN, Cluster, Splitter
from courses.display.graph.condensing import opened, outside_units, overview_of
from courses.display.graph.layout import depths_of
from courses.display.graph.network import network_of, without_shortcuts
from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.parts import Group, Unit
from tests.courses.cast import SMALL_COURSE
from tests.sequencer.curriculum.small_courses import course, random_course, unit


def splitter_of(units, groups=()):
    curriculum = Curriculum(tuple(units), tuple(groups))
    return Splitter(curriculum, depths_of(network_of(curriculum).links))


def leaves(splitter, cluster):
    children = splitter.split(cluster)
    assert len(children) <= MAX_CLUSTERS and len({child.key for child in children}) == len(children)
    return [leaf for child in children for leaf in leaves(splitter, child)] if children else [cluster]


@pytest.mark.parametrize(
    ("size", "unit_at", "way", "first"),
    [
        (40, lambda n: Unit(f"u{n}", group="ab"[n % 2], topics=(f"t{n % 4}",)), "group", "Second"),
        (99, lambda n: Unit(f"u{n}", group="ab"[n == 0], topics=(f"t{n % 4}",)), "topic", "t0"),
        (600, lambda n: Unit(f"u{n}", topics=(f"t{n // 2:03}",)), "topic", "t000 – t016"),
        (99, lambda n: Unit(f"u{n}", topics=(f"t{n}",)), "stage", "Stage 1"),
        (99, lambda n: Unit(f"u{n}", term=12 - n % 11), "term", "Term 2"),
        (99, lambda n: Unit(f"{['MATH', 'CS'][n % 2]} {100 + n}"), "subject", "CS"),
        (300, lambda n: Unit(f"u{n}", group="ab"[n % 2]), "group", "Second"),
    ],
    ids=["groups", "one huge group", "300 topics", "a topic each", "terms", "catalogue", "large groups"],
)
def test_any_course_splits_into_parts_that_can_be_drawn(size, unit_at, way, first):
    groups = [Group("b", "compulsory", "Second"), Group("a", "compulsory", "First")]
    splitter = splitter_of(map(unit_at, range(size)), groups)
    assert (splitter.ways(splitter.whole)[0], splitter.split(splitter.whole)[0].name) == (way, first)
    drawn = leaves(splitter, splitter.whole)
    assert sorted(number for leaf in drawn for number in leaf.units) == list(range(size))
    assert max(len(leaf.units) for leaf in drawn) <= MAX_UNSORTED_UNITS_DRAWN
    assert OpenPlace(splitter, "", [], size - 1).cluster in drawn


def test_a_degree_with_neither_groups_nor_topics_is_drawn_whole():
    splitter = splitter_of(Unit(f"CS {100 + n}", term=n // 5 + 1) for n in range(45))
    assert splitter.split(splitter.whole) == ()


def test_no_stage_comes_before_what_it_needs():
    splitter = splitter_of(Unit(f"u{n}", requires=f"u{n + 1}" if n < 71 else None) for n in range(72))
    assert [min(stage.units) for stage in splitter.split(splitter.whole)] == [48, 24, 0]


def test_of_two_clusters_that_need_each_other_the_overview_draws_the_stronger_direction():
    network = network_of(course(unit("a"), unit("b", "x"), unit("x", "a"), unit("y", "a and b")))
    clusters = [Cluster("late", "", (2, 3)), Cluster("early", "", (0, 1))]
    assert overview_of(network, clusters, depths_of(network.links)).links == {(1, 0): "needs"}


def test_links_to_the_outside_are_followed_through_choices_and_groups():
    network, place = network_of(SMALL_COURSE), SMALL_COURSE.position
    electives = [place["flask"], place["django"]]
    assert outside_units(network, electives, earlier=False) == {place["deploy"]: set(electives)}
    assert outside_units(network, electives, earlier=True) == {
        place["http"]: {place["flask"]},
        place["sql"]: {place["django"]},
    }


def test_an_opened_cluster_has_its_own_units_and_no_link_without_both_ends():
    for seed in range(60):
        curriculum = random_course(seed)
        network, numbers = network_of(curriculum), range(len(curriculum.units))
        homes = dict.fromkeys(numbers[1::2], Cluster("rest", "", tuple(numbers[1::2])))
        part = opened(network, without_shortcuts(network), numbers[::2], homes)
        assert [number for number, node in part.nodes.items() if isinstance(node, Unit)] == list(numbers[::2])
        assert all(end in part.nodes for pair in part.links for end in pair)
