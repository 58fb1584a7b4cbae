"""Turns an LMS's outline into groups and units, given a time zone, total hours and an address."""

import re
from collections.abc import Iterator
from datetime import date
from urllib.parse import urlsplit
from zoneinfo import ZoneInfo

from sequencer.curriculum import limits
from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.diagnosis.naming import counted
from sequencer.curriculum.findings import Finding, InvalidInput, phrase
from sequencer.curriculum.parts import Group, Unit
from sequencer.formats.course_file import CourseFile, ReadOptions
from sequencer.formats.estimates import share_hours, with_estimates
from sequencer.formats.untrusted.import_log import NOTE_MARK, ImportLog, listing, quoted, with_notes
from sequencer.formats.untrusted.size_limits import MAX_TOPICS, check_count

from .outline import Item, LmsOutline, LmsPart, Module, Moment, earliest, latest
from .rich_text import minutes_in_title

_NO_MODULE = Module("", "")
_MAX_NOTES = 20
# Fields that an LMS states for some items at most. A blank leaves the stored value alone.
_STATED_FOR_SOME = frozenset({"url", "topics", "held_on"})
# By format, the part of a course's address to which its items' paths are added.
_BASE_ADDRESS = {
    "moodle": re.compile(r"(.*?)(?:/(?:course|mod|my)/.*|/index\.php)?"),
    "canvas": re.compile(r"(.*?/courses/[^/]+)(?:/.*)?"),
}


def lms_course(outline: LmsOutline, options: ReadOptions) -> CourseFile:
    """Build a course file from an outline. An option wins over what the outline says."""
    check_count(len(outline.items), limits.MAX_UNITS, "units")
    check_count(sum(len(item.topics) for item in outline.items), MAX_TOPICS, "topic labels")
    if not outline.items:
        fix = phrase("Put the course's content in modules or sections, and export it again.")
        raise InvalidInput(Finding("error", phrase("The archive holds no units."), kind="no_units", fix=fix))
    builder = _CourseBuilder(outline, options)
    course = builder.course()
    untimed = [item for item in outline.items if _stated_minutes(item) is None]
    course, has_total, time_warnings = _with_study_times(course, untimed, options.hours)

    omitted = {}
    for unit in course.units:
        blanks = {name for name in _STATED_FOR_SOME if not getattr(unit, name)}
        if unit.estimated and not has_total:
            blanks |= {"minutes", "estimated"}
        omitted[unit.code] = frozenset(blanks)
    questions = {
        "timezone": builder.needs_zone,
        "hours": bool(untimed),
        "address": not outline.is_live and any(item.path is not None for item in outline.items),
        "sections_as_topics": bool(course.groups),
    }
    settings: dict[str, object] = {"title": outline.title, "timezone": builder.zone_name}
    settings |= {
        "starts": outline.starts,
        "ends": outline.starts,
    }  # With a first day, no last day means none.
    return CourseFile(
        curriculum=course,
        format=outline.format,
        unit_fields=_STATED_FOR_SOME
        | {"code", "title", "group", "minutes", "estimated", *outline.unit_fields},
        group_fields=frozenset({"code", "title", "keep_order", *outline.group_fields}),
        settings=frozenset(name for name, value in settings.items() if value),
        omitted=omitted,
        warnings=(*builder.open_questions(), *time_warnings, *outline.warnings, *builder.log.warnings),
        questions=frozenset(name for name, applies in questions.items() if applies),
        untimed=frozenset(item.code for item in untimed),
        activity_kinds={item.code: item.activity_kind for item in outline.items},
        lms_outline=outline.to_json(),
        is_live=outline.is_live,
        unknown={
            part.code: frozenset(part.unknown) for part in (*outline.modules, *outline.items) if part.unknown
        },
    )


def _stated_minutes(item: Item) -> int | None:
    return item.stated_minutes or minutes_in_title(item.title)


def _with_study_times(
    course: Curriculum, untimed: list[Item], hours: float | None
) -> tuple[Curriculum, bool, list[Finding]]:
    """Estimate the untimed items. Return the course, whether they share a total, and the warnings."""
    warnings = []
    if hours is not None:
        shares, warning = share_hours(course, {item.code: item.work.weight for item in untimed}, hours)
        warnings.append(warning)
        if shares:
            return with_estimates(course, shares), True, warnings
    if untimed:
        message = phrase(
            "The LMS states no study time for {units}, so those times are estimates from the kind of "
            "activity and the length of its text.",
            units=counted(len(untimed), "unit"),
        )
        warnings.append(
            Finding("warning", message, kind="hours", fix=phrase("The course's total hours improve them."))
        )
    return with_estimates(course, {item.code: item.work.usual_minutes for item in untimed}), False, warnings


def _base_address(outline: LmsOutline, given: str | None) -> str | None:
    """Return the address to which items' paths are added. Refuse a given one that cannot be a course's."""
    if given is None:
        return outline.address
    pattern = _BASE_ADDRESS.get(outline.format)
    if pattern is None:
        return given
    parts = urlsplit(given)
    base = pattern.fullmatch(parts.path)
    if base is None:
        message = phrase("{address} is not the address of a Canvas course.", address=quoted(given))
        fix = phrase("It looks like https://canvas.example.edu/courses/42.")
        raise InvalidInput(Finding("error", message, kind="address", fix=fix, field="address"))
    return f"{parts.scheme}://{parts.netloc}{base[1].rstrip('/')}"


