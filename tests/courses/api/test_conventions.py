"""What holds on every route: keys, pages, ETags, rate limits and the shape of errors."""

from io import BytesIO, StringIO
from types import SimpleNamespace

import pytest
from django.core.management import CommandError, call_command
from django.db import OperationalError, connection
from django.test.utils import CaptureQueriesContext
from redis import RedisError

from courses.api import keys
from courses.models import ApiKey
from courses.services.accounts.api_keys import create_api_key
from tests.courses.api.caller import Caller, refusal
from tests.courses.cast import approve_all
from tests.courses.routes.world import rows_of


def make_key(*arguments):
    call_command("apikey", *arguments, stdout=(output := StringIO()), stderr=StringIO())
    return output.getvalue().splitlines()[-1]


@pytest.mark.django_db(transaction=True)
def test_the_command_prints_a_key_that_is_stored_only_as_a_hash(course, student):
    key = make_key("owner", "--read-only", "--course", "web")
    assert Caller(key).listed("courses/", "code") == ["web"]
    row = ApiKey.objects.values().get()
    assert (row["is_read_only"], row["course_id"]) == (True, course.pk)
    assert key.partition(".")[2] not in str(row)
    for arguments, said in (
        (["nobody"], "no user"),
        (["student"], "not an instructor"),
        (["owner", "--course", "x"], "no course"),
        (["owner", "--name", "x" * 101], "100 characters"),
    ):
        with pytest.raises(CommandError, match=said):
            make_key(*arguments)


def test_pages_link_to_each_other(web):
    page, codes = {"next": "units/?page_size=3"}, []
    while page["next"]:
        page = web.read(page["next"])
        codes += [unit["code"] for unit in page["results"]]
    assert (page["count"], codes) == (8, [unit["code"] for unit in web.read()["units"]])
    refusal(web.get("units/?page=2"), 404)


@pytest.mark.parametrize("query", ["page_size=0", "page=x", "grop=core"])
def test_a_bad_parameter_is_named(web, query):
    assert refusal(web.get(f"units/?{query}"), 400)["errors"][0]["field"] == query.partition("=")[0]


@pytest.mark.parametrize(
    ("address", "method", "change"),
    [
        ("", "put", lambda file: file | {"title": file["title"] + "!"}),
        ("units/git/", "patch", lambda unit: {"title": unit["title"] + "!"}),
        (
            "learners/s-1/",
            "put",
            lambda file: {"interests": [*file["interests"], f"t{len(file['interests'])}"]},
        ),
    ],
)
def test_if_match_lets_only_the_first_of_two_writers_through(web, course, address, method, change):
    web.put("learners/s-1/", {})
    seen = web.get(address)
    assert web.get(address, If_None_Match=seen["ETag"]).status_code == 304
    written = web.call(method, address, change(seen.json()), If_Match=seen["ETag"])
    assert (written.status_code, written["ETag"]) == (200, web.get(address)["ETag"])

    before = rows_of(course)
    refusal(web.call(method, address, change(written.json()), If_Match=seen["ETag"]), 412)
    assert rows_of(course) == before
    assert web.get(address, If_None_Match=seen["ETag"]).status_code == 200


def test_if_match_creates_nothing(web):
    refusal(web.put("learners/s-1/", {}, If_Match="*"), 412)
    refusal(web.get("learners/s-1/"), 404)


def test_each_key_has_its_own_limits_for_each_minute(web, owner, settings, monkeypatch):
    assert settings.API_LIMITS["reads"] >= 10_000
    settings.API_LIMITS = {"reads": 2, "writes": 1}
    monkeypatch.setattr(keys, "time", SimpleNamespace(time=lambda: 615.0))
    assert [web.get().status_code, web.get().status_code, web.put("learners/a/", {}).status_code] == [
        200,
        200,
        201,
    ]
    for response in (web.get(), web.put("learners/b/", {})):
        refusal(response, 429)
        assert response["Retry-After"] == "45"
    assert Caller(create_api_key(owner, "Second")[1]).get("courses/").status_code == 200
    monkeypatch.setattr(keys, "time", SimpleNamespace(time=lambda: 660.0))
    assert web.get().status_code == 200


