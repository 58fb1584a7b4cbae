"""Whether each of the paper's conclusions holds in our runs. Tests are at the 5% level."""

from collections.abc import Iterator
from itertools import product
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from .statistics import ALPHA, paired
from .study import Study, Tuning
from .trials import Trials

Verdict: TypeAlias = Literal["held", "held in part", "did not hold", "undecided"]
Side: TypeAlias = tuple[str, Trials]


class Check(NamedTuple):
    """`passed` is None where the runs cannot tell."""

    claim: str
    evidence: str
    passed: bool | None


class Conclusion(NamedTuple):
    claim: str
    checks: tuple[Check, ...]

    @property
    def verdict(self) -> Verdict:
        results = [check.passed for check in self.checks]
        if all(results):
            return "held"
        if False not in results:
            return "undecided"
        return "held in part" if any(results) else "did not hold"


def conclusions(study: Study) -> tuple[Conclusion, ...]:
    tuning = study.tunings["ga_pivot"]
    levels = {parameter.name: level for parameter, level in tuning.sweeps[0].levels.items()}
    named = {key: (trials.solver.title, trials) for key, trials in study.trials.items()}
    swarms = [named[f"pso{number}"] for number in range(4)]

    def sides(name: str, symbol: str) -> dict[object, Side]:
        return {value: (f"{symbol} = {value}", trials) for value, trials in levels[name].items()}

    sizes, entrants, elites = sides("population", "μ"), sides("tournament", "k"), sides("elite", "n")
    middling = min(sizes[20], sizes[50], key=lambda side: side[1].rank)
    checks = {
        "PSO configurations 0 and 1 beat 2 and 3": [
            _beats(*pair) for pair in product(swarms[:2], swarms[2:])
        ],
        "Comparing with ≤ gains nothing": [_gains_nothing(swarms[tie], swarms[tie - 1]) for tie in (1, 3)],
        "PSO beats the tuned GA": [_beats(swarms[0], named[key]) for key in ("ga_best", "ga_tuned")],
        "A population of 20 to 50 is best": [_beats(middling, sizes[size]) for size in (10, 100)],
        "Small tournaments hurt": [_beats(entrants["μ/3"], entrants[size]) for size in (2, 3)],
        "Elitism helps": [_beats(elites["μ/2"], elites[0])],
        "Mutation probability matters little": list(_mutation_checks(tuning)),
    }
    return tuple(Conclusion(claim, tuple(each)) for claim, each in checks.items())


def p_text(p: float) -> str:
    return "< 0.001" if p < 0.001 else f"{p:.3f}"


def _p_phrase(p: float) -> str:
    return f"p {p_text(p)}" if p < 0.001 else f"p = {p_text(p)}"


def _beats(one: Side, other: Side) -> Check:
    claim, samples = f"{one[0]} beats {other[0]}", (one[1].sample, other[1].sample)
    evidence = f"{samples[0].mean():,.0f} against {samples[1].mean():,.0f} calls"
    if unsolved := sum(trials.calls.count(None) for _, trials in (one, other)):
        evidence += f", {unsolved:,} of {2 * len(samples[0]):,} runs unsolved"
    first, second = np.log10(samples)
    p = paired(first, second)
    if p is None:
        return Check(claim, f"{evidence}, with no spread to test", None)
    # Runs that were cut off hide differences, so with many of them, finding none shows nothing.
    passed = (
        None if p >= ALPHA and unsolved >= len(first) else p < ALPHA and bool(first.mean() < second.mean())
    )
    return Check(claim, f"{evidence}, {_p_phrase(p)}", passed)


def _gains_nothing(lenient: Side, strict: Side) -> Check:
    _, evidence, gains = _beats(lenient, strict)
    return Check(f"{lenient[0]} does not beat {strict[0]}", evidence, None if gains is None else not gains)


def _mutation_checks(tuning: Tuning) -> Iterator[Check]:
    claim = "The linear model finds no effect of it"
    level = next(level for each, level in tuning.sweeps[0].levels.items() if each.name == "mutation")
    calls = [each for trials in level.values() for each in trials.calls]
    if tuning.model is None or 2 * calls.count(None) >= len(calls):
        yield Check(claim, "too few runs were solved, or they have no spread", None)
        return
    f, p = tuning.model.effects["mutation"]
    yield Check(claim, f"F = {f:.2f}, {_p_phrase(p)}", p >= ALPHA)
    means = {
        name: [each.mean for each in runs.summaries.values()] for name, runs in tuning.comparisons.items()
    }
    spans = {name: max(values) / min(values) for name, values in means.items()}
    own = spans.pop("mutation")
    yield Check(
        "It moves the mean less than any other parameter",
        f"its worst value takes {own:.2f} times the calls of its best, "
        f"against {min(spans.values()):.2f} to {max(spans.values()):.2f} for the others",
        own < min(spans.values()),
    )
