"""Curricular Analytics curricula and degree plans. A course's id is its unit's code."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from sequencer.curriculum.findings import nearest, phrase
from sequencer.curriculum.limits import MAX_TITLE_LENGTH, MAX_UNITS
from sequencer.formats.course_file import CourseFile, ReadOptions
from sequencer.formats.tables.table import Row, Table
from sequencer.formats.untrusted.import_log import ImportLog, listing, quoted
from sequencer.formats.untrusted.size_limits import check_count

from .course_builder import course_of
from .headers import header_key
from .layout import SheetLayout, layout_of
from .records import Record, omitted_by_code, records_of, report_columns, unguarded
from .shapes.non_units import is_total
from .term_columns.reading import read_term_columns

_COURSES = ("courses", "additionalcourses")
_OUTCOMES = ("courselearningoutcomes", "curriculumlearningoutcomes")
_OWN_COLUMNS = ("prefix", "number", "term")


def is_curricular_analytics(table: Table, layout: SheetLayout) -> bool:
    above = _titles(table, layout).keys()
    if layout.find("courseid") != layout.column_of.get("code", -1):
        return above >= {"curriculum", "courses"}
    return bool(above & {"curriculum", "courses"}) or layout.find("strictcorequisites") is not None


def read_curricular_analytics(
    table: Table, layout: SheetLayout, options: ReadOptions, log: ImportLog
) -> CourseFile:
    if len(table.rows) > 2 * MAX_UNITS:
        check_count(len(table.rows), MAX_UNITS, "units")
    sections = [(_with_term(header), rows) for header, rows in _sections(table, layout, options, log)]
    check_count(sum(len(rows) for _, rows in sections), MAX_UNITS, "units")
    records = [record for header, rows in sections for record in records_of(table, header, rows)]
    for section, rows in sections:
        empty = [
            key for at, key in enumerate(map(header_key, section.header.cells)) if not _is_filled(rows, at)
        ]
        report_columns(section, rows, log, [*_OWN_COLUMNS, *empty])
    _name(records)
    _number(records, log)
    term_names = read_term_columns(records, records, log)
    records.sort(key=lambda record: _term(record.cells.get("term", "")))

    above = _titles(table, layout)
    settings = {"title": " ".join(above.get("curriculum", "").split())[:MAX_TITLE_LENGTH]}
    if system := above.get("systemtype"):
        settings["term_system"] = nearest(system[:20], ("semester", "quarter")) or ""
        if not settings["term_system"]:
            log.warn(
                phrase(
                    "The system type {system} is unknown, so semesters are assumed.", system=quoted(system)
                ),
                "settings",
            )
    stated = {name: value for name, value in settings.items() if value}
    return CourseFile(
        curriculum=replace(course_of(records, table, options, log), **stated),  # type: ignore[arg-type]
        format="curricular-analytics",
        unit_fields=sections[0][0].unit_fields,
        group_fields=layout.group_fields,
        omitted=omitted_by_code(records),
        settings=frozenset(stated),
        term_names=term_names,
    )


def _with_term(layout: SheetLayout) -> SheetLayout:
    """Read the Term column as the author's plan, whatever its cells look like."""
    column = layout.find("term")
    if column is None or column in layout.mapped or "term" in layout.column_of:
        return layout
    return layout.with_fields({column: "term"})


def _titles(table: Table, layout: SheetLayout) -> dict[str, str]:
    """Return the rows above the header, each a name and a value."""
    rows = [[*filter(None, row.cells), ""] for row in table.rows if row.number < layout.header.number]
    return {header_key(cells[0]): unguarded(cells[1]) for cells in rows}


def _is_filled(rows: Sequence[Row], column: int) -> bool:
    return any(row.at(column) for row in rows)


def _sections(
    table: Table, layout: SheetLayout, options: ReadOptions, log: ImportLog
) -> Iterator[tuple[SheetLayout, list[Row]]]:
    """Yield each section's layout and rows. A later one may have other columns, or no header."""
    first = min(
        (row for row in table.rows if header_key(row.at(0)) == "courseid"),
        default=layout.header,
        key=lambda row: row.number,
    )
    layout = layout_of(first, options.columns) if first.number < layout.header.number else layout
    rows: list[Row] = []
    is_new_section = False
    for row in table.rows:
        filled = [cell for cell in row.cells if cell]
        key = header_key(filled[0]) if len(filled) == 1 else ""
        if row.number <= layout.header.number:
            continue
        if key in _OUTCOMES:
            log.warn(
                phrase("The learning outcomes, from row {number} on, were ignored.", number=row.number), "row"
            )
            break
        if is_new_section and len(layout_of(row, {}, forgiving=False).column_of) > 1:
            if row.cells != layout.header.cells:
                yield layout, rows
                layout, rows = layout_of(row, options.columns), []
        elif (len(filled) > 1 and not is_total(filled)) or any(map(str.isdigit, key)):
            rows.append(row)
        elif key not in _COURSES:
            log.warn(
                phrase(
                    "Row {number} is no course, and was ignored: {filled}.",
                    number=row.number,
                    filled=listing(filled),
                ),
                "row",
            )
        is_new_section = key in _COURSES
    yield layout, rows


def _name(records: Sequence[Record]) -> None:
    """Add the catalogue number to titles that are blank or repeated."""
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


def _number(records: Sequence[Record], log: ImportLog) -> None:
    """Give a code to each course without an id. Nothing can refer to it, so any free code will do."""
    for record in records:
        if not record.code:
            record.cells["code"] = f"row {record.row.number}"
            cells = listing(filter(None, record.row.cells))
            log.warn(
                phrase(
                    "Row {number} has no id, so its code is “{record}”: {cells}.",
                    number=record.row.number,
                    record=record.code,
                    cells=cells,
                ),
                "row",
            )


def _term(text: str) -> float:
    found = re.search("[0-9]{1,4}", text)
    return int(found[0]) if found else float("inf")
