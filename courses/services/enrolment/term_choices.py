"""Saves a learner's cap, terms off, term pins and dropped units."""

from dataclasses import replace
from typing import Any

from courses.models import Learner
from courses.services.store.curricula import Snapshot
from courses.services.store.term_choices import term_choices_of, term_columns_for
from sequencer.curriculum import learner as values

from .learners import outdate_paths


def write_term_choices(locked: Learner, snapshot: Snapshot, **choices: Any) -> bool:
    """Replace the given `TERM_FIELDS`, and return whether any differed. The caller re-plans.

    Raises `InvalidInput` for a value that the learner file would refuse, or that the course does not know.
    """
    stored = values.Learner(**term_choices_of(locked, snapshot))
    wanted = replace(stored, **choices)
    wanted.check_against(snapshot.curriculum)
    columns = term_columns_for(wanted, snapshot)
    if columns == term_columns_for(stored, snapshot):
        return False
    Learner.objects.filter(pk=locked.pk).update(**columns)
    outdate_paths(locked)
    return True
