"""`coursepath plan`: plans one learner's path through a course file."""

import json
from argparse import ArgumentParser
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any, TypeVar
from zoneinfo import ZoneInfo

from django.core.management.base import CommandError, OutputWrapper
from numba.core.event import Listener, install_listener

from courses.management.base import ProductCommand
from courses.management.course_arguments import COURSE_HELP, add_course_options, read_course_argument
from courses.management.terminal import Terminal, TerminalColumn, printable
from sequencer import planning
from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.diagnosis.naming import counted
from sequencer.curriculum.findings import InvalidInput
from sequencer.curriculum.learner import Learner
from sequencer.curriculum.limits import MAX_FILE_BYTES
from sequencer.curriculum.parts import Unit
from sequencer.curriculum.plan import Plan
from sequencer.curriculum.reasons import rounded_estimate, telling, time_in_words, verbatim
from sequencer.formats.json_files.learner_file import read_learner
from sequencer.formats.json_files.plan_file import plan_to_data, read_plan
from sequencer.planning.dates.pace import first_day_of, has_pace

_Value = TypeVar("_Value")

_UNIT = (TerminalColumn("Code"), TerminalColumn("Title", "prose"))
_WHY = TerminalColumn("Why", "prose")
_MAX_ALIKE_ROWS = 30


class Command(ProductCommand):
    help = "Plans a path through a course file. Needs no database."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("course", metavar="COURSE", help=COURSE_HELP)
        parser.add_argument("--learner", metavar="FILE", help="a learner file (default: a new learner)")
        parser.add_argument(
            "--previous", metavar="PLAN", help="an earlier plan, as --json printed it, whose order is kept"
        )
        parser.add_argument("--fresh", action="store_true", help="only compare with the previous plan")
        parser.add_argument(
            "--move-up", action="store_true", help="date the path from today, even if the learner is ahead"
        )
        parser.add_argument("--json", action="store_true", help="print JSON, and nothing else")
        add_course_options(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        try:
            file = read_course_argument(options["course"], options)
            curriculum = file.curriculum
            learner = self._with_first_day(_read(options["learner"], read_learner) or Learner(), curriculum)
            previous = _read(options["previous"], read_plan)
            with install_listener("numba:compile", _CompileNotice(self.stderr)):
                plan = planning.plan(
                    curriculum, learner, previous, fresh=options["fresh"], move_up=options["move_up"]
                )
        except InvalidInput as refusal:
            raise CommandError(printable(str(refusal))) from refusal
        file_warnings = [verbatim(str(warning)) for warning in file.warnings]
        plan = replace(plan, warnings=(*file_warnings, *plan.warnings))
        if options["json"]:
            self.stdout.write(json.dumps(plan_to_data(plan, curriculum.name_of), indent=2))
        else:
            _show(Terminal(self.stdout), curriculum, plan)

    def _with_first_day(self, learner: Learner, curriculum: Curriculum) -> Learner:
        """Start a learner who has a pace but no first day from today, and say so."""
        if not has_pace(curriculum, learner) or first_day_of(curriculum, learner) is not None:
            return learner
        today = datetime.now(ZoneInfo(curriculum.timezone)).date()
        notice = f"The learner has no “start” or “as_of”, so dates run from today, {today}"
        self.stderr.write(f"{notice} ({curriculum.timezone}).", style_func=str)
        return replace(learner, as_of=today)


class _CompileNotice(Listener):
    """Prints one notice when the search is being compiled.

    Numba tells its listeners when it compiles, and not when it loads from its cache.
    """

    def __init__(self, output: OutputWrapper) -> None:
        self.output = output
        self.has_spoken = False

    def on_start(self, event: object) -> None:
        if not self.has_spoken:
            self.output.write("Compiling the search. Later runs start sooner.", style_func=str)
            self.has_spoken = True

    def on_end(self, event: object) -> None:
        """Do nothing. Numba requires this method."""


def _read(path: str | None, reader: Callable[[bytes], _Value]) -> _Value | None:
    """Read an optional file with `reader`, and put its path in front of any error."""
    if path is None:
        return None
    with Path(path).open("rb") as file:
        data = file.read(MAX_FILE_BYTES + 1)
    try:
        return reader(data)
    except InvalidInput as refusal:
        raise InvalidInput(*(f"{path}: {finding}" for finding in refusal.findings)) from None


def _show(terminal: Terminal, curriculum: Curriculum, plan: Plan) -> None:
    """Print the plan's steps, skipped units, changes and warnings."""
    name_of = curriculum.name_of

    def unit(code: str) -> tuple[str, str]:
        return code, name_of(code) if name_of(code) != code else ""

    units = [curriculum.unit_by_code[code] for code in plan.order]
    terminal.line(curriculum.title or "Path", "bold")
    terminal.table(
        [
            TerminalColumn("#", "number"),
            *_UNIT,
            TerminalColumn("Time", "number"),
            TerminalColumn("Start"),
            TerminalColumn("Finish"),
            _WHY,
        ],
        (
            [
                str(place + 1),
                *unit(step.code),
                _study_time([units[place]]),
                str(step.start or ""),
                str(step.finish or ""),
                " ".join(reason.text(name_of) for reason in telling(step.reasons)),
            ]
            for place, step in enumerate(plan.steps)
        ),
    )
    skips = [[*unit(skip.code), skip.reason.text(name_of)] for skip in plan.skipped]
    terminal.table([TerminalColumn("Skipped"), _UNIT[1], _WHY], _shortened(skips))
    terminal.table(
        [TerminalColumn("Change"), *_UNIT, _WHY],
        ([change.kind, *unit(change.code), change.reason.text(name_of)] for change in plan.changes),
    )
    terminal.line()
    for warning in plan.warnings:
        terminal.line(f"Warning: {warning.text(name_of)}", "yellow")
    if not plan.steps:
        terminal.line("Nothing is left to study.", "bold")
        return
    end = f", finished on {plan.finish}" if plan.finish else ""
    terminal.line(f"{counted(len(units), 'unit')}, {_study_time(units)}{end}.", "bold")


def _shortened(rows: list[list[str]]) -> list[list[str]]:
    """Merge many rows that end with the same reason into one, so that they do not bury the path."""
    counts = Counter(row[-1] for row in rows)
    shortened = [row for row in rows if counts[row[-1]] <= _MAX_ALIKE_ROWS]
    for reason, count in counts.items():
        if count > _MAX_ALIKE_ROWS:
            shortened.append([counted(count, "unit"), "(listed by --json)", reason])
    return shortened


def _study_time(units: list[Unit]) -> str:
    """Return the units' study time in English. This command runs without Django's translations."""
    minutes = sum(unit.minutes for unit in units)
    if any(unit.estimated for unit in units):
        return f"about {time_in_words(rounded_estimate(minutes))}"
    return time_in_words(minutes)
