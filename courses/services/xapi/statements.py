"""Reads what an xAPI statement says, from its JSON data. No statement is refused, however odd it is."""

import json
import math
import uuid
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from enum import Enum, auto
from typing import Any

from courses.models.result import MAX_EXTERNAL_ID_LENGTH
from sequencer.curriculum.findings import InvalidInput
from sequencer.formats.json_files.json_data import load_json

# Verbs are known by their last word, since each profile has its own address for them.
_VERDICTS = {"passed": True, "mastered": True, "failed": False}
_COMPLETING_VERBS = {"completed", "satisfied"}
# These say something only through their `result`.
_REPORTING_VERBS = {
    "answered",
    "assessed",
    "attempted",
    "attended",
    "earned",
    "evaluated",
    "graded",
    "scored",
}
_H5P_PART = "http://h5p.org/x-api/h5p-subContentId"

# A clock that is a little wrong still puts its statements in order. A time outside these bounds is no guide.
_EARLIEST = datetime(2000, 1, 1, tzinfo=UTC)
_MAX_AHEAD = timedelta(days=366)

_ID_NAMESPACE = uuid.UUID("0d0c4b0e-5f0b-4c59-9a53-3f1e6b7a2c41")
# A record store that forwards a statement may change these.
_NOT_CONTENT = ("id", "stored", "authority", "version")


class Meaning(Enum):
    """What a statement does to a learner's results."""

    NOTHING = auto()
    GRADE = auto()  # It has a score, or says passed or failed.
    COMPLETION = auto()  # It says "done", and no more.
    UNCOMPLETION = auto()
    VOIDING = auto()


@dataclass(frozen=True)
class Actor:
    """Whom a statement is about: an account's `name` at `home_page`, or a `mail` address, or nobody."""

    name: str = ""
    home_page: str = ""
    mail: str = ""


@dataclass(frozen=True)
class XapiStatement:
    """The parts of a statement that Coursepath uses.

    Attributes:
        id: The sender's id, or else one made from the content, which a repeat shares.
        has_own_id: Whether the id is the sender's.
        target: The activity's address, or the id of the statement that this one voids.
        parent: The address of the activity that the target is a part of, or "".
        is_question: Whether the target is a single question.
        score: A percentage.
        at: When it happened, or None if the statement gives no usable time.
    """

    id: str
    has_own_id: bool = False
    meaning: Meaning = Meaning.NOTHING
    verb: str = ""
    actor: Actor = Actor()
    target: str = ""
    parent: str = ""
    is_question: bool = False
    score: float | None = None
    passed: bool | None = None
    at: datetime | None = None


def load_statements(body: bytes) -> object:
    """Return the JSON data of a request. Raises `InvalidInput` only if it cannot be read at all.

    A NaN or a repeated key, for which a file is refused, must not cost a batch its other statements.
    """
    try:
        return load_json(body)
    except InvalidInput as refusal:
        if refusal.findings[0].kind == "broken_file":
            with suppress(ValueError, RecursionError):
                return json.loads(body)
        raise


def read_statement(data: object, now: datetime) -> XapiStatement:
    """Read one statement's JSON data. Whatever is not understood means nothing."""
    if not isinstance(data, dict):
        return XapiStatement(derived_id(data))
    own_id = usable_id(data.get("id"))
    id = own_id or derived_id({key: value for key, value in data.items() if key not in _NOT_CONTENT})
    verb = _text(_part(data, "verb"), "id").rstrip("/").replace("#", "/").rpartition("/")[2].lower()
    activity = _part(data, "object")
    if verb == "voided" and (voided_id := usable_id(activity.get("id"))):
        return XapiStatement(id, bool(own_id), Meaning.VOIDING, verb, target=voided_id)
    if not _is_whole_activity(activity):
        return XapiStatement(id, bool(own_id))

    result = _part(data, "result")
    score = _percentage(_part(result, "score"))
    passed = _flag(result, "success")
    if passed is None:
        passed = _VERDICTS.get(verb)
    is_graded = score is not None or passed is not None
    return XapiStatement(
        id=id,
        has_own_id=bool(own_id),
        meaning=_meaning(verb, result, is_graded=is_graded),
        verb=verb,
        actor=_actor(_part(data, "actor")),
        target=_text(activity, "id"),
        parent=_parent(data),
        is_question=_text(_part(activity, "definition"), "type").endswith("/cmi.interaction"),
        score=score,
        passed=passed,
        at=_moment(_text(data, "timestamp"), now),
    )


def usable_id(value: object) -> str:
    """Return a statement id in lower case, as UUIDs are compared, or "" if it cannot be stored."""
    if not isinstance(value, str):
        return ""
    id = value.strip().lower()
    if len(id) > MAX_EXTERNAL_ID_LENGTH or not id.isprintable():
        return ""
    return id


