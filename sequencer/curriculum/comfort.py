"""The weights of a course's soft preferences, and the named presets."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Annotated, Any, Literal, NamedTuple, TypeAlias

from .fields.declaration import ValueType, clean_fields, declared_fields, is_blank, value_to_data
from .fields.field_types import ChoiceType, WholeType
from .findings import Finding, InvalidInput, did_you_mean, phrase
from .limits import MAX_WEIGHT
from .wording import gettext_noop

TopicMode: TypeAlias = Literal["together", "mixed", "ignored"]

_TOPIC_MODES = {
    "together": gettext_noop("Keep them together"),
    "mixed": gettext_noop("Mix them"),
    "ignored": gettext_noop("Ignore them"),
}


class WeightType(WholeType):
    """How much one preference counts."""

    def __init__(self, label: str, *, keep_if_omitted: bool = False) -> None:
        super().__init__(0, MAX_WEIGHT, label=label, keep_if_omitted=keep_if_omitted)


@dataclass(frozen=True, slots=True, kw_only=True)
class Comfort:
    """How much each soft preference counts, from 0 (off) to 10. Rules, dates and goals outrank them all.

    `topic_mode` says what the weight `topics` asks for: a topic's units "together", "mixed" with others, or
    "ignored". `closeness` is how strongly a path keeps to its reference order.
    Raises `InvalidInput` for a value out of range.
    """

    interests: Annotated[int, WeightType(gettext_noop("Interests come early"))] = 5
    topics: Annotated[int, WeightType(gettext_noop("Topics are arranged"))] = 5
    difficulty: Annotated[int, WeightType(gettext_noop("Difficulty rises gently"))] = 3
    recommended: Annotated[int, WeightType(gettext_noop("Recommendations are met"))] = 5
    soon_after: Annotated[int, WeightType(gettext_noop("A unit comes soon after what it needs"))] = 0
    topic_mode: Annotated[
        TopicMode, ChoiceType(_TOPIC_MODES, label=gettext_noop("How to arrange topics"))
    ] = "together"
    closeness: Annotated[
        int, WeightType(gettext_noop("Paths keep close to your order"), keep_if_omitted=True)
    ] = 5

    def __post_init__(self) -> None:
        clean_fields(self, "Comfort")


WEIGHTS = tuple(
    name for name, field in declared_fields(Comfort).items() if isinstance(field.type, WeightType)
)


class Preset(NamedTuple):
    """A named set of weights, with the words that an instructor chooses it by."""

    title: str
    summary: str
    comfort: Comfort


PRESETS = {
    "balanced": Preset(
        gettext_noop("Balanced"),
        gettext_noop("Keeps topics together, brings interests early, rises gently."),
        Comfort(),
    ),
    "focused": Preset(
        gettext_noop("One topic at a time"),
        gettext_noop("Finishes a topic before it starts the next, wherever the rules allow."),
        Comfort(interests=2, topics=10, difficulty=1),
    ),
    "gentle": Preset(
        gettext_noop("Gentle slope"),
        gettext_noop("Avoids jumps in difficulty, and follows your recommendations closely."),
        Comfort(interests=2, topics=2, difficulty=10, recommended=10),
    ),
    "interests": Preset(
        gettext_noop("Interests first"),
        gettext_noop("Reaches what each student cares about as soon as possible."),
        Comfort(interests=10, topics=2, difficulty=1),
    ),
    "mixed": Preset(
        gettext_noop("Mixed practice"),
        gettext_noop("Alternates topics, and uses a unit soon after it is learnt."),
        Comfort(soon_after=3, topic_mode="mixed"),
    ),
    "authors": Preset(
        gettext_noop("My order"),
        gettext_noop("Keeps the order of your list, except where rules, dates or goals need another."),
        Comfort(interests=0, topics=0, difficulty=0, recommended=0, topic_mode="ignored"),
    ),
}


def preset_name(comfort: Comfort) -> str | None:
    """Return the name of the preset that has exactly these weights, or None."""
    for name, preset in PRESETS.items():
        if preset.comfort == comfort:
            return name
    return None


class ComfortType(ValueType):
    """A `Comfort`. It may be given as a preset's name, or as weights that adjust the key "preset"."""

    def convert(self, value: Any) -> Any:
        return {"preset": value} if isinstance(value, str) else value

    def clean(self, value: Any) -> Any:
        given = self.convert(value)
        if not isinstance(given, Mapping):
            return super().clean(given)
        weights = {key: weight for key, weight in given.items() if not is_blank(weight)}
        name = str(weights.pop("preset", "balanced"))
        if name not in PRESETS:
            message = phrase(
                "“comfort” names no preset: “{name}”. The presets are {presets}.",
                name=name,
                presets=", ".join(PRESETS),
            )
            raise InvalidInput(Finding("error", message, fix=did_you_mean(name, PRESETS)))
        return super().clean(asdict(PRESETS[name].comfort) | weights)

    def to_json(self, value: Any) -> Any:
        return preset_name(value) or value_to_data(value)
