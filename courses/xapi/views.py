"""Takes xAPI statements by POST and PUT, and says which version of xAPI this is."""

import base64
from contextlib import suppress
from http import HTTPStatus
from typing import Any

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.views.decorators.http import require_safe
from pydantic import ConfigDict, Field
from rest_framework.exceptions import AuthenticationFailed
from rest_framework.request import Request
from rest_framework.response import Response

from courses.api.keys import KeyAuthentication
from courses.api.problems import Refused
from courses.api.views import ApiView, Query
from courses.services.xapi.receiving import receive_statements
from courses.services.xapi.statements import load_statements, usable_id
from sequencer.curriculum.findings import InvalidInput

VERSION_HEADER = {"X-Experience-API-Version": "1.0.3"}
MAX_STATEMENTS = 5000


class BasicOrBearer(KeyAuthentication):
    """Also takes the API key as the password of Basic authentication, which is all that Moodle can send."""

    def secret_in(self, scheme: str, credentials: str) -> str:
        if scheme == "bearer":
            return credentials
        if scheme == "basic":
            with suppress(ValueError):
                return base64.b64decode(credentials).rpartition(b":")[2].decode().strip()
        raise AuthenticationFailed(
            "Send your API key as the password of Basic authentication, or as a Bearer token."
        )

    def authenticate_header(self, request: Request) -> str:
        return 'Basic realm="xAPI", Bearer'


class _AnyQuery(Query):
    """Senders add parameters of their own, which must not fail a batch."""

    model_config = ConfigDict(extra="ignore")
    statement_id: str = Field("", alias="statementId")


class Statements(ApiView):
    authentication_classes = [BasicOrBearer]
    queries = dict.fromkeys(["GET", "POST", "PUT"], _AnyQuery)
    schema = None  # The xAPI standard describes it.

    def finalize_response(self, request: Request, response: Any, *args: Any, **kwargs: Any) -> Any:
        for header, version in VERSION_HEADER.items():
            response[header] = version
        return super().finalize_response(request, response, *args, **kwargs)

    def http_method_not_allowed(self, request: Request, *args: Any, **kwargs: Any) -> Any:  # type: ignore[override]
        message = "This address only takes statements, by POST or PUT. It is not a full record store."
        raise Refused(HTTPStatus.METHOD_NOT_ALLOWED, message)

    def post(self, request: Request) -> Response:
        """Take one statement or a list, and answer with their ids."""
        body = load_statements(self.raw_body())
        if not isinstance(body, dict | list):
            raise InvalidInput("The body must be a statement in curly brackets, or a list of statements.")
        batch = body if isinstance(body, list) else [body]
        if len(batch) > MAX_STATEMENTS:
            raise Refused(HTTPStatus(413), f"Send at most {MAX_STATEMENTS:,} statements at once.")
        ids = []
        for data, statement in zip(batch, receive_statements(self.key, batch), strict=True):
            ids.append(data["id"] if statement.has_own_id else statement.id)
        return Response(ids)

    def put(self, request: Request) -> Response:
        """Take one statement under the id in the query."""
        id, body = usable_id(self.query.statement_id), load_statements(self.raw_body())
        if not id:
            raise InvalidInput("A PUT needs the statement's id in its address, as ?statementId=UUID.")
        if not isinstance(body, dict):
            raise InvalidInput("The body must be one statement in curly brackets. POST takes a list.")
        if body.get("id") is not None and usable_id(body["id"]) != id:
            raise InvalidInput("The statement's “id” differs from “statementId” in the address.")
        receive_statements(self.key, [body | {"id": id}])
        return Response(status=HTTPStatus.NO_CONTENT)


@require_safe
def about(request: HttpRequest) -> HttpResponse:
    """List the versions that are understood. Senders ask this, with no key, to test their settings."""
    return JsonResponse({"version": ["1.0.3", "1.0.2", "1.0.1", "1.0.0"]}, headers=VERSION_HEADER)
