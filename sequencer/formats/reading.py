"""Reads a course from a file in any format, which its content tells."""

from pathlib import Path
from typing import BinaryIO

from .course_file import NO_OPTIONS, CourseFile, ReadOptions
from .json_course import read_json_course
from .spreadsheet import read_spreadsheet


def read_course(
    source: bytes | Path | BinaryIO, *, name: str = "", options: ReadOptions = NO_OPTIONS
) -> CourseFile:
    data = source.read_bytes() if isinstance(source, Path) else source
    data = data if isinstance(data, bytes) else data.read()
    return (
        read_json_course(data) if data.lstrip(b"\xef\xbb\xbf \r\n\t")[:1] in b"{[" else read_spreadsheet(data)
    )
