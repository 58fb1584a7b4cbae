"""Reads a sheet of an XLSX workbook as text. Its parts are checked before openpyxl sees them."""

import io
import re
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime, time, timedelta
from itertools import islice
from typing import Any

from sequencer.curriculum.findings import Finding, InvalidInput, phrase
from sequencer.formats.untrusted.archive import Zip, check_unpacked, refuse_damaged
from sequencer.formats.untrusted.import_log import listing, quoted
from sequencer.formats.untrusted.opened_file import OpenedFile
from sequencer.formats.untrusted.safe_xml import XmlReader
from sequencer.formats.untrusted.size_limits import refuse_past_limit

from .table import LAST_ROW, MAX_CELLS, Row, Table, check_table_size, kept_rows

_SAMPLE_ROWS = 60
_MAX_SHEETS = 200
_MAX_BLANK_CELLS = 3 * MAX_CELLS
_MAX_CELLS_IN_A_ROW = 16_384
# openpyxl streams cells and texts. All else becomes objects, at a far higher cost.
_MAX_OTHER_ELEMENTS = 150_000
_STREAMED = frozenset(("c", "v", "f", "is", "t", "si", "row"))
_XML_START = re.compile(rb"[\s\x00\xef\xbb\xbf\xfe\xff]*<")
_ESCAPE = re.compile("_x((?![Dd][89A-Fa-f])[0-9A-Fa-f]{4})_")
_LINK_FORMULA = re.compile(r'HYPERLINK\("([^"]+)" ?[,;)]', re.IGNORECASE)
# A percent sign in quotes, or after a backslash, is only a label.
_PERCENT_FORMAT = re.compile(r"[0#](?:\\?\s)?%")
_COLUMN_RANGE = re.compile(r"([A-Z]{1,3})([0-9]{1,7}):\1([0-9]{1,7})")


@dataclass
class _Extras:
    """What openpyxl's streaming reader leaves out of one part: merges, links and formulas with no result.

    `XmlReader.scan` fills it through `start`, `end` and `text`.
    """

    merged: list[tuple[str, int, int]] = field(default_factory=list)
    formulas: dict[str, str] = field(default_factory=dict)
    links: dict[str, str] = field(default_factory=dict)  # By cell: an address, or a relationship's id.
    targets: dict[str, str] = field(default_factory=dict)  # By id, in a part that holds relationships.
    others: int = 0  # How many elements openpyxl would turn into objects.
    _cells: int = 0
    _cell: str = ""
    _is_text: bool = False
    _tag: str = ""

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        """Count an opening tag, and record the merge, link or relationship that it declares."""
        self._tag = tag
        if tag in ("row", "si"):
            self._cells = 0
        elif tag == "c":
            self._cells += 1
        if tag not in _STREAMED:
            self.others += 1
        if self._cells > _MAX_CELLS_IN_A_ROW:
            check_table_size(columns=self._cells)
        if tag == "c":
            self._cell, self._is_text = attributes.get("r", ""), attributes.get("t") == "str"
        elif tag == "mergeCell" and (span := _COLUMN_RANGE.fullmatch(attributes.get("ref", ""))):
            self.merged.append((span[1], int(span[2]), int(span[3])))
        elif any(len(value) > 500 and key.startswith("xmlns") for key, value in attributes.items()):
            refuse_damaged()
        elif tag == "hyperlink":
            ids = (value for key, value in attributes.items() if key.endswith(":id"))
            self.links[attributes.get("ref", "").partition(":")[0]] = next(ids, "")
        elif tag == "Relationship":
            self.targets[attributes.get("Id", "")] = attributes.get("Target", "")

    def end(self, tag: str) -> None:
        """Ignore a closing tag."""

    def text(self, text: str) -> None:
        """Record a cell's formula, and forget it again if the cell turns out to have a value."""
        if self._tag == "f" and self._cell:
            if link := _LINK_FORMULA.match(text):
                self.links[self._cell] = link[1]
            if not self._is_text:
                self.formulas.setdefault(self._cell, f"={text}")
        elif self._tag == "v":
            self.formulas.pop(self._cell, None)


def is_workbook(file: OpenedFile) -> bool:
    """Return whether the file is a zip archive that holds an XLSX workbook."""
    return file.zip is not None and "xl/workbook.xml" in file.zip.entries


def read_workbook(data: bytes, wanted: str | None, score: Callable[[Sequence[Row]], int]) -> Table:
    """Read the `wanted` sheet, or else the visible one whose first rows get the highest `score`."""
    extras = _checked_parts(data)
    from openpyxl import load_workbook  # Importing it takes longer than reading most courses does.

    try:
        with warnings.catch_warnings(action="ignore"):
            book = load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
            sheets: dict[str, Any] = {sheet.title: sheet for sheet in book.worksheets}
            name = _find_sheet(wanted, list(sheets)) if wanted else max(sheets, key=_ranking(sheets, score))
            part = sheets[name]._worksheet_path
            folder, _, file_name = part.rpartition("/")
            part_extras = extras.get(part, _Extras())
            links = _links(part_extras, extras.get(f"{folder}/_rels/{file_name}.rels", _Extras()))
            rows = _unmerged(kept_rows(_rows(sheets[name], part_extras)), part_extras)
    except (InvalidInput, MemoryError):
        raise
    except Exception:  # openpyxl has no error type of its part_extras.
        refuse_damaged(phrase("The workbook is damaged, or is not saved as an ordinary XLSX file."))
    return Table(rows=rows, format="xlsx", sheet=name, sheets=tuple(sheets), links=links)


