"""Reads the terms in which a unit runs, as in "Fall, Spring", "A,W,Sp" or "Semester 1 or 2"."""

import re
import unicodedata
from collections.abc import Collection, Iterable
from dataclasses import dataclass

from .cell_values import normalised

# In the order of the academic year, each with its other spellings.
_SPELLINGS = {
    "autumn": "fall f fa fl a au aut otono automne herbst outono autunno",
    "michaelmas": "",
    "winter": "w wi win wtr wn ws wise wintersemester invierno hiver inverno",
    "hilary": "",
    "lent": "",
    "spring": "sp spr spg sprg primavera printemps fruhling",
    "easter": "",
    "trinity": "",
    "summer": "su sum sm smr ss sose sommer sommersemester verano ete verao estate",
}
SEASONS = tuple(_SPELLINGS)
_SEASON_OF = {word: season for season, words in _SPELLINGS.items() for word in (season, *words.split())}
_NUMBER_OF = {"first": "1", "second": "2", "third": "3", "i": "1", "ii": "2", "iii": "3"}
_NUMBER_OF |= {"one": "1", "two": "2", "three": "3"} | {digit: digit for digit in "1234"}
_TERM_WORD = r"(?:(?:semest(?:er|re)|term|quarter|trimester|session|period|sem|qtr)s?)"
_FILLER = re.compile(
    rf"{_TERM_WORD}|and|or|only|in|the|offered|runs|every|each|both|either|year|annually|yearly|y|o|et|und"
)
_ALWAYS = re.compile(
    rf"(?:offered )?(?:in )?(?:(?:all|any|every|each|both|either)(?: {_TERM_WORD})?|always|any ?time"
    r"|(?:all )?year[- ]round|todos|ambos)\.?"
)
_EXCEPT = re.compile(rf"(?:(?:all|any|every|each)(?: {_TERM_WORD})?,? )?(?:except|but not|but|not)\b(.+)")
# Words that say in which years it runs, or how surely. No rule can hold them.
_CONDITION = re.compile(
    r"\b(?:odd|even|alternat\w+|alt|numbered|years|yrs?|other|biennial\w*|usually|typically|normally"
    r"|(?:19|20)[0-9]{2}(?:[-/][0-9]{2,4})?)\b"
)
_INITIAL = r"F|A|W|Sp|Su|S"
_NUMBERED = re.compile(r"\b[stq](?=[1-4]\b)|(?<=[1-4])(?:st|nd|rd|th)\b")
_MAX_LENGTH = 200


@dataclass(frozen=True)
class Offering:
    """What a cell says. `names` are of `SEASONS`, or digits. With none, the unit runs in every term.

    `is_inverse` means all terms but these. `has_condition` means that it also speaks of some years only.
    """

    names: tuple[str, ...] = ()
    is_inverse: bool = False
    has_condition: bool = False


def words_in(text: str) -> list[str]:
    """Split a cell into plain words and numbers. Initials that run together, as in "AWSp", come apart."""
    text = text[:_MAX_LENGTH]
    if text not in ("WS", "SS") and re.fullmatch(rf"(?:{_INITIAL}){{2,4}}", text) and text != "FA":
        text = " ".join(re.findall(_INITIAL, text))
    letters = unicodedata.normalize("NFKD", _NUMBERED.sub("", normalised(text)))
    return re.findall(r"[^\W\d_]+|\d+", "".join(c for c in letters if not unicodedata.combining(c)))


def season_of_s(cells: Iterable[str]) -> tuple[str, bool]:
    """Return the season that a lone "S" stands for in a column, and whether its other cells settle that."""
    seasons = {_SEASON_OF.get(word) for cell in set(cells) for word in words_in(cell)}
    if "spring" in seasons and "summer" not in seasons:
        return "summer", True
    return "spring", "summer" in seasons and "spring" not in seasons


def read_offering(text: str, s_means: str = "spring") -> Offering | None:
    """Read one cell, or return None if any of its words is unknown."""
    plain = normalised(text[:_MAX_LENGTH])
    if _ALWAYS.fullmatch(plain):
        return Offering()
    has_condition = _CONDITION.search(plain) is not None
    if has_condition:
        text = plain = _CONDITION.sub(" ", plain)
    inverse = _EXCEPT.fullmatch(plain)
    names = []
    for word in words_in(inverse[1] if inverse else text):
        name = s_means if word == "s" else _SEASON_OF.get(word) or _NUMBER_OF.get(word)
        if name:
            names.append(name)
        elif not _FILLER.fullmatch(word):
            return None
    # "Summer 2" is only a part of a term.
    is_mixed = len({name.isdigit() for name in names}) > 1
    is_wide_range = re.search(r"1 ?[-–] ?[34]", plain) is not None
    if not names or is_mixed or is_wide_range or len(text) > _MAX_LENGTH or re.search(r"\byear [1-4]", plain):
        return None
    return Offering(tuple(dict.fromkeys(names)), inverse is not None, has_condition)


def cycle_of(names: Collection[str]) -> list[str]:
    """Return the year's terms, given those that a file names. A year has at least two."""
    if all(name.isdigit() for name in names):
        return [str(number) for number in range(1, max(2, *map(int, names)) + 1)]
    seasons = {name for name in names if name in SEASONS}
    if seasons <= {"autumn", "spring", "summer"}:
        seasons |= {"autumn", "spring"}
    elif seasons <= {"winter", "spring", "summer"} and seasons != {"winter", "summer"}:
        seasons.add("autumn")
    return [season for season in SEASONS if season in seasons]
