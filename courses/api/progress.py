"""The API's routes for a learner's completions and waivers, and for what is next for them."""

from collections.abc import Callable
from datetime import date, datetime
from http import HTTPStatus
from typing import Any, ClassVar, Literal

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema, extend_schema_view
from pydantic import BaseModel, Field, create_model
from rest_framework.exceptions import NotFound
from rest_framework.request import Request
from rest_framework.response import Response

from courses.models import Learner, Mark, Result
from courses.services.enrolment import progress
from courses.services.enrolment.sent_results import put_result
from courses.services.locks import lock_learner
from courses.services.status.values import StudentStatus
from courses.services.status.wording import concern_text
from courses.services.student.overview import StudentOverview, UnitEntry
from sequencer.curriculum import results as values
from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.findings import InvalidInput, did_you_mean
from sequencer.curriculum.rules.text import format_rule
from sequencer.formats.json_files.json_data import load_json
from sequencer.formats.json_files.models import model_fields

from .results import read_result
from .views import ApiView, ListView, etag_of, plain

_TAGS = ["Progress"]

_ATTEMPT_FIELDS = {key: field for key, field in model_fields(values.Result).items() if key != "unit"}
Attempt = create_model("Attempt", **_ATTEMPT_FIELDS)


class Marked(BaseModel):
    unit: str
    at: datetime
    passed: bool | None = Field(
        None, description="Only in the answer to a PUT with a result. False means that the attempt failed."
    )


def _marked(unit: str, at: datetime, **outcome: bool) -> dict[str, Any]:
    return Marked(unit=unit, at=at, **outcome).model_dump(mode="json", exclude_unset=True)


def _marks(learner: Learner, kind: Mark.Kind) -> QuerySet[Mark]:
    return learner.marks.filter(kind=kind).select_related("unit").order_by("pk")


# Lists a learner's marks of one kind. A docstring here would become the routes' description in the schema.
class _MarkListView(ListView):
    kind: ClassVar[Mark.Kind]

    def get(self, request: Request, **_: Any) -> Response:
        return self.page_of(
            _marks(self.learner, self.kind), lambda mark: _marked(mark.unit.code, mark.created_at)
        )


@extend_schema_view(get=extend_schema(summary="List completed units", responses=Marked, tags=_TAGS))
class Completions(_MarkListView):
    kind = Mark.Kind.COMPLETED


@extend_schema_view(get=extend_schema(summary="List waived units", responses=Marked, tags=_TAGS))
class Waivers(_MarkListView):
    kind = Mark.Kind.WAIVED


# Reads, sets and removes one unit's mark of one kind.
class _MarkView(ApiView):
    kind: ClassVar[Mark.Kind]
    # The services that set and remove the mark. Each returns whether anything changed.
    services: ClassVar[tuple[Callable[[Learner, str], bool], Callable[[Learner, str], bool]]]

    @property
    def unit(self) -> str:
        """Return the unit's code from the address, or raise `NotFound` if the course has no such unit."""
        code: str = self.kwargs["part"]
        known = self.snapshot.unit_ids
        if code not in known:
            raise NotFound(f"The course has no unit “{code}”. {did_you_mean(code, known)}".strip())
        return code

    def mark(self) -> Mark | None:
        return _marks(self.learner, self.kind).filter(unit=self.snapshot.unit_ids[self.unit]).first()

    def read(self) -> object:
        mark = self.mark()
        if mark is None:
            raise NotFound(f"“{self.unit}” is not {self.kind} for this learner.")
        return _marked(self.unit, mark.created_at)

    def get(self, request: Request, **_: Any) -> Response:
        return Response(self.read())

    def put(self, request: Request, **_: Any) -> Response:
        """It needs no body. A repeat changes nothing, and queues nothing."""
        with self.changing():
            set_mark, _remove_mark = self.services
            is_new = set_mark(self.learner, self.unit)
            return Response(self.read(), HTTPStatus.CREATED if is_new else HTTPStatus.OK)

    def delete(self, request: Request, **_: Any) -> Response:
        with self.changing():
            _set_mark, remove_mark = self.services
            remove_mark(self.learner, self.unit)
        return Response(status=HTTPStatus.NO_CONTENT)


def _described(noun: str, verb: str, body: type[BaseModel] | None = None) -> Any:
    """Return the decorator that describes the GET, PUT and DELETE of one kind of mark in the schema."""
    return extend_schema_view(
        get=extend_schema(summary=f"Read a {noun}", responses=Marked, tags=_TAGS),
        put=extend_schema(
            summary=f"{verb} a unit", request=body, responses={200: Marked, 201: Marked}, tags=_TAGS
        ),
        delete=extend_schema(summary=f"Undo a {noun}", responses={204: None}, tags=_TAGS),
    )


