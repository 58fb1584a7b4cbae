"""The base views of the API, which handle a key's courses, input validation, pages, ETags and conditions."""

import hashlib
import json
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from http import HTTPStatus
from io import BytesIO
from typing import IO, Any, ClassVar, TypeVar

from django.contrib.auth.models import User
from django.db import transaction
from django.urls import reverse
from django.utils.http import parse_etags
from pydantic import BaseModel, ConfigDict, Field
from rest_framework.exceptions import NotFound
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.pagination import PageNumberPagination
from rest_framework.permissions import SAFE_METHODS
from rest_framework.renderers import JSONRenderer
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from courses.models import ApiKey, Course, Learner
from courses.services.accounts.api_keys import courses_reached_by
from courses.services.enrolment.identity.ids import learners_by_id
from courses.services.locks import lock_course, lock_instructors, lock_learner
from courses.services.store.archived import check_not_archived
from courses.services.store.curricula import Snapshot, snapshot_of
from sequencer.curriculum.limits import MAX_FILE_BYTES
from sequencer.formats.json_files.json_data import load_json, validated

from .keys import KeyAuthentication, KeyThrottle, WritesNeedFullKey
from .problems import Refused

_Shape = TypeVar("_Shape", bound=BaseModel)
_CHUNK_BYTES = 1024**2
# Learners or results in one request.
MAX_AT_ONCE = 1000


class Query(BaseModel):
    """A route's query string. A misspelt parameter is an error."""

    model_config = ConfigDict(extra="forbid")


class Body(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True)


class PageQuery(Query):
    page: int = Field(1, ge=1)
    page_size: int = Field(100, ge=1, le=1000)


class _AlwaysJson(DefaultContentNegotiation):
    """Answers in JSON, whatever the request's Accept header asks for."""

    def select_renderer(self, request: Request, renderers: Any, format_suffix: str | None = None) -> Any:
        return renderers[0], renderers[0].media_type


def etag_of(data: object) -> str:
    """Return an ETag that is a digest of a response's data."""
    return f'"{hashlib.sha256(json.dumps(data).encode()).hexdigest()[:32]}"'


def plain(shape: BaseModel) -> dict[str, Any]:
    """Convert a pydantic model to plain JSON data."""
    return shape.model_dump(mode="json")


