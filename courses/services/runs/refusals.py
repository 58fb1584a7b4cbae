"""Keeps why a run found no plan as phrases, so that a student can read it in their own language.

`Run.error` has the English. The phrases of its first cause are kept under one key of `Run.situation`.
"""

from typing import Any

from courses.models import Run
from sequencer.curriculum.findings import Finding, InvalidInput, Phrase, errors_in

_KEY = "refusal"


def with_refusal(situation: dict[str, Any] | None, refusal: InvalidInput) -> dict[str, Any] | None:
    """Return a run's situation with the refusal's first cause added."""
    errors = errors_in(refusal.findings)
    if not errors:
        return situation
    return {**(situation or {}), _KEY: [_to_data(errors[0].message), _to_data(errors[0].fix)]}


def without_refusal(situation: dict[str, Any] | None) -> dict[str, Any]:
    """Return the learner state alone, as data."""
    return {key: value for key, value in (situation or {}).items() if key != _KEY}


def refusal_of(run: Run) -> Finding | None:
    """Return the first cause for which the run found no plan, or None if it has kept none."""
    if not run.situation or _KEY not in run.situation:
        return None
    message, fix = run.situation[_KEY]
    return Finding("error", _from_data(message), fix=_from_data(fix))


def _to_data(value: object) -> object:
    if isinstance(value, Phrase):
        values = {name: _to_data(inner) for name, inner in value.values.items()}
        return {"text": str(value), "template": value.template, "plural": value.plural, "values": values}
    return value if isinstance(value, int | float) else str(value)


def _from_data(data: Any) -> Any:
    if not isinstance(data, dict):
        return data
    text = Phrase(data["text"])
    text.template = data["template"]
    text.values = {name: _from_data(inner) for name, inner in data["values"].items()}
    if data["plural"]:
        text.plural = tuple(data["plural"])
    return text
