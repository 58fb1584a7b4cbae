"""Learners under the LMS's own ids, one at a time and in bulk."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import datetime
from http import HTTPStatus
from typing import Any

from django.contrib.auth.models import User
from django.db.models import Exists, OuterRef
from drf_spectacular.utils import extend_schema
from pydantic import BaseModel, Field
from rest_framework.request import Request
from rest_framework.response import Response

from courses.models import Course, Learner, Path
from courses.services.enrolment.erasure import erase_learner
from courses.services.enrolment.identity.ids import gathering_refusals
from courses.services.enrolment.identity.lti_subjects import learners_by_subject, subjects_of
from courses.services.enrolment.identity.placeholders import placeholders
from courses.services.enrolment.learners import unenrol
from courses.services.enrolment.sync import LearnerChanges, SentLearner, sync_learners
from courses.services.locks import lock_course
from courses.services.store.learner_state import learner_state_of
from sequencer.formats.json_files.learner_file import learner_to_data

from . import learner_bodies as bodies
from .views import ApiView, ListView, PageQuery, Query, plain

_TAGS = ["Learners"]


def _identities(course: Course, learners: Sequence[Learner]) -> dict[int, dict[str, str | None]]:
    """Return the `username` and `lti_subject` of each learner, by primary key."""
    subjects = subjects_of(course, learners)
    accounts = User.objects.filter(pk__in=[learner.user_id for learner in learners])
    usernames = dict(accounts.values_list("pk", "username"))
    for placeholder_id in placeholders().filter(pk__in=usernames).values_list("pk", flat=True):
        usernames.pop(placeholder_id)
    identities = {}
    for learner in learners:
        username = usernames.get(learner.user_id or 0)
        identities[learner.pk] = {"username": username, "lti_subject": subjects.get(learner.pk)}
    return identities


class Leaving(Query):
    erase: bool = Field(False, description="Erase all that this course stores about them, for good.")


class OneLearner(ApiView):
    queries = {"DELETE": Leaving}

    def read(self) -> object:
        learner = self.learner
        file = learner_to_data(replace(learner_state_of(learner, self.snapshot), as_of=None))
        file.setdefault("results", [])
        return file | _identities(self.course, [learner])[learner.pk]

    @extend_schema(summary="Read the learner file", responses=bodies.LearnerFile, tags=_TAGS)
    def get(self, request: Request, **_: Any) -> Response:
        return Response(self.read())

    @extend_schema(
        summary="Enrol or update a learner",
        request=bodies.NamedLearner,
        responses={200: bodies.LearnerFile, 201: bodies.LearnerFile},
        tags=_TAGS,
    )
    def put(self, request: Request, id: str, **_: Any) -> Response:
        """Wishes and pace that are left out get their defaults. To keep them, use PATCH.

        A change queues a run, which the header `Link` names with `rel="monitor"`. A repeat queues none.
        """
        sent = bodies.read_replacement(id, self.json_body())
        with self.changing():
            return self._save(sent)

    @extend_schema(
        summary="Change a learner", request=bodies.NamedLearner, responses=bodies.LearnerFile, tags=_TAGS
    )
    def patch(self, request: Request, id: str, **_: Any) -> Response:
        """Only the keys that are given change. Null resets a key."""
        sent = bodies.read_changes(id, self.json_body())
        with self.changing():
            self.stored_course = lock_course(self.course)
            self.learner_called(id)
            return self._save(sent)

    def _save(self, sent: SentLearner | LearnerChanges) -> Response:
        synced = sync_learners(self.course, [sent], actor=self.owner)
        response = Response(self.read(), HTTPStatus.CREATED if synced.created else HTTPStatus.OK)
        if synced.queued:
            response["Link"] = f'<{self.address("run", run_id=synced.queued.pk)}>; rel="monitor"'
        return response

    @extend_schema(summary="Take a learner off the course", responses={204: None}, tags=_TAGS)
    def delete(self, request: Request, id: str, **_: Any) -> Response:
        """Unless it is erased, their progress is kept, and comes back with the next PUT."""
        with self.changing():
            if self.query.erase:
                erase_learner(self.learner_called(id, or_gone=True))
            else:
                unenrol(self.learner)
        return Response(status=HTTPStatus.NO_CONTENT)


class LearnerFilter(PageQuery):
    completed: bool | None = Field(None, description="Whether they have completed the course.")
    has_path: bool | None = Field(None, description="Whether they have a published path of their own.")
    lti_subject: str | None = Field(None, description="Only the learner with this subject.")


class LearnerSummary(BaseModel):
    id: str = Field(description="Starts with `coursepath:` for a student who was not enrolled by the API.")
    name: str
    enrolled_at: datetime
    completed_at: datetime | None
    username: str | None = Field(None, description=bodies.ABOUT_USERNAME)
    lti_subject: str | None = Field(
        None, description="Their user id in the LMS that the course is linked to."
    )

    @classmethod
    def of_each(cls, learners: Sequence[Learner]) -> list["LearnerSummary"]:
        if not learners:
            return []
        identities = _identities(learners[0].course, learners)
        return [
            cls(
                id=learner.public_id or "",
                name=str(learner),
                enrolled_at=learner.enrolled_at,
                completed_at=learner.completed_at,
                **identities[learner.pk],
            )
            for learner in learners
        ]


class Synced(BaseModel):
    created: list[str]
    updated: list[str]
    unchanged: list[str]
    batch: str | None = Field(description="Where to watch the runs. Null when none was queued.")


class Learners(ListView):
    queries = {"GET": LearnerFilter}

    @extend_schema(summary="List learners", responses=LearnerSummary, tags=_TAGS)
    def get(self, request: Request, **_: Any) -> Response:
        learners = self.course.learners.students().select_related("user").order_by("pk")
        if self.query.completed is not None:
            learners = learners.filter(completed_at__isnull=not self.query.completed)
        if self.query.has_path is not None:
            has_path = Exists(Path.objects.published().filter(learner=OuterRef("pk")))
            learners = learners.filter(has_path if self.query.has_path else ~has_path)
        if (subject := self.query.lti_subject) is not None:
            holders = learners_by_subject(self.course, [subject])
            learners = learners.filter(pk__in=[holder.pk for holder in holders.values()])
        return self.page_of_all(learners, LearnerSummary.of_each)

    @extend_schema(
        summary="Enrol or update many learners", request=bodies.ManyLearners, responses=Synced, tags=_TAGS
    )
    def post(self, request: Request, **_: Any) -> Response:
        """Like a PUT for each, but whole or not at all. Learners who are not listed stay as they are.

        An entry with no key of the learner file, as in a plain class list, keeps the wishes and the pace.
        """
        return self._sync(bodies.read_list_entry)

    @extend_schema(
        summary="Enrol or change many learners", request=bodies.ManyLearners, responses=Synced, tags=_TAGS
    )
    def patch(self, request: Request, **_: Any) -> Response:
        """Like a PATCH for each, but whole or not at all. An id that is new enrols a learner."""
        return self._sync(bodies.read_changes)

    def _sync(self, read: Callable[[object, object], SentLearner | LearnerChanges]) -> Response:
        course, sent = self.course, []
        entries = self.body_as(bodies.RawLearners).learners
        with gathering_refusals(len(entries)) as about:
            for place, data in enumerate(entries, 1):
                id = data.pop("id", None)
                with about(id if isinstance(id, str) else f"number {place}"):
                    sent.append(read(id, data))
        created, updated, unchanged, batch = sync_learners(course, sent, actor=self.owner, as_batch=True)
        address = self.address("batch", batch_id=batch.pk) if batch else None
        return Response(plain(Synced(created=created, updated=updated, unchanged=unchanged, batch=address)))
