"""Finds a gradebook's header, the role of each column, and the rows that are about no student."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from django.utils.translation import gettext as _

from courses.services.enrolment.roster_file import (
    RosterEntry,
    bare_address,
    bare_username,
    folded_header,
    is_test_student,
    split_name,
    tidy_cell,
)
from sequencer.curriculum.findings import Finding, InvalidInput
from sequencer.formats import Row

from .grades import is_ungraded
from .headers import ID_ROLES, PERSON_ROLES, names_people, role_of

_TITLE_ROWS = 20
_MAXIMUM_LABEL = re.compile(
    r"(?:points|marks)?possible(?:points)?|max(?:imum)?(?:points|score|marks?|grade)?|outof|fullmarks"
    r"|puntosposibles|pointspossibles|moglichepunkte|pontospossiveis|maxim[oa]|maximal"
)
_SUMMARY_LABEL = re.compile(r"(?:overall|class|group)?(?:average|mean|median|total)|weight|passmark")
_SCORE_LIKE = re.compile(r"[-\d.,/ %]+")
_GROUPED_NUMBER = re.compile(r"[1-9]\d{0,2}(?:[., ]\d{3})+")
_ADDRESS = re.compile(r"[^@\s]+@[^@\s]+")


class ListedStudent(NamedTuple):
    """What a row says of who its student is. `ids` pairs each value with its column's role."""

    name: str = ""
    email: str = ""
    ids: tuple[tuple[str, str], ...] = ()

    def __str__(self) -> str:
        values = [self.name, self.email, *(value for _role, value in self.ids)]
        return " · ".join(filter(None, dict.fromkeys(values)))


@dataclass(frozen=True)
class GradebookLayout:
    """A gradebook's header, with the role of each column, and the rows below it.

    `maximums` is a row such as Canvas's "Points Possible". `rows` holds neither it nor any summary row.
    """

    header: Row
    roles: tuple[str, ...]
    rows: tuple[Row, ...]
    maximums: Row | None

    def column(self, role: str) -> int | None:
        """Return the first column with this role, or None."""
        return self.roles.index(role) if role in self.roles else None

    def cell(self, row: Row, role: str) -> str:
        """Return a row's cell in the first column with this role, or ""."""
        column = self.column(role)
        return "" if column is None else row.at(column)

    def student_in(self, row: Row) -> ListedStudent:
        """Return what the row says of its student."""
        first, last, whole = (tidy_cell(self.cell(row, role)) for role in ("first_name", "last_name", "name"))
        # Beside one half of a name, "Name" is the other half.
        name = f"{first or whole} {last}" if last else f"{first} {whole}"
        email = bare_address(tidy_cell(self.cell(row, "email")))
        ids = []
        for column, role in enumerate(self.roles):
            if role in ID_ROLES and (value := bare_username(tidy_cell(row.at(column)))):
                ids.append((role, _ungrouped(value)))
        for role, value in ids:
            if role == "student" and not name.strip() and "@" not in value:
                name = value
        return ListedStudent(name.strip(), email, tuple(ids))

    def is_test_student(self, row: Row) -> bool:
        """Return whether the row is the account with which an LMS shows a teacher the students' view."""
        student = self.student_in(row)
        username = self.cell(row, "username")
        return is_test_student(RosterEntry(row.number, username, student.email, *split_name(student.name)))


def _ungrouped(id: str) -> str:
    """Return an id without the thousands separators that a spreadsheet may give a number."""
    return re.sub(r"\D", "", id) if _GROUPED_NUMBER.fullmatch(id) else id


def header_rank(rows: Sequence[Row]) -> int:
    """Rank a way of splitting a file, or a sheet, by how much its first rows look like a gradebook's."""
    for row in rows[:_TITLE_ROWS]:
        if len(row.cells) > 1 and names_people(row):
            has_grades = any(role_of(cell) not in (*PERSON_ROLES, "other") for cell in row.cells)
            return 2 if has_grades else 1
    return 0


