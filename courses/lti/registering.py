"""The page that an LMS opens, with an administrator's registration link, to register itself."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.cache import never_cache
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_http_methods

from courses.display.tool_addresses import tool_addresses
from courses.services.languages import in_words
from courses.services.lti import invitations
from courses.services.lti.platforms import origin_of
from sequencer.curriculum.findings import InvalidInput

from .framing import allow_frame
from .pages import inside_lms


@csrf_exempt  # The link's token is the only authority here, and the frame may have no cookies.
@never_cache
@require_http_methods(["GET", "POST"])
def register(request: HttpRequest, token: str) -> HttpResponse:
    """Show the LMS that asks to register, and register it when the form is sent."""
    invitation = invitations.invitation_with(token)
    configuration_url = request.GET.get("openid_configuration", "")
    context: dict[str, object] = {"invitation": invitation, "lms": origin_of(configuration_url)}
    status = 200 if invitation else 404
    if invitation and request.method == "POST":
        lms_token = request.GET.get("registration_token", "")
        try:
            tool = tool_addresses(request)
            context["platform"] = invitations.register(invitation, configuration_url, lms_token, tool)
        except InvalidInput as refusal:
            context["error"], status = in_words(refusal), 400
    response = inside_lms(render(request, "lti/register.html", context, status=status), [])
    allow_frame(response, ["https:", "http:"])  # The LMS around it is not registered yet.
    return response
