"""Runs the whole study: every solver, the tuning of those with parameters, and the larger cases."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.findings import InvalidInput

from .cases import MAX_UNITS, Case, Shape, generate_cases
from .course_cases import course_cases
from .solver import Solver
from .solvers import SOLVERS, genetic, swarm
from .statistics import Comparison, Model, compare, linear_model
from .trials import Runner, Trials
from .tuning import Sweep, best_tried, settings_in_a_sweep, tune

MAX_CASES = 10_000
MAX_UNITS_IN_ALL = 250_000
MAX_ROUNDS = 100
MAX_CALLS = 10**9
GROWTH_FACTORS = (2, 4, 8)
GROWTH_CASES = 5

# The growth table has one swarm and one genetic algorithm: those that the paper sets against each other.
_VARIANTS = (*swarm.CONFIGURATIONS[1:], genetic.PIVOT)


@dataclass(frozen=True, kw_only=True)
class Design:
    """What to run. `source` is the shape of generated cases, or a course, which has no larger cases."""

    source: Shape | Curriculum = field(default_factory=Shape)
    seed: int = 1
    cases: int = 100
    max_calls: int = 200_000
    rounds: int = 2
    growth: bool = True

    def __post_init__(self) -> None:
        for name, value, least, most in (
            ("cases", self.cases, 3, MAX_CASES),
            ("calls for a case", self.max_calls, 1, MAX_CALLS),
            ("rounds of tuning", self.rounds, 1, MAX_ROUNDS),
        ):
            if not least <= value <= most:
                raise InvalidInput(f"The number of {name} must be from {least} to {most:,}.")
        if self.cases * self.size > MAX_UNITS_IN_ALL:
            raise InvalidInput(
                f"A study holds at most {MAX_UNITS_IN_ALL // self.size:,} cases of {self.size:,} units."
            )

    @cached_property
    def size(self) -> int:
        """The units of one case."""
        if isinstance(self.source, Shape):
            return self.source.units
        return course_cases(self.source, 1, self.seed)[0].size

    @cached_property
    def test_cases(self) -> tuple[Case, ...]:
        if isinstance(self.source, Shape):
            return generate_cases(self.source, self.cases, self.seed)
        return course_cases(self.source, self.cases, self.seed)

    @property
    def larger_shapes(self) -> list[Shape]:
        if not (self.growth and isinstance(self.source, Shape)):
            return []
        return [self.source.times(each) for each in GROWTH_FACTORS if each * self.source.units <= MAX_UNITS]


@dataclass(frozen=True)
class Tuning:
    """`tuned` is the best setting tried, run again with new random numbers so that luck does not count."""

    solver: Solver
    sweeps: tuple[Sweep, ...]
    tuned: Trials

    @cached_property
    def comparisons(self) -> dict[str, Comparison]:
        """For each parameter, its values in the first round."""
        return {
            parameter.name: compare({str(value): trials.sample for value, trials in level.items()})
            for parameter, level in self.sweeps[0].levels.items()
        }

    @cached_property
    def model(self) -> Model | None:
        tried = self.sweeps[0].tried
        factors = {
            name: [str(trials.solver.settings[name]) for trials in tried for _ in trials.runs]
            for name, _, _ in self.solver.parameters
        }
        return linear_model(np.log10(np.concatenate([trials.sample for trials in tried])), factors)


@dataclass(frozen=True)
class Study:
    """`trials` and `tunings` go by the solver's key, and `growth` by the number of units."""

    design: Design
    trials: Mapping[str, Trials]
    tunings: Mapping[str, Tuning]
    growth: Mapping[int, Sequence[Trials]]

    @cached_property
    def swarms(self) -> Comparison:
        return self._compare(swarm.CONFIGURATIONS)

    @cached_property
    def duel(self) -> Comparison:
        return self._compare((swarm.CONFIGURATIONS[0], genetic.BEST))

    def _compare(self, solvers: Sequence[Solver]) -> Comparison:
        return compare({solver.title: self.trials[solver.key].sample for solver in solvers})


def run_study(
    design: Design, solvers: Sequence[Solver] = SOLVERS, watch: Callable[[str, float], None] | None = None
) -> Study:
    """`watch` is told what is running, and the fraction done."""
    growing = [solver for solver in solvers if solver not in _VARIANTS]
    fewer = min(GROWTH_CASES, design.cases)
    settings = sum(
        1 + (design.rounds * settings_in_a_sweep(solver.parameters) + 1 if solver.parameters else 0)
        for solver in solvers
    )
    runs = {design.size: settings * design.cases}
    runs |= {shape.units: len(growing) * fewer for shape in design.larger_shapes}
    # A run takes about the square of its size.
    total, done = sum(count * size**2 for size, count in runs.items()), 0

    def runner_of(cases: Sequence[Case]) -> Runner:
        def advance(solver: Solver, count: int) -> None:
            nonlocal done
            done += count * cases[0].size ** 2
            if watch:
                watch(f"{solver.title}, {cases[0].size:,} units", done / total)

        return Runner(cases, design.seed, design.max_calls, advance)

    runner = runner_of(design.test_cases)
    trials, tunings = {}, {}
    for solver in solvers:
        trials[solver.key] = runner.run(solver)
        if solver.parameters:
            sweeps = tune(solver, runner.run, design.rounds)
            key, title = solver.key.removesuffix("_pivot"), solver.title.removesuffix(" pivot")
            tuned = runner.run(best_tried(sweeps).named(f"{key}_tuned", f"{title}, tuned here"), "again")
            trials[tuned.solver.key], tunings[solver.key] = tuned, Tuning(solver, sweeps, tuned)

    growth = {}
    for shape in design.larger_shapes:
        runner = runner_of(generate_cases(shape, fewer, design.seed))
        growth[shape.units] = [runner.run(solver) for solver in growing]
    if growth:
        growth = {design.size: [trials[solver.key] for solver in growing], **growth}
    return Study(design, trials, tunings, growth)
