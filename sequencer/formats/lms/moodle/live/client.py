"""Calls Moodle's REST web services, one function at a time or many in one request.

The token travels only in the body of a POST. No redirect is followed, and no message repeats the token.
"""

import json
import re
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from http.client import HTTPException
from typing import Any, NamedTuple
from urllib.error import HTTPError, URLError
from urllib.parse import urlencode
from urllib.request import HTTPRedirectHandler, Request, build_opener

from sequencer.curriculum.findings import Finding, InvalidInput, joined, phrase
from sequencer.formats.untrusted.import_log import quoted

from .replies import records_in, text_in

BATCH_FUNCTION = "tool_mobile_call_external_functions"
SITE_INFO = "core_webservice_get_site_info"
HEADERS = {"Content-Type": "application/x-www-form-urlencoded", "User-Agent": "Coursepath"}
TIMEOUT_SECONDS = 30
MAX_REPLY_BYTES = 20 * 1024**2
# The code of an error for which Moodle itself gave none: no answer, or none from a web service.
NO_ANSWER = "no_answer"
NOT_ALLOWED = "accessexception"

_TOKEN = re.compile(r"[!-~]{1,256}")
_NO_COURSE = (phrase("Moodle has no such course."), phrase("Check the course's address."))
_MAINTENANCE = (phrase("Moodle is closed for maintenance."), "")
_NO_ACCOUNT = (
    phrase("The token's Moodle account cannot sign in."),
    phrase(
        "Check that it is confirmed and not suspended, has a name and a mail address, and accepts any policy."
    ),
)
# By Moodle's error code, the cause and the fix.
_CAUSES = {
    "invalidtoken": (
        phrase("Moodle does not know the token."),
        phrase("It may have expired. Create a new one."),
    ),
    "sitemaintenance": _MAINTENANCE,
    "maintenance": _MAINTENANCE,
    "wsaccessusersuspended": _NO_ACCOUNT,
    "wsaccessuserdeleted": _NO_ACCOUNT,
    "wsaccessuserunconfirmed": _NO_ACCOUNT,
    "wsaccessusernologin": _NO_ACCOUNT,
    "usernotfullysetup": _NO_ACCOUNT,
    "sitepolicynotagreed": _NO_ACCOUNT,
    "errorcoursecontextnotvalid": (
        phrase("The token's Moodle account may not open this course."),
        phrase("Its role needs moodle/course:view, and moodle/course:viewhiddencourses for a hidden course."),
    ),
}

# Posts a body to an address, and returns the reply's status and body. Raises `InvalidInput` if none comes.
Transport = Callable[[str, bytes], tuple[int, bytes]]


class MoodleError(InvalidInput):
    """A call failed. `code` is Moodle's error code, or `NO_ANSWER`."""

    def __init__(self, message: str, fix: str = "", code: str = NO_ANSWER) -> None:
        super().__init__(Finding("error", message, kind="moodle", fix=fix))
        self.code = code

    @property
    def is_outage(self) -> bool:
        """Return whether Moodle is down, so that nothing can be learnt from this failure."""
        return self.code == NO_ANSWER or _CAUSES.get(self.code) == _MAINTENANCE


class Call(NamedTuple):
    """One function of the web services, with its arguments."""

    function: str
    arguments: Mapping[str, Any]


class _NoRedirects(HTTPRedirectHandler):
    def redirect_request(self, *arguments: Any) -> None:
        return None


