"""The API's routes. Keys are its roles, so `api/test_key_access.py` walks `CALLS`."""

from collections.abc import Callable
from dataclasses import dataclass

from courses.services.store.curricula import snapshot_of
from sequencer.formats import course_to_data
from tests.courses.routes.table import Access, Route

ROUTES = [
    Route("api:schema", Access.PUBLIC),
    Route("api:docs", Access.PUBLIC),
    Route("api:no_such_route", Access.PUBLIC, get=404, post=404),
]


@dataclass(frozen=True)
class Call:
    """`status` is the owner's answer. `part` is the unit or group in the address."""

    name: str
    method: str = "get"
    status: int = 200
    part: str = "sql"
    path: str = "path"
    body: Callable | dict | None = None
    query: str = ""


def _course_file(world):
    return course_to_data(snapshot_of(world.course).curriculum) | {"title": "Another title"}


CALLS = [
    Call("api:courses"),
    Call("api:course"),
    Call("api:course", "put", body=_course_file),
    Call("api:course", "delete", 204, query="discard_progress=true"),
    Call("api:file"),
    Call("api:file", "put", body=_course_file),
    Call("api:archive"),
    Call("api:archive", "put"),
    Call("api:archive", "delete", 204),
    Call("api:diagnosis"),
    Call("api:metrics"),
    Call("api:units"),
    Call("api:unit"),
    Call("api:unit", "put", body={"title": "Queries"}),
    Call("api:unit", "patch", body={"minutes": 5}),
    Call("api:unit", "delete", 204),
    Call("api:groups"),
    Call("api:group", part="core"),
    Call("api:group", "put", part="core", body={"kind": "ordered"}),
    Call("api:group", "patch", part="core", body={"title": "Middle"}),
    Call("api:group", "delete", 204, part="core"),
    Call("api:rules"),
    Call("api:learners"),
    Call("api:learners", "post", body={"learners": [{"id": "new"}]}),
    Call("api:learners", "patch", body={"learners": [{"id": "new"}]}),
    Call("api:learner"),
    Call("api:learner", "patch", body={"goals": ["deploy"]}),
    Call("api:learner", "put", body={"goals": ["deploy"]}),
    Call("api:learner", "delete", 204),
    Call("api:learner_path"),
    Call("api:next"),
    Call("api:completions"),
    Call("api:completion", part="http"),
    Call("api:completion", "put", 201),
    Call("api:completion", "delete", 204, part="http"),
    Call("api:waivers"),
    Call("api:waiver", status=404),
    Call("api:waiver", "put", 201),
    Call("api:waiver", "delete", 204),
    Call("api:learner_results"),
    Call("api:learner_results", "post", 201, body={"unit": "sql", "score": 80}),
    Call("api:result"),
    Call("api:result", "delete", 204),
    Call("api:results"),
    Call(
        "api:results",
        "post",
        body=lambda world: {"results": [{"learner": world.learner.public_id, "unit": "sql", "passed": True}]},
    ),
    Call("api:default_path"),
    Call("api:paths"),
    Call("api:path"),
    Call("api:approve", "post"),
    Call("api:reject", "post"),
    Call("api:restore", "post", 400, path="old_path"),  # It lacks the unit that the student has picked since.
    Call("api:pin", "post", 202, body={"unit": "git", "before": "html"}),
    Call("api:runs"),
    Call("api:runs", "post", 202, body=lambda world: {"learner": world.learner.public_id}),
    Call("api:run"),
    Call("api:steer_run", "post"),
    Call("api:batches", "post", 202),
    Call("api:batch"),
    Call("api:steer_batch", "post"),
]
