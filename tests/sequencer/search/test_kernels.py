"""Every kernel that knows the problem, against its plain twin. Inlined ones run in their callers too."""

import random
from itertools import pairwise, permutations

import numpy as np
import pytest

from sequencer.search import NEVER, Costs, Precedences
from sequencer.search.assignment import patched_assignment, reduce_links
from sequencer.search.beam import sweep
from sequencer.search.changes import CANNOT_GAIN, LOSES, MAY_GAIN, outlook, refresh_totals
from sequencer.search.descent import descend
from sequencer.search.evaluation import evaluate
from sequencer.search.exact import try_every_order
from sequencer.search.kernel import NODE
from sequencer.search.population import Population
from sequencer.search.problem import DISORDER, MAIN, URGENT
from sequencer.search.starts import build_greedily
from sequencer.search.swarm import Flight, accepts, approach, fly, new_swarm
from sequencer.search.tables import tabulate
from sequencer.search.walker import AWAKE, load, may_swap, new_walker, repair, shake
from sequencer.search.wander import wander
from tests.sequencer.search.plain import (
    costs_of,
    is_valid,
    random_order,
    random_problem,
    sorted_by,
    swapped,
    valid_orders,
    valid_swaps,
)


def placed(problem, seed):
    """The problem's tables, and a walker on a random valid order."""
    walker = new_walker(problem.size, seed)
    load(walker, np.array([*random_order(problem, seed), problem.size], NODE))
    return tabulate(problem), walker


def order_of(walker):
    assert (walker.place[walker.order] == np.arange(len(walker.order))).all()
    assert not walker.pull.any()
    return walker.order[:-1].tolist()


def awake(walker):
    nodes = sorted(walker.awake[: walker.counters[AWAKE]].tolist())
    assert nodes == np.flatnonzero(walker.is_awake).tolist()
    return nodes


def at_new_links(old, new):
    edge = len(old)
    return sorted(
        {node for link in {*pairwise([edge, *new, edge])} - {*pairwise([edge, *old, edge])} for node in link}
    )


def look_at(tables, walker, node, tidy):
    """One step of the descent, from that node."""
    load(walker, walker.order.copy())
    walker.awake[0], walker.is_awake[node], walker.counters[AWAKE] = node, True, 1
    descend(tables, walker, tidy, 1)
    return order_of(walker)


def test_closure_reduction_and_possible_links_are_those_of_all_valid_orders():
    for seed in range(20):
        draw = np.random.default_rng(seed)
        hidden = draw.permutation(6)
        matrix = np.triu(draw.random((6, 6)) < 0.35, 1)[np.ix_(hidden, hidden)]
        orders = [each for each in permutations(range(6)) if not np.tril(matrix[np.ix_(each, each)]).any()]
        precedences, places = Precedences(matrix), np.argsort(orders)
        closure = (places[:, :, None] < places[:, None]).all(axis=0)
        assert (precedences.closure == closure).all()
        assert (precedences.reduction == closure & ~(closure @ closure)).all()
        links = {link for order in orders for link in pairwise([6, *order, 6])}
        assert {*map(tuple, np.argwhere(precedences.may_follow()).tolist())} == links


def test_evaluation():
    for seed in range(150):
        problem = random_problem(seed, 1 + seed % 20)
        tables, walker = placed(problem, seed)
        evaluate(tables, walker)
        assert Costs(*walker.costs) == costs_of(problem, order_of(walker))


@pytest.mark.parametrize("backward", [False, True])
def test_repair_is_a_topological_sort_by_the_wish_and_wakes_the_new_links(backward):
    for seed in range(60):
        problem = random_problem(seed, 1 + seed % 20)
        tables, walker = placed(problem, seed)
        old, wish = order_of(walker), random.Random(-seed - 1).sample(range(problem.size), problem.size)
        closure = problem.precedences.closure
        expected = sorted_by(closure.T, wish[::-1])[::-1] if backward else sorted_by(closure, wish)
        repair(tables, walker, np.array(wish, NODE), backward)
        assert order_of(walker) == expected
        assert awake(walker) == at_new_links(old, expected)


@pytest.mark.parametrize("seed", range(80))
def test_each_step_of_a_scan_takes_the_best_swap_from_its_node(seed):
    problem = random_problem(seed, 8, ["adjacent", "completion"] if seed % 4 == 0 else None)
    tables, walker = placed(problem, seed)
    for node in range(0 if tables.has_links_only else 8):
        old = order_of(walker)
        held, place, swaps = costs_of(problem, old)[:DISORDER], old.index(node), valid_swaps(problem, old)
        forward, backward = (
            min(
                [
                    held,
                    *(
                        costs_of(problem, swapped(old, *cuts))[:DISORDER]
                        for cuts in swaps
                        if cuts[side] == cut
                    ),
                ]
            )
            for side, cut in ((0, place), (2, place + 1))
        )
        new = look_at(tables, walker, node, tidy=False)
        assert is_valid(problem, new)
        assert costs_of(problem, new)[:DISORDER] == (forward if forward < held else backward)
        assert awake(walker) == at_new_links(old, new)