class _CourseBuilder:
    """Builds the units and groups of one outline, and logs what an instructor should know about them."""

    def __init__(self, outline: LmsOutline, options: ReadOptions) -> None:
        self.outline = outline
        self.options = options
        self.zone_name = options.timezone or outline.timezone
        self.zone = ZoneInfo(self.zone_name or "UTC")
        self.address = _base_address(outline, options.address)
        self.needs_zone = False
        self.log = ImportLog()

    def course(self) -> Curriculum:
        """Return the course, with the stated study times only. A module without items is no group."""
        by_code = {module.code: module for module in self.outline.modules}
        used = {item.module: by_code[item.module] for item in self.outline.items if item.module}
        module_notes = {module.code: self.notes(module) for module in self.outline.modules}
        units = []
        for item in self.outline.items:
            module = used.get(item.module or "", _NO_MODULE)
            units.append(self.unit(item, module, module_notes.get(module.code, [])))
        self.report_unplanned(units)
        starts, ends = self.day(self.outline.starts), self.day(self.outline.ends)
        if starts and ends and ends < starts:
            ends = None
        return Curriculum(
            tuple(units),
            tuple(_group(module) for module in self.outline.modules if module.code in used),
            title=self.outline.title[: limits.MAX_TITLE_LENGTH],
            timezone=self.zone_name or "UTC",
            starts=starts,
            ends=ends,
        )

    def unit(self, item: Item, module: Module, module_notes: list[str]) -> Unit:
        topics = item.topics
        if self.options.sections_as_topics:
            topics = [module.title, *topics]
        return Unit(
            item.code,
            item.title[: limits.MAX_TITLE_LENGTH],
            item.module,
            minutes=_stated_minutes(item) or 0,
            topics=tuple(filter(None, map(_topic, topics))),
            requires=item.requires,
            opens=self.day(latest(item.opens, module.opens)),
            due=self.day(earliest(item.due, item.closes, module.closes)),
            held_on=self.day(item.held),
            url=self.link(item),
            description=item.description,
            notes=with_notes("", [*module_notes, *self.notes(item)]),
            hidden=item.is_hidden or module.is_hidden,
            extra=item.is_extra,
            pass_mark=item.pass_mark,
            remedy=tuple(item.remedy),
        )

    def day(self, moment: Moment | None) -> date | None:
        if moment is None:
            return None
        if moment.local_day is None:
            self.needs_zone = True
        return moment.day_in(self.zone)

    def link(self, item: Item) -> str:
        url = item.url
        if self.address and item.path is not None:
            url = self.address + item.path
        is_link = url.lower().startswith(("http://", "https://")) and len(url) <= limits.MAX_URL_LENGTH
        return url if is_link else ""

    def notes(self, part: LmsPart) -> list[str]:
        """Return the notes for the conditions that are not enforced on a module or item, and warn of them."""
        conditions = []
        for condition in dict.fromkeys(part.unenforced):
            conditions.append(f"{condition.words} {self.day(condition.moment) or ''}".strip())
        if len(conditions) > _MAX_NOTES:
            conditions[_MAX_NOTES:] = [f"{len(conditions) - _MAX_NOTES:,} more conditions"]
        if conditions:
            message = phrase(
                "{title} has a restriction that is only kept as a note: {conditions}.",
                title=quoted(part.title),
                conditions="; ".join(conditions),
            )
            self.log.warn(message, "unread_rule", units=[part.code])
        return [f"{NOTE_MARK}{words}." for words in conditions]

    def report_unplanned(self, units: list[Unit]) -> None:
        """Warn of the units that are hidden or extra, and above all of a deadline among the extra ones."""
        hidden = [unit for unit in units if unit.hidden]
        extra = [unit for unit in units if unit.extra and not unit.hidden]
        if len(hidden) == len(units):
            message = phrase("All of the course is hidden or unpublished in the LMS, so paths will be empty.")
            fix = phrase("Publish it there and import it again, or show its units here.")
            self.log.warn(message, "hidden", fix, (unit.code for unit in hidden))
        elif hidden:
            message = phrase(
                "Hidden or unpublished in the LMS, so hidden from students here: {titles}.",
                titles=_titles(hidden),
            )
            self.log.warn(message, "hidden", units=(unit.code for unit in hidden))
        if undated := [unit for unit in extra if not unit.due]:
            message = phrase(
                "The LMS does not require these of every student, so they are extra: {titles}.",
                titles=_titles(undated),
            )
            self.log.warn(message, "extra", units=(unit.code for unit in undated))
        if dated := [unit for unit in extra if unit.due]:
            message = phrase(
                "These have a due date, but are extra, since the LMS does not require them of every "
                "student: {titles}.",
                titles=_titles(dated),
            )
            fix = phrase("If everyone must do one, make it required.")
            self.log.warn(message, "extra", fix, (unit.code for unit in dated))

    def open_questions(self) -> Iterator[Finding]:
        """Yield a warning for a time zone or an address that is needed and unknown."""
        if self.needs_zone and not self.zone_name:
            message = phrase(
                "The course's time zone is unknown, so days are in UTC, and some may be a day out."
            )
            yield Finding("warning", message, kind="timezone", fix=phrase("Give the time zone."))
        if not self.address and any(item.path for item in self.outline.items):
            message = phrase("The course's address is unknown, so units have no link to their material.")
            yield Finding(
                "warning", message, kind="address", fix=phrase("Give the address of its page in the LMS.")
            )


def _titles(units: list[Unit]) -> str:
    return listing(unit.name for unit in units)


def _group(module: Module) -> Group:
    title = module.title[: limits.MAX_TITLE_LENGTH]
    return Group(module.code, module.kind, title, module.choose, requires=module.requires, keep_order=True)


def _topic(text: str) -> str:
    """Return a tag or a title as a topic: one short line, without the marks that separate topics."""
    words = re.sub(r"[,;|\x00-\x1f\x7f-\x9f]", " ", text[: limits.MAX_CODE_LENGTH]).split()
    return " ".join(words)