def _checked_parts(data: bytes) -> dict[str, _Extras]:
    """Check every part of a workbook against the limits, and return each XML part's extras by its name."""
    archive, xml = Zip(io.BytesIO(data)), XmlReader()
    archive.expect(list(archive.entries))
    extras = {}
    for name in archive.entries:
        part = archive.read(name)
        if name.endswith((".vml", ".svg")):  # Drawings, which need not be well-formed.
            xml.count(part)
        elif _XML_START.match(part):
            extras[name] = part_extras = _Extras()
            xml.scan(part, name, part_extras.start, part_extras.end, part_extras.text)
            if part_extras.others > _MAX_OTHER_ELEMENTS:
                refuse_past_limit(
                    phrase("The workbook's formatting is past the limit. Save the sheet as CSV.")
                )
            if part.count(b"sheetId") > _MAX_SHEETS:
                refuse_past_limit(
                    phrase(
                        "The workbook has more than {max_sheets} sheets, the limit.", max_sheets=_MAX_SHEETS
                    )
                )
    return extras


def _find_sheet(wanted: str, names: list[str]) -> str:
    """Return the sheet's name that matches `wanted` in any letter case, or refuse the workbook."""
    for name in names:
        if name.strip().casefold() == wanted.strip().casefold():
            return name
    message = phrase(
        "The workbook has no sheet called {name}. It has {sheets}.",
        name=quoted(wanted),
        sheets=listing(names),
    )
    raise InvalidInput(Finding("error", message, kind="sheet"))


def _ranking(sheets: dict[str, Any], score: Callable[[Sequence[Row]], int]) -> Callable[[str], Any]:
    """Return a sort key for sheet names: visible sheets with content are highest, and then by `score`."""

    def rank(name: str) -> tuple[bool, int]:
        first = islice(_rows(sheets[name], _Extras(), last=10 * _SAMPLE_ROWS), _SAMPLE_ROWS)
        rows = [Row(number, tuple(cells)) for number, cells in first] if len(sheets) > 1 else []
        return bool(rows) and sheets[name].sheet_state == "visible", score(rows)

    return rank


def _rows(sheet: Any, extras: _Extras, last: int = LAST_ROW) -> Iterator[tuple[int, list[str]]]:
    """Yield the number and the cells of each row that is not blank, up to row `last`."""
    from openpyxl.utils import coordinate_to_tuple

    formulas = {coordinate_to_tuple(cell): text for cell, text in extras.formulas.items()}
    sheet.reset_dimensions()  # Some programs state them wrongly.
    cells_passed = letters = 0
    for number, row in enumerate(islice(sheet.iter_rows(), last), 1):
        cells_passed += len(row)
        if cells_passed > _MAX_BLANK_CELLS:
            check_table_size(cells=cells_passed)
        # Any number of cells may share one long text.
        letters += sum(len(cell.value) for cell in row if isinstance(cell.value, str))
        check_unpacked(letters)
        cells = [
            formulas.get((number, column), "") if cell.value is None else _cell_text(cell)
            for column, cell in enumerate(row, 1)
        ]
        if any(cells):
            yield number, cells


def _links(sheet: _Extras, relationships: _Extras) -> dict[str, str]:
    """Return the web address behind each linked cell."""
    links = {cell: relationships.targets.get(link, link) for cell, link in sheet.links.items()}
    return {cell: link for cell, link in links.items() if link.startswith(("http://", "https://"))}


def _cell_text(cell: Any) -> str:
    """Return a cell's value as the text that a CSV file would hold."""
    value = cell.value
    if isinstance(value, str):
        return _ESCAPE.sub(lambda escape: chr(int(escape[1], 16)), value)
    if isinstance(value, datetime):
        return value.date().isoformat()
    if isinstance(value, time):
        value = timedelta(hours=value.hour, minutes=value.minute, seconds=value.second)
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        # A short time shows its seconds, or a column of minutes and seconds would misread it.
        if seconds or minutes < 60:
            return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
        return f"{minutes // 60}:{minutes % 60:02}"
    if type(value) in (int, float) and _PERCENT_FORMAT.search(cell.number_format or ""):
        return f"{100 * value:.12g}%"  # The workbook stores 85% as 0.85.
    if type(value) in (int, float) and value == int(value):
        # A format such as "000" shows 7 as 007, which may be a unit's code.
        number_format = cell.number_format or ""
        width = 0 if number_format.strip("0") else min(len(number_format), 20)
        return str(int(value)).zfill(width)
    return str(value)


def _unmerged(rows: tuple[Row, ...], extras: _Extras) -> tuple[Row, ...]:
    """Copy a cell that is merged down a column, as a module's name often is, into each of its rows."""
    from openpyxl.utils import column_index_from_string

    cells = {row.number: list(row.cells) for row in rows}
    check_table_size(cells=sum(max(0, last - first) for _, first, last in extras.merged))
    for letters, first, last in extras.merged:
        column, top = column_index_from_string(letters) - 1, cells.get(first, [])
        if column >= len(top) or not top[column]:
            continue
        for number in range(first + 1, last + 1):
            if number in cells:
                cells[number] += [""] * (column + 1 - len(cells[number]))
                cells[number][column] = top[column]
    check_unpacked(sum(len(cell) for row in cells.values() for cell in row))
    return tuple(Row(number, tuple(row)) for number, row in cells.items())