class ApiView(APIView):
    """`queries` holds the shape of each method's query string, where it takes one."""

    authentication_classes = [KeyAuthentication]
    permission_classes = [WritesNeedFullKey]
    throttle_classes = [KeyThrottle]
    renderer_classes = [JSONRenderer]
    content_negotiation_class = _AlwaysJson
    metadata_class = None
    queries: ClassVar[dict[str, type[Query]]] = {}
    is_body_optional = False

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        """Authenticate the request, and set `key`, `owner` and the validated `query`."""
        super().initial(request, *args, **kwargs)
        assert isinstance(request.auth, ApiKey)
        self.key = request.auth
        self.owner: User = self.key.owner
        shape = self.queries.get(str(request.method).replace("HEAD", "GET"), Query)
        self.query: Any = validated(shape, request.query_params.dict(), "The query")
        is_write = request.method not in SAFE_METHODS and hasattr(self, str(request.method).lower())
        if is_write and "code" in self.kwargs and self.stored_course and not self.is_open_when_archived():
            check_not_archived(self.stored_course)

    def is_open_when_archived(self) -> bool:
        """Return whether an archived course takes this write. Erasing a learner is always possible."""
        return bool(getattr(self.query, "erase", False))

    def finalize_response(self, request: Request, response: Any, *args: Any, **kwargs: Any) -> Any:
        """Add the cache header and an ETag, and answer 304 to a read whose If-None-Match has that ETag."""
        response["Cache-Control"] = "private, no-cache"
        if isinstance(response, Response) and response.status_code in (200, 201):
            response.setdefault("ETag", etag_of(response.data))
            if request.method in ("GET", "HEAD") and self._header_matches("If-None-Match", response["ETag"]):
                response.status_code, response.data = HTTPStatus.NOT_MODIFIED, None
        return super().finalize_response(request, response, *args, **kwargs)

    @cached_property
    def stored_course(self) -> Course | None:
        """Return the course that the address names, or None if the key reaches no such course."""
        code = self.kwargs["code"]
        return courses_reached_by(self.key).filter(code=code).first() if code.isprintable() else None

    @property
    def course(self) -> Course:
        """Return the course that the address names, or raise `NotFound`."""
        if self.stored_course is None:
            raise NotFound(f"This key reaches no course with the code “{self.kwargs['code']}”.")
        return self.stored_course

    @property
    def snapshot(self) -> Snapshot:
        return snapshot_of(self.course)

    @property
    def learner(self) -> Learner:
        """Return the enrolled learner that the address names, or raise `NotFound`."""
        return self.learner_called(self.kwargs["id"])

    def learner_called(self, id: str, *, or_gone: bool = False) -> Learner:
        """Return the learner with this public id, or raise `NotFound`. `or_gone` allows an unenrolled one."""
        learner = learners_by_id(self.course, [id]).get(id)
        if learner is None or not (learner.is_active or or_gone):
            raise NotFound(f"The course has no learner with the id “{id}”.")
        return learner

    def address(self, route: str, **arguments: object) -> str:
        """Return the absolute address of one of this course's API routes."""
        return self.request.build_absolute_uri(
            reverse(f"api:{route}", kwargs={"code": self.kwargs["code"], **arguments})
        )

    def copy_body(self, target: IO[bytes], limit: int) -> None:
        """Copy the request's body to `target`, refusing one that is over `limit` bytes or is cut short.

        The content type is ignored, so that curl's default one does not get in the way.
        """
        length = self.request.META.get("CONTENT_LENGTH") or ""
        if not length and "Transfer-Encoding" in self.request.headers:
            raise Refused(HTTPStatus.LENGTH_REQUIRED, "Send the body with a Content-Length.")
        missing = int(length) if length.isdecimal() else 0
        if missing > limit:
            raise Refused(HTTPStatus(413), f"The body is too large. The limit is {limit // 1024**2:,} MB.")
        while self.request.stream and (chunk := self.request.stream.read(_CHUNK_BYTES)):
            missing -= target.write(chunk)
        if missing > 0:  # The first rows of a spreadsheet would read as a whole, smaller course.
            raise Refused(
                HTTPStatus.BAD_REQUEST, "The body broke off before its Content-Length. Send it again."
            )

    def raw_body(self) -> bytes:
        body = BytesIO()
        self.copy_body(body, MAX_FILE_BYTES)
        return body.getvalue()

    def json_body(self) -> object:
        return load_json(self.raw_body())

    def body_as(self, shape: type[_Shape]) -> _Shape:
        """Validate the JSON body as this model. An empty body counts as `{}`."""
        return validated(shape, load_json(self.raw_body() or b"{}"), "The body")

    def read(self) -> object:
        """Return the data that GET answers here, which If-Match is compared with. May raise `NotFound`."""
        raise NotFound

    @contextmanager
    def changing(self) -> Iterator[None]:
        """Run a write in a transaction, after checking any If-Match and If-None-Match headers.

        With either, locks ensure that nothing comes between the comparison and the write.
        """
        with transaction.atomic():
            if "If-Match" in self.request.headers or "If-None-Match" in self.request.headers:
                self._check_preconditions(self._locked_etag())
            yield

    def _check_preconditions(self, etag: str | None) -> None:
        """Refuse a write whose conditions the present ETag does not meet. None means that nothing is here."""
        if "If-Match" in self.request.headers and not (etag and self._header_matches("If-Match", etag)):
            raise Refused(HTTPStatus.PRECONDITION_FAILED, "It has changed since you read it. Read it again.")
        if etag and self._header_matches("If-None-Match", etag):
            message = "It exists already. To overwrite it, leave out If-None-Match."
            raise Refused(HTTPStatus.PRECONDITION_FAILED, message)

    def _locked_etag(self) -> str | None:
        """Lock the course and any learner in the address, and return the ETag of what is here, or None."""
        if self.stored_course is None:
            lock_instructors([self.owner.pk])  # Of two first PUTs at once, the second finds the course.
            del self.stored_course
        try:
            self.stored_course = lock_course(self.course)
            if "id" in self.kwargs:
                lock_learner(self.learner)
            return etag_of(self.read())
        except NotFound:
            return None

    def _header_matches(self, header: str, etag: str) -> bool:
        """Return whether a request header lists this ETag, or "*"."""
        # A proxy that compresses the answer marks its tag as weak.
        named = {tag.removeprefix("W/") for tag in parse_etags(self.request.headers.get(header, ""))}
        return not named.isdisjoint(("*", etag))


class ListView(ApiView):
    pagination_class = PageNumberPagination
    queries = {"GET": PageQuery}

    def page_of(self, rows: Any, show: Callable[[Any], object]) -> Response:
        """Return the requested page of `rows`, with each row converted by `show`."""
        return self.page_of_all(rows, lambda page: [show(row) for row in page])

    def page_of_all(self, rows: Any, show_all: Callable[[list[Any]], Sequence[object]]) -> Response:
        """Return the requested page of `rows`, converted together by `show_all`."""
        pages = self.pagination_class()
        pages.page_size = self.query.page_size
        pages.invalid_page_message = "The list has no such page."
        shown = show_all(pages.paginate_queryset(rows, self.request, self) or [])
        return pages.get_paginated_response(
            [plain(item) if isinstance(item, BaseModel) else item for item in shown]
        )
