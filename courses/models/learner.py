"""One student's state in one course: enrolment, wishes, marks and pins."""

from django.conf import settings
from django.db import models
from django.db.models import Exists, F, OuterRef, Q
from django.utils import timezone
from django.utils.translation import gettext

from sequencer.curriculum.limits import MAX_CODE_LENGTH

from .course import Course, Unit, working_days

# The first migration finds `working_days` in this module.
__all__ = [
    "OWN_ID_PREFIX",
    "Learner",
    "LearnerAlias",
    "Mark",
    "Pin",
    "StoredStatus",
    "UnitExtension",
    "working_days",
]

# Starts the public id of a student who has none from an LMS.
OWN_ID_PREFIX = "coursepath:"


class LearnerQuerySet(models.QuerySet["Learner"]):
    def students(self) -> "LearnerQuerySet":
        return self.filter(is_default=False, is_active=True)


class Learner(models.Model):
    """One student in one course.

    Each course also has one learner with no user, `is_default`, whose path is the default path.
    """

    course = models.ForeignKey(Course, models.CASCADE, related_name="learners")
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, null=True, related_name="learners")
    is_default = models.BooleanField(default=False)
    # A student who was taken off the course keeps their progress, in case they are enrolled again.
    is_active = models.BooleanField(default=True)
    enrolled_at = models.DateTimeField(auto_now_add=True)
    # Set while everything that the course requires is done.
    completed_at = models.DateTimeField(null=True)
    # The id under which the API enrolled them. It means nothing outside this course.
    lms_id = models.CharField(max_length=MAX_CODE_LENGTH, blank=True, default="")
    # The user of the course's LMS whom the API says they are. The row moves to that user's account when the
    # LMS first brings them into the course.
    lti_subject = models.CharField(max_length=255, blank=True, default="")
    # The API's name for a learner whose account it may not rename. It shows if the account has no name.
    sent_name = models.CharField(max_length=150, blank=True, default="")

    goals_only = models.BooleanField(default=False)
    interests = models.JSONField(default=list)
    start = models.DateField(null=True)
    minutes_per_week = models.PositiveIntegerField(null=True)
    study_days = models.JSONField(default=working_days)
    # [first day, last day] for each of their own breaks.
    breaks = models.JSONField(default=list)

    max_credits = models.FloatField(null=True)
    first_term = models.CharField(max_length=MAX_CODE_LENGTH, blank=True, default="")
    terms_off = models.JSONField(default=list)
    current_term = models.PositiveSmallIntegerField(null=True)
    # Both hold a term's number by the id of a unit, which outlives a rename. The unit may be gone.
    term_pins = models.JSONField(default=dict)
    dropped = models.JSONField(default=dict)

    # The finish date that they were first given, or that was last accepted. "Behind" is measured against it.
    baseline = models.DateField(null=True)
    # Where the pace follows from the last day, falling behind raises it and leaves the finish as it was.
    # These are the minutes a week that were added in that way since the baseline was accepted.
    catch_up_minutes = models.PositiveIntegerField(default=0)

    # Counts the changes that make a waiting path stale. Completing a unit or changing pace is not one.
    revision = models.PositiveIntegerField(default=0)

    calendar_token = models.CharField(max_length=64, null=True, blank=True, unique=True)
    # The newest version whose changes the student has dismissed.
    seen_version = models.PositiveIntegerField(default=0)

    objects = LearnerQuerySet.as_manager()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["course", "user"], name="enrolled_once"),
            models.UniqueConstraint(
                fields=["course", "lms_id"], condition=~Q(lms_id=""), name="lms_id_is_unique"
            ),
            models.UniqueConstraint(
                fields=["course", "lti_subject"], condition=~Q(lti_subject=""), name="lti_subject_is_unique"
            ),
            models.UniqueConstraint(fields=["course"], condition=Q(is_default=True), name="one_default"),
            models.CheckConstraint(condition=Q(is_default=False) | Q(user=None), name="default_has_no_user"),
        ]
        # SQLite uses no partial index for a query with parameters.
        indexes = [models.Index(fields=["course", "lms_id"]), models.Index(fields=["course", "lti_subject"])]

    def __str__(self) -> str:
        if self.user is None:
            return gettext("Default path")
        return self.user.get_full_name() or self.sent_name or self.user.get_username()

    @property
    def public_id(self) -> str | None:
        """Return what the API and webhooks call this learner. The default learner has no id."""
        return None if self.is_default else self.lms_id or f"{OWN_ID_PREFIX}{self.pk}"


