"""Curricular Analytics curricula and degree plans. A course's id is its unit's code."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from sequencer.curriculum.findings import nearest
from sequencer.curriculum.limits import MAX_TITLE_LENGTH, MAX_UNITS

from .columns import Layout, header_key, layout_of
from .course_file import UNIT_FIELDS, CourseFile, ReadOptions
from .remarks import Remarks, listing, quoted
from .sheet_course import course_of
from .sheet_records import Record, records_of, report_columns
from .size_limits import check_count
from .table import Row, Table

_COURSES = ("courses", "additionalcourses")
_OUTCOMES = ("courselearningoutcomes", "curriculumlearningoutcomes")
_OWN_COLUMNS = ("prefix", "number", "term")


def is_curricular_analytics(table: Table, layout: Layout) -> bool:
    above = {header_key(row.at(0)) for row in table.rows if row.number < layout.header.number}
    if layout.find("courseid") is None:
        return {"curriculum", "courses"} <= above
    return bool(above & {"curriculum", "courses"}) or layout.find("strictcorequisites") is not None


def read_curricular_analytics(
    table: Table, layout: Layout, options: ReadOptions, remarks: Remarks
) -> CourseFile:
    sections = list(_sections(table, layout, options, remarks))
    check_count(sum(len(rows) for _, rows in sections), MAX_UNITS, "units")
    records = [record for each, rows in sections for record in records_of(each, rows)]
    for each, rows in sections:
        empty = [key for at, key in enumerate(map(header_key, each.header.cells)) if not _is_filled(rows, at)]
        report_columns(each, rows, remarks, [*_OWN_COLUMNS, *empty])
    _name(records)
    _number(records, remarks)
    records.sort(key=lambda record: _term(record.other("term")))

    above = {header_key(row.at(0)): row.at(1) for row in table.rows if row.number < layout.header.number}
    settings = {"title": " ".join(above.get("curriculum", "").split())[:MAX_TITLE_LENGTH]}
    if system := above.get("systemtype"):
        settings["term_system"] = nearest(system[:20], ("semester", "quarter")) or ""
        if not settings["term_system"]:
            remarks.warn(
                f"The system type {quoted(system)} is unknown, so semesters are assumed.", "settings"
            )
    stated = {name: value for name, value in settings.items() if value}
    return CourseFile(
        curriculum=replace(course_of(records, table, options, remarks), **stated),  # type: ignore[arg-type]
        format="curricular-analytics",
        unit_fields=UNIT_FIELDS & {"code", "title", *layout.column_of},
        settings=frozenset(stated),
    )


def _is_filled(rows: Sequence[Row], column: int) -> bool:
    return any(row.at(column) for row in rows)


def _sections(
    table: Table, layout: Layout, options: ReadOptions, remarks: Remarks
) -> Iterator[tuple[Layout, list[Row]]]:
    """A later section may have other columns, or no header of its own."""
    first = min(
        (row for row in table.rows if header_key(row.at(0)) == "courseid"),
        default=layout.header,
        key=lambda row: row.number,
    )
    layout = layout_of(first, options.columns) if first.number < layout.header.number else layout
    rows: list[Row] = []
    is_new_section = False
    for row in table.rows:
        key = header_key(row.at(0))
        if row.number <= layout.header.number:
            continue
        if key in _OUTCOMES:
            remarks.warn(f"The learning outcomes, from row {row.number} on, were ignored.", "row")
            break
        if is_new_section and (later := layout_of(row, options.columns, forgiving=False)).names_units:
            if len(later.column_of) > 1 and row.cells != layout.header.cells:
                yield layout, rows
                layout, rows = layout_of(row, options.columns), []
        elif key not in _COURSES:
            rows.append(row)
        is_new_section = key in _COURSES and not is_new_section
    yield layout, rows


def _name(records: Sequence[Record]) -> None:
    """The catalogue number stands in for a blank name, and tells repeated names apart."""
    numbers = [f"{record.other('prefix')} {record.other('number')}".strip() for record in records]
    pairs = {(record.cells.get("title", ""), number) for record, number in zip(records, numbers, strict=True)}
    numbers_of = Counter(title for title, _ in pairs)
    for record, number in zip(records, numbers, strict=True):
        title = record.cells.get("title", "")
        if number and number not in title:
            record.aliases.append(number)
            record.cells.setdefault("description", number)
            if not title or numbers_of[title] > 1:
                record.cells["title"] = f"{title} ({number})" if title else number


def _number(records: Sequence[Record], remarks: Remarks) -> None:
    """Nothing can refer to a course without an id, so any free code will do."""
    for record in records:
        if not record.code:
            record.cells["code"] = f"row {record.row.number}"
            cells = listing(filter(None, record.row.cells))
            remarks.warn(
                f"Row {record.row.number} has no id, so its code is “{record.code}”: {cells}.", "row"
            )


def _term(text: str) -> float:
    found = re.search("[0-9]{1,4}", text)
    return int(found[0]) if found else float("inf")
