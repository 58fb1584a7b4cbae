"""How close real courses' paths keep to their reference, what moves them, and whether their dates hold."""

import math
from functools import partial
from pathlib import Path
from statistics import median

from benchmarks.cases import TRACKS, course_at, track_path
from benchmarks.markdown import section, table
from benchmarks.promises import (
    difficulty_correlation,
    follow_a_term,
    topic_switches,
    what_failures_move,
    what_moves,
)
from benchmarks.releases import timed_plan, unpacked_release
from benchmarks.run import BenchmarkRun, Figures
from sequencer.planning.ordering.moves import moved_pairs

# The goals, interests and swaps that are drawn for each seed.
DRAWS = 4
TARGETS = {
    "Default path: pairs swapped against the author": "at most 15%",
    "Its saving in topic switches, against the release's": "at least 70%",
    "Its correlation of place and difficulty, less the author's": "at least -0.06",
    "Units moved by a known first unit, an idle interest or an idle pick": "0",
    "Goals that come forward, and move only their needs": "all",
    "Units moved by one goal": "",
    "Interests that come forward, and move only their needs": "all",
    "Units moved by one interest": "",
    "Units moved when two neighbours are swapped": "at most 2",
    "The same, if the path is planned afresh": "",
    "Units moved by a failure with an extra unit as its remedy": "0",
    "The same, with a later required unit, and what that needs": "",
    "Mornings overdue, for a student who follows their dates": "0",
    "Mornings on which their finish date differs": "0",
    "Time of a first plan, against the release's": "at most 1.5",
}


def report(run: BenchmarkRun) -> str:
    paths = [track_path(run.samples, track) for track in run.thinned(TRACKS)]
    turns = range(min(run.seeds, 3))
    with unpacked_release():
        plans = run.measure(
            {
                (path, released, turn): partial(
                    timed_plan, path, released=released, effort=run.scale, repeats=3, turn=turn
                )
                for turn in turns
                for path in paths
                for released in (True, False)
            },
            alone=True,
        )
    moves = run.measure({path: partial(what_moves, path, run.scale, DRAWS * run.seeds) for path in paths})
    failures = run.measure(
        {path: partial(what_failures_move, path, run.scale, DRAWS * run.seeds) for path in paths}
    )
    terms = run.measure({path: partial(follow_a_term, path, run.scale) for path in paths})

    columns = []
    for path in paths:
        own, released = (min(plans[path, old, turn]["seconds"] for turn in turns) for old in (False, True))
        term = terms[path]
        columns.append(
            [
                *_default_path(path, plans[path, False, 0]["order"], plans[path, True, 0]["order"]),
                max(moves[path]["idle"]),
                *_wishes(moves[path]["goals"]),
                *_wishes(moves[path]["interests"]),
                _spread(moves[path]["swap"]),
                _spread(moves[path]["swap_afresh"]),
                max(failures[path]["extra"]),
                _spread(failures[path]["required"]),
                f"{term['overdue']} of {term['mornings']}",
                f"{term['changed']} of {term['mornings']}",
                f"{own / released:.2f}",
            ]
        )
    return section(
        "Order and dates on real courses: a median is followed by its range",
        table(
            ["", "Target", *(path.stem for path in paths)],
            list(zip(TARGETS, TARGETS.values(), *columns, strict=True)),
        ),
    )


def _default_path(path: Path, order: list[str], released: list[str]) -> list[str]:
    curriculum = course_at(path)
    listed = list(curriculum.position)
    authors_switches = topic_switches(curriculum, listed)
    saving = authors_switches - topic_switches(curriculum, order)
    return [
        f"{moved_pairs(listed, order) / math.comb(len(order), 2):.1%}",
        f"{saving / (authors_switches - topic_switches(curriculum, released)):.0%}",
        f"{difficulty_correlation(curriculum, order) - difficulty_correlation(curriculum, listed):+.3f}",
    ]


def _wishes(effects: list[Figures]) -> list[str]:
    met = sum(effect["forward"] and effect["contained"] for effect in effects)
    return [f"{met} of {len(effects)}", _spread([effect["moved"] for effect in effects])]


def _spread(counts: list[int]) -> str:
    return f"{median(counts):g} ({min(counts)} to {max(counts)})"
