"""The pivot method: vary one parameter at a time around a setting, move to the best values, and repeat."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from .solver import Parameter, Solver, Value
from .trials import Trials


@dataclass(frozen=True)
class Sweep:
    """One round. `levels` holds the trials for each value of each parameter, the pivot's among them."""

    pivot: Trials
    levels: Mapping[Parameter, Mapping[Value, Trials]]

    @property
    def tried(self) -> list[Trials]:
        """Each setting once, beginning with the pivot."""
        others = (trials for level in self.levels.values() for trials in level.values())
        return [self.pivot, *(trials for trials in others if trials is not self.pivot)]

    @property
    def next_pivot(self) -> Solver:
        """The best value of each parameter. The pivot's own wins a tie."""
        best = {
            parameter.name: min(level, key=lambda value: (level[value].rank, level[value] is not self.pivot))
            for parameter, level in self.levels.items()
        }
        return self.pivot.solver.using(**best)


def settings_in_a_sweep(parameters: Sequence[Parameter]) -> int:
    return 1 + sum(len(parameter.values) - 1 for parameter in parameters)


def sweep(pivot: Solver, parameters: Sequence[Parameter], run: Callable[[Solver], Trials]) -> Sweep:
    centre = run(pivot)

    def trials_at(name: str, value: Value) -> Trials:
        return centre if value == pivot.settings[name] else run(pivot.using(**{name: value}))

    return Sweep(
        centre,
        {each: {value: trials_at(each.name, value) for value in each.values} for each in parameters},
    )


def tune(solver: Solver, run: Callable[[Solver], Trials], rounds: int) -> tuple[Sweep, ...]:
    """Up to `rounds` sweeps, each around the last one's best values. It ends when a pivot comes back."""
    sweeps: list[Sweep] = []
    pivot = solver
    while len(sweeps) < rounds and all(pivot.settings != each.pivot.solver.settings for each in sweeps):
        sweeps.append(sweep(pivot, solver.parameters, run))
        pivot = sweeps[-1].next_pivot
    return tuple(sweeps)


def best_tried(sweeps: Sequence[Sweep]) -> Solver:
    """Values that are best one at a time need not be good together, so only a setting that ran can win."""
    return min((trials for each in sweeps for trials in each.tried), key=lambda trials: trials.rank).solver
