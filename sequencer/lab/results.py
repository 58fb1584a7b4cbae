"""A study as the data of `results.json`."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from .cases import Shape
from .conclusions import conclusions
from .statistics import Comparison
from .study import Design, Study, Tuning
from .trials import Trials


def study_to_data(study: Study) -> dict[str, Any]:
    """Only what stands under a key "seconds" differs between two runs of one design."""
    cases = study.design.test_cases
    return {
        "format": 1,
        "design": _design(study.design),
        "calls": {key: trials.calls for key, trials in study.trials.items()},
        "conclusions": [
            {"claim": each.claim, "verdict": each.verdict, "checks": _plain(each.checks)}
            for each in conclusions(study)
        ],
        "solvers": {key: _trials(trials) for key, trials in study.trials.items()},
        "comparisons": {"pso": _comparison(study.swarms), "pso_and_ga": _comparison(study.duel)},
        "tuning": {key: _tuning(tuning) for key, tuning in study.tunings.items()},
        "growth": {
            str(size): {trials.solver.key: _trials(trials) for trials in row}
            for size, row in study.growth.items()
        },
        "units": list(cases[0].names),
        "cases": [{"constraints": _plain(case.constraints), "start": list(case.start)} for case in cases],
    }


def _design(design: Design) -> dict[str, Any]:
    source = design.source
    return {
        **(
            {"shape": _plain(asdict(source))}
            if isinstance(source, Shape)
            else {"course": source.title or source.code}
        ),
        "seed": design.seed,
        "cases": design.cases,
        "max_calls": design.max_calls,
        "rounds": design.rounds,
    }


def _trials(trials: Trials) -> dict[str, Any]:
    return {
        "settings": dict(trials.solver.settings),
        "calls": trials.calls,
        "violations": [run.violations for run in trials.runs],
        "seconds": [round(run.seconds, 6) for run in trials.runs],
    }


def _comparison(comparison: Comparison) -> dict[str, Any]:
    return {
        "summaries": _plain(comparison.summaries),
        "normality": _plain(comparison.normality),
        "anova": _plain(comparison.anova),
        "paired": [{"pair": list(pair), "p": p} for pair, p in comparison.paired.items()],
        "hsu": _plain(comparison.against_best),
    }


def _tuning(tuning: Tuning) -> dict[str, Any]:
    return {
        "rounds": [[_trials(trials) for trials in sweep.tried] for sweep in tuning.sweeps],
        "comparisons": {name: _comparison(each) for name, each in tuning.comparisons.items()},
        "model": _plain(tuning.model),
        "tuned": tuning.tuned.solver.key,
    }


def _plain(value: Any) -> Any:
    """Named tuples become objects, and other tuples lists."""
    if hasattr(value, "_asdict"):
        value = value._asdict()
    if isinstance(value, Mapping):
        return {key: _plain(each) for key, each in value.items()}
    return [_plain(each) for each in value] if isinstance(value, tuple) else value
