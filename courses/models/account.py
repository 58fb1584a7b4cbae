"""What is known about who holds an account, and what its holder has agreed to.

Verified addresses, single sign-on identities and second factors are in django-allauth's tables.
"""

from django.conf import settings
from django.db import models

from .course import Course


class AccountState(models.Model):
    """How an account came about. One with no row is older than this table, or was made for an LMS."""

    class Source(models.TextChoices):
        SIGN_UP = "sign_up"
        CLASS_LIST = "class_list"
        PROVIDER = "provider"  # of single sign-on

    user = models.OneToOneField(
        settings.AUTH_USER_MODEL, models.CASCADE, primary_key=True, related_name="account_state"
    )
    source = models.CharField(max_length=10, choices=Source, blank=True)
    # An administrator gave the username to this person, or has checked that it is theirs.
    is_name_verified = models.BooleanField(default=False)
    # Password links are signed with it, so raising it withdraws them all.
    link_generation = models.PositiveIntegerField(default=0)

    def __str__(self) -> str:
        return str(self.user)


class RosterListing(models.Model):
    """What a class list called a student. A later list finds the student by it, verified or not."""

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="listings")
    course = models.ForeignKey(Course, models.CASCADE, related_name="listings")
    listed_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
    # Both are folded to lower case.
    username = models.TextField(blank=True)
    address = models.TextField(blank=True)

    def __str__(self) -> str:
        return self.username or self.address


class TeachingInvitation(models.Model):
    """An offer to become an instructor of a course. It gives nothing until the invitee accepts it."""

    course = models.ForeignKey(Course, models.CASCADE, related_name="teaching_invitations")
    invitee = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="teaching_invitations")
    invited_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["course", "invitee"], name="invited_once")]

    def __str__(self) -> str:
        return f"{self.invitee} to {self.course}"


class UnconfirmedCode(models.Model):
    """A course whose code this instructor has neither chosen nor accepted.

    Their API keys for all courses do not reach it meanwhile, since a program may mean a new course by that
    code.
    """

    course = models.ForeignKey(Course, models.CASCADE, related_name="unconfirmed_codes")
    instructor = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="unconfirmed_codes")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["course", "instructor"], name="unconfirmed_once")]

    def __str__(self) -> str:
        return f"{self.course} for {self.instructor}"


class CacheEntry(models.Model):
    """A row of Django's database cache, in which every process counts sign-ins. Only the cache reads it.

    It is a model so that a migration makes the table.
    """

    cache_key = models.CharField(max_length=255, primary_key=True)
    value = models.TextField()
    expires = models.DateTimeField(db_index=True)

    def __str__(self) -> str:
        return self.cache_key
