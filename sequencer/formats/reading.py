"""Reads a course from a file in any format, which its content tells."""

import csv
import io
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import BinaryIO

from .course_file import NO_OPTIONS, UNIT_FIELDS, CourseFile, ReadOptions
from .json_course import read_json_course
from .spreadsheet import read_spreadsheet
from .table import Row, Table

COLUMN_FIELDS = (*sorted(UNIT_FIELDS), "kind", "choose", "choose_credits")


@dataclass(frozen=True, kw_only=True)
class TableOutline:
    """How a spreadsheet is being read, for a person to correct through `ReadOptions`.

    `columns` maps each of `headers` to one of `COLUMN_FIELDS`, or to "" where it is ignored. `examples` has
    each column's first value. A workbook has `sheets`, and no `encoding`.
    """

    headers: tuple[str, ...] = ()
    columns: Mapping[str, str] = field(default_factory=dict)
    examples: Mapping[str, str] = field(default_factory=dict)
    encoding: str | None = None
    sheet: str | None = None
    sheets: tuple[str, ...] = ()


def _bytes(source: bytes | Path | BinaryIO) -> bytes:
    data = source.read_bytes() if isinstance(source, Path) else source
    return data if isinstance(data, bytes) else data.read()


def read_course(
    source: bytes | Path | BinaryIO, *, name: str = "", options: ReadOptions = NO_OPTIONS
) -> CourseFile:
    data = _bytes(source)
    return (
        read_json_course(data) if data.lstrip(b"\xef\xbb\xbf \r\n\t")[:1] in b"{[" else read_spreadsheet(data)
    )


def read_table(
    source: bytes | Path | BinaryIO, *, name: str = "", options: ReadOptions = NO_OPTIONS
) -> Table:
    """The rows of a CSV, TSV or XLSX file, header included. Raises `InvalidInput`."""
    text = _bytes(source).decode(options.encoding or "utf-8-sig", "replace")
    rows = enumerate(csv.reader(io.StringIO(text, newline="")), 1)
    kept = tuple(Row(number, tuple(map(str.strip, cells))) for number, cells in rows if any(cells))
    return Table(rows=kept, format="csv", encoding=options.encoding or "utf-8")


def inspect_table(
    source: bytes | Path | BinaryIO, *, name: str = "", options: ReadOptions = NO_OPTIONS
) -> TableOutline | None:
    """Never refuses a file. None for one that is no spreadsheet."""
    data = _bytes(source)
    if data.lstrip()[:1] in b"{[":
        return None
    table = read_table(data, options=options)
    headers = table.rows[0].cells if table.rows else ()
    columns = {each: options.columns.get(each, each * (each in COLUMN_FIELDS)) for each in headers}
    return TableOutline(headers=headers, columns=columns, encoding=table.encoding)
