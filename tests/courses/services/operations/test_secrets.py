"""Stored secrets: encrypted at rest, through a change of key, and in backups."""

import gzip
from io import BytesIO, StringIO

import pytest
from allauth.mfa.models import Authenticator
from django.contrib.auth.models import User
from django.core.management import CommandError, call_command
from django.db import connection
from django.urls import reverse
from django.utils import timezone

from config import environment
from courses.models import AuditEntry, Delivery, SigningKey, Webhook
from courses.models.encryption import CannotDecrypt, UnreadableSecret, decrypt, encrypt, readable
from courses.services.operations import backups
from courses.services.webhooks.deliveries import acquire_webhook
from sequencer.curriculum.findings import InvalidInput

OLD, NEW = "old key " * 8, "new key " * 8
SECRET = "whsec_c2VjcmV0"


@pytest.fixture
def webhook(settings, owner):
    settings.ENCRYPTION_KEYS = [OLD]
    SigningKey.objects.create(key_id="demo", private_pem="private é\n")
    return Webhook.objects.create(owner=owner, url="http://127.0.0.1:9/", events=[], secret=SECRET)


def stored():
    with connection.cursor() as cursor:
        cursor.execute("SELECT secret FROM courses_webhook UNION SELECT private_pem FROM courses_signingkey")
        return sorted(value for (value,) in cursor.fetchall())


def secrets():
    return Webhook.objects.get().secret, SigningKey.objects.get().private_pem


def reencrypt(*arguments):
    call_command("reencrypt", *arguments, stdout=(output := StringIO()))
    return output.getvalue()


@pytest.fixture
def no_migrating(monkeypatch):
    """The test database is up to date, and `migrate` takes a good part of a second to see that."""
    monkeypatch.setattr("courses.management.base.call_command", lambda *_, **__: None)
    monkeypatch.setattr(backups, "call_command", lambda *_, **__: None)


def test_the_database_holds_no_plain_secret(webhook):
    assert secrets() == (SECRET, "private é\n")
    assert [value.startswith("encrypted:") for value in stored()] == [True, True]
    assert "c2VjcmV0" not in str(stored()) and "private" not in str(stored())


def test_a_changed_ciphertext_is_refused():
    token = encrypt("text")
    assert decrypt(token) == "text"
    with pytest.raises(CannotDecrypt):
        decrypt(token[:-10] + token[-10:].swapcase()[::-1])


def test_setting_a_key_for_the_first_time_keeps_the_earlier_ones(monkeypatch, tmp_path):
    generated, chosen, own, old = (letter + "0123456789" * 5 for letter in "abcd")
    (tmp_path / "secret-key").write_text(generated)
    assert environment.encryption_keys(tmp_path, generated) == [generated]
    assert environment.encryption_keys(tmp_path, chosen) == [chosen, generated]
    monkeypatch.setenv("COURSEPATH_ENCRYPTION_KEY", own)
    monkeypatch.setenv("COURSEPATH_OLD_ENCRYPTION_KEYS", f"{old}, {old}2")
    first, *others = environment.encryption_keys(tmp_path, chosen)
    assert first == own and {generated, chosen, old, f"{old}2"} <= set(others)


def test_after_a_rotation_the_old_key_can_go(webhook, settings, no_migrating):
    settings.ENCRYPTION_KEYS = [NEW, OLD]
    before = stored()
    with pytest.raises(CommandError, match="Keep the old keys"):
        reencrypt("--check")
    assert stored() == before
    assert "Encrypted again: 2." in reencrypt()
    settings.ENCRYPTION_KEYS = [NEW]
    assert secrets() == (SECRET, "private é\n")
    assert "Encrypted again: 0." in reencrypt()
    assert AuditEntry.objects.values_list("action", "via").get() == ("key.secrets_reencrypted", "reencrypt")


def test_a_rotation_reaches_second_factors(owner, settings, no_migrating):
    settings.ENCRYPTION_KEYS = [OLD]
    data = {"seed": encrypt("seed"), "used_mask": 5, "migrated_codes": [encrypt("code")], "note": "plain"}
    Authenticator.objects.create(user=owner, type="recovery_codes", data=data)
    settings.ENCRYPTION_KEYS = [NEW, OLD]
    reencrypt()
    settings.ENCRYPTION_KEYS = [NEW]
    data = Authenticator.objects.get().data
    assert (decrypt(data["seed"]), decrypt(data["migrated_codes"][0])) == ("seed", "code")
    assert (data["used_mask"], data["note"]) == (5, "plain")


def test_a_secret_without_its_key_is_never_overwritten(webhook, settings, no_migrating):
    before = stored()
    settings.ENCRYPTION_KEYS = [NEW]
    webhook = Webhook.objects.get()
    with pytest.raises(CannotDecrypt):
        readable(webhook.secret)
    webhook.save()
    with pytest.raises(CommandError, match=r"LTI signing keys: 1\..*\nWebhook secrets: 1\."):
        reencrypt()
    assert stored() == before
    settings.ENCRYPTION_KEYS = [NEW, OLD]
    assert secrets() == (SECRET, "private é\n")


def test_a_webhook_without_its_key_waits_for_a_new_secret(webhook, course, client, settings):
    Delivery.objects.create(webhook=webhook, course=course, due_at=timezone.now())
    settings.ENCRYPTION_KEYS = [NEW]
    assert acquire_webhook() is None
    assert Delivery.objects.get().attempts == 0

    client.force_login(User.objects.create_superuser("admin"))
    assert "Webhook secrets: 1." in client.get(reverse("admin:status")).text
    client.force_login(webhook.owner)
    assert "cannot be read" in client.get(reverse("admin:webhook", args=[webhook.pk])).text
    page = client.post(reverse("admin:webhook_new_secret", args=[webhook.pk]), follow=True)
    assert readable(Webhook.objects.get().secret) in page.text and "cannot be read" not in page.text
    Webhook.objects.update(held_until=None)
    assert acquire_webhook()


@pytest.mark.slow
@pytest.mark.django_db(transaction=True)
def test_a_backup_holds_no_plain_secret_and_needs_its_key(webhook, settings, no_migrating):
    backups.write_backup(file := BytesIO())
    assert b"c2VjcmV0" not in gzip.decompress(file.getvalue())

    def restore_with(keys, **options):
        for model in (User, SigningKey, AuditEntry):
            model.objects.all().delete()
        settings.ENCRYPTION_KEYS = keys
        backups.restore_backup(BytesIO(file.getvalue()), **options)

    with pytest.raises(InvalidInput, match="COURSEPATH_OLD_ENCRYPTION_KEYS"):
        restore_with([NEW])
    assert not User.objects.exists()

    restore_with([NEW], without_secrets=True)
    assert isinstance(Webhook.objects.get().secret, UnreadableSecret)
    settings.ENCRYPTION_KEYS = [OLD]  # It turned up after all.
    assert secrets() == (SECRET, "private é\n")

    restore_with([NEW, OLD])
    settings.ENCRYPTION_KEYS = [NEW]
    assert secrets() == (SECRET, "private é\n")
