"""Reads a class list: a spreadsheet with the usual headers, or a bare list of addresses or usernames."""

import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from typing import BinaryIO, NamedTuple

from sequencer.curriculum.findings import Finding, InvalidInput, phrase
from sequencer.formats import ReadOptions, Row, Table, read_table

MAX_STUDENTS = 5_000
_TITLE_ROWS = 20
_SHEETS = 5

# For each field, the headers that stand for it, best first, as `folded_header` leaves them.
PERSON_HEADERS = {
    "username": "username login loginid sisloginid userlogin netid user userid usuario nombredeusuario "
    "benutzername anmeldename identifiant nomdutilisateur gebruikersnaam nomedeusuario nomeutente "
    "iddeiniciodesesiondesis iddeiniciodesesion",
    "email": "email emailaddress mail mailaddress studentemail emails correo correoelectronico "
    "direcciondecorreo emailadresse courriel adressedecourriel enderecodeemail indirizzoemail "
    "emailadres",
    "first_name": "firstname givenname givennames forename first nombre vorname prenom nome voornaam",
    "last_name": "lastname surname familyname last apellido apellidos nachname nomdefamille sobrenome "
    "apelido cognome achternaam",
    "name": "fullname name studentname student displayname sortablename nom estudiante "
    "lastnamefirstname firstnamelastname firstnamesurname",
    "role": "role roles rolename courserole userrole role1 enrollmenttype enrolmenttype rol rolle rollen "
    "papeis ruoli",
}
# An LMS's ids for a student. They serve as usernames only in a list that has nothing better.
ID_HEADERS = ("orgdefinedid", "sisuserid", "idnumber", "studentid", "studentnumber")
_STUDENT_ROLE = re.compile(
    r"(?<!test )(?<!demo )(?:student|learner|estudiante|alumn[oa]|[eé]tudiant|teilnehmer|studierende)"
    r"(?!view| view| assistant)",
    re.IGNORECASE,
)
_STAFF_ROLE = re.compile(
    r"teach|instruct|tutor|lectur|prof|faculty|staff|assist|\bta(?:enrollment)?\b|grader|marker|design|observ"
    r"|manager|admin|creator|builder|facilitator|guest|librarian|(?:test|demo) student|student ?view"
    r"|docente|enseignant|trainer|dozent|docent|leraar",
    re.IGNORECASE,
)
# The accounts with which Canvas, Brightspace and Blackboard show a teacher the students' view.
_TEST_NAMES = {("test", "student"), ("demo", "student"), ("zzdemo", "zzstudent"), ("zzstudent", "zzdemo")}
# Canvas makes up such a login for its test student, whose name it translates.
_TEST_WORD = re.compile("test|prueba|prova", re.IGNORECASE)
_CANVAS_TEST_LOGIN = re.compile("[0-9a-f]{40}")
_TEST_USERNAME = re.compile(r"[0-9a-f]{40}|test_?student|(?:zz)?demo\.?student[\w.-]*", re.IGNORECASE)
_INVISIBLE = "\u200b\u2060\ufeff\u00ad\u200e\u200f"
_NUMBER_FROM_EXCEL = re.compile(r"([0-9]+)[.,]00?")
_NO_VALUE = re.compile(r"[\W_]*|#?n/a", re.IGNORECASE)


class RosterEntry(NamedTuple):
    """One person in a class list. `row` is 0 for someone who was typed in."""

    row: int
    username: str = ""
    email: str = ""
    first_name: str = ""
    last_name: str = ""


class NonStudent(NamedTuple):
    """A row that is no student: someone with another `role`, or with none, an LMS's test student."""

    entry: RosterEntry
    role: str = ""


class Roster(NamedTuple):
    """A class list as it was read, with the encoding and sheet that were used.

    `id_column` is the header of the ids that serve as usernames, in a list with no usernames or addresses.
    """

    entries: list[RosterEntry]
    ignored_columns: list[str]
    encoding: str | None
    sheet: str | None = None  # where a workbook has several
    non_students: Sequence[NonStudent] = ()
    id_column: str = ""


