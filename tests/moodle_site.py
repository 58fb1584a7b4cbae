"""A stand-in Moodle on loopback, which serves the sample site's recorded replies, and can be edited.

It has the sample's course 2. People: 3 teaches, 4 to 6 study, 7 is a non-editing teacher, 8 has the token.
"""

import json
import re
from functools import cache
from urllib.parse import parse_qsl

import pytest

from tests.stand_in import StandIn

TOKEN = "0123456789abcdef0123456789abcdef"
BATCH = "tool_mobile_call_external_functions"
_TEACHERS = {"editingteacher", "teacher"}
_ROLES_WITH = {
    "moodle/course:viewhiddenactivities": _TEACHERS,
    "moodle/course:isincompletionreports": {"student"},
}


def error(code, message="Refused"):
    return {"exception": "moodle_exception", "errorcode": code, "message": message}


@cache
def _recordings(folder):
    return {file.stem: file.read_text(encoding="utf-8") for file in folder.glob("*.json")}


def _nested(fields):
    """Read a form as PHP does. Every value is text."""
    tree = {}
    for name, value in fields.items():
        *path, last = re.findall(r"[^\[\]]+", name)
        branch = tree
        for key in path:
            branch = branch.setdefault(key, {})
        branch[last] = value
    return _with_lists(tree)


def _with_lists(tree):
    if not isinstance(tree, dict):
        return tree
    branches = {key: _with_lists(value) for key, value in tree.items()}
    return list(branches.values()) if "0" in branches else branches


class MoodleStandIn(StandIn):
    """`replies` maps a function to its reply, or to a function of its arguments. Edit it, or delete a key.

    `instead` is a (status, content, headers) to answer every request with. `requests` has each HTTP
    request's function, `calls` each (function, arguments) in or outside a batch, and `paths` each address.
    `lacking` has the capabilities that the token's account lacks, as far as the front page shows.
    """

    def __init__(self, samples):
        super().__init__()
        self.recordings = _recordings(samples / "moodle-site" / "ws")
        self.instead, self.requests, self.calls, self.paths = None, [], [], []
        self.lacking = set()
        names = [name for name in self.recordings if "." not in name and "_get_" in name]
        self.replies = {name: self.recorded(name) for name in names}
        self.people = self.replies["core_enrol_get_enrolled_users"]
        self.replies |= {
            BATCH: self._batch,
            "core_webservice_get_site_info": self._site_info,
            "core_tag_get_tagindex_per_area": self._tagged,
            # These two were not recorded. Their shape is that of Moodle 4.4's replies.
            "tool_mobile_get_config": {"settings": [{"name": "timezone", "value": "Europe/Madrid"}]},
            "mod_quiz_get_user_best_grade": lambda asked: {
                "hasgrade": False,
                "gradetopass": {1: 6}.get(int(asked["quizid"])),
            },
            "core_enrol_get_enrolled_users": self._enrolled,
            "core_calendar_get_calendar_events": self.recorded(
                "core_calendar_get_calendar_events.not-enrolled"
            ),
        }
        self.serve_in_background()

    def recorded(self, name):
        """A recording's reply, by its file's stem, with this server's address for the site's."""
        text = re.sub(r"https:(?:\\*/){2}localhost:8100", self.url, self.recordings[name])
        return json.loads(text)["reply"]

    def respond(self, method, path, headers, body):
        form = dict(parse_qsl(body))
        self.paths.append(path)
        self.requests.append(form.get("wsfunction"))
        if self.instead:
            return self.instead
        if path != "/webservice/rest/server.php":
            return 404, b"<html>Not found</html>", []
        if form.get("wstoken") != TOKEN:
            return 200, self.recorded("core_course_get_contents.error-token"), []
        arguments = {name: value for name, value in form.items() if not name.startswith(("ws", "moodlews"))}
        return 200, self.answer(form["wsfunction"], _nested(arguments)), []

    def answer(self, function, arguments):
        self.calls.append((function, arguments))
        if function not in self.replies:
            return self.recorded("core_user_get_users.error-not-in-service")
        reply = self.replies[function]
        return reply(arguments) if callable(reply) else reply

    def _batch(self, arguments):
        """As in Moodle, the first failure ends the batch."""
        responses = []
        for request in arguments["requests"]:
            reply = self.answer(request["function"], json.loads(request["arguments"]))
            if isinstance(reply, dict) and "errorcode" in reply:
                return {"responses": [*responses, {"error": True, "exception": json.dumps(reply)}]}
            responses.append({"error": False, "data": json.dumps(reply)})
        return {"responses": responses}

    @property
    def sections(self):
        return self.replies["core_course_get_contents"]

    def activity(self, number):
        return next(one for section in self.sections for one in section["modules"] if one["id"] == number)

    def edit(self, number, **values):
        """Change an activity on the page, and in its type's own reply."""
        self.activity(number).update(values)
        for reply in self.replies.values():
            for page in reply.get("pages", ()) if isinstance(reply, dict) else ():
                if page["coursemodule"] == number:
                    page.update(values)

    def remove(self, *numbers):
        """Take activities off the page. Return a function that puts them back."""
        before = [section["modules"] for section in self.sections]
        for section in self.sections:
            section["modules"] = [one for one in section["modules"] if one["id"] not in numbers]

        def restore():
            for section, modules in zip(self.sections, before, strict=True):
                section["modules"] = modules

        return restore

    def become_copy(self, course_id, days_later):
        """Serve Moodle's copy of the course: every activity's id is 100 higher, and every date is later."""

        def moved(seconds):
            return str(int(seconds[0]) + days_later * 24 * 3600)

        for function, reply in self.replies.items():
            if not callable(reply):
                text = re.sub(r"\b1(?:79|80)\d{7}\b", moved, json.dumps(reply))
                before_id = r'("(?:cmid|coursemodule)": |\\"cm\\":|data-cm-name-for=\\")(\d+)'
                text = re.sub(before_id, lambda found: f"{found[1]}{int(found[2]) + 100}", text)
                self.replies[function] = json.loads(text.replace(" 2027<", f" {2027 + days_later // 364}<"))
        for section in self.sections:
            for activity in section["modules"]:
                activity["id"] += 100
        self.replies["core_course_get_courses_by_field"]["courses"][0]["id"] = course_id

    def _site_info(self, arguments):
        functions = [{"name": name} for name in self.replies]
        return self.recorded("core_webservice_get_site_info") | {"functions": functions}

    def _tagged(self, arguments):
        is_recorded = arguments["tagindex"]["tag"] == "basics"
        return self.recorded("core_tag_get_tagindex_per_area") if is_recorded else []

    def _enrolled(self, arguments):
        options = {option["name"]: option["value"] for option in arguments.get("options", [])}
        if int(arguments["courseid"]) == 1:
            return [] if options["withcapability"] in self.lacking else [{"id": 8}]
        wanted = _ROLES_WITH.get(options.get("withcapability"))
        return [
            person
            for person in self.people
            if wanted is None or wanted & {role["shortname"] for role in person["roles"]}
        ]


@pytest.fixture
def moodle(samples):
    with MoodleStandIn(samples) as server:
        yield server
        server.shutdown()
