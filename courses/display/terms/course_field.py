"""The form field for a course's terms: a switch, a row for each term of the cycle, and the limits."""

from collections import defaultdict
from collections.abc import Mapping
from itertools import zip_longest
from typing import Any

from django import forms
from django.template.loader import render_to_string
from django.utils.safestring import SafeString
from django.utils.translation import gettext, gettext_lazy

from courses.display.text import credits_text
from courses.services.dates import date_text, with_local_dates
from courses.services.languages import in_words
from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.fields.declaration import InvalidField, declared_fields, value_to_data
from sequencer.curriculum.terms import CycleTerm, Terms, term_key

_LIMITS = {name: field for name, field in declared_fields(Terms).items() if name != "cycle"}
_ROW_KEYS = tuple(declared_fields(CycleTerm))
# So many rows stand on a new form. A filled one has one to spare.
_ROWS_SHOWN = 3
_USUAL_CREDITS = 18
_USUAL_UNITS = 5
_SEASONS = {"autumn": 0, "winter": 1, "spring": 2, "summer": 3}
_HELP = {
    "count": gettext_lazy("Empty for as few as possible."),
    "max_credits": gettext_lazy("A student may set a lower limit."),
}


class TermsWidget(forms.Widget):
    """Its value has the keys of `terms` in the course file, as they were typed, and `is_on`."""

    use_fieldset = True
    suggestion: Mapping[str, Any] = {}  # What it shows in place of an empty value.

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
        value = value or self.suggestion
        rows = list(value.get("cycle", ()))
        rows += [{}] * max(1, _ROWS_SHOWN - len(rows))
        limits = {}
        for key, field in _LIMITS.items():
            limits[key] = (key, gettext(field.type.label), _HELP.get(key, ""), value.get(key))
        first = [limits.pop("max_credits"), limits.pop("count")]
        context = {"name": name, "is_on": value.get("is_on"), "rows": rows, "limits": first}
        context["more_limits"] = list(limits.values())
        context["has_more_limits"] = any(value.get(key) for key in limits)
        return render_to_string("forms/terms.html", context)


def as_inputs(terms: Terms | None) -> dict[str, Any]:
    """Return a course's terms as the value of a `TermsField`."""
    if terms is None:
        return {}
    return {**value_to_data(terms), "is_on": True, "cycle": [value_to_data(term) for term in terms.cycle]}


def suggested_inputs(curriculum: Curriculum) -> dict[str, Any]:
    """Return what the field offers a course without terms. Its switch stays off."""
    names = [gettext("Autumn"), gettext("Spring")]
    if curriculum.term_system == "quarter":
        names.insert(1, gettext("Winter"))
    known = set(map(term_key, names))
    for unit in curriculum.units:
        for name in unit.offered:
            if term_key(name) not in known:
                known.add(term_key(name))
                names.append(name)
    names.sort(key=lambda name: _SEASONS.get(term_key(name), len(_SEASONS)))

    inputs: dict[str, Any] = {"cycle": [{"name": name} for name in names]}
    own_plan: dict[int | str, float] = defaultdict(float)
    for unit in curriculum.visible.units:
        own_plan[unit.term or unit.code] += unit.credits or 0
    if heaviest := max(own_plan.values(), default=0):
        inputs["max_credits"] = f"{max(heaviest, _USUAL_CREDITS):g}"
    else:
        inputs["max_units"] = _USUAL_UNITS
    return inputs


def terms_in_words(terms: Terms | None) -> str:
    """Return a course's terms as one line, or empty text if it has none."""
    if terms is None:
        return ""
    parts = []
    for term in terms.cycle:
        details = [] if term.max_credits is None else [credits_text(term.max_credits)]
        if term.starts and term.ends:
            details.append(f"{date_text(term.starts)} – {date_text(term.ends)}")
        parts.append(f"{term.name} ({', '.join(details)})" if details else term.name)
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
            raise forms.ValidationError(_with_labels(with_local_dates(in_words(refusal)))) from None


def _with_labels(message: str) -> str:
    """Replace the course file's keys in a message by the labels that the form shows."""
    labels = {key: gettext(field.type.label) for key, field in _LIMITS.items()}
    labels |= {"cycle": gettext("The terms of a year"), "starts": gettext("Starts"), "ends": gettext("Ends")}
    for key, label in labels.items():
        message = message.replace(f"“{key}”", f"“{label}”")
    return message


def _numbers(value: Mapping[str, Any]) -> dict[str, Any]:
    return {key: _number(value[key]) for key in _LIMITS}


def _number(text: str) -> float | None:
    number: float | None = forms.FloatField(required=False).clean(text)
    return number