class LearnerAlias(models.Model):
    """An id from before a merge, which goes on naming the merged learner.

    `user` is the account that lost its own learner in the merge. It gives that account no access.
    """

    course = models.ForeignKey(Course, models.CASCADE, related_name="+")
    learner = models.ForeignKey(Learner, models.CASCADE, related_name="aliases")
    public_id = models.CharField(max_length=MAX_CODE_LENGTH)
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="aliases")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["course", "public_id"], name="alias_is_unique")]

    def __str__(self) -> str:
        return self.public_id


class MarkQuerySet(models.QuerySet["Mark"]):
    def waiting_claims(self) -> "MarkQuerySet":
        """Keep the claims that need an answer. One rests while its unit is done in another way."""
        done = Mark.objects.filter(learner=OuterRef("learner"), unit=OuterRef("unit"), kind__in=Mark.DONE)
        return self.filter(~Exists(done), kind=Mark.Kind.CLAIMED)


class Mark(models.Model):
    """Progress on a unit, or a wish for it. It belongs to the unit, whatever its code, group or place."""

    class Kind(models.TextChoices):
        COMPLETED = "completed"
        KNOWN = "known"
        CLAIMED = "claimed"  # "I already know this", waiting for an instructor
        DECLINED = "declined"  # such a claim, until the student has seen the answer
        WAIVED = "waived"
        GOAL = "goal"
        PICK = "pick"

    DONE = (Kind.COMPLETED, Kind.KNOWN, Kind.WAIVED)
    PROGRESS = (*DONE, Kind.CLAIMED)

    learner = models.ForeignKey(Learner, models.CASCADE, related_name="marks")
    unit = models.ForeignKey(Unit, models.RESTRICT, related_name="marks")
    kind = models.CharField(max_length=10, choices=Kind)
    # Only results earned it: it dates from the pass, and goes when they no longer do.
    is_derived = models.BooleanField(default=False)
    created_at = models.DateTimeField(default=timezone.now)

    objects = MarkQuerySet.as_manager()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["learner", "unit", "kind"], name="marked_once")]
        # Every page of the workspace counts the claims, which are few among the completions.
        indexes = [models.Index(fields=["kind", "learner"])]

    def __str__(self) -> str:
        return f"{self.unit}: {self.kind}"


class Pin(models.Model):
    """An instructor's "`earlier` before `later`" for one learner."""

    learner = models.ForeignKey(Learner, models.CASCADE, related_name="pins")
    earlier = models.ForeignKey(Unit, models.CASCADE, related_name="+")
    later = models.ForeignKey(Unit, models.CASCADE, related_name="+")
    created_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)
    # An instructor made it while looking at the path, so it takes effect without a review.
    is_approved = models.BooleanField(default=False)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["learner", "earlier", "later"], name="pinned_once"),
            models.CheckConstraint(condition=~Q(earlier=F("later")), name="pin_has_two_units"),
        ]

    def __str__(self) -> str:
        return gettext("%(earlier)s before %(later)s") % {"earlier": self.earlier, "later": self.later}


class UnitExtension(models.Model):
    """One learner's own opening or due date for a unit."""

    learner = models.ForeignKey(Learner, models.CASCADE, related_name="extensions")
    unit = models.ForeignKey(Unit, models.CASCADE, related_name="+")
    opens = models.DateField(null=True)
    due = models.DateField(null=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["learner", "unit"], name="extended_once")]

    def __str__(self) -> str:
        return f"{self.unit}: {self.opens or ''} – {self.due or ''}"


class StoredStatus(models.Model):
    """A student's status as it was last worked out. Read it through `services.status.class_list`."""

    learner = models.OneToOneField(Learner, models.CASCADE, related_name="+")
    inputs_key = models.CharField(max_length=64)
    document = models.TextField()

    def __str__(self) -> str:
        return f"Status of learner {self.learner_id}"
