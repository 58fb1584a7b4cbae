"""Turns every error of the API into a problem details response (RFC 9457)."""

import json
import logging
from collections.abc import Mapping, Sequence
from http import HTTPStatus
from typing import Any

from django.core.exceptions import ObjectDoesNotExist, TooManyFieldsSent
from django.http import Http404, HttpRequest, HttpResponse
from django.views.decorators.csrf import csrf_exempt
from pydantic import BaseModel, Field
from rest_framework.exceptions import APIException

from courses.services.errors import Conflict, ProgressAtStake
from courses.services.outages import log_outage
from sequencer.curriculum.findings import Finding, InvalidInput, errors_in

logger = logging.getLogger(__name__)

MEDIA_TYPE = "application/problem+json"


class Cause(BaseModel):
    message: str
    kind: str = Field(description="A word for programs, such as `unknown_code` or `loop`. It may be empty.")
    field: str | None = Field(description="The key whose value is wrong.")
    units: list[str] = Field(description="The codes of the units and groups that it is about.")

    @classmethod
    def of(cls, finding: Finding) -> "Cause":
        return cls(
            message=str(finding), kind=finding.kind, field=finding.field or None, units=list(finding.units)
        )


# The body of every error. The class's name is also its component's name in the OpenAPI schema.
class Problem(BaseModel):
    type: str
    title: str
    status: int
    detail: str
    errors: list[Cause] = Field(description="Every cause found, up to 50.")


class Refused(APIException):
    """An error that a view raises to answer with a given HTTP status."""

    def __init__(self, status: HTTPStatus, detail: str) -> None:
        super().__init__(detail)
        self.status_code = status


def problem(
    status: int, detail: str, findings: Sequence[Finding] = (), headers: Mapping[str, str] | None = None
) -> HttpResponse:
    """Build a problem details response, with the findings as its `errors`."""
    body = Problem(
        type="about:blank",
        title=HTTPStatus(status).phrase,
        status=status,
        detail=detail,
        errors=[Cause.of(finding) for finding in findings],
    )
    # A message may quote half a surrogate pair from the request, which UTF-8 cannot hold.
    content = json.dumps(body.model_dump(), ensure_ascii=False).encode(errors="replace")
    return HttpResponse(content, status=status, content_type=MEDIA_TYPE, headers=headers)


def answer_failure(failure: Exception, context: Any) -> HttpResponse:
    """Return the response for any exception of an API view. This is DRF's exception handler."""
    if isinstance(failure, InvalidInput):
        errors = errors_in(failure.findings)
        detail = str(errors[0])
        if len(errors) == 2:
            detail += " There is one more."
        elif len(errors) > 2:
            detail += f" There are {len(errors) - 1} more."
        if isinstance(failure, ProgressAtStake):
            detail += " To remove them with that progress, add ?discard_progress=true."
        return problem(409 if isinstance(failure, Conflict | ProgressAtStake) else 400, detail, errors)
    if isinstance(failure, APIException):
        headers = {}
        if scheme := getattr(failure, "auth_header", None):
            headers["WWW-Authenticate"] = scheme
        if seconds := getattr(failure, "wait", None):
            headers["Retry-After"] = str(seconds)
        return problem(failure.status_code, str(failure.detail), headers=headers)
    if isinstance(failure, TooManyFieldsSent):
        return problem(400, "The query has too many parameters.")
    if isinstance(failure, Http404 | ObjectDoesNotExist):
        return problem(404, "It has just been deleted.")
    if outage := log_outage(failure):
        return problem(503, f"{outage.label} Try again shortly.", headers={"Retry-After": "5"})
    logger.error("An API request failed.", exc_info=failure)
    return problem(500, "Something went wrong on our side. The site's log has the details.")


@csrf_exempt
def no_such_route(request: HttpRequest) -> HttpResponse:
    """Answer 404 for an address under the API that matches no route."""
    hint = "See /api/v1/docs/." if request.path.endswith("/") else "Every route ends with a slash."
    return problem(404, f"The API has no such route. {hint}")
