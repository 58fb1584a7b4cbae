"""Rows of text, as a CSV file or a sheet of a workbook holds them."""

from dataclasses import dataclass
from typing import NamedTuple

from .size_limits import refuse_past_limit

MAX_ROWS = 50_000
MAX_COLUMNS = 500
MAX_CELLS = 1_000_000


class Row(NamedTuple):
    """`number` counts from 1, as a spreadsheet program shows it. Cells are trimmed, and the last is filled."""

    number: int
    cells: tuple[str, ...]

    def at(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


@dataclass(frozen=True, kw_only=True)
class Table:
    """The rows that are not blank. Text has an `encoding` and a `separator`, and a workbook has `sheets`."""

    rows: tuple[Row, ...]
    format: str
    encoding: str | None = None
    separator: str = ""
    sheet: str | None = None
    sheets: tuple[str, ...] = ()


def column_name(column: int) -> str:
    """A for column 0, Z for 25, AA for 26."""
    before, letter = divmod(column, 26)
    return (column_name(before - 1) if before else "") + chr(ord("A") + letter)


def check_table_size(rows: int, columns: int, cells: int) -> None:
    for count, limit, what in (
        (rows, MAX_ROWS, "rows"),
        (columns, MAX_COLUMNS, "columns"),
        (cells, MAX_CELLS, "cells"),
    ):
        if count > limit:
            refuse_past_limit(f"The spreadsheet has more than {limit:,} {what}, the limit.")
