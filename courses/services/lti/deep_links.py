"""Deep linking: the signed response with which an LMS places a link to a course."""

from typing import Any, cast

from django.utils.translation import gettext as _
from pylti1p3.deep_link import DeepLink, TDeepLinkData
from pylti1p3.deep_link_resource import DeepLinkResource

from courses.models import LmsCourse

from .connection import registration_of
from .gradebook import COLUMN_SCOPE, new_column
from .messages import COURSE_PARAMETER, LTI, VARIABLES


def link_title() -> str:
    """Return the name under which students see the link in their LMS."""
    return _("Your study path")


def deep_link_answer(lms_course: LmsCourse, data: Any, launch_url: str, *, is_cancelled: bool) -> str:
    """Return the signed JWT that answers a deep linking request.

    `data` is the value that the LMS's request asked to get back. A cancelled response holds no link.
    """
    resources = []
    if not is_cancelled and (course := lms_course.course):
        resource = DeepLinkResource().set_title(link_title()).set_url(launch_url)
        resource.set_custom_params({COURSE_PARAMETER: str(course.pk), **VARIABLES})
        # A link with a column is the last resort: Canvas makes it an unpublished assignment.
        can_make_column = COLUMN_SCOPE in lms_course.grade_scopes and lms_course.columns_url
        if lms_course.sends_scores and not (lms_course.column_url or can_make_column):
            resource.set_lineitem(new_column())
        resources.append(resource)
    request = cast(TDeepLinkData, {"data": data})
    link = DeepLink(registration_of(lms_course.platform), lms_course.deployment_id, request)
    message: dict[str, Any] = {
        name: value for name, value in link.get_message_jwt(resources).items() if value is not None
    }
    for item in message[f"{LTI}-dl/claim/content_items"]:
        # An import knows the link by this name, and does not make it a unit to study.
        item["text"] = _("What to study next in this course, planned for you by Coursepath.")
    return str(link.encode_jwt(message))  # type: ignore[no-untyped-call]
