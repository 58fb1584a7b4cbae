"""Encrypts the LTI private keys and webhook secrets that are stored already."""

from django.apps.registry import Apps
from django.db import migrations, models
from django.db.backends.base.schema import BaseDatabaseSchemaEditor

import courses.models.encryption

SECRETS = (("SigningKey", "private_pem"), ("Webhook", "secret"))


def encrypt_secrets(apps: Apps, schema_editor: BaseDatabaseSchemaEditor) -> None:
    """Write each secret back. Its column reads plain text as it is, and encrypts what it writes."""
    if schema_editor.connection.vendor == "sqlite":  # Leave no plain secret in the file's unused pages.
        schema_editor.execute("PRAGMA secure_delete = ON")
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
    dependencies = [("courses", "0005_results_accounts_terms_and_notices")]

    operations = [migrations.RunPython(encrypt_secrets, decrypt_secrets)]
