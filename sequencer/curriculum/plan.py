"""A plan: the engine's answer, as a frozen value."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Annotated, Any, Literal, cast

from .comfort import Comfort
from .fields.declaration import ValueType, clean_fields, declared_fields
from .fields.field_types import (
    ChoiceType,
    CodeType,
    DateType,
    FieldType,
    FlagType,
    ListType,
    MappingType,
    NumberType,
    PinType,
    TextType,
    UnitCodeType,
    WholeType,
    WrongValue,
)
from .limits import MAX_MINUTES
from .reasons import Reason
from .study_time import Pace


class ReasonType(FieldType):
    """A `Reason`. The plan file has its sentence under the field's key, and its data under `KEY_data`."""

    def clean(self, value: Any) -> Reason:
        if not isinstance(value, Reason):
            raise WrongValue("must hold reasons, as `plan` returns them.")
        return value


def _list_of(item: FieldType, api_help: str = "") -> ListType:
    return ListType(item, keeps_repeats=True, api_help=api_help)


@dataclass(frozen=True, slots=True)
class Step:
    """One unit of the order. The reasons say why it is in the path, then why it stands there."""

    code: Annotated[str, UnitCodeType()]
    reasons: Annotated[tuple[Reason, ...], _list_of(ReasonType())] = ()
    start: Annotated[date | None, DateType()] = None
    finish: Annotated[date | None, DateType()] = None
    term: Annotated[
        int | None, WholeType(1, api_help="From 1. Only in a course with terms.", keep_if_omitted=True)
    ] = None


@dataclass(frozen=True, slots=True)
class PlannedTerm:
    """One term of a plan, with the credits of its steps. `off` says that the learner sits it out."""

    number: Annotated[int, WholeType(1)]
    name: Annotated[str, TextType(api_help="Empty if the course names no terms.")] = ""
    credits: Annotated[float, NumberType()] = 0
    starts: Annotated[date | None, DateType(keep_if_omitted=True)] = None
    ends: Annotated[date | None, DateType(keep_if_omitted=True)] = None
    off: Annotated[bool, FlagType(keep_if_omitted=True)] = False


@dataclass(frozen=True, slots=True)
class PastStep:
    """A unit that was completed or failed, and the term that it was planned for. That is 0 if unknown."""

    code: Annotated[str, UnitCodeType()]
    term: Annotated[int, WholeType()]
    passed: Annotated[bool, FlagType()] = True


@dataclass(frozen=True, slots=True)
class TermProgress:
    """How far the learner is, which the next plan needs to keep the terms' numbers.

    Terms before `current_term` are over. While it is `under_way`, no further unit can join it.
    """

    current_term: Annotated[int, WholeType(1)] = 1
    under_way: Annotated[bool, FlagType()] = False
    past: Annotated[tuple[PastStep, ...], _list_of(ValueType(PastStep))] = ()
    stated_term: Annotated[
        int | None, WholeType(1, api_help="The learner's `current_term`, as it was then.")
    ] = None


@dataclass(frozen=True, slots=True)
class Skip:
    """A unit that the path leaves out, and why."""

    code: Annotated[str, UnitCodeType()]
    reason: Annotated[Reason, ReasonType()]


@dataclass(frozen=True, slots=True)
class Cost:
    """What an order costs.

    `terms` are things that a person can count, such as topic switches. `total` weighs the comforts.
    """

    total: Annotated[int, WholeType()] = 0
    terms: Annotated[Mapping[str, int], MappingType(WholeType())] = field(default_factory=dict, hash=False)


@dataclass(frozen=True, slots=True)
class SolverReport:
    """How the order was found.

    `algorithm` found it, and `fallback` says why the genetic algorithm ran, if it did. `convergence` holds
    (evaluations so far, best cost) at improvements. `timed_out` says that the safety clock ended the search,
    so that this plan may not repeat. `units_unproved` says that the choice of units is valid, but was not
    proved best within its budget. `terms_proved` says whether the terms are, and is None without terms.
    """

    algorithm: Annotated[str, TextType()] = "kept"
    fallback: Annotated[str | None, TextType(api_help="Why the genetic algorithm ran, if it did.")] = None
    seed: Annotated[int, WholeType()] = 0
    evaluations: Annotated[int, WholeType()] = 0
    convergence: Annotated[tuple[tuple[int, int], ...], _list_of(_list_of(WholeType()))] = ()
    timed_out: Annotated[bool, FlagType()] = False
    units_unproved: Annotated[bool, FlagType(api_help="The choice of units is not proved best.")] = False
    terms_proved: Annotated[
        bool | None,
        FlagType(api_help="Whether the terms are proved best. Only with terms.", keep_if_omitted=True),
    ] = None


