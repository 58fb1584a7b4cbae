"""The LMSs that launch Coursepath over LTI 1.3, their courses and their people."""

from django.conf import settings
from django.db import models

from sequencer.curriculum.limits import MAX_TITLE_LENGTH, MAX_URL_LENGTH

from .course import Course
from .encryption import EncryptedTextField
from .learner import Learner

MAX_ID_LENGTH = 255  # LTI's own limit


class Platform(models.Model):
    """One registration with an LMS. Several may share an issuer."""

    name = models.CharField(max_length=100)
    issuer = models.CharField(max_length=MAX_ID_LENGTH)
    # Tells apart the schools of a hosted LMS, which share an issuer. It is "" where the issuer is one school.
    school = models.CharField(max_length=MAX_ID_LENGTH, blank=True, default="")
    client_id = models.CharField(max_length=MAX_ID_LENGTH)
    deployment_ids = models.JSONField(default=list)
    login_url = models.CharField(max_length=MAX_URL_LENGTH)
    token_url = models.CharField(max_length=MAX_URL_LENGTH)
    key_set_url = models.CharField(max_length=MAX_URL_LENGTH)
    audience = models.CharField(max_length=MAX_URL_LENGTH, blank=True)  # of our requests for a token
    # Where its pages are, besides the origins of `issuer`, `school` and `login_url`.
    other_origins = models.JSONField(default=list)
    is_active = models.BooleanField(default=True)
    # The LMS has asked for no calls to its services before this.
    retry_after = models.DateTimeField(null=True, blank=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["issuer", "client_id"], name="registered_once")]

    def __str__(self) -> str:
        return self.name


class Invitation(models.Model):
    """A link that lets one LMS register itself. Only a hash of the link's token is stored."""

    name = models.CharField(max_length=100)
    hashed_token = models.CharField(max_length=64, unique=True)
    expires_at = models.DateTimeField()

    def __str__(self) -> str:
        return self.name


class SigningKey(models.Model):
    """A key pair that signs Coursepath's JWTs.

    The newest signs, and a retired one stays published a while.
    """

    key_id = models.CharField(max_length=64, unique=True)
    private_pem = EncryptedTextField()
    public_pem = models.TextField()
    created_at = models.DateTimeField(auto_now_add=True)
    retired_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return self.key_id


class SpentNonce(models.Model):
    """The nonce of a launch that has happened. Its primary key makes a replay fail, in any process."""

    nonce = models.CharField(max_length=64, primary_key=True)
    spent_at = models.DateTimeField(auto_now_add=True, db_index=True)

    def __str__(self) -> str:
        return self.nonce


class Identity(models.Model):
    """The link between a user of an LMS and an account.

    It outlives the LMS's registration, so that registering again loses nobody.
    """

    issuer = models.CharField(max_length=MAX_ID_LENGTH)
    school = models.CharField(max_length=MAX_ID_LENGTH, blank=True, default="")  # as in `Platform`
    subject = models.CharField(max_length=MAX_ID_LENGTH)
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="identities")
    # The account was there before, and its owner tied it to this identity. The LMS does not name it.
    is_connected = models.BooleanField(default=False)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["issuer", "school", "subject"], name="one_account_each")
        ]

    def __str__(self) -> str:
        return f"{self.subject} at {self.issuer}"


class LmsCourse(models.Model):
    """A course in an LMS, which LTI calls a context.

    It has no `course` until one of its instructors chooses one.
    """

    platform = models.ForeignKey(Platform, models.CASCADE, related_name="lms_courses")
    deployment_id = models.CharField(max_length=MAX_ID_LENGTH)
    context_id = models.CharField(max_length=MAX_ID_LENGTH)
    title = models.CharField(max_length=MAX_TITLE_LENGTH, blank=True)
    label = models.CharField(max_length=MAX_TITLE_LENGTH, blank=True)
    course = models.OneToOneField(Course, models.CASCADE, null=True, related_name="lms_course")
    begins_at = models.DateTimeField(null=True)  # if a launch has said

    roster_url = models.CharField(max_length=MAX_URL_LENGTH, blank=True)
    syncs_roster = models.BooleanField(default=True)
    roster_due_at = models.DateTimeField(null=True, db_index=True)
    roster_failures = models.PositiveIntegerField(default=0)
    roster_read_at = models.DateTimeField(null=True)
    roster_outcome = models.CharField(max_length=300, blank=True)  # of the last attempt, in words
    teachers = models.JSONField(default=list)  # the subjects of those whom the last roster had teaching

    grade_scopes = models.JSONField(default=list)
    columns_url = models.CharField(max_length=MAX_URL_LENGTH, blank=True)
    offered_column_url = models.CharField(max_length=MAX_URL_LENGTH, blank=True)  # by the latest launch
    column_url = models.CharField(max_length=MAX_URL_LENGTH, blank=True)  # the one in use
    sends_scores = models.BooleanField(default=False)
    # Whether an instructor chose `sends_scores`. Links from release 0.1.0 send scores unasked.
    is_sending_chosen = models.BooleanField(default=False)
    # A lease: one sender at a time holds the course, so it gets one column, and scores arrive in order.
    held_until = models.DateTimeField(null=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["platform", "deployment_id", "context_id"], name="known_once")
        ]

    def __str__(self) -> str:
        return self.title or self.label or self.context_id

    @property
    def is_sending_unasked(self) -> bool:
        """Return whether a gradebook gets scores, though no instructor has chosen that."""
        return self.sends_scores and not self.is_sending_chosen and bool(self.grade_scopes)


class Membership(models.Model):
    """A person whom the LMS brought into the linked course: as a student, an instructor, or both."""

    lms_course = models.ForeignKey(LmsCourse, models.CASCADE, related_name="memberships")
    identity = models.ForeignKey(Identity, models.CASCADE, related_name="memberships")
    learner = models.ForeignKey(Learner, models.CASCADE, null=True, related_name="memberships")
    made_instructor = models.BooleanField(default=False)
    launched_as_instructor = models.BooleanField(default=False)  # the last time
    launched_at = models.DateTimeField(null=True)
    results_asked_at = models.DateTimeField(null=True, db_index=True)  # while their page waits for the LMS
    is_closed = models.BooleanField(default=False)  # The LMS has suspended or deleted their account.
    # The LMS's codes of the graded work that they have handed in again, and whose new grade is still to come.
    resubmitted = models.JSONField(default=list)

    score = models.FloatField(null=True)  # the last one that the gradebook was offered
    is_score_sent = models.BooleanField(default=False)
    score_due_at = models.DateTimeField(null=True, db_index=True)
    score_failures = models.PositiveIntegerField(default=0)
    score_error = models.CharField(max_length=300, blank=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["lms_course", "identity"], name="member_once")]

    def __str__(self) -> str:
        return f"{self.identity} in {self.lms_course}"
