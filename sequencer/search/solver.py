"""Runs the search in slices: the starts, the swarm, and the genetic algorithm when the swarm falls short."""

import logging
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from .descent import descend
from .evaluation import evaluate
from .exact import try_every_order
from .genetic import breed, new_brood
from .kernel import Integers
from .meter import Meter
from .population import Population
from .precedences import Precedences
from .problem import Costs, Problem
from .settings import Budget, Settings
from .starts import Starts
from .swarm import Flight, fly, new_swarm
from .tables import seed_of, tabulate
from .walker import AWAKE, load, new_walker

logger = logging.getLogger(__name__)

STALLED = "the swarm stalled"
FAILED = "the swarm failed"
DUE_DATE_MISSED = "a due date was missed"

# Fractions of the budget.
STARTS_SHARE = 0.15
SWARM_PATIENCE = 0.6
GENETIC_PATIENCE = 0.15
HANDOVER_WHEN_LATE = 0.8
TIDY_FROM = 0.8

HEAT = 0.3
MUTATIONS = 8
SPAN = 12
SWAPS = 3
WINDOW = 20
COLD = 0.0
LONGEST_DESCENT = 20_000_000
CONVERGENCE_POINTS = 40


@dataclass(frozen=True, slots=True)
class Solution:
    """`algorithm` found the order, and `fallback` says why the genetic algorithm ran, if it did.

    `convergence` holds (evaluations so far, main cost) at some of the improvements, the last included.
    """

    order: tuple[int, ...]
    costs: Costs
    algorithm: str
    fallback: str | None
    seed: int
    evaluations: int
    convergence: tuple[tuple[int, int], ...]
    timed_out: bool


def solve(
    problem: Problem,
    budget: Budget | None = None,
    *,
    seed: int | None = None,
    settings: Settings | None = None,
    watch: Callable[[float], None] | None = None,
) -> Solution:
    """The best valid order found. With no `seed`, a hash of the problem is the seed.

    `watch` is told the fraction done between slices of work, and may raise to cancel.
    """
    compile_kernels()
    return _Search(problem, budget or Budget(), seed, settings or Settings(), watch).run()


def polish(
    problem: Problem, budget: Budget | None = None, *, watch: Callable[[float], None] | None = None
) -> Solution:
    """The best that descent alone makes of the planned starts: a quick look at what is to be gained."""
    compile_kernels()
    search = _Search(problem, budget or Budget(), None, Settings(), watch)
    search.algorithm = "descent"
    search.gather(varied=False)
    search.prove()
    return search.solution(None)


@cache
def compile_kernels() -> None:
    """Compiles every kernel, or loads it from the cache, so that no search's clock pays for that."""
    problem = Problem(Precedences(np.zeros((3, 3), np.bool_)), adjacent=np.ones((3, 3), np.int32))
    search = _Search(problem, Budget(), None, Settings(), None)
    particles = search.gather(varied=False)
    search.prove()
    breed(search.tables, search.walker, new_brood(particles), 1, 1)
    try:
        fly(search.tables, search.walker, new_swarm(particles), search.flight(0.0), 1)
    except Exception:
        logger.exception("The swarm cannot run. The genetic algorithm will stand in for it.")


