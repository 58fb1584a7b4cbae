"""What reading a course file takes and gives, and how its result updates a stored course."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any, Literal, TypeAlias

from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.fields.declaration import declared_fields
from sequencer.curriculum.findings import Finding
from sequencer.curriculum.parts import LINK_FIELDS, Group, Unit, with_estimate_checked
from sequencer.curriculum.rules.expression import substitute

from .option_checks import checked_address, checked_hours, checked_timezone
from .untrusted.import_log import NOTE_MARK, with_notes

DateOrder: TypeAlias = Literal["dmy", "mdy"]
DecimalMark: TypeAlias = Literal[".", ","]

UNIT_FIELDS = frozenset(declared.name for declared in fields(Unit))
GROUP_FIELDS = frozenset(declared.name for declared in fields(Group))
SETTINGS = frozenset(declared.name for declared in fields(Curriculum)) - {"units", "groups"}


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """Answers to what a file leaves open. `columns` maps a header to a field, or to "" to ignore it.

    `timezone` turns an LMS's moments into days. `hours` is the course's total study time. `address` is the
    course's page in the LMS, from which its items get their links. A wrong value for one of these three
    raises `InvalidInput`. A finding that an option answers has that option's name as its `kind`.

    `by_terms` says whether a spreadsheet's course is planned by terms. None lets the file decide for a new
    course, and leaves an existing one as it is. `all_optional` makes a catalogue's units optional.
    """

    encoding: str | None = None
    date_order: DateOrder | None = None
    decimal_mark: DecimalMark | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    sheet: str | None = None
    timezone: str | None = None
    hours: float | None = None
    address: str | None = None
    sections_as_topics: bool = False
    by_terms: bool | None = None
    all_optional: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "timezone", checked_timezone(self.timezone))
        object.__setattr__(self, "hours", checked_hours(self.hours))
        object.__setattr__(self, "address", checked_address(self.address))


NO_OPTIONS = ReadOptions()


@dataclass(frozen=True, kw_only=True)
class CourseFile:
    """A course as read.

    The three sets name the fields that the file carries: the rest are defaults. `omitted` has, by the code of
    a unit or group, further fields that the file does not carry for that one, and `omitted_weights` those of
    the comfort.

    `questions` names those of the options from `timezone` on that are worth asking for this course.
    `term_names` are the year's terms, if a spreadsheet's cells tell them.
    `untimed` has the codes of the units whose study time the file does not state.
    From an LMS, `activity_kinds` has each unit's kind of activity, such as "quiz", and `lms_outline` has all
    that was read as JSON text, so that `apply_options` needs no archive. A course that `is_live` was read
    from a running LMS, and `unknown` has, by the code of a unit or group, what that did not tell.
    """

    curriculum: Curriculum
    format: str
    unit_fields: frozenset[str]
    group_fields: frozenset[str] = frozenset()
    settings: frozenset[str] = frozenset()
    omitted: Mapping[str, frozenset[str]] = field(default_factory=dict)
    omitted_weights: frozenset[str] = frozenset()
    warnings: tuple[Finding, ...] = ()
    encoding: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    questions: frozenset[str] = frozenset()
    untimed: frozenset[str] = frozenset()
    activity_kinds: Mapping[str, str] = field(default_factory=dict)
    lms_outline: str = field(default="", repr=False)
    term_names: tuple[str, ...] = ()
    is_live: bool = False
    unknown: Mapping[str, frozenset[str]] = field(default_factory=dict)


def merge_into(existing: Curriculum, file: CourseFile) -> Curriculum:
    """Return the file's units and groups, in its order, with what it does not carry kept from `existing`.

    A kept rule or link loses the units that the file no longer has. A value that the file has for only
    some units, such as a link, fills a blank. Notes that an earlier import wrote give way to this one's.
    Links that the file's rules imply are added.
    """
    read = file.curriculum
    groups = read.groups if "group" in file.unit_fields else _kept_groups(existing, read)
    codes = {*read.unit_by_code, *(group.code for group in groups)}

    def kept(old: Unit | Group | None, names: frozenset[str]) -> dict[str, Any]:
        values = {name: getattr(old, name) for name in names - {"code"}} if old else {}
        if "requires" in values:
            values["requires"] = substitute(values["requires"], lambda code: code if code in codes else None)
        for link in values.keys() & LINK_FIELDS:
            values[link] = tuple(code for code in values[link] if code in read.unit_by_code)
        if values.get("group") in read.unit_by_code:
            values["group"] = None
        return values

    def merged(group: Group) -> Group:
        carried = file.group_fields if "group" in file.unit_fields else frozenset()
        carried -= file.omitted.get(group.code, frozenset())
        values = kept(existing.group_by_code.get(group.code), GROUP_FIELDS - carried)
        quota = {name: getattr(group, name) for name in carried & {"choose", "choose_credits"}}
        if any(quota.values()):  # A group has one quota, and only an optional group has any.
            values.update({"kind": "optional", "choose": 0, "choose_credits": 0}, **quota)
        elif values.get("kind", group.kind) != "optional":
            values |= {"choose": 0, "choose_credits": 0}
        return replace(group, **values)

    def updated(unit: Unit) -> Unit:
        old = existing.unit_by_code.get(unit.code)
        carried = file.unit_fields - file.omitted.get(unit.code, frozenset())
        values = kept(old, UNIT_FIELDS - carried)
        if "notes" in values:
            lines = values["notes"].split("\n")
            own = [
                line for line in lines if not ("requires" in file.unit_fields and line.startswith(NOTE_MARK))
            ]
            values["notes"] = with_notes("\n".join(own), unit.notes.splitlines())
        for link in values.keys() & LINK_FIELDS:
            values[link] = tuple(dict.fromkeys((*values[link], *getattr(unit, link))))
        blanks = [name for name in ("url", "description", "due") if not values.get(name)]
        new = replace(unit, **{name: value for name, value in values.items() if name not in blanks})
        return with_estimate_checked(old, new) if old and "estimated" not in carried else new

    settings = {name: getattr(read, name) for name in file.settings}
    if "comfort" in settings:
        kept_weights = {name: getattr(existing.comfort, name) for name in file.omitted_weights}
        settings["comfort"] = replace(read.comfort, **kept_weights)
    return replace(
        existing,
        units=tuple(map(updated, read.units)),
        groups=tuple(merged(group) for group in groups),
        **settings,
    )


def has_given_time(unit: Unit) -> bool:
    """Return whether someone gave the unit its minutes: they are neither an estimate nor the default."""
    return not unit.estimated and unit.minutes != declared_fields(Unit)["minutes"].default


def _kept_groups(existing: Curriculum, read: Curriculum) -> tuple[Group, ...]:
    return tuple(group for group in existing.groups if group.code not in read.unit_by_code)
