"""Reads dates in their usual spellings. Whether 03/04/2027 has the day first is never guessed."""

import re
import unicodedata
from collections.abc import Iterable
from datetime import date, timedelta

from sequencer.curriculum.findings import phrase
from sequencer.formats.course_file import DateOrder

from .cell_values import UnreadableCell, normalised

# In English, Spanish, French, German, Portuguese and Italian.
_MONTHS = (
    "january enero janvier januar janeiro gennaio",
    "february febrero fevrier februar fevereiro febbraio",
    "march marzo mars marz mrz marco",
    "april abril avril aprile",
    "may mayo mai maio maggio",
    "june junio juin juni junho giugno",
    "july julio juillet juli julho luglio",
    "august agosto aout",
    "september septiembre septembre setembro settembre",
    "october octubre octobre oktober outubro ottobre",
    "november noviembre novembre novembro",
    "december diciembre decembre dezember dezembro dicembre",
)
_TIME = re.compile(r"(?:t|,? (?:at )?)\d\d?:\d\d(?::\d\d(?:\.\d+)?)? ?(?:[ap]m)? ?(?:z|utc|gmt|[-+][\d:]+)?$")
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_FILLER = re.compile(r"(?<=\d)(?:st|nd|rd|th|er)\b|\b(?:of|de|del)\b|[年月日]")
_YEAR_LAST = re.compile(r"(\d\d?) ?([-/. ]) ?(\d\d?) ?\2 ?(\d{4}|\d\d)\.?")
_YEAR_FIRST = re.compile(r"(\d{4})(?:[-/. ]+(\d\d?)[-/. ]+(\d\d?)\.?|(\d\d)(\d\d))")
# A spreadsheet program stores a date as the number of days since `_SERIAL_ZERO`.
_SERIAL = re.compile(r"([3-6]\d{4})(?:[.,]\d+)?")
_SERIAL_ZERO = date(1899, 12, 30)


def detect_date_order(texts: Iterable[str]) -> DateOrder | None:
    """Return the date order that the cells use, if those that cannot be misread agree, or else None."""
    orders: set[DateOrder] = set()
    for text in texts:
        found = _YEAR_LAST.fullmatch(_date_part(text))
        if not found:
            continue
        first, second = int(found[1]), int(found[3])
        if first > 12 >= second:
            orders.add("dmy")
        elif second > 12 >= first:
            orders.add("mdy")
    return orders.pop() if len(orders) == 1 else None


def read_date(text: str, order: DateOrder | None) -> date:
    """Read a date in numbers, with a month's name, or as a serial number. 03/04/2027 needs an `order`."""
    text = _date_part(text)
    if serial := _SERIAL.fullmatch(text):
        return _SERIAL_ZERO + timedelta(int(serial[1]))
    if found := _YEAR_FIRST.fullmatch(text):
        return _date(found[1], int(found[2] or found[4]), int(found[3] or found[5]))
    if found := _YEAR_LAST.fullmatch(text):
        first, second = int(found[1]), int(found[3])
        # Nobody writes the month first with points.
        if order is None and first != second and max(first, second) <= 12 and found[2] != ".":
            one, other = _date(found[4], second, first), _date(found[4], first, second)
            cause = phrase("is ambiguous: it may be {one} or {other}", one=one, other=other)
            raise UnreadableCell(cause, phrase("Say whether the day or the month comes first."), "date_order")
        is_month_first = order == "mdy" if order else second > 12
        return _date(found[4], first, second) if is_month_first else _date(found[4], second, first)
    numbers, words = re.findall(r"\d+", text), re.findall(r"[^\W\d]+", text)
    if len(numbers) == 2 and len(words) == 1 and (month := _month(words[0])):
        day, year = reversed(numbers) if len(numbers[0]) == 4 else numbers
        if len(day) <= 2 and len(year) in (2, 4):
            return _date(year, month, int(day))
    raise UnreadableCell(phrase("is not a date"), phrase("Write it with its year, as in 2027-04-30."))


def _date_part(text: str) -> str:
    """Strip a date of its accents, its time, its weekday, and fillers such as "th" and "of"."""
    unaccented = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", normalised(text)))
    return _FILLER.sub(" ", _WEEKDAY.sub("", _TIME.sub("", unaccented))).strip()


def _month(word: str) -> int | None:
    """Return the number of the one month whose name starts with this word of three or more letters."""
    months = [number for number, names in enumerate(_MONTHS, 1) if f" {word}" in f" {names}"]
    return months[0] if len(months) == 1 and len(word) >= 3 else None


def _date(year: str, month: int, day: int) -> date:
    """Build a date, or refuse one that does not exist. A year of two digits is from 2000 on."""
    century = 2000 if len(year) == 2 else 0
    try:
        return date(century + int(year), month, day)
    except ValueError:
        raise UnreadableCell(
            phrase("is not a day in the calendar"), phrase("Write it as in 2027-04-30.")
        ) from None
