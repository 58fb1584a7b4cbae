"""The values that say when someone studies: breaks, extensions and a pace."""

from dataclasses import dataclass
from datetime import date
from typing import Annotated, Literal

from .fields.declaration import InvalidField, clean_fields
from .fields.field_types import WEEKDAYS, ChoiceType, DateType, ListType, WeekdayType, WholeType
from .findings import InvalidInput, phrase
from .limits import MINUTES_IN_A_DAY

WORKING_DAYS = WEEKDAYS[:5]


@dataclass(frozen=True, slots=True)
class Break:
    """Days with no study, from `first` to `last` with both included. In files these are "from" and "to"."""

    first: Annotated[date, DateType(key="from")]
    last: Annotated[date, DateType(key="to")]

    def __post_init__(self) -> None:
        clean_fields(self, "Break")
        if self.last < self.first:
            raise InvalidInput(
                phrase(
                    "The break from {first} to {last} ends before it starts.",
                    first=self.first,
                    last=self.last,
                )
            )


@dataclass(frozen=True, slots=True)
class Extension:
    """One learner's own dates for a unit. A date that is left out is the unit's."""

    opens: Annotated[date | None, DateType()] = None
    due: Annotated[date | None, DateType()] = None

    def __post_init__(self) -> None:
        clean_fields(self, "An extension")
        if self.opens is None and self.due is None:
            raise InvalidField("An extension", "", "due", "or “opens” must be given.")
        if self.opens and self.due and self.due < self.opens:
            raise InvalidField("An extension", "", "due", f"must not be before “opens”, {self.opens}.")


@dataclass(frozen=True, slots=True)
class Pace:
    """The weekly time and study days that a plan was dated with.

    `source` says whose it is: the learner's "own", the "course"'s, or the least that finishes by "ends".
    """

    minutes_per_week: Annotated[int, WholeType(1, 7 * MINUTES_IN_A_DAY)]
    study_days: Annotated[tuple[str, ...], ListType(WeekdayType())]
    source: Annotated[
        Literal["own", "course", "ends"], ChoiceType(dict.fromkeys(("own", "course", "ends"), ""))
    ]

    def __post_init__(self) -> None:
        clean_fields(self, "The pace")
        check_pace("The pace", self.minutes_per_week, self.study_days)


def check_pace(noun: str, minutes_per_week: int | None, study_days: tuple[str, ...]) -> None:
    """Refuse a pace that has no study day, or more minutes than its days have. `noun` names its owner."""
    if not study_days:
        raise InvalidField(noun, "", "study_days", "must name at least one day.")
    available = MINUTES_IN_A_DAY * len(study_days)
    if minutes_per_week is not None and minutes_per_week > available:
        raise InvalidField(noun, "", "minutes_per_week", f"must be a whole number from 1 to {available:,}.")
