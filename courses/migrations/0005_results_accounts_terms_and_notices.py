"""Adds the tables and columns for results, a live LMS, accounts, the audit trail, notices and terms."""

import uuid

import django.db.models.deletion
import django.utils.timezone
from django.apps.registry import Apps
from django.conf import settings
from django.db import migrations, models
from django.db.backends.base.schema import BaseDatabaseSchemaEditor

import courses.models.encryption
import courses.models.mail


def overwrite_deleted_data(apps: Apps, schema_editor: BaseDatabaseSchemaEditor) -> None:
    """Keep SQLite from leaving the plain secrets in the unused pages of its file."""
    if schema_editor.connection.vendor == "sqlite":
        schema_editor.execute("PRAGMA secure_delete = ON")


class Migration(migrations.Migration):
    dependencies = [
        ("auth", "0012_alter_user_first_name_max_length"),
        ("courses", "0004_baselines"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.RunPython(overwrite_deleted_data, migrations.RunPython.noop),
        migrations.CreateModel(
            name="AccountState",
            fields=[
                (
                    "user",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="account_state",
                        serialize=False,
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "source",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("sign_up", "Sign Up"),
                            ("class_list", "Class List"),
                            ("provider", "Provider"),
                        ],
                        max_length=10,
                    ),
                ),
                ("is_name_verified", models.BooleanField(default=False)),
                ("link_generation", models.PositiveIntegerField(default=0)),
            ],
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
            ],
        ),
        migrations.CreateModel(
            name="CacheEntry",
            fields=[
                ("cache_key", models.CharField(max_length=255, primary_key=True, serialize=False)),
                ("value", models.TextField()),
                ("expires", models.DateTimeField(db_index=True)),
            ],
        ),
        migrations.CreateModel(
            name="Following",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("launched_at", models.DateTimeField(null=True)),
                ("is_paused", models.BooleanField(default=False)),
                ("due_at", models.DateTimeField(db_index=True)),
                ("failures", models.PositiveIntegerField(default=0)),
                ("problem", models.TextField(blank=True)),
                ("read_at", models.DateTimeField(null=True)),
                ("digest", models.CharField(blank=True, max_length=64)),
                ("changed_at", models.DateTimeField(null=True)),
                ("last_change", models.JSONField(default=dict)),
                ("warnings", models.JSONField(default=list)),
                ("vanished", models.JSONField(default=list)),
                ("tracked", models.JSONField(default=list)),
                ("results_due_at", models.DateTimeField(db_index=True, default=django.utils.timezone.now)),
                ("results_failures", models.PositiveIntegerField(default=0)),
                ("results_problem", models.TextField(blank=True, default="")),
                ("results_read_at", models.DateTimeField(null=True)),
                ("people_digest", models.CharField(blank=True, default="", max_length=64)),
                ("class_held_until", models.DateTimeField(null=True)),
                ("students_held_until", models.DateTimeField(null=True)),
            ],
        ),
        migrations.CreateModel(
            name="GradebookUpload",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=255)),
                ("created_at", models.DateTimeField(auto_now_add=True)),
                ("undone_at", models.DateTimeField(null=True)),
                ("result_count", models.PositiveIntegerField()),
                ("columns", models.JSONField(default=list)),
            ],
        ),
        migrations.CreateModel(
            name="LearnerAlias",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("public_id", models.CharField(max_length=200)),
            ],
        ),
        migrations.CreateModel(
            name="Mail",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[("changes", "Changes"), ("week", "Week"), ("digest", "Digest")],
                        max_length=10,
                    ),
                ),
                ("period_key", models.CharField(blank=True, max_length=64, null=True, unique=True)),
                ("message_id", models.UUIDField(default=uuid.uuid4)),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("pending", "Pending"),
                            ("unconfirmed", "Unconfirmed"),
                            ("sent", "Sent"),
                            ("skipped", "Skipped"),
                            ("failed", "Failed"),
                        ],
                        default="pending",
                        max_length=12,
                    ),
                ),
                ("due_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("attempts", models.PositiveIntegerField(default=0)),
                ("finished_at", models.DateTimeField(null=True)),
                ("problem", models.CharField(blank=True, max_length=300)),
                ("topics", models.JSONField(null=True)),
            ],
        ),
        migrations.CreateModel(
            name="MailEvent",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("published", "Published"),
                            ("approved", "Approved"),
                            ("rejected", "Rejected"),
                            ("claim_accepted", "Claim Accepted"),
                            ("claim_declined", "Claim Declined"),
                            ("waived", "Waived"),
                            ("waiver_withdrawn", "Waiver Withdrawn"),
                            ("extension", "Extension"),
                        ],
                        max_length=20,
                    ),
                ),
                ("opens_before", models.DateField(null=True)),
                ("due_before", models.DateField(null=True)),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
            ],
        ),
        migrations.CreateModel(
            name="MailPreference",
            fields=[
                (
                    "user",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="mail_preference",
                        serialize=False,
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                ("wants_changes", models.BooleanField(default=True)),
                ("wants_week", models.BooleanField(default=False)),
                (
                    "digest",
                    models.CharField(
                        choices=[
                            ("daily", "Daily, if there is news"),
                            ("weekly", "Weekly, on Monday"),
                            ("off", "Never"),
                        ],
                        default="daily",
                        max_length=10,
                    ),
                ),
                ("locale", models.CharField(blank=True, max_length=35)),
                (
                    "token",
                    models.CharField(
                        default=courses.models.mail.unsubscribe_token, max_length=32, unique=True
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Result",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("score", models.FloatField(null=True)),
                ("passed", models.BooleanField(null=True)),
                ("at", models.DateTimeField()),
                (
                    "source",
                    models.CharField(
                        choices=[
                            ("student", "Student"),
                            ("instructor", "Instructor"),
                            ("api", "API"),
                            ("xapi", "xAPI"),
                            ("lms", "LMS"),
                        ],
                        max_length=10,
                    ),
                ),
                ("external_id", models.CharField(blank=True, default="", max_length=100)),
                ("created_at", models.DateTimeField(auto_now_add=True)),
                ("taken_back_at", models.DateTimeField(null=True)),
                (
                    "taken_back_via",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("student", "Student"),
                            ("instructor", "Instructor"),
                            ("api", "API"),
                            ("xapi", "xAPI"),
                            ("lms", "LMS"),
                        ],
                        default="",
                        max_length=10,
                    ),
                ),
                (
                    "outcome",
                    models.CharField(
                        choices=[
                            ("passed", "Passed"),
                            ("failed", "Not passed"),
                            ("repeat", "Counted once"),
                            ("taken_back", "Taken back"),
                        ],
                        max_length=10,
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Retraction",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("voids", models.CharField(blank=True, default="", max_length=100)),
                ("at", models.DateTimeField(null=True)),
                ("external_id", models.CharField(blank=True, default="", max_length=100)),
            ],
        ),
        migrations.CreateModel(
            name="RosterListing",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("username", models.TextField(blank=True)),
                ("address", models.TextField(blank=True)),
            ],
        ),
        migrations.CreateModel(
            name="RunTotal",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("status", models.CharField(max_length=10)),
                ("up_to", models.CharField(max_length=10)),
                ("count", models.PositiveBigIntegerField(default=0)),
                ("seconds", models.FloatField(default=0)),
            ],
        ),
        migrations.CreateModel(
            name="ServiceToken",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("system", models.CharField(default="moodle", max_length=20)),
                ("site", models.CharField(max_length=255)),
                ("secret", courses.models.encryption.EncryptedTextField()),
            ],
        ),
        migrations.CreateModel(
            name="StatementCount",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("used", models.PositiveBigIntegerField(default=0)),
                ("passed_over", models.PositiveBigIntegerField(default=0)),
                ("unmatched", models.PositiveBigIntegerField(default=0)),
                ("last_received_at", models.DateTimeField()),
            ],
        ),
        migrations.CreateModel(
            name="StoredStatus",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("inputs_key", models.CharField(max_length=64)),
                ("document", models.TextField()),
            ],
        ),
        migrations.CreateModel(
            name="TeachingInvitation",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("created_at", models.DateTimeField(auto_now_add=True)),
            ],
        ),
        migrations.CreateModel(
            name="UnconfirmedCode",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="UnmatchedStatement",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("statement_id", models.CharField(max_length=100)),
                ("received_at", models.DateTimeField()),
                (
                    "cause",
                    models.CharField(
                        choices=[
                            ("no_unit", "No unit has this address"),
                            ("no_learner", "No such student"),
                            ("left", "Off the course"),
                            ("archived", "The course is archived"),
                            ("no_grade", "No score"),
                            ("refused", "Not stored"),
                        ],
                        max_length=10,
                    ),
                ),
                ("verb", models.CharField(max_length=20)),
                ("address", models.CharField(max_length=500)),
                ("actor", models.CharField(blank=True, max_length=255)),
                ("home_page", models.CharField(blank=True, max_length=500)),
            ],
        ),
        migrations.RemoveConstraint(
            model_name="identity",
            name="one_account_each",
        ),
        migrations.AddField(
            model_name="course",
            name="approve_routine",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="course",
            name="archived_at",
            field=models.DateTimeField(null=True),
        ),
        migrations.AddField(
            model_name="course",
            name="confirms_unmarkable",
            field=models.BooleanField(default=True),
        ),
        migrations.AddField(
            model_name="course",
            name="keeps_finished",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="course",
            name="self_marking",
            field=models.BooleanField(default=True),
        ),
        migrations.AddField(
            model_name="course",
            name="terms",
            field=models.JSONField(null=True),
        ),
        migrations.AddField(
            model_name="identity",
            name="school",
            field=models.CharField(blank=True, default="", max_length=255),
        ),
        migrations.AddField(
            model_name="learner",
            name="catch_up_minutes",
            field=models.PositiveIntegerField(default=0),
        ),
        migrations.AddField(
            model_name="learner",
            name="current_term",
            field=models.PositiveSmallIntegerField(null=True),
        ),
        migrations.AddField(
            model_name="learner",
            name="dropped",
            field=models.JSONField(default=dict),
        ),
        migrations.AddField(
            model_name="learner",
            name="first_term",
            field=models.CharField(blank=True, default="", max_length=200),
        ),
        migrations.AddField(
            model_name="learner",
            name="lti_subject",
            field=models.CharField(blank=True, default="", max_length=255),
        ),
        migrations.AddField(
            model_name="learner",
            name="max_credits",
            field=models.FloatField(null=True),
        ),
        migrations.AddField(
            model_name="learner",
            name="sent_name",
            field=models.CharField(blank=True, default="", max_length=150),
        ),
        migrations.AddField(
            model_name="learner",
            name="term_pins",
            field=models.JSONField(default=dict),
        ),
        migrations.AddField(
            model_name="learner",
            name="terms_off",
            field=models.JSONField(default=list),
        ),
        migrations.AddField(
            model_name="lmscourse",
            name="begins_at",
            field=models.DateTimeField(null=True),
        ),
        migrations.AddField(
            model_name="lmscourse",
            name="is_sending_chosen",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="lmscourse",
            name="teachers",
            field=models.JSONField(default=list),
        ),
        migrations.AddField(
            model_name="mark",
            name="is_derived",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="membership",
            name="is_closed",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="membership",
            name="launched_as_instructor",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="membership",
            name="resubmitted",
            field=models.JSONField(default=list),
        ),
        migrations.AddField(
            model_name="membership",
            name="results_asked_at",
            field=models.DateTimeField(db_index=True, null=True),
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
        migrations.AddField(
            model_name="platform",
            name="retry_after",
            field=models.DateTimeField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="platform",
            name="school",
            field=models.CharField(blank=True, default="", max_length=255),
        ),
        migrations.AddField(
            model_name="run",
            name="publishes",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="run",
            name="started_at",
            field=models.DateTimeField(null=True),
        ),
        migrations.AddField(
            model_name="run",
            name="tried_by",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.CASCADE,
                related_name="trials",
                to="courses.learner",
            ),
        ),
        migrations.AddField(
            model_name="unit",
            name="after_credits",
            field=models.FloatField(default=0),
        ),
        migrations.AddField(
            model_name="unit",
            name="offered",
            field=models.JSONField(default=list),
        ),
        migrations.AddField(
            model_name="unit",
            name="self_marking",
            field=models.BooleanField(null=True),
        ),
        migrations.AddField(
            model_name="unit",
            name="term",
            field=models.PositiveSmallIntegerField(null=True),
        ),
        migrations.AddField(
            model_name="webhook",
            name="retry_after",
            field=models.DateTimeField(null=True),
        ),
        migrations.AlterField(
            model_name="delivery",
            name="event",
            field=models.CharField(
                choices=[
                    ("path.published", "A path is published"),
                    ("path.waiting", "A path waits for review"),
                    ("run.failed", "A run fails"),
                    ("course.completed", "A student completes the course"),
                    ("result.recorded", "A result is recorded"),
                ],
                max_length=30,
            ),
        ),
        migrations.AlterField(
            model_name="lmscourse",
            name="sends_scores",
            field=models.BooleanField(default=False),
        ),
        migrations.AlterField(
            model_name="mark",
            name="created_at",
            field=models.DateTimeField(default=django.utils.timezone.now),
        ),
        migrations.AlterField(
            model_name="run",
            name="finished_at",
            field=models.DateTimeField(db_index=True, null=True),
        ),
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
        migrations.AddIndex(
            model_name="learner",
            index=models.Index(fields=["course", "lti_subject"], name="courses_lea_course__f0cd5a_idx"),
        ),
        migrations.AddConstraint(
            model_name="identity",
            constraint=models.UniqueConstraint(
                fields=("issuer", "school", "subject"), name="one_account_each"
            ),
        ),
        migrations.AddConstraint(
            model_name="learner",
            constraint=models.UniqueConstraint(
                condition=models.Q(("lti_subject", ""), _negated=True),
                fields=("course", "lti_subject"),
                name="lti_subject_is_unique",
            ),
        ),
        migrations.AddField(
            model_name="auditentry",
            name="actor",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.SET_NULL,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="auditentry",
            name="course",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.SET_NULL, related_name="+", to="courses.course"
            ),
        ),
        migrations.AddField(
            model_name="auditentry",
            name="person",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.SET_NULL,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="following",
            name="lms_course",
            field=models.OneToOneField(
                on_delete=django.db.models.deletion.CASCADE, related_name="following", to="courses.lmscourse"
            ),
        ),
        migrations.AddField(
            model_name="gradebookupload",
            name="course",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE,
                related_name="gradebook_uploads",
                to="courses.course",
            ),
        ),
        migrations.AddField(
            model_name="gradebookupload",
            name="uploaded_by",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.SET_NULL,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="learneralias",
            name="course",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="+", to="courses.course"
            ),
        ),
        migrations.AddField(
            model_name="learneralias",
            name="learner",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="aliases", to="courses.learner"
            ),
        ),
        migrations.AddField(
            model_name="learneralias",
            name="user",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.SET_NULL,
                related_name="aliases",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="mail",
            name="learner",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.CASCADE,
                related_name="mails",
                to="courses.learner",
            ),
        ),
        migrations.AddField(
            model_name="mail",
            name="user",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.CASCADE,
                related_name="mails",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="mailevent",
            name="learner",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="mail_events", to="courses.learner"
            ),
        ),
        migrations.AddField(
            model_name="mailevent",
            name="mail",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.CASCADE,
                related_name="events",
                to="courses.mail",
            ),
        ),
        migrations.AddField(
            model_name="mailevent",
            name="path",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.CASCADE, related_name="+", to="courses.path"
            ),
        ),
        migrations.AddField(
            model_name="mailevent",
            name="unit",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.CASCADE, related_name="+", to="courses.unit"
            ),
        ),
        migrations.AddField(
            model_name="result",
            name="learner",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="results", to="courses.learner"
            ),
        ),
        migrations.AddField(
            model_name="result",
            name="recorded_by",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.SET_NULL,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="result",
            name="taken_back_by",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.SET_NULL,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="result",
            name="unit",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.RESTRICT, related_name="results", to="courses.unit"
            ),
        ),
        migrations.AddField(
            model_name="retraction",
            name="course",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="+", to="courses.course"
            ),
        ),
        migrations.AddField(
            model_name="retraction",
            name="learner",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.CASCADE,
                related_name="retractions",
                to="courses.learner",
            ),
        ),
        migrations.AddField(
            model_name="retraction",
            name="unit",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.CASCADE, related_name="+", to="courses.unit"
            ),
        ),
        migrations.AddField(
            model_name="rosterlisting",
            name="course",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="listings", to="courses.course"
            ),
        ),
        migrations.AddField(
            model_name="rosterlisting",
            name="listed_by",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.SET_NULL,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="rosterlisting",
            name="user",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE,
                related_name="listings",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddConstraint(
            model_name="runtotal",
            constraint=models.UniqueConstraint(fields=("status", "up_to"), name="one_total_each"),
        ),
        migrations.AddField(
            model_name="servicetoken",
            name="platform",
            field=models.OneToOneField(
                on_delete=django.db.models.deletion.CASCADE,
                related_name="service_token",
                to="courses.platform",
            ),
        ),
        migrations.AddField(
            model_name="statementcount",
            name="key",
            field=models.OneToOneField(
                on_delete=django.db.models.deletion.CASCADE,
                related_name="statement_count",
                to="courses.apikey",
            ),
        ),
        migrations.AddField(
            model_name="storedstatus",
            name="learner",
            field=models.OneToOneField(
                on_delete=django.db.models.deletion.CASCADE, related_name="+", to="courses.learner"
            ),
        ),
        migrations.AddField(
            model_name="teachinginvitation",
            name="course",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE,
                related_name="teaching_invitations",
                to="courses.course",
            ),
        ),
        migrations.AddField(
            model_name="teachinginvitation",
            name="invited_by",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="+", to=settings.AUTH_USER_MODEL
            ),
        ),
        migrations.AddField(
            model_name="teachinginvitation",
            name="invitee",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE,
                related_name="teaching_invitations",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="unconfirmedcode",
            name="course",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE,
                related_name="unconfirmed_codes",
                to="courses.course",
            ),
        ),
        migrations.AddField(
            model_name="unconfirmedcode",
            name="instructor",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE,
                related_name="unconfirmed_codes",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="unmatchedstatement",
            name="course",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.CASCADE, related_name="+", to="courses.course"
            ),
        ),
        migrations.AddField(
            model_name="unmatchedstatement",
            name="key",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="+", to="courses.apikey"
            ),
        ),
        migrations.AddField(
            model_name="unmatchedstatement",
            name="learner",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.CASCADE, related_name="+", to="courses.learner"
            ),
        ),
        migrations.AddField(
            model_name="unmatchedstatement",
            name="unit",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.CASCADE, related_name="+", to="courses.unit"
            ),
        ),
        migrations.AddIndex(
            model_name="auditentry",
            index=models.Index(fields=["action", "at"], name="audit_by_action"),
        ),
        migrations.AddConstraint(
            model_name="learneralias",
            constraint=models.UniqueConstraint(fields=("course", "public_id"), name="alias_is_unique"),
        ),
        migrations.AddIndex(
            model_name="mail",
            index=models.Index(fields=["status", "due_at"], name="courses_mai_status_a5a114_idx"),
        ),
        migrations.AddConstraint(
            model_name="mail",
            constraint=models.CheckConstraint(
                condition=models.Q(("learner", None), ("user", None), _connector="XOR"),
                name="mail_has_one_reader",
            ),
        ),
        migrations.AddIndex(
            model_name="result",
            index=models.Index(fields=["external_id"], name="courses_res_externa_57d4d7_idx"),
        ),
        migrations.AddIndex(
            model_name="result",
            index=models.Index(fields=["unit", "source"], name="courses_res_unit_id_ca74c9_idx"),
        ),
        migrations.AddConstraint(
            model_name="result",
            constraint=models.CheckConstraint(
                condition=models.Q(("passed", None), ("score", None), _negated=True),
                name="result_says_something",
            ),
        ),
        migrations.AddIndex(
            model_name="retraction",
            index=models.Index(fields=["course", "voids"], name="courses_ret_course__645f6d_idx"),
        ),
        migrations.AddConstraint(
            model_name="retraction",
            constraint=models.CheckConstraint(
                condition=models.Q(("voids", ""), ("learner", None), _connector="XOR"),
                name="retraction_has_one_target",
            ),
        ),
        migrations.AddConstraint(
            model_name="teachinginvitation",
            constraint=models.UniqueConstraint(fields=("course", "invitee"), name="invited_once"),
        ),
        migrations.AddConstraint(
            model_name="unconfirmedcode",
            constraint=models.UniqueConstraint(fields=("course", "instructor"), name="unconfirmed_once"),
        ),
        # django-axes is no longer used. Its tables hold usernames and network addresses, which erasing a
        # student could no longer reach.
        migrations.RunSQL(
            [
                "DROP TABLE IF EXISTS axes_accessattemptexpiration",
                "DROP TABLE IF EXISTS axes_accessattempt",
                "DROP TABLE IF EXISTS axes_accessfailurelog",
                "DROP TABLE IF EXISTS axes_accesslog",
            ],
            migrations.RunSQL.noop,
        ),
    ]
