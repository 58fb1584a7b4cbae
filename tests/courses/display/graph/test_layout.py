from itertools import combinations

import pytest

from courses.display.graph import layout
from courses.display.graph.layout import in_columns, lay_out, size_of
from courses.display.graph.network import network_of
from tests.courses.cast import SMALL_COURSE
from tests.sequencer.curriculum.small_courses import course, random_course, unit

WITH_LOOSE_UNITS = course(unit("a"), unit("b", "a"), unit("c", "a or b"), *(unit(f"u{n}") for n in range(9)))


def check_nothing_overlaps_or_is_cut_off(network, placed):
    assert (placed.centres.keys(), placed.curves.keys()) == (network.nodes.keys(), network.links.keys())
    boxes = []
    for number, (x, y) in placed.centres.items():
        width, height = size_of(network.nodes[number])
        boxes.append((x - width / 2, y - height / 2, x + width / 2, y + height / 2))
    assert all(min(box) >= 0 and box[2] <= placed.size[0] and box[3] <= placed.size[1] for box in boxes)
    for one, other in combinations(boxes, 2):
        assert one[2] <= other[0] or other[2] <= one[0] or one[3] <= other[1] or other[3] <= one[1]


def runs_left_to_right(network, placed):
    return all(placed.centres[source][0] < placed.centres[target][0] for source, target in network.links)


@pytest.mark.parametrize("curriculum", [SMALL_COURSE, WITH_LOOSE_UNITS])
def test_graphviz_puts_each_node_after_what_it_needs_and_each_link_between_its_ends(curriculum, caplog):
    network = network_of(curriculum)
    placed = lay_out(network)
    assert caplog.messages == []
    check_nothing_overlaps_or_is_cut_off(network, placed)
    assert runs_left_to_right(network, placed)
    for (source, target), curve in placed.curves.items():
        assert len(curve) % 3 == 1
        for node, side, point in ((source, 1, curve[0]), (target, -1, curve[-1])):
            x, y = placed.centres[node]
            assert point == pytest.approx((x + side * size_of(network.nodes[node])[0] / 2, y), abs=12)


def test_columns_hold_any_course_also_one_with_loops():
    for seed in range(300):
        network = network_of(random_course(seed))
        check_nothing_overlaps_or_is_cut_off(network, in_columns(network))


def test_in_columns_a_junctions_link_bends_only_between_the_boxes():
    network = network_of(course(unit("a"), unit("b"), unit("c", "a"), unit("d", "c and (a or b)")))
    placed = in_columns(network)
    assert placed.centres[4][0] == placed.centres[2][0]
    level = [x for x, y in placed.curves[4, 3] if y == placed.centres[4][1]]
    assert placed.centres[2][0] + layout.BOX[0] / 2 in level


def test_a_chain_as_long_as_a_course_may_be_is_laid_out_without_waiting_for_graphviz(monkeypatch):
    monkeypatch.delattr(layout, "_run_graphviz")
    network = network_of(course(*(unit(f"u{n}", f"u{n + 1}") for n in range(4_999)), unit("u4999")))
    assert runs_left_to_right(network, lay_out(network))


def test_when_graphviz_fails_the_graph_is_drawn_in_columns(monkeypatch, caplog):
    monkeypatch.setattr(layout, "_GRAPHVIZ", "raise ImportError('libX11.so.6: cannot open')")
    layout._log_fallback.cache_clear()
    monkeypatch.setattr(layout, "_run_graphviz", layout._run_graphviz.__wrapped__)
    network = network_of(SMALL_COURSE)
    assert lay_out(network) == lay_out(network) == in_columns(network)
    [message] = caplog.messages
    assert "drawn in columns" in message and "libX11.so.6" in message
