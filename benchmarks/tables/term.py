"""How many review decisions a term asks of an instructor, with and without `approve_routine`."""

import atexit
import os
import shutil
import tempfile
from dataclasses import replace
from functools import partial
from pathlib import Path

import django
from django.core.management import call_command

from benchmarks.markdown import section, table
from benchmarks.run import BenchmarkRun, Figures
from sequencer.formats import read_course

STUDENTS, WEEKS = 30, 14


def play_term(course_file: Path, approve_routine: bool, seed: int) -> Figures:
    """Play one term on a database of its own. Django is set up here, so it needs a new process."""
    folder = tempfile.mkdtemp(prefix="coursepath-term-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    os.environ.update(
        DJANGO_SETTINGS_MODULE="config.settings", COURSEPATH_DATA_DIR=folder, DATABASE_URL="", REDIS_URL=""
    )
    django.setup()
    call_command("migrate", verbosity=0)
    from benchmarks.simulated_term import SimulatedTerm

    curriculum = read_course(course_file.read_bytes()).curriculum
    curriculum = replace(curriculum, code="term", approve_routine=approve_routine)
    return SimulatedTerm(curriculum, students=STUDENTS, weeks=WEEKS, seed=seed).play()


def report(run: BenchmarkRun) -> str:
    course_file = run.samples / "courses" / "exercism-python.csv"
    cases = [(is_on, seed) for is_on in (True, False) for seed in range(run.seeds)]
    results = run.measure({case: partial(play_term, course_file, *case) for case in cases}, alone=True)
    rows = []
    for is_on in (True, False):
        terms = [results[is_on, seed] for seed in range(run.seeds)]
        assert not any(term["left_over"] for term in terms)
        columns = [[sum(term["decisions"].values()) for term in terms]]
        for name in ("paths_reviewed", "published_unasked", "failed_quizzes"):
            columns.append([term[name] for term in terms])
        rows.append(["On" if is_on else "Off", *(", ".join(map(str, column)) for column in columns)])
    header = ["`approve_routine`", "Decisions", "Paths in them", "Paths published unasked", "Failed quizzes"]
    title = f"A term of {STUDENTS} students and {WEEKS} weeks, with one figure for each seed"
    return section(title, table(header, rows))
