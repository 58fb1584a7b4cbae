"""A course as a frozen value: its units, groups and settings. Every code in it is known and unique.

Whether a learner can finish the course is another question, which `diagnosis` answers.
"""

import zoneinfo
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import cache, cached_property
from itertools import chain, islice, takewhile
from typing import Annotated, Any, Literal, TypeAlias

from . import limits
from .comfort import Comfort, ComfortType
from .fields.declaration import InvalidField, ValueType, clean_fields
from .fields.field_types import (
    ChoiceType,
    CodeType,
    DateType,
    FlagType,
    ListType,
    TextType,
    WeekdayType,
    WholeType,
    WrongValue,
)
from .findings import Finding, InvalidInput, did_you_mean, phrase
from .parts import LINK_FIELDS, Group, GroupKind, Unit, with_rule_text_parsed
from .rules.expression import Rule, all_of, codes_in
from .rules.quotas import GroupQuota, quota_of
from .rules.text import operand_hint
from .study_time import WORKING_DAYS, Break, check_pace
from .terms import Terms
from .wording import gettext_noop

Review: TypeAlias = Literal["manual", "auto"]
TermSystem: TypeAlias = Literal["semester", "quarter"]


@cache
def time_zones() -> frozenset[str]:
    return frozenset(zoneinfo.available_timezones() - {"localtime"})


class TimeZoneType(TextType):
    """The name of a time zone, such as "Europe/Madrid"."""

    def clean(self, value: Any) -> str:
        name = str(value)
        if name != "UTC" and name not in time_zones():
            hint = did_you_mean(name, sorted(time_zones())) or phrase("Use a name such as “Europe/Madrid”.")
            raise WrongValue(f"names no time zone: “{name}”. {hint}")
        return name


