"""Work on a whole linked class, while an instructor approves its paths."""

from concurrent.futures import ThreadPoolExecutor, wait

import pytest
from django.db import connection, transaction

from courses.models import LmsCourse
from courses.services.events import note_progress
from courses.services.locks import lock_learners
from courses.services.lti.gradebook import resend_scores
from courses.services.lti.roster import claim_roster, request_roster
from tests.courses.lti.lms import LEARNER


def read_roster(lms_course):
    request_roster(lms_course)
    claim_roster()()


def on_own_connection(work, lms_course):
    try:
        work(lms_course)
    finally:
        connection.close()


@pytest.mark.django_db(transaction=True)
@pytest.mark.parametrize("direction", [1, -1])
@pytest.mark.parametrize("work", [read_roster, resend_scores])
def test_it_waits_for_the_approval_and_neither_fails(work, direction, lms, linked, course):
    LmsCourse.objects.update(roster_url=f"{lms.url}/members")
    lms.members = [{"user_id": subject, "roles": [LEARNER]} for subject in "ab"]
    read_roster(linked)

    with ThreadPoolExecutor(1) as pool, transaction.atomic():
        first, last = lock_learners(course.learners.students().values_list("pk", flat=True))[::direction]
        note_progress(last)
        meanwhile = pool.submit(on_own_connection, work, linked)
        wait([meanwhile], timeout=0.5)
        note_progress(first)
    meanwhile.result()
    assert linked.memberships.exclude(score_due_at=None).count() == 2
