"""Names things in findings, so that both a file's author and an instructor can find them."""

from collections.abc import Sequence

from ..course import Curriculum
from ..findings import phrase, plural_phrase

_LISTED = 6


def named(curriculum: Curriculum, code: str) -> str:
    """Return `“Title” (code)`, or just `“code”` where there is no other title."""
    name = curriculum.name_of(code)
    return f"“{code}”" if name == code else f"“{name}” ({code})"


def listed(curriculum: Curriculum, codes: Sequence[str]) -> str:
    """Return the names as "a, b and c". A long list ends in "and 5 more"."""
    shown = codes if len(codes) <= _LISTED else codes[: _LISTED - 1]
    names = [named(curriculum, code) for code in shown]
    if len(shown) < len(codes):
        names.append(phrase("{count:,} more", count=len(codes) - len(shown)))
    if len(names) == 1:
        return names[0]
    return phrase("{names} and {last}", names=", ".join(names[:-1]), last=names[-1])


def counted(number: float, noun: str) -> str:
    """Return the number with its noun, as in "1 unit" or "2 units".

    The nouns that pages show can be translated. Any other is for a command, and gets an English ending.
    """
    match noun:
        case "unit":
            return plural_phrase("{count:,.10g} unit", "{count:,.10g} units", number)
        case "credit":
            return plural_phrase("{count:,.10g} credit", "{count:,.10g} credits", number)
        case "term":
            return plural_phrase("{count:,.10g} term", "{count:,.10g} terms", number)
    ending = "" if number == 1 else "s"
    return f"{number:,.10g} {noun}{ending}"