@pytest.mark.parametrize("seed", range(30))
def test_every_step_of_a_tidy_descent_gains(seed):
    problem = random_problem(
        seed, 24, ["ascending", *random.Random(seed).sample(["adjacent", "urgent", "schedule"], 1)]
    )
    tables, walker = placed(problem, seed)
    orders = [order_of(walker), *(look_at(tables, walker, node, tidy=True) for node in range(24))]
    steps = [(costs_of(problem, old), costs_of(problem, new)) for old, new in pairwise(orders) if old != new]
    assert steps
    assert all(new < old for old, new in steps)


@pytest.mark.parametrize("seed", range(30))
def test_following_links_gains_at_each_step_and_misses_no_swap(seed):
    problem = random_problem(seed, 12, ["adjacent"])
    tables, walker = placed(problem, seed)
    order, before = order_of(walker), None
    while order != before:
        before = order
        for node in range(13):
            old, order = order, look_at(tables, walker, node, tidy=False)
            assert order == old or costs_of(problem, order) < costs_of(problem, old)
    assert is_valid(problem, order)
    held = costs_of(problem, order)
    assert all(costs_of(problem, swapped(order, *cuts)) >= held for cuts in valid_swaps(problem, order))


def test_the_quick_verdict_on_dates_and_drift_never_hides_a_gain():
    seen = set()
    for seed in range(30):
        problem = random_problem(seed, 7, [["schedule"], ["reference"], ["schedule", "reference"]][seed % 3])
        tables, walker = placed(problem, seed)
        order = order_of(walker)
        refresh_totals(tables, walker)
        held = costs_of(problem, order)[:URGENT]
        for cuts in valid_swaps(problem, order):
            verdict, new = (
                outlook(walker.totals, tables.drift_rank, *cuts),
                costs_of(problem, swapped(order, *cuts)),
            )
            assert {LOSES: new[:URGENT] > held, CANNOT_GAIN: new[:URGENT] >= held, MAY_GAIN: True}[verdict]
            seen.add(verdict)
    assert len(seen) == 3


def test_a_swap_is_allowed_exactly_when_it_keeps_the_precedences():
    for seed in range(20):
        problem = random_problem(seed, 8)
        tables, walker = placed(problem, seed)
        cuts = [(a, b, c) for a in range(9) for b in range(a + 1, 9) for c in range(b + 1, 9)]
        assert [each for each in cuts if may_swap(tables, walker, *each)] == valid_swaps(
            problem, order_of(walker)
        )


def test_a_shake_makes_a_valid_swap():
    moved = 0
    for seed in range(40):
        problem = random_problem(seed, 9)
        tables, walker = placed(problem, seed)
        old = order_of(walker)
        shake(tables, walker, 1, 4)
        assert order_of(walker) in [old, *(swapped(old, *cuts) for cuts in valid_swaps(problem, old))]
        moved += order_of(walker) != old
    assert moved > 30


@pytest.mark.parametrize(("heat", "tidy"), [(0.0, False), (30.0, False), (30.0, True)])
def test_wandering_keeps_the_high_ranks_and_loses_in_the_main_cost_only_when_hot(heat, tidy):
    gains = losses = 0
    for seed in range(40):
        problem = random_problem(seed, 14)
        tables, walker = placed(problem, seed)
        held = costs_of(problem, order_of(walker))
        for _ in range(12):
            wander(tables, walker, heat, tidy, 40)
            new = costs_of(problem, order_of(walker))
            assert is_valid(problem, order_of(walker))
            assert new[:MAIN] <= held[:MAIN]
            gains, losses, held = (
                gains + (new[:DISORDER] < held[:DISORDER]),
                losses + (new[:DISORDER] > held[:DISORDER]),
                new,
            )
    assert gains > 100
    assert (losses > 0) == (heat > 0 and not tidy)


def swarm_of(problem, count):
    orders = [random_order(problem, seed) for seed in range(count)]
    costs = np.array([costs_of(problem, order) for order in orders], np.int64)
    return new_swarm(Population(np.array([[*order, problem.size] for order in orders], NODE), costs))


def test_a_guided_move_takes_a_link_from_the_swarms_best():
    moves = 0
    for seed in range(20):
        problem = random_problem(seed, 15, ["adjacent"], density=0)
        swarm, (tables, walker) = swarm_of(problem, 4), placed(problem, seed)
        leader, *_, worst = swarm.bests.ranking()
        load(walker, swarm.bests.orders[worst])
        old, guide = order_of(walker), swarm.bests.orders[leader, :-1].tolist()
        if approach(tables, walker, swarm, worst):
            moves += 1
            assert {*pairwise([15, *order_of(walker)])} & {*pairwise([15, *guide])} - {*pairwise([15, *old])}
        else:
            assert order_of(walker) == old
    assert moves > 5


