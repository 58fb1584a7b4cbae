"""A plan as JSON: sentences for people under the plain keys, and the same as data for reading back."""

from collections import Counter
from collections.abc import Callable, Sequence
from datetime import date
from functools import cache
from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field, create_model

from sequencer.curriculum.comfort import Comfort, ComfortType
from sequencer.curriculum.fields.declaration import DeclaredField, ValueType, declared_fields
from sequencer.curriculum.fields.field_types import FieldType, ListType, UnitCodeType
from sequencer.curriculum.findings import InvalidInput, phrase
from sequencer.curriculum.limits import MAX_UNITS
from sequencer.curriculum.plan import Plan, ReasonType, SolverReport, Step
from sequencer.curriculum.reasons import Reason, verbatim

from .json_data import Day, load_json, validated
from .models import FileModel, annotation_of, model_of

NameOf = Callable[[str], str]

_ONLY_WHEN_SET = object()


def _allow_later_keys(schema: dict[str, Any]) -> None:
    """Leave the schema open, since later releases may add keys to a plan."""
    schema.pop("additionalProperties", None)


def _describe_part(schema: dict[str, Any], model: type[BaseModel]) -> None:
    """Leave the schema open, and require no key that is only written when it is set."""
    _allow_later_keys(schema)
    for name, field in model.model_fields.items():
        if _ONLY_WHEN_SET in field.metadata and name in schema.get("required", ()):
            schema["required"].remove(name)


class _PlanPart(FileModel):
    """An object in a plan. Reading needs few of its keys, but the API sends most, and its schema says so."""

    model_config = ConfigDict(
        json_schema_serialization_defaults_required=True, json_schema_extra=_describe_part
    )


class _OpenModel(FileModel):
    model_config = ConfigDict(json_schema_extra=_allow_later_keys)


_ReasonModel = create_model(
    "Reason",
    __base__=_OpenModel,
    kind=(str, ...),
    units=(list[str], []),
    details=(dict[str, str | int | float], {}),
    dates=(dict[str, Day], {}),
)


def _list_of(item: Any) -> Any:
    return list[item]


def _annotation(field_type: FieldType) -> Any:
    match field_type:
        case ListType(ValueType() as item):
            return _list_of(_annotation(item))
        case ValueType(value_class) if value_class is Comfort:
            return model_of(Comfort)
        case ValueType(value_class):
            return _part_model(value_class)
    return annotation_of(field_type)


def _model_fields(value_class: type) -> dict[str, Any]:
    """Return the arguments for `create_model`. A key that is left out gets the value's own default."""
    fields: dict[str, Any] = {}
    for name, field in declared_fields(value_class).items():
        left_out = Field(default_factory=lambda: None, description=field.type.api_help or None)
        match field.type:
            case ReasonType():
                fields[name] = (str, left_out)
                fields[f"{name}_data"] = (_ReasonModel, left_out)
            case ListType(ReasonType()):
                fields[name] = (list[str], left_out)
                fields[f"{name}_data"] = (_list_of(_ReasonModel), left_out)
            case _ if field.type.keep_if_omitted:
                fields[name] = (Annotated[_annotation(field.type), _ONLY_WHEN_SET], left_out)
            case _ if field.default is None:
                fields[name] = (_annotation(field.type) | None, left_out)
            case _ if field.is_required and value_class is not Plan:  # `order` can stand in for the steps.
                fields[name] = (_annotation(field.type), ...)
            case _:
                fields[name] = (_annotation(field.type), left_out)
    return fields


@cache
def _part_model(value_class: type) -> type[FileModel]:
    name = "Solver" if value_class is SolverReport else value_class.__name__
    return create_model(name, __base__=_PlanPart, **_model_fields(value_class))


_Order: Any = Annotated[_list_of(annotation_of(UnitCodeType())), Field(max_length=MAX_UNITS)]
PlanModel = create_model("Plan", __base__=_PlanPart, order=(_Order, ...), **_model_fields(Plan))
# A stored path also has a version, which is no part of the plan.
_PlanFileModel = create_model("PlanFile", __base__=PlanModel, version=(int | None, None))


