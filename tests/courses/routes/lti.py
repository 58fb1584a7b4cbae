"""The LTI door, and the workspace's pages for LMS platforms."""

from datetime import timedelta

from django.utils import timezone

from courses.models import Invitation, LmsCourse, Platform
from tests.courses.routes.table import Access, Route

ADMINISTRATOR = Access.ADMINISTRATOR
DETAILS = {
    "name": "Campus LMS",
    "issuer": "http://127.0.0.1:9",
    "client_id": "client",
    "login_url": "http://127.0.0.1:9/auth",
    "token_url": "http://127.0.0.1:9/token",
    "key_set_url": "http://127.0.0.1:9/keys",
}


def _platform(world):
    return {"platform_id": Platform.objects.get_or_create(**DETAILS)[0].pk}


def _login(world):
    _platform(world)
    return {"iss": DETAILS["issuer"], "login_hint": "somebody"}


def _lms_course(world):
    linked = {"course": world.course, "title": world.course.title, **_platform(world)}
    return {"lms_course_id": LmsCourse.objects.get_or_create(context_id=world.course.pk, **linked)[0].pk}


def _linked_course(world):
    _lms_course(world)
    return {}


def _invitation(world):
    tomorrow = timezone.now() + timedelta(days=1)
    return {"invitation_id": Invitation.objects.create(name="Campus LMS", expires_at=tomorrow).pk}


ROUTES = [
    Route("lti:login", Access.PUBLIC, get=302, post=302, query=_login, data=_login),
    Route("lti:cookies", Access.PUBLIC, query=_login),
    Route("lti:launch", Access.PUBLIC, get=400, post=403, data=lambda world: {"state": "made up"}),
    Route("lti:key_set", Access.PUBLIC),
    Route("lti:register", Access.PUBLIC, get=404, post=404, arguments=lambda world: {"token": "made-up"}),
    # Only a launch opens these three, whatever the role.
    Route("lti:choose", Access.PUBLIC, get=403, post=403, arguments=_lms_course),
    Route("lti:follow", Access.PUBLIC, get=403, post=403, arguments=_lms_course),
    Route("lti:connect", Access.PUBLIC, get=403, post=403, arguments=_lms_course),
    Route("admin:platforms", ADMINISTRATOR, post=200, data=lambda world: {"name": "Campus LMS"}),
    Route("admin:platform_add", ADMINISTRATOR, post=302, data=lambda world: DETAILS),
    Route("admin:platform", ADMINISTRATOR, post=302, arguments=_platform, data=lambda world: DETAILS),
    Route(
        "admin:platform_token",
        ADMINISTRATOR,
        post=302,
        arguments=_platform,
        data=lambda world: {"action": "remove"},
    ),
    Route(
        "admin:course_sync",
        Access.COURSE_STAFF,
        post=302,
        arguments=_linked_course,
        data=lambda world: {"action": "stop"},
    ),
    Route("admin:platform_delete", ADMINISTRATOR, get=405, post=302, arguments=_platform),
    Route("admin:invitation_withdraw", ADMINISTRATOR, get=405, post=302, arguments=_invitation),
    Route("admin:signing_key_rotate", ADMINISTRATOR, get=405, post=302),
    Route("admin:signing_keys_withdraw", ADMINISTRATOR, get=405, post=302),
    Route(
        "admin:course_lms",
        Access.COURSE_STAFF,
        post=302,
        arguments=_linked_course,
        data=lambda world: {"action": "unlink"},
    ),
]
