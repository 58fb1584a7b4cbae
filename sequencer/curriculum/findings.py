"""What is wrong with an input, as data, and the error that carries it."""

import dataclasses
import difflib
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True, slots=True)
class Finding:
    """One error or warning. `units` holds the codes of the units and groups that it is about."""

    severity: Literal["error", "warning"]
    message: str
    units: tuple[str, ...] = ()
    kind: str = ""
    fix: str = ""
    field: str = dataclasses.field(default="", compare=False)  # the key whose value is wrong, if one is

    def __str__(self) -> str:
        return f"{self.message} {self.fix}".strip()


class InvalidInput(ValueError):
    """A course, learner, plan or file that cannot be used. `findings` holds every cause found."""

    def __init__(self, *findings: Finding | str, unit_count: int = 0) -> None:
        self.findings = tuple(Finding("error", each) if isinstance(each, str) else each for each in findings)
        self.unit_count = unit_count
        super().__init__(*self.findings)

    def __str__(self) -> str:
        return "\n".join(str(finding) for finding in errors_in(self.findings))


def errors_in(findings: Iterable[Finding]) -> tuple[Finding, ...]:
    return tuple(finding for finding in findings if finding.severity == "error")


def nearest(word: str, known: Iterable[str]) -> str | None:
    """The known word that `word` is most likely a slip for."""
    by_folded = {_folded(each): each for each in known}
    matches = difflib.get_close_matches(_folded(word), by_folded, n=1)
    return by_folded[matches[0]] if matches else None


def _folded(word: str) -> str:
    return unicodedata.normalize("NFKC", word).casefold()


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """A sentence that suggests the nearest known word, or "" when none is near."""
    match = nearest(word, known)
    return f"Did you mean “{match}”?" if match else ""
