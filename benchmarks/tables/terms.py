"""Degrees by term: the expected values and the time, beside CP-SAT and a greedy planner."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from importlib import import_module
from pathlib import Path
from statistics import median
from typing import Any

from benchmarks.markdown import section, table
from benchmarks.run import BenchmarkRun, Figures
from sequencer import Curriculum, plan
from sequencer.curriculum.choice.rule_graph import ResidualGraph, RuleGraph
from sequencer.curriculum.terms.building import TermRules
from sequencer.curriculum.terms.calendar import TermCalendar
from sequencer.curriculum.terms.fewest import best_greedy
from sequencer.curriculum.terms.simulation import earliest_placement
from sequencer.formats import course_from_data
from sequencer.planning import warm_up

FILES = ("bacp", "degrees", "offerings", "published")
PLANNERS = ("Coursepath", "CP-SAT", "Greedy")
# The greedy planner needs a cap, and the published degrees have none.
_USUAL_CAP = 18


def report(run: BenchmarkRun) -> str:
    cases = {}
    for name in FILES:
        path = run.samples / "terms" / f"{name}.jsonl"
        for number, line in run.thinned(list(enumerate(path.read_text(encoding="utf-8").splitlines()))):
            cases[path, number] = json.loads(line)
    results = {}
    for planner in PLANNERS:
        results[planner] = run.measure({case: partial(trial, planner, *case) for case in cases})
    with _busy_cores():
        loaded = run.measure({case: partial(trial, PLANNERS[0], *case, "loaded") for case in cases})

    rows = []
    for name in (*FILES, "all"):
        chosen = [case for case in cases if name in ("all", case[0].stem)]
        for planner in PLANNERS:
            figures = [results[planner][case] for case in chosen]
            reached = sum(
                cases[case]["expected"].items() <= results[planner][case].items() for case in chosen
            )
            seconds = [one["seconds"] for one in figures]
            proved = sum(one["is_proved"] for one in figures)
            rows.append(
                [
                    f"{name}, {planner}",
                    f"{reached} of {len(chosen)}",
                    proved,
                    f"{median(seconds):.3f}",
                    f"{max(seconds):.2f}",
                ]
            )
    ours, peer = results["Coursepath"], results["CP-SAT"]
    ratio = median(one["seconds"] for one in ours.values()) / median(one["seconds"] for one in peer.values())
    same = sum(ours[case]["term_of"] == loaded[case]["term_of"] for case in cases)
    gains = [
        cases[case]["published_heaviest"] - ours[case]["heaviest"]
        for case in cases
        if "published_heaviest" in cases[case]
    ]
    return section(
        "Degrees by term",
        table(["Cases and planner", "Expected values", "Proved", "Median CPU seconds", "Worst"], rows),
        f"The median is {ratio:.2f} times CP-SAT's (at most 2). "
        f"With every core busy, {same} of {len(cases)} plans are the same.\n"
        f"The heaviest term is lighter than the university's own in {sum(gain > 0 for gain in gains)} "
        f"of {len(gains)}, and heavier in {sum(gain < 0 for gain in gains)}.",
    )


def trial(planner: str, path: Path, number: int, occasion: str = "") -> Figures:
    """Plan one case. `occasion` only tells two trials apart in the record. Loading code is off the clock."""
    case = json.loads(path.read_text(encoding="utf-8").splitlines()[number])
    if planner == "Greedy" and "max_credits" not in case["course"]["terms"]:
        case["course"]["terms"]["max_credits"] = _USUAL_CAP
    degree = course_from_data(case["course"])
    peer: Any = import_module("benchmarks.peers.cp_sat_terms") if planner == "CP-SAT" else None
    import_module("sequencer.curriculum.choice.solver")
    warm_up()
    started = time.process_time()
    if peer:
        term_of, is_proved = peer.solve(degree, len(case["expected"]))
    elif planner == "Greedy":
        term_of, is_proved = _greedy(degree), False
    else:
        made = plan(degree)
        term_of, is_proved = made.term_of, bool(made.solver.terms_proved)
    seconds = time.process_time() - started
    return {**_values(degree, term_of), "term_of": term_of, "is_proved": is_proved, "seconds": seconds}


def _greedy(degree: Curriculum) -> dict[str, int]:
    """Fill each term up to the cap, longest chains first."""
    assert degree.terms is not None
    rules = TermRules(degree, ResidualGraph(RuleGraph(degree), ()), TermCalendar(degree.terms))
    problem = rules.problem(range(len(degree.units)))
    placement = best_greedy(problem, earliest_placement(problem))
    assert placement is not None
    return problem.by_code(placement)


def _values(degree: Curriculum, term_of: Mapping[str, int]) -> Figures:
    assert degree.terms is not None
    credits = [0.0] * max(*term_of.values(), degree.terms.count or 0)
    for unit in degree.units:
        credits[term_of[unit.code] - 1] += unit.credits
    moved = sum(unit.term != term_of[unit.code] for unit in degree.units)
    return {"terms": len(credits), "heaviest": max(credits), "lightest": min(credits), "moved": moved}


@contextmanager
def _busy_cores() -> Iterator[None]:
    """Keep one more process running on each core."""
    command = [sys.executable, "-c", "while True: pass"]
    spinners = [subprocess.Popen(command) for _ in range(os.cpu_count() or 1)]
    try:
        yield
    finally:
        for spinner in spinners:
            spinner.kill()
            spinner.wait()
