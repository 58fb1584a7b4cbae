"""The API's routes, relative to /api/v1/."""

from django.urls import path, re_path, register_converter

from . import courses, learners, parts, paths, problems, progress, results, runs
from .openapi import documents


class _Name:
    """Converts a code or an id. Servers decode %2F before routing, so a slash within one is sent as %252F."""

    regex = "[^/]+"

    def to_python(self, value: str) -> str:
        return value.replace("%2F", "/")

    def to_url(self, value: str) -> str:
        return value.replace("/", "%2F")


class _LastName(_Name):
    """Converts a code at the end of an address, where it may also contain a plain slash."""

    regex = ".+"


class _Number:
    """Converts a row id, with few enough digits to fit a 64-bit column."""

    regex = "[0-9]{1,18}"
    to_python, to_url = int, str


class _Action:
    regex = "cancel|retry"
    to_python = to_url = str


register_converter(_Name, "name")
register_converter(_LastName, "last_name")
register_converter(_Number, "number")
register_converter(_Action, "run_action")

_COURSE = "courses/<name:code>/"
_LEARNER = f"{_COURSE}learners/<name:id>/"
_PATH = f"{_COURSE}paths/<number:path_id>/"

app_name = "api"
urlpatterns = [
    path("schema/", documents.schema, name="schema"),
    path("docs/", documents.browser, name="docs"),
    *(
        path(route, view.as_view(), name=name)
        for route, view, name in (
            ("courses/", courses.Courses, "courses"),
            (_COURSE, courses.OneCourse, "course"),
            (f"{_COURSE}file/", courses.AsFile, "file"),
            (f"{_COURSE}archive/", courses.Archive, "archive"),
            (f"{_COURSE}diagnosis/", courses.CourseDiagnosis, "diagnosis"),
            (f"{_COURSE}metrics/", courses.CourseMetrics, "metrics"),
            (f"{_COURSE}units/", parts.Units, "units"),
            (f"{_COURSE}units/<last_name:part>/", parts.OneUnit, "unit"),
            (f"{_COURSE}groups/", parts.Groups, "groups"),
            (f"{_COURSE}groups/<last_name:part>/", parts.OneGroup, "group"),
            (f"{_COURSE}rules/", parts.Rules, "rules"),
            (f"{_COURSE}learners/", learners.Learners, "learners"),
            (_LEARNER, learners.OneLearner, "learner"),
            (f"{_LEARNER}path/", paths.LearnersPath, "learner_path"),
            (f"{_LEARNER}next/", progress.Next, "next"),
            (f"{_LEARNER}completions/", progress.Completions, "completions"),
            (f"{_LEARNER}completions/<last_name:part>/", progress.Completion, "completion"),
            (f"{_LEARNER}waivers/", progress.Waivers, "waivers"),
            (f"{_LEARNER}waivers/<last_name:part>/", progress.Waiver, "waiver"),
            (f"{_LEARNER}results/", results.LearnerResults, "learner_results"),
            (f"{_LEARNER}results/<number:result_id>/", results.OneResult, "result"),
            (f"{_COURSE}results/", results.CourseResults, "results"),
            (f"{_COURSE}default-path/", paths.DefaultPath, "default_path"),
            (f"{_COURSE}paths/", paths.Paths, "paths"),
            (_PATH, paths.OnePath, "path"),
            (f"{_PATH}approve/", paths.Approve, "approve"),
            (f"{_PATH}reject/", paths.Reject, "reject"),
            (f"{_PATH}restore/", paths.Restore, "restore"),
            (f"{_PATH}pin/", paths.PinUnit, "pin"),
            (f"{_COURSE}runs/", runs.Runs, "runs"),
            (f"{_COURSE}runs/<number:run_id>/", runs.OneRun, "run"),
            (f"{_COURSE}runs/<number:run_id>/<run_action:action>/", runs.SteerRun, "steer_run"),
            (f"{_COURSE}batches/", runs.Batches, "batches"),
            (f"{_COURSE}batches/<number:batch_id>/", runs.OneBatch, "batch"),
            (f"{_COURSE}batches/<number:batch_id>/<run_action:action>/", runs.SteerBatch, "steer_batch"),
        )
    ),
    re_path(r"^(?!docs$|schema$)", problems.no_such_route, name="no_such_route"),
]