@_described("completion", "Complete", Attempt)
class Completion(_MarkView):
    kind = Mark.Kind.COMPLETED
    services = (progress.complete_unit, progress.reopen_unit)
    is_body_optional = True

    def put(self, request: Request, **arguments: Any) -> Response:
        """With no body, it completes the unit. With `score` or `passed`, it records a result.

        Only a pass completes the unit, and only a new completion answers 201. A repeat changes nothing, so
        send `at` to tell two equal attempts apart.
        """
        given = self._attempt()
        if not given:
            return super().put(request, **arguments)
        is_only_a_time = given.keys() == {"at"}
        if is_only_a_time:
            given["passed"] = True
        with self.changing():
            learner = lock_learner(self.learner)
            sent, earlier = read_result({"unit": self.unit, **given}), self.mark()
            if earlier and is_only_a_time:  # As when the answer to a GET is sent back.
                return Response(self.read())
            result, mark = put_result(learner, sent, actor=self.owner), self.mark()
            response = Response(_marked(self.unit, result.at, passed=result.outcome == Result.Outcome.PASSED))
            if mark:
                response["ETag"] = etag_of(self.read())
            if mark and not earlier:
                response.status_code = HTTPStatus.CREATED
        return response

    def _attempt(self) -> dict[str, Any]:
        """Return the body's `score`, `passed` and `at`. All else is ignored, as version 0.1 ignored it."""
        body = self.raw_body()
        try:
            data = load_json(body)
        except InvalidInput:
            if b"score" in body or b"passed" in body:  # A garbled failure must not complete the unit.
                raise
            return {}
        if not isinstance(data, dict):
            return {}
        return {key: data[key] for key in _ATTEMPT_FIELDS if data.get(key) not in (None, "")}


@_described("waiver", "Waive")
class Waiver(_MarkView):
    kind = Mark.Kind.WAIVED
    services = (progress.waive_unit, progress.withdraw_waiver)


class NextUnit(BaseModel):
    code: str
    title: str
    url: str
    minutes: int
    state: Literal["ready", "unopened", "locked"]
    waits_for: str | None = Field(description="For a locked unit, the part of its rules that is not met.")
    reasons: list[str]
    start: date | None
    finish: date | None

    @classmethod
    def of(cls, entry: UnitEntry, name_of: Callable[[str], str]) -> "NextUnit":
        unit, step = entry.unit, entry.step
        return cls.model_validate(
            {
                "code": unit.code,
                "title": unit.name,
                "url": unit.url,
                "minutes": unit.minutes,
                "state": entry.state,
                "waits_for": format_rule(entry.missing) or None,
                "reasons": [reason.text(name_of) for reason in step.reasons] if step else [],
                "start": step and step.start,
                "finish": step and step.finish,
            }
        )


class StatusReason(BaseModel):
    kind: str = Field(description="A word for programs, such as `overdue`. Later versions may add others.")
    message: str
    unit: str | None


class LearnerStatus(BaseModel):
    standing: str = Field(
        description="Such as `on_track`, `behind` or `stuck`. Later versions may add others."
    )
    needs_attention: bool
    baseline: date | None = Field(description="The finish date that was first given, or last accepted.")
    days_behind: int
    reasons: list[StatusReason] = Field(description="The most urgent first.")

    @classmethod
    def of(cls, status: StudentStatus, curriculum: Curriculum) -> "LearnerStatus":
        reasons = [
            StatusReason(kind=concern.kind, message=concern_text(concern, curriculum), unit=concern.unit)
            for concern in status.concerns
        ]
        return cls(
            standing=status.standing,
            needs_attention=status.needs_attention,
            baseline=status.baseline,
            days_behind=status.days_behind,
            reasons=reasons,
        )


class Outline(BaseModel):
    next: NextUnit | None = Field(description="Null when nothing is left, or no path is published yet.")
    ready: list[str] = Field(description="Every unit of the path that can be started now, in its order.")
    done: int
    remaining: int
    finish: date | None
    is_complete: bool = Field(description="Whether everything that the course requires is done.")
    follows: Literal["own", "default"] | None = Field(description="Which published path this is read from.")
    status: LearnerStatus


class Next(ApiView):
    @extend_schema(summary="Read what is next for a learner", responses=Outline, tags=_TAGS)
    def get(self, request: Request, **_: Any) -> Response:
        """What the student's own page shows. A completion counts at once, with no wait for a worker."""
        overview = StudentOverview(self.learner)
        follows: Literal["own", "default"] | None = None
        if overview.path:
            follows = "default" if overview.is_default else "own"
        outline = Outline(
            next=NextUnit.of(overview.next, overview.curriculum.name_of) if overview.next else None,
            ready=[entry.unit.code for entry in overview.remaining if entry.state == "ready"],
            done=len(overview.done),
            remaining=len(overview.remaining),
            finish=overview.finish,
            is_complete=overview.progress.is_complete,
            follows=follows,
            status=LearnerStatus.of(overview.status, overview.curriculum),
        )
        return Response(plain(outline))
