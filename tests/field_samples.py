"""Values in which one declared field differs from its default. A new field gets its sample from its type."""

from dataclasses import replace
from datetime import UTC, date, datetime

import pytest

from sequencer.curriculum.comfort import Comfort
from sequencer.curriculum.course import Curriculum, TimeZoneType
from sequencer.curriculum.fields import field_types as types
from sequencer.curriculum.fields.declaration import ValueType, declared_fields
from sequencer.curriculum.learner import Learner
from sequencer.curriculum.parts import Group, Unit
from sequencer.curriculum.plan import ReasonType
from sequencer.curriculum.reasons import Reason
from sequencer.curriculum.rules.text import parse_rule
from sequencer.curriculum.terms import Terms

# The samples change its last unit, its first group or its settings.
BLANK_COURSE = Curriculum(
    units=(Unit("a"), Unit("c", group="g", credits=1), Unit("b", group="i"), Unit("u", group="i")),
    groups=(Group("g", "optional"), Group("h", "compulsory"), Group("i", "optional")),
    code="samples",
)
BLANK_LEARNER = Learner(goals=("u",))

# For the fields that need more than their type says.
_CYCLE = ["autumn", {"name": "spring", "max_credits": 7.5, "starts": "2028-01-10", "ends": "2028-05-05"}]
_TERMS = Terms(_CYCLE, count=1, max_credits=18, min_credits=0, max_units=6, min_units=1)
_SPECIAL = {"group": "h", "url": "https://example.org/a?b=1", "terms": _TERMS}


def sample_of(field_type, default=None):
    match field_type:
        case TimeZoneType():
            return "Europe/Madrid"
        case types.TextType(rows=rows):
            return 'Two lines,\nwith "quotes"; and ñ' if rows else '=Text, with "quotes"; and ñ'
        case types.UnitCodeType():
            return "b"
        case types.CodeType():
            return "Search, sort"
        case types.WholeType(lowest):
            return lowest + 2 if default == lowest + 1 else lowest + 1
        case types.NumberType():
            return 0.5
        case types.FlagType():
            return not default
        case types.ChoiceType(choices):
            return next(word for word in choices if word != default)
        case types.DateType():
            return date(2027, 4, 3)
        case types.MomentType():
            return datetime(2026, 4, 3, 9, 30, tzinfo=UTC)
        case types.RuleType():
            return parse_rule("a or b")
        case types.PinType():
            return ("b", "a")
        case types.ListType(item):
            return (sample_of(item),)
        case types.MappingType(item):
            return {"b": sample_of(item)}
        case ReasonType():
            return Reason("before_due", ("b",), {"day": date(2027, 4, 3)})
        case ValueType(value_class):
            return filled(value_class)
    raise AssertionError(f"Add a sample for {type(field_type).__name__}.")


def filled(value_class):
    """Return a value with no field left at its default."""
    fields = declared_fields(value_class)
    return value_class(**{name: sample_of(field.type, field.default) for name, field in fields.items()})


def changed(value, name):
    """Return the value with a sample in one field."""
    sample = _SPECIAL.get(name) or sample_of(declared_fields(type(value))[name].type, getattr(value, name))
    assert sample != getattr(value, name)
    return replace(value, **{name: sample})


def course_with(value_class, name):
    """Return the blank course, with a sample in one field of a unit, a group or the settings."""
    *units, unit = BLANK_COURSE.units
    group, *groups = BLANK_COURSE.groups
    if value_class is Unit:
        return replace(BLANK_COURSE, units=(*units, changed(unit, name)))
    if value_class is Comfort:
        return replace(BLANK_COURSE, comfort=changed(Comfort(), name))
    if value_class is Curriculum:
        return changed(BLANK_COURSE, name)
    if name == "kind":  # A prerequisite group would hold back the other units.
        return replace(BLANK_COURSE, groups=(replace(group, kind="ordered"), *groups))
    group = changed(group, name)
    units = [replace(unit, group=group.code) if unit.group == "g" else unit for unit in BLANK_COURSE.units]
    return replace(BLANK_COURSE, units=units, groups=(group, *groups))


def every_field(*value_classes, but=()):
    """Run a test for each declared field of these values, as `value_class` and `name`."""
    return pytest.mark.parametrize(
        ("value_class", "name"),
        [
            pytest.param(value_class, name, id=f"{value_class.__name__}.{name}")
            for value_class in value_classes
            for name in declared_fields(value_class)
            if name not in ("units", "groups", *but)
        ],
    )