def post_directly(url: str, body: bytes) -> tuple[int, bytes]:
    """Post to any address. This is the transport for a command, whose user chose the address."""
    deadline = time.monotonic() + TIMEOUT_SECONDS
    content = bytearray()
    try:
        with build_opener(_NoRedirects).open(Request(url, body, HEADERS), timeout=TIMEOUT_SECONDS) as reply:
            while chunk := reply.read1(64 * 1024):
                content += chunk
                if len(content) > MAX_REPLY_BYTES:
                    raise InvalidInput(
                        phrase("The answer is larger than {limit} MB.", limit=MAX_REPLY_BYTES // 1024**2)
                    )
                if time.monotonic() > deadline:
                    raise TimeoutError
            return reply.status, bytes(content)
    except HTTPError as refusal:
        refusal.close()
        return refusal.code, b""
    except TimeoutError:
        raise InvalidInput(phrase("No answer within {seconds} seconds.", seconds=TIMEOUT_SECONDS)) from None
    except (HTTPException, UnicodeError):
        raise InvalidInput(phrase("The address or the answer was not HTTP.")) from None
    except OSError as failure:
        cause = failure.reason if isinstance(failure, URLError) else failure
        raise InvalidInput(
            phrase("No connection: {cause}.", cause=getattr(cause, "strerror", None) or cause)
        ) from None


class MoodleClient:
    """The web services of the Moodle at `site`. `request_count` is the number of HTTP requests so far.

    Names and texts come raw, as a backup has them. Moodle's own words come in English.
    """

    def __init__(self, site: str, token: str, transport: Transport = post_directly) -> None:
        if not _TOKEN.fullmatch(token):
            fix = phrase("It is one word of 32 letters and digits.")
            raise MoodleError(phrase("That is not a Moodle token."), fix, "invalidtoken")
        self.site = site.rstrip("/")
        self.request_count = 0
        self._token = token
        self._transport = transport
        self._can_batch = True
        self._functions: set[str] = set()

    def limit_to(self, site_info: Any) -> None:
        """From now on, refuse without a request the functions that this reply of `SITE_INFO` lacks."""
        self._functions = {text_in(function, "name") for function in records_in(site_info, "functions")}

    def allows(self, function: str) -> bool:
        """Return False if the function is known not to be in the token's service."""
        return not self._functions or function in self._functions

    def call(self, function: str, **arguments: Any) -> Any:
        """Call one function and return its reply, or raise `MoodleError`.

        A reply may still report a failure: see `replies.warnings_in`.
        """
        if not self.allows(function):
            raise _error_of({"errorcode": NOT_ALLOWED}, function)
        form = {
            "wstoken": self._token,
            "wsfunction": function,
            "moodlewsrestformat": "json",
            "moodlewssettingraw": 1,
        }
        if function != SITE_INFO:  # Which would then give English as the account's language.
            form["moodlewssettinglang"] = "en"
        body = urlencode([*form.items(), *_form_fields(arguments)]).encode()
        self.request_count += 1
        try:
            status, content = self._transport(f"{self.site}/webservice/rest/server.php", body)
        except InvalidInput as failure:
            raise MoodleError(
                phrase("Moodle cannot be reached. {cause}", cause=self._without_token(str(failure)))
            ) from None
        _check_status(status)
        reply = _decoded(self._without_token(content.decode(errors="replace")))
        if isinstance(reply, dict) and ("exception" in reply or "errorcode" in reply):
            raise _error_of(reply, function)
        return reply

    def call_many(self, calls: Sequence[Call], *, batch_size: int = 50) -> list[Any]:
        """Make the calls in as few requests as can be, and return each one's reply or its `MoodleError`.

        Moodle abandons a batch at its first failure, so each failure costs one more request. Where the
        service lacks `BATCH_FUNCTION`, each call is a request. An outage is raised, not returned.
        """
        allowed = [call for call in calls if self.allows(call.function)]
        replies: list[Any] = []
        while len(replies) < len(allowed):
            batch = allowed[len(replies) : len(replies) + batch_size]
            if self._can_batch and len(batch) > 1:
                replies += self._call_batch(batch)
            else:
                replies.append(self.try_call(batch[0].function, **batch[0].arguments))
        for index, call in enumerate(calls):
            if not self.allows(call.function):
                replies.insert(index, _error_of({"errorcode": NOT_ALLOWED}, call.function))
        return replies

    def try_call(self, function: str, **arguments: Any) -> Any:
        """Call one function, and return its reply or its `MoodleError`. An outage is raised."""
        try:
            return self.call(function, **arguments)
        except MoodleError as failure:
            if failure.is_outage or failure.code == "invalidtoken":
                raise
            return failure

    def _call_batch(self, calls: Sequence[Call]) -> list[Any]:
        """Return the replies up to the first failure, or none if this Moodle takes no batches."""
        requests = [
            {"function": function, "arguments": json.dumps(arguments), "settingraw": 1, "settinglang": "en"}
            for function, arguments in calls
        ]
        reply = self.try_call(BATCH_FUNCTION, requests=requests)
        responses = records_in(reply, "responses")
        if not 0 < len(responses) <= len(calls):
            self._can_batch = False
            return []
        replies = []
        for call, response in zip(calls, responses, strict=False):
            if response.get("error"):
                replies.append(_error_of(_decoded(response.get("exception") or "{}"), call.function))
            else:
                replies.append(_decoded(response.get("data") or "null"))
        return replies

    def _without_token(self, text: str) -> str:
        """Remove the token, which a proxy's or a debugging site's error may echo."""
        is_secret = len(self._token) >= 16  # A shorter word may well be part of the course.
        return text.replace(self._token, "[token]") if is_secret else text


def _form_fields(value: Any, name: str = "") -> Iterator[tuple[str, Any]]:
    """Yield nested arguments as PHP reads them from a form, as in options[0][name]."""
    if isinstance(value, Mapping):
        for key, inner in value.items():
            yield from _form_fields(inner, f"{name}[{key}]" if name else key)
    elif isinstance(value, list | tuple):
        for index, inner in enumerate(value):
            yield from _form_fields(inner, f"{name}[{index}]")
    else:
        yield name, int(value) if isinstance(value, bool) else value


def _check_status(status: int) -> None:
    if 300 <= status < 400:
        message = phrase(
            "Moodle answered with a redirect ({status}), and the token is not sent on.", status=status
        )
        raise MoodleError(message, phrase("Use the address that the browser shows for Moodle."))
    if status == 403:
        fix = phrase("Check that web services and the REST protocol are enabled.")
        raise MoodleError(phrase("Moodle refused the request (403)."), fix)
    if status == 404:
        raise MoodleError(phrase("There is no Moodle at this address (404)."))
    if status != 200:
        raise MoodleError(phrase("Moodle is down or busy: it answered {status}.", status=status))


def _decoded(text: Any) -> Any:
    try:
        return json.loads(text)
    except (ValueError, TypeError, RecursionError):
        fix = phrase("Check the address, and that web services and the REST protocol are enabled.")
        raise MoodleError(phrase("The answer is not from Moodle's web services."), fix) from None


def _error_of(reply: Any, function: str) -> MoodleError:
    """Put an error that Moodle sent, with HTTP 200, into plain words."""
    code = text_in(reply, "errorcode")[:100]
    if code in _CAUSES:
        return MoodleError(*_CAUSES[code], code)
    if code == NOT_ALLOWED:
        fix = phrase("Add it to the token's service.")
        if function == SITE_INFO:  # The first call, so the cause may as well be the account.
            account_fix = phrase(
                "The service must be enabled and open to the account, whose role needs webservice/rest:use."
            )
            fix = joined(" ", [fix, account_fix])
        return MoodleError(phrase("The token may not call {function}.", function=function), fix, code)
    if code.startswith("invalidrecord") and function == "core_course_get_contents":
        return MoodleError(*_NO_COURSE, code)
    said = quoted(text_in(reply, "message") or code, 200)
    return MoodleError(
        phrase("Moodle refused {function}: {message}", function=function, message=said), code=code
    )
