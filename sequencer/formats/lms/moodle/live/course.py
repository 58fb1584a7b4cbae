"""Reads the facts of a course from a running Moodle: the same facts that a backup holds, as far as it tells.

Only the course's page is needed. Whatever else Moodle refuses is marked as unknown, with a warning.
"""

import re
from collections.abc import Mapping
from contextlib import suppress
from typing import Any, NamedTuple

from sequencer.curriculum.findings import InvalidInput, joined, phrase
from sequencer.formats.lms.moodle.facts import MoodleCourse
from sequencer.formats.lms.moodle.languages import plain_name
from sequencer.formats.lms.outline import UNTOLD, Moment
from sequencer.formats.option_checks import checked_timezone
from sequencer.formats.untrusted.import_log import ImportLog, listing, quoted

from . import grades
from .client import SITE_INFO, Call, MoodleClient, MoodleError
from .page import CoursePage
from .replies import id_in, object_in, records_in, text_in, warnings_in
from .tags import read_tags

CONTENTS = "core_course_get_contents"
COURSE = "core_course_get_courses_by_field"
SECTIONS = "core_courseformat_get_state"
CALENDAR = "core_calendar_get_calendar_events"
TIME_ZONE = "tool_mobile_get_config"
GROUPS = {"group": "core_group_get_course_groups", "grouping": "core_group_get_course_groupings"}
_PLURALS = {
    "data": "databases",
    "glossary": "glossaries",
    "h5pactivity": "h5pactivities",
    "quiz": "quizzes",
}
# The standard types of activity that have a function for their text and settings.
_TYPES_WITH_SETTINGS = (
    *("assign", "bigbluebuttonbn", "book", "chat", "choice", "data", "feedback", "folder", "forum"),
    *("glossary", "h5pactivity", "imscp", "label", "lesson", "lti", "page", "quiz", "resource", "scorm"),
    *("survey", "url", "wiki", "workshop"),
)
# Moodle tells neither the length of their text nor the number of their questions.
_OF_UNKNOWN_SIZE = ("book", "lesson")
_COURSE_ADDRESS = re.compile(
    r"(?P<site>https?://[^/?#@\s]+(?:/[!-~]*?)?)/course/view\.php\?(?:[^#\s]*&)?id=(?P<id>[0-9]{1,18})(?:[&#].*)?",
    re.IGNORECASE,
)


class CourseAddress(NamedTuple):
    """A Moodle site's address, and the id of one of its courses."""

    site: str
    course_id: int


def parse_course_address(address: str) -> CourseAddress:
    """Split the address of a course's page, or raise `InvalidInput`. Its message does not repeat it."""
    parts = _COURSE_ADDRESS.fullmatch(address.strip())
    if parts is None or "?" in parts["site"] or "#" in parts["site"]:
        raise InvalidInput(
            phrase(
                "That is not the address of a Moodle course. It looks like "
                "https://moodle.example.edu/course/view.php?id=2."
            )
        )
    return CourseAddress(parts["site"], int(parts["id"]))


def settings_function(activity_type: str) -> str:
    """Return the function that gives the text and settings of a course's activities of this type."""
    if activity_type == "assign":
        return "mod_assign_get_assignments"
    return f"mod_{activity_type}_get_{_PLURALS.get(activity_type, f'{activity_type}s')}_by_courses"


def read_live_course(
    client: MoodleClient,
    course_id: int,
    known_pass_marks: Mapping[str, float] | None = None,
    *,
    in_site_language: bool = False,
) -> MoodleCourse:
    """Read a course, or raise `InvalidInput`. `known_pass_marks` is as in `grades.add_pass_marks`.

    Where a name has several languages and the course forces none, the first is taken, as from a backup.
    With `in_site_language`, it is that of the token's account, which is the site's unless it was changed.
    """
    return _LiveReader(client, course_id).read(known_pass_marks or {}, in_site_language)


