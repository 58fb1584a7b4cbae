"""Finds a table's header row, its shape, and the field that each column holds."""

from collections.abc import Mapping, Sequence

from sequencer.curriculum.findings import Finding, InvalidInput, did_you_mean, phrase
from sequencer.formats.tables.table import MAX_COLUMNS, Row
from sequencer.formats.untrusted.import_log import quoted

from .column_fields import COLUMN_FIELDS
from .layout import SheetLayout, layout_of
from .shapes.bare_pairs import bare_pairs_layout
from .shapes.code_column import with_code_column
from .shapes.link_list import as_link_list
from .shapes.matrix import matrix_layout
from .shapes.side_columns import with_further_rule_columns, without_unrelated_columns
from .shapes.syllabus import as_syllabus, syllabus_score
from .term_columns.detection import with_term_columns

_TITLE_ROWS = 60


def check_mapping(mapping: Mapping[str, str]) -> None:
    for header, field in mapping.items():
        if field and field not in COLUMN_FIELDS:
            fix = did_you_mean(field, COLUMN_FIELDS) or phrase(
                "The fields are {fields}.", fields=", ".join(COLUMN_FIELDS)
            )
            message = phrase(
                "Column {header} cannot be read as {field}: there is no such field.",
                header=quoted(header),
                field=quoted(field),
            )
            raise InvalidInput(Finding("error", message, kind="columns", fix=fix))


def header_score(rows: Sequence[Row], mapping: Mapping[str, str]) -> int:
    """Count the fields that the likeliest header among the first rows names."""
    return max((_score(row, mapping) for row in rows[:_TITLE_ROWS]), default=0)


def find_layout(rows: Sequence[Row], mapping: Mapping[str, str]) -> SheetLayout:
    """Find the header row, the table's shape and its fields. The cells settle what the headers leave open."""
    if matrix := matrix_layout(rows, mapping):
        return matrix
    layout = bare_pairs_layout(rows, mapping) or layout_of(_header_row(rows, mapping), mapping)
    if layout.is_export or layout.shape == "links":
        return layout
    body = [row for row in rows if row.number > layout.header.number and row.cells != layout.header.cells]
    layout = with_further_rule_columns(layout, body, mapping)
    layout = as_link_list(layout, body) or as_syllabus(with_code_column(layout, body), body)
    return with_term_columns(without_unrelated_columns(layout, body), body)


def _header_row(rows: Sequence[Row], mapping: Mapping[str, str]) -> Row:
    """Return the row that names the most fields. If none names two, it must be about as wide as the table."""
    first = rows[:_TITLE_ROWS]
    header = max(first, key=lambda row: _score(row, mapping))
    if _score(header, mapping) >= 2:
        return header
    widths = sorted(sum(map(bool, row.cells)) for row in first)
    wide = [row for row in first if sum(map(bool, row.cells)) >= widths[len(widths) // 2]]
    return max(wide, key=lambda row: _score(row, mapping) + syllabus_score(row))


def _score(row: Row, mapping: Mapping[str, str]) -> int:
    layout = layout_of(Row(row.number, row.cells[:MAX_COLUMNS]), {}, forgiving=False)
    mapped = {name.casefold() for name in mapping}.intersection(cell.casefold() for cell in row.cells)
    return len(layout.column_of) + len(mapped)
