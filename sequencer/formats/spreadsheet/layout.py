"""Gives each column of a table its field, by its header alone."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, TypeAlias

from sequencer.curriculum.findings import Finding
from sequencer.formats.course_file import UNIT_FIELDS
from sequencer.formats.tables.table import Row, column_name
from sequencer.formats.untrusted.import_log import quoted

from .column_fields import GROUP_COLUMNS
from .headers import (
    OFFERED_HEADERS,
    RULE_FIELDS,
    VAGUE_HEADERS,
    field_key,
    header_key,
    misspelt_field,
    numbered_field,
    ranked_field,
)

# What one row stands for: a unit; a unit that only its topic names; one link; a row of marks.
Shape: TypeAlias = Literal["units", "syllabus", "links", "matrix"]


@dataclass(frozen=True)
class SheetLayout:
    """A table's header, and in `fields` the field of each of its columns, or "" for an ignored one.

    `mapped` has the columns that a person has decided on. `guesses` are warnings about what was assumed.
    """

    header: Row
    fields: tuple[str, ...]
    misspelt: tuple[int, ...] = ()
    mapped: frozenset[int] = frozenset()
    shape: Shape = "units"
    guesses: tuple[Finding, ...] = ()
    # A column of other names by which the rules call the units.
    alias_column: int | None = None
    # In a matrix, the column that names the rows.
    label_column: int = 0
    # In a list of links, the columns with each prerequisite's title, and with the "ART" of its "ART 101".
    link_subject_column: int | None = None
    link_title_column: int | None = None

    @cached_property
    def column_of(self) -> Mapping[str, int]:
        """Map each field to its first column."""
        return {field: columns[0] for field, columns in self.columns_of.items()}

    @cached_property
    def columns_of(self) -> Mapping[str, list[int]]:
        columns: dict[str, list[int]] = {}
        for column, field in enumerate(self.fields):
            if field:
                columns.setdefault(field, []).append(column)
        return columns

    @cached_property
    def keys(self) -> tuple[str, ...]:
        return tuple(map(header_key, self.header.cells))

    @cached_property
    def free_columns(self) -> list[int]:
        """Return the columns that have no field, and that nobody has asked to ignore."""
        return [column for column, field in enumerate(self.fields) if not field and column not in self.mapped]

    @cached_property
    def is_export(self) -> bool:
        """Tell whether Coursepath wrote the sheet. Then odd spacing and letter case in it are meant."""
        return is_export_header(self.header.cells)

    def with_fields(self, changes: Mapping[int, str]) -> "SheetLayout":
        """Return the layout with these columns read as these fields."""
        fields = tuple(changes.get(column, field) for column, field in enumerate(self.fields))
        misspelt = tuple(column for column in self.misspelt if column not in changes)
        return replace(self, fields=fields, misspelt=misspelt)

    def with_guess(self, message: str, fix: str) -> "SheetLayout":
        """Return the layout with a warning that says what was assumed, and how to correct it."""
        return replace(self, guesses=(*self.guesses, Finding("warning", message, kind="columns", fix=fix)))

    def label(self, column: int) -> str:
        """Return a column's name in quotation marks, for a message."""
        return quoted(self.names[column])

    @cached_property
    def names(self) -> tuple[str, ...]:
        return _names(self.header)

    @property
    def names_units(self) -> bool:
        return "code" in self.column_of or "title" in self.column_of

    @property
    def link_field(self) -> str:
        """Return the field that holds the far end of each row's link, in a list of links."""
        return "requires" if "requires" in self.column_of else "corequisites"

    @property
    def unit_fields(self) -> frozenset[str]:
        carried = {"code", *self.column_of}
        if "kind" in carried:
            carried.add("group")
        return UNIT_FIELDS & carried

    @property
    def group_fields(self) -> frozenset[str]:
        return frozenset(name for name, column in GROUP_COLUMNS.items() if column in self.column_of)

    def find(self, *keys: str) -> int | None:
        """Return the first column whose header is one of these."""
        if keys not in self._found:
            self._found[keys] = next((column for column, key in enumerate(self.keys) if key in keys), None)
        return self._found[keys]

    @cached_property
    def _found(self) -> dict[tuple[str, ...], int | None]:
        """Remember the answers of `find`, which every row asks for."""
        return {}


def layout_of(header: Row, mapping: Mapping[str, str], *, forgiving: bool = True) -> SheetLayout:
    """Give each column its field: first by `mapping`, then by exact, numbered, misspelt and vague headers.

    Only a field that names other units can have several columns.
    """
    asked = {name.strip().casefold(): field for name, field in mapping.items()}
    names = [name.casefold() for name in _names(header)]
    fields: dict[int, str] = {}
    taken: set[str] = set()
    keys = {
        column: key for column, cell in enumerate(header.cells) if cell and (key := field_key(cell[:100]))
    }

    if not is_export_header(header.cells):
        # These headers stand over many things, so `term_columns` decides by their cells.
        keys = {column: key for column, key in keys.items() if key not in ("term", "terms", *OFFERED_HEADERS)}

    def assign(column: int, field: str, *, may_repeat: bool = False) -> bool:
        is_free = column not in fields and (field not in taken or (may_repeat and field in RULE_FIELDS))
        if is_free:
            fields[column] = field
            taken.add(field)
        return is_free

    mapped = [column for column, name in enumerate(names) if name in asked]
    for column in mapped:
        if not assign(column, asked[names[column]], may_repeat=True):
            fields[column] = ""
    used_headers = set()
    for (_, field), column in sorted((found, at) for at, key in keys.items() if (found := ranked_field(key))):
        if assign(column, field, may_repeat=header.cells[column].casefold() in used_headers):
            used_headers.add(header.cells[column].casefold())
    for column in keys:
        if field := numbered_field(header.cells[column]):
            assign(column, field, may_repeat=True)
    misspelt = []
    for column, key in keys.items():
        field = misspelt_field(key) if forgiving and not ranked_field(key) else ""
        if field and assign(column, field) and key not in VAGUE_HEADERS:
            misspelt.append(column)
    for vague, meanings in VAGUE_HEADERS.items():
        for column in (column for column, key in keys.items() if key == vague):
            any(assign(column, field) for field in meanings)
    in_order = tuple(fields.get(column, "") for column in range(len(names)))
    return SheetLayout(header, in_order, tuple(misspelt), frozenset(mapped))


def is_export_header(cells: Collection[str]) -> bool:
    """Return whether these are the headers of a sheet that Coursepath wrote."""
    return all(name in cells for name in ("group_requires", "group_title", "together_with"))


def _names(header: Row) -> tuple[str, ...]:
    """Name each column. A blank or repeated header gets its letter, so that each can be mapped."""
    names: list[str] = []
    taken = {""}
    for column, cell in enumerate(header.cells):
        name = " ".join(cell[:200].split())
        names.append(f"{name} (column {column_name(column)})".strip() if name.casefold() in taken else name)
        taken.add(name.casefold())
    return tuple(names)