@dataclass(frozen=True, slots=True, kw_only=True)
class Basis:
    """The wishes that a plan was made for. While they hold, the next plan keeps this one's order.

    `author_order` lists the plan's units as the author had them.
    """

    goals: Annotated[tuple[str, ...], _list_of(UnitCodeType())] = ()
    goals_only: Annotated[bool, FlagType()] = False
    interests: Annotated[tuple[str, ...], _list_of(CodeType())] = ()
    picks: Annotated[tuple[str, ...], _list_of(UnitCodeType())] = ()
    pins: Annotated[tuple[tuple[str, str], ...], _list_of(PinType())] = ()
    comfort: Annotated[Comfort, ValueType(Comfort)] = field(default_factory=Comfort)
    author_order: Annotated[tuple[str, ...], _list_of(UnitCodeType())] = ()


@dataclass(frozen=True, slots=True, kw_only=True)
class Timetable:
    """What the next plan needs to keep this one's dates, and to hand out no day's minutes twice.

    The study days were counted from `first_day`, and the plan was made for the day `as_of`. Completed work
    then reached `minutes_ahead` into that day, which is negative while a long unit is under way. The keys are
    digests of what the dates, and the order's lateness, depend on.
    """

    first_day: Annotated[date, DateType()]
    as_of: Annotated[date, DateType()]
    minutes_ahead: Annotated[int, WholeType(-MAX_MINUTES)] = 0
    calendar_key: Annotated[str, TextType()] = ""
    deadline_key: Annotated[str, TextType()] = ""

    def __post_init__(self) -> None:
        clean_fields(self, "The timetable")


@dataclass(frozen=True, slots=True)
class Change:
    """How one unit differs from the plan before, and why."""

    code: Annotated[str, UnitCodeType()]
    kind: Annotated[
        Literal["added", "removed", "moved"], ChoiceType(dict.fromkeys(("added", "removed", "moved"), ""))
    ]
    reason: Annotated[Reason, ReasonType()]


@dataclass(frozen=True, slots=True)
class Plan:
    """One learner's path, as `plan` and `repair` return it.

    `order` has the codes of the units to study, and `steps` their reasons and dates. `skipped` has the other
    units. `changes` compares the plan with the previous one that it was given. A hand-written plan has no
    `basis`. One with no dates has no `pace` and no `timetable`. In a course with terms, `terms` lists each
    one from the first to the last, also those that are empty or over.
    """

    steps: Annotated[tuple[Step, ...], _list_of(ValueType(Step))]
    skipped: Annotated[tuple[Skip, ...], _list_of(ValueType(Skip))] = ()
    warnings: Annotated[tuple[Reason, ...], _list_of(ReasonType())] = ()
    changes: Annotated[
        tuple[Change, ...], _list_of(ValueType(Change), "From the path that the student saw before.")
    ] = ()
    cost: Annotated[Cost, ValueType(Cost)] = field(default_factory=Cost)
    solver: Annotated[SolverReport, ValueType(SolverReport)] = field(default_factory=SolverReport)
    basis: Annotated[Basis | None, ValueType(Basis, api_help="The wishes that it was made for.")] = None
    pace: Annotated[Pace | None, ValueType(Pace, api_help="The pace of its dates, and whose it is.")] = None
    timetable: Annotated[
        Timetable | None, ValueType(Timetable, api_help="What the next plan needs to keep its dates steady.")
    ] = None
    terms: Annotated[
        tuple[PlannedTerm, ...],
        ListType(
            ValueType(PlannedTerm),
            keeps_repeats=True,
            api_help="Every term from 1 to the last. Only in a course with terms.",
            keep_if_omitted=True,
        ),
    ] = ()
    term_progress: Annotated[
        TermProgress | None,
        ValueType(TermProgress, api_help="Which terms are over, and what they held.", keep_if_omitted=True),
    ] = None

    def __post_init__(self) -> None:
        clean_fields(self, "The plan")

    @property
    def order(self) -> tuple[str, ...]:
        return tuple(step.code for step in self.steps)

    @property
    def term_of(self) -> dict[str, int]:
        """The term of each step, by its code. It is empty in a course without terms."""
        return {step.code: step.term for step in self.steps if step.term is not None}

    @property
    def finish(self) -> date | None:
        """Return the day on which the path ends, or None unless every step has dates."""
        days = [step.finish for step in self.steps if step.finish]
        return max(days) if days and len(days) == len(self.steps) else None


def renamed(plan: Plan, names: Mapping[str, str]) -> Plan:
    """Return the plan with each code in `names` replaced, all at once, so that two codes may swap."""
    return cast(Plan, _renamed(plan, ValueType(Plan), names))


def _renamed(value: Any, field_type: FieldType, names: Mapping[str, str]) -> Any:
    if value is None:
        return None
    match field_type:
        case UnitCodeType():
            return names.get(value, value)
        case ReasonType():
            return replace(value, units=tuple(names.get(code, code) for code in value.units))
        case ListType(item):
            return tuple(_renamed(entry, item, names) for entry in value)
        case ValueType(value_class):
            fields = declared_fields(value_class).items()
            return value_class(
                **{name: _renamed(getattr(value, name), field.type, names) for name, field in fields}
            )
    return value
