"""Moving all of a course's dates at once, as for another term."""

from dataclasses import replace
from datetime import date

from . import limits
from .course import Break, Curriculum
from .findings import InvalidInput


def dates_in(curriculum: Curriculum) -> list[date]:
    """Those of its units and its breaks, earliest first."""
    days = [day for unit in curriculum.units for day in (unit.opens, unit.due) if day]
    return sorted(days + [day for each in curriculum.breaks for day in (each.first, each.last)])


def redated(curriculum: Curriculum, first: date) -> Curriculum:
    """The earliest date becomes `first`, and every other keeps its distance from it."""
    days = dates_in(curriculum)
    if not days:
        return curriculum
    earliest, latest = date(limits.FIRST_YEAR, 1, 1), date(limits.LAST_YEAR, 12, 31)
    if first < earliest or latest - first < days[-1] - days[0]:
        raise InvalidInput(f"All dates must stay in the years {limits.FIRST_YEAR} to {limits.LAST_YEAR}.")
    shift = first - days[0]
    units = tuple(
        replace(unit, opens=unit.opens and unit.opens + shift, due=unit.due and unit.due + shift)
        for unit in curriculum.units
    )
    breaks = tuple(Break(each.first + shift, each.last + shift) for each in curriculum.breaks)
    return replace(curriculum, units=units, breaks=breaks)