def read_roster(source: bytes | BinaryIO, *, encoding: str | None = None) -> Roster:
    """Read the people in a class list. An unusable entry is still returned, so that its row can be named."""
    table = _table_of_people(source, encoding)
    ignored: list[str] = []
    non_students: list[NonStudent] = []
    id_column = ""
    for place, header in enumerate(table.rows[:_TITLE_ROWS]):
        if columns := _columns(header):
            rows = [row for row in table.rows[place + 1 :] if row.cells != header.cells]
            entries, non_students = _students_in(rows, columns)
            if "username" in columns and folded_header(header.cells[columns["username"]]) in ID_HEADERS:
                id_column = header.cells[columns["username"]]
            ignored = [cell for at, cell in enumerate(header.cells) if cell and at not in columns.values()]
            break
    else:
        entries = [entry for row in table.rows for entry in _without_headers(row)]

    if not any(entry.username or entry.email for entry in entries):
        fix = phrase("Give it a column headed “email” or “username”, with one student a row.")
        if non_students:
            fix = phrase("Each of its rows has another role, or is a test student.")
        raise InvalidInput(Finding("error", phrase("No student was found in the list."), fix=fix))
    if len(entries) > MAX_STUDENTS:
        raise InvalidInput(
            phrase(
                "The list has {count:,} students. The limit is {max_students:,} at a time.",
                count=len(entries),
                max_students=MAX_STUDENTS,
            )
        )
    sheet = table.sheet if len(table.sheets) > 1 else None
    return Roster(entries, ignored, table.encoding, sheet, non_students[:MAX_STUDENTS], id_column)


def split_name(name: str) -> tuple[str, str]:
    """Split "Ada King" or "King, Ada" into the first and the last name."""
    last, comma, first = name.partition(",")
    if not comma:
        first, _, last = name.strip().partition(" ")
    return first.strip(), last.strip()


def _table_of_people(source: bytes | BinaryIO, encoding: str | None) -> Table:
    """Read the table. In a workbook, take the first sheet that has a header or an address near its top."""
    table = read_table(source, options=ReadOptions(encoding=encoding))
    for sheet in table.sheets[:_SHEETS]:
        candidate = table if sheet == table.sheet else read_table(source, options=ReadOptions(sheet=sheet))
        if any(_columns(row) or "@" in "".join(row.cells) for row in candidate.rows[:_TITLE_ROWS]):
            return candidate
    return table


def folded_header(header: str) -> str:
    """Reduce a header to its lower-case letters and digits, without accents or anything in brackets."""
    plain = unicodedata.normalize("NFKD", re.sub(r"\(.*\)", "", header[:100]).casefold())
    return "".join(filter(str.isalnum, plain))


def tidy_cell(cell: str) -> str:
    """Remove invisible characters and extra spaces. A filler such as "-" or "n/a" becomes empty."""
    visible = "".join(character for character in cell if character not in _INVISIBLE)
    text = " ".join(unicodedata.normalize("NFC", visible).split())
    return "" if _NO_VALUE.fullmatch(text) else text


def _columns(row: Row) -> dict[str, int]:
    """Return the column of each field, or an empty dict if this row is not a header."""
    folded = [folded_header(cell) for cell in row.cells]
    columns = {}
    for field, headers in PERSON_HEADERS.items():
        found = [header for header in headers.split() if header in folded]
        if found:
            columns[field] = folded.index(found[0])
    halves = columns.keys() & {"first_name", "last_name"}
    if "name" in columns and len(halves) == 1:
        # Beside one half of a name, "Name" is the other half.
        columns["last_name" if "first_name" in halves else "first_name"] = columns.pop("name")
    ids = [header for header in ID_HEADERS if header in folded]
    if ids and not columns.keys() & {"username", "email"} and columns.keys() & {"name", "last_name"}:
        columns["username"] = folded.index(ids[0])
    is_header = columns.keys() & {"username", "email"} and not any("@" in cell for cell in row.cells)
    return columns if is_header else {}


def _students_in(
    rows: Sequence[Row], columns: Mapping[str, int]
) -> tuple[list[RosterEntry], list[NonStudent]]:
    """Read the rows under a header, and set staff and test students apart. Rows about grades are dropped."""
    students, others = [], []
    for row in rows:
        entry = _under_headers(row, columns)
        role = tidy_cell(row.at(columns["role"]))[:200] if "role" in columns else ""
        if _is_about_grades(row, entry):
            continue
        if _STAFF_ROLE.search(role) and not _STUDENT_ROLE.search(role):
            others.append(NonStudent(entry, role))
        elif is_test_student(entry):
            others.append(NonStudent(entry))
        else:
            students.append(entry)
    return students, others


