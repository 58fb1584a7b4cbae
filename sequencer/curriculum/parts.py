"""The parts of a course: units and groups. Each of their fields is declared here, and only here."""

from collections.abc import Container, Iterable
from dataclasses import dataclass, replace
from datetime import date
from typing import Annotated, Literal, TypeAlias, TypeVar

from . import limits
from .fields.declaration import InvalidField, clean_fields, declared_fields
from .fields.field_types import (
    ChoiceType,
    CodeType,
    DateType,
    FlagType,
    ListType,
    NumberType,
    RuleType,
    TextType,
    UnitCodeType,
    WholeType,
)
from .findings import Finding, InvalidInput, phrase
from .rules.expression import Rule
from .rules.text import parse_rule
from .wording import gettext_noop

GroupKind: TypeAlias = Literal["prerequisite", "ordered", "compulsory", "optional"]

_CODE = CodeType(
    label=gettext_noop("Code"),
    help=gettext_noop("Its short name in rules. Leave it empty to make one from the title."),
)
_TITLE = TextType(limits.MAX_TITLE_LENGTH, label=gettext_noop("Title"))
_RULE_EXAMPLES = "Such as `a and (b or c)` or `2 of (a, b, c)`."


@dataclass(frozen=True, slots=True)
class Unit:
    """One thing to study, with the keys of a unit in the course file. Only `code` is required.

    Each field takes what the course file takes, such as a date as text. `requires` is a code, what
    `parse_rule` returns, or a rule's text, which the `Curriculum` parses. Raises `InvalidInput` for anything
    else.
    """

    code: Annotated[str, _CODE]
    title: Annotated[str, _TITLE] = ""
    group: Annotated[
        str | None, CodeType(label=gettext_noop("Group"), api_help="A unit with no group is compulsory.")
    ] = None
    minutes: Annotated[
        int,
        WholeType(
            0,
            limits.MAX_MINUTES,
            label=gettext_noop("Study time in minutes"),
            short_label=gettext_noop("Duration"),
        ),
    ] = 60
    difficulty: Annotated[
        int | None,
        WholeType(1, 10, label=gettext_noop("Difficulty"), help=gettext_noop("From 1 to 10, or empty.")),
    ] = None
    credits: Annotated[
        float,
        NumberType(
            0,
            limits.MAX_CREDITS,
            label=gettext_noop("Credits"),
            help=gettext_noop("For terms, and for groups chosen by credits."),
        ),
    ] = 0
    topics: Annotated[
        tuple[str, ...],
        ListType(
            CodeType(),
            label=gettext_noop("Topics"),
            help=gettext_noop(
                "With commas between them. Paths keep a topic together, "
                "and students pick interests from them."
            ),
        ),
    ] = ()
    requires: Annotated[
        "Rule | None",
        RuleType(
            label=gettext_noop("Requires"),
            help=gettext_noop("What must be done first, such as “html and (css or dom)”. Empty for nothing."),
            api_help=_RULE_EXAMPLES,
        ),
    ] = None
    recommended: Annotated[
        tuple[str, ...],
        ListType(
            UnitCodeType(),
            label=gettext_noop("Better after"),
            short_label=gettext_noop("Recommended first"),
            help=gettext_noop("Recommended units. They never block this one, or join a path for it."),
            api_help="Better before this unit.",
        ),
    ] = ()
    corequisites: Annotated[
        tuple[str, ...],
        ListType(
            UnitCodeType(),
            label=gettext_noop("Corequisites"),
            help=gettext_noop("Units that are needed too, and come no later than this one."),
            api_help="Not later than this unit.",
        ),
    ] = ()
    together_with: Annotated[
        tuple[str, ...],
        ListType(
            UnitCodeType(),
            label=gettext_noop("Together with"),
            help=gettext_noop("Units that are needed too, and stand right beside this one."),
            api_help="Side by side with this unit.",
        ),
    ] = ()
    opens: Annotated[
        date | None,
        DateType(
            label=gettext_noop("Opens on"),
            short_label=gettext_noop("Opens"),
            help=gettext_noop("It is never scheduled earlier."),
        ),
    ] = None
    due: Annotated[
        date | None,
        DateType(
            label=gettext_noop("Due on"),
            short_label=gettext_noop("Due"),
            help=gettext_noop("Paths are ordered to meet this date."),
        ),
    ] = None
    url: Annotated[
        str,
        TextType(
            limits.MAX_URL_LENGTH,
            label=gettext_noop("Link to the material"),
            short_label=gettext_noop("Link"),
        ),
    ] = ""
    description: Annotated[
        str,
        TextType(
            rows=5,
            label=gettext_noop("Description"),
            help=gettext_noop("You can use Markdown."),
            api_help="Markdown.",
        ),
    ] = ""
    notes: Annotated[
        str,
        TextType(
            rows=2,
            label=gettext_noop("Other conditions"),
            short_label=gettext_noop("Notes"),
            help=gettext_noop(
                "For people to read, such as “with the tutor’s consent”. Nothing enforces them."
            ),
            api_help="Conditions for people to read, which no rule enforces.",
        ),
    ] = ""
    held_on: Annotated[
        date | None,
        DateType(
            label=gettext_noop("Held on"),
            help=gettext_noop("For a live session. It takes place on this day, whatever a student’s pace."),
            api_help="It takes place on this day, whatever the pace and study days.",
            keep_if_omitted=True,
        ),
    ] = None
    excludes: Annotated[
        tuple[str, ...],
        ListType(
            UnitCodeType(),
            label=gettext_noop("Excludes"),
            help=gettext_noop("Units that cannot be taken as well as this one. One side is enough."),
            api_help="Never in a path with this unit, or after it is done.",
            keep_if_omitted=True,
        ),
    ] = ()
    hidden: Annotated[
        bool,
        FlagType(
            label=gettext_noop("Hidden from students"),
            short_label=gettext_noop("Hidden"),
            help=gettext_noop("It is never planned or counted, and rules that name it ignore it."),
            api_help="Students never see it, and it is never planned or counted.",
            keep_if_omitted=True,
        ),
    ] = False
    extra: Annotated[
        bool,
        FlagType(
            label=gettext_noop("Extra: not required"),
            short_label=gettext_noop("Extra"),
            help=gettext_noop("It joins a path only as a pick, a goal or a remedy, or when needed."),
            api_help="Students see it, but its group does not require it.",
            keep_if_omitted=True,
        ),
    ] = False
    estimated: Annotated[
        bool,
        FlagType(
            label=gettext_noop("The study time is an estimate"),
            short_label=gettext_noop("Estimated"),
            help=gettext_noop("Students see it as “about”. Typing a time clears this."),
            api_help="`minutes` is an estimate. Writing other minutes clears it.",
            keep_if_omitted=True,
        ),
    ] = False
    pass_mark: Annotated[
        float | None,
        NumberType(
            0,
            100,
            label=gettext_noop("Pass mark"),
            help=gettext_noop("The lowest score that completes it, from 0 to 100."),
            api_help="The lowest score that completes it.",
            keep_if_omitted=True,
        ),
    ] = None
    remedy: Annotated[
        tuple[str, ...],
        ListType(
            UnitCodeType(),
            label=gettext_noop("Remedy"),
            help=gettext_noop("Units to study after failing it, before the next attempt."),
            api_help="To study after failing it, before the next attempt.",
            keep_if_omitted=True,
        ),
    ] = ()
    tests_out: Annotated[
        tuple[str, ...],
        ListType(
            UnitCodeType(),
            label=gettext_noop("Tests out of"),
            help=gettext_noop(
                "Makes it a pre-test: a student who passes at the first try skips these units."
            ),
            api_help="Units that count as known once it is passed, unless it was failed first.",
            keep_if_omitted=True,
        ),
    ] = ()
    self_marking: Annotated[
        bool | None,
        FlagType(
            label=gettext_noop("Students may mark it done"),
            short_label=gettext_noop("Self-marking"),
            api_help="Whether students may mark it done. Without it, the course's setting applies.",
            keep_if_omitted=True,
        ),
    ] = None
    offered: Annotated[
        tuple[str, ...],
        ListType(
            CodeType(),
            label=gettext_noop("Offered in"),
            help=gettext_noop("The terms in which it runs, such as “autumn, spring”. Empty for all."),
            api_help="The names of the terms in which it runs. By default, all.",
            keep_if_omitted=True,
        ),
    ] = ()
    term: Annotated[
        int | None,
        WholeType(
            1,
            limits.MAX_TERMS,
            label=gettext_noop("Term in your own plan"),
            short_label=gettext_noop("Term"),
            help=gettext_noop("From 1. Plans keep to it where the balance allows."),
            api_help="Its term in the author's own plan, from 1. It is the reference, not a rule.",
            keep_if_omitted=True,
        ),
    ] = None
    after_credits: Annotated[
        float,
        NumberType(
            0,
            limits.MAX_CREDITS,
            label=gettext_noop("Credits to earn first"),
            help=gettext_noop("In earlier terms, as for class standing."),
            api_help="Credits to have earned in earlier terms.",
            keep_if_omitted=True,
        ),
    ] = 0

    def __post_init__(self) -> None:
        clean_fields(self, "Unit", self.code)

    @property
    def name(self) -> str:
        return self.title or self.code


