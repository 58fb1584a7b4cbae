"""The values that say how a course is divided into terms.

The modules beside them place units in terms, for the planner and the diagnosis. `building` makes a `problem`
on a `calendar`. `fewest`, `electives` and `balance` settle the ranks in turn. Each tries a `simulation` or a
`local_search` first, and calls the integer `program` only if that does not reach the bound from `windows`.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import Annotated, Any

from sequencer.curriculum.findings import phrase

from .. import limits
from ..fields.declaration import InvalidField, ValueType, clean_fields, value_to_data
from ..fields.field_types import CodeType, DateType, ListType, NumberType, WholeType
from ..wording import gettext_noop

# A term's dates may also be written as those of a break are.
_OTHER_KEYS = {"from": "starts", "to": "ends"}


def term_key(name: str) -> str:
    """Return a key that is the same for all spellings of a term's name, such as "Fall" and "autumn"."""
    key = name.casefold()
    return "autumn" if key == "fall" else key


@dataclass(frozen=True, slots=True)
class CycleTerm:
    """One entry of the cycle, such as autumn. Its dates are those of its first run, and repeat each year."""

    name: Annotated[str, CodeType()]
    max_credits: Annotated[
        float | None, NumberType(0, limits.MAX_CREDITS, api_help="Replaces the course's cap in this term.")
    ] = None
    starts: Annotated[date | None, DateType()] = None
    ends: Annotated[date | None, DateType()] = None

    def __post_init__(self) -> None:
        clean_fields(self, "The term", self.name)
        if (self.starts is None) != (self.ends is None):
            raise InvalidField("The term", self.name, "starts", phrase("and “ends” must be given together."))
        if self.starts and self.ends and self.ends < self.starts:
            raise InvalidField(
                "The term",
                self.name,
                "ends",
                phrase("must not be before “starts”, {starts}.", starts=self.starts),
            )


class CycleTermType(ValueType):
    """An entry of the cycle. One that has only a name is written as that name."""

    def convert(self, value: Any) -> Any:
        if isinstance(value, str | int):
            return {"name": value}
        if isinstance(value, Mapping) and not value.keys() & _OTHER_KEYS.values():
            return {_OTHER_KEYS.get(key, key): given for key, given in value.items()}
        return value

    def clean(self, value: Any) -> Any:
        return super().clean(self.convert(value))

    def to_json(self, value: object) -> Any:
        data = value_to_data(value, with_defaults=False)
        return data["name"] if len(data) == 1 else data


@dataclass(frozen=True, slots=True)
class Terms:
    """How a course is planned by terms, with the keys of `terms` in the course file. All are optional.

    `cycle` takes names, or `CycleTerm` values. Raises `InvalidInput` for limits that contradict each other.
    """

    cycle: Annotated[
        tuple[CycleTerm, ...],
        ListType(
            CycleTermType(CycleTerm),
            keeps_repeats=True,
            max_items=limits.MAX_TERMS,
            api_help="The terms' names, which repeat. An object also gives a term's own cap and dates.",
        ),
    ] = ()
    count: Annotated[
        int | None,
        WholeType(
            1,
            limits.MAX_TERMS,
            label=gettext_noop("Number of terms"),
            api_help="Use exactly this many terms. Without it, as few as possible.",
        ),
    ] = None
    max_credits: Annotated[
        float | None, NumberType(0, limits.MAX_CREDITS, label=gettext_noop("Most credits in a term"))
    ] = None
    min_credits: Annotated[
        float | None, NumberType(0, limits.MAX_CREDITS, label=gettext_noop("Fewest credits in a term"))
    ] = None
    max_units: Annotated[
        int | None, WholeType(1, limits.MAX_UNITS, label=gettext_noop("Most units in a term"))
    ] = None
    min_units: Annotated[
        int | None, WholeType(0, limits.MAX_UNITS, label=gettext_noop("Fewest units in a term"))
    ] = None

    def __post_init__(self) -> None:
        clean_fields(self, "The terms")
        if len(self.cycle) > limits.MAX_TERMS:
            raise InvalidField(
                "The terms",
                "",
                "cycle",
                phrase("may list at most {max_terms} terms.", max_terms=limits.MAX_TERMS),
            )
        for least, most in (("min_credits", "max_credits"), ("min_units", "max_units")):
            if getattr(self, most) is not None and (getattr(self, least) or 0) > getattr(self, most):
                raise InvalidField("The terms", "", least, phrase("must not be above “{most}”.", most=most))
        keys = set()
        latest = None
        for term in self.cycle:
            if term_key(term.name) in keys:
                raise InvalidField("The terms", "", "cycle", f"lists “{term.name}” twice.")
            keys.add(term_key(term.name))
            if latest and term.starts and term.starts <= latest:
                cause = phrase(
                    "must be in the order of its dates: “{name}” starts too early.", name=term.name
                )
                raise InvalidField("The terms", "", "cycle", cause)
            latest = term.starts or latest

    def place_of(self, name: str | None) -> int | None:
        """Return where the cycle has the term of that name, from 0, or None if it has none."""
        for place, term in enumerate(self.cycle):
            if name is not None and term_key(term.name) == term_key(name):
                return place
        return None
