"""Lists a value's declared fields, checks a value by them, and converts it to and from plain data."""

import dataclasses
from collections.abc import Mapping
from dataclasses import MISSING, dataclass
from typing import Any, NamedTuple, TypeVar

from sequencer.curriculum.findings import Finding, InvalidInput, did_you_mean, joined
from sequencer.curriculum.limits import MAX_CODE_LENGTH

from .field_types import UNSTORABLE, FieldType, WrongValue

Value = TypeVar("Value")


class DeclaredField(NamedTuple):
    """One field of a value. `key` is its name in JSON, and `default` is `MISSING` for a required one."""

    name: str
    key: str
    type: FieldType
    default: Any

    @property
    def is_required(self) -> bool:
        return self.default is MISSING


class InvalidField(InvalidInput):
    """One field's value is refused. `field` and `cause` let a form or a reader say where.

    `noun` and `code` name the value in the message, as in Unit “http”.
    """

    def __init__(self, noun: str, code: object, field: str, cause: str) -> None:
        self.field = field
        self.cause = joined(" ", [f"“{field}”", cause])
        shown = UNSTORABLE.sub("?", str(code))[:MAX_CODE_LENGTH]
        owner, codes = (f"{noun} “{shown}”", (shown,)) if shown else (noun, ())
        super().__init__(
            Finding("error", joined(": ", [owner, self.cause]), codes, "invalid_field", field=field)
        )


_FIELDS_BY_CLASS: dict[type, dict[str, DeclaredField]] = {}


def declared_fields(value_class: type) -> Mapping[str, DeclaredField]:
    """Return a value's fields by name, in order. Raises `TypeError` if one has no field type."""
    if value_class not in _FIELDS_BY_CLASS:
        _FIELDS_BY_CLASS[value_class] = _read_annotations(value_class)
    return _FIELDS_BY_CLASS[value_class]


def _read_annotations(value_class: type) -> dict[str, DeclaredField]:
    declared = {}
    for field in dataclasses.fields(value_class):
        annotations = getattr(field.type, "__metadata__", ())
        if not annotations or not isinstance(annotations[0], FieldType):
            raise TypeError(f"Annotate {value_class.__name__}.{field.name} with a field type.")
        default = field.default if field.default_factory is MISSING else field.default_factory()
        declared[field.name] = DeclaredField(
            field.name, annotations[0].key or field.name, annotations[0], default
        )
    return declared


def clean_fields(value: object, noun: str, code: object = "") -> None:
    """Check each field of a new frozen value, and store it in its usual form. Raises `InvalidField`.

    As in the files, None or empty text stands for a field's default.
    """
    for name, _, field_type, default in declared_fields(type(value)).values():
        given = getattr(value, name)
        if given is default:
            continue
        if default is not MISSING and is_blank(given):
            cleaned = default
        else:
            try:
                cleaned = field_type.clean(given)
            except WrongValue as refusal:
                raise InvalidField(noun, code, name, refusal.args[0]) from None
        object.__setattr__(value, name, cleaned)


def is_blank(given: object) -> bool:
    return given is None or (isinstance(given, str) and not given)


def value_to_data(value: object, *, with_defaults: bool = True) -> dict[str, Any]:
    """Return a value as JSON data. Without `with_defaults`, fields that have their default are left out."""
    data = {}
    for field in declared_fields(type(value)).values():
        held = getattr(value, field.name)
        if held != field.default or (with_defaults and not field.type.keep_if_omitted):
            data[field.key] = None if held is None else field.type.to_json(held)
    return data


def omitted_fields(value_class: type, data: Mapping[str, Any]) -> frozenset[str]:
    """Return the fields that keep their stored value, because `data` does not have their key at all."""
    fields = declared_fields(value_class).values()
    return frozenset(field.name for field in fields if field.type.keep_if_omitted and field.key not in data)


def value_from_data(value_class: type[Value], data: Mapping[Any, Any]) -> Value:
    """Build a value from an object with its JSON keys. Raises `WrongValue` for an unknown or missing key."""
    fields = {field.key: field for field in declared_fields(value_class).values()}
    for key in data:
        if key not in fields:
            raise WrongValue(f"has an unknown key, “{key}”. {did_you_mean(str(key), fields)}".strip())
    for key, field in fields.items():
        if field.is_required and key not in data:
            raise WrongValue(f"has an entry with no “{key}”.")
    return value_class(**{fields[key].name: given for key, given in data.items()})


@dataclass(frozen=True)
class ValueType(FieldType):
    """Another declared value, such as a break. It may be given as an object with its JSON keys."""

    value_class: type
    writes_defaults: bool = True

    def clean(self, value: Any) -> Any:
        if isinstance(value, self.value_class):
            return value
        if isinstance(value, Mapping):
            return value_from_data(self.value_class, value)
        name = self.value_class.__name__
        raise WrongValue(f"must hold a {name} or an object with its keys, not {type(value).__name__}.")

    def to_json(self, value: object) -> dict[str, Any]:
        return value_to_data(value, with_defaults=self.writes_defaults)
