"""Describes webhooks in the schema. `services.webhooks.events` writes the payloads."""

from datetime import datetime
from typing import Any, Literal

from pydantic import BaseModel, Field, create_model

from courses.models import Event, Path, Result

_HEADERS = {
    "webhook-id": "The same for every attempt to deliver one event.",
    "webhook-timestamp": "When this attempt was made, in seconds since 1970.",
    "webhook-signature": "Check it with a Standard Webhooks library and the webhook's secret.",
}
_ANSWERS = {
    "2XX": {"description": "Delivered. Any other answer is tried again."},
    "410": {"description": "Pauses the webhook."},
}


class EventData(BaseModel):
    course: str = Field(description="The course's code.")
    learner: str | None = Field(description="The learner's id. Null for the default path.")


class PathEventData(EventData):
    path: int
    version: int | None = Field(description="Null until it is published.")
    kind: str = Field(description=f"One of {', '.join(Path.Kind.values)}.")


class RunEventData(EventData):
    run: int
    error: str


class ResultEventData(EventData):
    result: int
    unit: str
    score: float | None
    passed: bool
    at: datetime
    source: str = Field(description=f"One of {', '.join(Result.Source.values)}.")


_DATA_OF = {
    Event.PATH_PUBLISHED: PathEventData,
    Event.PATH_WAITING: PathEventData,
    Event.RUN_FAILED: RunEventData,
    Event.COURSE_COMPLETED: EventData,
    Event.RESULT_RECORDED: ResultEventData,
}


def describe_webhooks(result: dict[str, Any], **_: Any) -> dict[str, Any]:
    """Add each event, and its payload among the components. This is a hook of drf-spectacular.

    Each event has a payload type of its own, so that a new event adds no value to an enum.
    """
    components = result["components"]["schemas"]
    result["webhooks"] = {}
    for event in Event:
        name = f"{event.name.title().replace('_', '')}Event"
        keys: dict[str, Any] = {"type": Literal[event.value], "timestamp": datetime, "data": _DATA_OF[event]}
        schema = create_model(name, **keys).model_json_schema(ref_template="#/components/schemas/{model}")
        components.update(schema.pop("$defs"), **{name: schema})
        result["webhooks"][event.value] = {"post": _operation(event, name)}
    return result


def _operation(event: Event, payload_name: str) -> dict[str, Any]:
    headers = [
        {"name": name, "in": "header", "required": True, "description": about, "schema": {"type": "string"}}
        for name, about in _HEADERS.items()
    ]
    content = {"application/json": {"schema": {"$ref": f"#/components/schemas/{payload_name}"}}}
    return {
        "operationId": event.name.lower(),
        "summary": str(event.label),
        "tags": ["Webhooks"],
        "parameters": headers,
        "requestBody": {"required": True, "content": content},
        "responses": _ANSWERS,
    }