class _LiveReader:
    """Makes the calls for one course, and logs what they did not tell."""

    def __init__(self, client: MoodleClient, course_id: int) -> None:
        self.client, self.course_id = client, course_id
        self.log = ImportLog()
        self.site_info = client.try_call(SITE_INFO)
        client.limit_to(self.site_info)

    def read(self, known_pass_marks: Mapping[str, float], in_site_language: bool) -> MoodleCourse:
        options = [{"name": "excludecontents", "value": 1}]
        contents = self.client.call(CONTENTS, courseid=self.course_id, options=options)
        if not isinstance(contents, list):
            raise MoodleError(phrase("Moodle's answer does not describe a course."))
        found, state, config = self.client.call_many(
            [
                Call(COURSE, {"field": "id", "value": self.course_id}),
                Call(SECTIONS, {"courseid": self.course_id}),
                Call(TIME_ZONE, {"section": "locationsettings"}),
            ]
        )
        course = next((one for one in records_in(found, "courses") if id_in(one) == str(self.course_id)), {})
        language = text_in(course, "lang")
        if in_site_language and not language:
            language = text_in(self.site_info, "lang")
        page = CoursePage(contents, state, language, self.log)
        if not page.activities:
            fix = phrase("Add some, or check that the role of the token's account may see them.")
            raise MoodleError(phrase("Moodle shows no activities in this course."), fix, "empty")
        if not course:
            self.warn(phrase("Moodle did not tell the course's name and dates."), COURSE, found)
        if not page.states:
            message = phrase(
                "Moodle did not tell which sections have restrictions that are hidden from students."
            )
            self.warn(message, SECTIONS, state)

        self.add_details(page)
        if untold := grades.add_pass_marks(self.client, page, known_pass_marks):
            titles = listing(plain_name(activity.name, page.language) for activity in untold)
            message = phrase("Moodle does not tell Coursepath the pass mark of {titles}.", titles=titles)
            self.log.warn(message, UNTOLD, phrase("Set it here, or import a backup of the course once."))
        self.add_tags(page, course)
        return MoodleCourse(
            name=text_in(course, "fullname"),
            site=self.client.site,
            sections=page.sections,
            language=page.language,
            is_completion_enabled=text_in(course, "enablecompletion") != "0",
            group_names=page.group_names,
            warnings=self.log.warnings,
            is_live=True,
            # Neither is the end of a period: the days are those that the teacher sees in Moodle's settings.
            starts=_moment(text_in(course, "startdate")),
            ends=_moment(text_in(course, "enddate")),
            timezone=_time_zone(config),
        )

    def add_details(self, page: CoursePage) -> None:
        """Give the activities their texts, settings, expected dates and gradebook columns."""
        present = {activity.type for activity in page.activities.values()}
        calls = {name: self.settings_call(name) for name in _TYPES_WITH_SETTINGS if name in present}
        pages_call = calls.pop("page", None)
        events = {"userevents": 0, "siteevents": 0, "ignorehidden": 0}
        calls[CALENDAR] = Call(CALENDAR, {"events": {"courseids": [self.course_id]}, "options": events})
        if own_id := id_in(self.site_info, "userid"):
            calls[grades.COLUMNS] = Call(grades.COLUMNS, {"courseid": self.course_id, "userid": int(own_id)})
        for function in GROUPS.values():
            calls[function] = Call(function, {"courseid": self.course_id})
        replies = dict(zip(calls, self.client.call_many(list(calls.values())), strict=True))
        if pages_call:
            # Pages come with all their text and pasted pictures, which may be more than one reply can hold.
            try:
                replies["page"] = self.client.call(pages_call.function, **pages_call.arguments)
            except MoodleError as failure:
                replies["page"] = failure

        for name in _TYPES_WITH_SETTINGS:
            if name in present:
                self.add_settings(page, name, replies[name])
        self.add_expected_dates(page, replies[CALENDAR])
        grades.add_grade_items(page, replies.get(grades.COLUMNS))
        if not records_in(replies.get(grades.COLUMNS), "usergrades"):
            message = phrase("Moodle did not tell which activities are graded.")
            self.warn(message, grades.COLUMNS, replies.get(grades.COLUMNS))
        for kind, function in GROUPS.items():
            for group in records_in(replies[function]):
                page.group_names[kind, id_in(group)] = text_in(group, "name")

    def settings_call(self, activity_type: str) -> Call:
        arguments: dict[str, Any] = {"courseids": [self.course_id]}
        if activity_type == "assign":
            arguments["includenotenrolledcourses"] = 1
        return Call(settings_function(activity_type), arguments)

    def add_settings(self, page: CoursePage, activity_type: str, reply: Any) -> None:
        """Give the activities of one type the settings in their function's reply."""
        by_id = {
            id_in(record, "coursemodule") or id_in(record, "cmid"): record for record in _instances(reply)
        }
        is_complete = True
        for activity in page.activities.values():
            if activity.type != activity_type:
                continue
            record = by_id.get(activity.id, {})
            told = {name: text_in(record, name) for name in record if text_in(record, name)}
            activity.settings = {**activity.settings, **told, "id": activity.settings["id"]}
            if not record or activity_type in _OF_UNKNOWN_SIZE:
                activity.unknown.add("minutes")
            if "intro" not in record:
                activity.unknown.add("description")
            is_complete = is_complete and bool(record)
        # The others have only a description to give, and a label's is on the page.
        if not is_complete and activity_type in ("assign", "data", "forum", "lesson", "page", "quiz"):
            message = phrase(
                "Moodle did not tell the text and settings of some activities of the type “{type}”.",
                type=activity_type,
            )
            self.warn(message, settings_function(activity_type), reply)

    def add_expected_dates(self, page: CoursePage, reply: Any) -> None:
        # A warning about one event is of no account: that event is the course's own, not an activity's.
        is_refused = any(text_in(warning, "item") == "course" for warning in records_in(reply, "warnings"))
        if "events" not in object_in(reply) or is_refused:
            self.warn(
                phrase("Moodle did not tell the days on which completion is expected."), CALENDAR, reply
            )
            for activity in page.activities.values():
                activity.unknown.add("due")
        for event in records_in(reply, "events"):
            owner = page.by_instance.get((text_in(event, "modulename"), id_in(event, "instance")))
            if owner and text_in(event, "eventtype") == "expectcompletionon":
                owner.completion_expected = text_in(event, "timestart")

    def add_tags(self, page: CoursePage, course: dict[str, Any]) -> None:
        tags = read_tags(self.client, course)
        if tags is None:
            self.log.warn(
                phrase("Moodle did not tell the activities' tags, which would be their topics."), "lms_tags"
            )
        for activity in page.activities.values():
            if tags is None:
                activity.unknown.add("topics")
            else:
                activity.tags = tags.get(activity.id, [])

    def warn(self, message: str, function: str, reply: Any) -> None:
        """Log that a function did not tell something, with Moodle's reason."""
        cause = phrase("Check the capabilities for {function}.", function=function)
        if isinstance(reply, MoodleError):
            cause = joined(" ", filter(None, [reply.findings[0].message, reply.findings[0].fix]))
        elif warnings := warnings_in(reply):
            cause = joined(" ", [phrase("It says {warning}.", warning=quoted(warnings[0])), cause])
        self.log.warn(message, UNTOLD, cause)


def _instances(reply: Any) -> list[dict[str, Any]]:
    """Return the activities in a type's reply: a list, or under the type's own key, or under their course."""
    if not isinstance(reply, dict):
        return records_in(reply)
    instances = []
    for course in records_in(reply, "courses"):
        instances += records_in(course, "assignments")
    for key in reply.keys() - {"warnings", "courses"}:
        instances += records_in(reply, key)
    return instances


def _moment(seconds: str) -> Moment | None:
    with suppress(ValueError):
        return Moment.from_seconds(seconds)
    return None


def _time_zone(config: Any) -> str | None:
    """Return the zone that the site forces on everyone, or else its default one. "99" means neither."""
    settings = {
        text_in(setting, "name"): text_in(setting, "value") for setting in records_in(config, "settings")
    }
    for name in ("forcetimezone", "timezone"):
        with suppress(InvalidInput):
            if zone := checked_timezone(settings.get(name) or None):
                return zone
    return None
