"""Defines the reading of one cell: what is enforced, and what had to be left out."""

from dataclasses import dataclass, field
from typing import NamedTuple

from sequencer.curriculum.rules.expression import Rule

from .tokens import Token


class Standing(NamedTuple):
    """Class standing as it was written: a number of credits, or else the year of study to have reached."""

    words: str
    credits: int = 0
    year: int = 0


@dataclass
class Reading:
    """What a cell's `text` comes to.

    Attributes:
        rule: What must be finished first.
        lists: The codes for each list field, such as "corequisites".
        harmless: Words that are left out and change no path, such as "consent of the instructor".
        unread: Words that are left out, although they may ask for units.
        unknown: Codes that the file does not have.
        exclusions: The sentences that were read as exclusions.
        doubts: Sentences that explain any other guess.
        standing: The class standing that is plainly required.
        is_ambiguous: The text can be read in several ways, of which this asks for the least.
        has_other_ways: The text offers a way round the rule that lies outside the file.
    """

    text: str
    rule: "Rule | None" = None
    lists: dict[str, list[str]] = field(default_factory=dict)
    harmless: list[str] = field(default_factory=list)
    unread: list[str] = field(default_factory=list)
    unknown: list[str] = field(default_factory=list)
    exclusions: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    standing: list[Standing] = field(default_factory=list)
    is_ambiguous: bool = False
    has_other_ways: bool = False

    @property
    def left_out(self) -> list[str]:
        """Return all the words and codes that are not enforced."""
        return list(dict.fromkeys(self.unknown + self.unread + self.harmless))

    def add(self, link: str, codes: list[str]) -> None:
        """Add codes to a list field."""
        if codes:
            self.lists.setdefault(link, []).extend(codes)

    def note(self, token: Token) -> None:
        """Record a token's words if no rule can hold them."""
        if any(token.text == standing.words for standing in self.standing):
            return
        if token.kind == "unknown":
            self.unknown.append(token.text)
        elif token.kind == "prose":
            self.unread.append(token.text)
        elif token.kind == "qualifier":
            self.harmless.append(token.text.removesuffix(" in"))
        elif token.kind in ("waiver", "status"):
            self.harmless.append(token.text)
