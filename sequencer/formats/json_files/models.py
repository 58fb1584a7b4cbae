"""Derives pydantic models from the values' declared fields.

One model both reads a file and describes it in the OpenAPI schema. It checks keys and types, so that each
refusal can name its place in the file. The values themselves check the limits.
"""

from dataclasses import dataclass
from datetime import date
from functools import cache
from typing import Annotated, Any

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    GetJsonSchemaHandler,
    Strict,
    create_model,
    model_validator,
)

from sequencer.curriculum.comfort import PRESETS, Comfort, ComfortType, WeightType
from sequencer.curriculum.fields import field_types as types
from sequencer.curriculum.fields.declaration import DeclaredField, ValueType, declared_fields, is_blank
from sequencer.curriculum.limits import MAX_CODE_LENGTH
from sequencer.curriculum.terms import CycleTermType


class FileModel(BaseModel):
    """An object in a file. An unknown key is an error, and null is the same as leaving a key out."""

    model_config = ConfigDict(extra="forbid")

    @model_validator(mode="before")
    @classmethod
    def _drop_blanks(cls, data: object) -> object:
        if not isinstance(data, dict):
            return data
        keys, cleared_by_empty_text = _keys_of(cls)
        return {
            key: value
            for key, value in data.items()
            if not ((value is None and key in keys) or (is_blank(value) and key in cleared_by_empty_text))
        }

    def given(self) -> dict[str, Any]:
        """Return the keys that the file gave, as plain data."""
        return self.model_dump(by_alias=True, exclude_unset=True)


@cache
def _keys_of(model: type[BaseModel]) -> tuple[frozenset[str], frozenset[str]]:
    """Return a model's keys, and those for which empty text also counts as left out."""
    keys, not_text = set(), set()
    for name, field in model.model_fields.items():
        keys.add(field.alias or name)
        if not field.is_required() and not any(mark is _MAY_BE_EMPTY for mark in field.metadata):
            not_text.add(field.alias or name)
    return frozenset(keys), frozenset(not_text)


# Marks a field whose default is empty text, so that a file can clear it with "".
_MAY_BE_EMPTY = object()


@dataclass(frozen=True, eq=False)
class Documented:
    """Adds `keywords` to a type's JSON schema, and `alternative` as another form. It checks nothing."""

    keywords: dict[str, Any]
    alternative: dict[str, Any] | None = None

    def __get_pydantic_json_schema__(self, schema: Any, handler: GetJsonSchemaHandler) -> dict[str, Any]:
        stated = {key: value for key, value in self.keywords.items() if value is not None}
        described = handler(schema) | stated
        return {"anyOf": [self.alternative, described]} if self.alternative else described


def annotation_of(field_type: types.FieldType) -> Any:
    """Return the pydantic type that reads a field of this type."""
    convert = BeforeValidator(field_type.convert)
    match field_type:
        case types.TextType(max_length):
            return Annotated[str, Strict(), Documented({"maxLength": max_length})]
        case types.CodeType():
            return Annotated[
                str, Strict(), convert, Documented({"minLength": 1, "maxLength": MAX_CODE_LENGTH})
            ]
        case types.WholeType(lowest, highest):
            return Annotated[int, Strict(), convert, Documented({"minimum": lowest, "maximum": highest})]
        case types.NumberType(lowest, highest):
            return Annotated[float, Strict(), convert, Documented({"minimum": lowest, "maximum": highest})]
        case types.FlagType():
            return Annotated[bool, Strict(), convert]
        case types.ChoiceType(choices):
            return Annotated[str, Strict(), convert, Documented({"enum": list(choices)})]
        case types.DateType():
            return Annotated[date, Strict(), convert]
        case types.MomentType():
            return Annotated[str, Strict(), Documented({"format": "date-time"})]
        case types.RuleType():
            return Annotated[str, Strict()]
        case types.PinType(item):
            return Annotated[_list_of(annotation_of(item)), Documented({"minItems": 2, "maxItems": 2})]
        case types.ListType(item, max_items=max_items):
            return Annotated[_list_of(annotation_of(item)), Documented({"maxItems": max_items})]
        case types.MappingType(item):
            return dict[str, annotation_of(item)]  # type: ignore[misc]
        case ComfortType():
            presets = {"type": "string", "enum": list(PRESETS)}
            return Annotated[model_of(Comfort), convert, Documented({}, presets)]
        case CycleTermType(value_class):
            name = {"type": "string", "minLength": 1, "maxLength": MAX_CODE_LENGTH}
            return Annotated[model_of(value_class), convert, Documented({}, name)]
        case ValueType(value_class):
            return model_of(value_class)
    raise TypeError(f"JSON files cannot hold a {type(field_type).__name__} yet.")


def _list_of(item: Any) -> Any:
    return list[item]


def model_fields(value_class: type, *, all_optional: bool = False) -> dict[str, Any]:
    """Return the arguments for `create_model` that declare a value's fields."""
    return {name: _model_field(field, all_optional) for name, field in declared_fields(value_class).items()}


def _model_field(field: DeclaredField, is_optional: bool) -> tuple[Any, Any]:
    annotation = annotation_of(field.type)
    details: dict[str, Any] = {"description": field.type.api_help or None}
    if field.key != field.name:
        details["alias"] = field.key
    if field.is_required and not is_optional:
        return annotation, Field(**details)
    if isinstance(field.type, types.CodeType) and is_blank(field.default):  # Empty text is allowed here.
        annotation = Annotated[str, Strict(), BeforeValidator(field.type.convert)]
    if field.default == "":
        return Annotated[annotation | None, _MAY_BE_EMPTY], Field(None, **details)
    # Only the schema shows this default. A weight has none of its own: it comes from the preset.
    has_default = isinstance(field.type, types.NumberType) and not isinstance(field.type, WeightType)
    return annotation | None, Field((field.default or None) if has_default else None, **details)


_MODELS: dict[type, type[FileModel]] = {}


def model_of(value_class: type) -> type[FileModel]:
    """Return the model of a value that stands inside a file. It has the value's name."""
    if value_class not in _MODELS:
        _MODELS[value_class] = _create_model(value_class)
    return _MODELS[value_class]


def _create_model(value_class: type) -> type[FileModel]:
    fields = model_fields(value_class)
    if value_class is Comfort:
        preset: Any = Annotated[str, Strict(), Documented({"enum": list(PRESETS)})]
        fields = {"preset": (preset | None, None)} | fields
    return create_model(value_class.__name__, __base__=FileModel, **fields)
