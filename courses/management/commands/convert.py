"""`coursepath convert` writes a course file in another format."""

import os
import shutil
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management.base import CommandError

from courses.management.base import ProductCommand
from courses.management.course_arguments import COURSE_HELP, add_course_options, read_course_argument
from courses.management.terminal import Terminal
from sequencer.curriculum.diagnosis.naming import counted
from sequencer.formats import write_course
from sequencer.formats.registry import WRITABLE_FORMATS

_FORMAT_BY_ENDING = {f".{format.extension}": format for format in WRITABLE_FORMATS.values()}
*_ENDINGS, _LAST_ENDING = _FORMAT_BY_ENDING


class Command(ProductCommand):
    help = (
        "Writes a course file in the format that OUT's extension names: "
        f"{', '.join(_ENDINGS)} or {_LAST_ENDING}."
    )

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("source", metavar="IN", help=COURSE_HELP)
        parser.add_argument("target", metavar="OUT", type=Path, help="the file to write or replace")
        add_course_options(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        source, target = Path(options["source"]), Path(options["target"])
        format = _FORMAT_BY_ENDING.get(target.suffix.lower())
        if format is None:
            endings = ", ".join(_FORMAT_BY_ENDING)
            raise CommandError(f"{target}: the name must end in one of {endings}, which sets the format.")
        if source.exists() and target.exists() and source.samefile(target):
            raise CommandError(f"{target}: this is the file to be read. Choose another name.")
        file = read_course_argument(options["source"], options)
        export = write_course(file.curriculum, format.name)
        _write_atomically(target, export.data)

        notices = Terminal(self.stderr)
        for warning in file.warnings:
            notices.line(f"Warning: {warning}")
        if export.left_out:
            notices.line(
                f"A spreadsheet leaves out these settings: {', '.join(export.left_out)}. JSON keeps them."
            )
        Terminal(self.stdout).line(f"Wrote {counted(len(file.curriculum.units), 'unit')} to {target}.")


def _write_atomically(target: Path, data: bytes) -> None:
    """Write or replace a file. A write that fails halfway leaves the earlier file whole."""
    real = target.resolve()
    draft = real.with_name(f".{real.name}.{os.getpid()}.part")
    try:
        draft.write_bytes(data)
        if real.is_file():
            shutil.copymode(real, draft)
        draft.replace(real)
    except OSError as failure:
        draft.unlink(missing_ok=True)
        raise CommandError(f"{target}: {failure.strerror or failure}") from failure