def plan_to_data(plan: Plan, name_of: NameOf = str) -> dict[str, Any]:
    """Return the plan as JSON data. Its sentences call each unit `name_of(code)`."""
    return {"order": list(plan.order), **_to_data(plan, name_of)}


def _to_data(value: object, name_of: NameOf) -> dict[str, Any]:
    data: dict[str, Any] = {}
    for name, field in declared_fields(type(value)).items():
        held = getattr(value, name)
        if field.type.keep_if_omitted and held == field.default:
            continue
        match field.type:
            case _ if held is None:
                data[name] = None
            case ReasonType():
                data[name] = held.text(name_of)
                data[f"{name}_data"] = _reason_to_data(held)
            case ListType(ReasonType()):
                data[name] = [reason.text(name_of) for reason in held]
                data[f"{name}_data"] = [_reason_to_data(reason) for reason in held]
            case ListType(ValueType()):
                data[name] = [_to_data(entry, name_of) for entry in held]
            case _:
                data[name] = field.type.to_json(held)
    return data


def _reason_to_data(reason: Reason) -> dict[str, Any]:
    """Return a reason as data. Dates stand apart, so that text which looks like a date stays text."""
    data = {
        "kind": reason.kind,
        "units": list(reason.units),
        "details": {key: value for key, value in reason.details.items() if not isinstance(value, date)},
        "dates": {key: value.isoformat() for key, value in reason.details.items() if isinstance(value, date)},
    }
    return {key: value for key, value in data.items() if value}


def read_plan(data: bytes) -> Plan:
    """Read a plan file. Raises `InvalidInput`."""
    return plan_from_data(load_json(data))


def plan_from_data(data: object) -> Plan:
    """Build a plan from JSON data. Only `order` is needed, and it decides where `steps` disagrees."""
    given = validated(_PlanFileModel, data, "The plan").given()
    for code, count in Counter(given["order"]).items():
        if count > 1:
            raise InvalidInput(
                phrase("The plan: “order” lists “{code}” {count} times.", code=code, count=count)
            )
    arguments = _arguments(Plan, given)
    steps = {step.code: step for step in arguments.pop("steps", ())}
    return Plan(tuple(steps.get(code) or Step(code) for code in given["order"]), **arguments)


def _arguments(value_class: type, given: dict[str, Any]) -> dict[str, Any]:
    """Return the arguments that build a part of a plan from its checked keys."""
    arguments = {}
    for name, field in declared_fields(value_class).items():
        if isinstance(field.type, ReasonType):
            arguments[name] = _reason(given.get(name, ""), given.get(f"{name}_data"))
        elif name in given:
            arguments[name] = _read_field(field, given)
    return arguments


def _read_field(field: DeclaredField, given: dict[str, Any]) -> Any:
    held = given[field.name]
    match field.type:
        case ListType(ReasonType()):
            return _reasons(held, given.get(f"{field.name}_data", ()))
        case ListType(ValueType(value_class)):
            return tuple(value_class(**_arguments(value_class, entry)) for entry in held)
        case ListType(ListType()):
            return tuple(map(tuple, held))
        case ListType():
            return tuple(held)
        case ValueType(value_class) if value_class is Comfort:
            return ComfortType(Comfort).clean(held)
        case ValueType(value_class):
            return value_class(**_arguments(value_class, held))
    return held


def _reasons(sentences: Sequence[str], data: Sequence[dict[str, Any]]) -> tuple[Reason, ...]:
    if len(data) != len(sentences):
        return tuple(map(verbatim, sentences))
    return tuple(map(_reason, sentences, data))


def _reason(sentence: str, data: dict[str, Any] | None) -> Reason:
    """Return the reason that `data` describes, or the bare sentence if today's wording does not fit it."""
    if data is None:
        return verbatim(sentence)
    details = data.get("details", {}) | data.get("dates", {})
    reason = Reason(data["kind"], tuple(data.get("units", ())), details)
    try:
        reason.parts()
    except LookupError:
        return verbatim(sentence)
    return reason
