"""Reads a gradebook file as attempts. It knows nothing of a course's students or units.

A wide file has a row for each student and a column for each item. A long one has a row for each attempt.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import NamedTuple, NoReturn

from django.utils.translation import gettext as _

from sequencer.curriculum.findings import Finding, InvalidInput
from sequencer.formats import ReadOptions, Row, Table, is_spreadsheet
from sequencer.formats.cells.cell_dates import detect_date_order
from sequencer.formats.cells.cell_values import UnreadableCell, detect_decimal_mark, read_number
from sequencer.formats.tables.delimited import read_delimited
from sequencer.formats.tables.table import column_name
from sequencer.formats.tables.workbook import is_workbook, read_workbook
from sequencer.formats.untrusted.import_log import quoted
from sequencer.formats.untrusted.opened_file import open_source

from .grades import Grade, is_excused, is_ungraded, is_unix_time, read_grade, read_moment, read_verdict
from .headers import PERSON_ROLES, GradeHeader, read_grade_header
from .layout import GradebookLayout, ListedStudent, find_gradebook_layout, header_rank

MAX_GRADES = 100_000
# Each item has two inputs in the preview, and Django takes 1,000 in a request.
MAX_ITEMS = 450


class ListedGrade(NamedTuple):
    """One student's grade for one item. `at` is None where the file gives no date."""

    row: int
    student: ListedStudent
    grade: Grade
    at: date | datetime | None


class CellProblem(NamedTuple):
    """A cell that is not recorded. `option` names the reading option that would settle it, if any."""

    row: int
    student: ListedStudent
    cause: str
    option: str = ""


@dataclass
class GradebookItem:
    """One thing that was graded: a column of a wide file, or a unit that a long one names.

    `maximum` is the one that the file states. `lms_id` is Canvas's id for the assignment.
    """

    label: str
    header: GradeHeader
    maximum: float | None
    lms_id: str = ""
    attempts: list[ListedGrade] = field(default_factory=list)
    problems: list[CellProblem] = field(default_factory=list)

    @property
    def bare_points(self) -> list[float]:
        """Return the points in those cells that state no maximum of their own."""
        grades = (attempt.grade for attempt in self.attempts)
        return [grade.points for grade in grades if grade.points is not None and grade.out_of is None]


class Gradebook(NamedTuple):
    """A gradebook as it was read. `students` has the first row of each, without an LMS's test student.

    `repeated` has those with several rows in a file that should have one for each.
    """

    table: Table
    items: list[GradebookItem]
    students: dict[ListedStudent, int]
    ignored_columns: list[str]
    repeated: set[ListedStudent]


def read_gradebook(data: bytes, options: ReadOptions) -> Gradebook:
    """Read a CSV or XLSX gradebook. A cell that cannot be read is listed with its item, and stops nothing."""
    table = _read_rows(data, options)
    reader = _GradebookReader(find_gradebook_layout(table.rows), options)
    is_long = reader.layout.column("unit") is not None
    items = reader.long_items() if is_long else reader.wide_items()
    if not reader.students:
        _refuse(_("The file has a header, but no students."))
    if not items:
        fix = _("Give it a column for each unit, or the columns “unit” and “score”.")
        _refuse(_("No grades were found in the file."), fix)
    if len(items) > MAX_ITEMS:
        message = _("The file has grades for more than %(limit)d items, the limit.") % {"limit": MAX_ITEMS}
        _refuse(message, _("Upload it in parts."))
    first_rows: dict[ListedStudent, int] = {}
    repeated = set()
    has_row_for_each_attempt = is_long or reader.layout.column("date") is not None
    for row, student in reader.students:
        if student in first_rows and not has_row_for_each_attempt:
            repeated.add(student)
        first_rows.setdefault(student, row.number)
    return Gradebook(table, items, first_rows, reader.ignored_columns(), repeated)


def check_is_spreadsheet(data: bytes) -> None:
    """Refuse a file that no reading option could make a gradebook of."""
    if not is_spreadsheet(data):
        _refuse(_("The file is not a spreadsheet that can be read."), _("Export or save it as CSV or XLSX."))


def _read_rows(data: bytes, options: ReadOptions) -> Table:
    check_is_spreadsheet(data)
    with open_source(data) as file:
        if is_workbook(file):
            return read_workbook(file.read_all(), options.sheet, header_rank)
        return read_delimited(file.read_all(), options.encoding, header_rank)


