"""Times the paper's swarm beside pymoo's permutation GA: `python -m sequencer.lab.beside_pymoo`.

pymoo runs with its own operators for permutations. It gets the same cases and the same compiled fitness.
"""

from argparse import ArgumentParser
from typing import Any

import numpy as np

from sequencer.search.chance import Chance, below
from sequencer.search.kernel import Integers

from .cases import Case, Shape, generate_cases
from .fitness import Judge, fitness, is_over
from .solver import Solver
from .solvers import swarm
from .trials import Trials, attempt

MAX_CALLS = 50_000


def run_pymoo(case: Case, judge: Judge, chance: Chance, *, population: int) -> None:
    from pymoo.algorithms.soo.nonconvex.ga import GA
    from pymoo.core.problem import Problem
    from pymoo.core.termination import NoTermination
    from pymoo.operators.crossover.ox import OrderCrossover
    from pymoo.operators.mutation.inversion import InversionMutation
    from pymoo.operators.sampling.rnd import PermutationRandomSampling

    class Ordering(Problem):  # type: ignore[misc]
        def _evaluate(self, orders: Integers, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
            rows = np.ascontiguousarray(orders, np.int64)
            out["F"] = np.array([0 if is_over(judge) else fitness(judge, order) for order in rows], float)

    algorithm = GA(
        pop_size=population,
        sampling=PermutationRandomSampling(),
        crossover=OrderCrossover(),
        mutation=InversionMutation(),
        eliminate_duplicates=True,
    )
    problem = Ordering(n_var=case.size, n_obj=1, xl=0, xu=case.size - 1, vtype=int)
    algorithm.setup(problem, termination=NoTermination(), seed=below(chance, 2**31))
    while algorithm.has_next() and not is_over(judge):
        algorithm.next()


PYMOO = Solver("pymoo", "pymoo’s GA", run_pymoo, {"population": 20})


def side_by_side(count: int, seed: int) -> list[Trials]:
    """The two take turns on each case, on one core, so that both meet the same load."""
    cases, solvers = generate_cases(Shape(), count, seed), (swarm.CONFIGURATIONS[0], PYMOO)
    for solver in solvers:
        attempt(solver, cases[0], 0, 100)  # compiles and imports
    rows = [
        [attempt(solver, case, number, MAX_CALLS) for solver in solvers] for number, case in enumerate(cases)
    ]
    columns = zip(*rows, strict=True)
    return [Trials(solver, runs, MAX_CALLS) for solver, runs in zip(solvers, columns, strict=True)]


def main() -> None:
    parser = ArgumentParser(description="Time the paper's PSO beside pymoo's permutation GA.")
    parser.add_argument("--cases", type=int, default=20, metavar="N")
    parser.add_argument("--seed", type=int, default=1, metavar="N")
    options = parser.parse_args()
    if options.cases < 1:
        parser.error("--cases must be at least 1.")
    try:
        ours, theirs = side_by_side(options.cases, options.seed)
    except ModuleNotFoundError as failure:
        raise SystemExit(f"{failure}. Install it with: pip install 'coursepath[bench]'") from None
    print("| Solver | Solved | Mean calls | CPU ms a case |\n|---|---|---|---|")
    for trials in (ours, theirs):
        solved, time = f"{trials.solved} of {options.cases}", f"{1000 * trials.mean_seconds:,.2f}"
        print(f"| {trials.solver.title} | {solved} | {trials.sample.mean():,.0f} | {time} |")
    ratio = theirs.mean_seconds / ours.mean_seconds
    per_call = ratio * ours.sample.mean() / theirs.sample.mean()
    print(
        f"\npymoo’s GA takes {ratio:,.0f} times as long as the paper’s PSO, and {per_call:,.0f} times a call."
    )


if __name__ == "__main__":
    main()
