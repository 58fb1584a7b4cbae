"""JSON bytes to plain data, and plain data to a checked model. Each refusal names its place."""

import json
import math
import re
from collections.abc import Mapping, Sequence
from datetime import date
from typing import Annotated, Any, NoReturn, TypeVar, get_args

from pydantic import BaseModel, BeforeValidator, Strict, ValidationError

from sequencer.curriculum.fields.field_types import DateType
from sequencer.curriculum.findings import Finding, InvalidInput, did_you_mean, phrase
from sequencer.curriculum.limits import MAX_FILE_BYTES, MAX_FINDINGS

M = TypeVar("M", bound=BaseModel)

_MAX_DEPTH = 50
_MAX_VALUES = 1_000_000
_MAX_DIGITS = 40
_MAX_ERRORS_READ = 20_000
_MAX_SHOWN = 60

_TEXT = re.compile(r'"(?:[^"\\]++|\\.)*+"?')
_TOKEN = re.compile(rf"(?P<text>{_TEXT.pattern})(?P<key>\s*+:)?|[][{{}}]|[-+.\w]++")
_NUMBER = re.compile(r"-?(?:NaN|Infinity|[0-9]++(?:\.[0-9]++)?(?:[eE][-+]?[0-9]++)?)")

# By the start of the name that pydantic gives an error.
_EXPECTED = {
    "string": "text in double quotes",
    "int": "a whole number",
    "float": "a number",
    "finite": "a number",
    "bool": "true or false",
    "list": "a list in square brackets",
    "tuple": "a list in square brackets",
    "dict": "an object in curly brackets",
    "model": "an object in curly brackets",
    "date": "a date written year first, such as “2027-03-22”",
}


def load_json(data: bytes) -> object:
    """Return the value that a JSON file holds. Raises `InvalidInput` for whatever could be misread."""
    if len(data) > MAX_FILE_BYTES:
        raise InvalidInput(
            phrase(
                "The file is too large. The limit for JSON is {max_file_bytes} MB.",
                max_file_bytes=MAX_FILE_BYTES // 1024**2,
            )
        )
    text = _decoded(data)
    if not text.strip():
        raise InvalidInput(phrase("The file is empty."))
    if _has_too_many_values(text) and _has_too_many_values(_TEXT.sub("", text)):
        raise InvalidInput(
            phrase("The file holds too many values. The limit is {max_values:,}.", max_values=_MAX_VALUES)
        )
    try:
        value = json.loads(
            text,
            object_pairs_hook=_object,
            parse_int=_number,
            parse_float=_number,
            parse_constant=_number,
        )
        _check_depth(value)
    except json.JSONDecodeError as error:
        _refuse_at(text, *_syntax_cause(error))
    except (_Unreadable, RecursionError):
        _refuse_at(text, *_first_offence(text))
    return value


class _Unreadable(Exception):
    """Stops the parser. Its hooks are not told where they are, so `_first_offence` finds the place."""


def _decoded(data: bytes) -> str:
    encoding = json.detect_encoding(data)
    try:
        return data.decode(encoding).lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        name = encoding.removesuffix("-sig").upper()
        raise InvalidInput(
            phrase("Line {line} is not {name} text. Save the JSON file as UTF-8.", line=line, name=name)
        ) from error


def _object(pairs: list[tuple[str, object]]) -> dict[str, object]:
    value = dict(pairs)
    if len(value) < len(pairs):
        raise _Unreadable
    return value


def _is_usable(number: str) -> bool:
    return len(number) <= _MAX_DIGITS and math.isfinite(float(number))


def _number(text: str) -> int | float:
    if not _is_usable(text):
        raise _Unreadable
    return int(text) if text.lstrip("-").isdigit() else float(text)


def _has_too_many_values(text: str) -> bool:
    return sum(map(text.count, ",[{")) > _MAX_VALUES


def _check_depth(value: object) -> None:
    level = [value]
    for _ in range(_MAX_DEPTH + 1):
        containers = [item for item in level if isinstance(item, dict | list)]
        if not containers:
            return
        level = []
        for container in containers:
            level.extend(container.values() if isinstance(container, dict) else container)
    raise _Unreadable


