"""Turns what Moodle says of a course's page into its sections and activities."""

import json
import re
from typing import Any

from sequencer.curriculum.findings import phrase
from sequencer.curriculum.limits import MAX_GROUPS, MAX_UNITS
from sequencer.formats.lms.moodle.activities import WITHOUT_PAGE
from sequencer.formats.lms.moodle.conditions import tree_in
from sequencer.formats.lms.moodle.facts import Activity, MoodleSection
from sequencer.formats.lms.moodle.languages import plain_name
from sequencer.formats.lms.outline import LIMITS, RULE, UNTOLD
from sequencer.formats.untrusted.import_log import ImportLog, listing, quoted
from sequencer.formats.untrusted.size_limits import check_count

from .replies import id_in, object_in, records_in, text_in
from .restriction_text import read_restriction_text

WITHHELD = phrase("Moodle keeps parts of this course from the token's account, so units may be missing.")
_TYPE = re.compile(r"[a-z][a-z0-9_]{0,39}")
_BACKUP_FIX = phrase("Import a backup of the course once, or set it here. Either is kept.")


class CoursePage:
    """A course's sections and activities, from `core_course_get_contents` and `core_courseformat_get_state`.

    `watched` has the ids of the activities whose completion some restriction depends on.
    """

    def __init__(self, contents: Any, state: Any, language: str, log: ImportLog) -> None:
        self.language, self.log = language, log
        self.states = {id_in(section): section for section in records_in(object_in(state), "section")}
        self.activities: dict[str, Activity] = {}
        self.watched: set[str] = set()
        self.group_names: dict[tuple[str, str], str] = {}
        self.missing_capabilities: set[str] = set()
        self.read_sections: list[str] = []  # The titles of those whose text was understood.
        records = list({id_in(record): record for record in records_in(contents) if id_in(record)}.values())
        check_count(len(records), MAX_GROUPS, "groups")
        self.sections = [self._section(record) for record in records]
        count = sum(activity.type not in WITHOUT_PAGE for activity in self.activities.values())
        check_count(count, MAX_UNITS, "units")

        self.by_instance = {
            (activity.type, activity.settings["id"]): activity for activity in self.activities.values()
        }
        for record, section in zip(records, self.sections, strict=True):
            holder = self.by_instance.get(("subsection", id_in(record, "itemid")))
            if holder and text_in(record, "component") == "mod_subsection":
                section.parent = holder.id
        self._warn_of_gaps()

    def _section(self, record: dict[str, Any]) -> MoodleSection:
        state = self.states.get(id_in(record))
        section = MoodleSection(
            id=id_in(record),
            number=int(id_in(record, "section") or 0),
            # The state has the name as it was typed. The other is filtered, or made up from the number.
            name=text_in(state, "rawtitle") if state else text_in(record, "name"),
            is_visible=text_in(record, "visible") != "0",
        )
        for module in records_in(record, "modules"):
            is_usable = id_in(module) and _TYPE.fullmatch(text_in(module, "modname"))
            if is_usable and id_in(module) not in self.activities:
                section.activities.append(self._activity(module))
        if section.is_visible and text_in(record, "uservisible") == "0":
            self.missing_capabilities.add("moodle/course:ignoreavailabilityrestrictions")

        title = plain_name(section.name or text_in(record, "name"), self.language)
        if markup := text_in(record, "availabilityinfo"):
            self._read_text(markup, section, phrase("The section {title}", title=quoted(title)))
            if RULE not in section.unknown:
                self.read_sections.append(title)
        elif state is None or not section.is_visible:  # Moodle tells nothing of a hidden section.
            section.unknown = {RULE, LIMITS}
        elif state.get("hasrestrictions"):
            section.unknown = {RULE, LIMITS}
            message = phrase(
                "The section {title} has a restriction that Moodle does not show to Coursepath: a "
                "group, an end date, a day that has passed, or one that is hidden from students.",
                title=quoted(title),
            )
            self.log.warn(message, UNTOLD, _BACKUP_FIX)
        return section

    def _activity(self, module: dict[str, Any]) -> Activity:
        completion = object_in(module.get("completiondata"))
        rules = {text_in(rule, "rulename") for rule in records_in(completion, "details")}
        # Every type's dates are here, a plug-in's too, under the names of its own settings.
        settings = {text_in(day, "dataid"): text_in(day, "timestamp") for day in records_in(module, "dates")}
        cached = object_in(module.get("customdata"))
        settings |= {name: text_in(cached, name) for name in cached if text_in(cached, name)}
        settings |= {"id": id_in(module, "instance"), "intro": text_in(module, "description")}
        activity = self.activities[id_in(module)] = Activity(
            id=id_in(module),
            type=text_in(module, "modname"),
            name=text_in(module, "name"),
            is_visible=text_in(module, "visible") != "0",
            is_on_course_page=text_in(module, "visibleoncoursepage") != "0",
            is_tracked=text_in(module, "completion") not in ("", "0"),
            needs_pass="completionpassgrade" in rules,
            settings=settings,
        )
        if completion.get("valueused"):
            self.watched.add(activity.id)
        if activity.is_visible and text_in(module, "uservisible") == "0":
            self.missing_capabilities.add("moodle/course:ignoreavailabilityrestrictions")
        if "availability" in module:
            availability = module["availability"]
            text = json.dumps(availability) if isinstance(availability, dict) else availability
            activity.availability = tree_in(text) if isinstance(text, str) else None
        else:
            activity.unknown |= {RULE, LIMITS}
            if markup := text_in(module, "availabilityinfo"):
                self.missing_capabilities.add("moodle/course:viewhiddenactivities")
                self._read_text(markup, activity, quoted(plain_name(activity.name, self.language)))
        return activity

    def _read_text(self, markup: str, owner: Activity | MoodleSection, title: str) -> None:
        """Give a section or an activity the restrictions that this text states, and warn of the rest."""
        found = read_restriction_text(markup)
        owner.availability = found.tree
        owner.unknown.add(LIMITS)
        self.group_names |= found.group_names
        if found.unread:
            owner.unknown.add(RULE)
            words = quoted("; ".join(found.unread), 300)
            message = phrase(
                "{title} has a restriction that Coursepath cannot read from Moodle's words: {words}.",
                title=title,
                words=words,
            )
            self.log.warn(message, UNTOLD, _BACKUP_FIX)

    def _warn_of_gaps(self) -> None:
        """Warn of what a section's text never holds, and of the signs that a capability is missing."""
        if self.read_sections:
            message = phrase(
                "The restrictions of {read_sections} were read from Moodle's words, which leave out "
                "any group and any end date.",
                read_sections=listing(self.read_sections),
            )
            self.log.warn(message, "lms_text", phrase("If there is one, import a backup of the course once."))
        numbers = {section.number for section in self.sections}
        if numbers and max(numbers) >= len(numbers):
            self.missing_capabilities.add("moodle/course:viewhiddensections")
        for capability in sorted(self.missing_capabilities):
            self.log.warn(
                WITHHELD, UNTOLD, phrase("Its role needs {capability} in this course.", capability=capability)
            )
