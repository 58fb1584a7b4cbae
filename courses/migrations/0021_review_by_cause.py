"""Adds `approve_routine`, and what the review queue groups and ranks by."""

from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("courses", "0020_students_trials"),
    ]

    operations = [
        migrations.AddField(
            model_name="course",
            name="approve_routine",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="path",
            name="cause",
            field=models.CharField(
                choices=[
                    ("first", "First paths"),
                    ("edit", "The course changed"),
                    ("warning", "Paths with warnings"),
                    ("rejected", "Rejected before"),
                    ("pins", "New pins"),
                    ("wishes", "Students’ own wishes"),
                    ("other", "Other changes"),
                ],
                default="other",
                max_length=10,
            ),
        ),
        migrations.AddField(
            model_name="path",
            name="distance",
            field=models.PositiveIntegerField(default=0),
        ),
        migrations.AddField(
            model_name="path",
            name="has_warnings",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="path",
            name="summary",
            field=models.JSONField(null=True),
        ),
        migrations.AddField(
            model_name="pin",
            name="is_approved",
            field=models.BooleanField(default=False),
        ),
    ]
