"""What is kept of xAPI statements besides their results: counts, and the latest that matched nothing."""

from django.db import models
from django.db.models import Q
from django.db.models.functions import Lower
from django.utils.translation import gettext_lazy as _

from .course import Course, Unit
from .integration import ApiKey
from .learner import Learner
from .lti import MAX_ID_LENGTH
from .result import MAX_EXTERNAL_ID_LENGTH

MAX_ADDRESS_LENGTH = 500


class StatementCount(models.Model):
    """How many statements one key has sent, by what became of them. A repeat is counted again."""

    key = models.OneToOneField(ApiKey, models.CASCADE, related_name="statement_count")
    used = models.PositiveBigIntegerField(default=0)
    passed_over = models.PositiveBigIntegerField(default=0)
    unmatched = models.PositiveBigIntegerField(default=0)
    last_received_at = models.DateTimeField()

    def __str__(self) -> str:
        return str(self.key)


class UnmatchedQuerySet(models.QuerySet["UnmatchedStatement"]):
    def naming(self, learner: Learner) -> "UnmatchedQuerySet":
        """Keep those about the learner, or about an actor in their course with one of their ids."""
        names = {learner.lms_id, learner.lti_subject, *learner.aliases.values_list("public_id", flat=True)}
        if learner.user:
            names.update((learner.user.get_username(), learner.user.email))
            names.update(learner.user.identities.values_list("subject", flat=True))
        names.discard("")
        by_name = Q(actor__in=names) | Q(lower_actor__in={name.lower() for name in names})
        rows = self.alias(lower_actor=Lower("actor"))
        return rows.filter(Q(learner=learner) | Q(by_name, course=learner.course_id))


class UnmatchedStatement(models.Model):
    """A statement that reported progress, but became no result.

    One whose address is of no unit has no `course` and no `actor`. It may be about anyone in the LMS.
    """

    class Cause(models.TextChoices):
        NO_UNIT = "no_unit", _("No unit has this address")
        NO_LEARNER = "no_learner", _("No such student")
        LEFT = "left", _("Off the course")
        ARCHIVED = "archived", _("The course is archived")
        NO_GRADE = "no_grade", _("No score")
        REFUSED = "refused", _("Not stored")

    key = models.ForeignKey(ApiKey, models.CASCADE, related_name="+")
    statement_id = models.CharField(max_length=MAX_EXTERNAL_ID_LENGTH)
    received_at = models.DateTimeField()
    cause = models.CharField(max_length=10, choices=Cause)
    verb = models.CharField(max_length=20)
    address = models.CharField(max_length=MAX_ADDRESS_LENGTH)

    course = models.ForeignKey(Course, models.CASCADE, null=True, related_name="+")
    unit = models.ForeignKey(Unit, models.CASCADE, null=True, related_name="+")
    learner = models.ForeignKey(Learner, models.CASCADE, null=True, related_name="+")
    actor = models.CharField(max_length=MAX_ID_LENGTH, blank=True)  # an account's name, or a mail address
    home_page = models.CharField(max_length=MAX_ADDRESS_LENGTH, blank=True)

    objects = UnmatchedQuerySet.as_manager()

    def __str__(self) -> str:
        return self.address