def find_gradebook_layout(rows: Sequence[Row]) -> GradebookLayout:
    """Return the layout of a table's rows. Refuse a table that names no students."""
    place = _header_place(rows)
    header = rows[place]
    below = [row for row in rows[place + 1 :] if row.cells != header.cells]
    roles = _roles(header, below)
    person_columns = [column for column, role in enumerate(roles) if role in PERSON_ROLES]
    maximums, students = None, []
    for row in (*rows[:place], *below):
        labels = [folded_header(row.at(column)) for column in person_columns if row.at(column)]
        label = labels[0] if len(labels) == 1 else ""
        # "Max" is also a name, so it counts only next to the header.
        is_near = row.number <= (below[0].number if below else header.number)
        is_labelled = _MAXIMUM_LABEL.fullmatch(label) and (label != "max" or is_near)
        if "unit" not in roles and (is_labelled or _is_canvas_points_row(row, labels)):
            maximums = maximums or row
        elif row.number > header.number and not _is_summary(row, label, labels):
            students.append(row)
    return GradebookLayout(header, roles, tuple(students), maximums)


def _header_place(rows: Sequence[Row]) -> int:
    """Return the index of the header: the first row that names a column of people, and is no title."""
    top = rows[:_TITLE_ROWS]
    widest = max((len(row.cells) for row in top), default=0)
    wide = []
    for place, row in enumerate(top):
        filled = [cell for cell in row.cells if cell]
        is_caption = len(filled) == 2 and filled[0].endswith(":")
        if len(row.cells) > 1 and 2 * len(row.cells) > widest and not is_caption:
            wide.append(place)
    for place in wide:
        if names_people(top[place]):
            return place
    # The students' column may have no header, or one in another language. The units' still need theirs.
    for place in wide:
        cells = top[place].cells[1:]
        if not any(_ADDRESS.fullmatch(cell) or (cell and _SCORE_LIKE.fullmatch(cell)) for cell in cells):
            return place
    fix = _("Give it a header row, with a column such as “Email” or “Name”, and one for each unit.")
    raise InvalidInput(Finding("error", _("No header was found in the file."), kind="format", fix=fix))


def _roles(header: Row, rows: Sequence[Row]) -> tuple[str, ...]:
    """Return each column's role. Where the header leaves it open, the cells decide."""
    width = max(len(row.cells) for row in (header, *rows))
    roles = [role_of(header.at(column)) for column in range(width)]
    for column, role in enumerate(roles):
        cells = [row.at(column) for row in rows if not is_ungraded(row.at(column))]
        if not role and cells and all(map(_ADDRESS.fullmatch, cells)) and "email" not in roles:
            roles[column] = "email"
        elif role == "activity":
            scores = sum(1 for cell in cells if _SCORE_LIKE.fullmatch(cell))
            has_results = "score" in roles or "passed" in roles
            roles[column] = "unit" if has_results and 2 * scores < len(cells) else ""
    if "score" not in roles and "passed" not in roles:
        roles = [role if role != "unit" else "" for role in roles]
    if not set(roles) & set(PERSON_ROLES):
        roles[0] = "student"
    return tuple(roles)


def _is_canvas_points_row(row: Row, labels: Sequence[str]) -> bool:
    """Recognise "Points Possible" in any language: it has no id, and ends in "(read only)" or the like."""
    last = row.cells[-1]
    return len(labels) == 1 and last.startswith("(") and last.endswith(")") and row.cells.count(last) > 1


def _is_summary(row: Row, label: str, labels: Sequence[str]) -> bool:
    """Return whether a row is an average, or a remark on the columns such as Canvas's "Manual Posting"."""
    if not labels:
        return not any(_SCORE_LIKE.fullmatch(cell) for cell in row.cells)
    return _SUMMARY_LABEL.fullmatch(label) is not None
