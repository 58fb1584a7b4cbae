import json
from datetime import timedelta
from ipaddress import ip_network

import pytest
import standardwebhooks
from django.utils import timezone

from courses.models import Delivery, Event, Webhook
from courses.services import outbound
from courses.services.authoring.instructors import remove_instructor
from courses.services.runs.health import report_alive
from courses.services.webhooks.deliveries import acquire_webhook, create_webhook
from tests.courses.admin.clerk import Clerk
from tests.courses.cast import publish_all
from tests.courses.crowd import add_students, queries_of

ADDRESS = "http://127.0.0.1/hook"


@pytest.fixture(autouse=True)
def sent(settings, monkeypatch):
    """What would have been posted. Nothing is contacted."""
    settings.ALLOWED_NETWORKS = [ip_network("127.0.0.1")]
    posts, reply = [], outbound.HttpReply(204, {}, b"")
    monkeypatch.setattr(outbound, "post", lambda url, body, headers: posts.append((body, headers)) or reply)
    return posts


@pytest.fixture
def webhook(owner):
    return create_webhook(owner, ADDRESS, Event.values)


def send_what_is_due():
    while errand := acquire_webhook():
        errand()


def failed(webhook, course, learner=None, **fields):
    outcome = {"attempts": 10, "outcome": "Answered 500.", "payload": "{}", "event": Event.RUN_FAILED}
    return Delivery.objects.create(webhook=webhook, course=course, learner=learner, **outcome | fields)


def test_the_secret_on_the_page_verifies_what_is_sent_and_the_log_shows_it(owner, course, learner, sent):
    clerk = Clerk(owner)
    page = clerk.open("webhooks").press(
        "Add the webhook", url=ADDRESS, events="path.published", course=course.pk
    )
    assert "Nothing has been sent yet" in page.text
    assert Webhook.objects.values_list("events", "course").get() == (["path.published"], course.pk)
    publish_all(course)
    send_what_is_due()
    messages = [standardwebhooks.Webhook(page.to_copy).verify(*post) for post in sent]
    assert [message["type"] for message in messages] == ["path.published"] * 2

    rows = clerk.visit(page.address).rows
    assert sorted(row[1] for row in rows) == ["Default path web", "student web"]
    assert [row[3] for row in rows] == ["delivered Answered 204."] * 2
    assert rows[0][0].endswith(f"{sent[1][1]['webhook-id']} {json.dumps(messages[1])}")


@pytest.mark.parametrize(
    ("fields", "refusal"),
    [
        ({"url": "lms.example.edu/hook"}, "Give a whole address"),
        ({"url": ADDRESS, "events": None}, "Choose at least one event."),
        ({"url": ADDRESS}, "127.0.0.1 is on a private network"),
    ],
)
def test_a_refusal_stands_at_its_field_and_keeps_what_was_typed(owner, settings, fields, refusal):
    settings.ALLOWED_NETWORKS = []
    page = Clerk(owner).open("webhooks").press("Add the webhook", **fields)
    assert refusal in page.main.one(".field-error").text
    assert f'value="{fields["url"]}"' in page.response.text
    assert not Webhook.objects.exists()


def test_messages_wait_while_it_is_paused(owner, course, webhook, sent):
    clerk = Clerk(owner)
    paused = clerk.open("webhook", webhook).press("Pause")
    failed(webhook, course, attempts=0, due_at=timezone.now())
    send_what_is_due()
    assert sent == []
    assert clerk.open("webhooks").rows == [[f"{ADDRESS} paused", "All that you teach", "1 waiting"]]
    assert "No worker is running" in paused.press("Resume").text
    send_what_is_due()
    assert len(sent) == 1


def test_one_message_or_all_that_failed_can_be_sent_again(owner, course, webhook, sent):
    report_alive("tests", is_ready=True)
    failed(webhook, course, is_delivered=True)
    retrying = failed(webhook, course, attempts=2, due_at=timezone.now() + timedelta(minutes=30, seconds=50))
    failures = [failed(webhook, course) for _ in range(3)]
    page = Clerk(owner).open("webhook", webhook, state="failed")
    assert [row[3] for row in page.rows] == ["failed Answered 500. Tried 10 times."] * 3

    page = page.press("Send again")
    assert "All Failed (2) Waiting (2) Delivered (1)" in page.text
    assert len(page.rows) == 2
    send_what_is_due()
    assert "2 messages will be sent again." in page.press("Send all that failed again").text
    send_what_is_due()
    ids = [f"msg_{failures[index].message_id.hex}" for index in (2, 0, 1)]
    assert [headers["webhook-id"] for _, headers in sent] == ids
    assert Delivery.objects.get(is_delivered=False) == retrying
    assert "Next try 30 minutes from now." in Clerk(owner).open("webhook", webhook, state="waiting").text


def test_deleting_takes_the_log_along(owner, course, webhook):
    failed(webhook, course)
    assert "Add your first webhook" in Clerk(owner).open("webhook", webhook).press("Delete the webhook").text
    assert not Webhook.objects.exists() and not Delivery.objects.exists()


def test_someone_who_left_a_course_neither_sees_its_messages_nor_sends_them_again(teammate, course, learner):
    webhook, clerk = create_webhook(teammate, ADDRESS, Event.values), Clerk(teammate)
    failed(webhook, course, learner)
    before = clerk.open("webhook", webhook)
    remove_instructor(course, teammate)
    assert len(before.rows) == 1 and clerk.open("webhook", webhook).rows == []
    assert before.send("Send again").status_code == 404
    before.press("Send all that failed again")
    assert Delivery.objects.get().due_at is None


def test_a_message_of_another_webhook_is_not_found_under_ones_own(owner, teammate, course, webhook):
    theirs, clerk = failed(create_webhook(teammate, ADDRESS, Event.values), course), Clerk(owner)
    assert clerk.client.post(clerk.address("delivery_resend", webhook, theirs)).status_code == 404


@pytest.mark.slow
def test_the_lists_take_as_many_queries_for_3_rows_as_for_300(owner, course, webhook):
    clerk, counts = Clerk(owner), []
    for count in (3, 297):
        Webhook.objects.bulk_create(Webhook(owner=owner, course=course, events=[]) for _ in range(count))
        Delivery.objects.bulk_create(
            Delivery(webhook=webhook, course=course, learner=student)
            for student in add_students(course, count)
        )
        pages = clerk.address("webhooks"), clerk.address("webhook", webhook)
        counts.append([queries_of(clerk.client, address) for address in pages])
    assert counts[0] == counts[1]
