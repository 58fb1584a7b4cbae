"""Reads a preview back. `scheduling.request_preview` asks for one."""

from collections.abc import Iterable
from dataclasses import replace

from courses.models import Run
from courses.services.store.curricula import Snapshot
from sequencer.curriculum.learner import Learner
from sequencer.formats.json_files.learner_file import learner_from_data

from .refusals import without_refusal


def previewed_learner_state(run: Run, snapshot: Snapshot) -> Learner:
    """Return the learner state that a preview was made for, without codes that the course has lost since."""
    state = learner_from_data(without_refusal(run.situation))
    goals = _still_in_course(state.goals, snapshot)
    return replace(
        state,
        known=_still_in_course(state.known, snapshot),
        goals=goals,
        picks=_still_in_course(state.picks, snapshot),
        goals_only=state.goals_only and bool(goals),
        results=tuple(result for result in state.results if result.unit in snapshot.unit_ids),
        extensions={code: dates for code, dates in state.extensions.items() if code in snapshot.unit_ids},
        term_pins={code: term for code, term in state.term_pins.items() if code in snapshot.unit_ids},
        dropped={code: term for code, term in state.dropped.items() if code in snapshot.unit_ids},
    )


def _still_in_course(codes: Iterable[str], snapshot: Snapshot) -> tuple[str, ...]:
    return tuple(code for code in codes if code in snapshot.unit_ids)
