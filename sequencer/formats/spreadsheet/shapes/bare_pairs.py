"""Recognises a list of links whose header, if it has one, does not say which end comes first."""

import re
from collections.abc import Mapping, Sequence

from sequencer.curriculum.findings import phrase
from sequencer.formats.spreadsheet.layout import SheetLayout, layout_of
from sequencer.formats.tables.table import Row

from .code_column import CATALOGUE_CODE
from .link_list import with_links_shape

# Headers such as "id1,id2" and "Course A,Course B" only number the two ends.
_NUMBERED_END = re.compile(r"(.+?)[ _-]?[12ab]", re.IGNORECASE)
_NUMBER = re.compile("[0-9]+")
_CLEAR_MAJORITY = 0.8


def bare_pairs_layout(rows: Sequence[Row], mapping: Mapping[str, str]) -> SheetLayout | None:
    """Return the layout of such a list, or None if the table is none, or nothing tells its direction.

    A person's mapping tells it. So do codes such as "ART 201", if the higher number is nearly always on the
    same side.
    """
    pairs = [row for row in rows if len(row.cells) > 1]
    if not pairs or any(len(row.cells) > 2 for row in pairs):
        return None
    header = pairs[0]
    if _are_codes(header):
        header = Row(header.number - 1, ("", ""))
    elif not _numbers_the_ends(header) or layout_of(header, {}).column_of:
        return None
    layout = layout_of(header, mapping)
    if layout.mapped:
        return layout if set(layout.fields) == {"code", "requires"} else None
    unit = _column_of_higher_numbers([row for row in pairs if row.number > header.number])
    if unit is None:
        return None
    layout = layout.with_fields({unit: "code", 1 - unit: "requires"})
    return with_links_shape(layout, phrase("No header says so: it is assumed because its number is higher."))


def _are_codes(row: Row) -> bool:
    return all(CATALOGUE_CODE.fullmatch(cell) for cell in row.cells)


def _numbers_the_ends(header: Row) -> bool:
    first, second = (_NUMBERED_END.fullmatch(cell[:100]) for cell in header.cells)
    return first is not None and second is not None and first[1] == second[1]


def _column_of_higher_numbers(pairs: Sequence[Row]) -> int | None:
    """Return the column whose code has the higher number in a clear majority of the rows, or None."""
    votes = [0, 0]
    for row in filter(_are_codes, pairs):
        left, right = (int(_NUMBER.findall(cell)[0]) for cell in row.cells)
        votes[0] += left >= right
        votes[1] += right >= left
    if votes[0] == votes[1] or max(votes) < _CLEAR_MAJORITY * len(pairs):
        return None
    return votes.index(max(votes))
