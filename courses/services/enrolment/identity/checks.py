"""Checks the ids, names and LTI subjects that the API is sent."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from courses.models import Learner
from courses.models.learner import OWN_ID_PREFIX
from courses.models.lti import MAX_ID_LENGTH
from courses.services.accounts.names import is_one_line
from sequencer.curriculum.findings import Finding, InvalidInput
from sequencer.curriculum.limits import MAX_CODE_LENGTH

from .ids import gathering_refusals
from .placeholders import MAX_NAME_LENGTH


class SentIdentity(NamedTuple):
    """Who a learner is said to be."""

    id: str
    name: str
    lti_subject: str | None


def check_identities(sent: Sequence[SentIdentity], known: Mapping[str, Learner]) -> None:
    """Raise `InvalidInput` with the faults in the learners' ids, names and subjects."""
    people = Counter(known.get(incoming.id, incoming.id) for incoming in sent)
    subjects = Counter(incoming.lti_subject for incoming in sent if incoming.lti_subject)
    with gathering_refusals(len(sent)) as about:
        for incoming in sent:
            with about(incoming.id):
                is_repeated = people[known.get(incoming.id, incoming.id)] > 1
                _check_id(incoming.id, is_new=incoming.id not in known, is_repeated=is_repeated)
                _check_name(incoming.name)
                if subject := incoming.lti_subject:
                    _check_identifier(
                        "lti_subject", subject, MAX_ID_LENGTH, is_repeated=subjects[subject] > 1
                    )


def _check_id(id: str, *, is_new: bool, is_repeated: bool) -> None:
    _check_identifier("id", id, MAX_CODE_LENGTH, is_repeated=is_repeated)
    if is_new and id.startswith(OWN_ID_PREFIX):
        raise _invalid("id", f"must not start with “{OWN_ID_PREFIX}”.")


def _check_identifier(field: str, text: str, max_length: int, *, is_repeated: bool) -> None:
    if not 0 < len(text) <= max_length:
        raise _invalid(field, f"must have 1 to {max_length} characters.")
    if not text.isprintable() or text != text.strip():
        raise _invalid(field, "must be one line, with no space at either end.")
    if is_repeated:
        raise _invalid(field, "is sent twice.")


def _check_name(name: str) -> None:
    if len(name) > MAX_NAME_LENGTH:
        raise _invalid("name", f"may have at most {MAX_NAME_LENGTH} characters.")
    if not is_one_line(name):
        raise _invalid("name", "must be one line of text.")


def _invalid(field: str, cause: str) -> InvalidInput:
    return InvalidInput(Finding("error", f"“{field}” {cause}", kind="invalid_field", field=field))
