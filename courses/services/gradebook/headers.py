"""Tells what a gradebook's column holds from its header."""

import re
import unicodedata
from typing import NamedTuple

from courses.services.enrolment.roster_file import ID_HEADERS, PERSON_HEADERS, folded_header
from sequencer.formats import Row
from sequencer.formats.cells.cell_values import normalised

# The headers that stand for each role, as `folded_header` leaves them. The first role with a header wins.
_HEADERS = {
    # Such a column may hold names, usernames, ids or addresses.
    "student": "student learner pupil participant user estudiante alumno alumna etudiant eleve schuler aluno",
    "id": "id userid learnerid apiid lmsid ltisubject subjectid moodleid",
    # The school's own number. It is never the LMS's id for a user, however alike the two look.
    "number": " ".join(ID_HEADERS) + " integrationid numerodeid numerodidentification matrikelnummer",
    **PERSON_HEADERS,
    "unit": "unit unitcode unittitle unitname unitid code unidad unite einheit",
    # These name a long file's unit column, or else a wide file's column of scores.
    "activity": "activity activityname assignment assignmentname assessment item itemname gradeitem quiz "
    "quizname test exam task title module lesson actividad activite aktivitat aufgabe",
    "score": "score grade mark marks points percent percentage result nota calificacion puntuacion note "
    "punkte bewertung",
    "passed": "passed pass passfail success status outcome verdict aprobado reussi bestanden",
    "maximum": "max maximum maxscore maxpoints maxgrade maximumgrade maximumscore maximumpoints outof "
    "pointspossible possible maxmarks",
    "date": "date at when time timestamp datetime completedat completedon gradedat submittedat datetaken "
    "attemptdate dategraded fecha datum data",
    "other": "section sections group groups institution department rootaccount suspended attempt feedback "
    "comment comments notes lastdownloadedfromthiscourse endoflineindicator lastaccess availability",
}
_ROLES: dict[str, str] = {}
for _role, _words in reversed(_HEADERS.items()):
    _ROLES |= dict.fromkeys(_words.split(), _role)

ID_ROLES = ("student", "id", "number", "username")
PERSON_ROLES = (*ID_ROLES, "email", "name", "first_name", "last_name")

_NUMBER = r"(\d+(?:[.,]\d+)?)"
_POINTS = r"(?:points?|pts?|marks?|puntos|punkte)\.?"
_MAXIMUMS = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        rf"\[total pts: (?:up to )?{_NUMBER} [^\]]*\].*",  # Blackboard
        rf"(?:points grade )?<numeric maxpoints:{_NUMBER}.*",  # Brightspace
        rf"[(\[]? ?\b(?:out of|max(?:imum)?\.?:?) ?{_NUMBER}(?: ?{_POINTS})? ?[)\]]?$",
        rf"[(\[] ?{_NUMBER} ?{_POINTS} ?[)\]]$",
        rf"[(\[]? ?(?<!\d)/ ?{_NUMBER} ?[)\]]?$",  # Not "Homework 3/10", which may be a day.
    )
]
_PERCENT_WORDS = r"%|percent(?:age)?|porcentaje|pourcentage|prozent\w*|percentuale?|porcentagem"
# Not "Essay (20%)", which is its weight in the course.
_PERCENT = re.compile(
    rf"[(\[] ?(?:{_PERCENT_WORDS}) ?[)\]]$|(?<![\d ]) ?%$|^(?:%|percent(?:age)?)$",
    re.IGNORECASE,
)
_FEEDBACK = re.compile(r"\((?:feedback|retroalimentación|comentarios?)\)$|^feedback:", re.IGNORECASE)
_DISPLAY = re.compile(
    r" ?\((?:real|reale|brut|punkte|cijfer|points|letter|letra|lettre|lettera|note|notenstufe"
    rf"|{_PERCENT_WORDS})\)$",
    re.IGNORECASE,
)
_LAST_BRACKET = re.compile(r"\(([^()]*)\)$")
_TOTAL = re.compile(
    r"\b(?:total|totale|gesamt|average|overall|subtotal|(?:current|final|override) (?:score|points|grade))\b"
)
_MAX_HEADER_LENGTH = 500


class GradeHeader(NamedTuple):
    """What the header of a column of grades says.

    `names` are what its unit may be called, the fullest first. `bracket` is the text in its last brackets,
    which in Canvas is the assignment's id. Where it is a way of showing grades, as in Moodle's "(Real)" and
    "(Percentage)", `displayed_item` is the header without it.
    """

    names: tuple[str, ...]
    maximum: float | None
    bracket: str
    displayed_item: str
    is_total: bool


def role_of(header: str) -> str:
    """Return what a header says that its column holds, or "" if it may be the name of a unit."""
    header = _plain(header)
    if _FEEDBACK.search(header):
        return "other"
    if header == "%":
        return "score"
    bare, _maximum = _without_maximum(header)
    role = _ROLES.get(folded_header(bare), "")
    # "Notes (Real)" and "Notes (1234)" hold grades, of an item that is called "Notes".
    if _DISPLAY.search(header) or re.search(r"\(\d+\)$", header):
        return "score" if role == "score" else ""
    return role


def names_people(row: Row) -> bool:
    """Return whether a row is a header with a column that says who each student is."""
    has_person = any(role_of(cell) in PERSON_ROLES for cell in row.cells)
    return has_person and not any(re.search(r"\w@\w", cell) for cell in row.cells)


def read_grade_header(header: str) -> GradeHeader:
    """Read a header such as "Quiz: Loops (Real)", "Loops (1234)" or "Loops (out of 20)"."""
    header = _plain(header)
    bare, maximum = _without_maximum(header)
    bracket = _LAST_BRACKET.search(header)
    display = _DISPLAY.search(header)
    names = [header, bare, _LAST_BRACKET.sub("", bare).strip()]
    # Moodle puts the kind of activity first.
    names += [name.partition(":")[2].strip() for name in names]
    names += [name.rstrip(".") for name in names]
    return GradeHeader(
        tuple(filter(None, dict.fromkeys(names))),
        maximum,
        bracket[1] if bracket else "",
        header[: display.start()] if display else "",
        is_total=_TOTAL.search(normalised(bare)) is not None,
    )


def _plain(header: str) -> str:
    """Return a header cut short, with single spaces and ordinary brackets."""
    return " ".join(unicodedata.normalize("NFKC", header[:_MAX_HEADER_LENGTH]).split())


def _without_maximum(header: str) -> tuple[str, float | None]:
    """Split a header into its name, and the maximum that it states, if any."""
    if percent := _PERCENT.search(header):
        return header[: percent.start()].strip() or header, 100
    for pattern in _MAXIMUMS:
        if found := pattern.search(header):
            return header[: found.start()].strip(" ,-–"), float(found[1].replace(",", ".")) or None
    return header, None
