"""Gives people the places in courses that class lists have kept for them, in unclaimed accounts."""

from contextlib import suppress

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import Exists, OuterRef, Q
from django.utils.translation import gettext as _

from courses.models import AccountState, Course, Learner
from courses.services.accounts.addresses import mark_verified, verified_address
from courses.services.accounts.identification import unclaimed_accounts
from courses.services.audit.actions import Action
from courses.services.audit.recording import record
from courses.services.audit.trail import move_entries
from courses.services.enrolment.merging.merge import merge_learners
from courses.services.errors import Conflict
from courses.services.locks import lock_course, lock_learners
from sequencer.curriculum.findings import InvalidInput


def verify_address(user: User, address: str, *, how: str) -> None:
    """Verify the user's address, and give them the places that were kept for it. See `mark_verified`."""
    mark_verified(user, address, how=how)
    claim_places_for(user, address)


def claim_own_places(user: User) -> None:
    """Give the user the places that were kept for their verified address, if they have one."""
    if user.is_active and (address := verified_address(user)):
        claim_places_for(user, address)


def claim_places_for(user: User, address: str) -> None:
    """Move to the user the enrolments of the unclaimed accounts that were made for their verified address.

    An address that one class has twice is a family's, and says nothing about whose each place is.
    """
    classmates = Learner.objects.filter(course__learners__user=OuterRef("pk"), user__email__iexact=address)
    self_made = Q(user__account_state__source__in=[AccountState.Source.SIGN_UP, AccountState.Source.PROVIDER])
    shared = classmates.exclude(user=OuterRef("pk")).filter(~self_made | Q(user__listings__isnull=False))
    waiting = unclaimed_accounts().filter(~Exists(shared), email__iexact=address).exclude(pk=user.pk)
    for unclaimed in list(waiting.order_by("pk")):
        with suppress(InvalidInput):  # It then stays in its instructor's class, who can hand out its link.
            claim_place(user, unclaimed)


@transaction.atomic
def claim_place(user: User, unclaimed: User) -> None:
    """Move an unclaimed account's enrolments to the user, who has its link or its address, and delete it."""
    _lock_courses_of(unclaimed)
    if user == unclaimed or not unclaimed_accounts().select_for_update().filter(pk=unclaimed.pk).first():
        raise Conflict(_("This link has been used already."))
    absorb(user, unclaimed)


@transaction.atomic
def absorb(user: User, other: User) -> None:
    """Move another student account's enrolments to the user, and delete that account.

    Where both are in one course, their records are merged. It raises `InvalidInput` if they cannot be.
    """
    for course in _lock_courses_of(other):
        both = course.learners.filter(user__in=[user, other]).values_list("pk", flat=True)
        by_user = {learner.user_id: learner for learner in lock_learners(both)}
        if user.pk in by_user:
            merge_learners(by_user[user.pk], by_user[other.pk], actor=user)
        else:
            course.learners.filter(user=other).update(user=user)
    other.listings.update(user=user)
    other.aliases.update(user=user)
    move_entries(other, user)
    record(Action.IDENTITY_CONNECTED, "took over another account’s courses", person=user, actor=user)
    other.delete()


def _lock_courses_of(user: User) -> list[Course]:
    return [lock_course(course) for course in Course.objects.filter(learners__user=user).order_by("pk")]
