"""Keeps defaults out of the schema of whatever a PUT or a PATCH sends."""

import json
from collections.abc import Iterator
from typing import Any


def drop_defaults_from_updates(result: dict[str, Any], **_: Any) -> dict[str, Any]:
    """Remove `default` from every key that an update can send. This is a hook of drf-spectacular.

    A generated client sends a key's default when its user gives none. That would reset a stored value which
    the user meant to keep, and so would a default of null. A real default moves into the description.
    """
    components = result["components"]["schemas"]
    waiting: list[str] = []
    for operations in result["paths"].values():
        for method in operations.keys() & {"put", "patch"}:
            waiting += _references(operations[method].get("requestBody"))
    seen = set()
    while waiting:
        name = waiting.pop()
        if name in seen:
            continue
        seen.add(name)
        waiting += _references(components[name])
        for key in components[name].get("properties", {}).values():
            if (default := key.pop("default", None)) is not None:
                about = f"Where none is stored, it is {json.dumps(default)}."
                key["description"] = f"{key.get('description', '')} {about}".strip()
    return result


def _references(schema: object) -> Iterator[str]:
    """Yield the names of the components that a part of the schema refers to."""
    if isinstance(schema, dict):
        if "$ref" in schema:
            yield schema["$ref"].rpartition("/")[2]
        schema = list(schema.values())
    if isinstance(schema, list):
        for part in schema:
            yield from _references(part)