def fail_with(failure):
    def fail(*arguments, **options):
        raise failure

    return fail


def test_requests_go_through_while_the_counters_are_out_of_reach(web, monkeypatch):
    monkeypatch.setattr(keys.KeyThrottle, "_ask_again_at", 0.0)
    monkeypatch.setattr(keys.caches["rates"], "add", fail_with(RedisError()))
    assert web.get().status_code == 200


@pytest.mark.parametrize(
    ("failure", "status"), [(OperationalError("secret"), 503), (KeyError("secret"), 500)]
)
def test_our_own_failures_have_the_one_shape_and_tell_nothing(web, monkeypatch, failure, status):
    monkeypatch.setattr("courses.api.views.snapshot_of", fail_with(failure))
    assert "secret" not in str(refusal(web.get(), status))


def test_wrong_routes_and_methods_have_the_one_shape(web):
    assert "slash" in refusal(web.get("/api/v1/courses/web"), 404)["detail"]
    refusal(web.post("/api/v1/nothing/"), 404)
    refusal(web.get("/api/v1/courses/%00/"), 404)
    refusal(web.post("units/"), 405)


@pytest.mark.slow
def test_lists_and_paths_take_as_many_queries_for_3_learners_as_for_60(web, course):
    def counts(learners):
        web.post("learners/", {"learners": [{"id": f"s-{number}"} for number in range(learners)]})
        approve_all(course)
        for address in ("learners/", "paths/", "runs/", "learners/s-1/path/", "learners/s-1/next/"):
            with CaptureQueriesContext(connection) as queries:
                web.read(address)
            yield len(queries)

    assert list(counts(3)) == list(counts(60))


@pytest.mark.parametrize(
    ("method", "address", "body", "status"),
    [
        ("put", "", {"units": [{"code": "a"}], "timezone": "\ud800"}, 400),
        ("patch", "units/git/", {"requires": "\ud800"}, 400),
        ("post", "runs/", {"learner": "\ud800"}, 404),
    ],
)
def test_a_refusal_can_quote_half_a_surrogate_pair(web, method, address, body, status):
    assert "?" in refusal(web.call(method, address, body), status)["detail"]


def test_a_query_with_too_many_parameters_is_refused(web, client):
    assert client.get("/accounts/login/?" + "page=1&" * 1001).status_code == 400
    assert "too many" in refusal(web.get("units/?" + "page=1&" * 1001), 400)["detail"]


def test_a_file_that_breaks_off_removes_no_unit(web):
    whole = b"code\nhttp\nhtml\ncss\n"
    before = web.put("", {"groups": [], "units": [{"code": code} for code in ("http", "html", "css")]}).json()
    # Gunicorn ends the stream without an error when the client goes away.
    cut = {"wsgi.input": BytesIO(whole[:10]), "HTTP_AUTHORIZATION": f"Bearer {web.key}"}
    response = web.client.put(f"{web.base}file/", whole, "text/csv", **cut)
    assert "broke off" in refusal(response, 400)["detail"]
    assert web.read() == before


@pytest.mark.parametrize(
    ("address", "body"),
    [
        ("courses/new/", {"units": [{"code": "a"}]}),
        ("courses/new/file/", b"code\na\n"),
        ("courses/web/units/new/", {}),
        ("courses/web/groups/new/", {"kind": "ordered"}),
        ("courses/web/learners/new/", {}),
        ("courses/web/learners/s/completions/git/", None),
        ("courses/web/learners/s/waivers/git/", None),
    ],
)
def test_if_none_match_creates_and_never_overwrites(api, web, address, body):
    web.put("learners/s/", {})
    assert api.put(address, body, If_None_Match="*").status_code == 201
    assert "exists" in refusal(api.put(address, body, If_None_Match="*"), 412)["detail"]
    assert api.put(address, body, If_None_Match='"another"').status_code == 200
