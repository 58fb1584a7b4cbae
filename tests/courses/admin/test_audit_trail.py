import csv
import io
from datetime import timedelta

import pytest
from django.contrib.auth.models import User
from django.core.management import call_command
from django.db import connection, transaction
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils import timezone

from courses.models import AuditEntry, Platform, Webhook
from courses.services.accounts.api_keys import create_api_key
from courses.services.audit.actions import Action, Topic
from courses.services.audit.recording import record
from courses.services.authoring.courses import delete_course
from courses.services.enrolment.erasure import erase_learner, erase_student
from courses.services.enrolment.progress import waive_unit
from courses.services.lti.platforms import save_platform
from courses.services.runs.pruning import prune
from courses.services.student.personal_data import personal_data
from courses.services.webhooks.deliveries import delete_webhook
from tests.courses.routes.lti import DETAILS

PAGE, DOWNLOAD = reverse("admin:audit_trail"), reverse("admin:audit_download")


@pytest.fixture
def client(client, db):
    client.force_login(User.objects.create_superuser("admin"))
    return client


def downloaded(client, **filters):
    return list(csv.DictReader(io.StringIO(client.get(DOWNLOAD, filters).content.decode("utf-8-sig"))))


def test_every_action_has_a_topic():
    assert {action.partition(".")[0] for action in Action} == set(Topic.values)


def test_the_filters_narrow_the_page_and_the_download_alike(client, owner, student, course):
    record(Action.ROLE_CHANGED, "first", person=student)
    AuditEntry.objects.update(at="2026-03-01T23:59:30Z")
    record(Action.ACCOUNT_CLOSED, "second", actor=owner)
    record(Action.WEBHOOK_CREATED, "third", actor=student, course=course)
    for filters, expected in [
        ({"kind": "account"}, ["second", "first"]),
        ({"kind": "account.closed"}, ["second"]),
        ({"person": "STUDENT"}, ["third", "first"]),
        ({"course": course.code}, ["third"]),
        ({"since": "2026-03-01", "until": "2026-03-01"}, ["first"]),
        ({"since": "2026-03-02", "kind": "account"}, ["second"]),
    ]:
        assert [line.entry.details for line in client.get(PAGE, filters).context["lines"]] == expected
        assert [row["details"] for row in downloaded(client, **filters)] == expected


@pytest.mark.parametrize(
    "filters",
    [{"since": "soon"}, {"kind": "other"}, {"person": "a\0"}, {"since": "2026-02-02", "until": "2026-02-01"}],
    ids=["day", "kind", "null", "order"],
)
def test_a_bad_filter_is_named_and_exports_nothing(client, filters):
    assert "field-error" in client.get(DOWNLOAD, filters).text
    assert not AuditEntry.objects.exists()


def test_users_text_stays_text_and_the_download_is_recorded(client, student):
    User.objects.filter(pk=student.pk).update(first_name="=1+1 <b>")
    record(Action.PLATFORM_ADDED, "@SUM(A1)", person=student)
    assert "=1+1 &lt;b&gt;" in client.get(PAGE).text
    [row] = downloaded(client)
    assert (row["details"], row["person"]) == ("'@SUM(A1)", "'=1+1 <b> (student)")
    assert [downloaded(client)[0][key] for key in ("action", "by")] == ["export.audit_trail", "admin"]


def test_the_page_and_the_download_make_no_query_for_each_entry(client, owner, student, course):
    counts = []
    for size in (1, 6):
        for _ in range(size):
            record(Action.ROLE_CHANGED, actor=owner, person=student, course=course)
        with CaptureQueriesContext(connection) as queries:
            client.get(PAGE), client.get(DOWNLOAD)
        counts.append(len(queries))
    assert counts[0] == counts[1]


