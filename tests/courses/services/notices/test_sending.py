"""Each mail is sent once, whatever happens to its sender or to the mail server."""

import json
import smtplib
import socket
from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest
from django.db import connection
from django.urls import reverse

from courses.models import Mail, MailEvent, MailPreference
from courses.services.enrolment.erasure import erase_student
from courses.services.enrolment.progress import waive_unit
from courses.services.mail_events import tell_of_paths, tell_of_units
from courses.services.notices import sending
from courses.services.notices.preferences import save_preference
from courses.services.notices.queueing import forget_unsent, gather_events
from courses.services.operations.gauges import SiteCollector
from courses.services.runs.pruning import prune


class Death(BaseException):
    """Stands for the end of the process: the sender records nothing more."""


@pytest.fixture(autouse=True)
def news(reader):
    waive_unit(reader, "git")


def die_at(patch, owner, name, is_the_moment):
    original = getattr(owner, name)

    def dying(*arguments, **options):
        if is_the_moment(*arguments):
            raise Death
        return original(*arguments, **options)

    patch.setattr(owner, name, dying)


@pytest.mark.parametrize(
    ("owner_of_step", "step", "is_the_moment", "status"),
    [
        pytest.param(smtplib.SMTP, "docmd", lambda _, word, *rest: word == "DATA", "sent", id="before DATA"),
        pytest.param(sending, "_finish", lambda _, status: status == "unconfirmed", "sent", id="in DATA"),
        pytest.param(sending, "_finish", lambda _, status: status == "sent", "unconfirmed", id="after DATA"),
    ],
)
def test_a_mail_arrives_once_although_its_sender_dies(
    server, deliver, owner_of_step, step, is_the_moment, status
):
    with pytest.MonkeyPatch.context() as patch, pytest.raises(Death):
        die_at(patch, owner_of_step, step, is_the_moment)
        deliver()
    assert deliver(minutes=4) == []  # The lease still holds.
    deliver(minutes=2)
    deliver(days=1)
    assert len(server.mails) == 1
    assert Mail.objects.get().status == status


def test_a_sender_that_has_lost_its_lease_does_not_finish(server, deliver, clock):
    clock.advance(minutes=11)
    gather_events()
    slow = sending.acquire_mail()
    assert len(deliver(minutes=6)) == 1
    sending.send_mail(slow)
    assert len(server.offered) == 1


@pytest.mark.slow
@pytest.mark.django_db(transaction=True)
def test_two_senders_at_once_send_each_mail_once(reader, server, clock):
    save_preference(reader.user, wants_week=True)
    clock.advance(minutes=11)
    together = Barrier(2)

    def send(_):
        together.wait()
        try:
            sending.send_due_mail()
        finally:
            connection.close()

    with ThreadPoolExecutor(2) as senders:
        list(senders.map(send, range(2)))
    assert len(server.mails) == Mail.objects.count() == 2
    assert len({mail["Subject"] for mail in server.mails}) == 2


def test_a_passing_refusal_is_retried_later_under_the_same_id(server, deliver):
    server.data_reply = "451 Try later"
    deliver()
    deliver(seconds=30)
    assert len(server.offered) == 1
    server.data_reply = "250 OK"
    (mail,) = deliver(minutes=1)
    assert mail["Message-ID"] == server.offered[0]["Message-ID"]


@pytest.mark.parametrize(
    ("step", "reply", "status"),
    [
        ("recipient_reply", "550 No such user", "failed"),
        ("data_reply", "554 Spam", "failed"),
        ("data_reply", None, "unconfirmed"),
    ],
)
def test_a_permanent_refusal_or_a_lost_answer_is_not_retried(server, deliver, step, reply, status):
    setattr(server, step, reply)
    deliver()
    server.reset()
    assert deliver(days=1) == []
    assert Mail.objects.get().status == status


def test_a_server_that_is_down_shows_as_lag_until_it_is_back(settings, deliver, client, make_user):
    port = settings.EMAIL_PORT
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        settings.EMAIL_PORT = closed.getsockname()[1]
        assert deliver() == []
    gauges = {family.name: family.samples[0].value for family in SiteCollector().collect() if family.samples}
    assert (gauges["coursepath_mails_failing"], gauges["coursepath_mail_lag_seconds"]) == (1, 660)
    client.force_login(make_user("admin", is_staff=True, is_superuser=True))
    assert "Connection refused" in client.get(reverse("admin:status")).text
    settings.EMAIL_PORT = port
    assert len(deliver()) == 1


def test_a_mail_whose_senders_keep_dying_is_given_up(deliver, clock):
    clock.advance(minutes=11)
    gather_events()
    for _ in range(8):
        assert sending.acquire_mail()
        clock.advance(minutes=6)
    assert deliver() == []
    assert Mail.objects.get().status == "failed"


def test_old_news_is_not_sent(deliver):
    assert deliver(days=4) == []


@pytest.mark.parametrize("setting", ["HAS_MAIL_SERVER", "SITE_URL", "WANTS_NOTICES"])
def test_without_notices_nothing_is_queried(reader, settings, django_assert_num_queries, setting):
    path = reader.paths.published().get()
    setattr(settings, setting, "")
    with django_assert_num_queries(0):
        tell_of_paths([path], MailEvent.Kind.PUBLISHED)
        tell_of_units([(reader.pk, 1)], MailEvent.Kind.WAIVED)
        assert sending.acquire_mail_round() is None


def test_what_was_due_at_a_restore_is_not_sent(reader, deliver):
    save_preference(reader.user, wants_week=True)
    forget_unsent()
    assert deliver(days=1) == []
    assert len(deliver(days=6)) == 1


def test_pruning_keeps_a_weeks_mail_from_being_sent_again(reader, deliver, clock):
    save_preference(reader.user, wants_week=True)
    assert len(deliver()) == 2
    clock.advance(days=3)
    prune(1)
    assert deliver() == []
    clock.advance(days=6)
    prune(1)
    assert (Mail.objects.count(), MailEvent.objects.count()) == (0, 0)


def test_mail_is_in_my_data_and_goes_with_an_erasure(reader, deliver, client):
    deliver()
    client.force_login(reader.user)
    text = client.get(reverse("my_data")).text
    assert json.loads(text)["mail"]["mails"][0]["status"] == "sent"
    assert MailPreference.objects.get().token not in text
    erase_student(reader.user)
    assert [model.objects.count() for model in (Mail, MailEvent, MailPreference)] == [0, 0, 0]
