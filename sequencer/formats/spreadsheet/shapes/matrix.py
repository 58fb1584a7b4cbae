"""Reads a matrix: the same units down the side and along the top, with a mark for each link."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from sequencer.curriculum.findings import phrase
from sequencer.curriculum.limits import MAX_CODE_LENGTH, MAX_UNITS
from sequencer.formats.cells.cell_values import is_blank_or_placeholder
from sequencer.formats.cells.code_index import folded
from sequencer.formats.spreadsheet.headers import RULE_FIELDS
from sequencer.formats.spreadsheet.layout import SheetLayout, layout_of
from sequencer.formats.spreadsheet.records import (
    Record,
    RuleCell,
    place_of,
    records_of,
    report_columns,
    tidy_code,
)
from sequencer.formats.tables.table import Row, Table
from sequencer.formats.untrusted.import_log import ImportLog, listing, quoted
from sequencer.formats.untrusted.size_limits import check_rule_texts

from .non_units import without_non_units

_TITLE_ROWS = 6
# What each mark means. An empty field is no link.
_MARKS = {
    **dict.fromkeys(("", "0", "n", "no", "false", "-", "–", "—", ".", "n/a", "na"), ""),
    **dict.fromkeys(("1", "x", "y", "yes", "true", "✓", "✔", "●", "•", "*"), "requires"),
    **dict.fromkeys(("p", "pre", "prereq", "prerequisite", "required"), "requires"),
    **dict.fromkeys(("c", "co", "coreq", "corequisite"), "corequisites"),
    **dict.fromkeys(("rec", "recommended"), "recommended"),
}
_ZERO_OR_ONE = re.compile(r"([01])(?:[.,]0+)?(?:e[-+]?0+)?")
_ROWS_COME_FIRST = re.compile(
    r"\W*(?:pre-?req|from\b|source|before)|.*(?:leads to|unlocks|required (?:by|for))"
)
_COLUMNS_COME_FIRST = re.compile(r".*(?:pre-?req|requires|needs|depends)")


def matrix_layout(rows: Sequence[Row], mapping: Mapping[str, str]) -> SheetLayout | None:
    """Return the layout of a matrix, or None if the table is none.

    The column of names is "code" where each row requires the columns that it marks. It is "requires" where
    each column requires the rows, and then the columns of marks are "code".
    """
    last = len(rows[-1].cells) - 1 if rows else 0
    for label in dict.fromkeys((0, 1, last)):
        row_of = {_key(row.at(label)): row.number for row in rows[: MAX_UNITS + _TITLE_ROWS] if row.at(label)}
        for place, header in enumerate(rows[:_TITLE_ROWS]):
            columns = [column for column in range(len(header.cells)) if column != label]
            named = [at for at in columns if row_of.get(_key(header.cells[at]), 0) > header.number]
            body = rows[place + 1 : MAX_UNITS]
            if len({header.cells[at] for at in named}) < 2 or not _hold_marks(body, named):
                continue
            if _is_data(header, named, rows[:place]):
                continue
            layout = layout_of(header, mapping)
            unnamed = [at for at in columns if at not in named and header.cells[at]]
            outside = [at for at in unnamed if _is_outside_unit(layout, body, at, named)]
            if 2 * len(named) >= len(columns) - 3 and not layout.is_export:
                return _directed(layout, body, label, sorted(named + outside), row_of, mapping)
    return None


def _is_data(row: Row, named: Sequence[int], above: Sequence[Row]) -> bool:
    """Tell whether a row that seems to head a matrix stands under a real header."""
    full = [other for other in above if len(other.cells) >= len(row.cells) - 1]
    are_numbers = not any(row.cells[column][0].isalpha() for column in named)
    return any(are_numbers or len(layout_of(other, {}).column_of) > 1 for other in full)


def _key(name: str) -> str:
    return folded(tidy_code(name[:MAX_CODE_LENGTH]))


def _mark(cell: str) -> str | None:
    """Return the field of the link that a cell marks, "" if it marks none, or None if it is no mark."""
    text = cell[:20].casefold()
    if number := _ZERO_OR_ONE.fullmatch(text):
        text = number[1]
    return _MARKS.get(text)


def _hold_marks(rows: Sequence[Row], columns: Sequence[int]) -> bool:
    """Tell whether the columns have marks, and few other cells."""
    cells = [row.cells[at] for row in rows for at in columns if row.at(at)]
    return bool(cells) and sum(_mark(cell) is not None for cell in cells) >= 0.75 * len(cells)


def _is_outside_unit(layout: SheetLayout, rows: Sequence[Row], column: int, named: Sequence[int]) -> bool:
    """Tell whether a column that no row is named after still has the marks of a unit."""
    is_among_units = named[0] < column < named[-1]
    has_number = re.search("[0-9]", layout.keys[column]) is not None
    is_free = not layout.fields[column] or column in layout.mapped
    return is_free and (is_among_units or has_number) and _hold_marks(rows, [column])


def _directed(
    layout: SheetLayout,
    rows: Sequence[Row],
    label: int,
    marked: Sequence[int],
    row_of: Mapping[str, int],
    mapping: Mapping[str, str],
) -> SheetLayout:
    """Decide whether rows require columns or the reverse: by the mapping, the corner, or else the marks."""
    corner = layout.header.at(label)[:100].casefold()
    if label in layout.mapped:
        rows_come_first, cause = layout.fields[label] == "requires", phrase("as you chose")
    elif _ROWS_COME_FIRST.match(corner) or _COLUMNS_COME_FIRST.match(corner):
        rows_come_first, cause = bool(_ROWS_COME_FIRST.match(corner)), phrase("as its corner says")
    else:
        own_rows = {at: row_of.get(_key(layout.header.cells[at]), 0) for at in marked}
        links = [(row.number, own) for row in rows for at, own in own_rows.items() if _mark(row.at(at))]
        rows_come_first = sum(row < own for row, own in links) > sum(row > own for row, own in links)
        cause = phrase(
            "which is assumed because most prerequisites then stand above the units that need them"
        )

    asked = {name.strip().casefold(): field for name, field in mapping.items()}
    changes = {at: "" for at, field in enumerate(layout.fields) if field in ("code", "requires")}
    for column in marked:
        if asked.get(layout.names[column].casefold()) != "":
            changes[column] = "code" if rows_come_first else "requires"
    changes[label] = "requires" if rows_come_first else "code"
    if rows_come_first:
        message = phrase(
            "The table is read as a matrix. A mark means that its column requires its row, {cause}.",
            cause=cause,
        )
    else:
        message = phrase(
            "The table is read as a matrix. A mark means that its row requires its column, {cause}.",
            cause=cause,
        )
    fix = phrase(
        "If it is the other way round, say that {column} is “{field}”.",
        column=layout.label(label),
        field="code" if rows_come_first else "requires",
    )
    return replace(layout.with_fields(changes), shape="matrix", label_column=label).with_guess(message, fix)


def matrix_records(table: Table, layout: SheetLayout, rows: Sequence[Row], log: ImportLog) -> list[Record]:
    """Return a record for each row, after one for each unit that has only a column."""
    label = layout.label_column
    marked = [at for at, field in enumerate(layout.fields) if field in ("code", "requires") and at != label]
    report_columns(layout, rows, log)
    side = layout.with_fields(dict.fromkeys(marked, "") | {label: "code"})
    records = without_non_units(records_of(table, side, rows), log)
    by_key = {_key(record.code): record for record in records}
    added = []
    unit_of = {}
    for column in marked:
        code = tidy_code(layout.header.cells[column])
        if _key(code) not in by_key:
            by_key[_key(code)] = Record(layout.header, side, {"code": code})
            added.append(by_key[_key(code)])
        unit_of[column] = by_key[_key(code)]
    if added:
        message = phrase(
            "These have a column but no row, and became units too: {added}.",
            added=listing(unit.code for unit in added),
        )
        log.warn(message, "added_units", phrase("If one is no unit, ignore its column."))

    count = 0
    for record in filter(lambda record: record.code, records):
        for column, other in unit_of.items():
            cell = record.row.at(column)
            field = _mark(cell)
            if other is record or field == "":
                continue
            place = place_of(record.row, column)
            if field in RULE_FIELDS:
                unit, needed = (record, other) if layout.fields[label] == "code" else (other, record)
                unit.rules.append(RuleCell(field, needed.code, place, is_code=True))
                count += 1
            elif not is_blank_or_placeholder(cell):
                log.warn(
                    phrase(
                        "{place}: {cell} is no known mark, and gives no link.", place=place, cell=quoted(cell)
                    ),
                    "mark",
                    phrase("Write 1 or x."),
                )
        check_rule_texts((), count)
    return [*added, *records]
