"""Puts the rows of a degree plan in the order of its terms."""

import re
from collections import Counter
from collections.abc import Sequence

from sequencer.curriculum.findings import phrase
from sequencer.curriculum.limits import MAX_TERMS
from sequencer.curriculum.terms import term_key
from sequencer.formats.cells.cell_values import normalised
from sequencer.formats.spreadsheet.layout import SheetLayout
from sequencer.formats.spreadsheet.records import Record
from sequencer.formats.tables.table import Row
from sequencer.formats.untrusted.import_log import ImportLog

TERM_HEADERS = (
    *("term", "semester", "quarter", "trimester", "sem", "termnumber", "semesternumber", "semesterno"),
    *("suggestedterm", "suggestedsemester", "plannedterm", "plannedsemester", "semestreideal"),
    *("recommendedterm", "recommendedsemester", "semestre", "cuatrimestre", "trimestre", "fachsemester"),
    *("yearsemester", "yearterm", "yearandsemester", "yearandterm", "termintheplan", "terminyourownplan"),
    *("periodo", "ciclo", "studyperiod", "termno", "studiensemester"),
)
_YEAR_HEADERS = ("year", "yr", "yearlevel", "studyyear", "yearofstudy", "level")
_ACADEMIC_YEAR = {"fall": 1, "autumn": 1, "winter": 2, "spring": 3, "summer": 4}
_CALENDAR_YEAR = {"winter": 1, "spring": 2, "summer": 3, "fall": 4, "autumn": 4}
_ORDINALS = (
    *("first i freshman", "second ii sophomore", "third iii junior", "fourth iv senior", "fifth v"),
    *("sixth vi", "seventh vii", "eighth viii", "ninth ix", "tenth x"),
)
_NUMBER_OF_WORD = {word: number for number, words in enumerate(_ORDINALS, 1) for word in words.split()}
_SEVERAL_TERMS = re.compile(r"[0-9] ?[,;] ?[0-9]|[0-9] ?(?:&|\band\b|\bor\b)|(sem|term).*\1")
_YEAR_WORD = re.compile(r"(?<![a-z])(?:year|yr|y|año|jahr|année)(?![a-z])")
_TERM_WORD = re.compile(r"(?<![a-z])(?:sem[a-z]*|term|quarter|trimest[a-z]+|[stq])(?![a-z])")
_YEAR_HEADING = re.compile(r"\byear\b", re.IGNORECASE)


def sort_by_term(units: list[Record], all_rows: Sequence[Record], log: ImportLog) -> list[str]:
    """Sort the units by their year and term, if most have one. Return the keys of the headers used."""
    if not units:
        return []
    layout = units[0].layout
    columns = order_columns(layout, [record.row for record in all_rows])
    stated = list(filter(None, map(term_of, units)))
    if columns and stated != sorted(stated):
        units.sort(key=lambda record: (not term_of(record), term_of(record)))
        message = phrase(
            "The units were put in the order of the column {columns}.", columns=layout.label(columns[0])
        )
        log.warn(message, "columns", phrase("To keep the order of the rows, ignore that column."))
    return [layout.keys[column] for column in columns]


def order_columns(layout: SheetLayout, rows: Sequence[Row]) -> list[int]:
    """Return the columns of the term and the year if they put the rows in order, or else none.

    Under headings such as "Year 2", terms may start again. Then they order nothing.
    """
    term, year = _columns(layout)
    if term is None or layout.is_export or layout.shape in ("links", "matrix"):
        return []
    full_rows = []
    for row in rows:
        if sum(map(bool, row.cells)) > 1:
            full_rows.append(row)
        elif _YEAR_HEADING.search("".join(row.cells)):
            return []
    terms = [when for row in full_rows if (when := _term_in(row, layout))]
    if 2 * len(terms) <= len(full_rows) or len(set(map(len, terms))) > 1:
        return []
    return [term] if year is None else [term, year]


def placed_rows(layout: SheetLayout, rows: Sequence[Row]) -> dict[int, tuple[int, ...]]:
    """Return the (term) or (year, term) of each row that has one in the column's usual form, by its number.

    A heading such as "Year 2" gives the year of the rows under it.
    """
    term, year = _columns(layout)
    if term is None:
        return {}
    places = {}
    heading = ""
    for row in rows:
        filled = [cell for cell in row.cells if cell]
        if len(filled) == 1 and _YEAR_HEADING.search(filled[0]) and not row.at(term):
            heading = filled[0]
            continue
        place = _term(row.at(term), heading if year is None else row.at(year))
        is_only_a_year = len(place) == 1 and _YEAR_WORD.search(normalised(row.at(term)))
        if 1 <= len(place) <= 2 and not is_only_a_year and 0 < place[-1] <= MAX_TERMS:
            places[row.number] = place
    forms = Counter(map(len, places.values()))
    return {
        number: place for number, place in places.items() if len(place) == max(forms, key=forms.__getitem__)
    }


def season_in(text: str) -> str:
    """Return the season of a term such as "Year 2 Fall", or ""."""
    seasons = [word for word in re.findall("[a-z]+", normalised(text)) if word in _ACADEMIC_YEAR]
    return term_key(seasons[0]) if seasons else ""


def term_of(record: Record) -> tuple[int, ...]:
    """Return numbers that sort a row by its term, or none if it has no clear place in a plan."""
    return _term_in(record.row, record.layout)


def _term_in(row: Row, layout: SheetLayout) -> tuple[int, ...]:
    term, year = ("" if column is None else row.at(column) for column in _columns(layout))
    return _term(term, year)


def _columns(layout: SheetLayout) -> tuple[int | None, int | None]:
    """Return the columns of the term and the year, unless a person has chosen otherwise for them."""
    term, year = layout.find(*TERM_HEADERS), layout.find(*_YEAR_HEADERS)
    if term in layout.mapped or term == layout.column_of.get("offered"):
        term = None
    return layout.column_of.get("term", term), None if year in layout.mapped else year


def _term(term: str, year: str) -> tuple[int, ...]:
    """Return numbers that sort a term such as "3", "Year 2 Fall" or "Spring 2028", or none if unclear."""
    term = re.sub(r"\.0$", "", normalised(term))
    if _SEVERAL_TERMS.search(term):
        return ()
    years, numbers = _numbers(normalised(year))[:1], _numbers(term)
    seasons = [word for word in re.findall("[a-z]+", term) if word in _ACADEMIC_YEAR]
    year_word, term_word = _YEAR_WORD.search(term), _TERM_WORD.search(term)
    if year_word:
        years = []
    if year_word and term_word and term_word.start() < year_word.start():
        numbers.reverse()  # "Semester 1 of year 2"
    if not seasons:
        # In "2/2027", the year still comes first.
        return (*years, *sorted(numbers, key=lambda number: number < 1000)) if numbers else ()
    if len(seasons) > 1 or len(years + numbers) != 1:
        return ()
    if numbers and numbers[0] > 12:
        return numbers[0], _CALENDAR_YEAR[seasons[0]]
    # A column of years such as 2027 may hold calendar years or academic ones.
    [number] = years + numbers
    return (number, _ACADEMIC_YEAR[seasons[0]]) if number <= 12 else ()


def _numbers(text: str) -> list[int]:
    words = re.findall("[a-z]+|[0-9]{1,9}", text)
    return [
        _NUMBER_OF_WORD.get(word) or int(word) for word in words if word.isdigit() or word in _NUMBER_OF_WORD
    ]
