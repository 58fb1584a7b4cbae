"""How a finding names things, so that both a file's author and an instructor can find them."""

from collections.abc import Sequence

from ..course import Curriculum

_LISTED = 6


def named(curriculum: Curriculum, code: str) -> str:
    """`“Title” (code)`, or just `“code”` where there is no other title."""
    name = curriculum.name_of(code)
    return f"“{code}”" if name == code else f"“{name}” ({code})"


def listed(curriculum: Curriculum, codes: Sequence[str]) -> str:
    shown = codes if len(codes) <= _LISTED else codes[: _LISTED - 1]
    names = [named(curriculum, code) for code in shown]
    if len(shown) < len(codes):
        names.append(f"{len(codes) - len(shown):,} more")
    return " and ".join(filter(None, (", ".join(names[:-1]), names[-1])))


def counted(number: float, noun: str) -> str:
    return f"{number:,.10g} {noun}{'s' * (number != 1)}"
