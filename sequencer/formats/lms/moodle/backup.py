"""Reads the facts of a course from a Moodle backup (.mbz), from version 2.0 on."""

import re
from collections.abc import Mapping
from typing import Any
from xml.etree.ElementTree import Element

from sequencer.curriculum.findings import phrase
from sequencer.curriculum.limits import MAX_GROUPS, MAX_UNITS
from sequencer.formats.lms.outline import LmsOutline, number_in
from sequencer.formats.lms.side_files import SideFiles
from sequencer.formats.untrusted.archive import folder_of, inner_path, read_tar, refuse_damaged
from sequencer.formats.untrusted.import_log import quoted
from sequencer.formats.untrusted.opened_file import OpenedFile
from sequencer.formats.untrusted.safe_xml import XmlReader, text_at
from sequencer.formats.untrusted.size_limits import check_count

from .activities import WITHOUT_PAGE
from .conditions import tree_in
from .facts import Activity, GradeItem, MoodleCourse, MoodleSection
from .mapping import moodle_outline

BACKUP_INDEX = "moodle_backup.xml"
_STRUCTURE_FILE = re.compile(
    r"(?:[^/]+/)?(?:moodle_backup\.xml|activities/[^/]+/module\.xml|sections/[^/]+/section\.xml)"
)
# In these files, settings come first, and students' posts, attempts and grades may follow without bound.
_SIDE_FILE = re.compile(
    r"(?:[^/]+/)?(?:course/course|groups|activities/(?P<type>[^/]+)_[^/_]+/(?:(?P=type)|grades))\.xml"
)
_NULL = "$@NULL@$"


def may_be_moodle_backup(file: OpenedFile) -> bool:
    """Return whether the file is a zip archive with a backup's index, or a tar.

    Every tar passes, since its files cannot be listed without unpacking it.
    """
    if file.zip is not None:
        return folder_of(BACKUP_INDEX, file.zip.entries) is not None
    return file.archive_kind == "tar"


def read_moodle(file: OpenedFile) -> LmsOutline | None:
    """Read the course in a Moodle backup. Return None for an archive that has no backup's index."""
    side_files = SideFiles()
    if file.zip is None:
        files = read_tar(file.stream, _STRUCTURE_FILE.fullmatch, side_files.tar_reader(_SIDE_FILE))
    else:
        names = [name for name in file.zip.entries if _STRUCTURE_FILE.fullmatch(name)]
        file.zip.expect(names)
        files = {name: file.zip.read(name) for name in names}
        for name in filter(_SIDE_FILE.fullmatch, file.zip.entries):
            side_files.load(file.zip, name)
    folder = folder_of(BACKUP_INDEX, files)
    if folder is None:
        return None
    return moodle_outline(_BackupReader(files, side_files, folder).course())


class _BackupReader:
    """Reads a backup's XML files, whose paths all start with `folder`."""

    def __init__(self, files: Mapping[str, bytes], side_files: SideFiles, folder: str) -> None:
        self.files, self.side_files, self.folder = files, side_files, folder
        self.xml = XmlReader()

    def course(self) -> MoodleCourse:
        index = self.xml.tree(self.files[self.folder + BACKUP_INDEX], BACKUP_INDEX)
        sections = self.sections(index)
        settings = self.side_files.tree(f"{self.folder}course/course.xml")
        groups = self.side_files.tree(f"{self.folder}groups.xml")
        group_names = {}
        for kind in ("group", "grouping"):
            for group in () if groups is None else groups.iter(kind):
                group_names[kind, group.get("id", "")] = _value_at(group, "name")
        return MoodleCourse(
            name=_value_at(index, "information/original_course_fullname"),
            site=_value_at(index, "information/original_wwwroot"),
            sections=sections,
            language=_value_at(settings, "lang"),
            is_completion_enabled=_value_at(settings, "enablecompletion") != "0",
            group_names=group_names,
            warnings=self.side_files.warnings(),
        )

    def sections(self, index: Element) -> list[MoodleSection]:
        """Return the sections with their activities, in the order of the course page."""
        activity_entries = index.findall("information/contents/activities/activity")
        section_entries = index.findall("information/contents/sections/section")
        types = [_value_at(entry, "modulename") for entry in activity_entries]
        check_count(sum(name not in WITHOUT_PAGE for name in types), MAX_UNITS, "units")
        check_count(len(section_entries), MAX_GROUPS, "groups")
        sections: dict[str, MoodleSection] = {}
        places: dict[str, int] = {}
        for entry in section_entries:
            settings = self.structure_file(entry, "section.xml")
            number = _value_at(settings, "number")
            section_id = _value_at(entry, "sectionid")
            sections[section_id] = MoodleSection(
                id=section_id,
                number=int(number) if number.isdecimal() and len(number) < 10 else 0,
                name=_value_at(settings, "name"),
                is_visible=_value_at(settings, "visible") != "0",
                availability=_availability(settings),
                parent=_value_at(entry, "parentcmid"),
            )
            for place, activity_id in enumerate(_value_at(settings, "sequence").split(",")):
                places[activity_id] = place
        loose = MoodleSection(id=None)
        for entry in activity_entries:
            sections.get(_value_at(entry, "sectionid"), loose).activities.append(self.activity(entry))
        for section in sections.values():
            section.activities.sort(key=lambda activity: places.get(activity.id, len(places)))
        return [*sorted(sections.values(), key=lambda section: section.number), loose]

    def structure_file(self, entry: Element, name: str) -> Element:
        path = f"{inner_path(_value_at(entry, 'directory'))}/{name}"
        if self.folder + path not in self.files:
            refuse_damaged(phrase("The backup is incomplete: it lacks {path}.", path=quoted(path)))
        return self.xml.tree(self.files[self.folder + path], path)

    def activity(self, entry: Element) -> Activity:
        module = self.structure_file(entry, "module.xml")
        activity = Activity(
            id=_value_at(entry, "moduleid"),
            type=_value_at(entry, "modulename"),
            name=_value_at(entry, "title"),
            is_visible=_value_at(module, "visible") != "0",
            is_on_course_page=_value_at(module, "visibleoncoursepage") != "0",
            is_tracked=_value_at(module, "completion") != "0",
            needs_pass={"0": False, "1": True}.get(_value_at(module, "completionpassgrade")),
            completion_grade_number=_value_at(module, "completiongradeitemnumber"),
            completion_expected=_value_at(module, "completionexpected"),
            availability=_availability(module),
            tags=[_value_at(tag, "rawname") or _value_at(tag, "name") for tag in module.iterfind("tags/tag")],
        )
        folder = self.folder + inner_path(_value_at(entry, "directory"))
        own_file = self.side_files.tree(f"{folder}/{activity.type}.xml")
        if own_file is not None and len(own_file):
            _add_own_settings(activity, own_file[0])
        grades = self.side_files.tree(f"{folder}/grades.xml")
        if grades is not None:
            columns = grades.iterfind("grade_items/grade_item")
            activity.grade_items = [
                _grade_item(column) for column in columns if not _value_at(column, "outcomeid")
            ]
        return activity


