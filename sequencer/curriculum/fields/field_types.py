"""The types that a field may have. Each knows its accepted spellings, its limits and its JSON form."""

import math
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, date, datetime
from typing import Any

from sequencer.curriculum.findings import did_you_mean, joined, phrase
from sequencer.curriculum.limits import FIRST_YEAR, LAST_YEAR, MAX_CODE_LENGTH, MAX_RULE_DEPTH
from sequencer.curriculum.rules.expression import AtLeast
from sequencer.curriculum.rules.text import format_rule

# In the order of `date.weekday()`.
WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
_DAY_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")

# What no database or UTF-8 file can hold.
UNSTORABLE = re.compile("[\x00\ud800-\udfff]")
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f]")
_DIGITS = re.compile(r"-?[0-9]{1,40}")
# With three digits after it, the point might set off thousands.
_DECIMAL = re.compile(r"[0-9]{1,20}\.[0-9]{1,2}")
_YEAR_FIRST = re.compile(r"([0-9]{4})[-/.]([0-9]{1,2})[-/.]([0-9]{1,2})(?:[T ]00:00(?::00(?:\.0+)?)?Z?)?")
_YES = ("true", "t", "yes", "y", "on", "1")
_NO = ("false", "f", "no", "n", "off", "0")


class WrongValue(ValueError):
    """A field cannot hold a value. The message follows the field's name, as in phrase("must be text.")."""


@dataclass(frozen=True, kw_only=True)
class FieldType:
    """What every field declares besides its name and default.

    `label` and `help` stand beside its input in a form, and `short_label` names it in lists where `label` is
    too long. `api_help` describes it in the OpenAPI schema. `key` is its JSON key, if that is not its name.

    Set `keep_if_omitted` on every field that is added after a release. An older client does not know the key,
    so a write that omits it keeps the stored value, and null clears it. It is written only when it is set.
    """

    label: str = ""
    short_label: str = ""
    help: str = ""
    api_help: str = ""
    key: str = ""
    keep_if_omitted: bool = False

    def convert(self, value: Any) -> Any:
        """Return what another accepted spelling stands for. Any other value comes back as it is."""
        return value

    def clean(self, value: Any) -> Any:
        """Return the value as the field holds it, or raise `WrongValue`."""
        return self.convert(value)

    def to_json(self, value: Any) -> Any:
        """Return the value, which is not None, as JSON data."""
        return value


@dataclass(frozen=True)
class TextType(FieldType):
    """Free text. With `rows`, a form offers that many lines for it."""

    max_length: int | None = None
    rows: int = 0

    def clean(self, value: Any) -> str:
        return _checked_text(value, self.max_length)


class CodeType(FieldType):
    """A code or a topic: one short line. A whole number counts, since people leave the quotes off one."""

    def convert(self, value: Any) -> Any:
        if isinstance(value, str):
            return value.strip()
        if type(value) is int or (type(value) is float and value.is_integer()):
            return str(int(value))
        return value

    def clean(self, value: Any) -> str:
        code = _checked_text(self.convert(value), MAX_CODE_LENGTH)
        if not code:
            raise WrongValue(phrase("must not be empty."))
        if _CONTROL.search(code):
            raise WrongValue(phrase("must be one line, with no space at either end."))
        return code


class UnitCodeType(CodeType):
    """The code of a unit of the same course."""


@dataclass(frozen=True)
class NumberType(FieldType):
    """A number within bounds, which may have a fraction."""

    lowest: int = 0
    highest: int | None = None

    def convert(self, value: Any) -> Any:
        if isinstance(value, str) and _DIGITS.fullmatch(value.strip()):
            return int(value)
        if isinstance(value, str) and _DECIMAL.fullmatch(value.strip()):
            return float(value)
        return value

    def clean(self, value: Any) -> Any:
        number = self.convert(value)
        if type(number) is int or (type(number) is float and math.isfinite(number)):
            return self._within_bounds(number, phrase("number"))
        raise self._out_of_bounds(phrase("number"))

    def to_json(self, value: float) -> float:
        if isinstance(value, float) and value.is_integer():
            return int(value)
        return value

    def _within_bounds(self, number: float, noun: str) -> float:
        if number < self.lowest or (self.highest is not None and number > self.highest):
            raise self._out_of_bounds(noun)
        return number

    def _out_of_bounds(self, noun: str) -> WrongValue:
        if self.highest is None:
            return WrongValue(phrase("must be a {noun} of at least {lowest}.", noun=noun, lowest=self.lowest))
        return WrongValue(
            phrase(
                "must be a {noun} from {lowest} to {highest:,}.",
                noun=noun,
                lowest=self.lowest,
                highest=self.highest,
            )
        )


class WholeType(NumberType):
    """A whole number within bounds."""

    def convert(self, value: Any) -> Any:
        number = super().convert(value)
        if isinstance(number, float):
            return int(number) if number.is_integer() else value
        return number

    def clean(self, value: Any) -> Any:
        number = self.convert(value)
        if type(number) is not int:
            raise self._out_of_bounds(phrase("whole number"))
        return self._within_bounds(number, phrase("whole number"))


class FlagType(FieldType):
    """True or false."""

    def convert(self, value: Any) -> Any:
        if isinstance(value, str) and value.lower() in (*_YES, *_NO):
            return value.lower() in _YES
        if isinstance(value, int | float) and value in (0, 1):
            return bool(value)
        return value

    def clean(self, value: Any) -> bool:
        flag = self.convert(value)
        if not isinstance(flag, bool):
            raise WrongValue(phrase("must be true or false."))
        return flag


