"""The form field for a course's terms: a switch, a row for each term of the cycle, and the limits."""

from collections.abc import Mapping
from itertools import zip_longest
from typing import Any

from django import forms
from django.template.loader import render_to_string
from django.utils.safestring import SafeString
from django.utils.translation import gettext

from sequencer.curriculum.fields.declaration import InvalidField, declared_fields, value_to_data
from sequencer.curriculum.terms import CycleTerm, Terms

_LIMITS = {name: field for name, field in declared_fields(Terms).items() if name != "cycle"}
_ROW_KEYS = tuple(declared_fields(CycleTerm))
# So many rows stand on a new form. A filled one has one to spare.
_ROWS_SHOWN = 4


class TermsWidget(forms.Widget):
    """Its value has the keys of `terms` in the course file, as they were typed, and `is_on`."""

    use_fieldset = True

    def value_from_datadict(self, data: Any, files: Any, name: str) -> dict[str, Any]:
        columns = []
        for key in _ROW_KEYS:
            columns.append(
                forms.SelectMultiple().value_from_datadict(data, files, f"{name}_cycle_{key}") or ()
            )
        rows = [row for row in zip_longest(*columns, fillvalue="") if any(row)]
        typed = {key: data.get(f"{name}_{key}", "") for key in _LIMITS}
        cycle = [dict(zip(_ROW_KEYS, row, strict=True)) for row in rows]
        return {"is_on": bool(data.get(name)), "cycle": cycle, **typed}

    def render(
        self, name: str, value: Any, attrs: Mapping[str, Any] | None = None, renderer: Any = None
    ) -> SafeString:
        value = value or {}
        rows = list(value.get("cycle", ()))
        rows += [{}] * max(1, _ROWS_SHOWN - len(rows))
        limits = [(key, gettext(field.type.label), value.get(key)) for key, field in _LIMITS.items()]
        context = {"name": name, "is_on": value.get("is_on"), "rows": rows, "limits": limits}
        return render_to_string("forms/terms.html", context)


def as_inputs(terms: Terms | None) -> dict[str, Any]:
    """Return a course's terms as the value of a `TermsField`."""
    if terms is None:
        return {}
    return {**value_to_data(terms), "is_on": True, "cycle": [value_to_data(term) for term in terms.cycle]}


def terms_in_words(terms: Terms | None) -> str:
    """Return a course's terms as one line, or empty text if it has none."""
    if terms is None:
        return ""
    parts = [term.name for term in terms.cycle]
    for key, field in _LIMITS.items():
        if getattr(terms, key) is not None:
            parts.append(f"{gettext(field.type.label)}: {getattr(terms, key):g}")
    return ", ".join(parts) or gettext("Planning by terms")


class TermsField(forms.Field):
    """A course's terms, or None while the switch is off."""

    widget = TermsWidget

    def __init__(self, **options: Any) -> None:
        super().__init__(required=False, **options)

    def clean(self, value: Any) -> Terms | None:
        if not value["is_on"]:
            return None
        if not all(row["name"].strip() for row in value["cycle"]):
            raise forms.ValidationError(gettext("Give each term a name."))
        try:
            cycle = [row | {"max_credits": _number(row["max_credits"])} for row in value["cycle"]]
            return Terms(cycle=tuple(CycleTerm(**row) for row in cycle), **_numbers(value))
        except InvalidField as refusal:
            raise forms.ValidationError(str(refusal)) from None


def _numbers(value: Mapping[str, Any]) -> dict[str, Any]:
    return {key: _number(value[key]) for key in _LIMITS}


def _number(text: str) -> float | None:
    number: float | None = forms.FloatField(required=False).clean(text)
    return number
