"""Turns one Moodle activity into an item: its own dates, text, size and pass mark."""

from typing import NamedTuple

from sequencer.formats.estimates import Work, WorkKind
from sequencer.formats.lms.outline import Item, Moment, number_in, sitting_minutes, warn_of_date
from sequencer.formats.lms.rich_text import names_coursepath, short_description, word_count
from sequencer.formats.untrusted.import_log import ImportLog

from .facts import Activity
from .languages import in_one_language, plain_name


class _ActivityType(NamedTuple):
    """A type's kind of work, and the settings that hold its dates. The first that is set counts."""

    work: WorkKind
    opens: tuple[str, ...] = ("timeopen",)
    due: tuple[str, ...] = ("duedate", "timeclose")


# An assignment or a workshop can be read before it takes submissions, so that date does not open it.
_TYPES = {
    "assign": _ActivityType("assignment", (), ("duedate", "cutoffdate")),
    "assignment": _ActivityType("assignment", (), ("timedue",)),
    "bigbluebuttonbn": _ActivityType("session", ("openingtime",), ("closingtime",)),
    "book": _ActivityType("lesson"),
    "certificate": _ActivityType("notice"),
    "chat": _ActivityType("session"),
    "choice": _ActivityType("survey"),
    "choicegroup": _ActivityType("survey"),
    "customcert": _ActivityType("notice"),
    "data": _ActivityType("other", ("timeviewfrom",), ("timeavailableto", "timeviewto")),
    "feedback": _ActivityType("survey"),
    "folder": _ActivityType("file"),
    "forum": _ActivityType("discussion", (), ("duedate", "cutoffdate")),
    "glossary": _ActivityType("page"),
    "h5pactivity": _ActivityType("quiz"),
    "hvp": _ActivityType("quiz"),
    "imscp": _ActivityType("lesson"),
    "journal": _ActivityType("discussion"),
    "label": _ActivityType("notice"),
    "lesson": _ActivityType("lesson", ("available",), ("deadline",)),
    "page": _ActivityType("page"),
    "questionnaire": _ActivityType("survey", ("opendate",), ("closedate",)),
    "quiz": _ActivityType("quiz"),
    "resource": _ActivityType("file"),
    "scorm": _ActivityType("lesson"),
    "subsection": _ActivityType("notice"),
    "survey": _ActivityType("survey"),
    "url": _ActivityType("link"),
    "workshop": _ActivityType("assignment", (), ("submissionend", "assessmentend")),
    "zoom": _ActivityType("session"),
}
_OTHER_TYPE = _ActivityType("other")
# Text on the course page, and a store of questions. Neither has a page for students.
WITHOUT_PAGE = ("label", "qbank")
_CHAT_HELD_ONCE = "1"
_TOOL_SETTINGS = ("toolurl", "instructorcustomparameters", "toolname", "intro")


def item_of(activity: Activity, language: str, log: ImportLog) -> Item:
    """Return an activity as an item, without what depends on its restrictions or on other activities."""
    settings = activity.settings
    activity_type = _TYPES.get(activity.type, _OTHER_TYPE)
    title = plain_name(activity.name, language)

    def first_moment(*texts: str | None, is_end: bool = False) -> Moment | None:
        for text in texts:
            if text and text != "0":
                try:
                    return Moment.from_seconds(text, is_end=is_end)
                except ValueError:
                    warn_of_date(text, title, log)
        return None

    material = in_one_language(activity.content or settings.get("content", ""), language)
    words = word_count(material) if activity.type in ("page", "book", "lesson") else 0
    item = Item(
        activity.code,
        title,
        is_hidden=not activity.is_visible,
        activity_kind=activity.type,
        opens=first_moment(*map(settings.get, activity_type.opens)),
        due=first_moment(*map(settings.get, activity_type.due), is_end=True),
        topics=[plain_name(tag, language) for tag in activity.tags],
        stated_minutes=_minutes(settings.get("timelimit", "")),
        work=Work(activity_type.work, words, activity.questions),
        unknown=sorted(activity.unknown),
    )
    if activity.type not in WITHOUT_PAGE:
        item.path = f"/mod/{activity.type}/view.php?id={activity.id}"
    # An assignment may keep its description from students until it takes submissions.
    if settings.get("alwaysshowdescription") != "0" or settings.get("allowsubmissionsfromdate", "0") == "0":
        item.description = short_description(in_one_language(settings.get("intro", ""), language))

    if activity.type == "chat" and settings.get("schedule") == _CHAT_HELD_ONCE:
        item.held = first_moment(settings.get("chattime"))
    elif activity.type == "zoom" and settings.get("recurring", "0") == "0":
        item.held = first_moment(settings.get("start_time"))
        item.stated_minutes = _minutes(settings.get("duration", ""))
    elif activity.type == "bigbluebuttonbn" and item.opens and item.due:
        item.stated_minutes = sitting_minutes((item.due.at - item.opens.at).total_seconds() / 60)
        if item.stated_minutes:
            item.held, item.opens, item.due = item.opens, None, None
    item.due = item.due or first_moment(activity.completion_expected)

    # Before Moodle 4, only a quiz could say whether it must be passed.
    needs_pass = activity.needs_pass
    if needs_pass is None:
        needs_pass = settings.get("completionpass") != "0"
    if needs_pass:
        item.pass_mark = pass_mark_of(activity)
    return item


def _minutes(seconds: str) -> int | None:
    return sitting_minutes((number_in(seconds) or 0) / 60)


def pass_mark_of(activity: Activity) -> float | None:
    """Return the grade to pass as a percentage. Of several grades, the one that completes it counts."""
    number = activity.completion_grade_number or "0"
    columns = sorted(activity.grade_items, key=lambda column: column.number != number)
    return columns[0].pass_mark if columns else None


def is_study_material(activity: Activity) -> bool:
    """Return False for the announcements forum, and for the link to Coursepath itself."""
    if activity.type == "forum":
        return activity.settings.get("type") != "news"
    if activity.type == "lti":
        return not names_coursepath(
            activity.name, *(activity.settings.get(name, "") for name in _TOOL_SETTINGS)
        )
    return True