def derived_id(content: object) -> str:
    """Return a UUID that depends only on this JSON data."""
    try:
        return str(uuid.uuid5(_ID_NAMESPACE, json.dumps(content, sort_keys=True)))
    except RecursionError:  # It is nested almost too deep to be read.
        return str(uuid.uuid4())


def _meaning(verb: str, result: Mapping[str, Any], *, is_graded: bool) -> Meaning:
    if verb == "uncompleted":
        return Meaning.UNCOMPLETION
    if verb in _VERDICTS:
        return Meaning.GRADE
    is_complete = _flag(result, "completion")
    if verb in _COMPLETING_VERBS:
        if _flag(result, "success") is False:
            return Meaning.GRADE  # Some senders call a failed attempt incomplete.
        is_complete = is_complete is not False
    elif verb == "progressed":
        is_complete = is_complete is True
    elif verb not in _REPORTING_VERBS:
        return Meaning.NOTHING
    if is_complete is False:
        return Meaning.NOTHING  # The attempt is still going on, so its score is not final.
    if is_graded:
        return Meaning.GRADE
    return Meaning.COMPLETION if is_complete else Meaning.NOTHING


def _is_whole_activity(activity: Mapping[str, Any]) -> bool:
    """Return whether the statement's object is an activity, and not a piece of an H5P activity."""
    address = _text(activity, "id")
    if not address or _text(activity, "objectType") not in ("", "Activity"):
        return False
    extensions = _part(_part(activity, "definition"), "extensions")
    return "subContentId=" not in address and not extensions.get(_H5P_PART)


def _actor(agent: Mapping[str, Any]) -> Actor:
    if _text(agent, "objectType") == "Group":
        return Actor()
    account = _part(agent, "account")
    name = account.get("name")
    if type(name) in (str, int) and str(name).strip():
        return Actor(name=str(name).strip(), home_page=_text(account, "homePage"))
    mailbox = _text(agent, "mbox")
    if mailbox.lower().startswith("mailto:"):
        mailbox = mailbox[len("mailto:") :]
    return Actor(mail=mailbox)


def _parent(data: Mapping[str, Any]) -> str:
    """Return the address of the nearest parent activity. xAPI allows one object in place of the list."""
    parent = _part(_part(data, "context"), "contextActivities").get("parent")
    if isinstance(parent, list) and parent:
        parent = parent[0]
    return _text(parent, "id") if isinstance(parent, dict) else ""


def _percentage(score: Mapping[str, Any]) -> float | None:
    """Return a score from 0 to 100, or None.

    `raw` goes before `scaled`, which Moodle stretches from -1 to 1. A `raw` with no range is read as SCORM
    defines it, out of 100.
    """
    raw, scaled, highest = (_number(score, key) for key in ("raw", "scaled", "max"))
    lowest = _number(score, "min") or 0
    if raw is not None and highest is not None and highest > lowest:
        percentage = 100 * (raw - lowest) / (highest - lowest)
    elif highest == lowest:
        return None  # Nothing could be earned.
    elif scaled is not None and -1 <= scaled <= 1:
        percentage = 100 * scaled
    elif raw is not None and 0 <= raw <= 100:
        percentage = raw
    else:
        return None
    if math.isnan(percentage):
        return None
    return round(min(max(percentage, 0.0), 100.0), 6)


def _moment(timestamp: str, now: datetime) -> datetime | None:
    with suppress(ValueError, OverflowError):
        moment = datetime.fromisoformat(timestamp.upper())
        moment = moment.replace(tzinfo=moment.tzinfo or UTC).astimezone(UTC)
        if _EARLIEST <= moment <= now + _MAX_AHEAD:
            return moment
    return None


def _part(data: Mapping[str, Any], key: str) -> Mapping[str, Any]:
    value = data.get(key)
    return value if isinstance(value, dict) else {}


def _text(data: Mapping[str, Any], key: str) -> str:
    value = data.get(key)
    return value.strip() if isinstance(value, str) else ""


def _flag(data: Mapping[str, Any], key: str) -> bool | None:
    """Return a true or false value. As text it counts too, since a missed "false" would pass a failure."""
    return {"true": True, "false": False}.get(str(data.get(key)).lower())


def _number(data: Mapping[str, Any], key: str) -> float | None:
    """Return a finite number. SCORM players pass theirs on as text."""
    value = data.get(key)
    if isinstance(value, int | float | str) and not isinstance(value, bool):
        with suppress(ValueError, OverflowError):
            if math.isfinite(float(value)):
                return float(value)
    return None
