"""The paper's own swarm beside pymoo's genetic algorithm, on the paper's test cases."""

from functools import partial

from benchmarks.markdown import section, table
from benchmarks.run import Figures, Run
from sequencer.lab.beside_pymoo import side_by_side

CASES = 20


def compare(count: int, seed: int) -> Figures:
    return {
        trials.solver.title: [trials.solved, float(trials.sample.mean()), trials.mean_seconds]
        for trials in side_by_side(count, seed)
    }


def report(run: Run) -> str:
    count = len(run.thinned(range(CASES)))
    results = list(run.measure({seed: partial(compare, count, seed) for seed in range(run.seeds)}).values())
    sums = {
        title: [sum(each[title][column] for each in results) for column in range(3)] for title in results[0]
    }
    fastest = min(seconds for *_, seconds in sums.values())
    rows = [
        [
            title,
            solved,
            f"{calls / run.seeds:,.0f}",
            f"{1000 * seconds / run.seeds:,.2f}",
            f"{seconds / fastest:,.0f}",
        ]
        for title, (solved, calls, seconds) in sums.items()
    ]
    return section(
        f"The paper's task: {count} cases for each of {run.seeds} seeds",
        table(["Solver", "Cases solved", "Mean fitness calls", "CPU ms a case", "Times the fastest"], rows),
    )
