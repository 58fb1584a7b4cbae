"""Checks that a token can read all that Coursepath needs, and names what is missing, with the fix.

A missing capability only shortens Moodle's lists, and no function says which capabilities an account has.
But every account counts as enrolled on the site's front page, whose people can be listed by capability.
"""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from sequencer.curriculum.findings import phrase

from . import course, grades, tags
from .client import BATCH_FUNCTION, SITE_INFO, Call, MoodleClient, MoodleError
from .replies import id_in, records_in, text_in

PEOPLE = "core_enrol_get_enrolled_users"
_MAX_HOLDERS = 200

# With each, what goes wrong without it.
FUNCTIONS = {
    SITE_INFO: phrase("The token cannot be checked."),
    course.CONTENTS: phrase("No course can be read."),
    course.COURSE: phrase("A course has no name and no dates."),
    course.SECTIONS: phrase("Restrictions that are hidden from students go unnoticed."),
    course.CALENDAR: phrase("Days on which completion is expected are missing."),
    course.TIME_ZONE: phrase("Teachers are asked for the time zone."),
    PEOPLE: phrase("No course can be followed, since its teachers are unknown."),
    "core_completion_get_activities_completion_status": phrase("No completion arrives."),
    grades.COLUMNS: phrase("No grade arrives, and restrictions by grade are lost."),
    grades.QUIZ_PASS_MARK: phrase("Quizzes have no pass mark."),
    BATCH_FUNCTION: phrase("Every student costs a request of their own."),
    **dict.fromkeys(tags.FUNCTIONS, phrase("Tags do not become topics.")),
    course.settings_function("assign"): phrase("Assignments have no description."),
    course.settings_function("data"): phrase("A database's opening day is missing."),
    course.settings_function("forum"): phrase("Announcements may count as study material."),
    course.settings_function("lesson"): phrase("A lesson's time limit is missing."),
    course.settings_function("lti"): phrase("The link to Coursepath itself may count as study material."),
    course.settings_function("page"): phrase("A page's study time is not estimated from its length."),
    course.settings_function("quiz"): phrase("A quiz's time limit is missing."),
    course.settings_function("resource"): phrase("Files have no description."),
    course.settings_function("url"): phrase("Links have no description."),
}
# Listing people by capability needs these two, so their lack shows as the check's own failure.
_TO_LIST, _TO_REVIEW = "moodle/course:enrolreview", "moodle/role:review"
CAPABILITIES = {
    _TO_LIST: phrase("No course can be followed, since its teachers are unknown."),
    _TO_REVIEW: phrase("No course can be followed, since its teachers are unknown."),
    "moodle/course:view": phrase("No course can be read."),
    "moodle/course:viewhiddencourses": phrase("A course cannot be read until students can see it."),
    "moodle/course:viewhiddensections": phrase("Hidden sections and their activities are missing."),
    "moodle/course:viewhiddenactivities": phrase(
        "Hidden activities are missing, and restrictions are incomplete."
    ),
    "moodle/course:ignoreavailabilityrestrictions": phrase(
        "Restricted activities and their results are missing."
    ),
    "moodle/course:viewparticipants": phrase("No course can be followed, since its teachers are unknown."),
    "moodle/user:viewdetails": phrase("Students and some teachers are missing from the class."),
    "moodle/site:accessallgroups": phrase("A course with separate groups seems to have no people."),
    "report/progress:view": phrase("No completion arrives."),
    "gradereport/user:view": phrase("No grade arrives, and restrictions by grade are lost."),
    "moodle/grade:viewall": phrase("No grade arrives, and restrictions by grade are lost."),
    # Every account may view the other standard types, or the front page's role hides whether it may.
    "mod/assign:view": phrase("Assignments are missing."),
    "mod/bigbluebuttonbn:view": phrase("BigBlueButton sessions are missing."),
    "mod/data:view": phrase("Databases are missing."),
    "mod/h5pactivity:view": phrase("H5P activities are missing."),
    "mod/lti:view": phrase("External tools are missing."),
    "mod/quiz:view": phrase("Quizzes are missing."),
    "mod/workshop:view": phrase("Workshops are missing."),
}
# Every account has these on the front page, so they cannot be checked there.
UNCHECKED_CAPABILITIES = (
    "mod/book:read",
    "mod/feedback:view",
    "mod/forum:viewdiscussion",
    "mod/glossary:view",
)
ALL_CAPABILITIES = ("webservice/rest:use", *CAPABILITIES, *UNCHECKED_CAPABILITIES)


class Lack(NamedTuple):
    """A function or a capability that the token lacks, and what goes wrong without it."""

    name: str
    effect: str


@dataclass
class TokenReport:
    """What a check found. `unchecked` says why the capabilities could not be checked, if they could not."""

    site_name: str = ""
    release: str = ""
    is_site_administrator: bool = False
    functions: list[Lack] = field(default_factory=list)
    capabilities: list[Lack] = field(default_factory=list)
    unchecked: str = ""

    @property
    def is_complete(self) -> bool:
        return not (self.functions or self.capabilities or self.unchecked)


def check_token(client: MoodleClient) -> TokenReport:
    """Check a token without reading any course. Raise `MoodleError` if it opens nothing."""
    info = client.call(SITE_INFO)
    if not id_in(info, "userid"):
        raise MoodleError(phrase("The answer is not from Moodle's web services."))
    client.limit_to(info)
    report = TokenReport(
        text_in(info, "sitename")[:200],
        text_in(info, "release")[:100],
        is_site_administrator=text_in(info, "userissiteadmin") == "1",
        functions=[Lack(name, effect) for name, effect in FUNCTIONS.items() if not client.allows(name)],
    )
    if not report.is_site_administrator:  # Who may do everything, and is in no list by capability.
        _check_capabilities(client, info, report)
    return report


def _check_capabilities(client: MoodleClient, info: Any, report: TokenReport) -> None:
    front_page = int(id_in(info, "siteid") or 1)
    calls = [people_with(capability, front_page, limitnumber=_MAX_HOLDERS) for capability in CAPABILITIES]
    first = client.try_call(calls[0].function, **calls[0].arguments)
    if isinstance(first, MoodleError):
        report.unchecked = str(first)
        if first.code.startswith("nopermission"):
            # Moodle names the capability only by its title.
            name = _TO_REVIEW if "Review permissions" in str(first) else _TO_LIST
            report.capabilities.append(Lack(name, CAPABILITIES[name]))
        return
    for (name, effect), reply in zip(
        CAPABILITIES.items(), [first, *client.call_many(calls[1:])], strict=True
    ):
        holders = {id_in(person) for person in records_in(reply)}
        if isinstance(reply, MoodleError):
            report.unchecked = str(reply)
        elif id_in(info, "userid") not in holders and len(holders) < _MAX_HOLDERS:
            report.capabilities.append(Lack(name, effect))


def people_with(capability: str, course_id: int, **options: int) -> Call:
    """Return the call that lists the ids, and nothing else, of a course's people who have a capability."""
    chosen = {"withcapability": capability, "userfields": "id", **options}
    listed = [{"name": name, "value": value} for name, value in chosen.items()]
    return Call(PEOPLE, {"courseid": course_id, "options": listed})