@dataclass(frozen=True)
class Curriculum:
    """A course: its units, groups and settings, with the keys of the course file.

    `units` stand in the author's order, which is also the order within an ordered group. Each field takes
    what the course file takes, such as `comfort="gentle"`, or a dict for a unit. Raises `InvalidInput` for
    anything else, and for a code that is repeated or unknown.
    """

    units: Annotated[
        tuple[Unit, ...],
        ListType(ValueType(Unit, writes_defaults=False), keeps_repeats=True, max_items=limits.MAX_UNITS),
    ]
    groups: Annotated[
        tuple[Group, ...], ListType(ValueType(Group, writes_defaults=False), keeps_repeats=True)
    ] = ()
    code: Annotated[
        str,
        CodeType(
            label=gettext_noop("Code"),
            help=gettext_noop("A short name, such as WEB101. Leave it empty to make one from the title."),
            api_help="The code in the address counts.",
        ),
    ] = ""
    title: Annotated[str, TextType(limits.MAX_TITLE_LENGTH, label=gettext_noop("Title"))] = ""
    description: Annotated[
        str, TextType(rows=3, label=gettext_noop("Description"), help=gettext_noop("You can use Markdown."))
    ] = ""
    review: Annotated[
        Review,
        ChoiceType(
            {"manual": gettext_noop("I review new paths"), "auto": gettext_noop("Publish at once")},
            label=gettext_noop("When a path changes"),
            short_label=gettext_noop("Review policy"),
        ),
    ] = "manual"
    confirm_known: Annotated[
        bool,
        FlagType(
            label=gettext_noop("“I already know this” waits for my confirmation"),
            short_label=gettext_noop("Confirming what students know"),
            help=gettext_noop("Otherwise a student’s word is enough to skip a unit."),
        ),
    ] = False
    timezone: Annotated[
        str,
        TimeZoneType(
            label=gettext_noop("Time zone"),
            help=gettext_noop("It decides when a day begins, for all of the course’s dates."),
        ),
    ] = "UTC"
    term_system: Annotated[
        TermSystem,
        ChoiceType(
            {"semester": gettext_noop("Semesters"), "quarter": gettext_noop("Quarters")},
            label=gettext_noop("Terms"),
            short_label=gettext_noop("Term system"),
            help=gettext_noop("Only for the complexity figure under Health."),
        ),
    ] = "semester"
    breaks: Annotated[
        tuple[Break, ...],
        ListType(
            ValueType(Break),
            keeps_repeats=True,
            label=gettext_noop("Breaks"),
            help=gettext_noop("No study is scheduled on these days. Later work moves back."),
        ),
    ] = ()
    comfort: Annotated[
        Comfort,
        ComfortType(
            Comfort, label=gettext_noop("Style of path"), short_label=gettext_noop("Style of ordering")
        ),
    ] = field(default_factory=Comfort)
    starts: Annotated[
        date | None,
        DateType(
            label=gettext_noop("First day of the class"),
            short_label=gettext_noop("Starts"),
            help=gettext_noop("Nothing is dated earlier."),
            api_help="The class's first day. Left out, it is kept.",
            keep_if_omitted=True,
        ),
    ] = None
    ends: Annotated[
        date | None,
        DateType(
            label=gettext_noop("Last day of the class"),
            short_label=gettext_noop("Ends"),
            help=gettext_noop("With no weekly time, a student gets the least that finishes by then."),
            api_help="The class's last day. Left out, it is kept.",
            keep_if_omitted=True,
        ),
    ] = None
    minutes_per_week: Annotated[
        int | None,
        WholeType(
            1,
            7 * limits.MINUTES_IN_A_DAY,
            label=gettext_noop("Minutes a week"),
            help=gettext_noop("The pace of a student who has given none."),
            api_help="The pace of a student who has given none. Left out, it is kept.",
            keep_if_omitted=True,
        ),
    ] = None
    study_days: Annotated[
        tuple[str, ...],
        ListType(
            WeekdayType(),
            label=gettext_noop("Study days"),
            help=gettext_noop("For a student who has not chosen their own."),
            api_help="For a student who has given no pace. Left out, they are kept.",
            keep_if_omitted=True,
        ),
    ] = WORKING_DAYS
    self_marking: Annotated[
        bool,
        FlagType(
            label=gettext_noop("Students may mark units done"),
            short_label=gettext_noop("Self-marking"),
            help=gettext_noop("Otherwise only you, or a result, can complete a unit. Each unit may differ."),
            api_help="Whether students may mark units done. A unit may override it. Left out, it is kept.",
            keep_if_omitted=True,
        ),
    ] = True
    terms: Annotated[
        Terms | None,
        ValueType(
            Terms,
            writes_defaults=False,
            label=gettext_noop("Planning by terms"),
            api_help="Plan by terms, not by days. Left out, it is kept.",
            keep_if_omitted=True,
        ),
    ] = None
    approve_routine: Annotated[
        bool,
        FlagType(
            label=gettext_noop("Publish routine paths without asking me"),
            short_label=gettext_noop("Publishing routine paths"),
            help=gettext_noop(
                "A path is routine when it has no warning, and differs from the default path only by the "
                "student’s own wishes, progress or results."
            ),
            api_help="With manual review, routine paths publish themselves. Left out, it is kept.",
            keep_if_omitted=True,
        ),
    ] = False

    def __post_init__(self) -> None:
        clean_fields(self, "The course")
        check_pace("The course", self.minutes_per_week, self.study_days)
        if self.starts and self.ends and self.ends < self.starts:
            raise InvalidField(
                "The course",
                "",
                "ends",
                phrase("must not be before the first day, {starts}.", starts=self.starts),
            )
        codes = {unit.code for unit in self.units} | {group.code for group in self.groups}
        object.__setattr__(self, "units", with_rule_text_parsed(self.units, codes))
        object.__setattr__(self, "groups", with_rule_text_parsed(self.groups, codes))
        findings = list(self._exceeded_limits())
        if not findings:
            findings = list(islice(chain(self._repeated_codes(), self._unknown_codes()), limits.MAX_FINDINGS))
        if findings:
            raise InvalidInput(*findings, unit_count=len(self.units))

    @cached_property
    def unit_by_code(self) -> Mapping[str, Unit]:
        return {unit.code: unit for unit in self.units}

    @cached_property
    def group_by_code(self) -> Mapping[str, Group]:
        return {group.code: group for group in self.groups}

    @cached_property
    def position(self) -> Mapping[str, int]:
        """Return each unit's place in the author's order."""
        return {unit.code: place for place, unit in enumerate(self.units)}

    @cached_property
    def members(self) -> Mapping[str, tuple[Unit, ...]]:
        """Return each group's units, in the author's order."""
        members: dict[str, list[Unit]] = {group.code: [] for group in self.groups}
        for unit in self.units:
            if unit.group is not None:
                members[unit.group].append(unit)
        return {code: tuple(units) for code, units in members.items()}

    @cached_property
    def quotas(self) -> Mapping[str, GroupQuota]:
        """Return what fulfils each group. Extra units do not count."""
        return {group.code: quota_of(group, self.members[group.code]) for group in self.groups}

    @cached_property
    def exclusions(self) -> Mapping[str, tuple[str, ...]]:
        """Return the units that each unit cannot be taken with, whichever side lists them.

        A unit with none is left out.
        """
        rivals: dict[str, set[str]] = {}
        for unit in self.units:
            for code in unit.excludes:
                if code != unit.code:
                    rivals.setdefault(unit.code, set()).add(code)
                    rivals.setdefault(code, set()).add(unit.code)
        place = self.position.__getitem__
        return {code: tuple(sorted(rivals[code], key=place)) for code in sorted(rivals, key=place)}

    @property
    def visible(self) -> "Curriculum":
        """Return the course as students see it, which is the one that is planned, checked and counted.

        Hidden units are gone from it and from its rules and links, and so are groups with only hidden units.
        No quota asks for more than the units that are neither hidden nor extra can give.
        """
        return self._visible or self

    @cached_property
    def _visible(self) -> "Curriculum | None":
        from .rules.visibility import visible_course  # It builds a Curriculum, so it imports this module.

        return visible_course(self)

    def predecessors(self, group: Group) -> dict[str, str]:
        """Map each unit of an ordered group to the one that it waits for. None waits for an extra unit."""
        predecessors = {}
        latest = None
        for unit in self.members[group.code]:
            if latest is not None:
                predecessors[unit.code] = latest
            if not unit.extra:
                latest = unit.code
        return predecessors

    def whole_rule(self, unit: Unit) -> "Rule | None":
        """Return all that the unit waits for: its rule, its group's, and what the kinds of groups imply."""
        parts = [unit.requires]
        if unit.group is not None:
            parts.append(self.group_by_code[unit.group].requires)
            if self.kind_of(unit) == "ordered":
                earlier = takewhile(lambda member: member.code != unit.code, self.members[unit.group])
                parts += [member.code for member in earlier if not member.extra]
        if self.kind_of(unit) != "prerequisite":
            parts += [group.code for group in self.groups if group.kind == "prerequisite"]
        return all_of(parts)

    def is_required(self, unit: Unit) -> bool:
        """Return whether every student must take the unit: it is no elective, not extra and not hidden."""
        return self.kind_of(unit) != "optional" and not unit.extra and not unit.hidden

    def kind_of(self, unit: Unit) -> GroupKind:
        return "compulsory" if unit.group is None else self.group_by_code[unit.group].kind

    @cached_property
    def counts_hours(self) -> bool:
        """Whether study is measured in hours, and not in credits.

        It is not in a course with terms, nor in one that gives credits and leaves every time at the default.
        """
        if self.terms is not None:
            return False
        default = Unit("unit").minutes
        has_times = any(unit.minutes != default for unit in self.units)
        return has_times or not any(unit.credits for unit in self.units)

    def name_of(self, code: str) -> str:
        """Return the title of a unit or group, or else the code itself, also for one that is gone."""
        named = self.unit_by_code.get(code) or self.group_by_code.get(code)
        return named.name if named else code

    def references(self) -> Iterator[tuple["Unit | Group", str, str]]:
        """Yield every link as (owner, field, code that it names)."""
        for owner in (*self.groups, *self.units):
            assert isinstance(owner, Unit | Group)
            for code in codes_in(owner.requires):
                yield owner, "requires", code
        for unit in self.units:
            for link in LINK_FIELDS:
                for code in getattr(unit, link):
                    yield unit, link, code

    def _exceeded_limits(self) -> Iterator[Finding]:
        references = sum(1 for _ in self.references())
        for template, count, limit in (
            (
                gettext_noop("The course has {count:,} units. The limit is {limit:,}."),
                len(self.units),
                limits.MAX_UNITS,
            ),
            (
                gettext_noop("The course has {count:,} groups. The limit is {limit:,}."),
                len(self.groups),
                limits.MAX_GROUPS,
            ),
            (
                gettext_noop("The course has {count:,} rule references. The limit is {limit:,}."),
                references,
                limits.MAX_RULE_REFERENCES,
            ),
        ):
            if count > limit:
                yield Finding("error", phrase(template, count=count, limit=limit), kind="limit")

    def _repeated_codes(self) -> Iterator[Finding]:
        uses = Counter([unit.code for unit in self.units] + [group.code for group in self.groups])
        for code, count in uses.items():
            if count > 1:
                fix = phrase("Give each unit and each group a code of its own.")
                message = phrase("Duplicate code: “{code}” is used {count} times.", code=code, count=count)
                yield Finding("error", message, (code,), "duplicate_code", fix)

    def _unknown_codes(self) -> Iterator[Finding]:
        units, groups = self.unit_by_code, self.group_by_code
        for unit in self.units:
            if unit.group is not None and unit.group not in groups:
                message = phrase(
                    "Unit “{unit}” is in an unknown group, “{group}”.", unit=unit.code, group=unit.group
                )
                yield Finding(
                    "error", message, (unit.code,), "unknown_code", did_you_mean(unit.group, groups)
                )
        for owner, link, code in self.references():
            if code in units or (link == "requires" and code in groups):
                continue
            if isinstance(owner, Unit):
                name = phrase("Unit “{code}”", code=owner.code)
            else:
                name = phrase("Group “{code}”", code=owner.code)
            if code in groups:
                message = phrase(
                    "{owner}: “{link}” names the group “{code}”.", owner=name, link=link, code=code
                )
                fix = phrase("List units there.")
            else:
                message = phrase(
                    "{owner}: “{link}” names an unknown code, “{code}”.", owner=name, link=link, code=code
                )
                if link == "requires":
                    fix = operand_hint(code, [*units, *groups])
                else:
                    fix = did_you_mean(code, units)
            yield Finding("error", message, (owner.code,), "unknown_code", fix, link)
