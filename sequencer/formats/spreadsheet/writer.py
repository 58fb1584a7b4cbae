"""Writes a course as the rows of a spreadsheet, which `reader` reads back."""

import re
from collections.abc import Iterator
from typing import Any

from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.fields import field_types as types
from sequencer.curriculum.fields.declaration import DeclaredField, declared_fields
from sequencer.curriculum.parts import Group, Unit
from sequencer.curriculum.rules.text import format_rule
from sequencer.formats.cells.cell_values import is_blank_or_placeholder
from sequencer.formats.cells.code_index import ZERO_DECIMAL_NUMBER, folded
from sequencer.formats.course_file import SETTINGS
from sequencer.formats.tables.table import Cell

from .column_fields import EXPORTED_COLUMNS, GROUP_COLUMNS

_PLAIN_CODE = re.compile(r'[^;,"]+')
_PLAIN_TOPIC = re.compile(r'[^;"]+')


def sheet_rows(curriculum: Curriculum) -> list[list[Cell]]:
    """Return the header, a row for each unit, and one without a code for each group that has no units."""
    header = list(EXPORTED_COLUMNS)
    groups = {group.code: _group_cells(group, place) for place, group in enumerate(curriculum.groups, 1)}
    rows = [_unit_cells(unit) | groups.get(unit.group or "", {}) for unit in curriculum.units]
    if not curriculum.counts_hours:
        for unit, row in zip(curriculum.units, rows, strict=True):
            if unit.estimated and unit.minutes == declared_fields(Unit)["minutes"].default:
                row["minutes"] = None  # Nobody gave that hour, and an empty cell reads back as the same.
    rows += [cells for code, cells in groups.items() if not curriculum.members[code]]
    places = list(dict.fromkeys(row["group_position"] for row in rows if "group_position" in row))
    # With positions, groups' codes are also read back to the letter.
    are_distinct = len({group_key(code) for code in groups if not is_blank_or_placeholder(code)}) == len(
        groups
    )
    if places != list(range(1, len(places) + 1)) or not are_distinct:
        header.append("group_position")
    return [[*header], *([row.get(column) for column in header] for row in rows)]


def group_key(code: str) -> str:
    """Return a key that is the same for all the ways in which a person may type one group's code."""
    return folded(code[:1_000].rstrip("."))


def _unit_cells(unit: Unit) -> dict[str, Cell]:
    return {name: _cell(field, getattr(unit, name)) for name, field in declared_fields(Unit).items()}


def _group_cells(group: Group, place: int) -> dict[str, Cell]:
    cells: dict[str, Cell] = {"group_position": place}
    for name, field in declared_fields(Group).items():
        cells[GROUP_COLUMNS[name]] = _cell(field, getattr(group, name))
    return cells


def _cell(field: DeclaredField, value: Any) -> Cell:
    """Return one field's cell. It is empty for none, and for a zero or a "no" that is the default."""
    if value is None or (not value and value == field.default):
        return None
    match field.type:
        case types.CodeType():
            # The apostrophe keeps a spreadsheet program from making 101 of "101.0".
            return f"'{value}" if ZERO_DECIMAL_NUMBER.fullmatch(value) else str(value)
        case types.NumberType():
            return field.type.to_json(value)
        case types.FlagType():
            return "yes" if value else "no"
        case types.RuleType():
            return format_rule(value)
        case types.ListType(item):
            plain = _PLAIN_CODE if isinstance(item, types.UnitCodeType) else _PLAIN_TOPIC
            return "; ".join(_list_item(text, plain) for text in value)
    cell: Cell = value
    return cell


def _list_item(text: str, plain: re.Pattern[str]) -> str:
    if plain.fullmatch(text):
        return text
    return '"' + text.replace('"', '""') + '"'


def left_out_of_sheets(curriculum: Curriculum) -> Iterator[str]:
    """Yield the names of the settings that differ from their defaults."""
    for name, field in declared_fields(Curriculum).items():
        if name in SETTINGS and getattr(curriculum, name) != field.default:
            yield name
