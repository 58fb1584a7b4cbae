"""Events, and their delivery to a receiver on loopback."""

import ipaddress
import json
import threading
from contextlib import suppress
from datetime import timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
import standardwebhooks
from django.db import transaction
from django.utils import timezone

from courses.models import Delivery, Event, Webhook
from courses.services import outbound
from courses.services.authoring.courses import copy_course
from courses.services.enrolment.progress import complete_unit
from courses.services.operations.outbox import start_dispatcher
from courses.services.paths import replanning
from courses.services.runs.execution import work_until_idle
from courses.services.runs.scheduling import request_path
from courses.services.webhooks import deliveries
from tests.courses.cast import SMALL_COURSE, approve_all, publish_all
from tests.courses.races import open_transaction
from tests.processes import wait_for


class Receiver(BaseHTTPRequestHandler):
    def do_POST(self):
        self.server.received.append(
            (self.rfile.read(int(self.headers["Content-Length"])), dict(self.headers))
        )
        if self.server.status is None:
            with suppress(OSError):
                while not self.server.is_over.wait(0.02):
                    self.wfile.write(b"H")
            return
        self.send_response(self.server.status)
        self.send_header("Location", "/elsewhere")
        if self.server.retry_after:
            self.send_header("Retry-After", self.server.retry_after)
        self.end_headers()

    do_GET = do_POST

    def log_message(self, *arguments):
        pass


@pytest.fixture
def receiver(settings):
    settings.ALLOWED_NETWORKS = [ipaddress.ip_network("127.0.0.1")]
    with ThreadingHTTPServer(("127.0.0.1", 0), Receiver) as server:
        server.received, server.status, server.is_over = [], 204, threading.Event()
        server.retry_after = ""
        server.url = f"http://127.0.0.1:{server.server_port}/hook"
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield server
        server.is_over.set()
        server.shutdown()


@pytest.fixture
def webhook(owner, receiver):
    return deliveries.create_webhook(owner, receiver.url, Event.values)


@pytest.fixture
def delivery(webhook, learner):
    request_path(learner)
    work_until_idle()
    return Delivery.objects.get()


def send_due():
    while job := deliveries.acquire_webhook():
        job()


def test_each_event_arrives_in_order_and_signed(webhook, receiver, course, learner, monkeypatch):
    request_path(learner)
    approve_all(course)
    for unit in course.units.all():
        complete_unit(learner, unit.code)
    monkeypatch.setattr(replanning, "decide", lambda *arguments: 1 / 0)
    work_until_idle()
    send_due()

    events = [standardwebhooks.Webhook(webhook.secret).verify(*request) for request in receiver.received]
    assert [event["type"] for event in events] == [
        "path.waiting",
        "path.published",
        "course.completed",
        "run.failed",
    ]
    about = {"course": "web", "learner": learner.public_id}
    assert events[1]["data"] == about | {"path": learner.paths.get().pk, "version": 1, "kind": "plan"}
    assert events[2]["data"] == about
    assert "internal error" in events[3]["data"]["error"]
    assert not Delivery.objects.filter(is_delivered=False).exists()


def test_an_event_that_is_rolled_back_is_never_sent(delivery, course):
    with transaction.atomic():
        approve_all(course)
        assert Delivery.objects.count() == 2
        transaction.set_rollback(True)
    assert Delivery.objects.count() == 1


def test_a_webhook_hears_only_its_own_events_and_courses(owner, outsider, receiver, course):
    other = copy_course(course, owner, code="other", title="Other")
    work_until_idle()  # The copy's default path, before anyone listens.
    wanted = deliveries.create_webhook(owner, receiver.url, [Event.PATH_PUBLISHED], course=course)
    deliveries.create_webhook(owner, receiver.url, Event.values, course=other)
    deliveries.create_webhook(outsider, receiver.url, Event.values)
    publish_all(course)
    delivery = Delivery.objects.get()
    assert (delivery.webhook, json.loads(delivery.payload)["data"]["learner"]) == (wanted, None)