def test_a_particle_takes_any_gain_and_a_loss_only_when_hot():
    walker, held = new_walker(3, 0), np.full(7, 5)

    def share_taken(costs, heat):
        walker.costs[:] = costs
        return np.mean([accepts(walker, held, np.full(7, 1.0), heat, False) for _ in range(400)])

    assert share_taken([5, 4, 9, 9, 9, 9, 9], 0.0) == share_taken([5, 5, 5, 5, 5, 5, 9], 0.0) == 1
    assert share_taken([5, 5, 5, 5, 5, 6, 0], 0.0) == 0
    assert share_taken([5, 5, 5, 5, 5, 6, 0], 1.0) == pytest.approx(np.exp(-1), abs=0.08)


def test_a_flight_leaves_every_particle_valid_truly_priced_and_with_a_best_no_worse():
    for seed in range(20):
        problem = random_problem(seed, 15)
        swarm, (tables, walker) = swarm_of(problem, 3), placed(problem, seed)
        before = swarm.bests.costs.tolist()
        fly(tables, walker, swarm, Flight(50_000, 0.3, 5_000, 10.0, 10**6, False))
        for population in (swarm.positions, swarm.bests):
            for order, costs in zip(population.orders[:, :-1].tolist(), population.costs, strict=True):
                assert is_valid(problem, order)
                assert Costs(*costs) == costs_of(problem, order)
        assert all(new <= old for new, old in zip(swarm.bests.costs.tolist(), before, strict=True))


@pytest.mark.parametrize("eager", [False, True])
def test_a_greedy_order_takes_the_ready_node_of_least_tier_wait_and_cost(eager):
    for seed in range(10):
        problem = random_problem(seed, 12, ["adjacent", "before", "schedule"])
        tables, walker = placed(problem, seed)
        tiers, order, clock, schedule = np.arange(12) % 3, [], 0, problem.schedule
        while left := [node for node in range(12) if node not in order]:
            options = []
            for node in (each for each in left if not problem.precedences.closure[left, each].any()):
                end, wait = clock, 0
                for task in range(*schedule.first_task[node : node + 2]):
                    wait += max(0, schedule.opens[task] - end)
                    end = max(end, schedule.opens[task]) + schedule.durations[task]
                cost = problem.adjacent[order[-1], node] if order else problem.opening[node]
                cost += sum(price for one, other, price in problem.before if one == node and other in left)
                options.append((*((wait, tiers[node]) if eager else (tiers[node], wait)), cost, node, end))
            *_, node, clock = min(options)
            order.append(node)
        build_greedily(tables, walker, tiers, eager, 0.0)
        assert walker.spare[:-1].tolist() == order


def test_trying_every_order_finds_the_best():
    for seed in range(24):
        problem = random_problem(seed, 1 + seed % 6)
        tables, walker = placed(problem, seed)
        order, costs = walker.order.copy(), np.full(7, NEVER)
        try_every_order(tables, walker, order, costs)
        best = min(costs_of(problem, each) for each in valid_orders(problem))
        assert Costs(*costs) == costs_of(problem, order[:-1].tolist()) == best


def least_links(problem):
    """Dynamic programming over (nodes placed, last node)."""
    needs = [set(np.flatnonzero(column)) for column in problem.precedences.closure.T]
    layer = {(frozenset(), None): 0}
    for _ in range(problem.size):
        previous, layer = layer, {}
        for (held, last), cost in previous.items():
            for node in (node for node, needed in enumerate(needs) if node not in held and needed <= held):
                total = cost + (problem.opening[node] if last is None else problem.adjacent[last, node])
                layer[held | {node}, node] = min(total, layer.get((held | {node}, node), total))
    return min(layer.values())


@pytest.mark.parametrize("seed", range(12))
def test_a_wide_beam_proves_the_best_order_and_a_narrow_one_claims_nothing(seed):
    problem = random_problem(seed, *((9, ["adjacent"], 0.05) if seed % 2 else (40, ["adjacent"], 0.4)))
    tables = tabulate(problem)
    narrow, wide = (sweep(tables, width, lambda work: True) for width in (2, 2000))
    assert is_valid(problem, narrow.order[:-1]) and not narrow.is_complete
    assert is_valid(problem, wide.order[:-1]) and wide.is_complete
    assert costs_of(problem, wide.order[:-1].tolist()).main == least_links(problem)
    assert sweep(tables, 2, lambda work: False) is None


def test_reduced_links_are_never_negative_and_price_every_valid_order_as_before():
    for seed in range(20):
        problem = random_problem(seed, 5, ["adjacent"])
        links = np.random.default_rng(seed).integers(0, 100, (6, 6), np.int32)
        allowed = problem.precedences.may_follow()
        reduced, offset = reduce_links(links, allowed)
        assignments = [heads for heads in permutations(range(6)) if allowed[range(6), heads].all()]
        assert offset == min(links[range(6), heads].sum() for heads in assignments)
        assert reduced.min() == 0
        assert all(
            reduced[range(6), heads].sum() + offset == links[range(6), heads].sum() for heads in assignments
        )


def test_patching_joins_the_cycles_where_that_is_cheapest():
    links = np.full((6, 6), 50)
    links[[5, 0, 1, 2, 3, 4], [0, 1, 5, 3, 4, 2]] = 0
    links[[0, 3], [4, 1]] = 1
    assert patched_assignment(links, ~np.eye(6, dtype=bool)).tolist() == [0, 4, 2, 3, 1]
