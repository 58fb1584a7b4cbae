"""Finds the column of codes from the values that the rules name, whatever its header."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

from sequencer.curriculum.findings import phrase
from sequencer.curriculum.limits import MAX_CODE_LENGTH, MAX_UNITS
from sequencer.formats.cells.cell_values import is_blank_or_placeholder
from sequencer.formats.cells.code_index import folded
from sequencer.formats.spreadsheet.headers import ID_HEADERS, RULE_FIELDS, SUBJECT_HEADERS, VAGUE_HEADERS
from sequencer.formats.spreadsheet.layout import SheetLayout
from sequencer.formats.tables.table import Row

from .unit_names import is_slot

_SAMPLE_LENGTH = 20_000
_MAX_CANDIDATES = 12
_LONGEST_GUESSED_CODE = 60
_MAX_NAME_WORDS = 8
_SEPARATOR = re.compile(r"[,;/|&+()\[\]\n]|\s(?:and|or|y|o|-)\s", re.IGNORECASE)
CATALOGUE_CODE = re.compile(r"\b[^\W\d_]{2,8}[ _-]?[0-9]{2,6}[A-Za-z]?\b")


class RuleText:
    """A sample of a table's rules, for asking which names occur in them."""

    def __init__(self, cells: Iterable[str]) -> None:
        text = "\n".join(dict.fromkeys(cells))[:_SAMPLE_LENGTH]
        self._items = {folded(item) for item in _SEPARATOR.split(text)}
        words = folded(text).split()
        self._phrases = {
            " ".join(words[start : start + length])
            for start in range(len(words))
            for length in range(1, _MAX_NAME_WORDS + 1)
        }

    def count(self, names: Iterable[str]) -> int:
        """Count the folded names that occur. A bare number must stand alone, unlike that in "ART 101"."""
        return sum(name in (self._items if name.isdigit() else self._phrases) for name in names)


def distinct_names(rows: Sequence[Row], column: int) -> set[str]:
    """Return the folded values of a column, without placeholders."""
    cells = {row.at(column)[:MAX_CODE_LENGTH] for row in rows[:MAX_UNITS]}
    return {folded(cell) for cell in cells if not is_blank_or_placeholder(cell)}


def with_code_column(layout: SheetLayout, rows: Sequence[Row]) -> SheetLayout:
    """Take the codes from the column whose values the rules name, if the headers point to a worse one."""
    current = layout.column_of.get("code")
    free = layout.free_columns
    if current is not None:
        free = [column for column in free if layout.keys[column] not in SUBJECT_HEADERS]
    candidates = [column for column in free[:_MAX_CANDIDATES] if _can_name_units(rows, column)]
    if not candidates:
        return layout
    rule_columns = [column for field in RULE_FIELDS for column in layout.columns_of.get(field, ())]
    rules = RuleText(row.at(column) for row in rows[:MAX_UNITS] for column in rule_columns)
    known = [current, layout.column_of.get("title")]
    if current is not None:
        known.append(layout.find(*ID_HEADERS))
    named = {at: rules.count(distinct_names(rows, at)) for at in (*known, *candidates) if at is not None}
    best = max(named, key=named.__getitem__)
    if not named[best]:
        return layout if layout.names_units or lacks_header(layout) else _by_form(layout, rows, candidates)
    if best in known:
        return layout

    fix = phrase("If that is wrong, ignore that column.")
    is_certain = current is not None and (
        current in layout.mapped or layout.keys[current] not in ("id", *VAGUE_HEADERS)
    )
    if is_certain:
        message = phrase("The rules name units by the values in the column {best}.", best=layout.label(best))
        return replace(layout, alias_column=best).with_guess(message, fix)
    changes = {best: "code"}
    if current is not None:
        is_title = "title" not in layout.column_of and layout.keys[current] not in ID_HEADERS
        changes[current] = "title" if is_title else ""
    message = phrase(
        "The column {best} is read as “code”, because the rules name its values.", best=layout.label(best)
    )
    return layout.with_fields(changes).with_guess(message, fix)


def lacks_header(layout: SheetLayout) -> bool:
    """Tell whether the row that stands where a header would is itself about a unit such as "ART 101"."""
    return any(cell.isupper() and CATALOGUE_CODE.fullmatch(cell) for cell in layout.header.cells)


def _can_name_units(rows: Sequence[Row], column: int) -> bool:
    """Tell whether most rows have a short value in the column, and hardly any two the same."""
    cells = [row.at(column) for row in rows[:MAX_UNITS]]
    if sum(map(len, cells)) > _LONGEST_GUESSED_CODE * len(cells):
        return False
    names = [cell for cell in cells if not is_blank_or_placeholder(cell) and not is_slot(cell)]
    return 2 * len(names) >= len(cells) > 0 and len(set(names)) >= 0.8 * len(names)


def _by_form(layout: SheetLayout, rows: Sequence[Row], candidates: Sequence[int]) -> SheetLayout:
    """Take the first column whose values look like "ART 101", if there is one."""
    for column in candidates:
        cells = [row.at(column) for row in rows[:MAX_UNITS] if row.at(column)]
        codes = [cell for cell in cells if cell.isupper() and CATALOGUE_CODE.fullmatch(cell)]
        if len(codes) >= 0.8 * len(cells):
            message = phrase(
                "The column {column} is read as “code”, because its values look like codes.",
                column=layout.label(column),
            )
            return layout.with_fields({column: "code"}).with_guess(
                message, phrase("If not, say which one holds them.")
            )
    return layout
