"""The learner file: one student's state, as JSON."""

from typing import Any

from pydantic import create_model

from sequencer.curriculum.fields.declaration import value_from_data, value_to_data
from sequencer.curriculum.learner import Learner

from .json_data import load_json, validated
from .models import FileModel, model_fields

LearnerFileModel = create_model("LearnerFile", __base__=FileModel, **model_fields(Learner))
# The API adds these to a learner. They say who it is, so a saved answer is still a learner file.
_IDENTITY_KEYS = ("username", "lti_subject")


def read_learner(data: bytes) -> Learner:
    """Read a learner file. Raises `InvalidInput`."""
    return learner_from_data(load_json(data))


def learner_from_data(data: object) -> Learner:
    """Build a learner from JSON data. A known key that is null, or empty text, counts as left out."""
    if isinstance(data, dict):
        data = {key: value for key, value in data.items() if key not in _IDENTITY_KEYS}
    return value_from_data(Learner, validated(LearnerFileModel, data, "The learner").given())


def learner_to_data(learner: Learner) -> dict[str, Any]:
    """Return every key of the learner file, with null for a date or pace that is not set."""
    return value_to_data(learner)
