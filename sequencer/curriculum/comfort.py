"""How much each comfort counts in a course, and the named presets."""

from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias, get_args

from .checks import FieldChecks
from .limits import MAX_WEIGHT

TopicMode: TypeAlias = Literal["together", "mixed", "ignored"]
WEIGHTS = ("interests", "topics", "difficulty", "recommended", "soon_after")


@dataclass(frozen=True, slots=True, kw_only=True)
class Comfort:
    """Weights from 0 (off) to 10."""

    interests: int = 5
    topics: int = 5
    difficulty: int = 3
    recommended: int = 5
    soon_after: int = 0
    topic_mode: TopicMode = "together"

    def __post_init__(self) -> None:
        check = FieldChecks(self, "Comfort")
        for weight in WEIGHTS:
            check.number(weight, 0, MAX_WEIGHT)
        check.among("topic_mode", self.topic_mode, get_args(TopicMode))


class Preset(NamedTuple):
    title: str
    summary: str
    comfort: Comfort


PRESETS = {
    "balanced": Preset("Balanced", "Keeps topics together, brings interests early, rises gently.", Comfort()),
    "focused": Preset(
        "One topic at a time",
        "Finishes a topic before it starts the next, wherever the rules allow.",
        Comfort(interests=2, topics=10, difficulty=1),
    ),
    "gentle": Preset(
        "Gentle slope",
        "Avoids jumps in difficulty, and follows your recommendations closely.",
        Comfort(interests=2, topics=2, difficulty=10, recommended=10),
    ),
    "interests": Preset(
        "Interests first",
        "Reaches what each student cares about as soon as possible.",
        Comfort(interests=10, topics=2, difficulty=1),
    ),
    "mixed": Preset(
        "Mixed practice",
        "Alternates topics, and uses a unit soon after it is learnt.",
        Comfort(soon_after=3, topic_mode="mixed"),
    ),
    "authors": Preset(
        "My order",
        "Keeps the order of your list, except where rules, dates or goals need another.",
        Comfort(interests=0, topics=0, difficulty=0, recommended=0, topic_mode="ignored"),
    ),
}
