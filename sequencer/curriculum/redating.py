"""Moves all of a course's dates at once, as for another term."""

from dataclasses import replace
from datetime import date
from typing import Any, TypeVar

from . import limits
from .course import Curriculum
from .fields.declaration import declared_fields
from .fields.field_types import DateType
from .findings import InvalidInput, phrase
from .parts import Unit
from .study_time import Break
from .terms import CycleTerm

_Dated = TypeVar("_Dated", Curriculum, Unit, Break, CycleTerm)


def dates_in(curriculum: Curriculum) -> list[date]:
    """Return every date of the course, its units, breaks and terms, earliest first."""
    days: list[date] = []
    cycle = curriculum.terms.cycle if curriculum.terms else ()
    for value in (curriculum, *curriculum.units, *curriculum.breaks, *cycle):
        days += _dates_of(value).values()
    return sorted(days)


def redated(curriculum: Curriculum, first: date) -> Curriculum:
    """Return the course with its earliest date moved to `first`. Every other keeps its distance from it."""
    days = dates_in(curriculum)
    if not days:
        return curriculum
    earliest, latest = date(limits.FIRST_YEAR, 1, 1), date(limits.LAST_YEAR, 12, 31)
    if first < earliest or latest - first < days[-1] - days[0]:
        raise InvalidInput(
            phrase(
                "All dates must stay in the years {FIRST_YEAR} to {LAST_YEAR}.",
                FIRST_YEAR=limits.FIRST_YEAR,
                LAST_YEAR=limits.LAST_YEAR,
            )
        )
    shift = first - days[0]

    def shifted(value: _Dated) -> _Dated:
        dates: dict[str, Any] = {name: day + shift for name, day in _dates_of(value).items()}
        return replace(value, **dates)

    units = tuple(shifted(unit) for unit in curriculum.units)
    breaks = tuple(shifted(pause) for pause in curriculum.breaks)
    terms = curriculum.terms
    if terms:
        terms = replace(terms, cycle=tuple(shifted(term) for term in terms.cycle))
    return replace(shifted(curriculum), units=units, breaks=breaks, terms=terms)


def _dates_of(value: object) -> dict[str, date]:
    """Return those of a value's date fields that are set."""
    names = [name for name, field in declared_fields(type(value)).items() if isinstance(field.type, DateType)]
    return {name: getattr(value, name) for name in names if getattr(value, name)}
