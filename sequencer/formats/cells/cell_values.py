"""Reads numbers, durations and words as people type them in a cell."""

import re
import unicodedata
from collections.abc import Iterable
from typing import get_args

from sequencer.curriculum.fields.field_types import FlagType
from sequencer.curriculum.findings import did_you_mean, phrase
from sequencer.curriculum.parts import GroupKind
from sequencer.formats.course_file import DecimalMark

_NOTHING = re.compile(r"[-–—.]*|none\.?|n/?a|nil|null|nan|tb[acd]|no|ningun[oa]|keine|aucun", re.IGNORECASE)
_NUMBER = re.compile(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[-+]?[0-9]{1,2})?")
_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}([., '’])[0-9]{3}(?:\1[0-9]{3})*(?:(?!\1)[.,][0-9]+)?")
_AMBIGUOUS_NUMBER = re.compile(r"[1-9][0-9]{0,2}([.,])[0-9]{3}")
# Exactly three digits after the mark could also be thousands.
_CLEAR_DECIMAL_MARK = re.compile(r"[0-9]([.,])(?:[0-9]{1,2}|[0-9]{4,})(?![0-9.,])")
_FRACTION = re.compile(r"(?:([0-9]+) )?([0-9]+)[/\u2044]([1-9][0-9]*)")
_AMOUNT = r"[0-9.,]+(?: [0-9]{3}|(?: [0-9]+)?[/\u2044][0-9]+)?"
_HOURS = r"h|hrs?|hours?|horas?|heures?|std|stunden?"
_MINUTES = r"m|mn|mins?|minutes?|minutos?|minuten|'"
_SECONDS = r"secs?|seconds?|segundos?|secondes|sekunden"
_MINUTES_AND_SECONDS = re.compile(r"(?<![:\w])(?:mm?|mins?|minutes) ?: ?(?:ss?|secs?|seconds)\b")
_DURATION = re.compile(
    rf"(?:pt)?(?:({_AMOUNT}) ?(?:{_HOURS})\.?,? ?(?:and )?)?(?:({_AMOUNT}) ?(?:{_MINUTES})?\.?)?"
)
_CLOCK = re.compile(r"([0-9]+):([0-5][0-9])(?::([0-5][0-9]))?(?: ?h)?")
_STOPWATCH = re.compile(r"([0-9]+):([0-5][0-9])")
# Spreadsheet programs write a tick in the user's language.
_YES = ("x", "✓", "✔", "si", "sí", "ja", "oui", "sim", "verdadero", "wahr", "vrai")
_NO = ("nein", "non", "não", "falso", "falsch", "faux")
_DIFFICULTIES = {"easy": 2, "beginner": 2, "medium": 5, "intermediate": 5, "hard": 8, "advanced": 8}
_KINDS: dict[str, GroupKind] = {
    **{kind: kind for kind in get_args(GroupKind)},
    **dict.fromkeys(("prerequisites", "prereq", "pre-requisite"), "prerequisite"),
    **dict.fromkeys(("sequence", "sequential", "in order"), "ordered"),
    **dict.fromkeys(("required", "mandatory", "core"), "compulsory"),
    **dict.fromkeys(("elective", "electives", "option"), "optional"),
}


class UnreadableCell(ValueError):
    """A cell whose text is not a value of the expected type.

    `cause` follows the cell's text in a sentence. `kind` is the reading option that would settle it, if any.
    """

    def __init__(self, cause: str, fix: str = "", kind: str = "invalid_field") -> None:
        self.cause, self.fix, self.kind = cause, fix, kind


def is_blank_or_placeholder(text: str) -> bool:
    """Return whether a cell is blank, or holds a placeholder such as "n/a"."""
    return _NOTHING.fullmatch(text) is not None


def normalised(text: str) -> str:
    """Return text in lower case, with ordinary digits and single spaces.

    It is cut short, since no value is long.
    """
    spaced = re.sub("(?=[¼½¾])", " ", text[:100])
    return " ".join(unicodedata.normalize("NFKC", spaced).casefold().split())


def detect_decimal_mark(texts: Iterable[str]) -> DecimalMark | None:
    """Return the decimal mark that the cells use, if those that cannot be misread agree, or else None."""
    marks: set[DecimalMark] = set()
    for text in texts:
        if found := _CLEAR_DECIMAL_MARK.search(text[:100]):
            marks.add("," if found[1] == "," else ".")
    return marks.pop() if len(marks) == 1 else None


def read_number(text: str, mark: DecimalMark | None) -> float:
    """Read a number such as 1.5, 1,5, 1 1/2 or 1 000. One such as 1,500 needs the decimal `mark`."""
    text = normalised(text)
    if fraction := _FRACTION.fullmatch(text):
        return int(fraction[1] or 0) + int(fraction[2]) / int(fraction[3])
    ambiguous = _AMBIGUOUS_NUMBER.fullmatch(text)
    if ambiguous and mark is None:
        cause = phrase("is ambiguous: “{mark}” may start a fraction, or set off thousands", mark=ambiguous[1])
        raise UnreadableCell(cause, phrase("Say which mark starts a fraction."), "decimal_mark")
    is_fraction = ambiguous is not None and ambiguous[1] == mark
    grouped = _THOUSANDS.fullmatch(text)
    if grouped and not is_fraction:
        text = text.replace(grouped[1], "")
    text = text.replace(",", ".")
    if not _NUMBER.fullmatch(text):
        raise UnreadableCell(phrase("is not a number"))
    return float(text)


def read_whole(text: str, mark: DecimalMark | None) -> int:
    """Read a whole number."""
    number = read_number(text, mark)
    if not number.is_integer():
        raise UnreadableCell(phrase("is not a whole number"))
    return int(number)


def read_credits(text: str, mark: DecimalMark | None) -> float:
    """Read a number of credits, with or without a word such as "ECTS" after it."""
    number = read_number(
        re.sub(r" ?(?:credits?|cr|ects|cp|units?|h|hrs?|hours?)\.?$", "", normalised(text)), mark
    )
    return int(number) if number.is_integer() else number


def read_percentage(text: str, mark: DecimalMark | None) -> float:
    """Read a score out of 100, such as 60, 60% or 12/20."""
    text = re.sub(r"^(?:>=|≥) ?| ?(?:%|per ?cent)$", "", normalised(text))
    points, slash, full_marks = text.partition("/")
    number = read_number(points, mark)
    if slash:
        if not (out_of := read_number(full_marks, mark)):
            raise UnreadableCell(phrase("is not a score"))
        number = round(100 * number / out_of, 2)
    return int(number) if number.is_integer() else number


def read_flag(text: str) -> bool:
    """Read yes or no, in the spellings of people and of spreadsheet programs."""
    word = normalised(text)
    if word in _YES or word in _NO:
        return word in _YES
    flag = FlagType().convert(word)
    if not isinstance(flag, bool):
        raise UnreadableCell(phrase("is neither yes nor no"), phrase("Write “yes” or “no”."))
    return flag


def read_difficulty(text: str, mark: DecimalMark | None) -> int:
    """Read a difficulty: a whole number, a mark such as 7/10, or a word such as "easy"."""
    return _DIFFICULTIES.get(normalised(text)) or read_whole(re.sub(" ?/ ?10$", "", normalised(text)), mark)


def minutes_per_number(header: str) -> float | None:
    """Return how many minutes a bare 1 means in this column, or None if its header does not say."""
    words = re.findall(r"[^\W\d_]+", normalised(re.sub("(?<=[a-z])(?=[A-Z])", " ", header[:100])))
    for pattern, minutes in ((_MINUTES, 1), (_HOURS, 60), (_SECONDS, 1 / 60)):
        if any(re.fullmatch(pattern, word) for word in words):
            return minutes
    return None


def has_seconds_last(header: str) -> bool:
    """Return whether the header says that 12:30 in its column is minutes and seconds."""
    return _MINUTES_AND_SECONDS.search(normalised(header)) is not None


def read_minutes(text: str, mark: DecimalMark | None, per_number: float, seconds_last: bool) -> int:
    """Read a duration such as 90, 1.5 h, 1h30 or 1:30, in whole minutes.

    A bare number is multiplied by `per_number`. With `seconds_last`, 12:30 is minutes and seconds.
    """
    text = normalised(text).lstrip("~≈ ")
    if seconds_last and (stopwatch := _STOPWATCH.fullmatch(text)):
        return round(int(stopwatch[1]) + int(stopwatch[2]) / 60)
    if clock := _CLOCK.fullmatch(text):
        return round(int(clock[1]) * 60 + int(clock[2]) + int(clock[3] or 0) / 60)
    parts = _DURATION.fullmatch(text)
    if parts:
        hours, minutes = parts[1], parts[2]
        # A bare number matches too, but what it counts depends on the column.
        if hours or (minutes and not text.endswith(minutes)):
            return round(read_number(hours or "0", mark) * 60 + read_number(minutes or "0", mark))
    if re.fullmatch(r"[-+0-9., '’/\u2044e]+", text):
        return round(read_number(text, mark) * per_number)
    raise UnreadableCell(
        phrase("is not a duration"), phrase("Write it as in 90, 90 min, 1.5 h, 1h30 or 1:30.")
    )


def read_kind(text: str) -> GroupKind:
    """Read a kind of group, by its name or a common synonym."""
    if kind := _KINDS.get(normalised(text)):
        return kind
    kinds = get_args(GroupKind)
    fix = did_you_mean(normalised(text), kinds) or phrase("The kinds are {kinds}.", kinds=", ".join(kinds))
    raise UnreadableCell(phrase("is not a kind of group"), fix)


def split_list(text: str) -> list[str]:
    """Split a cell at semicolons and line ends. An item that holds a semicolon stands in double quotes."""
    items = re.findall(r'(?:"((?:[^"]|"")++)"[ \t]*+(?=[;\r\n]|$)|([^;\s][^;\r\n]*+))', text)
    return [(inner.replace('""', '"') or bare).strip() for inner, bare in items]