@dataclass(frozen=True)
class ChoiceType(FieldType):
    """One of a few words. `choices` maps each to its label in a form."""

    choices: Mapping[str, str]

    def clean(self, value: Any) -> str:
        word = self.convert(value)
        if not isinstance(word, str) or word not in self.choices:
            hint = did_you_mean(str(word), self.choices)
            cause = phrase(
                "must be one of {choices}, not “{word}”.", choices=", ".join(self.choices), word=word
            )
            raise WrongValue(joined(" ", filter(None, [cause, hint])))
        return word


class WeekdayType(ChoiceType):
    """A day of the week, from "mon" to "sun". It may be written as "Monday", "MON" or "Tues."."""

    def __init__(self) -> None:
        super().__init__({day: name.title() for day, name in zip(WEEKDAYS, _DAY_NAMES, strict=True)})

    def convert(self, value: Any) -> Any:
        if not isinstance(value, str):
            return value
        start = value.strip().lower().removesuffix(".")
        if start[:3] in WEEKDAYS and any(name.startswith(start) for name in _DAY_NAMES):
            return start[:3]
        return value


class DateType(FieldType):
    """A day. As text it starts with its year: 2027-04-30, 2027/4/30, 2027.04.30 or 20270430."""

    def convert(self, value: Any) -> Any:
        if not isinstance(value, str):
            return value
        with suppress(ValueError):
            if match := _YEAR_FIRST.fullmatch(value.strip()):
                return date(*map(int, match.groups()))
            return date.fromisoformat(value.strip())
        return value

    def clean(self, value: Any) -> date:
        day = self.convert(value)
        if not isinstance(day, date) or isinstance(day, datetime) or not FIRST_YEAR <= day.year <= LAST_YEAR:
            raise WrongValue(
                phrase(
                    "must be a date in the years {first_year} to {last_year}.",
                    first_year=FIRST_YEAR,
                    last_year=LAST_YEAR,
                )
            )
        return day

    def to_json(self, value: date) -> str:
        return value.isoformat()


class MomentType(FieldType):
    """A moment with a time zone, held in UTC. As text it is ISO 8601, such as 2027-01-10T09:00:00Z."""

    def convert(self, value: Any) -> Any:
        if isinstance(value, str):
            with suppress(ValueError):
                return datetime.fromisoformat(value.strip().upper())
        return value

    def clean(self, value: Any) -> datetime:
        moment = self.convert(value)
        if not isinstance(moment, datetime) or moment.utcoffset() is None:
            raise WrongValue(
                phrase("must be a date and time with a time zone, such as 2027-01-10T09:00:00Z.")
            )
        if (
            not FIRST_YEAR <= moment.year <= LAST_YEAR
            or not FIRST_YEAR <= moment.astimezone(UTC).year <= LAST_YEAR
        ):
            raise WrongValue(
                phrase(
                    "must be in the years {first_year} to {last_year}.",
                    first_year=FIRST_YEAR,
                    last_year=LAST_YEAR,
                )
            )
        return moment.astimezone(UTC)

    def to_json(self, value: datetime) -> str:
        return value.isoformat().replace("+00:00", "Z")


class RuleType(FieldType):
    """A prerequisite rule. In files it is text, and here a code or what `parse_rule` returns."""

    def clean(self, value: Any) -> Any:
        if not isinstance(value, str | AtLeast):
            raise WrongValue(phrase("must be a rule."))
        if isinstance(value, AtLeast) and value.depth > MAX_RULE_DEPTH:
            raise WrongValue(
                phrase("may be nested at most {max_rule_depth} deep.", max_rule_depth=MAX_RULE_DEPTH)
            )
        return value

    def to_json(self, value: Any) -> str:
        return format_rule(value)


@dataclass(frozen=True)
class ListType(FieldType):
    """A list of `item`, held as a tuple. Repeats are dropped, unless `keeps_repeats`.

    `max_items` goes into the schema. The value that has the list refuses a longer one, in its own words.
    """

    item: FieldType
    keeps_repeats: bool = False
    max_items: int | None = None

    def clean(self, value: Any) -> tuple[Any, ...]:
        if isinstance(value, str | bytes) or not isinstance(value, Iterable):
            raise WrongValue(phrase("must be a list."))
        items = [self.item.clean(item) for item in value]
        return tuple(items if self.keeps_repeats else dict.fromkeys(items))

    def to_json(self, value: Iterable[Any]) -> list[Any]:
        return [self.item.to_json(item) for item in value]


class PinType(ListType):
    """Two different units: the earlier, then the later."""

    def __init__(self) -> None:
        super().__init__(UnitCodeType())

    def clean(self, value: Any) -> tuple[str, ...]:
        is_pair = isinstance(value, list | tuple) and len(value) == 2
        if is_pair and len(pin := super().clean(value)) == 2:
            return pin
        raise WrongValue(phrase("must be pairs of two different units: [earlier, later]."))


@dataclass(frozen=True)
class MappingType(FieldType):
    """An object whose keys are codes or names, and whose values are of the type `item`. Keys are sorted."""

    item: FieldType

    def clean(self, value: Any) -> dict[str, Any]:
        if not isinstance(value, Mapping):
            raise WrongValue(phrase("must be an object with keys."))
        cleaned = {CodeType().clean(key): self.item.clean(item) for key, item in value.items()}
        return dict(sorted(cleaned.items()))

    def to_json(self, value: Mapping[str, Any]) -> dict[str, Any]:
        return {key: self.item.to_json(item) for key, item in value.items()}


def _checked_text(text: object, max_length: int | None) -> str:
    if not isinstance(text, str):
        raise WrongValue(phrase("must be text."))
    if max_length is not None and len(text) > max_length:
        raise WrongValue(phrase("may have at most {max_length:,} characters.", max_length=max_length))
    if UNSTORABLE.search(text):
        raise WrongValue(phrase("holds a character that is not text."))
    return text
