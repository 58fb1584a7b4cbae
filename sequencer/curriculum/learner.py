"""One student's state in one course, as a frozen value."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import chain, islice
from typing import Annotated

from .course import Curriculum
from .fields.declaration import InvalidField, ValueType, clean_fields
from .fields.field_types import (
    CodeType,
    DateType,
    FlagType,
    ListType,
    MappingType,
    NumberType,
    PinType,
    UnitCodeType,
    WeekdayType,
    WholeType,
)
from .findings import Finding, InvalidInput, did_you_mean, phrase
from .limits import MAX_BREAKS, MAX_CREDITS, MAX_FINDINGS, MAX_RESULTS, MAX_TERMS, MINUTES_IN_A_DAY
from .results import Outcomes, Result, outcomes_of
from .study_time import WORKING_DAYS, Break, Extension, check_pace
from .wording import gettext_noop

_UNIT_LISTS = ("known", "completed", "goals", "picks", "extensions", "term_pins", "dropped")
# The fields that only count in a course with terms.
TERM_FIELDS = ("max_credits", "first_term", "terms_off", "current_term", "term_pins", "dropped")


@dataclass(frozen=True, slots=True, kw_only=True)
class Learner:
    """What one student knows, has done and wishes for, with the keys of the learner file.

    `interests` are topics, the other lists hold unit codes, and a pin is (earlier, later). With no
    `minutes_per_week` the course's pace applies, if it has one. Work starts on the latest of `start`, `as_of`
    and the course's `starts`. An own pace needs one of them, since the engine never reads the clock.
    Each field takes what the learner file
    takes. Raises `InvalidInput` for anything else.
    """

    known: Annotated[
        tuple[str, ...], ListType(UnitCodeType(), api_help="With waived units. Left out, it is kept.")
    ] = ()
    completed: Annotated[tuple[str, ...], ListType(UnitCodeType(), api_help="Left out, it is kept.")] = ()
    goals: Annotated[tuple[str, ...], ListType(UnitCodeType())] = ()
    goals_only: Annotated[bool, FlagType(label=gettext_noop("Plan only my goals and what they need"))] = False
    interests: Annotated[tuple[str, ...], ListType(CodeType(), api_help="Topics.")] = ()
    picks: Annotated[tuple[str, ...], ListType(UnitCodeType())] = ()
    pins: Annotated[
        tuple[tuple[str, str], ...],
        ListType(PinType(), api_help="[earlier, later]. Left out, they are kept."),
    ] = ()
    start: Annotated[
        date | None,
        DateType(label=gettext_noop("Start date"), help=gettext_noop("Leave it empty to start today.")),
    ] = None
    as_of: Annotated[date | None, DateType(api_help="Not stored: the server plans as of today.")] = None
    minutes_per_week: Annotated[
        int | None, WholeType(1, 7 * MINUTES_IN_A_DAY, api_help="Without it, the course's pace applies.")
    ] = None
    study_days: Annotated[tuple[str, ...], ListType(WeekdayType(), label=gettext_noop("Study days"))] = (
        WORKING_DAYS
    )
    breaks: Annotated[
        tuple[Break, ...],
        ListType(
            ValueType(Break),
            max_items=MAX_BREAKS,
            label=gettext_noop("My days off"),
            help=gettext_noop("No study is planned on these days. Later work moves back."),
            api_help="Their own days off. Left out, they are kept.",
            keep_if_omitted=True,
        ),
    ] = ()
    extensions: Annotated[
        Mapping[str, Extension],
        MappingType(
            ValueType(Extension, writes_defaults=False),
            api_help="Their own `opens` or `due`, by unit. Left out, they are kept.",
            keep_if_omitted=True,
        ),
    ] = field(default_factory=dict, hash=False)
    results: Annotated[
        tuple[Result, ...],
        ListType(
            ValueType(Result, writes_defaults=False),
            keeps_repeats=True,
            max_items=MAX_RESULTS,
            api_help="Their attempts at units, in any order. Left out, they are kept.",
            keep_if_omitted=True,
        ),
    ] = ()
    max_credits: Annotated[
        float | None,
        NumberType(
            0,
            MAX_CREDITS,
            label=gettext_noop("Most credits in a term"),
            api_help="Their own cap for each term. The course's cap holds too. Left out, it is kept.",
            keep_if_omitted=True,
        ),
    ] = None
    first_term: Annotated[
        str | None,
        CodeType(
            label=gettext_noop("First term"),
            api_help="The name of their term 1. By default, the cycle's first. Left out, it is kept.",
            keep_if_omitted=True,
        ),
    ] = None
    terms_off: Annotated[
        tuple[int, ...],
        ListType(
            WholeType(1, MAX_TERMS),
            label=gettext_noop("Terms off"),
            api_help="The numbers of the terms that they sit out. Left out, they are kept.",
            keep_if_omitted=True,
        ),
    ] = ()
    current_term: Annotated[
        int | None,
        WholeType(
            1,
            MAX_TERMS,
            label=gettext_noop("Current term"),
            api_help="The first term that is not over, if not as progress tells. Left out, it is kept.",
            keep_if_omitted=True,
        ),
    ] = None
    term_pins: Annotated[
        Mapping[str, int],
        MappingType(
            WholeType(1, MAX_TERMS),
            api_help="The term that an adviser has fixed, by unit. Left out, they are kept.",
            keep_if_omitted=True,
        ),
    ] = field(default_factory=dict, hash=False)
    dropped: Annotated[
        Mapping[str, int],
        MappingType(
            WholeType(1, MAX_TERMS),
            api_help="The term from which a unit was dropped. It comes later. Left out, they are kept.",
            keep_if_omitted=True,
        ),
    ] = field(default_factory=dict, hash=False)

    def __post_init__(self) -> None:
        clean_fields(self, "The learner")
        check_pace("The learner", self.minutes_per_week, self.study_days)
        if len(self.breaks) > MAX_BREAKS:
            raise InvalidField("The learner", "", "breaks", f"may list at most {MAX_BREAKS:,} breaks.")
        if len(self.results) > MAX_RESULTS:
            raise InvalidField("The learner", "", "results", f"may list at most {MAX_RESULTS:,} results.")
        if self.goals_only and not self.goals:
            raise InvalidField("The learner", "", "goals_only", "needs at least one goal.")

    @property
    def done(self) -> frozenset[str]:
        """The units in `known` and `completed`. Results count here only once they are `settled`."""
        return frozenset((*self.known, *self.completed))

    @property
    def failed(self) -> tuple[str, ...]:
        """The units whose failure stands. It is only right for a learner who is `settled`."""
        return tuple(dict.fromkeys(result.unit for result in self.results if result.passed is False))

    def tried_pre_tests(self, curriculum: Curriculum) -> list[str]:
        """Return those of the `failed` units that are pre-tests, whose chance is used up."""
        return [code for code in self.failed if curriculum.unit_by_code[code].tests_out]

    def outcomes(self, curriculum: Curriculum) -> Outcomes:
        """Return what this learner's results mean in that course."""
        return outcomes_of(curriculum, self.results, self.done)

    def settled(self, curriculum: Curriculum) -> "Learner":
        """Return the learner with their results reduced to what decides a plan.

        Passed units join `completed`, and those tested out join `known`. One bare result stays for each
        failure that still stands, and for each pre-test that tested out. So learners with the same outcome
        become equal, whatever their scores and times. Settling twice changes nothing. In a course with
        terms, each failed attempt stays, since each one costs a term.
        """
        if not self.results:
            return self
        outcomes = self.outcomes(curriculum)
        passes = [Result(code, passed=True) for code in outcomes.pre_tests_passed]
        failures = []
        for code in outcomes.failed:
            attempts = outcomes.failures[code] if curriculum.terms else 1
            failures += [Result(code, passed=False)] * attempts

        def in_order(*codes: str) -> list[str]:
            return sorted(codes, key=lambda code: curriculum.position.get(code, -1))

        return replace(
            self,
            known=tuple(in_order(*self.known, *outcomes.tested_out, *outcomes.tested_out_by_hidden)),
            completed=tuple(in_order(*self.completed, *outcomes.passed)),
            results=(*passes, *failures),
        )

    @property
    def first_day(self) -> date | None:
        return max((day for day in (self.start, self.as_of) if day is not None), default=None)

    def check_against(self, curriculum: Curriculum) -> None:
        """Raise `InvalidInput` unless this learner can be planned for in that course."""
        findings = list(islice(self._unknown_codes(curriculum), MAX_FINDINGS))
        has_pace = self.minutes_per_week is not None and curriculum.counts_hours
        if has_pace and self.first_day is None and curriculum.starts is None:
            message = phrase("The learner has “minutes_per_week”, but no day to start on.")
            findings.append(
                Finding("error", message, kind="invalid_field", fix=phrase("Add “start” or “as_of”."))
            )
        terms = curriculum.terms
        if terms and self.first_term is not None and terms.place_of(self.first_term) is None:
            message = phrase(
                "The learner's “first_term” names an unknown term, “{first_term}”.",
                first_term=self.first_term,
            )
            names = ", ".join(term.name for term in terms.cycle)
            fix = (
                phrase("Choose from {names}.", names=names)
                if names
                else phrase("The course's terms have no names: leave it out.")
            )
            findings.append(Finding("error", message, (), "invalid_field", fix, "first_term"))
        if findings:
            raise InvalidInput(*findings)

    def _unknown_codes(self, curriculum: Curriculum) -> Iterator[Finding]:
        lists = {name: getattr(self, name) for name in _UNIT_LISTS}
        lists["pins"] = chain.from_iterable(self.pins)
        lists["results"] = dict.fromkeys(result.unit for result in self.results)
        for name, codes in lists.items():
            for code in codes:
                if code in curriculum.group_by_code:
                    message = phrase("The learner's “{name}” names the group “{code}”.", name=name, code=code)
                    yield Finding(
                        "error", message, (code,), "unknown_code", phrase("List its units instead."), name
                    )
                elif code not in curriculum.unit_by_code:
                    message = phrase(
                        "The learner's “{name}” names an unknown unit, “{code}”.", name=name, code=code
                    )
                    fix = did_you_mean(code, curriculum.unit_by_code)
                    yield Finding("error", message, (code,), "unknown_code", fix, name)
