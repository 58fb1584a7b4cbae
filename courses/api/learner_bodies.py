"""The bodies that write learners: their shapes in the schema, and how they are read."""

from typing import Any

from pydantic import Field

from courses.models.lti import MAX_ID_LENGTH
from courses.services.enrolment.identity.placeholders import MAX_NAME_LENGTH
from courses.services.enrolment.sync import LearnerChanges, SentLearner
from sequencer.curriculum.fields.declaration import declared_fields, is_blank
from sequencer.curriculum.findings import Finding, InvalidInput
from sequencer.curriculum.learner import Learner as LearnerState
from sequencer.formats.json_files.learner_file import learner_from_data

from . import files
from .views import MAX_AT_ONCE, Body

ABOUT_USERNAME = "Of the account that they sign in with, or null. It is ignored in a write."


class LearnerFile(files.LearnerKeys):
    username: str | None = Field(None, description=ABOUT_USERNAME)
    lti_subject: str | None = Field(
        None,
        max_length=MAX_ID_LENGTH,
        description="Their user id in the course's LMS. A launch with it reaches this learner. "
        "Left out, it is kept.",
    )


class NamedLearner(LearnerFile):
    name: str | None = Field(
        None, max_length=MAX_NAME_LENGTH, description="What instructors see. Left out, it is kept."
    )


class ListedLearner(NamedLearner):
    id: files.Code


class ManyLearners(Body):
    learners: list[ListedLearner] = Field(max_length=MAX_AT_ONCE)


class RawLearners(Body):
    """`ManyLearners`, with each learner left for the engine to read."""

    learners: list[dict[str, Any]] = Field(max_length=MAX_AT_ONCE)


def read_changes(id: object, data: object) -> LearnerChanges:
    """Read the JSON data of a PATCH. The keys of the learner file are checked later, with the stored ones."""
    if not isinstance(data, dict):
        raise InvalidInput("The learner must be an object in curly brackets.")
    keys = {key: value for key, value in data.items() if key not in ("name", "username", "lti_subject")}
    name = data.get("name")
    if not isinstance(name, str | None):
        raise _not_text("name")
    subject = None
    if "lti_subject" in data:
        subject = "" if data["lti_subject"] is None else read_identifier("lti_subject", data["lti_subject"])
    return LearnerChanges(read_identifier("id", id), keys, (name or "").strip(), subject)


def read_replacement(id: object, data: object) -> SentLearner | LearnerChanges:
    """Read the JSON data of a PUT. One that only links the learner to the LMS resets nothing."""
    changes = read_changes(id, data)
    if changes.lti_subject and not changes.data:
        return changes
    return _as_replacement(changes)


def read_list_entry(id: object, data: object) -> SentLearner | LearnerChanges:
    """Read one learner of a bulk POST. One that only says who they are resets nothing."""
    changes = read_changes(id, data)
    if not changes.data:
        return changes
    return _as_replacement(changes)


def _as_replacement(changes: LearnerChanges) -> SentLearner:
    """Return the whole learner that these keys describe. Null keeps progress and pins, as it always has."""
    state = learner_from_data(changes.data)
    fields = declared_fields(LearnerState)
    given = []
    for key, value in changes.data.items():
        if not is_blank(value) or fields[key].type.keep_if_omitted:
            given.append(key)
    return changes.as_whole(state, given)


def read_identifier(field: str, value: object) -> str:
    """Return an id as text. An LMS's ids are often numbers."""
    if type(value) not in (int, str):
        raise _not_text(field)
    return str(value)


def _not_text(field: str) -> InvalidInput:
    return InvalidInput(Finding("error", f"“{field}” must be text.", kind="invalid_field", field=field))