# A unit's fields that list other units.
LINK_FIELDS = tuple(
    name
    for name, field in declared_fields(Unit).items()
    if isinstance(field.type, ListType) and isinstance(field.type.item, UnitCodeType)
)


@dataclass(frozen=True, slots=True)
class Group:
    """A set of units of one `kind`, with the keys of a group in the course file.

    Each of its units needs what `requires` asks for. An optional group may ask for `choose` units or for
    `choose_credits` credits. Raises `InvalidInput` for a value that the course file would refuse.
    """

    code: Annotated[str, _CODE]
    kind: Annotated[
        GroupKind,
        ChoiceType(
            {
                "prerequisite": gettext_noop("Prerequisite"),
                "ordered": gettext_noop("Ordered"),
                "compulsory": gettext_noop("Compulsory"),
                "optional": gettext_noop("Optional"),
            },
            label=gettext_noop("Kind"),
            short_label=gettext_noop("Kind of group"),
        ),
    ]
    title: Annotated[str, _TITLE] = ""
    choose: Annotated[
        int,
        WholeType(
            0,
            limits.MAX_UNITS,
            label=gettext_noop("Units to choose"),
            help=gettext_noop("Leave both empty, and students need take none."),
        ),
    ] = 0
    choose_credits: Annotated[
        float,
        NumberType(
            0,
            limits.MAX_CREDITS,
            label=gettext_noop("Or credits to choose"),
            short_label=gettext_noop("Credits to choose"),
        ),
    ] = 0
    requires: Annotated[
        "Rule | None",
        RuleType(
            label=gettext_noop("Each of its units requires"),
            short_label=gettext_noop("Requires"),
            help=gettext_noop("A rule that holds on top of each unit’s own. Empty for nothing."),
            api_help=_RULE_EXAMPLES,
        ),
    ] = None
    keep_order: Annotated[
        bool,
        FlagType(
            label=gettext_noop("Keep its units in the listed order"),
            short_label=gettext_noop("Keeps its order"),
            help=gettext_noop("Paths follow your list wherever the rules allow. It locks nothing."),
            api_help="Paths keep its units in the listed order, but nothing is locked.",
            keep_if_omitted=True,
        ),
    ] = False

    def __post_init__(self) -> None:
        clean_fields(self, "Group", self.code)
        if self.kind != "optional" and (self.choose or self.choose_credits):
            quota = "choose" if self.choose else "choose_credits"
            raise InvalidField("Group", self.code, quota, phrase("is only for an optional group."))
        if self.choose and self.choose_credits:
            cause = phrase("and “choose_credits” cannot both be set: keep one.")
            raise InvalidField("Group", self.code, "choose", cause)

    @property
    def name(self) -> str:
        return self.title or self.code


