"""Students' attempts at units, and the xAPI statements that take them back."""

from django.conf import settings
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from .course import Course, Unit
from .learner import Learner

MAX_EXTERNAL_ID_LENGTH = 100
_UPLOAD_PREFIX = "upload:"


class ResultQuerySet(models.QuerySet["Result"]):
    def counted(self) -> "ResultQuerySet":
        """Keep the results that count: one for each attempt, and none that was taken back."""
        return self.filter(outcome__in=Result.COUNTED)


class Result(models.Model):
    """One report of one attempt at a unit. What was reported never changes, even if it is taken back."""

    class Source(models.TextChoices):
        STUDENT = "student", _("Student")
        INSTRUCTOR = "instructor", _("Instructor")
        API = "api", _("API")
        XAPI = "xapi", _("xAPI")
        LMS = "lms", _("LMS")

    class Outcome(models.TextChoices):
        PASSED = "passed", _("Passed")
        FAILED = "failed", _("Not passed")
        REPEAT = "repeat", _("Counted once")  # Another report of the same unit and time counts for it.
        TAKEN_BACK = "taken_back", _("Taken back")

    COUNTED = (Outcome.PASSED, Outcome.FAILED)

    learner = models.ForeignKey(Learner, models.CASCADE, related_name="results")
    unit = models.ForeignKey(Unit, models.RESTRICT, related_name="results")
    score = models.FloatField(null=True)
    passed = models.BooleanField(null=True)
    at = models.DateTimeField()

    source = models.CharField(max_length=10, choices=Source)
    # The source's own name for this report, such as an xAPI statement's id.
    external_id = models.CharField(max_length=MAX_EXTERNAL_ID_LENGTH, blank=True, default="")
    recorded_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)

    # These three stay empty where only a `Retraction` takes the result back.
    taken_back_at = models.DateTimeField(null=True)
    taken_back_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
    taken_back_via = models.CharField(max_length=10, choices=Source, blank=True, default="")

    # What the report means now, under the unit's pass mark. `services.enrolment.outcomes` keeps it true.
    outcome = models.CharField(max_length=10, choices=Outcome)

    objects = ResultQuerySet.as_manager()

    class Meta:
        constraints = [
            models.CheckConstraint(condition=~Q(score=None, passed=None), name="result_says_something")
        ]
        indexes = [models.Index(fields=["external_id"]), models.Index(fields=["unit", "source"])]

    def __str__(self) -> str:
        return f"{self.unit}: {self.get_outcome_display()}"

    @property
    def is_from_gradebook(self) -> bool:
        return self.source == self.Source.INSTRUCTOR and self.external_id.startswith(_UPLOAD_PREFIX)


class GradebookUpload(models.Model):
    """A gradebook file whose results were recorded. The file itself is not kept."""

    course = models.ForeignKey(Course, models.CASCADE, related_name="gradebook_uploads")
    name = models.CharField(max_length=255)
    uploaded_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)
    undone_at = models.DateTimeField(null=True)
    result_count = models.PositiveIntegerField()
    # [label, unit id, maximum or null] for each item, so that the next file needs no setting up.
    columns = models.JSONField(default=list)

    def __str__(self) -> str:
        return self.name

    @property
    def result_prefix(self) -> str:
        """Return what the `external_id` of each of its results starts with."""
        return f"{_UPLOAD_PREFIX}{self.pk}:"


class Retraction(models.Model):
    """An xAPI statement that takes results back. It is kept, since it may arrive before they do.

    It either `voids` the statement with that id, or says that `learner` had not completed `unit` at the time
    `at`, which takes back their xAPI passes up to then.
    """

    course = models.ForeignKey(Course, models.CASCADE, related_name="+")
    voids = models.CharField(max_length=MAX_EXTERNAL_ID_LENGTH, blank=True, default="")

    learner = models.ForeignKey(Learner, models.CASCADE, null=True, related_name="retractions")
    unit = models.ForeignKey(Unit, models.CASCADE, null=True, related_name="+")
    at = models.DateTimeField(null=True)
    # Its own statement's id, by which it may be voided in turn.
    external_id = models.CharField(max_length=MAX_EXTERNAL_ID_LENGTH, blank=True, default="")

    class Meta:
        constraints = [
            models.CheckConstraint(condition=Q(voids="") ^ Q(learner=None), name="retraction_has_one_target")
        ]
        indexes = [models.Index(fields=["course", "voids"])]

    def __str__(self) -> str:
        return self.voids or f"{self.unit}: {self.at}"
