"""Derives form fields, and their first contents, from the fields that the engine's values declare."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy

from courses.display.date_fields import BreaksField, DayField, WeekdaysField, as_rows
from courses.display.terms.course_field import TermsField, as_inputs
from sequencer.curriculum import limits
from sequencer.curriculum.comfort import WeightType
from sequencer.curriculum.course import TimeZoneType, time_zones
from sequencer.curriculum.fields import field_types as types
from sequencer.curriculum.fields.declaration import DeclaredField, ValueType
from sequencer.curriculum.rules.text import format_rule
from sequencer.curriculum.study_time import Break
from sequencer.curriculum.terms import Terms

from .fields import ListField, LongTextField, RuleField, list_text

_YES_NO_OR_COURSE = (
    ("", gettext_lazy("As the course’s settings say")),
    (True, gettext_lazy("Yes")),
    (False, gettext_lazy("No")),
)


def texts_of(field: DeclaredField) -> dict[str, Any]:
    """Return a declared field's label and help, as arguments for a form field."""
    help_text = gettext_lazy(field.type.help) if field.type.help else ""
    return {"label": gettext_lazy(field.type.label), "help_text": help_text}


def form_field(field: DeclaredField) -> forms.Field:
    """Return the input for a declared field. Its cleaned value is one that the declared field takes."""
    texts = texts_of(field)
    match field.type:
        case TimeZoneType():
            return forms.ChoiceField(choices=_time_zone_choices, **texts)
        case types.TextType(rows=rows) if rows:
            return LongTextField(rows, **texts)
        case types.TextType(max_length):
            return forms.CharField(required=False, max_length=max_length, **texts)
        case types.CodeType():
            return forms.CharField(required=False, max_length=limits.MAX_CODE_LENGTH, **texts)
        case types.NumberType():
            return _number_field(field, field.type)
        case types.FlagType() if field.default is None:
            return forms.NullBooleanField(widget=forms.Select(choices=_YES_NO_OR_COURSE), **texts)
        case types.FlagType():
            return forms.BooleanField(required=False, initial=field.default, **texts)
        case types.ChoiceType(choices):
            labels = [(word, gettext_lazy(label)) for word, label in choices.items()]
            return forms.ChoiceField(choices=labels, **texts)
        case types.DateType():
            return DayField(**texts)
        case types.RuleType():
            return RuleField(**texts)
        case types.ListType(ValueType(value_class)) if value_class is Break:
            return BreaksField(**texts)
        case ValueType(value_class) if value_class is Terms:
            return TermsField(**texts)
        case types.ListType(types.WeekdayType()):
            return WeekdaysField(**texts)
        case types.ListType(types.UnitCodeType()):
            return ListField("units", **texts)
        case types.ListType(types.CodeType()):
            return ListField(field.name, **texts)
    raise TypeError(f"Forms have no input for the field “{field.name}” yet.")


def _time_zone_choices() -> list[tuple[str, str]]:
    return [(zone, zone.replace("_", " ")) for zone in sorted(time_zones() | {"UTC"})]


def _number_field(field: DeclaredField, number: types.NumberType) -> forms.Field:
    """Return a number's input. It may be left empty if that means none or zero."""
    options = texts_of(field)
    options |= {"min_value": number.lowest, "max_value": number.highest}
    if isinstance(number, WeightType):
        return forms.IntegerField(widget=forms.NumberInput({"type": "range"}), **options)
    options |= {"required": bool(field.default), "initial": field.default or None}
    if isinstance(number, types.WholeType):
        return forms.IntegerField(**options)
    return forms.FloatField(**options)


def shown_in_form(field: DeclaredField, held: Any) -> Any:
    """Return what the field's input shows for the value `held`."""
    match field.type:
        case WeightType():
            return held
        case types.NumberType() if held is None or held == field.default == 0:
            return None
        case types.NumberType():
            return field.type.to_json(held)
        case types.RuleType():
            return format_rule(held)
        case types.ListType(ValueType(value_class)) if value_class is Break:
            return as_rows(held)
        case ValueType(value_class) if value_class is Terms:
            return as_inputs(held)
        case types.ListType(types.CodeType()):
            return list_text(held)
    return held
