"""Form fields whose cleaned values are the engine's own: rules, lists and text."""

import re
from collections.abc import Iterable
from typing import Any

from django import forms
from django.utils.html import format_html
from django.utils.safestring import SafeString

from courses.services.languages import in_words
from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.findings import InvalidInput
from sequencer.curriculum.rules.expression import Rule
from sequencer.curriculum.rules.text import format_rule, parse_rule

_LIST_ITEM = re.compile(r'\s*"((?:[^"]|"")*)"\s*(?=[,;]|$)|([^,;]+)')


def explained(name: object, line: object) -> SafeString:
    """Return the label of a choice, with a line under it."""
    return format_html('<span><strong>{}</strong> <span class="choice-line">{}</span></span>', name, line)


def by_titles(rule: "Rule | None", curriculum: Curriculum) -> str:
    """Write a rule with titles, since the codes of an imported course often mean nothing to a person."""
    return format_rule(rule, lambda code: f"“{curriculum.name_of(code)}”")


def _suggesting(what: str) -> forms.TextInput:
    return forms.TextInput({"data-suggest": what, "autocomplete": "off", "spellcheck": "false"})


class RuleField(forms.CharField):
    def __init__(self, **options: Any) -> None:
        super().__init__(required=False, widget=_suggesting("rule"), **options)

    def clean(self, value: Any) -> "Rule | None":
        try:
            return parse_rule(super().clean(value))
        except InvalidInput as refusal:
            raise forms.ValidationError(in_words(refusal)) from None


class ListField(forms.CharField):
    """Items between commas or semicolons. One that holds either goes in double quotes."""

    def __init__(self, suggest: str, **options: Any) -> None:
        super().__init__(required=False, widget=_suggesting(suggest), **options)

    def clean(self, value: Any) -> tuple[str, ...]:
        found = _LIST_ITEM.findall(super().clean(value))
        items = ((bare or quoted.replace('""', '"')).strip() for quoted, bare in found)
        return tuple(dict.fromkeys(filter(None, items)))


def list_text(items: Iterable[str]) -> str:
    return ", ".join(
        '"' + item.replace('"', '""') + '"' if re.search('[,;"]', item) else item for item in items
    )


class LongTextField(forms.CharField):
    def __init__(self, rows: int, **options: Any) -> None:
        super().__init__(required=False, strip=False, widget=forms.Textarea({"rows": rows}), **options)

    def to_python(self, value: Any) -> str:
        return (super().to_python(value) or "").replace("\r\n", "\n")
