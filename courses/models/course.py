"""A course, its groups and units, and the links that its rules are made of."""

import uuid
from datetime import date, datetime
from zoneinfo import ZoneInfo

from django.conf import settings
from django.db import models
from django.db.models import Q
from django.utils import timezone as clock

from sequencer.curriculum.limits import MAX_CODE_LENGTH, MAX_TITLE_LENGTH, MAX_URL_LENGTH
from sequencer.curriculum.study_time import WORKING_DAYS


def working_days() -> list[str]:
    return list(WORKING_DAYS)


class Course(models.Model):
    """A course's settings. Its code is unique among each instructor's courses, not across the site."""

    code = models.CharField(max_length=MAX_CODE_LENGTH, db_index=True)
    title = models.CharField(max_length=MAX_TITLE_LENGTH, blank=True)
    description = models.TextField(blank=True)
    review = models.CharField(max_length=10, default="manual")
    confirm_known = models.BooleanField(default=False)
    timezone = models.CharField(max_length=64, default="UTC")
    term_system = models.CharField(max_length=10, default="semester")
    breaks = models.JSONField(default=list)
    comfort = models.JSONField(default=dict)
    starts = models.DateField(null=True)
    ends = models.DateField(null=True)
    minutes_per_week = models.PositiveIntegerField(null=True)
    study_days = models.JSONField(default=working_days)
    self_marking = models.BooleanField(default=True)
    approve_routine = models.BooleanField(default=False)
    # As in the course file. Null unless the course is planned by terms.
    terms = models.JSONField(null=True)

    # "I already know this" waits for an instructor where students may not mark the unit.
    # It is off only in courses that are older than this rule.
    confirms_unmarkable = models.BooleanField(default=True)

    # When units are added, they are waived for those who had finished. A single edit may say otherwise.
    keeps_finished = models.BooleanField(default=False)
    # While it is set, the course can be read and not changed.
    archived_at = models.DateTimeField(null=True)

    instructors = models.ManyToManyField(settings.AUTH_USER_MODEL, related_name="courses_taught")
    join_token = models.CharField(max_length=64, null=True, blank=True, unique=True)
    created_at = models.DateTimeField(auto_now_add=True)

    # Both change with every edit. Caches use the stamp: a rolled-back edit's number is used again.
    revision = models.PositiveIntegerField(default=0)
    stamp = models.UUIDField(default=uuid.uuid4)
    # [revision, old code, new code] for each rename, by which older plans are read.
    renames = models.JSONField(default=list)
    # [code, title] for the units deleted last, which older plans still name.
    deleted_titles = models.JSONField(default=list)

    def __str__(self) -> str:
        return self.title or self.code

    def today(self) -> date:
        return self.day_of(clock.now())

    def day_of(self, moment: datetime) -> date:
        return moment.astimezone(ZoneInfo(self.timezone)).date()


class Part(models.Model):
    """What groups and units share.

    `rule_shape` is the rule without its codes: null, a number (the position of one of the owner's
    "requires" links), or [count, [shapes]].
    """

    code = models.CharField(max_length=MAX_CODE_LENGTH)
    title = models.CharField(max_length=MAX_TITLE_LENGTH, blank=True)
    position = models.PositiveIntegerField()
    rule_shape = models.JSONField(null=True)
    # Its code in the last import from an LMS, which outlives a rename. Empty if the instructor added it.
    imported_as = models.CharField(max_length=MAX_CODE_LENGTH, blank=True, default="")

    class Meta:
        abstract = True
        ordering = ["position"]
        constraints = [models.UniqueConstraint(fields=["course", "code"], name="%(class)s_code_is_unique")]

    def __str__(self) -> str:
        return self.title or self.code


class Group(Part):
    course = models.ForeignKey(Course, models.CASCADE, related_name="groups")
    kind = models.CharField(max_length=12)
    choose = models.PositiveIntegerField(default=0)
    choose_credits = models.FloatField(default=0)
    keep_order = models.BooleanField(default=False)


class Unit(Part):
    course = models.ForeignKey(Course, models.CASCADE, related_name="units")
    group = models.ForeignKey(Group, models.RESTRICT, null=True, related_name="units")
    minutes = models.PositiveIntegerField(default=60)
    difficulty = models.PositiveSmallIntegerField(null=True)
    credits = models.FloatField(default=0)
    topics = models.JSONField(default=list)
    opens = models.DateField(null=True)
    due = models.DateField(null=True)
    url = models.CharField(max_length=MAX_URL_LENGTH, blank=True)
    description = models.TextField(blank=True)
    notes = models.TextField(blank=True)
    held_on = models.DateField(null=True)
    hidden = models.BooleanField(default=False)
    extra = models.BooleanField(default=False)
    estimated = models.BooleanField(default=False)
    pass_mark = models.FloatField(null=True)
    self_marking = models.BooleanField(null=True)  # Null follows the course.
    offered = models.JSONField(default=list)
    term = models.PositiveSmallIntegerField(null=True)
    after_credits = models.FloatField(default=0)


class Link(models.Model):
    """One code in a rule or list, as a foreign key: a rename cannot break it, and a delete must face it."""

    course = models.ForeignKey(Course, models.CASCADE, related_name="links")
    unit = models.ForeignKey(Unit, models.CASCADE, null=True, related_name="links")
    group = models.ForeignKey(Group, models.CASCADE, null=True, related_name="links")
    field = models.CharField(max_length=16)
    position = models.PositiveIntegerField()
    target_unit = models.ForeignKey(Unit, models.RESTRICT, null=True, related_name="+")
    target_group = models.ForeignKey(Group, models.RESTRICT, null=True, related_name="+")

    class Meta:
        constraints = [
            models.CheckConstraint(condition=Q(unit=None) ^ Q(group=None), name="link_has_one_owner"),
            models.CheckConstraint(
                condition=Q(target_unit=None) ^ Q(target_group=None), name="link_has_one_target"
            ),
        ]

    def __str__(self) -> str:
        return f"{self.unit or self.group} {self.field} {self.target_unit or self.target_group}"
