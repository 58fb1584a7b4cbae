"""Every operation of the API, for every kind of key."""

import pytest
from django.contrib.auth.models import User
from django.urls import resolve, reverse

from courses.api.urls import urlpatterns
from courses.api.views import ApiView
from courses.services.accounts.api_keys import create_api_key, revoke_api_key
from courses.services.authoring.courses import copy_course
from tests.courses.api.caller import Caller, refusal
from tests.courses.results_cast import report
from tests.courses.routes.api import CALLS
from tests.courses.routes.world import build_world, rows_of
from tests.courses.test_access import ARGUMENTS, rolled_back

pytestmark = pytest.mark.django_db
for_each_call = pytest.mark.parametrize("call", CALLS, ids=lambda call: f"{call.method} {call.name}")


@pytest.fixture(scope="module")
def worlds(django_db_setup, django_db_blocker):
    """Both courses have the code “web”, as two institutions' courses may."""
    with django_db_blocker.unblock(), rolled_back():
        yield world_with_a_result("our"), world_with_a_result("their")


def world_with_a_result(word):
    world = build_world(word)
    report(world.learner, "http", 90)
    return world


def arguments(call, world):
    return {
        "code": world.course.code,
        "id": world.learner.public_id,
        "part": call.part,
        "path_id": getattr(world, call.path).pk,
        "run_id": world.run.pk,
        "batch_id": world.batch.pk,
        "result_id": world.learner.results.earliest("pk").pk,
        "action": "retry",
    }


def send(caller, call, world, **other_arguments):
    given = arguments(call, world) | other_arguments
    address = reverse(call.name, kwargs={name: given[name] for name in ARGUMENTS[call.name]})
    body = call.body(world) if callable(call.body) else call.body
    return caller.call(call.method, f"{address}?{call.query}", body)


def key_of(user, **limits):
    return Caller(create_api_key(user, "Tests", **limits)[1])


def test_every_operation_has_a_row():
    views = {f"api:{each.name}": getattr(each.callback, "cls", object) for each in urlpatterns}
    operations = {
        (name, method)
        for name, view in views.items()
        for method in ("get", "put", "post", "patch", "delete")
        if issubclass(view, ApiView) and hasattr(view, method)
    }
    assert operations == {(call.name, call.method) for call in CALLS}
    assert resolve("/api/v1/courses/").view_name == "api:courses"


@for_each_call
@pytest.mark.slow
def test_the_keys_of_the_courses_instructors_are_let_in(worlds, call):
    ours, theirs = worlds
    callers = [key_of(ours.owner), key_of(ours.teammate), key_of(ours.owner, course=ours.course)]
    if call.method == "get":
        callers.append(key_of(ours.owner, is_read_only=True))
    for caller in callers:
        with rolled_back():
            before = rows_of(ours.course), rows_of(theirs.course)
            response = send(caller, call, ours)
            assert response.status_code == call.status, response.content
            assert b"theirsecret" not in response.content and b"theirperson" not in response.content
            assert rows_of(theirs.course) == before[1]
            if call.method == "get":
                after = rows_of(ours.course)
                if call.name == "api:file":  # An export is recorded in the audit trail.
                    assert "export.course" in after["AuditEntry"].pop()
                assert without_keys(after) == without_keys(before[0])


def without_keys(rows):
    """A key notes the day of its last use."""
    return rows | {"ApiKey": None}


@for_each_call
def test_everyone_else_is_turned_away_and_changes_nothing(worlds, call):
    ours, theirs = worlds
    revoked, secret = create_api_key(ours.owner, "Revoked")
    revoke_api_key(revoked)
    signed_in = Caller(None)
    signed_in.client.force_login(ours.owner, "django.contrib.auth.backends.ModelBackend")
    gone = key_of(ours.teammate)
    User.objects.filter(pk=ours.teammate.pk).update(is_active=False)
    wrong = Caller(key_of(ours.owner).key[:-4] + "0000")
    unknown = [Caller(None), Caller(secret), signed_in, gone, wrong]
    elsewhere = copy_course(theirs.course, ours.owner, code="elsewhere", title="Elsewhere")
    strangers = [
        key_of(theirs.owner),
        key_of(User.objects.create_superuser("administrator")),
        key_of(ours.owner, course=elsewhere),
    ]
    before = rows_of(ours.course)

    for caller in unknown:
        response = send(caller, call, ours)
        refusal(response, 401)
        assert response["WWW-Authenticate"] == "Bearer"
    if call.method != "get":
        refusal(send(key_of(ours.owner, is_read_only=True), call, ours), 403)
    for caller in strangers:
        with rolled_back():
            response = send(caller, call, ours)
            assert rows_of(ours.course) == before
        assert response.status_code < 500
        if call.body is None:
            assert b"oursecret" not in response.content and b"ourperson" not in response.content
    assert rows_of(ours.course) == before


@for_each_call
def test_an_id_from_another_institution_resolves_to_nothing(worlds, call):
    ours, theirs = worlds
    before = rows_of(theirs.course)
    for name in {"id", "path_id", "run_id", "batch_id", "result_id"} & set(ARGUMENTS[call.name]):
        response = send(key_of(ours.owner), call, ours, **{name: arguments(call, theirs)[name]})
        refusal(response, 400 if (call.name, call.method) == ("api:learner", "put") else 404)
    assert rows_of(theirs.course) == before
