"""A table's rows as records: each cell under its field, with its place for messages."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from sequencer.curriculum.findings import phrase, plural_phrase
from sequencer.formats.cells.cell_values import is_blank_or_placeholder
from sequencer.formats.cells.code_index import ZERO_DECIMAL_NUMBER
from sequencer.formats.tables.delimited_writing import FORMULA
from sequencer.formats.tables.table import Row, Table, column_name
from sequencer.formats.untrusted.import_log import ImportLog, listing, quoted
from sequencer.formats.untrusted.size_limits import check_rule_texts

from .headers import RULE_FIELDS, header_key, is_alternative
from .layout import SheetLayout

_SECTION = re.compile(r"[0-9]+\.0*[1-9][0-9]*")


class RuleCell(NamedTuple):
    """One cell that names other units. With `is_code`, its text is exactly one unit's code."""

    field: str
    text: str
    place: str
    is_code: bool = False


@dataclass
class Record:
    """One row, with its filled `cells` by field.

    `rules` has all its cells that name other units, of which a field may have several. `aliases` are other
    names that rules may call it. `unread` has the fields whose cells gave no value, and `notes` has lines
    for the unit's notes.
    """

    row: Row
    layout: SheetLayout
    cells: dict[str, str]
    rules: list[RuleCell] = field(default_factory=list)
    aliases: list[str] = field(default_factory=list)
    unread: set[str] = field(default_factory=set)
    notes: list[str] = field(default_factory=list)

    @property
    def code(self) -> str:
        return self.cells.get("code", "")

    def place(self, name: str) -> str:
        return place_of(self.row, self.layout.column_of.get(name))

    def other(self, *keys: str) -> str:
        """Return the cell under one of these headers, which need not be a field."""
        column = self.layout.find(*keys)
        return "" if column is None else tidy_code(self.row.at(column))


def place_of(row: Row, column: int | None) -> str:
    """Name a cell for a message, or only its row if there is no column."""
    if column is None:
        return phrase("Row {row}", row=row.number)
    return phrase("Row {row}, cell {column}{row}", row=row.number, column=column_name(column))


def cells_in(records: Sequence[Record], *columns: str) -> list[str]:
    """Return the text of every filled cell in these columns."""
    return [record.cells[name] for name in columns for record in records if name in record.cells]


def omitted_by_code(records: Sequence[Record]) -> dict[str, frozenset[str]]:
    """Return, by unit, the fields whose cells gave no value. An import keeps their stored values."""
    return {record.code: frozenset(record.unread) for record in records if record.code and record.unread}


def tidy_code(text: str, *, is_exact: bool = False) -> str:
    if spoilt := ZERO_DECIMAL_NUMBER.fullmatch(text):
        return text[1:] if spoilt[1] else spoilt[2]
    return text if is_exact else " ".join(text.split())


def records_of(table: Table, layout: SheetLayout, rows: Sequence[Row]) -> list[Record]:
    """Return a record for each row, except for the header that a printed list repeats on each page."""
    is_exact = layout.is_export
    # Beside "1.1" and "1.2", "1.0" is a section's number, and not a spoilt "1".
    codes = [row.at(layout.column_of["code"]) for row in rows if "code" in layout.column_of]
    has_sections = not is_exact and any(_SECTION.fullmatch(code) for code in codes)
    records = []
    rule_count = 0
    for row in rows:
        if len(row.cells) > 1 and row.cells == layout.header.cells:
            continue
        cells = {name: row.at(at) for name, at in layout.column_of.items() if row.at(at)}
        if table.format != "xlsx":
            cells = {name: unguarded(text) for name, text in cells.items()}
        elif "url" in cells and not cells["url"].lower().startswith(("http://", "https://")):
            place = f"{column_name(layout.column_of['url'])}{row.number}"
            cells["url"] = table.links.get(place, cells["url"])
        for name in cells.keys() & ({"group"} if has_sections else {"code", "group"}):
            cells[name] = tidy_code(cells[name], is_exact=is_exact)
        if not is_exact:
            cells = {name: text.replace("\r\n", "\n").replace("\r", "\n") for name, text in cells.items()}
            if "title" in cells:
                cells["title"] = " ".join(cells["title"].split())
        records.append(Record(row, layout, cells, _rule_cells(row, layout, cells)))
        rule_count += len(records[-1].rules)
        check_rule_texts((), rule_count)
    return records


def _rule_cells(row: Row, layout: SheetLayout, cells: dict[str, str]) -> list[RuleCell]:
    """Return a row's cells that name other units. `cells` has the text of each field's first column."""
    rules = []
    for name in RULE_FIELDS:
        columns = [column for column in layout.columns_of.get(name, ()) if row.at(column)]
        if len(columns) > 1:
            columns = [column for column in columns if not is_blank_or_placeholder(row.at(column))]
        texts = [cells[name] if at == layout.column_of[name] else unguarded(row.at(at)) for at in columns]
        are_choices = [_is_choice(row, layout, before, after) for before, after in pairwise(columns)]
        if any(are_choices):
            joined = texts[0]
            for is_choice, text in zip(are_choices, texts[1:], strict=True):
                joined += f" or {text}" if is_choice else f" and {text}"
            columns, texts = columns[:1], [joined]
        rules += [RuleCell(name, text, place_of(row, at)) for at, text in zip(columns, texts, strict=True)]
    return rules


def _is_choice(row: Row, layout: SheetLayout, before: int, after: int) -> bool:
    """Tell whether two cells of a rule are alternatives, by the second's header or an "or" between them."""
    has_or = any(cell.casefold() == "or" for cell in row.cells[before + 1 : after])
    return has_or or is_alternative(layout.keys[after])


def unguarded(text: str) -> str:
    """Take off the apostrophe that keeps text from being run as a formula."""
    return text[1:] if text.startswith("'") and FORMULA.match(text) else text


def report_columns(
    layout: SheetLayout, rows: Sequence[Row], log: ImportLog, used: Iterable[str] = ()
) -> None:
    """Warn of misspelt and ignored columns. `used` has the keys of other headers that were read."""
    for column in layout.misspelt:
        message = phrase(
            "The column {names} is read as “{fields}”.",
            names=quoted(layout.names[column]),
            fields=layout.fields[column],
        )
        log.warn(message, "columns")
    used = set(used)
    ignored = [
        name
        for column, (name, cell) in enumerate(zip(layout.names, layout.header.cells, strict=True))
        if not layout.fields[column]
        and header_key(cell) not in used
        and column not in (layout.alias_column, layout.link_title_column, layout.link_subject_column)
        and (cell or any(row.at(column) for row in rows))
    ]
    for first in range(0, len(ignored), 10):
        message = plural_phrase(
            "This column was ignored: {names}.",
            "These columns were ignored: {names}.",
            len(ignored),
            names=listing(ignored[first : first + 10]),
        )
        log.warn(message, "columns")
    for row in rows:
        if extra := [cell for cell in row.cells[len(layout.fields) :] if cell]:
            message = phrase(
                "Row {number} has cells beyond the last header, which were ignored: {extra}.",
                number=row.number,
                extra=listing(extra),
            )
            log.warn(message, "extra_cells", phrase("Put a cell that holds the separator in double quotes."))
