"""Reads a course from a spreadsheet, whatever its shape."""

import re
from collections.abc import Sequence
from dataclasses import replace

from sequencer.curriculum.findings import InvalidInput, joined, phrase
from sequencer.curriculum.limits import MAX_GROUPS, MAX_UNITS
from sequencer.formats.cells.code_index import folded
from sequencer.formats.course_file import CourseFile, ReadOptions
from sequencer.formats.tables.table import Table
from sequencer.formats.untrusted.import_log import ImportLog, listing, quoted
from sequencer.formats.untrusted.size_limits import check_count
from sequencer.formats.untrusted.text_decoding import FALLBACK_ENCODING

from .columns import check_mapping, find_layout
from .course_builder import course_of
from .curricular_analytics import is_curricular_analytics, read_curricular_analytics
from .headers import ID_HEADERS, SUBJECT_HEADERS, header_key
from .layout import SheetLayout
from .records import Record, omitted_by_code, records_of, report_columns
from .shapes.code_column import lacks_header
from .shapes.link_rows import LINK_DETAIL_HEADERS, units_of_links
from .shapes.matrix import matrix_records
from .shapes.non_units import report_likely_headings, without_non_units
from .shapes.term_order import sort_by_term
from .shapes.unit_names import name_by_title, number_repeats
from .term_columns.reading import read_term_columns

# A spreadsheet program makes "7" of a rule that is only "007" or "7.0".
_NUMBER = re.compile(r"0*+([0-9]+)(?:\.0+)?")


def read_spreadsheet(table: Table, options: ReadOptions) -> CourseFile:
    check_mapping(options.columns)
    if not table.rows:
        raise InvalidInput(phrase("The file is empty."))
    layout, log = find_layout(table.rows, options.columns), ImportLog()
    _check_header(layout, options, log)
    _report_guesses(table, options, log)
    for guess in layout.guesses:
        log.warn(guess.message, guess.kind, guess.fix)
    read = read_curricular_analytics if is_curricular_analytics(table, layout) else _read_units
    file = read(table, layout, options, log)
    columns = dict(zip(layout.names, layout.fields, strict=True))
    return replace(file, warnings=log.warnings, encoding=table.encoding, columns=columns)


def _check_header(layout: SheetLayout, options: ReadOptions, log: ImportLog) -> None:
    names = {name.casefold() for name in layout.names}
    if missing := [name for name in options.columns if name.strip().casefold() not in names]:
        message = phrase(
            "There is no column {missing}. Row {number} has {names}.",
            missing=listing(missing),
            number=layout.header.number,
            names=listing(layout.names),
        )
        log.warn(message, "columns")
    if not layout.names_units:
        message = phrase(
            "No column of unit codes was found. Row {number} has {names}.",
            number=layout.header.number,
            names=listing(layout.names),
        )
        fix = phrase("Head one column “code”, or say which one holds the codes.")
        if lacks_header(layout):
            fix = phrase("It seems to have no header row. Add one, such as “course,prerequisite”.")
        elif len(layout.names) == 2:
            for_links = phrase(
                "If each row is a link, also say which one holds the prerequisite (“requires”), or make the "
                "first row “course,prerequisite” or “prerequisite,course”."
            )
            fix = joined(" ", [fix, for_links])
        log.error(message, "columns", fix)
        log.stop_if_errors()


def _report_guesses(table: Table, options: ReadOptions, log: ImportLog) -> None:
    if table.encoding == FALLBACK_ENCODING and not options.encoding:
        message = phrase(
            "The file is not UTF-8, so it was read as {fallback_encoding} (Western European).",
            fallback_encoding=FALLBACK_ENCODING,
        )
        log.warn(message, "encoding", phrase("If letters look wrong, choose its encoding."))
    if table.sheet and len(table.sheets) > 1 and not options.sheet:
        others = listing(name for name in table.sheets if name != table.sheet)
        log.warn(
            phrase(
                "Only the sheet {sheet} was read, and not {others}.", sheet=quoted(table.sheet), others=others
            ),
            "sheet",
        )


def _read_units(table: Table, layout: SheetLayout, options: ReadOptions, log: ImportLog) -> CourseFile:
    rows = [row for row in table.rows if row.number > layout.header.number]
    if layout.shape != "links" and len(rows) > MAX_UNITS + MAX_GROUPS:
        check_count(len(rows), MAX_UNITS, "units")
    term_names: tuple[str, ...] = ()
    if layout.shape == "matrix":
        records = matrix_records(table, layout, rows, log)
    elif layout.shape == "links":
        records = records_of(table, layout, rows)
        report_columns(layout, rows, log, [*_add_subjects(records, options), *LINK_DETAIL_HEADERS])
        records = units_of_links(records, log)
    else:
        all_rows = records_of(table, layout, rows)
        records = _unit_records(all_rows, layout, options, log)
        term_names = read_term_columns(records, all_rows, log)
    curriculum = course_of(records, table, options, log, term_names)
    carried = {cell.field for record in records for cell in record.rules}
    with_standing = {unit.code for unit in curriculum.units if unit.after_credits}
    if with_standing and "after_credits" not in layout.column_of:
        # Prose gave some units a class standing. It says nothing of the others', which an import keeps.
        carried.add("after_credits")
        for record in records:
            if record.code not in with_standing:
                record.unread.add("after_credits")

    return CourseFile(
        curriculum=curriculum,
        format=table.format,
        unit_fields=layout.unit_fields | carried,
        group_fields=layout.group_fields,
        omitted=omitted_by_code(records),
        term_names=term_names,
    )


def _unit_records(
    records: list[Record], layout: SheetLayout, options: ReadOptions, log: ImportLog
) -> list[Record]:
    """Return the records of a table with one unit a row, with distinct codes and in the author's order."""
    for record in records:
        record.aliases.append(record.other(*ID_HEADERS))
        if layout.alias_column is not None:
            record.aliases.append(record.row.at(layout.alias_column))
        if number := _NUMBER.fullmatch(record.code):
            record.aliases.append(number[1])
        name_by_title(record, log)
    units = without_non_units(records, log)
    report_likely_headings(units, log)
    used = _add_subjects(units, options)
    used += sort_by_term(units, records, log)
    number_repeats(units, log)
    report_columns(layout, [record.row for record in units], log, used)
    return units


def _add_subjects(records: Sequence[Record], options: ReadOptions) -> list[str]:
    """Join "MATH" and "101" from two columns, if numbers repeat or rules say "MATH 101".

    Return the key of the header that it used.
    """
    units = [record for record in records if record.code]
    column = units[0].layout.find(*SUBJECT_HEADERS) if units else None
    if column is None or units[0].layout.names[column] in options.columns:
        return []
    if not all(record.code[0].isdigit() for record in units):
        return []
    full = [f"{record.other(*SUBJECT_HEADERS)} {record.code}".strip() for record in units]
    rules = folded(" ".join(cell.text for record in units for cell in record.rules)[:20_000])
    is_named = units[0].layout.link_subject_column is not None or any(
        f" {folded(code)} " in f" {rules} " for code in full
    )
    if not is_named and len({record.code for record in units}) >= len(set(full)):
        return []
    for record, code in zip(units, full, strict=True):
        record.cells["code"] = code
    return [header_key(units[0].layout.header.cells[column])]
