"""The import log, which gathers a reader's errors and warnings, and the wording that they share.

What a file demands but no rule can hold is kept in the unit's notes, under `NOTE_MARK`.
"""

from collections.abc import Iterable
from typing import NoReturn

from sequencer.curriculum.findings import Finding, InvalidInput, phrase
from sequencer.curriculum.limits import MAX_FINDINGS

# Starts each line of a unit's notes that a reader wrote, so that the next import can replace it.
NOTE_MARK = "Not enforced: "

# The kinds of warning that say a rule may not be what its author meant, the gravest first.
DOUBTFUL_KINDS = ("ambiguous_rule", "unread_rule", "unknown_code")
# The kind for words that are left out of a rule and change no path, such as "or consent of the instructor".
HARMLESS_KIND = "rule_remainder"

_MAX_WARNINGS = 1_000
_MAX_HARMLESS = 5
_MAX_LISTED = 10


def quoted(text: str, longest: int = 120) -> str:
    """Quote text from a file for a message, cut short and with only printable characters."""
    shown = "".join(character if character.isprintable() else " " for character in text[:longest])
    if len(text) > longest:
        shown += "…"
    return f"“{shown}”"


def listing(names: Iterable[str]) -> str:
    """List the first few names in quotation marks, and count the rest."""
    names = list(names)
    text = ", ".join(quoted(name) for name in names[:_MAX_LISTED])
    if len(names) > _MAX_LISTED:
        return phrase("{names} and {count:,} more", names=text, count=len(names) - _MAX_LISTED)
    return text


def with_notes(notes: str, added: Iterable[str]) -> str:
    """Return a unit's notes with these lines added, apart from any that they already have."""
    present = set(notes.splitlines())
    lines = [notes] if notes else []
    lines += [line for line in dict.fromkeys(added) if line and line not in present]
    return "\n".join(lines)


class ImportLog:
    """The errors and warnings of one import, gathered so that a person sees them all at once."""

    def __init__(self, unit_count: int = 0) -> None:
        self.unit_count = unit_count
        self._errors: list[Finding] = []
        self._warnings: list[Finding] = []
        self._doubts: list[Finding] = []
        self._by_cell: dict[str, Finding] = {}
        self._unlisted = 0

    def warn(self, message: str, kind: str, fix: str = "", units: Iterable[str] = ()) -> None:
        """Record a warning. Past a limit, warnings are only counted. Doubtful ones have their own limit."""
        kept = self._doubts if kind in DOUBTFUL_KINDS else self._warnings
        if len(kept) < _MAX_WARNINGS:
            kept.append(Finding("warning", message, tuple(units), kind, fix))
        else:
            self._unlisted += 1

    def warn_of_cell(self, place: str, warning: Finding) -> None:
        """Record the one warning about a rule's cell, in place of any earlier one. None is ever left out."""
        self._by_cell[place] = warning

    def error(self, message: str, kind: str, fix: str = "", units: Iterable[str] = ()) -> None:
        """Record an error. Reading goes on, unless there are now too many, which raises `InvalidInput`."""
        self._errors.append(Finding("error", message, tuple(units), kind, fix))
        if len(self._errors) >= MAX_FINDINGS:
            self._refuse()

    def stop_if_errors(self) -> None:
        """Raise `InvalidInput` with every finding so far, if any of them is an error."""
        if self._errors:
            self._refuse()

    def _refuse(self) -> NoReturn:
        raise InvalidInput(*self._errors, *self.warnings, unit_count=self.unit_count) from None

    @property
    def warnings(self) -> tuple[Finding, ...]:
        """Return the warnings: the doubtful rules first, and the harmless remainders last, in summary."""
        harmless = [warning for warning in self._by_cell.values() if warning.kind == HARMLESS_KIND]
        doubts = [warning for warning in self._by_cell.values() if warning.kind != HARMLESS_KIND]
        doubts = sorted(doubts + self._doubts, key=lambda warning: DOUBTFUL_KINDS.index(warning.kind))
        warnings = [*doubts, *self._warnings, *harmless[:_MAX_HARMLESS]]
        if rest := harmless[_MAX_HARMLESS:]:
            warnings.append(_summary(rest))
        if self._unlisted:
            warnings.append(
                Finding(
                    "warning",
                    phrase("{unlisted:,} more warnings are not listed.", unlisted=self._unlisted),
                    kind="more",
                )
            )
        return tuple(warnings)


def _summary(harmless: list[Finding]) -> Finding:
    """Return one warning that stands for all of these."""
    if len(harmless) == 1:
        return harmless[0]
    units = tuple(dict.fromkeys(code for warning in harmless for code in warning.units))
    message = phrase(
        "{count:,} more rules have a harmless remainder, such as a minimum grade or an instructor’s "
        "consent: those of {units}. Each is kept as a note, and the rest of each rule is enforced.",
        count=len(harmless),
        units=listing(units),
    )
    return Finding("warning", message, units, HARMLESS_KIND)
