from itertools import pairwise

import pytest

from courses.display.graph.network import network_of
from courses.display.graph.rows import Grid, in_rows
from tests.courses.cast import SMALL_COURSE
from tests.sequencer.curriculum.small_courses import random_course

BOX = (100, 40)


@pytest.mark.parametrize("columns", [2, 4])
def test_any_course_fits_the_width_and_no_link_runs_behind_a_box(columns):
    for seed in range(60):
        network = network_of(random_course(seed))
        layout, (width, height) = in_rows(network, Grid(columns, BOX, 20))
        assert layout.centres.keys() == network.nodes.keys()
        assert len(set(layout.centres.values())) == len(network.nodes)
        assert width <= columns * 120 + 20
        assert all(50 <= x <= width - 50 and 20 <= y <= height - 20 for x, y in layout.centres.values())
        for pair, curve in layout.curves.items():
            assert all(0 <= x <= width and 0 <= y <= height for x, y in curve)
            others = [centre for number, centre in layout.centres.items() if number not in pair]
            # Each segment stays within the rectangle between its two ends.
            for (x1, y1), (x2, y2) in pairwise(curve[::3]):
                for x, y in others:
                    overlaps_across = min(x1, x2) < x + 50 and max(x1, x2) > x - 50
                    assert not (overlaps_across and min(y1, y2) < y + 20 and max(y1, y2) > y - 20)


def test_each_node_stands_below_what_it_needs():
    network = network_of(SMALL_COURSE)
    layout, _ = in_rows(network, Grid(2, BOX, 20))
    assert all(layout.centres[source][1] < layout.centres[target][1] for source, target in network.links)
