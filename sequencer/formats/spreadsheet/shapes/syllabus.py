"""Recognises a syllabus: a list of sessions that have topics or titles, and no codes."""

import re
from collections.abc import Sequence
from dataclasses import replace

from sequencer.curriculum.findings import phrase
from sequencer.curriculum.limits import MAX_UNITS
from sequencer.formats.spreadsheet.headers import RULE_FIELDS, header_key
from sequencer.formats.spreadsheet.layout import SheetLayout
from sequencer.formats.tables.table import Row

# Headers of the column that says what a session is about, the best first.
_TITLE_HEADERS = (
    re.compile(r"subtopics?(?:name|title)?"),
    re.compile(
        r"\w*(?:topics?|titles?|themes?|temas?|thema|themen|sujets?|argomento|assunto)(?:name|covered)?"
    ),
    re.compile(r"(?:lecture|session|class|chapter|concept|skill|task|assignment)(?:name)?s?"),
    re.compile(
        r"\w*(?:contents?|contenidos?|conteudos?|contenut[oi]|inhalte?|subject|materia|disciplina|curso|insegnamento|focus|agenda)"
    ),
    re.compile(r"activities|description"),
)
_SESSION_HEADERS = re.compile(r"(?:week|wk|day|date|session|lecture|semana|fecha|woche|datum|semaine)\w{0,6}")
_USUAL_HEADERS = re.compile(r"week|date|day|session|readings?|homework|[a-z]{0,8}topics?")
_READING_HEADERS = ("readings", "reading", "requiredreadings", "requiredreading", "lecturas")
# Headers that may stand over the units themselves, or over the parts of the course that they are in.
_PART_HEADERS = ("unit", "module", "lesson", "activity")
_WORD = re.compile(r"[^\W\d_]{2}")
_NUMBERED_SESSION = re.compile(r"(?:[^\W\d_]+\.? ?)?[0-9]+[a-z]?")
_MAX_CANDIDATES = 30


def syllabus_score(row: Row) -> int:
    """Count the cells of a row that are usual headers in a syllabus."""
    keys = {header_key(cell) for cell in row.cells[:_MAX_CANDIDATES]}
    return sum(_USUAL_HEADERS.fullmatch(key) is not None for key in keys)


def as_syllabus(layout: SheetLayout, rows: Sequence[Row]) -> SheetLayout:
    """Find the titles of a table that has no codes. Any other layout is returned as it is."""
    rows = rows[:MAX_UNITS]
    if "title" in layout.column_of:
        if "code" not in layout.column_of and any(map(_SESSION_HEADERS.fullmatch, layout.keys)):
            return replace(layout, shape="syllabus")
        return _without_part_as_code(layout, rows)
    title = _title_column(layout, rows)
    if title is None:
        return layout
    titled = _without_part_as_code(layout.with_fields({title: "title"}), rows)
    if "code" in titled.column_of:
        if not _has_only_numbers(layout, rows) or layout.keys[title] == "description":
            return layout
        message = phrase(
            "The column {title} is read as “title”, because the units have only numbers.",
            title=layout.label(title),
        )
        return titled.with_guess(message, phrase("If that is wrong, say what the column holds."))
    readings = layout.find(*_READING_HEADERS)
    if readings is not None and readings in titled.free_columns and "description" not in titled.column_of:
        titled = titled.with_fields({readings: "description"})
    return replace(titled, shape="syllabus").with_guess(
        phrase(
            "The table has no codes, so each row is a unit that the column {column} names.",
            column=layout.label(title),
        ),
        phrase("If another column names the units, say that it is “title” or “code”."),
    )


def _title_column(layout: SheetLayout, rows: Sequence[Row]) -> int | None:
    """Return the column of words that best names the rows, by its header or else by its variety."""
    open_fields = ("", "topics", "description")
    columns = [
        at for at, field in enumerate(layout.fields) if field in open_fields and at not in layout.mapped
    ]
    variety = {}
    for column in columns[:_MAX_CANDIDATES]:
        cells = [row.at(column) for row in rows if row.at(column)]
        names = [cell for cell in cells if _WORD.search(cell) and not _NUMBERED_SESSION.fullmatch(cell)]
        if 2 * len(names) > len(cells) and 3 * len(set(names)) >= len(names):
            variety[column] = len(set(names))
    varied = [column for column, count in variety.items() if 2 * count >= max(variety.values())]
    others = [
        at for at in varied if not layout.fields[at] and not _SESSION_HEADERS.fullmatch(layout.keys[at])
    ]
    for pattern in _TITLE_HEADERS:
        headed = [column for column in varied if pattern.fullmatch(layout.keys[column])]
        # A description names the units only if no column before it can.
        if headed and not (layout.fields[headed[0]] == "description" and others and others[0] < headed[0]):
            return headed[0]
    is_described = layout.column_of.keys() & {"description", "requires", "minutes", "credits", "due"}
    is_about_a_course = is_described or any(map(_SESSION_HEADERS.fullmatch, layout.keys))
    return others[0] if others and is_about_a_course and "code" not in layout.column_of else None


def _has_only_numbers(layout: SheetLayout, rows: Sequence[Row]) -> bool:
    """Tell whether the codes only count the rows, as under "Lesson", beside a column about one topic."""
    column = layout.column_of["code"]
    is_counter = layout.keys[column] in (*_PART_HEADERS, "no", "number") and column not in layout.mapped
    return is_counter and all(_NUMBERED_SESSION.fullmatch(row.at(column)) for row in rows if row.at(column))


def _without_part_as_code(layout: SheetLayout, rows: Sequence[Row]) -> SheetLayout:
    """Read a column such as "Unit" as the group, if many titles share each of its values."""
    column = layout.column_of.get("code")
    if column is None or column in layout.mapped or layout.keys[column] not in _PART_HEADERS:
        return layout
    parts = [row.at(column) for row in rows if row.at(layout.column_of["title"])]
    share = 0.5 if layout.column_of.keys() & RULE_FIELDS else 0.75
    if len(set(parts) - {""}) > share * len(parts):
        return layout
    field = "" if "group" in layout.column_of else "group"
    return replace(layout.with_fields({column: field}), shape="syllabus").with_guess(
        phrase(
            "The column {column} does not tell the rows apart, so their titles serve as codes.",
            column=layout.label(column),
        ),
        phrase("If it does hold the codes, say that it is “code”."),
    )
