"""Converts a learner's cap, terms and term pins to and from their columns."""

from collections.abc import Mapping
from typing import Any

from courses.models import Learner
from sequencer.curriculum import learner as values

from .curricula import Snapshot


def term_choices_of(learner: Learner, snapshot: Snapshot) -> dict[str, Any]:
    """Return the `TERM_FIELDS` of the learner state, without units and terms that the course has lost."""
    terms = snapshot.curriculum.terms
    first_term = learner.first_term or None
    if terms and terms.place_of(first_term) is None:
        first_term = None
    return {
        "max_credits": learner.max_credits,
        "first_term": first_term,
        "terms_off": learner.terms_off,
        "current_term": learner.current_term,
        "term_pins": _by_code(learner.term_pins, snapshot),
        "dropped": _by_code(learner.dropped, snapshot),
    }


def term_columns_for(wanted: values.Learner, snapshot: Snapshot) -> dict[str, Any]:
    """Return the columns that hold the `TERM_FIELDS` of a learner state."""
    return {
        "max_credits": wanted.max_credits,
        "first_term": wanted.first_term or "",
        "terms_off": sorted(wanted.terms_off),
        "current_term": wanted.current_term,
        "term_pins": {str(snapshot.unit_id(code)): term for code, term in wanted.term_pins.items()},
        "dropped": {str(snapshot.unit_id(code)): term for code, term in wanted.dropped.items()},
    }


def _by_code(column: Mapping[str, int], snapshot: Snapshot) -> dict[str, int]:
    codes = snapshot.unit_codes
    return {codes[int(unit_id)]: term for unit_id, term in column.items() if int(unit_id) in codes}