def _first_offence(text: str) -> tuple[int, str]:
    """Find the position and cause of what made the parser's hooks raise `_Unreadable`."""
    too_deep = phrase("Brackets may be nested at most {limit} deep.", limit=_MAX_DEPTH)
    open_keys: list[set[str]] = []
    for token in _TOKEN.finditer(text):
        if token[0] in ("[", "{"):
            open_keys.append(set())
            if len(open_keys) > _MAX_DEPTH:
                return token.start(), too_deep
        elif token[0] in ("]", "}"):
            open_keys.pop()
        elif token["key"]:
            key = json.loads(token["text"])
            if key in open_keys[-1]:
                return token.start(), phrase(
                    "The key “{key}” stands twice in one object. Keep one.", key=_excerpt(key)
                )
            open_keys[-1].add(key)
        elif (number := _NUMBER.match(token[0])) and not _is_usable(number[0]):
            return token.start(), phrase(
                "“{number}” is too large, or is no number.", number=_excerpt(number[0])
            )
    return 0, too_deep


def _syntax_cause(error: json.JSONDecodeError) -> tuple[int, str]:
    before, rest = error.doc[: error.pos].rstrip(), error.doc[error.pos :]
    if not rest.strip():
        return len(before), phrase("The file ends too soon: a closing bracket is missing, or it was cut off.")
    if before.endswith(",") and rest[0] in "]}":
        return len(before) - 1, phrase("Remove the comma before the closing bracket.")
    if rest.startswith(("//", "/*", "#")):
        return error.pos, phrase("JSON has no comments.")
    if rest[0] in "'‘’“”":  # noqa: RUF001
        return error.pos, phrase('Keys and text go in straight double quotes: "like this".')
    for start, cause in (
        ("Expecting ','", phrase("A comma or a closing bracket is missing.")),
        ("Expecting ':'", phrase("A colon is missing after the key.")),
        ("Expecting property", phrase("A key in double quotes is missing.")),
        ("Unterminated", phrase("This quotation mark is never closed.")),
        (
            "Invalid control",
            phrase("A quotation mark is missing, or text holds a line break: write that as \\n."),
        ),
        ("Invalid \\", phrase("A backslash in text must be written twice.")),
        ("Illegal trailing comma", phrase("Remove the comma before the closing bracket.")),
        ("Extra data", phrase("Something follows the end of the JSON.")),
    ):
        if error.msg.startswith(start):
            return error.pos, cause
    return error.pos, phrase("A value is missing. Text goes in double quotes.")


def _refuse_at(text: str, position: int, cause: str) -> NoReturn:
    line = text.count("\n", 0, position) + 1
    column = position - text.rfind("\n", 0, position)
    message = phrase(
        "The JSON cannot be read at line {line}, column {column}. {cause}",
        line=line,
        column=column,
        cause=cause,
    )
    raise InvalidInput(Finding("error", message, kind="broken_file")) from None


# A model's date field. Left to itself, pydantic would take a number for seconds since 1970.
Day = Annotated[date, Strict(), BeforeValidator(DateType().convert)]


def validated(model: type[M], data: object, what: str) -> M:
    """Return `data` as a `model`, or raise `InvalidInput`.

    `what` names the whole, such as "The course file". A validator's `ValueError` is shown after the name of
    its field, so it reads "must be ...".
    """
    try:
        return model.model_validate(data)
    except ValidationError as refusal:
        what = what[:1].upper() + what[1:]
        if refusal.error_count() > _MAX_ERRORS_READ:
            raise InvalidInput(
                phrase(
                    "{subject} has {count:,} values of the wrong kind.",
                    subject=what,
                    count=refusal.error_count(),
                )
            ) from None
        # A union fails once for each of its sides, and one message for the place is enough.
        by_place: dict[tuple[str | int, ...], Finding] = {}
        for error in refusal.errors(include_url=False):
            path = _path(data, error)
            if path not in by_place and len(by_place) < MAX_FINDINGS:
                by_place[path] = _finding(model, data, what, path, error)
        raise InvalidInput(*by_place.values()) from None