def test_a_promotion_and_the_invitation_that_follows_name_both_people(client, student, course):
    client.post(reverse("admin:account", args=[student.pk]), {"role": "instructor", "is_active": "on"})
    client.post(reverse("admin:course_instructors", args=[course.pk]), {"person": "student"})
    invited = client.__class__()
    invited.force_login(User.objects.get(pk=student.pk))
    invited.post(
        reverse("admin:invitation_answer", args=[course.teaching_invitations.get().pk]),
        {"accept": "", "code": course.code},
    )
    assert [(row["action"], row["by"], row["person"]) for row in downloaded(client)] == [
        ("instructor.added", "student", "student"),
        ("instructor.invited", "admin", "student"),
        ("account.role_changed", "admin", "student"),
    ]


def test_a_changed_platform_names_the_fields(db):
    platform = save_platform(Platform(**DETAILS))
    for key_set_url in (platform.key_set_url, "http://127.0.0.1:9/other"):
        platform.key_set_url = key_set_url
        save_platform(platform)
    assert AuditEntry.objects.get(action=Action.PLATFORM_CHANGED).details.endswith("Changed: key_set_url.")


def test_commands_are_named_in_place_of_a_person(owner, student, monkeypatch):
    monkeypatch.setattr("courses.management.base.call_command", lambda *_, **__: None)  # no `migrate`
    for command in (
        ["adduser", "new", "--administrator"],
        ["apikey", "owner"],
        ["erase", "student", "--yes"],
    ):
        call_command(*command)
    assert list(AuditEntry.objects.order_by("pk").values_list("action", "channel", "via", "actor")) == [
        ("account.created", "command", "adduser", None),
        ("key.created", "command", "apikey", None),
        ("erasure.account", "command", "erase", None),
    ]


def test_an_entry_is_undone_with_its_change(learner):
    with pytest.raises(ZeroDivisionError), transaction.atomic():
        waive_unit(learner, "http")
        assert AuditEntry.objects.count() == 1
        raise ZeroDivisionError
    assert not AuditEntry.objects.exists()


def test_a_change_through_the_api_names_the_key_but_not_its_secret(client, owner, course):
    key, secret = create_api_key(owner, "Demo")
    client.delete(f"/api/v1/courses/{course.code}/", headers={"Authorization": f"Bearer {secret}"})
    entry = AuditEntry.objects.get(action=Action.COURSE_DELETED)
    assert (entry.actor, entry.channel, entry.via) == (owner, "api", key.prefix)
    assert secret not in str(list(AuditEntry.objects.values()))


def test_a_webhook_is_named_by_its_host_alone(owner):
    delete_webhook(Webhook.objects.create(owner=owner, url="https://a:pass@example.edu/key?k=1", events=[]))
    assert AuditEntry.objects.get().details == "To example.edu."


def test_entries_outlive_the_course_and_an_erased_student_without_their_name(client, learner, course):
    student, number = learner.user, learner.user_id
    User.objects.filter(pk=number).update(first_name="Telltale")
    waive_unit(learner, "http")
    record(Action.PERSONAL_DATA_EXPORTED, actor=student)
    assert "Telltale" in client.get(PAGE).text
    assert [entry["by_me"] for entry in personal_data(student)["audit_trail"]] == [False, True]

    erase_student(student)
    delete_course(course)
    page = client.get(PAGE)
    assert len(page.context["lines"]) == 4
    assert f"Erased account {number}" in page.text and course.title in page.text
    assert "Telltale" not in page.text + str(list(AuditEntry.objects.values()))


def test_a_student_who_is_erased_from_one_course_leaves_only_its_entries(client, learner):
    waive_unit(learner, "http")
    record(Action.ACCOUNT_REOPENED, person=learner.user)
    erase_learner(learner)
    people = [row["person"] for row in downloaded(client)]
    assert people == ["An erased student", "student", "An erased student"]


def test_pruning_keeps_entries_for_their_own_time(db, settings):
    settings.AUDIT_DAYS = 100
    for age in (99, 101):
        AuditEntry.objects.create(at=timezone.now() - timedelta(days=age), details=age)
    prune(0)
    assert AuditEntry.objects.get().details == "99"
