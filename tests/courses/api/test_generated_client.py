"""What a program gets that is generated from the schema."""

import importlib
import json
import sys

import httpx
import pytest
from django.core.signals import request_finished, request_started
from django.core.wsgi import get_wsgi_application
from django.db import close_old_connections
from jsonschema import validate
from openapi_python_client.cli import app
from typer.testing import CliRunner

from courses.models import Delivery, Event, Run, Webhook
from courses.services.webhooks.events import record_failure_event
from tests.courses.api.test_schema import DOCUMENT
from tests.courses.cast import SMALL_COURSE, approve_all

# Generating every route takes several seconds more.
ROUTES = ("units/{part}/", "learners/{id}/", "learners/{id}/results/", "learners/{id}/completions/{part}/")


@pytest.fixture
def generated(tmp_path, monkeypatch):
    """Generates a client, and returns a function that imports one of its modules."""
    paths = {path: DOCUMENT["paths"][path] for path in (f"/api/v1/courses/{{code}}/{end}" for end in ROUTES)}
    (tmp_path / "schema.json").write_text(json.dumps(DOCUMENT | {"paths": paths}))
    (tmp_path / "config.json").write_text('{"post_hooks": []}')
    options = {"path": "schema.json", "config": "config.json", "output-path": "made_client", "meta": "none"}
    monkeypatch.chdir(tmp_path)
    arguments = [f"--{name}={value}" for name, value in options.items()]
    outcome = CliRunner().invoke(app, ["generate", "--fail-on-warning", *arguments])
    assert outcome.exit_code == 0, outcome.output
    monkeypatch.syspath_prepend(tmp_path)
    for signal in (request_started, request_finished):  # Requests share the test's transaction.
        signal.disconnect(close_old_connections)
    yield lambda name: importlib.import_module(f"made_client.{name}")
    for signal in (request_started, request_finished):
        signal.connect(close_old_connections)
    for name in [name for name in sys.modules if name.startswith("made_client")]:
        del sys.modules[name]


@pytest.mark.slow
def test_a_generated_client_changes_only_what_it_is_told_to(generated, web):
    models = generated("models")
    transport = {"transport": httpx.WSGITransport(app=get_wsgi_application())}
    client = generated("client").AuthenticatedClient("http://testserver", web.key, httpx_args=transport)

    def call(operation, *arguments, **options):
        return generated(f"api.{operation}").sync("web", *arguments, client=client, **options)

    unit = call("units_groups_and_rules.patch_one_unit", "django", body=models.UnitFields(title="Renamed"))
    assert (unit.title, unit.minutes, unit.requires) == ("Renamed", 120, "sql")

    call("learners.put_one_learner", "s", body=models.NamedLearner(minutes_per_week=90, lti_subject="7"))
    assert call("learners.put_one_learner", "s", body=models.NamedLearner(), if_none_match="*").status == 412
    assert call("results.post_learner_results", "s", body=models.Result("git", score=70)).passed
    assert call("progress.put_completion", "s", "http").unit == "http"
    learner = call("learners.patch_one_learner", "s", body=models.NamedLearner(goals=["css"]))
    assert (learner.minutes_per_week, learner.lti_subject, learner.completed) == (90, "7", ["http", "git"])


@pytest.mark.parametrize(
    "name",
    ["CourseFile", "Comfort", "Unit", "UnitFields", "Group", "GroupFields", "NamedLearner", "ListedLearner"],
)
def test_no_key_of_an_update_has_a_default(name):
    keys = DOCUMENT["components"]["schemas"][name]["properties"]
    assert keys
    assert [key for key, described in keys.items() if "default" in described] == []


def test_every_event_is_sent_as_the_schema_describes_it(web, course, owner):
    Webhook.objects.create(owner=owner, url="http://127.0.0.1:9/", events=Event.values)
    earlier = Webhook.objects.create(owner=owner, url="http://127.0.0.1:9/", events=[Event.PATH_WAITING])
    web.put("learners/s/", {})
    approve_all(course)
    record_failure_event(Run.objects.exclude(learner=None).first(), "A failure.")
    web.patch("learners/s/", {"results": [{"unit": unit.code, "score": 70} for unit in SMALL_COURSE.units]})

    payloads = dict(Delivery.objects.values_list("event", "payload"))
    assert payloads.keys() == DOCUMENT["webhooks"].keys()
    for event, payload in payloads.items():
        described = DOCUMENT["webhooks"][event]["post"]["requestBody"]["content"]["application/json"][
            "schema"
        ]
        validate(json.loads(payload), described | {"components": DOCUMENT["components"]})
    assert set(earlier.deliveries.values_list("event", flat=True)) == {Event.PATH_WAITING}
