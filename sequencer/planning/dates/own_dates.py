"""Turns extensions and held days into ordinary opening and due dates, for the other stages to read."""

from collections.abc import Mapping
from dataclasses import replace

from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.learner import Learner
from sequencer.curriculum.parts import Unit
from sequencer.curriculum.study_time import Extension
from sequencer.planning.per_course import once_per_course


def own_unit(unit: Unit, extensions: Mapping[str, Extension]) -> Unit:
    """Return the unit with the opening and due dates that apply to a learner with these extensions.

    A held unit opens and is due on its day, whatever the extensions say.
    """
    if unit.held_on is not None:
        return replace(unit, opens=unit.held_on, due=unit.held_on)
    extension = extensions.get(unit.code)
    if extension is None:
        return unit
    return replace(unit, opens=extension.opens or unit.opens, due=extension.due or unit.due)


def own_course(curriculum: Curriculum, extensions: Mapping[str, Extension]) -> Curriculum:
    """Return the course with each unit as `own_unit` gives it.

    Learners with no extensions all get the same object, so what is cached for a course still serves them.
    """
    if extensions:
        return _with_own_units(curriculum, extensions)
    return _with_held_days(curriculum) or curriculum


def is_held_no_more(unit: Unit, learner: Learner) -> bool:
    """Return whether the learner has failed a held unit whose day has come, so that a retake has no day."""
    today = learner.as_of or learner.start
    return bool(unit.held_on and today and unit.held_on <= today and unit.code in learner.failed)


def learners_unit(unit: Unit, learner: Learner) -> Unit:
    """Return the unit as `own_unit` does. One that `is_held_no_more` is dated like any other."""
    if is_held_no_more(unit, learner):
        unit = replace(unit, held_on=None)
    return own_unit(unit, learner.extensions)


def learners_course(curriculum: Curriculum, learner: Learner) -> Curriculum:
    """Return the course with each unit as `learners_unit` gives it."""
    if not any(is_held_no_more(curriculum.unit_by_code[code], learner) for code in learner.failed):
        return own_course(curriculum, learner.extensions)
    return replace(curriculum, units=tuple(learners_unit(unit, learner) for unit in curriculum.units))


def without_held_minutes(curriculum: Curriculum) -> Curriculum:
    """Return the course as the search takes it. Held units take no time, since their days are booked."""
    return _with_timeless_held_units(curriculum) or curriculum


def _with_own_units(curriculum: Curriculum, extensions: Mapping[str, Extension]) -> Curriculum:
    return replace(curriculum, units=tuple(own_unit(unit, extensions) for unit in curriculum.units))


# These two return None for a course with no held unit, since a cached result must not refer to its course.


@once_per_course
def _with_held_days(curriculum: Curriculum) -> Curriculum | None:
    if not any(unit.held_on for unit in curriculum.units):
        return None
    return _with_own_units(curriculum, {})


@once_per_course
def _with_timeless_held_units(curriculum: Curriculum) -> Curriculum | None:
    if not any(unit.held_on for unit in curriculum.units):
        return None
    units = (replace(unit, minutes=0) if unit.held_on else unit for unit in curriculum.units)
    return replace(curriculum, units=tuple(units))