class _Search:
    def __init__(
        self,
        problem: Problem,
        budget: Budget,
        seed: int | None,
        settings: Settings,
        watch: Callable[[float], None] | None,
    ) -> None:
        started = time.monotonic()
        self.problem, self.settings = problem, settings
        self.tables = tabulate(problem)
        self.seed = seed_of(self.tables) if seed is None else seed
        self.walker = new_walker(problem.size, self.seed)
        self.meter = Meter(budget, self.walker, started, watch)
        self.starts = Starts(problem, self.tables, self.walker)
        self.descent_work = LONGEST_DESCENT if settings.descent else 0
        self.algorithm = "pso" if settings.method == "full" else settings.method
        self.found_by = self.algorithm
        self.best_order = self.walker.order.copy()
        self.best_costs: Costs | None = None
        self.history: list[tuple[int, int]] = []
        self.optimum: Population | None = None

    def run(self) -> Solution:
        method, fallback = self.settings.method, None
        particles = self.gather(varied=True)
        self.prove()
        if method == "restarts":
            self.restart()
        elif method == "ga":
            self.evolve(particles, patience=1.0)
        else:
            particles, fallback = self.run_swarm(particles)
            if fallback is not None and method == "full":
                self.algorithm = "ga"
                is_needed = fallback == FAILED or self.meter.work is None
                self.evolve(particles, patience=1.0 if is_needed else GENETIC_PATIENCE)
        self.finish()
        return self.solution(fallback if method == "full" else None)

    @property
    def best(self) -> Costs:
        assert self.best_costs is not None
        return self.best_costs

    @property
    def is_optimal(self) -> bool:
        if self.optimum is not None:
            return self.best == tuple(self.optimum.costs[0].tolist())
        return not any(self.best) and self.tables.terms.min() >= 0

    def offer(self, order: Integers, costs: Integers) -> None:
        offered = Costs(*costs.tolist())
        if self.best_costs is None or offered < self.best_costs:
            self.check(order)
            self.best_order, self.best_costs, self.found_by = order.copy(), offered, self.algorithm
            self.history.append((self.meter.evaluations, offered.main))

    def offer_best(self, population: Population) -> bool:
        before, row = self.best, population.ranking()[0]
        self.offer(population.orders[row], population.costs[row])
        return self.best != before

    def check(self, order: Integers) -> None:
        later, size = self.tables.later, self.problem.size
        place = np.full(size + 1, -1, np.int32)
        place[order] = np.arange(size + 1)
        if place.min() < 0 or (np.repeat(place[:size], np.diff(later.start)) > place[later.nodes]).any():
            raise RuntimeError("The search made an invalid order.")

    def settle(self, order: Integers, until: float, *, tidy: bool = False) -> tuple[Integers, Integers]:
        """Descends from the order with every node awake, but not past that fraction of the budget."""
        walker = self.walker
        load(walker, order)
        walker.is_awake[:], walker.awake[:], walker.counters[AWAKE] = True, order[::-1], len(order)
        while self.settings.descent and walker.counters[AWAKE] and self.meter.progress() < until:
            descend(self.tables, walker, tidy, self.meter.slice)
        return self.price(walker.order.copy())

    def price(self, order: Integers) -> tuple[Integers, Integers]:
        load(self.walker, order)
        evaluate(self.tables, self.walker)
        self.offer(order, self.walker.costs)
        return order, self.walker.costs.copy()

    def gather(self, *, varied: bool) -> Population:
        """The first particles: the most promising starts, as many as their share of the budget can settle."""
        distinct = {order.tobytes(): self.price(order) for order in self.starts.planned()}
        waiting = [order for order, costs in sorted(distinct.values(), key=lambda each: each[1].tolist())]
        more = self.starts.varied()
        settled = [self.settle(waiting.pop(0), 0.7)]
        while len(settled) < self.settings.particles and not self.is_optimal:
            if self.meter.progress() > STARTS_SHARE or not (waiting or varied):
                break
            settled.append(self.settle(waiting.pop(0) if waiting else next(more), 2 * STARTS_SHARE))
        return Population(*map(np.array, zip(*settled, strict=True)))

    def prove(self) -> None:
        """Finds a tiny problem's optimum, at no charge, so that the search can stop once it is there."""
        if self.problem.size <= self.settings.exact_size and not self.is_optimal:
            self.optimum = Population(np.array([self.best_order]), np.array([self.best], np.int64))
            scratch = new_walker(self.problem.size, 0)
            try_every_order(self.tables, scratch, self.optimum.orders[0], self.optimum.costs[0])

    def flight(self, progress: float) -> Flight:
        # Ties are left free at first, since drifting among them finds better orders.
        tidy = self.tables.prefers_ascending and (progress >= TIDY_FROM or self.best.main == 0)
        heat = HEAT * (1 - progress) + COLD * progress
        return Flight(heat, tidy, self.descent_work, MUTATIONS, SPAN, SWAPS, WINDOW)

    def run_swarm(self, particles: Population) -> tuple[Population, str | None]:
        """Returns the particles' best positions, and how the swarm fell short, if it did."""
        swarm = new_swarm(particles)
        has_fallback = self.settings.method == "full"
        improved_at = self.meter.progress()
        while (progress := self.meter.progress()) < 1 and not self.is_optimal:
            if has_fallback and self.best.lateness and progress >= HANDOVER_WHEN_LATE:
                break
            if has_fallback and progress - improved_at >= SWARM_PATIENCE and not self.best.lateness:
                return particles, STALLED
            # The worst particles retire one by one, which leaves the end of the budget to the best.
            count = 1 + int(len(particles.costs) * (1 - progress) ** 2)
            if count < len(swarm.velocities):
                swarm = swarm.keeping(swarm.bests.ranking()[:count])
            try:
                fly(self.tables, self.walker, swarm, self.flight(progress), self.meter.slice)
                if self.offer_best(swarm.bests):
                    improved_at = progress
            except Exception:
                logger.exception("The swarm failed.")
                return self.after_failure(particles), FAILED
            for target, source in zip(particles, swarm.bests, strict=True):
                target[: len(source)] = source
        return particles, DUE_DATE_MISSED if self.best.lateness else None

    def after_failure(self, particles: Population) -> Population:
        """Clears what the swarm may have left half done. The particles date from its last sound slice."""
        self.walker.pull[:], self.walker.is_awake[:], self.walker.counters[AWAKE] = 0, False, 0
        return particles

    def evolve(self, founders: Population, patience: float) -> None:
        brood = new_brood(founders)
        improved_at = self.meter.progress()
        while not self.meter.timed_out:
            breed(self.tables, self.walker, brood, self.descent_work, self.meter.slice)
            progress = self.meter.progress()
            if self.offer_best(brood.everyone()):
                improved_at = progress
            if progress >= 1 or progress - improved_at >= patience or self.is_optimal:
                break

    def restart(self) -> None:
        starts = self.starts.varied()
        while self.meter.progress() < 1 and not self.is_optimal:
            self.settle(next(starts), 1.0)

    def finish(self) -> None:
        """Settles the winner's ties, with a little work of its own, so that no stray swap is left in it."""
        if self.tables.prefers_ascending and self.meter.work is not None:
            self.algorithm = self.found_by
            self.meter.extend(0.25)
            before = None
            while before != self.best and not self.is_optimal:
                before = self.best
                self.settle(self.best_order, 1.0, tidy=True)

    def solution(self, fallback: str | None) -> Solution:
        if self.optimum is not None:
            self.algorithm = "exact"
            self.offer_best(self.optimum)
        kept = np.unique(np.linspace(0, len(self.history) - 1, CONVERGENCE_POINTS).round().astype(int))
        return Solution(
            order=tuple(self.best_order[:-1].tolist()),
            costs=self.best,
            algorithm=self.found_by,
            fallback=fallback,
            seed=self.seed,
            evaluations=self.meter.evaluations,
            convergence=tuple(self.history[index] for index in kept),
            timed_out=self.meter.timed_out,
        )
