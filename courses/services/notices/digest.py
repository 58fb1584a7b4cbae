"""Writes an instructor's digest: what waits for them, and who is slipping, in all their courses.

Each thing in it has a topic, which is a key that stays the same for as long as that thing stands.
"""

from collections.abc import Collection, Iterator
from datetime import timedelta
from typing import NamedTuple

from django.contrib.auth.models import User
from django.db.models.functions import Lower
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from courses.models import Course, Following, LmsCourse, Mail, Run
from courses.services.accounts.access import courses_taught_by
from courses.services.authoring.instructors import open_invitations
from courses.services.enrolment.claims import claims_in
from courses.services.review.queue import waiting_by_cause, waiting_in
from courses.services.runs.scheduling import unresolved
from courses.services.status.class_list import needing_attention
from courses.services.status.wording import reasons_for
from courses.services.store.curricula import snapshot_of

from .drafts import MailDraft, link, one_line

# A little under a week, so that a digest which left a few minutes late does not put the next one off.
_REMIND_AFTER = timedelta(days=6, hours=12)
_REASONS_A_STUDENT = 2
_NAMED_STUDENTS = 10


class DigestTask(NamedTuple):
    """Something that waits for the instructor, and where to deal with it."""

    text: str
    link: str
    topics: Collection[str]


class DigestSection(NamedTuple):
    """One course's part. `slipping` has the name and reasons of each student with a new concern."""

    course: Course
    tasks: list[DigestTask]
    slipping: list[tuple[str, str]]
    unnamed_count: int
    students_link: str


def write_digest(user: User) -> tuple[MailDraft | None, list[str]]:
    """Return the digest, and the topics of all that stands now.

    There is no digest unless something is new since the last one, or has gone on waiting for a week.
    """
    earlier = Mail.objects.filter(
        user=user, status__in=[Mail.Status.SENT, Mail.Status.UNCONFIRMED, Mail.Status.SKIPPED]
    )
    last = earlier.filter(topics__isnull=False).order_by("pk").last()
    told = set(last.topics or ()) if last else set()

    invitations = list(_invitations(user))
    tasks, sections, concerns = list(invitations), [], set[str]()
    slipping_count = 0
    for course in courses_taught_by(user).filter(archived_at=None).order_by(Lower("title"), "pk"):
        course_tasks = [*_review_tasks(course), *_lms_tasks(course)]
        tasks += course_tasks
        rows = needing_attention(course)
        slipping = []
        for learner, status in rows:
            topics = {f"student:{learner.pk}:{concern.kind}" for concern in status.concerns}
            concerns |= topics
            if not topics <= told:
                reasons = reasons_for(status, snapshot_of(course).curriculum)[:_REASONS_A_STUDENT]
                slipping.append((one_line(learner), " ".join(reasons)))
        named = slipping[:_NAMED_STUDENTS]
        if course_tasks or named:
            slipping_count += len(rows)
            address = link("admin:course_students", course.pk, show="attention", sort="-behind")
            sections.append(DigestSection(course, course_tasks, named, len(rows) - len(named), address))

    standing = concerns.union(*(task.topics for task in tasks))
    recent = earlier.exclude(status=Mail.Status.SKIPPED).filter(
        finished_at__gt=timezone.now() - _REMIND_AFTER
    )
    if standing <= told and (not tasks or recent.exists()):
        return None, sorted(standing)
    context = {"invitations": invitations, "sections": sections}
    return MailDraft(_subject(bool(tasks), slipping_count), context), sorted(standing)


def _subject(has_tasks: bool, slipping_count: int) -> str:
    if not slipping_count:
        return _("Coursepath: something waits for you")
    if has_tasks:
        subject = ngettext(
            "Coursepath: something waits for you, and %(count)d student needs attention",
            "Coursepath: something waits for you, and %(count)d students need attention",
            slipping_count,
        )
    else:
        subject = ngettext(
            "Coursepath: %(count)d student needs attention",
            "Coursepath: %(count)d students need attention",
            slipping_count,
        )
    return subject % {"count": slipping_count}


def _invitations(user: User) -> Iterator[DigestTask]:
    for invitation in open_invitations().filter(invitee=user, course__archived_at=None):
        sender = invitation.invited_by
        text = _("%(name)s invites you to teach “%(course)s”.") % {
            "name": one_line(sender.get_full_name() or sender.get_username()),
            "course": invitation.course,
        }
        yield DigestTask(text, link("admin:index"), [f"invitation:{invitation.pk}"])


def _review_tasks(course: Course) -> Iterator[DigestTask]:
    """Yield the course's waiting paths by cause, its claims, and its failed runs."""
    paths = list(waiting_in(course).current().values_list("pk", "cause"))
    for group in waiting_by_cause(course):
        text = ngettext(
            "%(cause)s: %(count)d path waits for review.",
            "%(cause)s: %(count)d paths wait for review.",
            group.path_count,
        ) % {"cause": group.cause.label, "count": group.path_count}
        if group.has_default and group.path_count == 1:
            text = _("The default path waits for review.")
        topics = [f"path:{pk}" for pk, cause in paths if cause == group.cause]
        yield DigestTask(text, link("admin:course_review", course.pk, cause=group.cause.value), topics)

    if claims := [f"claim:{pk}" for pk in claims_in(course).values_list("pk", flat=True)]:
        text = ngettext(
            "%(count)d claim of “I already know this” waits for your answer.",
            "%(count)d claims of “I already know this” wait for your answer.",
            len(claims),
        )
        yield DigestTask(text % {"count": len(claims)}, link("admin:course_claims", course.pk), claims)

    failed = unresolved(Run.objects.filter(course=course, status=Run.Status.FAILED).exclude(learner=None))
    if failures := {f"failure:{pk}" for pk in failed.values_list("learner", flat=True)}:
        text = ngettext(
            "%(count)d path could not be planned.", "%(count)d paths could not be planned.", len(failures)
        )
        yield DigestTask(text % {"count": len(failures)}, link("admin:course_runs", course.pk), failures)


def _lms_tasks(course: Course) -> Iterator[DigestTask]:
    """Yield the LMS's open question, and the exchanges with it that have failed more than once."""
    lms_course = LmsCourse.objects.filter(course=course, platform__is_active=True).first()
    if lms_course is None:
        return

    def task(text: str, route: str, topic: str) -> DigestTask:
        return DigestTask(text, link(route, course.pk), [f"{topic}:{course.pk}"])

    if following := Following.objects.filter(lms_course=lms_course).first():
        if following.vanished:
            text = _("Many activities have vanished from Moodle at once. Please say what should happen.")
            yield task(text, "admin:course_sync", "vanished")
        elif following.needs_attention:
            yield task(_("Changes in Moodle are not arriving."), "admin:course_sync", "sync")
        if following.results_failures > 1 and not following.is_paused:
            yield task(_("Results from Moodle are not arriving."), "admin:course_sync", "results")
    if lms_course.syncs_roster and lms_course.roster_failures > 1:
        yield task(_("The class list is not arriving from the LMS."), "admin:course_lms", "roster")
    failing_scores = lms_course.memberships.filter(learner__is_active=True, score_failures__gt=1)
    if lms_course.sends_scores and failing_scores.exists():
        yield task(_("Scores are not reaching the LMS’s gradebook."), "admin:course_lms", "scores")
