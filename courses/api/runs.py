"""The API's routes for runs, which plan for one learner, and for batches of them for a class."""

from datetime import datetime
from http import HTTPStatus
from typing import Annotated, Any, Literal

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema, extend_schema_view
from pydantic import BaseModel, Field
from rest_framework.exceptions import NotFound
from rest_framework.request import Request
from rest_framework.response import Response

from courses.models import Batch, Course, Run
from courses.services.enrolment.identity.ids import learners_by_id
from courses.services.runs import scheduling

from .views import ApiView, Body, ListView, PageQuery, plain

_TAGS = ["Runs"]
_Status = Literal["queued", "running", "done", "failed", "cancelled", "superseded"]
_Fresh = Annotated[bool, Field(description="Start from nothing, not from the last path.")]


class RunState(BaseModel):
    id: int
    learner: str | None = Field(description="Null for the default path.")
    batch: int | None
    status: _Status
    progress: float = Field(description="From 0 to 1.")
    error: str | None
    created_at: datetime
    finished_at: datetime | None

    @classmethod
    def of(cls, run: Run) -> "RunState":
        return cls.model_validate(
            {
                "id": run.pk,
                "learner": run.learner and run.learner.public_id,
                "batch": run.batch_id,
                "status": str(run.status),
                "progress": 1 if run.status == Run.Status.DONE else run.progress,
                "error": run.error or None,
                "created_at": run.created_at,
                "finished_at": run.finished_at,
            }
        )


class BatchState(BaseModel):
    id: int
    cause: str
    is_finished: bool
    progress: float = Field(description="From 0 to 1.")
    runs: dict[str, int] = Field(description="How many runs have each status.")
    created_at: datetime

    @classmethod
    def of(cls, batch: Batch) -> "BatchState":
        progress = scheduling.batch_progress_of(batch.runs.all())
        return cls(
            id=batch.pk,
            cause=batch.cause,
            is_finished=not progress.open,
            progress=progress.fraction,
            runs=progress.counts,
            created_at=batch.created_at,
        )


def accepted(view: ApiView, run: Run) -> Response:
    """Return the 202 response for a run that was just queued, with its address in `Location`."""
    address = view.address("run", run_id=run.pk)
    return Response(plain(RunState.of(run)), HTTPStatus.ACCEPTED, headers={"Location": address})


def _runs_of(course: Course) -> QuerySet[Run]:
    return course.runs.exclude(learner=None)  # Not the previews of the admin.


class RunFilter(PageQuery):
    status: _Status | None = None
    learner: str | None = None
    batch: int | None = Field(None, ge=1, lt=2**63)


class RunRequest(Body):
    learner: str
    fresh: _Fresh = False
    move_up: bool = Field(
        False, description="Date the path from today even if they are ahead, and accept its new finish date."
    )


class Runs(ListView):
    queries = {"GET": RunFilter}

    @extend_schema(summary="List runs, the newest first", responses=RunState, tags=_TAGS)
    def get(self, request: Request, **_: Any) -> Response:
        found = _runs_of(self.course).filter(
            **self.query.model_dump(include={"status", "batch"}, exclude_none=True)
        )
        if self.query.learner is not None:
            found = found.filter(learner__in=learners_by_id(self.course, [self.query.learner]).values())
        return self.page_of(found.select_related("learner").order_by("-pk"), RunState.of)

    @extend_schema(summary="Plan for one learner", request=RunRequest, responses={202: RunState}, tags=_TAGS)
    def post(self, request: Request, **_: Any) -> Response:
        asked = self.body_as(RunRequest)
        learner = self.learner_called(asked.learner)
        return accepted(self, scheduling.request_path(learner, fresh=asked.fresh, move_up=asked.move_up))


class BatchRequest(Body):
    fresh: _Fresh = False


class Batches(ApiView):
    @extend_schema(
        summary="Plan for every learner, and the default path",
        request=BatchRequest,
        responses={202: BatchState},
        tags=_TAGS,
    )
    def post(self, request: Request, **_: Any) -> Response:
        batch = scheduling.generate_paths(
            self.course, actor=self.owner, fresh=self.body_as(BatchRequest).fresh
        )
        address = self.address("batch", batch_id=batch.pk)
        return Response(plain(BatchState.of(batch)), HTTPStatus.ACCEPTED, headers={"Location": address})


class _RunOrBatchView(ApiView):
    """One run, or a batch's runs, by the id in the address."""

    def read(self) -> object:
        if "run_id" in self.kwargs:
            run = self.selected().select_related("learner").first()
            state: BaseModel | None = RunState.of(run) if run else None
        else:
            batch = self.course.batches.filter(pk=self.kwargs["batch_id"]).first()
            state = BatchState.of(batch) if batch else None
        if state is None:
            raise NotFound("The course has no run or batch with this id.")
        return plain(state)

    def selected(self) -> QuerySet[Run]:
        """Return the run that the address names, or the runs of the batch that it names."""
        if "run_id" in self.kwargs:
            return _runs_of(self.course).filter(pk=self.kwargs["run_id"])
        return _runs_of(self.course).filter(batch=self.kwargs["batch_id"])


class _StatusView(_RunOrBatchView):
    def get(self, request: Request, **_: Any) -> Response:
        return Response(self.read())


class _CancelOrRetryView(_RunOrBatchView):
    def post(self, request: Request, action: str, **_: Any) -> Response:
        """`cancel` stops what is open. `retry` queues what failed or was cancelled, if nothing newer did."""
        with self.changing():
            self.read()  # Raises `NotFound` for an unknown id.
            if action == "cancel":
                scheduling.cancel_runs(self.selected())
            else:
                scheduling.retry_runs(self.selected())
            return Response(self.read())


@extend_schema_view(get=extend_schema(summary="Watch a run", responses=RunState, tags=_TAGS))
class OneRun(_StatusView):
    pass


@extend_schema_view(get=extend_schema(summary="Watch a batch", responses=BatchState, tags=_TAGS))
class OneBatch(_StatusView):
    pass


@extend_schema_view(
    post=extend_schema(summary="Cancel or retry a run", request=None, responses=RunState, tags=_TAGS)
)
class SteerRun(_CancelOrRetryView):
    pass


@extend_schema_view(
    post=extend_schema(summary="Cancel or retry a batch", request=None, responses=BatchState, tags=_TAGS)
)
class SteerBatch(_CancelOrRetryView):
    pass
