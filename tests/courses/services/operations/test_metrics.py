from datetime import timedelta

import pytest
from django.db import OperationalError, connection
from django.utils import timezone
from prometheus_client.parser import text_string_to_metric_families

from courses.models import Delivery, Following, LmsCourse, Platform, Run, Webhook
from courses.services.runs.execution import acquire_run, execute_run

TOKEN = "a-token-for-the-tests"


@pytest.fixture
def scrape(db, client, settings):
    settings.METRICS_TOKEN = TOKEN

    def scrape():
        text = client.get("/metrics", headers={"Authorization": f"Bearer {TOKEN}", "Host": "10.1.2.3"}).text
        samples = [each for family in text_string_to_metric_families(text) for each in family.samples]
        return {
            " ".join([each.name.removeprefix("coursepath_"), *each.labels.values()]): each.value
            for each in samples
        }

    return scrape


@pytest.mark.parametrize(
    ("token", "sent", "status"),
    [("", "Bearer ", 404), (TOKEN, "", 401), (TOKEN, "Bearer é", 401), (TOKEN, f"Basic {TOKEN}", 401)],
)
def test_only_the_token_opens_the_metrics(client, settings, token, sent, status):
    settings.METRICS_TOKEN = token
    response = client.get("/metrics", headers={"Authorization": sent})
    assert (response.status_code, "coursepath_" in response.text) == (status, False)


def test_requests_are_counted_by_route_and_never_by_what_the_caller_chose(scrape, client):
    before = scrape()
    for word in ("chosen1", "chosen2"):
        client.get(f"/calendar/{word}.ics")
        client.generic(word, f"/{word}/")
    after = scrape()
    grown = {name: value - before.get(name, 0) for name, value in after.items() if "requests_total" in name}
    assert [count for name, count in grown.items() if "/calendar/" in name and count] == [2]
    assert grown["http_requests_total other other 404"] == 2
    assert "chosen" not in str(after).lower()


def test_the_background_work_is_read_from_the_database(scrape, course, owner):
    def ago(seconds):
        return timezone.now() - timedelta(seconds=seconds)

    Run.objects.bulk_create(Run(course=course) for _ in range(3))
    Run.objects.update(created_at=ago(600))
    assert Run.objects.get(pk=acquire_run().pk).started_at
    for is_paused, age in ((False, 900), (True, 5000)):
        webhook = Webhook.objects.create(owner=owner, events=[], is_paused=is_paused)
        Delivery.objects.create(webhook=webhook, course=course, due_at=ago(-60), attempts=1)
        webhook.deliveries.update(created_at=ago(age))
    linked = LmsCourse.objects.create(platform=Platform.objects.create(), course=course)
    Following.objects.create(lms_course=linked, due_at=ago(-60), read_at=ago(1200), failures=2)
    Following.objects.update(results_read_at=ago(300))

    found = scrape()
    counts = {"queue_depth": 2, "runs_running": 1, "deliveries_failing": 1}
    counts |= {"sync_failing course": 1, "database_ready": 1}
    assert {name: found[name] for name in counts} == counts
    ages = (
        "queue_age_seconds",
        "delivery_lag_seconds",
        "sync_lag_seconds course",
        "sync_lag_seconds results",
    )
    assert [found[name] // 60 for name in ages] == [10, 15, 20, 5]


def test_finished_runs_are_counted_by_duration_and_the_counts_outlive_them(
    scrape, course, django_capture_on_commit_callbacks
):
    assert scrape()["runs_total failed"] == 0
    with django_capture_on_commit_callbacks(execute=True):
        for took, situation in ((100, {}), (120, {}), (1000, {}), (100, {"known": ["no such unit"]})):
            Run.objects.create(course=course, situation=situation)
            run = acquire_run()
            run.started_at -= timedelta(seconds=took)
            execute_run(run)
    Run.objects.all().delete()
    found = scrape()
    assert (found["runs_total done"], found["runs_total failed"]) == (3, 1)
    assert [found[f"run_seconds_bucket {bound} done"] for bound in ("60.0", "300.0", "+Inf")] == [0, 2, 3]
    assert found["run_seconds_sum done"] >= 1220


def test_requests_are_still_reported_while_the_database_is_away(scrape):
    def refuse(*_):
        raise OperationalError

    scrape()
    with connection.execute_wrapper(refuse):
        found = scrape()
    assert found["database_ready"] == 0 and found["http_requests_total GET /metrics 200"] >= 1
