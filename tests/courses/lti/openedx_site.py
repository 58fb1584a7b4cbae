"""A bare site around Open edX's own LTI platform classes. It runs in their environment: `make openedx`.

Those classes make and check every token. The pages and the two services around them are ours.
Usage: python openedx_site.py COURSEPATH_URL
"""

import importlib.util
import json
import sys
from socketserver import ThreadingMixIn
from wsgiref.simple_server import WSGIServer, make_server

from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric import rsa
from django.conf import settings
from django.core.wsgi import get_wsgi_application
from django.http import HttpResponse, JsonResponse
from django.urls import path
from django.utils.html import format_html, format_html_join

settings.configure(
    ROOT_URLCONF=__name__,
    ALLOWED_HOSTS=["127.0.0.1"],
    SECRET_KEY="for tests",
    DEBUG_PROPAGATE_EXCEPTIONS=True,
    PLATFORM_NAME="Open edX on loopback",
    MIDDLEWARE=["edx_django_utils.cache.middleware.RequestCacheMiddleware"],
)
application = get_wsgi_application()

# The package's own __init__ loads the XBlock, and with it half of Open edX.
sys.modules["lti_consumer"] = importlib.util.module_from_spec(importlib.util.find_spec("lti_consumer"))

from lti_consumer.data import Lti1p3LaunchData  # noqa: E402
from lti_consumer.lti_1p3.constants import LTI_1P3_CONTEXT_ROLE_MAP  # noqa: E402
from lti_consumer.lti_1p3.consumer import LtiAdvantageConsumer  # noqa: E402
from lti_consumer.utils import get_data_from_cache  # noqa: E402


class Server(ThreadingMixIn, WSGIServer):
    daemon_threads = True


server = make_server("127.0.0.1", 0, application, Server)
HERE, TOOL = f"http://127.0.0.1:{server.server_port}", sys.argv[1]
SCOPES = "https://purl.imsglobal.org/spec/lti-"
PEOPLE = {"teacher": "staff", "student": "student", "moderator": "Community TA", "absent": "student"}
KEY = rsa.generate_private_key(public_exponent=65537, key_size=2048).private_bytes(
    serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
)
received = {"links": [], "scores": []}


def consumer():
    launch = f"{TOOL}/lti/launch/"
    made = LtiAdvantageConsumer(
        iss=HERE,
        lti_oidc_url=f"{TOOL}/lti/login/",
        lti_launch_url=launch,
        client_id="edx-client",
        deployment_id="1",
        rsa_key=KEY.decode(),
        rsa_key_id="edx-key",
        redirect_uris=[launch],
        tool_keyset_url=f"{TOOL}/lti/jwks/",
    )
    made.enable_deep_linking(launch, f"{HERE}/deep-link")
    made.enable_ags(f"{HERE}/columns", f"{HERE}/columns/1")
    made.enable_nrps(f"{HERE}/members")
    return made


def course_page(request, person):
    data = Lti1p3LaunchData(
        user_id=person,
        user_role=PEOPLE[person],
        config_id="config",
        resource_link_id="block",
        context_id=request.GET.get("course", "course-v1:Demo+WEB+autumn"),
        message_type="LtiDeepLinkingRequest" if "deep" in request.GET else "LtiResourceLinkRequest",
    )
    url = consumer().prepare_preflight_url(data)
    return HttpResponse(format_html('<iframe name="tool" src="{}" width="1200" height="680"></iframe>', url))


def authorize(request):
    data, platform = get_data_from_cache(request.GET["lti_message_hint"]), consumer()
    platform.set_user_data(data.user_id, data.user_role)
    platform.set_resource_link_claim(data.resource_link_id)
    platform.set_context_claim(data.context_id, context_title="Demo class")
    for link in received["links"]:
        platform.set_dl_content_launch_parameters(link["url"], link["custom"])
    fields = platform.generate_launch_request(request.GET.dict())
    inputs = format_html_join("", '<input type="hidden" name="{}" value="{}">', fields.items())
    page = '<form method="post" action="{}">{}</form><script>document.forms[0].submit()</script>'
    return HttpResponse(format_html(page, request.GET["redirect_uri"], inputs))


def deep_link(request):
    received["links"] += consumer().check_and_decode_deep_linking_token(request.POST["JWT"])
    return HttpResponse("The link is saved.")


def check_token(request, scope):
    assert consumer().check_token(request.headers["Authorization"].removeprefix("Bearer "), [SCOPES + scope])


def members(request):
    check_token(request, "nrps/scope/contextmembership.readonly")
    page = int(request.GET.get("page", 0))
    person, role = list(PEOPLE.items())[page]
    member = {"status": "Active", "user_id": person, "roles": LTI_1P3_CONTEXT_ROLE_MAP[role]}
    more = {"Link": f'<{HERE}/members?page={page + 1}>; rel="next"'} if page + 1 < len(PEOPLE) else {}
    return JsonResponse({"members": [member]}, headers=more)


def scores(request):
    check_token(request, "ags/scope/score")
    received["scores"].append(json.loads(request.body))
    return HttpResponse(status=201)


urlpatterns = [
    path("as/<person>", course_page),
    path("auth", authorize),
    path("keys", lambda request: JsonResponse(consumer().get_public_keyset())),
    path("token", lambda request: JsonResponse(consumer().access_token(request.POST.dict()))),
    path("deep-link", deep_link),
    path("members", members),
    path("columns/1/scores", scores),
    path("received", lambda request: JsonResponse(received)),
]

print(HERE, flush=True)
server.serve_forever()
