"""Writes rows as an XLSX workbook in which text stays text."""

import io
import re
from collections.abc import Sequence

from sequencer.curriculum.findings import InvalidInput, phrase

from .table import Cell, column_name

_MAX_CELL_LENGTH = 32_767
_MAX_WIDTH = 50
# What XML cannot hold or would change, and text that looks like the format's escape for it.
_TO_ESCAPE = re.compile("[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4})")


def write_workbook(rows: Sequence[Sequence[Cell]]) -> bytes:
    """Write a workbook with one sheet. The first row is the header."""
    # Importing openpyxl takes longer than reading most courses does.
    from openpyxl import Workbook
    from openpyxl.styles import Font

    workbook = Workbook()
    workbook.properties.creator = "Coursepath"
    sheet = workbook.worksheets[0]
    sheet.title, sheet.freeze_panes = "Units", "B2"
    for column, values in enumerate(zip(*rows, strict=True)):
        widest = max(len(str(value or "")) for value in values)
        sheet.column_dimensions[column_name(column)].width = min(widest + 3, _MAX_WIDTH)
        for number, value in enumerate(values, 1):
            if isinstance(value, str) and value:
                cell = sheet.cell(number, column + 1, _escaped(value, f"{column_name(column)}{number}"))
                cell.data_type, cell.number_format = "s", "@"
            elif value not in (None, ""):
                sheet.cell(number, column + 1, value)
        sheet.cell(1, column + 1).font = Font(bold=True)
    data = io.BytesIO()
    workbook.save(data)
    return data.getvalue()


def _escaped(text: str, place: str) -> str:
    """Escape text for a cell, and refuse it if it is then too long. `place` names the cell."""
    escaped = _TO_ESCAPE.sub(lambda match: f"_x{ord(match[0]):04X}_", text)
    if len(escaped) > _MAX_CELL_LENGTH:
        raise InvalidInput(
            phrase(
                "Cell {place} would have {count:,} characters, and a workbook's cell holds "
                "{max_cell_length:,}. Export the course as CSV or JSON.",
                place=place,
                count=len(escaped),
                max_cell_length=_MAX_CELL_LENGTH,
            )
        )
    return escaped
