"""Rows of text, as a CSV file or a sheet of a workbook holds them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple, TypeAlias

from sequencer.curriculum.findings import phrase
from sequencer.curriculum.limits import MAX_UNITS
from sequencer.formats.untrusted.size_limits import refuse_past_limit

# What a writer may put in one cell.
Cell: TypeAlias = str | int | float | date | None

MAX_ROWS = 50_000
MAX_COLUMNS = 500
MAX_CELLS = 1_000_000
# A spreadsheet program's last row. Up to here a file may be padded with blank rows.
LAST_ROW = 1_048_576

_INVISIBLE = "\ufeff\u200b"


class Row(NamedTuple):
    """One row of a table that is not blank.

    `number` counts from 1, as a spreadsheet program shows it. Cells are trimmed, and the last is never empty.
    """

    number: int
    cells: tuple[str, ...]

    def at(self, column: int) -> str:
        """Return the cell in this column, or "" past the end of the row."""
        return self.cells[column] if column < len(self.cells) else ""


@dataclass(frozen=True, kw_only=True)
class Table:
    """The rows of a file or sheet that are not blank.

    A text file has an `encoding` and a `separator`, and a workbook has `sheets`.
    """

    rows: tuple[Row, ...]
    format: str
    encoding: str | None = None
    separator: str = ""
    sheet: str | None = None
    sheets: tuple[str, ...] = ()
    # The address behind a cell such as B2.
    links: Mapping[str, str] = field(default_factory=dict, hash=False)


def column_name(column: int) -> str:
    """Return a column's letters: A for column 0, Z for 25, AA for 26."""
    before, letter = divmod(column, 26)
    prefix = column_name(before - 1) if before else ""
    return prefix + chr(ord("A") + letter)


def kept_rows(rows: Iterable[tuple[int, Iterable[str]]]) -> tuple[Row, ...]:
    """Trim the cells and drop blank rows. Stop reading as soon as the table is too large."""
    kept: list[Row] = []
    cell_count = 0
    for number, raw in rows:
        cells = [cell and cell.strip().strip(_INVISIBLE).strip() for cell in raw]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            kept.append(Row(number, tuple(cells)))
            cell_count += len(cells)
            check_table_size(len(kept), len(cells), cell_count)
    return tuple(kept)


def check_table_size(rows: int = 0, columns: int = 0, cells: int = 0) -> None:
    """Refuse a table if any of these counts is past its limit."""
    if rows > MAX_ROWS:
        refuse_past_limit(
            phrase(
                "The spreadsheet has over {max_rows:,} rows. The limit is {max_units:,} entries.",
                max_rows=MAX_ROWS,
                max_units=MAX_UNITS,
            )
        )
    if columns > MAX_COLUMNS:
        refuse_past_limit(
            phrase("The spreadsheet has more than {limit:,} columns, the limit.", limit=MAX_COLUMNS)
        )
    if cells > MAX_CELLS:
        refuse_past_limit(
            phrase("The spreadsheet has more than {limit:,} cells, the limit.", limit=MAX_CELLS)
        )
