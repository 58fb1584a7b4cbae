"""Turns the facts of a Moodle course into an outline. Each section is a module, and each activity an item."""

from collections import defaultdict

from sequencer.curriculum.limits import MAX_RULE_REFERENCES
from sequencer.curriculum.rules.expression import certain_codes, codes_in
from sequencer.formats.lms.outline import Item, LmsOutline, Module, earliest, latest
from sequencer.formats.untrusted.import_log import ImportLog
from sequencer.formats.untrusted.size_limits import check_count

from .activities import WITHOUT_PAGE, is_study_material, item_of
from .conditions import Access, ConditionReader, all_access
from .facts import Activity, MoodleCourse, MoodleSection
from .languages import plain_name

_UNIT_FIELDS = ("requires", "opens", "due", "description", "hidden", "extra", "pass_mark", "remedy")


def moodle_outline(course: MoodleCourse) -> LmsOutline:
    """Return a course's outline.

    Labels, question banks and subsections are no items, unless a restriction names them.
    """
    walk = _PageWalk(course)
    kept = [
        (activity, item)
        for activity, item in walk.placed
        if activity.type not in (*WITHOUT_PAGE, "subsection") or item.code in walk.reader.named
    ]
    items = [item for _, item in kept]
    _add_remedies(items, walk.access)
    _mark_extras(course, kept, walk)
    return LmsOutline(
        "moodle",
        plain_name(course.name, course.language),
        walk.modules,
        items,
        unit_fields=_UNIT_FIELDS,
        group_fields=("requires",),
        address=course.site.rstrip("/") or None,
        warnings=(*course.warnings, *walk.log.warnings),
        is_live=course.is_live,
        starts=course.starts,
        ends=course.ends,
        timezone=course.timezone,
    )


class _PageWalk:
    """Reads a course in the order of its page, since "the previous activity" depends on that.

    `access` has, by an item's code, its own restrictions together with those of its sections.
    """

    def __init__(self, course: MoodleCourse) -> None:
        self.language = course.language
        self.log = ImportLog()
        self.items: dict[str, Item] = {}
        self.lessons: dict[str, str] = {}  # By the id in the lessons' own table, the code.
        top_activity_ids = set()
        for section in course.sections:
            for activity in section.activities:
                item = self.items[activity.id] = item_of(activity, course.language, self.log)
                if activity.type == "lesson" and "id" in activity.settings:
                    self.lessons[activity.settings["id"]] = item.code
                if not section.parent:
                    top_activity_ids.add(activity.id)
        self.subsections = {
            section.parent: section for section in course.sections if section.parent in top_activity_ids
        }
        self.reader = ConditionReader(course, self.items)
        self.modules: list[Module] = []
        self.placed: list[tuple[Activity, Item]] = []
        self.access: dict[str, Access] = {}
        self.references = 0
        tops = [section for section in course.sections if self.subsections.get(section.parent) is not section]
        for section in tops:
            self.add_section(section, self.module_of(section), Access())

    def module_of(self, section: MoodleSection) -> Module:
        if section.id is None:
            return Module("", "")
        default_title = f"Section {section.number}" if section.number else "General"
        title = plain_name(section.name, self.language) or default_title
        unknown = sorted(section.unknown)
        return Module(f"section_{section.id}", title, is_hidden=not section.is_visible, unknown=unknown)

    def add_section(self, section: MoodleSection, module: Module, outer: Access) -> None:
        """Apply a section's restrictions on top of `outer`, and place its activities and nested ones."""
        section_access = all_access([outer, self.reader.read(section.availability, module)])
        module.requires = section_access.rule
        if module.code:
            self.modules.append(module)
        for activity in section.activities:
            item = self.items[activity.id]
            own = self.reader.read(activity.availability, item)
            if activity.type == "lesson":  # A lesson can also depend on another by a setting of its own.
                own = all_access([own, Access(self.lessons.get(activity.settings.get("dependency", "")))])
            item.module = module.code or None
            item.is_hidden |= module.is_hidden
            access = all_access([Access(None, section_access.is_for_some, section_access.after_failing), own])
            self.access[item.code] = access
            item.requires = access.rule
            self.count_references(len(access.after_failing))
            self.placed.append((activity, item))
            if activity.is_tracked:
                self.reader.previous = activity.id
            if inner := self.subsections.pop(activity.id, None):
                inner_module = self.module_of(inner)
                inner_module.is_hidden |= item.is_hidden
                inner_module.opens = latest(module.opens, item.opens)
                inner_module.closes = earliest(module.closes, item.closes)
                inner_module.unenforced = module.unenforced + item.unenforced
                inner_module.unknown = sorted({*inner_module.unknown, *module.unknown})
                self.count_references(len(inner_module.unenforced))
                self.add_section(inner, inner_module, all_access([section_access, own]))
        self.count_references(sum(1 for _ in codes_in(module.requires)))

    def count_references(self, count: int) -> None:
        self.references += count
        check_count(self.references, MAX_RULE_REFERENCES, "rule references")


def _add_remedies(items: list[Item], access: dict[str, Access]) -> None:
    """Make each item that is given after a failure a remedy of what was failed."""
    by_code = {item.code: item for item in items}
    for item in items:
        failed = set(access[item.code].after_failing) - {item.code}
        for code in failed & by_code.keys():
            by_code[code].remedy.append(item.code)


def _mark_extras(course: MoodleCourse, kept: list[tuple[Activity, Item]], walk: _PageWalk) -> None:
    """Mark the items that Moodle does not require of every student."""
    for_some = _codes_for_some([item for _, item in kept], walk)
    tracks_completion = course.is_completion_enabled and any(
        activity.is_tracked and is_study_material(activity) and not item.is_hidden for activity, item in kept
    )
    for activity, item in kept:
        is_ordinary = activity.is_tracked if tracks_completion else activity.is_on_course_page
        item.is_extra = not is_ordinary or not is_study_material(activity) or item.code in for_some


def _codes_for_some(items: list[Item], walk: _PageWalk) -> set[str]:
    """Return the codes of the items that only some students get, and of all that cannot do without those."""
    followers = defaultdict(list)
    for part in (*walk.modules, *items):
        for code in certain_codes(part.requires):
            followers[code].append(part.code)
    for item in items:
        followers[item.module or ""].append(item.code)
    waiting = [item.code for item in items if walk.access[item.code].is_for_some]
    found = set(waiting)
    while waiting:
        for code in followers.pop(waiting.pop(), ()):
            found.add(code)
            waiting.append(code)
    return found
