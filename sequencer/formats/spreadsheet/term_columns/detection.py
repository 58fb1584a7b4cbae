"""Decides by their cells whether columns such as "Semester" and "Offered" hold `term` or `offered`."""

from collections import Counter
from collections.abc import Sequence

from sequencer.curriculum.findings import phrase
from sequencer.formats.cells.cell_values import is_blank_or_placeholder
from sequencer.formats.cells.term_names import read_offering
from sequencer.formats.spreadsheet.headers import OFFERED_HEADERS
from sequencer.formats.spreadsheet.layout import SheetLayout
from sequencer.formats.spreadsheet.shapes.term_order import TERM_HEADERS, placed_rows
from sequencer.formats.tables.table import Row

_SAMPLE_ROWS = 2_000
# No student takes more in one term, so such a column says when units run.
_MOST_UNITS_IN_A_TERM = 12


def with_term_columns(layout: SheetLayout, rows: Sequence[Row]) -> SheetLayout:
    """Give the fields `offered` and `term` to free columns whose headers and cells both fit."""
    if layout.shape in ("links", "matrix"):
        return layout
    rows = rows[:_SAMPLE_ROWS]
    for column in layout.free_columns:
        is_named = layout.keys[column] in OFFERED_HEADERS and "offered" not in layout.column_of
        if is_named and _names_terms(_cells(rows, column)):
            layout = layout.with_fields({column: "offered"})
    term = layout.find(*TERM_HEADERS, "terms", "semesters", "quarters")
    if term is None or term not in layout.free_columns or "term" in layout.column_of:
        return layout
    cells = _cells(rows, term)
    as_plan = layout.with_fields({term: "term"})
    places = placed_rows(as_plan, rows)
    is_plan = 2 * len(places) > len(cells)
    # In a Curricular Analytics file, the Term column is always the plan.
    is_always_a_plan = layout.find("strictcorequisites") is not None and layout.find("courseid") is not None
    may_be_offered = not is_always_a_plan and "offered" not in layout.column_of and _names_terms(cells)
    if may_be_offered and not (is_plan and _is_like_a_plan(places, cells)):
        return layout.with_fields({term: "offered"}).with_guess(
            phrase(
                "The column {column} is read as the terms in which each unit is offered.",
                column=layout.label(term),
            ),
            phrase("If it is your own plan, add a column “Year”, or say that it is “term”."),
        )
    return as_plan if is_plan else layout


def _cells(rows: Sequence[Row], column: int) -> list[str]:
    return [row.at(column) for row in rows if not is_blank_or_placeholder(row.at(column))]


def _names_terms(cells: Sequence[str]) -> bool:
    """Return whether a fair share of the cells can be read as offerings. The others then get warnings."""
    return bool(cells) and 3 * sum(read_offering(cell) is not None for cell in cells) >= len(cells)


def _is_like_a_plan(places: dict[int, tuple[int, ...]], cells: Sequence[str]) -> bool:
    """Tell a plan from a list of units that run in semester 1, in semester 2, or in both."""
    sizes = Counter(places.values())
    if any(place[-1] > 3 for place in sizes):
        return True
    offerings = [offering for cell in set(cells) if (offering := read_offering(cell))]
    runs_twice = any(len(offering.names) != 1 for offering in offerings)
    has_years = any(len(place) > 1 for place in sizes)
    return (has_years or not runs_twice) and max(sizes.values()) <= _MOST_UNITS_IN_A_TERM
