"""Seeded, generated requests find no 5xx, and no answer that the schema does not describe."""

import os
from dataclasses import fields

import pytest
import schemathesis
from django.core.management import call_command
from django.core.signals import request_finished, request_started
from django.core.wsgi import get_wsgi_application
from django.db import close_old_connections
from drf_spectacular.generators import SchemaGenerator
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi import checks

from courses.api import files, learner_bodies
from courses.services.accounts.api_keys import create_api_key
from sequencer.curriculum.comfort import Comfort
from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.parts import Group, Unit
from sequencer.formats.json_files.models import model_of
from tests.courses.api.test_key_access import arguments, world_with_a_result
from tests.courses.routes.api import Call
from tests.courses.test_access import rolled_back

pytestmark = pytest.mark.django_db

EXAMPLES = int(os.environ.get("TEST_API_EXAMPLES", 12))
DOCUMENT = SchemaGenerator().get_schema(public=True)
CHECKS = [
    not_a_server_error,
    checks.status_code_conformance,
    checks.content_type_conformance,
    checks.response_headers_conformance,
    checks.response_schema_conformance,
]


@pytest.fixture(scope="module")
def served(django_db_setup, django_db_blocker):
    """The schema as the site serves it, a world to call, and a key for it."""
    for signal in (request_started, request_finished):  # Requests share the test's transaction.
        signal.disconnect(close_old_connections)
    with django_db_blocker.unblock(), rolled_back():
        world = world_with_a_result("our")
        schema = schemathesis.openapi.from_wsgi("/api/v1/schema/", get_wsgi_application())
        yield schema, world, create_api_key(world.owner, "Tests")[1]
    for signal in (request_started, request_finished):
        signal.connect(close_old_connections)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("path", "method"), [(path, method) for path, methods in DOCUMENT["paths"].items() for method in methods]
)
def test_generated_requests_get_the_answers_that_the_schema_describes(served, path, method):
    schema, world, key = served
    real = arguments(Call("", part="core" if "/groups/" in path else "http"), world)
    cases = st.one_of(schema[path][method].as_strategy(mode) for mode in schemathesis.GenerationMode)

    @settings(max_examples=EXAMPLES, suppress_health_check=list(HealthCheck), phases=[Phase.generate])
    @given(cases)
    def call(case):
        generated = case.path_parameters or {}
        headers = {name: value for name, value in (case.headers or {}).items() if name != "Authorization"}
        # As generated, and aimed at things that exist, which made-up codes and ids never are.
        for case.path_parameters, case.headers in (
            (generated, headers),
            ({name: real[name] for name in generated}, {}),
        ):
            with rolled_back():
                case.call_and_validate(headers={"Authorization": f"Bearer {key}"}, checks=CHECKS)

    call()


@pytest.mark.slow
def test_the_schema_is_valid_openapi_and_made_without_a_warning(tmp_path):
    call_command("spectacular", "--validate", "--fail-on-warn", "--file", tmp_path / "schema.yaml")
    assert "/api/v1/courses/{code}/learners/{id}/path/" in (tmp_path / "schema.yaml").read_text()


@pytest.mark.parametrize(
    ("described", "value", "extra"),
    [
        (files.Unit, Unit, set()),
        (files.Group, Group, set()),
        (files.CourseFile, Curriculum, {"format"}),
        (model_of(Comfort), Comfort, {"preset"}),
    ],
)
def test_the_schema_names_every_key_of_the_course_file(described, value, extra):
    assert set(described.model_fields) == {field.name for field in fields(value)} | extra


def test_the_schema_names_every_key_of_a_learner_and_a_plan(web, live_learner):
    learner = f"learners/{live_learner.public_id}/"
    assert set(web.read(learner)) <= set(learner_bodies.LearnerFile.model_fields)
    only_with_terms = {"terms", "term_progress"}
    assert set(web.read(f"{learner}path/")) == {*files.Plan.model_fields, "version"} - only_with_terms
