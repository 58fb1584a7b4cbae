"""Writes a course in the format that is asked for."""

from datetime import date
from typing import NamedTuple

from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.findings import InvalidInput, phrase
from sequencer.curriculum.parts import Group, Unit
from sequencer.curriculum.rules.expression import any_of

from .registry import WRITABLE_FORMATS
from .spreadsheet.writer import left_out_of_sheets


class Export(NamedTuple):
    """A course, written as a file.

    `left_out` names the course's settings that the format has no place for, unless they are defaults.
    """

    data: bytes
    media_type: str
    left_out: tuple[str, ...] = ()


def write_course(curriculum: Curriculum, format: str) -> Export:
    """Write a course in the format with this name, which is a key of `WRITABLE_FORMATS`.

    Raise `InvalidInput` for another name, or for text that is too long for the format.
    """
    file_format = WRITABLE_FORMATS.get(format)
    if file_format is None or file_format.write is None:
        choices = ", ".join(WRITABLE_FORMATS)
        raise InvalidInput(
            phrase(
                "A course cannot be written as “{format}”. Choose from {choices}.",
                format=format,
                choices=choices,
            )
        )
    data = file_format.write(curriculum)
    left_out = left_out_of_sheets(curriculum) if file_format.is_spreadsheet else ()
    return Export(data, file_format.media_type, tuple(left_out))


def template(format: str) -> Export:
    """Write a small example course, for an author to overwrite."""
    units = (
        Unit("intro", "Example: introduction", "basics", 30, 1, topics=("basics",)),
        Unit("theory", "Example: theory", None, 90, 3, topics=("theory",), url="https://example.org/theory"),
        Unit("lab-a", "Example: lab A", "labs", 120, 4, topics=("theory", "practice"), requires="theory"),
        Unit("lab-b", "Example: lab B", "labs", 120, 5, topics=("practice",), recommended=("theory",)),
        Unit(
            "project",
            "Example: project",
            None,
            240,
            6,
            requires=any_of(["lab-a", "lab-b"]),
            due=date(2030, 6, 30),
        ),
    )
    groups = (Group("basics", "prerequisite", "Basics"), Group("labs", "optional", "Labs", choose=1))
    return write_course(Curriculum(units, groups), format)
