"""Work on a whole linked class, while an instructor approves its paths."""

import pytest

from courses.models import LmsCourse, Membership
from courses.services.locks import lock_learners
from courses.services.lti.gradebook import resend_scores
from courses.services.lti.links import unlink_course
from courses.services.lti.platforms import delete_platform
from courses.services.lti.roster import acquire_roster, request_roster
from courses.services.webhooks.events import record_progress_event
from tests.courses.lti.lms import LEARNER
from tests.courses.races import open_transaction


def read_roster(lms_course):
    request_roster(lms_course)
    acquire_roster()()


def unlink(lms_course):
    unlink_course(lms_course.course)


def unregister(lms_course):
    delete_platform(lms_course.platform)


@pytest.mark.django_db(transaction=True)
@pytest.mark.parametrize("direction", [1, -1])
@pytest.mark.parametrize(
    ("work", "due"), [(read_roster, 2), (resend_scores, 2), (unlink, 0), (unregister, 0)]
)
@pytest.mark.slow
def test_it_waits_for_the_approval_and_neither_fails(work, due, direction, lms, linked, course):
    LmsCourse.objects.update(sends_scores=True, roster_url=f"{lms.url}/members")
    lms.members = [{"user_id": subject, "roles": [LEARNER]} for subject in "ab"]
    read_roster(linked)

    with open_transaction() as meanwhile:
        first, last = lock_learners(course.learners.students().values_list("pk", flat=True))[::direction]
        record_progress_event(last)
        meanwhile(work, linked)
        record_progress_event(first)
    assert Membership.objects.exclude(score_due_at=None).count() == due
