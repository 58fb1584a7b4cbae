"""`coursepath plan`: plans one learner's path through a course file."""

import json
from argparse import ArgumentParser, ArgumentTypeError
from collections.abc import Callable, Mapping
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any, TypeVar
from zoneinfo import ZoneInfo

from django.core.management.base import CommandError, OutputWrapper
from numba.core.event import Listener, install_listener

from courses.management.base import ProductCommand
from courses.management.course_arguments import COURSE_HELP, add_course_options, read_course_argument
from courses.management.plan_tables import show_plan
from courses.management.terminal import Terminal, printable
from sequencer import planning
from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.findings import InvalidInput
from sequencer.curriculum.learner import Learner
from sequencer.curriculum.limits import MAX_FILE_BYTES
from sequencer.curriculum.reasons import verbatim
from sequencer.formats import write_degree_plan, write_path_csv
from sequencer.formats.json_files.learner_file import read_learner
from sequencer.formats.json_files.plan_file import plan_to_data, read_plan
from sequencer.planning.dates.pace import first_day_of, has_pace

_Value = TypeVar("_Value")

_TERM_FLAGS = ("max_credits", "first_term", "terms_off")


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
        output = parser.add_mutually_exclusive_group()
        output.add_argument("--json", action="store_true", help="print JSON, and nothing else")
        output.add_argument("--csv", action="store_true", help="print the path as CSV")
        output.add_argument(
            "--degree-plan", action="store_true", help="print a Curricular Analytics degree plan (CSV)"
        )
        group = parser.add_argument_group("the learner's wishes, in place of those in the learner file")
        group.add_argument(
            "--goal", action="append", dest="goals", metavar="CODE", help="a unit to reach (may be repeated)"
        )
        group.add_argument("--max-credits", type=float, metavar="N", help="their own cap for each term")
        group.add_argument("--first-term", metavar="NAME", help="the term that they begin in, such as spring")
        group.add_argument(
            "--terms-off",
            action="extend",
            type=_parse_terms_flag,
            metavar="N[,N]",
            help="the numbers of the terms that they sit out",
        )
        add_course_options(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        try:
            file = read_course_argument(options["course"], options)
            curriculum = file.curriculum
            learner = _with_flags(_read(options["learner"], read_learner) or Learner(), curriculum, options)
            learner = self._with_first_day(learner, curriculum)
            previous = _read(options["previous"], read_plan)
            with install_listener("numba:compile", _CompileNotice(self.stderr)):
                plan = planning.plan(
                    curriculum, learner, previous, fresh=options["fresh"], move_up=options["move_up"]
                )
            sheet = None
            if options["csv"]:
                sheet = write_path_csv(curriculum, plan)
            elif options["degree_plan"]:
                sheet = write_degree_plan(curriculum, plan)
        except InvalidInput as refusal:
            raise CommandError(printable(str(refusal))) from refusal
        file_warnings = [verbatim(str(warning)) for warning in file.warnings]
        plan = replace(plan, warnings=(*file_warnings, *plan.warnings))
        if options["json"]:
            self.stdout.write(json.dumps(plan_to_data(plan, curriculum.name_of), indent=2))
        elif sheet is not None:
            self._print_bytes(sheet)
            for warning in plan.warnings:
                Terminal(self.stderr).line(f"Warning: {warning.text(curriculum.name_of)}")
        else:
            show_plan(Terminal(self.stdout), curriculum, plan)

    def _print_bytes(self, data: bytes) -> None:
        """Print a file as it is, whatever the locale's encoding. A terminal gets only printable text."""
        binary: Any = getattr(self.stdout, "buffer", None)
        if self.stdout.isatty() or binary is None:
            self.stdout.write(printable(data.decode("utf-8-sig").replace("\r\n", "\n")), ending="")
        else:
            binary.write(data)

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


def _parse_terms_flag(text: str) -> list[int]:
    try:
        return [int(number) for number in text.split(",")]
    except ValueError:
        raise ArgumentTypeError(f"“{text}” must be numbers of terms, as in 3 or 3,4") from None


def _with_flags(learner: Learner, curriculum: Curriculum, options: Mapping[str, Any]) -> Learner:
    """Return the learner with the wishes that flags give. Refuse those for terms in a course without any."""
    given = {name: options[name] for name in _TERM_FLAGS if options[name] is not None}
    if given and curriculum.terms is None:
        flag = "--" + next(iter(given)).replace("_", "-")
        fix = "Add --by-terms for a spreadsheet, or “terms” to a course file."
        raise InvalidInput(f"{flag} is for a course that is planned by terms. {fix}")
    if options["goals"]:
        given["goals"] = options["goals"]
    return replace(learner, **given)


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
