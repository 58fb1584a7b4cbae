"""What every operation shares in the OpenAPI schema."""

import inspect
from http import HTTPStatus
from typing import Any

from drf_spectacular import openapi
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from drf_spectacular.utils import OpenApiParameter

from courses.api.keys import KeyAuthentication
from courses.api.problems import MEDIA_TYPE, Problem
from courses.api.views import ApiView, ListView

_IN_ADDRESS: dict[str, dict[str, Any]] = {
    "code": {"description": "The course's code."},
    "id": {"description": "The LMS's own id for the learner."},
    "part": {"description": "The code of the unit or group."},
    "action": {"enum": ["cancel", "retry"]},
    "run_id": {"type": int},
    "batch_id": {"type": int},
    "path_id": {"type": int},
    "result_id": {"type": int},
}


class _Bearer(OpenApiAuthenticationExtension):  # type: ignore[no-untyped-call]
    target_class = KeyAuthentication
    name = "key"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}


class AutoSchema(openapi.AutoSchema):
    view: ApiView  # type: ignore[override]

    def get_operation_id(self) -> str:
        name = "".join(f"_{letter}" if letter.isupper() else letter for letter in type(self.view).__name__)
        return f"{self.method}{name}".lower()

    def get_description(self) -> str:  # type: ignore[override]
        """Return the method's own docstring. Those of the classes are for maintainers."""
        return inspect.cleandoc(inspect.unwrap(getattr(self.view, self.method.lower())).__doc__ or "")

    def get_override_parameters(self) -> list[Any]:
        parameters = [
            OpenApiParameter(name, location="path", **details)
            for name, details in _IN_ADDRESS.items()
            if f"{{{name}}}" in self.path
        ]
        query = self.view.queries.get(self.method)
        for name, shape in (query.model_json_schema()["properties"] if query else {}).items():
            shape = shape.get("anyOf", [shape])[0] | {"description": shape.get("description", "")}
            parameters.append(OpenApiParameter(name, shape, description=shape.pop("description")))
        if self._is_conditional():
            about = "An ETag that GET gave. The write is refused with 412 if it has changed since."
            parameters.append(OpenApiParameter("If-Match", location="header", description=about))
        if self._is_conditional() and self.method == "PUT":
            about = "With `*`, the write only creates. It is refused with 412 if something is here."
            parameters.append(OpenApiParameter("If-None-Match", location="header", description=about))
        return parameters

    def _get_request_body(self, direction: Any = "request") -> Any:
        body = super()._get_request_body(direction)  # type: ignore[no-untyped-call]
        if body and self.view.is_body_optional:
            body.pop("required", None)
        return body

    def _get_response_bodies(self, direction: Any = "response") -> dict[str, Any]:
        problem = {MEDIA_TYPE: {"schema": self.resolve_serializer(Problem, direction).ref}}  # type: ignore[arg-type]
        statuses = [400, 401, 404, 429, 503]
        if self.method != "GET":
            statuses += [403, 409, 411, 413]
        if self._is_conditional():
            statuses.append(412)
        refusals: dict[str, Any] = {
            str(status): {"description": HTTPStatus(status).phrase, "content": problem}
            for status in sorted(statuses)
        }
        refusals["429"]["headers"] = {
            "Retry-After": {"schema": {"type": "integer"}, "description": "Seconds."}
        }
        answers = super()._get_response_bodies(direction)
        for status, answer in answers.items():
            answer["description"] = HTTPStatus(int(status)).phrase
        return answers | refusals

    def _is_conditional(self) -> bool:
        return self.method != "GET" and type(self.view).read is not ApiView.read

    def _is_list_view(self, serializer: Any = None) -> bool:
        return isinstance(self.view, ListView) and self.method == "GET"

    def _get_pagination_parameters(self) -> list[Any]:
        return []  # They are in the view's query.
