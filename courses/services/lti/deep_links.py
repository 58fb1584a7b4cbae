"""The signed answer with which an LMS places a link to a course."""

from typing import Any, cast

from pylti1p3.deep_link import DeepLink, TDeepLinkData
from pylti1p3.deep_link_resource import DeepLinkResource

from courses.models import LmsCourse

from .connection import registration_of
from .gradebook import new_column
from .messages import COURSE_PARAMETER


def deep_link_answer(lms_course: LmsCourse, data: Any, launch_url: str, *, is_cancelled: bool) -> str:
    """`data` is what the LMS's request asked to get back."""
    resources = []
    if not is_cancelled and (course := lms_course.course):
        resource = DeepLinkResource().set_title(str(course)).set_url(launch_url)
        resource.set_custom_params({COURSE_PARAMETER: str(course.pk)})
        if lms_course.sends_scores and not lms_course.column_url:
            resource.set_lineitem(new_column())
        resources.append(resource)
    request = cast(TDeepLinkData, {"data": data})
    link = DeepLink(registration_of(lms_course.platform), lms_course.deployment_id, request)
    message = {claim: value for claim, value in link.get_message_jwt(resources).items() if value is not None}
    return str(link.encode_jwt(message))  # type: ignore[no-untyped-call]
