"""Results: one learner's, and those of a whole class."""

from datetime import datetime
from http import HTTPStatus
from typing import Any

from drf_spectacular.utils import extend_schema
from pydantic import BaseModel, Field
from rest_framework.exceptions import NotFound
from rest_framework.request import Request
from rest_framework.response import Response

from courses.models import Learner, Result
from courses.models.result import ResultQuerySet
from courses.services.enrolment.identity.ids import gathering_refusals, learners_by_id
from courses.services.enrolment.results import (
    NewResult,
    Recorded,
    record_results,
    results_in,
    results_of,
    take_back_results,
)
from sequencer.curriculum import results as values
from sequencer.curriculum.fields.declaration import value_from_data
from sequencer.curriculum.findings import Finding, InvalidInput, did_you_mean
from sequencer.curriculum.limits import MAX_CODE_LENGTH
from sequencer.formats.json_files.json_data import validated

from . import files
from .learner_bodies import read_identifier
from .views import MAX_AT_ONCE, ApiView, Body, ListView, PageQuery, plain

_TAGS = ["Results"]


class LearnersResult(files.ResultKeys):
    learner: files.Code


class ManyResults(Body):
    results: list[LearnersResult] = Field(max_length=MAX_AT_ONCE)


class _RawResults(Body):
    """`ManyResults`, with each result left for the engine to read."""

    results: list[dict[str, Any]] = Field(max_length=MAX_AT_ONCE)


class RecordedResult(BaseModel):
    id: int
    learner: str
    unit: str
    score: float | None
    passed: bool = Field(description="As it was given, or else by the unit's pass mark.")
    at: datetime
    source: str = Field(description=f"One of {', '.join(Result.Source.values)}.")
    taken_back: bool


class RecordedResults(BaseModel):
    recorded: int = Field(description="How many were new.")
    repeated: int = Field(description="How many had the unit and `at` of an earlier one.")
    results: list[RecordedResult] = Field(description="One for each that was sent, in the same order.")


class ResultFilter(PageQuery):
    unit: str | None = None
    taken_back: bool = Field(False, description="List those that were taken back, not those that count.")


def read_result(data: object) -> values.Result:
    """Read one result's JSON data, as it stands in a learner file. Raises `InvalidInput`."""
    return value_from_data(values.Result, validated(files.ResultKeys, data, "The result").given())


class _ResultView(ApiView):
    def shown(self, result: Result) -> RecordedResult:
        passed = result.outcome == Result.Outcome.PASSED
        if result.outcome not in Result.COUNTED:
            unit = self.snapshot.curriculum.unit_by_code[self.snapshot.unit_codes[result.unit_id]]
            passed = values.Result(unit.code, result.score, result.passed).is_pass(unit)
        return RecordedResult(
            id=result.pk,
            learner=result.learner.public_id or "",
            unit=result.unit.code,
            score=result.score,
            passed=passed,
            at=result.at,
            source=result.source,
            taken_back=result.outcome == Result.Outcome.TAKEN_BACK,
        )


class _ResultListView(_ResultView, ListView):
    queries = {"GET": ResultFilter}

    def listed(self, results: ResultQuerySet) -> Response:
        if self.query.taken_back:
            results = results.filter(outcome=Result.Outcome.TAKEN_BACK)
        else:
            results = results.counted()
        if self.query.unit is not None:
            results = results.filter(unit=self.snapshot.unit_ids.get(self.query.unit))
        return self.page_of(results.select_related("learner"), self.shown)

    def new_result(self, learner: Learner, data: object) -> NewResult:
        """Read the result, and check that the course has its unit."""
        sent, known = read_result(data), self.snapshot.unit_ids
        if sent.unit not in known:
            message, fix = f"The course has no unit “{sent.unit}”.", did_you_mean(sent.unit, known)
            raise InvalidInput(Finding("error", message, (sent.unit,), "unknown_code", fix, "unit"))
        return NewResult(learner, sent.unit, sent.score, sent.passed, sent.at)

    def record(self, results: list[NewResult]) -> list[Recorded]:
        return record_results(self.course, results, source=Result.Source.API, actor=self.owner)


class LearnerResults(_ResultListView):
    @extend_schema(summary="List a learner's results, oldest first", responses=RecordedResult, tags=_TAGS)
    def get(self, request: Request, **_: Any) -> Response:
        return self.listed(results_of(self.learner))

    @extend_schema(
        summary="Record a result",
        request=files.ResultKeys,
        responses={200: RecordedResult, 201: RecordedResult},
        tags=_TAGS,
    )
    def post(self, request: Request, id: str, **_: Any) -> Response:
        """A repeat of the same unit and `at` counts once. Without `at`, it is a new attempt, made now."""
        ((result, is_new),) = self.record([self.new_result(self.learner, self.json_body())])
        response = Response(plain(self.shown(result)), HTTPStatus.CREATED if is_new else HTTPStatus.OK)
        response["Location"] = self.address("result", id=id, result_id=result.pk)
        return response


class OneResult(_ResultView):
    def stored(self) -> Result:
        result = results_of(self.learner).filter(pk=self.kwargs["result_id"]).first()
        if result is None:
            raise NotFound("The learner has no such result.")
        return result

    def read(self) -> object:
        return plain(self.shown(self.stored()))

    @extend_schema(summary="Read a result", responses=RecordedResult, tags=_TAGS)
    def get(self, request: Request, **_: Any) -> Response:
        return Response(self.read())

    @extend_schema(summary="Take a result back", responses={204: None}, tags=_TAGS)
    def delete(self, request: Request, **_: Any) -> Response:
        """It stays on record, and no longer counts."""
        with self.changing():
            take_back_results(self.course, [self.stored().pk], source=Result.Source.API, actor=self.owner)
        return Response(status=HTTPStatus.NO_CONTENT)


class CourseResults(_ResultListView):
    @extend_schema(summary="List the class's results, oldest first", responses=RecordedResult, tags=_TAGS)
    def get(self, request: Request, **_: Any) -> Response:
        return self.listed(results_in(self.course))

    @extend_schema(summary="Record many results", request=ManyResults, responses=RecordedResults, tags=_TAGS)
    def post(self, request: Request, **_: Any) -> Response:
        """Like a POST for each, but whole or not at all. Each learner gets one new plan at most."""
        entries = self.body_as(_RawResults).results
        learners = learners_by_id(self.course, {str(data.get("learner")) for data in entries})
        results = []
        with gathering_refusals(len(entries), noun="Result") as about:
            for place, data in enumerate(entries, 1):
                with about(f"number {place}"):
                    learner = _enrolled(learners, read_identifier("learner", data.pop("learner", None)))
                    results.append(self.new_result(learner, data))
        recorded = self.record(results)
        new = sum(is_new for _result, is_new in recorded)
        shown = [self.shown(result) for result, _is_new in recorded]
        return Response(plain(RecordedResults(recorded=new, repeated=len(recorded) - new, results=shown)))


def _enrolled(learners: dict[str, Learner], id: str) -> Learner:
    if id not in learners or not learners[id].is_active:
        message = f"The course has no learner with the id “{id[:MAX_CODE_LENGTH]}”."
        raise InvalidInput(Finding("error", message, kind="unknown_learner", field="learner"))
    return learners[id]
