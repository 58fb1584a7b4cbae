from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("courses", "0010_schools_pauses_and_score_choice"),
    ]

    operations = [
        migrations.AddField(
            model_name="run",
            name="started_at",
            field=models.DateTimeField(null=True),
        ),
        migrations.AlterField(
            model_name="run",
            name="finished_at",
            field=models.DateTimeField(db_index=True, null=True),
        ),
    ]