def _value_at(element: Element | None, path: str) -> str:
    """Return the text at a path, with Moodle's marker for NULL as ""."""
    return text_at(element, path).replace(_NULL, "")


def _add_own_settings(activity: Activity, element: Element) -> None:
    """Give an activity what the file of its type holds, such as a quiz's quiz.xml."""
    settings = {child.tag: _value_at(child, ".") for child in element if len(child) == 0}
    if "id" in element.attrib:
        settings["id"] = element.attrib["id"]
    settings["toolname"] = _value_at(element, "ltitype/name")
    activity.settings = settings
    chapters = [part for part in element.iterfind("chapters/chapter") if _value_at(part, "hidden") != "1"]
    texts = [_value_at(chapter, "content") for chapter in chapters]
    texts += [_value_at(page, "contents") for page in element.iterfind("pages/page")]
    activity.content = " ".join(texts)
    activity.questions = len(element.findall("question_instances/question_instance"))


def _grade_item(element: Element) -> GradeItem:
    return GradeItem(
        element.get("id", ""),
        number=_value_at(element, "itemnumber") or "0",
        lowest=number_in(_value_at(element, "grademin")) or 0,
        highest=number_in(_value_at(element, "grademax")),
        to_pass=number_in(_value_at(element, "gradepass")),
    )


def _availability(owner: Element) -> Any:
    """Return the restrictions on an activity or section as a tree. Broken JSON is returned as text."""
    tree = tree_in(_value_at(owner, "availability") or _value_at(owner, "availabilityjson"))
    return tree or {"op": "&", "c": _legacy_conditions(owner)}


def _legacy_conditions(owner: Element) -> list[dict[str, str]]:
    """Convert the XML elements of Moodle before 2.7 to the conditions that replaced them. All must hold."""
    nodes = []
    for old in (*owner.findall("availability"), *owner.findall("availability_info/availability")):
        if source := _value_at(old, "sourcecmid"):
            nodes.append(
                {"type": "completion", "cm": source, "e": _value_at(old, "requiredcompletion") or "1"}
            )
        elif column := _value_at(old, "gradeitemid"):
            bounds = {"min": _value_at(old, "grademin"), "max": _value_at(old, "grademax")}
            nodes.append({"type": "grade", "id": column, **bounds})
    nodes += [{"type": "profile"} for _ in owner.iter("availability_field")]
    for tag, direction in (("availablefrom", ">="), ("availableuntil", "<")):
        if _value_at(owner, tag) not in ("", "0"):
            nodes.append({"type": "date", "d": direction, "t": _value_at(owner, tag)})
    grouping = _value_at(owner, "groupingid").lstrip("0")
    is_old_section = owner.tag == "section" and owner.find("availabilityjson") is None
    if _value_at(owner, "groupmembersonly") == "1" or (is_old_section and grouping):
        nodes.append({"type": "grouping" if grouping else "group", "id": grouping})
    return nodes
