import django.db.models.deletion
import django.utils.timezone
from django.apps.registry import Apps
from django.conf import settings
from django.db import migrations, models
from django.db.backends.base.schema import BaseDatabaseSchemaEditor

import courses.models.encryption

SECRETS = (("SigningKey", "private_pem"), ("Webhook", "secret"))


def overwrite_deleted_data(apps: Apps, schema_editor: BaseDatabaseSchemaEditor) -> None:
    """Keep SQLite from leaving the plain secrets in the unused pages of its file."""
    if schema_editor.connection.vendor == "sqlite":
        schema_editor.execute("PRAGMA secure_delete = ON")


def encrypt_secrets(apps: Apps, schema_editor: BaseDatabaseSchemaEditor) -> None:
    """Write each secret back. Its column reads plain text as it is, and encrypts what it writes."""
    for model, column in SECRETS:
        rows = apps.get_model("courses", model).objects
        for pk, secret in list(rows.values_list("pk", column)):
            rows.filter(pk=pk).update(**{column: secret})


def decrypt_secrets(apps: Apps, schema_editor: BaseDatabaseSchemaEditor) -> None:
    for model, column in SECRETS:
        rows = apps.get_model("courses", model).objects
        for pk, secret in list(rows.values_list("pk", column)):
            plain = models.Value(courses.models.encryption.readable(secret), models.TextField())
            rows.filter(pk=pk).update(**{column: plain})


class Migration(migrations.Migration):
    dependencies = [
        ("courses", "0005_self_marking"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.RunPython(overwrite_deleted_data, migrations.RunPython.noop),
        migrations.AlterField(
            model_name="signingkey",
            name="private_pem",
            field=courses.models.encryption.EncryptedTextField(),
        ),
        migrations.AlterField(
            model_name="webhook",
            name="secret",
            field=courses.models.encryption.EncryptedTextField(),
        ),
        migrations.CreateModel(
            name="AuditEntry",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("at", models.DateTimeField(db_index=True, default=django.utils.timezone.now)),
                ("action", models.CharField(max_length=40)),
                ("details", models.CharField(blank=True, max_length=500)),
                (
                    "channel",
                    models.CharField(
                        choices=[
                            ("page", "Page"),
                            ("api", "API"),
                            ("lms", "LMS"),
                            ("command", "Command"),
                            ("background", "Background work"),
                        ],
                        max_length=10,
                    ),
                ),
                ("via", models.CharField(blank=True, max_length=100)),
                ("actor_number", models.PositiveBigIntegerField(null=True)),
                ("person_number", models.PositiveBigIntegerField(null=True)),
                ("course_title", models.TextField(blank=True)),
                (
                    "actor",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "course",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to="courses.course",
                    ),
                ),
                (
                    "person",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "indexes": [models.Index(fields=["action", "at"], name="audit_by_action")],
            },
        ),
        migrations.RunPython(encrypt_secrets, decrypt_secrets),
    ]
