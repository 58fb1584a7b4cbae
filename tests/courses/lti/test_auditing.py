"""What an LMS causes is audited as its doing. An unreadable signing key stops only what it signs."""

from django.contrib.auth.models import User
from django.urls import reverse

from courses.models import AuditEntry
from courses.services.lti.keys import key_set, rotate_key
from courses.services.lti.roster import acquire_roster, request_roster
from courses.services.operations.secrets import count_secrets
from tests.courses.lti.lms import LEARNER


def read_roster(lms, linked):
    lms.members = [{"user_id": "teacher-1", "roles": [LEARNER]}]
    linked.memberships.update(launched_as_instructor=False)
    request_roster(linked)
    acquire_roster()()
    linked.refresh_from_db()
    return linked.roster_outcome


def test_roles_and_instructors_are_changed_by_the_lms_and_not_by_whoever_is_signed_in(
    lms, client, linked, owner
):
    AuditEntry.objects.all().delete()
    client.force_login(owner)
    for _ in range(2):
        lms.teach(client, roster={"context_memberships_url": f"{lms.url}/members"})
    read_roster(lms, linked)
    teacher = User.objects.get(identities__subject="teacher-1")
    entries = AuditEntry.objects.order_by("pk").values_list("action", "channel", "via", "actor", "person")
    assert list(entries) == [
        (action, "lms", linked.platform.name, None, teacher.pk)
        for action in ("account.role_changed", "instructor.added", "instructor.removed")
    ]


def test_without_its_key_launches_work_and_a_new_key_mends_the_rest(lms, client, linked, settings):
    settings.ENCRYPTION_KEYS = ["another key " * 5]
    assert lms.teach(client, roster={"context_memberships_url": f"{lms.url}/members"}).status_code == 302
    assert len(client.get(reverse("lti:key_set")).json()["keys"]) == 1
    assert "encryption key has changed" in read_roster(lms, linked)
    rotate_key()
    assert not count_secrets().unreadable
    lms.tool_keys = key_set()
    assert "Students in the LMS: 1" in read_roster(lms, linked)
