"""Paths with their versions, reasons and dates, and an instructor's decisions on them."""

from datetime import datetime
from typing import Any, Literal

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from pydantic import BaseModel, Field
from rest_framework.exceptions import NotFound
from rest_framework.request import Request
from rest_framework.response import Response

from courses.models import Course, Learner, Path
from courses.services.enrolment.identity.ids import learners_by_id
from courses.services.enrolment.learners import default_learner
from courses.services.errors import Conflict
from courses.services.paths.versions import open_proposal, published_path
from courses.services.review import decisions
from courses.services.store.curricula import Snapshot
from courses.services.store.plans import load_plan
from courses.services.student.visibility import shown_plan
from sequencer.formats.json_files.plan_file import plan_to_data

from . import files
from .runs import RunState, accepted
from .views import ApiView, Body, ListView, PageQuery, plain

_TAGS = ["Paths"]
_Status = Literal["waiting", "published", "replaced", "rejected", "superseded"]


class PublishedPlan(files.Plan):
    version: int


def _plan_of(path: Path, snapshot: Snapshot) -> dict[str, Any]:
    return plan_to_data(load_plan(path.plan, snapshot), snapshot.curriculum.name_of)


def _published(learner: Learner, snapshot: Snapshot) -> Response:
    """Answer with the learner's published path as a student may see it, or with a 404 and its cause."""
    if path := published_path(learner):
        plan = shown_plan(load_plan(path.plan, snapshot), snapshot.curriculum)
        return Response(plan_to_data(plan, snapshot.curriculum.name_of) | {"version": path.version})
    latest = learner.runs.order_by("pk").last()
    if proposal := open_proposal(learner):
        is_waiting = proposal.status == Path.Status.WAITING
        cause = "One waits for an instructor's review." if is_waiting else "An instructor rejected one."
    elif latest is None:
        cause = "None has been asked for."
    else:
        cause = f"The latest run is {latest.status}. {latest.error}".strip()
    raise NotFound(f"No path is published yet. {cause}")


class LearnersPath(ApiView):
    @extend_schema(summary="Read a learner's own published path", responses=PublishedPlan, tags=_TAGS)
    def get(self, request: Request, **_: Any) -> Response:
        """404 until there is one, with the cause."""
        return _published(self.learner, self.snapshot)


class DefaultPath(ApiView):
    @extend_schema(summary="Read the course's published default path", responses=PublishedPlan, tags=_TAGS)
    def get(self, request: Request, **_: Any) -> Response:
        return _published(default_learner(self.course), self.snapshot)


class PathSummary(BaseModel):
    id: int
    learner: str | None = Field(description="Null for the default path.")
    status: _Status
    kind: Literal["plan", "progress", "repair", "restore"]
    version: int | None = Field(description="Given on publishing, from 1 for each learner.")
    is_stale: bool = Field(description="The course or the learner has changed since it was made.")
    created_at: datetime
    decided_at: datetime | None
    decided_by: str | None = Field(description="Null where no review was needed.")
    note: str

    @classmethod
    def of(cls, path: Path) -> "PathSummary":
        names = {
            "learner": path.learner.public_id,
            "decided_by": path.decided_by and path.decided_by.get_username(),
        }
        return cls.model_validate({name: getattr(path, name) for name in cls.model_fields} | names)


class WholePath(PathSummary):
    plan: files.Plan


def _paths_of(course: Course) -> QuerySet[Path]:
    paths = Path.objects.filter(learner__course=course, learner__is_active=True)
    return paths.select_related("learner__course", "decided_by")


class PathFilter(PageQuery):
    status: _Status | None = None
    learner: str | None = None
    version: int | None = Field(None, ge=1, lt=2**31)


class Paths(ListView):
    queries = {"GET": PathFilter}

    @extend_schema(summary="List paths, the newest first", responses=PathSummary, tags=_TAGS)
    def get(self, request: Request, **_: Any) -> Response:
        """`status=waiting` is the review queue, and `learner=ID` one learner's history."""
        found = _paths_of(self.course).filter(
            **self.query.model_dump(include={"status", "version"}, exclude_none=True)
        )
        if self.query.learner is not None:
            found = found.filter(learner__in=learners_by_id(self.course, [self.query.learner]).values())
        return self.page_of(found.order_by("-pk"), PathSummary.of)


class _OnePath(ApiView):
    @property
    def path(self) -> Path:
        path = _paths_of(self.course).filter(pk=self.kwargs["path_id"]).first()
        if path is None:
            raise NotFound("The course has no path with this id.")
        return path

    def read(self) -> object:
        return self.whole(self.path)

    def whole(self, path: Path) -> object:
        return plain(PathSummary.of(path)) | {"plan": _plan_of(path, self.snapshot)}


class OnePath(_OnePath):
    @extend_schema(summary="Read a path", responses=WholePath, tags=_TAGS)
    def get(self, request: Request, **_: Any) -> Response:
        return Response(self.read())


class Decision(Body):
    note: str = Field("", max_length=2000, pattern=r"^[^\x00]*$")


class Approve(_OnePath):
    @extend_schema(summary="Approve a waiting path", request=Decision, responses=WholePath, tags=_TAGS)
    def post(self, request: Request, **_: Any) -> Response:
        """409 for one that is stale, or was rejected or superseded. A repeat changes nothing."""
        note = self.body_as(Decision).note
        with self.changing():
            if decisions.approve_paths([self.path.pk], actor=self.owner, note=note).stale:
                raise Conflict(
                    "This path is stale: the course or the learner has changed. A new one follows."
                )
            if (path := self.path).version is None:
                raise Conflict(f"This path no longer waits: it is {path.status}.")
            return Response(self.whole(path))


class Reject(_OnePath):
    @extend_schema(summary="Reject a waiting path", request=Decision, responses=WholePath, tags=_TAGS)
    def post(self, request: Request, **_: Any) -> Response:
        """The student keeps what they have."""
        note = self.body_as(Decision).note
        with self.changing():
            decisions.reject_paths([self.path.pk], actor=self.owner, note=note)
            if (path := self.path).status != Path.Status.REJECTED:
                raise Conflict(f"This path no longer waits: it is {path.status}.")
            return Response(self.whole(path))


class Restore(_OnePath):
    @extend_schema(summary="Restore an earlier version", request=Decision, responses=WholePath, tags=_TAGS)
    def post(self, request: Request, **_: Any) -> Response:
        """If it is still valid. The answer is the new version."""
        note = self.body_as(Decision).note
        with self.changing():
            self.kwargs["path_id"] = decisions.restore_path(self.path, actor=self.owner, note=note).pk
            return Response(self.read())


class Move(Body):
    unit: str
    before: str | None = Field(description="The unit to stand in front of, or null for the end.")


class PinUnit(_OnePath):
    @extend_schema(
        summary="Move a unit, and pin it there",
        request=Move,
        responses={202: RunState, 204: None},
        tags=_TAGS,
    )
    def post(self, request: Request, **_: Any) -> Response:
        """204 if it stands there already. Pins are listed and removed through the learner's `pins`."""
        move = self.body_as(Move)
        with self.changing():
            run = decisions.move_step(self.path, move.unit, before=move.before, actor=self.owner)
        return accepted(self, run) if run else Response(status=204)
