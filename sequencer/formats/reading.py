"""Reads a course from a file in any supported format, which is detected from the file's content."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import NoReturn

from sequencer.curriculum.findings import Finding, InvalidInput, phrase

from .answers import apply_options, read_outline
from .course_file import NO_OPTIONS, CourseFile, ReadOptions
from .lms.cartridge_files import MANIFEST
from .lms.moodle.backup import BACKUP_INDEX
from .lms.other_systems import refuse_if_known
from .lms.outline import LmsOutline
from .registry import FileFormat, TableReader, describe_readable_formats, detect_format
from .spreadsheet.columns import find_layout
from .spreadsheet.reader import read_spreadsheet
from .spreadsheet.shapes.term_order import order_columns
from .tables.table import Table
from .untrusted.archive import read_tar
from .untrusted.opened_file import OpenedFile, Source, open_source

# Files that people often give by mistake, so that a refusal can say what the file is. Signatures are
# tested before any format, so take one out when its format gains a reader.
_PICTURE = phrase("The file is a picture.")
_WEB_PAGE = phrase("The file is a web page.")
_UNSUPPORTED_BY_SIGNATURE = {
    b"\xd0\xcf\x11\xe0": phrase(
        "The file is an old Office file (.xls), or one with a password. Save it as a plain XLSX or CSV."
    ),
    b"%PDF-": phrase("The file is a PDF."),
    b"\x89PNG": _PICTURE,
    b"\xff\xd8\xff": _PICTURE,
    b"<?xml": phrase("The file is an XML file. If it is part of an LMS's export, give the whole archive."),
    b"<!doctype": _WEB_PAGE,
    b"<html": _WEB_PAGE,
}
_UNSUPPORTED_BY_ZIP_ENTRY = {
    "content.xml": phrase("The file is an OpenDocument file. Save it as XLSX or CSV."),
    "Index/Document.iwa": phrase("The file is a Numbers or Pages file. Export it as XLSX or CSV."),
    "xl/workbook.bin": phrase("The file is a binary workbook (.xlsb). Save it as XLSX or CSV."),
    "word/document.xml": phrase("The file is a Word document."),
    "moodle.xml": phrase(
        "The file is a backup from Moodle 1. Restore it in a later Moodle, and back it up from there."
    ),
}
_EXAMPLE_ROWS = 500
_MAX_EXAMPLE_LENGTH = 200


@dataclass(frozen=True, kw_only=True)
class TableOutline:
    """How a spreadsheet is being read, for a person to correct through `ReadOptions`.

    `columns` maps each of `headers` to one of `COLUMN_FIELDS`, or to "" where it is ignored. `examples` has
    each column's first value. `order_headers` have no field, but put the units in order. A workbook has
    `sheets`, and no `encoding`.
    """

    headers: tuple[str, ...] = ()
    columns: Mapping[str, str] = field(default_factory=dict)
    examples: Mapping[str, str] = field(default_factory=dict)
    order_headers: tuple[str, ...] = ()
    encoding: str | None = None
    sheet: str | None = None
    sheets: tuple[str, ...] = ()
    # The rows that were outlined, or the reason why the file has none with these options.
    parsed: Table | InvalidInput = field(repr=False, compare=False)

    def read_course(self, options: ReadOptions) -> CourseFile:
        """Return what `read_course` would, or raise what it would, without parsing the file again.

        `options` are those with which the file was inspected.
        """
        if isinstance(self.parsed, InvalidInput):
            raise self.parsed
        return apply_options(read_spreadsheet(self.parsed, options), options)


def read_course(source: Source, *, name: str = "", options: ReadOptions = NO_OPTIONS) -> CourseFile:
    """Read a course from a file in any supported format. The content tells the format, not the extension.

    Args:
        source: The file, as a path (a `str` or any `os.PathLike`), as its content (`bytes`, `bytearray` or
            `memoryview`), or as a binary stream. A string is always a path, so pass text as `text.encode()`.
            A stream is read from its start if it can seek, and is left open.
        name: The file's name, which is by default that of the path. It only settles whether broken text was
            meant as JSON.
        options: Answers to what the file leaves open, such as its encoding or its time zone.

    Returns:
        The course as `curriculum`, with `warnings` about what was guessed or left out. Pass the course to
        `diagnose` to find faults such as a loop of prerequisites.

    Raises:
        InvalidInput: The file is in no supported format, is damaged, is past a size limit or holds a value
            that cannot be read; or an argument is none of the above. Its `findings` give the causes.
        OSError: The path cannot be opened. As with `open`, a missing file raises `FileNotFoundError`.
    """
    if not isinstance(options, ReadOptions):
        raise InvalidInput(
            phrase("The options must be a ReadOptions, not {name}.", name=type(options).__name__)
        )
    with open_source(source, name) as file:
        format = _format_of(file)
        if format and format.read_table:
            return apply_options(read_spreadsheet(format.read_table(file, options), options), options)
        course_file = format.read(file) if format and format.read else None
        if course_file is None:
            _refuse_archive(file)
        if isinstance(course_file, LmsOutline):
            return read_outline(course_file, options)
        return apply_options(course_file, options)


def read_table(source: Source, *, name: str = "", options: ReadOptions = NO_OPTIONS) -> Table:
    """Read the rows of a spreadsheet, header included. Raise `InvalidInput` for any other file."""
    with open_source(source, name) as file:
        read_rows = _table_reader(file)
        if read_rows is None:
            _refuse(phrase("The file is not a spreadsheet."), phrase("Save it as CSV or XLSX."))
        return read_rows(file, options)


def is_spreadsheet(source: Source, *, name: str = "") -> bool:
    """Return whether a file would be read as a spreadsheet, without parsing its rows."""
    with suppress(InvalidInput), open_source(source, name) as file:
        return _table_reader(file) is not None
    return False


def inspect_table(
    source: Source, *, name: str = "", options: ReadOptions = NO_OPTIONS
) -> TableOutline | None:
    """Parse a spreadsheet and describe how it is read. Return None for any other file.

    It never refuses a file: one that cannot be parsed gets an empty outline.
    """
    with suppress(InvalidInput), open_source(source, name) as file:
        read_rows = _table_reader(file)
        if read_rows is not None:
            return _parse_and_outline(file, read_rows, options)
    return None


def _parse_and_outline(file: OpenedFile, read_rows: TableReader, options: ReadOptions) -> TableOutline:
    try:
        return _outline(read_rows(file, options), options)
    except InvalidInput as refusal:
        if refusal.findings[0].kind == "sheet":
            # The chosen sheet does not exist. Outline the default one, so that the others can be offered.
            with suppress(InvalidInput):
                default_sheet = read_rows(file, replace(options, sheet=None))
                return replace(_outline(default_sheet, options), parsed=refusal)
        return TableOutline(parsed=refusal)


def _outline(table: Table, options: ReadOptions) -> TableOutline:
    outline = TableOutline(encoding=table.encoding, sheet=table.sheet, sheets=table.sheets, parsed=table)
    if not table.rows:
        return outline
    layout = find_layout(table.rows, options.columns)
    rows = [row for row in table.rows if row.number > layout.header.number]
    examples = {}
    for column, name in enumerate(layout.names):
        first_value = next((row.at(column) for row in rows[:_EXAMPLE_ROWS] if row.at(column)), "")
        examples[name] = first_value[:_MAX_EXAMPLE_LENGTH]
    columns = dict(zip(layout.names, layout.fields, strict=True))
    order_headers = tuple(layout.names[column] for column in order_columns(layout, rows))
    return replace(
        outline, headers=layout.names, columns=columns, examples=examples, order_headers=order_headers
    )


def _format_of(file: OpenedFile) -> FileFormat | None:
    """Detect the file's format. Refuse a PDF, a picture or the like, which would otherwise pass for CSV."""
    if not file.archive_kind:
        head = file.head.lower()
        for signature, message in _UNSUPPORTED_BY_SIGNATURE.items():
            if head.startswith(signature.lower()):
                _refuse(message, describe_readable_formats())
    return detect_format(file)


def _table_reader(file: OpenedFile) -> TableReader | None:
    """Return the function that reads the file's rows, or None if the file is not a spreadsheet."""
    format = _format_of(file)
    return format.read_table if format else None


def _refuse_archive(file: OpenedFile) -> NoReturn:
    """Refuse an archive that holds no course, and say what it is if that is known."""
    names = set(file.zip.entries) if file.zip else set()
    if file.archive_kind == "tar":
        file.stream.seek(0)
        read_tar(file.stream, names.add)  # This wants no file, and notes each name.
    for entry, message in _UNSUPPORTED_BY_ZIP_ENTRY.items():
        if entry in names:
            _refuse(message, describe_readable_formats())
    refuse_if_known(names)
    message = phrase(
        "The archive holds no course: it has neither {manifest} nor {backup_index}.",
        manifest=MANIFEST,
        backup_index=BACKUP_INDEX,
    )
    _refuse(message, describe_readable_formats())


def _refuse(message: str, fix: str) -> NoReturn:
    raise InvalidInput(Finding("error", message, kind="format", fix=fix))
