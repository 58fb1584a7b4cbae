"""The one list of course file formats.

Format detection, messages, `coursepath convert`, the API's export, and the import and export pages all
derive from `FORMATS`. To add a format, write a module that recognises and reads it, and give it an entry.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TypeAlias

from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.findings import phrase

from .course_file import CourseFile, ReadOptions
from .json_files.json_course import read_json_course, write_json_course
from .lms.cartridge import is_cartridge, read_cartridge
from .lms.moodle.backup import may_be_moodle_backup, read_moodle
from .lms.outline import LmsOutline
from .spreadsheet.columns import header_score
from .spreadsheet.writer import sheet_rows
from .tables.delimited import read_delimited
from .tables.delimited_writing import write_delimited
from .tables.table import Table
from .tables.workbook import is_workbook, read_workbook
from .tables.workbook_writing import write_workbook
from .untrusted.opened_file import OpenedFile

TableReader: TypeAlias = Callable[[OpenedFile, ReadOptions], Table]

_JSON_START = re.compile(r'\s*(?:\{|\[\s*(?:[][{"]|[0-9]+\s*,|$))')


@dataclass(frozen=True, kw_only=True)
class FileFormat:
    """One format of course file. A spreadsheet format has `read_table`, and any other has `read`."""

    name: str  # as `write_course` and `?format=` take it
    title: str  # as messages call it
    extension: str  # without the dot
    media_type: str
    # Tells from the content whether a file has this format. Text that no format matches is read as CSV.
    matches: Callable[[OpenedFile], bool] | None = None
    # Returns an outline for an LMS's course, and None if the file turns out to hold no course.
    read: Callable[[OpenedFile], CourseFile | LmsOutline | None] | None = None
    read_table: TableReader | None = None
    write: Callable[[Curriculum], bytes] | None = None
    # Its name on the instructor's download buttons. Without one, those pages do not offer it.
    button_label: str = ""
    # The program that makes such files, and what the import page says about them.
    made_by: str = ""
    description: str = ""

    @property
    def is_spreadsheet(self) -> bool:
        return self.read_table is not None


def _is_json(file: OpenedFile) -> bool:
    """Return whether the file starts as JSON does, or is named .json and may be broken JSON."""
    if file.archive_kind:
        return False
    text = file.head_text()
    if _JSON_START.match(text):
        return True
    return file.name.lower().endswith(".json") and ("{" in text or "}" in text)


def _read_text_table(file: OpenedFile, options: ReadOptions) -> Table:
    return read_delimited(file.read_all(), options.encoding, partial(header_score, mapping=options.columns))


def _read_workbook_table(file: OpenedFile, options: ReadOptions) -> Table:
    return read_workbook(file.read_all(), options.sheet, partial(header_score, mapping=options.columns))


# Messages list the formats in this order, and the first that matches a file reads it.
FORMATS = (
    FileFormat(
        name="json",
        title="JSON",
        extension="json",
        media_type="application/json",
        matches=_is_json,
        read=lambda file: read_json_course(file.read_all()),
        write=write_json_course,
        button_label="JSON",
        made_by="Coursepath",
        description="A course file (.json).",
    ),
    FileFormat(
        name="csv",
        title="CSV",
        extension="csv",
        media_type="text/csv; charset=utf-8",
        read_table=_read_text_table,
        write=lambda curriculum: write_delimited(sheet_rows(curriculum), ","),
        button_label="CSV",
        made_by="Curricular Analytics",
        description="A curriculum or degree plan (.csv).",
    ),
    FileFormat(
        name="tsv",
        title="TSV",
        extension="tsv",
        media_type="text/tab-separated-values; charset=utf-8",
        read_table=_read_text_table,  # It finds the separator itself, so CSV's entry reads TSV too.
        write=lambda curriculum: write_delimited(sheet_rows(curriculum), "\t"),
    ),
    FileFormat(
        name="xlsx",
        title="XLSX",
        extension="xlsx",
        media_type="application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
        matches=is_workbook,
        read_table=_read_workbook_table,
        write=lambda curriculum: write_workbook(sheet_rows(curriculum)),
        button_label="Excel",
    ),
    FileFormat(
        name="cartridge",
        title="Common Cartridge",
        extension="imscc",
        media_type="application/zip",
        matches=is_cartridge,
        read=read_cartridge,
        made_by="Canvas",
        description="A course export, or any Common Cartridge (.imscc). Brightspace and SCORM packages too.",
    ),
    FileFormat(
        name="moodle",
        title="Moodle backups",
        extension="mbz",
        media_type="application/vnd.moodle.backup",
        matches=may_be_moodle_backup,
        read=read_moodle,
        made_by="Moodle",
        description="A course backup (.mbz).",
    ),
)

FORMAT_BY_NAME = {format.name: format for format in FORMATS}
WRITABLE_FORMATS = {format.name: format for format in FORMATS if format.write}


def detect_format(file: OpenedFile) -> FileFormat | None:
    """Return the format that a file's content shows, or None for an archive of an unknown kind."""
    for format in FORMATS:
        if format.matches and format.matches(file):
            return format
    return None if file.archive_kind else FORMAT_BY_NAME["csv"]


def describe_readable_formats() -> str:
    """Return a sentence that lists the formats, with the extension of any whose title does not give it."""
    titles = []
    for format in FORMATS:
        if format.title.lower() == format.extension:
            titles.append(format.title)
        else:
            titles.append(f"{format.title} (.{format.extension})")
    return phrase("Coursepath reads {formats} and {last}.", formats=", ".join(titles[:-1]), last=titles[-1])