def _is_about_grades(row: Row, entry: RosterEntry) -> bool:
    """Tell whether a row is blank, or one such as "Points Possible" that a gradebook starts with."""
    if entry.username or entry.email:
        return False
    words = {folded_header(cell) for cell in row.cells if tidy_cell(cell)}
    return bool(words & {"pointspossible", "puntosposibles", "pointspossibles"}) or words <= {
        "manualposting",
        "muted",
    }


def is_test_student(entry: RosterEntry) -> bool:
    """Tell whether an LMS made this account. A name alone decides only where there is no mail address."""
    has_test_name = (entry.first_name.casefold(), entry.last_name.casefold()) in _TEST_NAMES
    if entry.username.endswith("_previewuser"):
        return True
    if not has_test_name:
        name = f"{entry.first_name} {entry.last_name}"
        return bool(_TEST_WORD.search(name) and _CANVAS_TEST_LOGIN.fullmatch(entry.username))
    return not entry.email or _TEST_USERNAME.fullmatch(entry.username) is not None


def _under_headers(row: Row, columns: Mapping[str, int]) -> RosterEntry:
    """Read one person from a row whose columns are known."""
    cells = {field: tidy_cell(row.at(columns[field])) if field in columns else "" for field in PERSON_HEADERS}
    if cells["first_name"] and "last_name" not in columns:
        cells["name"], cells["first_name"] = cells["first_name"], ""
    names = cells["first_name"], cells["last_name"]
    first, last = names if any(names) else split_name(cells["name"])
    return RosterEntry(
        row.number, bare_username(cells["username"]), bare_address(cells["email"]), first, last
    )


def _without_headers(row: Row) -> Iterator[RosterEntry]:
    """Read the people in a row of a list without headers, telling each cell's meaning from its form."""
    cells = [cell for cell in map(tidy_cell, row.cells) if cell]
    if any("<" in cell and "@" in cell for cell in cells):  # A mail's recipients, cut up at their commas.
        cells = [", ".join(cell for cell in cells if not cell.isdigit())]
    others = [cell for cell in cells if "@" not in cell]
    addressed = []
    for cell in cells:
        if "@" in cell:
            addressed += _people_in(cell)
    if cells and not addressed:
        is_username = len(cells) == 1 and " " not in cells[0]
        if is_username:
            yield RosterEntry(row.number, bare_username(cells[0]))
        else:
            yield RosterEntry(row.number, "", "", *cells[:2])
    for name, address in addressed:
        # Beside a lone address, one or two other cells are its owner's name, unless they hold digits.
        if len(addressed) == 1 and not name and len(others) <= 2:
            name = " ".join(cell for cell in others if not any(map(str.isdigit, cell)))
        yield RosterEntry(row.number, "", bare_address(address), *split_name(name))


def _people_in(cell: str) -> list[tuple[str, str]]:
    """Return (name, address) for each person in text like "Ada King <ada@example.org>; bo@example.org"."""
    if "<" not in cell:
        return [("", word) for word in re.split(r"[\s,;]+", cell) if "@" in word]
    people = []
    *closed, rest = cell.split(">")
    for piece in closed:
        name, _, address = piece.rpartition("<")
        # Bare addresses before the bracket are other people, unless one only repeats this address.
        before = _people_in(name.replace("<", " "))
        bare = [("", other) for _, other in before if other.strip("\"'") != address]
        name = " ".join(word for word in name.split() if "@" not in word)
        people += [*bare, (name.strip(' ,;"'), address.strip())]
    return people + _people_in(rest.replace("<", " "))


def bare_address(cell: str) -> str:
    """Return the bare mail address, without a name, angle brackets or "mailto:"."""
    return cell.rpartition("<")[2].removesuffix(">").removeprefix("mailto:").strip()


def bare_username(cell: str) -> str:
    """Return the username, without Brightspace's "#" or the ".0" that a spreadsheet adds to a number."""
    cell = cell.removeprefix("#")
    spoilt = _NUMBER_FROM_EXCEL.fullmatch(cell)
    return spoilt[1] if spoilt else cell
