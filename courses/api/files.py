"""The course file, learner file and plan, described for the schema. The engine reads and writes them."""

from datetime import date
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from sequencer.curriculum import limits
from sequencer.curriculum.comfort import PRESETS, TopicMode
from sequencer.curriculum.course import GroupKind, Review, TermSystem
from sequencer.curriculum.learner import WEEKDAYS

Code = Annotated[str, Field(min_length=1, max_length=limits.MAX_CODE_LENGTH)]
_Title = Annotated[str, Field(max_length=limits.MAX_TITLE_LENGTH)]
_Credits = Annotated[float, Field(ge=0, le=limits.MAX_CREDITS)]
_Weight = Annotated[int, Field(ge=0, le=limits.MAX_WEIGHT)]
_Pin = Annotated[list[Code], Field(min_length=2, max_length=2)]
_Rule = Annotated[str, Field(description="Such as `a and (b or c)` or `2 of (a, b, c)`.")]


class _File(BaseModel):
    """In these files, null is the same as leaving a key out."""

    model_config = ConfigDict(extra="forbid")


class UnitFields(_File):
    code: Code | None = None
    title: _Title | None = None
    group: str | None = Field(None, description="A unit with no group is compulsory.")
    minutes: int | None = Field(60, ge=0, le=limits.MAX_MINUTES)
    difficulty: int | None = Field(None, ge=1, le=10)
    credits: _Credits | None = None
    topics: list[Code] | None = None
    requires: _Rule | None = None
    recommended: list[Code] | None = Field(None, description="Better before this unit.")
    corequisites: list[Code] | None = Field(None, description="Not later than this unit.")
    together_with: list[Code] | None = Field(None, description="Side by side with this unit.")
    opens: date | None = None
    due: date | None = None
    url: str | None = Field(None, max_length=limits.MAX_URL_LENGTH)
    description: str | None = Field(None, description="Markdown.")
    notes: str | None = Field(None, description="Conditions for people to read, which no rule enforces.")


class Unit(UnitFields):
    code: Code


class GroupFields(_File):
    code: Code | None = None
    kind: GroupKind | None = None
    title: _Title | None = None
    choose: int | None = Field(None, ge=0, le=limits.MAX_UNITS)
    choose_credits: _Credits | None = None
    requires: _Rule | None = None


class Group(GroupFields):
    code: Code
    kind: GroupKind


class Break(_File):
    first: date = Field(alias="from")
    last: date = Field(alias="to")


_Preset = Annotated[str, Field(json_schema_extra={"enum": list(PRESETS)})]


class Comfort(_File):
    preset: _Preset | None = None
    interests: _Weight | None = None
    topics: _Weight | None = None
    difficulty: _Weight | None = None
    recommended: _Weight | None = None
    soon_after: _Weight | None = None
    topic_mode: TopicMode | None = None


class CourseFile(_File):
    format: Literal[1] | None = None
    code: str | None = Field(None, description="The code in the address counts.")
    title: _Title | None = None
    description: str | None = None
    review: Review | None = None
    confirm_known: bool | None = None
    timezone: str | None = None
    term_system: TermSystem | None = None
    breaks: list[Break] | None = None
    comfort: _Preset | Comfort | None = None
    groups: list[Group] | None = None
    units: list[Unit] = Field(max_length=limits.MAX_UNITS)


class LearnerFile(_File):
    known: list[Code] | None = Field(None, description="With waived units. Left out, it is kept.")
    completed: list[Code] | None = Field(None, description="Left out, it is kept.")
    goals: list[Code] | None = None
    goals_only: bool | None = None
    interests: list[Code] | None = Field(None, description="Topics.")
    picks: list[Code] | None = None
    pins: list[_Pin] | None = Field(None, description="[earlier, later]. Left out, they are kept.")
    start: date | None = None
    as_of: date | None = Field(None, description="Not stored: the server plans as of today.")
    minutes_per_week: int | None = Field(None, ge=1, description="Without it, the path has no dates.")
    study_days: list[Annotated[str, Field(json_schema_extra={"enum": list(WEEKDAYS)})]] | None = None


class Reason(BaseModel):
    kind: str
    units: list[str] = []
    details: dict[str, Any] = {}
    dates: dict[str, date] = {}


class Step(BaseModel):
    code: str
    reasons: list[str]
    start: date | None
    finish: date | None
    reasons_data: list[Reason]


class Skip(BaseModel):
    code: str
    reason: str
    reason_data: Reason


class Change(Skip):
    kind: Literal["added", "removed", "moved"]


class Cost(BaseModel):
    total: int
    terms: dict[str, int]


class Solver(BaseModel):
    algorithm: str
    fallback: str | None = Field(description="Why the genetic algorithm ran, if it did.")
    seed: int
    evaluations: int


class Plan(BaseModel):
    order: list[str]
    steps: list[Step]
    skipped: list[Skip]
    warnings: list[str]
    cost: Cost
    solver: Solver
    warnings_data: list[Reason]
    changes: list[Change] = Field(description="From the path that the student saw before.")
    basis: dict[str, Any] | None = Field(description="The wishes that it was made for.")
