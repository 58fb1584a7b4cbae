"""Erases a student on request: the account, and all that is stored about them."""

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from courses.models import Learner, StoredPlan, UnmatchedStatement
from courses.services.audit.actions import Action
from courses.services.audit.recording import record
from courses.services.audit.trail import forget_learner
from courses.services.locks import lock_learners
from courses.services.runs.pruning import delete_unused_plans
from sequencer.curriculum.findings import InvalidInput

from .identity.placeholders import delete_placeholders


@transaction.atomic
def erase_student(user: User) -> None:
    """Delete a student's account, and their data in every course. A staff account is refused.

    A plan that they share with others stays: it is just as much theirs.
    """
    if user.is_staff or user.is_superuser:
        message = _("%(name)s is an instructor or administrator. Make the account a student’s first.")
        raise InvalidInput(message % {"name": user.get_username()})
    _erase(Learner.objects.filter(user=user))
    record(Action.ACCOUNT_ERASED, person=user)
    user.delete()


@transaction.atomic
def erase_learner(learner: Learner) -> None:
    """Delete a student's data in one course. An account that the API made for it alone goes too."""
    _erase(Learner.objects.filter(pk=learner.pk, is_default=False))
    record(Action.LEARNER_ERASED, person=learner.user_id, course=learner.course)
    forget_learner(learner)
    if learner.lms_id:
        delete_placeholders([learner.user_id])


def _erase(learners: QuerySet[Learner]) -> None:
    ids = [learner.pk for learner in lock_learners(learners.values_list("pk", flat=True))]
    courses = list(learners.values_list("course", flat=True))
    for learner in learners:
        UnmatchedStatement.objects.naming(learner).delete()
    Learner.objects.filter(pk__in=ids).delete()
    # The plans go too, since a plan reveals what its learner knew and wished for.
    delete_unused_plans(StoredPlan.objects.filter(course__in=courses))
