"""Reads CSV and TSV as spreadsheet programs and people write them."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import islice

from sequencer.curriculum.findings import Finding, InvalidInput, phrase
from sequencer.curriculum.limits import MAX_FILE_BYTES
from sequencer.formats.untrusted.text_decoding import decode_text

from .table import LAST_ROW, Row, Table, check_table_size, kept_rows

_SEPARATORS = ",;\t|"
_DECLARED_SEPARATOR = re.compile(r'"?sep=(.)"?[,;\t]*(?:\r\n?|\n)', re.IGNORECASE)
_SAMPLE_LENGTH = 50_000
_SAMPLE_ROWS = 60
_MAX_SEPARATORS_IN_A_ROW = 100_000
_MAX_SEPARATORS = 5_000_000

# The module's own limit is less than a long rule or description.
csv.field_size_limit(max(csv.field_size_limit(), MAX_FILE_BYTES))


def read_delimited(data: bytes, encoding: str | None, score: Callable[[Sequence[Row]], int]) -> Table:
    """Read CSV or TSV as a table, detecting the separator unless a "sep=" line declares it.

    The separator is the one whose first rows get the highest `score`, and then the one that is most regular.
    """
    text, encoding = decode_text(data, encoding)
    if declared := _DECLARED_SEPARATOR.match(text):
        text = text[declared.end() :]
    if declared and declared[1] in _SEPARATORS:
        separator = declared[1]
    else:
        sample = text.lstrip()[:_SAMPLE_LENGTH]
        separator = max(_SEPARATORS, key=lambda candidate: _separator_rank(sample, candidate, score))
    # These rough counts refuse a huge file before it is parsed. `kept_rows` checks the exact ones.
    lines = max(text.count("\n"), text.count("\r"))
    if lines > LAST_ROW:
        check_table_size(rows=lines)
    cells = text.count(separator)
    if cells > _MAX_SEPARATORS:
        check_table_size(cells=cells)
    rows = kept_rows(_records(text, separator))
    format = "tsv" if separator == "\t" else "csv"
    return Table(rows=rows, format=format, encoding=encoding, separator=separator)


def _separator_rank(
    sample: str, separator: str, score: Callable[[Sequence[Row]], int]
) -> tuple[int, int, int]:
    """Rank a separator by the score of its rows, then by how many share one width, then by that width."""
    records = csv.reader(io.StringIO(sample, newline=""), delimiter=separator, skipinitialspace=True)
    rows = [Row(0, tuple(cells)) for cells in islice(filter(any, records), _SAMPLE_ROWS)]
    widths = Counter(len(row.cells) for row in rows if len(row.cells) > 1)
    width, count = widths.most_common(1)[0] if widths else (0, 0)
    return score(rows), count, width


def _records(text: str, separator: str) -> Iterator[tuple[int, list[str]]]:
    """Yield the number and the cells of each record that is not blank."""
    pending: list[str] = []  # The lines of the record being read. A quoted cell can span several.

    def lines() -> Iterator[str]:
        separators = 0
        for line in io.StringIO(text + "\n\n", newline=""):
            if not pending:
                separators = 0
            separators += line.count(separator)
            if separators > _MAX_SEPARATORS_IN_A_ROW:
                check_table_size(columns=separators)
            pending.append(line)
            yield line

    for number, cells in enumerate(csv.reader(lines(), delimiter=separator, skipinitialspace=True), 1):
        if len(pending) > 1:
            _check_quotes(pending, separator, number)
        pending.clear()
        if any(cells):
            yield number, cells


def _check_quotes(lines: list[str], separator: str, number: int) -> None:
    """Refuse a record of several lines whose quotation marks do not pair up.

    A stray quotation mark is forgiven within a line. Across lines, it would swallow whole rows.
    """
    tidied = (re.sub('" +', '"', line) for line in lines)
    try:
        list(csv.reader(tidied, delimiter=separator, skipinitialspace=True, strict=True))
    except csv.Error:
        message = phrase("Row {number} has a quotation mark that is never closed.", number=number)
        fix = phrase('Close it. Inside a quoted cell, write a quotation mark twice: "".')
        raise InvalidInput(Finding("error", message, kind="broken_file", fix=fix)) from None