def _path(data: Any, error: Mapping[str, Any]) -> tuple[str | int, ...]:
    """Return the keys and indexes that lead to the error, without the names of a union's sides."""
    path = []
    for step in error["loc"]:
        is_index = isinstance(data, list | tuple) and isinstance(step, int) and step < len(data)
        if is_index or (isinstance(data, dict) and step in data):
            path.append(step)
            data = data[step]
    return (*path, error["loc"][-1]) if error["type"] == "missing" else tuple(path)


def _finding(
    model: type[BaseModel], data: Any, what: str, path: Sequence[str | int], error: Mapping[str, Any]
) -> Finding:
    is_about_key = error["type"] in ("missing", "extra_forbidden") and isinstance(path[-1], str)
    place, codes = _place(data, path[:-1] if is_about_key else path)
    subject = f"{what}: {place}" if place else what
    key = _excerpt(next((step for step in reversed(path) if isinstance(step, str)), ""))
    if not is_about_key:
        message = f"{subject} {_cause(error)}"
        return Finding("error", message, codes, "invalid_field", _nearest_choice(error), key)
    if error["type"] == "missing":
        return Finding(
            "error",
            phrase("{subject} has no “{key}”.", subject=subject, key=key),
            codes,
            "missing_key",
            field=key,
        )
    known = _keys_at(model, path[:-1])
    fix = did_you_mean(key, known) or (phrase("The keys are {keys}.", keys=", ".join(known)) if known else "")
    return Finding(
        "error",
        phrase("{subject} has an unknown key, “{key}”.", subject=subject, key=key),
        codes,
        "unknown_key",
        fix,
        key,
    )


def _place(data: Any, path: Sequence[str | int]) -> tuple[str, tuple[str, ...]]:
    """Name a place in the data, as in `“minutes” of unit “http”`, and return the code in that name."""
    names: list[str] = []
    codes: tuple[str, ...] = ()
    for before, step in zip(("", *path), path, strict=False):
        data = data[step] if isinstance(step, str) or step < len(data) else None
        code = data.get("code") if isinstance(data, dict) else None
        if isinstance(step, str):
            names.append(f"“{_excerpt(step)}”")
        elif before in ("units", "groups", "steps") and type(code) in (str, int) and code != "":
            codes = (_excerpt(str(code)),)
            names[-1] = f"{str(before).removesuffix('s')} “{codes[0]}”"
        else:
            names.append(f"entry {step + 1}")
    return " of ".join(reversed(names)), codes


def _cause(error: Mapping[str, Any]) -> str:
    kind, context, shown = error["type"], error.get("ctx", {}), _shown(error["input"])
    if kind == "value_error":
        return str(context["error"])
    if kind == "missing":
        return "is missing."
    if kind == "string_unicode":
        return "holds a character that is not text."
    if kind == "too_long":
        return (
            f"has {context['actual_length'] or 'too many'} entries. The limit is {context['max_length']:,}."
        )
    if kind == "literal_error":
        return f"must be {context['expected']}, not {shown}."
    if expected := _EXPECTED.get(kind.partition("_")[0]):
        return f"must be {expected}, not {shown}."
    return f"cannot be {shown}. {error['msg']}."


def _nearest_choice(error: Mapping[str, Any]) -> str:
    if error["type"] != "literal_error" or not isinstance(error["input"], str):
        return ""
    return did_you_mean(_excerpt(error["input"]), re.findall("'([^']*)'", error["ctx"]["expected"]))


def _keys_at(model: type[BaseModel], path: Sequence[str | int]) -> list[str]:
    """Return the keys that the object at `path` may have."""
    fields = {field.alias or name: field for name, field in model.model_fields.items()}
    for place, step in enumerate(path):
        if isinstance(step, str):
            inner = _model_in(fields[step].annotation) if step in fields else None
            return _keys_at(inner, path[place + 1 :]) if inner else []
    return list(fields)


def _model_in(annotation: object) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_model_in, get_args(annotation))), None)


def _shown(value: object) -> str:
    if isinstance(value, str):
        return f"“{_excerpt(value)}”"
    if isinstance(value, bool | int | float | None):
        return _excerpt(json.dumps(value))
    return "an object" if isinstance(value, Mapping) else "a list"


def _excerpt(text: str) -> str:
    shown = "".join(character if character.isprintable() else "?" for character in text[:_MAX_SHOWN])
    return f"{shown}…" if len(text) > _MAX_SHOWN else shown
