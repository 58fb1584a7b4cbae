"""Checks the columns beside a unit's code against their cells."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import get_args

from sequencer.curriculum.findings import did_you_mean, phrase
from sequencer.curriculum.parts import GroupKind
from sequencer.formats.cells.cell_values import UnreadableCell, is_blank_or_placeholder, read_flag, read_kind
from sequencer.formats.spreadsheet.headers import RULE_FIELDS
from sequencer.formats.spreadsheet.layout import SheetLayout, layout_of
from sequencer.formats.tables.table import Row
from sequencer.formats.untrusted.import_log import listing, quoted

from .code_column import RuleText, distinct_names

_SAMPLE_CELLS = 200
_FLAGS = ("hidden", "extra", "estimated", "keep_order", "self_marking")
# Everyday words, which head many columns that list no units.
_LOOSE_LINK_HEADERS = (
    "remedy",
    "remedies",
    "remediation",
    "remedial",
    "exclude",
    "excluded",
    "incompatible",
    "testout",
)
_PREREQUISITE_COUNT = re.compile(r"(?:num|number|no|count|n)?(?:of)?prereq\w*")


def with_further_rule_columns(
    layout: SheetLayout, rows: Sequence[Row], mapping: Mapping[str, str]
) -> SheetLayout:
    """Read on where each prerequisite has a column, though only the first says so in its header."""
    width = max((len(row.cells) for row in rows), default=0)
    if width > len(layout.fields) and layout.fields[-1] in RULE_FIELDS:
        blanks = ("",) * (width - len(layout.fields))
        wider = layout_of(Row(layout.header.number, layout.header.cells + blanks), mapping)
        wider = _with_unheaded_columns(wider, rows)
        if any(wider.fields[len(layout.fields) :]):
            layout = wider
    else:
        layout = _with_unheaded_columns(layout, rows)
    for field in RULE_FIELDS:
        columns = layout.columns_of.get(field, [])
        if len(columns) > 1 and not layout.mapped.issuperset(columns):
            names = listing(layout.names[column] for column in columns)
            layout = layout.with_guess(
                phrase(
                    "The columns {names} are all read as “{field}”, and each holds unless it is marked “or”.",
                    names=names,
                    field=field,
                ),
                phrase("If they are alternatives, write them in one cell, as in “a or b”."),
            )
    return layout


def _with_unheaded_columns(layout: SheetLayout, rows: Sequence[Row]) -> SheetLayout:
    """Add the columns, headed by a number or nothing, that follow a rule's column or a count of rules."""
    unit_column = layout.column_of.get("code", layout.column_of.get("title"))
    unheaded = {at for at in layout.free_columns if not layout.keys[at] or layout.keys[at].isdigit()}
    if unit_column is None or not unheaded:
        return layout
    units = distinct_names(rows, unit_column)
    changes = {}
    field = ""
    is_run = False
    for column, key in enumerate(layout.keys):
        if column not in unheaded:
            field = layout.fields[column] or ("requires" if _PREREQUISITE_COUNT.fullmatch(key) else "")
            is_run = False
        elif field in RULE_FIELDS and (names := distinct_names(rows, column)):
            is_run = 2 * len(names & units) >= len(names) or (is_run and bool(key))
            if is_run:
                changes[column] = field
    return layout.with_fields(changes)


def without_unrelated_columns(layout: SheetLayout, rows: Sequence[Row]) -> SheetLayout:
    """Ignore a column whose header is an everyday word such as "Extra", if its cells mean something else."""
    for column, field in enumerate(layout.fields):
        is_link = field in RULE_FIELDS and layout.keys[column] in _LOOSE_LINK_HEADERS
        # Where nothing else describes groups, "Kind" may well hold "Lecture" and "Lab".
        is_lone_kind = field == "kind" and not layout.column_of.keys() & {"group", "choose", "choose_credits"}
        if column in layout.mapped or not (is_link or is_lone_kind or field in _FLAGS):
            continue
        cells = [row.at(column) for row in rows if not is_blank_or_placeholder(row.at(column))]
        if is_link:
            named = RuleText(cells)
            unit_columns = [layout.column_of[name] for name in ("code", "title") if name in layout.column_of]
            odd = [] if any(named.count(distinct_names(rows, at)) for at in unit_columns) else cells
        elif is_lone_kind:
            odd = [] if any(map(_is_like_a_kind, cells[:_SAMPLE_CELLS])) else cells
        else:
            odd = [cell for cell in cells if not _can_read(read_flag, cell)]
        if odd and (2 * len(odd) >= len(cells) or any(cell.isdigit() for cell in odd)):
            layout = layout.with_fields({column: ""}).with_guess(
                phrase(
                    "The column {column} is not read as “{field}”: it holds {text}.",
                    column=layout.label(column),
                    field=field,
                    text=quoted(odd[0], 40),
                ),
                phrase("If it is meant so, say that the column is “{field}”.", field=field),
            )
    return layout


def _is_like_a_kind(text: str) -> bool:
    """Tell whether a cell holds a kind of group, even a misspelt one."""
    return _can_read(read_kind, text) or bool(did_you_mean(text[:20].casefold(), get_args(GroupKind)))


def _can_read(read: Callable[[str], object], text: str) -> bool:
    try:
        read(text)
    except UnreadableCell:
        return False
    return True
