"""Decides which of two learners stays in a merge. No account or LMS identity is ever changed by one.

A learner belongs to one account, and a launch signs in to the account of its LMS identity. So the learner
whom the LMS reaches must be the one who stays, or the next launch would enrol that account afresh.
"""

from enum import IntEnum
from typing import NamedTuple

from django.utils.translation import gettext as _

from courses.models import Learner
from courses.services.enrolment.identity.lti_subjects import subjects_of
from courses.services.enrolment.identity.placeholders import placeholders
from sequencer.curriculum.findings import Finding, InvalidInput


class WayIn(IntEnum):
    """How a student reaches their learner. In a merge, the learner with the higher one stays."""

    NONE = 0  # Only the API knows them.
    ACCOUNT = 1
    LMS = 2


class MergePair(NamedTuple):
    """Two learners, in the roles that they take in a merge."""

    kept: Learner
    other: Learner
    kept_way: WayIn
    other_way: WayIn

    @property
    def can_swap(self) -> bool:
        """Return whether the other learner could stay instead."""
        return self.kept_way == self.other_way != WayIn.LMS


def pair_for_merge(preferred: Learner, second: Learner) -> MergePair:
    """Return the two learners in their roles. `preferred` stays if either could. Refuse an unfit pair."""
    if preferred.pk == second.pk:
        raise InvalidInput(_("Choose two different students."))
    if preferred.course_id != second.course_id or preferred.is_default or second.is_default:
        raise InvalidInput(_("Only two students of one course can be merged."))
    if not (preferred.is_active or second.is_active):
        raise InvalidInput(_("Both are off the course. Enrol one of them again first."))
    subjects = subjects_of(preferred.course, [preferred, second])
    without_owner = set(placeholders().filter(learners__in=[preferred, second]).values_list("pk", flat=True))

    def way_in(learner: Learner) -> WayIn:
        if learner.pk in subjects:
            return WayIn.LMS
        return WayIn.NONE if learner.user_id in without_owner else WayIn.ACCOUNT

    kept, other = sorted([preferred, second], key=way_in, reverse=True)
    if len(set(subjects.values())) > 1:
        if kept.is_active and other.is_active:
            message = _("The LMS knows these as two users, and would bring the second one back.")
            fix = _("Take one off the course in the LMS, and merge them once they are off this course too.")
            raise InvalidInput(Finding("error", message, kind="two_lms_users", fix=fix))
        if other.is_active:
            kept, other = other, kept
    return MergePair(kept, other, way_in(kept), way_in(other))