class _GradebookReader:
    """Turns the rows of one layout into items, with the file's own decimal mark and date order."""

    def __init__(self, layout: GradebookLayout, options: ReadOptions) -> None:
        self.layout = layout
        rows = [row for row in layout.rows if not layout.is_test_student(row)]
        self.students = [(row, layout.student_in(row)) for row in rows]
        self.mark = options.decimal_mark or detect_decimal_mark(self._number_cells())
        self.order = options.date_order or detect_date_order(layout.cell(row, "date") for row in rows)
        self.used = {column for column, role in enumerate(layout.roles) if role in (*PERSON_ROLES, "date")}
        self.has_p_for_pass = any(cell.casefold() == "p" for row in rows for cell in row.cells)
        self.grade_count = 0

    def ignored_columns(self) -> list[str]:
        """Return the headers of the columns that were not read."""
        return [
            cell for column, cell in enumerate(self.layout.header.cells) if cell and column not in self.used
        ]

    def long_items(self) -> list[GradebookItem]:
        """Return an item for each unit that the file names."""
        layout = self.layout
        score = self._score_column()
        stated = None if score is None else read_grade_header(layout.header.at(score)).maximum
        self.used |= {column for column in (score, layout.column("unit")) if column is not None}
        items: dict[str, GradebookItem] = {}
        for row, student in self.students:
            label = layout.cell(row, "unit")
            if label not in items:
                header = read_grade_header(label)._replace(is_total=False)
                items[label] = GradebookItem(label, header, stated or header.maximum)
            self._add(items[label], row, student, "" if score is None else row.at(score), is_alone=True)
        return [item for item in items.values() if item.label or item.attempts]

    def wide_items(self) -> list[GradebookItem]:
        """Return an item for each column that may hold grades."""
        layout = self.layout
        columns = [
            at for at, role in enumerate(layout.roles) if role in ("", "score") and self._has_grades(at)
        ]
        # Columns such as "Passed" and "Maximum" describe the score only where there is just one.
        is_alone = len(columns) == 1
        if not is_alone:
            columns += [column for column, role in enumerate(layout.roles) if role == "passed"]
        items: list[GradebookItem] = []
        for column in sorted(columns):
            item = self._column_item(column)
            if not layout.header.at(column) or item.label in (other.label for other in items):
                named = _("%(header)s (column %(letter)s)")
                item.label = (named % {"header": item.label, "letter": column_name(column)}).strip()
            for row, student in self.students:
                self._add(item, row, student, row.at(column), is_alone=is_alone)
            items.append(item)
        self.used.update(columns)
        return items

    def _score_column(self) -> int | None:
        """Return a long file's column of scores. Of several, percentages come first and then numbers."""

        def rank(column: int) -> tuple[bool, bool]:
            has_numbers = any(row.at(column)[:1].isdigit() for row, _student in self.students)
            return has_numbers, read_grade_header(self.layout.header.at(column)).maximum is not None

        columns = [column for column, role in enumerate(self.layout.roles) if role == "score"]
        return max(columns, key=rank, default=None)

    def _has_grades(self, column: int) -> bool:
        """Return False for a read-only total, the time of the export, or a column with nothing in it."""
        cells = [row.at(column) for row, _student in self.students if row.at(column)]
        if self.layout.maximums and self.layout.maximums.at(column).startswith("("):
            return False
        if cells:
            return not all(map(is_unix_time, cells))
        return bool(self.layout.header.at(column))

    def _column_item(self, column: int) -> GradebookItem:
        label = self.layout.header.at(column)
        header = read_grade_header(label)
        item = GradebookItem(label, header, header.maximum)
        if self.layout.maximums:
            with suppress(UnreadableCell):
                stated = read_number(self.layout.maximums.at(column).lstrip("/ "), self.mark)
                if stated > 0:
                    item.maximum = header.maximum or stated
            if header.bracket.isdecimal():
                item.lms_id = header.bracket
        return item

    def _number_cells(self) -> Iterator[str]:
        layout = self.layout
        columns = [column for column, role in enumerate(layout.roles) if role in ("", "score", "maximum")]
        for row in filter(None, (layout.maximums, *layout.rows)):
            for column in columns:
                if row.at(column)[:1].isdigit():
                    yield row.at(column)

    def _add(
        self, item: GradebookItem, row: Row, student: ListedStudent, text: str, *, is_alone: bool
    ) -> None:
        """Add one cell to an item. With `is_alone`, the row's own verdict and maximum belong to it."""
        verdict = self._companion(row, "passed") if is_alone else ""
        maximum = self._companion(row, "maximum") if is_alone else ""
        if is_excused(text) or is_excused(verdict):
            cause = _("They are excused. To leave the unit out of their path, waive it on their page.")
            item.problems.append(CellProblem(row.number, student, cause))
            return
        if is_ungraded(text) and not verdict:
            return
        if self.has_p_for_pass and text.casefold() == "f":
            text = "fail"
        self.grade_count += 1
        if self.grade_count > MAX_GRADES:
            message = _("The file has more than %(limit)s grades, the limit.") % {"limit": f"{MAX_GRADES:,}"}
            _refuse(message, _("Upload it in parts."))
        cell = text  # The one that is being read, for the message.
        try:
            grade = Grade() if is_ungraded(text) else read_grade(text, self.mark)
            if cell := verdict:
                grade = self._with_verdict(grade, verdict)
            if (cell := maximum) and grade.out_of is None:
                grade = grade._replace(out_of=max(read_number(maximum, self.mark), 0) or None)
            cell = self._companion(row, "date")
            at = read_moment(cell, self.order) if cell else None
        except UnreadableCell as fault:
            cause = f"{quoted(cell, 40)} {fault.cause}. {fault.fix}".strip()
            item.problems.append(CellProblem(row.number, student, cause, fault.kind))
        else:
            if grade.points is not None or grade.passed is not None:
                item.attempts.append(ListedGrade(row.number, student, grade, at))

    def _with_verdict(self, grade: Grade, text: str) -> Grade:
        """Add a row's verdict to its grade.

        Under "Status", a word such as "Completed" or "Graded" says only that the work was handed in.
        """
        header = self.layout.cell(self.layout.header, "passed")
        if (
            header.casefold() == "status"
            and grade.points is not None
            and not re.search("(?i)pass|fail", text)
        ):
            return grade
        return grade._replace(passed=read_verdict(text))

    def _companion(self, row: Row, role: str) -> str:
        """Return the row's cell with this role, or "" if it says nothing. Its column counts as read."""
        column = self.layout.column(role)
        if column is None:
            return ""
        self.used.add(column)
        return "" if is_ungraded(row.at(column)) else row.at(column)


def _refuse(message: str, fix: str = "") -> NoReturn:
    raise InvalidInput(Finding("error", message, kind="format", fix=fix))