UnitOrGroup = TypeVar("UnitOrGroup", Unit, Group)


def with_estimate_checked(old: Unit, new: Unit) -> Unit:
    """Return `new`, no longer marked as estimated if someone has replaced the estimate with other minutes."""
    if old.estimated and new.estimated and new.minutes != old.minutes:
        return replace(new, estimated=False)
    return new


class _ParsedCode(str):
    """A rule that is one code, and has been parsed already. It is never read as a rule's text again."""


def parse_rule_of(noun: str, code: str, text: str) -> "Rule | None":
    """Parse the rule of the unit or group `code`. The `InvalidInput` for broken text names that owner."""
    try:
        rule = parse_rule(text)
    except InvalidInput as refusal:
        shown = code[: limits.MAX_CODE_LENGTH]
        message = f"{noun} “{shown}”: “requires” cannot be read. {refusal}"
        raise InvalidInput(Finding("error", message, (shown,), "rule_syntax", field="requires")) from None
    if isinstance(rule, str) and '"' in text:
        return _ParsedCode(rule)
    return rule


def with_rule_text_parsed(parts: Iterable[UnitOrGroup], codes: Container[str]) -> tuple[UnitOrGroup, ...]:
    """Return the parts, with each `requires` that is text but none of `codes` parsed as a rule.

    Only the whole course can tell the code "Search and sort" from a rule over "Search" and "sort".
    """
    parsed = []
    for part in parts:
        if type(part.requires) is str and part.requires not in codes:
            part = replace(part, requires=parse_rule_of(type(part).__name__, part.code, part.requires))
        parsed.append(part)
    return tuple(parsed)