@pytest.mark.parametrize("flag", ["is_active", "is_staff"])
def test_a_webhook_hears_nothing_once_its_owner_is_closed_or_demoted(webhook, owner, teammate, course, flag):
    theirs = deliveries.create_webhook(teammate, webhook.url, Event.values)
    setattr(owner, flag, False)
    owner.save()
    publish_all(course)
    assert {delivery.webhook for delivery in Delivery.objects.all()} == {theirs}


def test_a_failure_is_retried_ever_later_and_can_be_sent_again(delivery, receiver):
    receiver.status, waits = 500, []
    while delivery.due_at:
        Delivery.objects.update(due_at=timezone.now())
        send_due()
        delivery.refresh_from_db()
        waits += [delivery.due_at - delivery.attempted_at] if delivery.due_at else []
    assert (len(receiver.received), delivery.outcome, waits) == (10, "Answered 500.", sorted(waits))

    receiver.status = 200
    deliveries.send_again(Delivery.objects.all())
    send_due()
    assert Delivery.objects.get().is_delivered
    assert len({(body, headers["webhook-id"]) for body, headers in receiver.received}) == 1


def test_retry_after_holds_back_everything_for_that_receiver(delivery, webhook, receiver, owner, course):
    deliveries.create_webhook(owner, receiver.url, Event.values)
    approve_all(course)
    receiver.status, receiver.retry_after = 429, "3600"
    send_due()
    assert (Delivery.objects.count(), len(receiver.received)) == (3, 1)
    assert Delivery.objects.get(attempts=1).due_at > timezone.now() + timedelta(minutes=59)

    receiver.status = 204
    Webhook.objects.update(retry_after=timezone.now())
    send_due()
    assert Delivery.objects.filter(is_delivered=True, attempts=1).count() == 2


def test_a_redirect_is_not_followed(delivery, receiver):
    receiver.status = 307
    send_due()
    assert (len(receiver.received), Delivery.objects.get().is_delivered) == (1, False)


def test_a_receiver_that_drips_its_answer_is_cut_off(delivery, receiver, monkeypatch):
    monkeypatch.setattr(outbound, "TIMEOUT_SECONDS", 0.2)
    receiver.status = None
    send_due()
    assert Delivery.objects.get().outcome == "No answer within 0.2 seconds."


def test_the_address_is_checked_again_at_each_attempt(delivery, receiver, settings):
    settings.ALLOWED_NETWORKS = []
    send_due()
    assert (receiver.received, "private network" in Delivery.objects.get().outcome) == ([], True)


def test_gone_pauses_the_webhook_and_its_deliveries_wait(delivery, webhook, receiver):
    receiver.status = 410
    send_due()
    Delivery.objects.update(due_at=timezone.now())
    assert deliveries.acquire_webhook() is None
    deliveries.pause_webhook(webhook, is_paused=False)
    assert deliveries.acquire_webhook() is not None


def test_one_sender_holds_a_webhook_until_it_is_taken_for_dead(delivery):
    assert deliveries.acquire_webhook() is not None
    assert deliveries.acquire_webhook() is None
    Webhook.objects.update(held_until=timezone.now())
    assert deliveries.acquire_webhook() is not None


@pytest.mark.django_db(transaction=True)
def test_the_outbox_dispatcher_sends_in_the_background(delivery, receiver):
    threads_before = set(threading.enumerate())
    start_dispatcher()
    wait_for(lambda: set(threading.enumerate()) <= threads_before)
    assert (len(receiver.received), Delivery.objects.get().is_delivered) == (1, True)


@pytest.mark.django_db(transaction=True)
def test_deleting_a_webhook_does_not_undo_the_completion_that_it_was_to_hear_of(owner, learner):
    webhook = Webhook.objects.create(owner=owner, url="https://lms.invalid/", events=Event.values)
    with open_transaction() as meanwhile:
        for unit in SMALL_COURSE.units:
            complete_unit(learner, unit.code)
        assert webhook.deliveries.count() == 1
        meanwhile(deliveries.delete_webhook, webhook)
    assert learner.marks.count() == len(SMALL_COURSE.units)
    assert not Webhook.objects.exists()
