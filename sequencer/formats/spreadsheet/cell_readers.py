"""Chooses the function that reads each column's cells, by the column's type and what its cells show."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, TypeAlias

from sequencer.curriculum.fields import field_types as types
from sequencer.curriculum.findings import phrase
from sequencer.formats.cells import cell_values as values
from sequencer.formats.cells.cell_dates import detect_date_order, read_date
from sequencer.formats.course_file import DecimalMark, ReadOptions
from sequencer.formats.tables.table import Table
from sequencer.formats.untrusted.import_log import ImportLog, quoted
from sequencer.formats.untrusted.size_limits import MAX_TOPICS, check_count

from .column_fields import COLUMN_TYPES
from .records import Record, cells_in

CellReader: TypeAlias = Callable[[str], Any]

_DATE_COLUMNS = [name for name, held in COLUMN_TYPES.items() if isinstance(held, types.DateType)]
_NUMBER_COLUMNS = [name for name, held in COLUMN_TYPES.items() if isinstance(held, types.NumberType)]


def cell_readers(
    records: Sequence[Record], table: Table, options: ReadOptions, log: ImportLog
) -> dict[str, CellReader]:
    """Return a reader for each column of values. Columns of text, codes, rules and links have none."""
    layout = records[0].layout
    order = options.date_order or detect_date_order(cells_in(records, *_DATE_COLUMNS))
    numbers = cells_in(records, *_NUMBER_COLUMNS)
    shown_mark = options.decimal_mark or values.detect_decimal_mark(numbers)
    mark = shown_mark
    # Where commas separate cells, or a program wrote the numbers, a point starts a fraction.
    has_points = table.separator in ("", ",") or layout.is_export
    if mark is None and has_points and not any("," in text for text in numbers):
        mark = "."

    readers: dict[str, CellReader] = {}
    for name, field_type in COLUMN_TYPES.items():
        match field_type:
            case types.WholeType():
                readers[name] = partial(values.read_whole, mark=mark)
            case types.NumberType():
                readers[name] = partial(values.read_credits, mark=mark)
            case types.FlagType():
                readers[name] = values.read_flag
            case types.ChoiceType():
                readers[name] = values.normalised
            case types.DateType():
                readers[name] = partial(read_date, order=order)
            case types.ListType(item) if not isinstance(item, types.UnitCodeType):
                readers[name] = _list_reader(cells_in(records, name), layout.is_export)
    # People write these in words too.
    readers["minutes"] = _minutes_reader(records, table, mark, shown_mark, log)
    readers["difficulty"] = partial(values.read_difficulty, mark=mark)
    readers["pass_mark"] = _pass_mark_reader(records, mark, log)
    readers["kind"] = values.read_kind
    return readers


def _minutes_reader(
    records: Sequence[Record],
    table: Table,
    mark: DecimalMark | None,
    shown_mark: DecimalMark | None,
    log: ImportLog,
) -> CellReader:
    """Return the reader of durations, and warn if the header leaves open what small numbers count."""
    layout = records[0].layout
    header = layout.header.at(layout.column_of["minutes"]) if "minutes" in layout.column_of else "minutes"
    per_number = values.minutes_per_number(header)
    look_like_hours = any(re.fullmatch(r"[1-9](?:[.,]\d+)?", text) for text in cells_in(records, "minutes"))
    if per_number is None and look_like_hours:
        message = phrase(
            "The column {header} does not say what its numbers count. They are read as minutes.",
            header=quoted(header),
        )
        log.warn(message, "duration_unit", phrase("If they are hours, add “(hours)” to its header."))
    return partial(
        values.read_minutes,
        # "1.200" minutes may well be 1,200, so there the point is not assumed to start a fraction.
        mark=mark if per_number == 60 or table.format == "xlsx" else shown_mark,
        per_number=per_number or 1,
        seconds_last=values.has_seconds_last(header),
    )


def _pass_mark_reader(records: Sequence[Record], mark: DecimalMark | None, log: ImportLog) -> CellReader:
    """Return the reader of pass marks. A column of nothing but fractions such as 0.6 holds shares of 1."""
    cells = [text for text in cells_in(records, "pass_mark") if not values.is_blank_or_placeholder(text)]
    are_shares = all(re.fullmatch(r"0?[.,][0-9]+|[01](?:[.,]0+)?", text) for text in cells)
    if records[0].layout.is_export or not are_shares or all(text.isdigit() for text in cells):
        return partial(values.read_percentage, mark=mark)
    message = phrase("The pass marks are all between 0 and 1, so they are read as shares: 0.6 is 60%.")
    log.warn(message, "pass_mark", phrase("To say otherwise, write them as percentages, such as “0.6%”."))
    return lambda text: round(100 * values.read_number(text, mark), 2)


def _list_reader(cells: list[str], is_exact: bool) -> CellReader:
    """Return the reader of a column of lists, such as topics.

    Commas separate items only where no cell uses semicolons, and their pieces turn up in other cells.
    """
    if is_exact or any(";" in cell for cell in cells) or not any("," in cell for cell in cells):
        return values.split_list
    check_count(sum(cell.count(",") + 1 for cell in cells), MAX_TOPICS, "topic labels")
    uses = Counter(piece.strip() for cell in set(cells) for piece in set(cell.split(",")))
    if max(uses.values()) == 1:
        return values.split_list
    return lambda text: values.split_list(text.replace(",", ";"))
