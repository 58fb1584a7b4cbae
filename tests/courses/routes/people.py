"""Enrolling, instructors, accounts and password links."""

from django.contrib.auth.models import User

from courses.models import ApiKey, Course, TeachingInvitation
from tests.courses.routes.table import Access, Route


def _student(world):
    return {"user_id": world.student.pk}


def _key(world):
    key = ApiKey.objects.create(owner=world.owner, name="Demo", prefix=f"key{world.owner.pk}")
    return {"user_id": world.owner.pk, "key_id": key.pk}


def _invited(world):
    invitee, _ = User.objects.get_or_create(username=f"invited-{world.course.pk}", is_staff=True)
    TeachingInvitation.objects.get_or_create(course=world.course, invitee=invitee, invited_by=world.owner)
    return {"user_id": invitee.pk}


def _invitation_for_owner(world):
    course = Course.objects.create(code="elsewhere")
    course.instructors.add(world.teammate)
    invitation = course.teaching_invitations.create(invitee=world.owner, invited_by=world.teammate)
    return {"invitation_id": invitation.pk}


ROUTES = [
    Route("admin:account_key_revoke", Access.ADMINISTRATOR, get=405, post=302, arguments=_key),
    Route("admin:account_reset", Access.ADMINISTRATOR, get=405, post=302, arguments=_student),
    Route("admin:instructor_uninvite", Access.COURSE_STAFF, get=405, post=302, arguments=_invited),
    Route("admin:invitation_answer", Access.OWNER, get=405, post=302, arguments=_invitation_for_owner),
    Route("admin:student_enrol", Access.COURSE_STAFF, get=405, post=302),
    Route("admin:course_code_confirm", Access.COURSE_STAFF, get=405, post=302),
    Route("admin:accounts", Access.ADMINISTRATOR),
    Route(
        "admin:account_add",
        Access.ADMINISTRATOR,
        post=302,
        data=lambda world: {"username": "new", "role": "instructor"},
    ),
    Route(
        "admin:account",
        Access.ADMINISTRATOR,
        post=302,
        arguments=_student,
        data=lambda world: {"role": "student"},
    ),
    Route(
        "admin:account", Access.ADMINISTRATOR, post=200, arguments=_student, data=lambda world: {"link": ""}
    ),
    Route(
        "admin:course_enrol",
        Access.COURSE_STAFF,
        post=200,
        data=lambda world: {"way": "list", "text": f"{world.student.email}\nnew@example.org"},
    ),
    Route("admin:course_enrol_confirm", Access.COURSE_STAFF, get=405, post=302),
    Route(
        "admin:course_join_link",
        Access.COURSE_STAFF,
        get=405,
        post=302,
        data=lambda world: {"action": "renew"},
    ),
    Route("admin:course_first_links", Access.COURSE_STAFF, get=405, post=200),
    Route("admin:student_reset_link", Access.COURSE_STAFF, post=200),
    Route(
        "admin:course_instructors",
        Access.COURSE_STAFF,
        post=302,
        data=lambda world: {"person": world.teammate.username},
    ),
    Route(
        "admin:instructor_remove",
        Access.COURSE_STAFF,
        get=405,
        post=302,
        arguments=lambda world: {"user_id": world.teammate.pk},
    ),
]
