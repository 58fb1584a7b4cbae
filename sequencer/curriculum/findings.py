"""Describes what is wrong with an input as data, and defines the error that carries it."""

import dataclasses
import difflib
import re
import unicodedata
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Literal

# A refused argument with more characters or digits than this is named only by its type.
_LONGEST_SHOWN = 60
_NUMBER = re.compile(r"\d+")
_NOT_LETTERS = re.compile(r"[\W\d_]+")


class Phrase(str):
    """English text that keeps its template and values, so that a page can show it in another language.

    Logs, files, caches and the API all see the English. Joined to other text, it becomes a plain string.
    """

    template: str
    values: dict[str, object]
    plural: tuple[str, int] | None = None  # the template for several, and the number that chooses
    is_capitalised: bool = False


def phrase(template: str, /, **values: object) -> str:
    """Mark a sentence for translation, and fill its named placeholders as `str.format` does."""
    text = Phrase(template.format(**values))
    text.template, text.values = template, values
    return text


def plural_phrase(one: str, several: str, count: float, /, **values: object) -> str:
    """Mark a sentence whose form depends on a number. Its templates have that number as `{count}`."""
    values["count"] = count
    text = Phrase((one if count == 1 else several).format(**values))
    text.template, text.values = one, values
    # gettext chooses by whole numbers. A fraction takes the form for two.
    text.plural = several, int(count) if count % 1 == 0 else 2
    return text


def joined(separator: str, texts: Iterable[str]) -> str:
    """Join texts with a space or punctuation, so that the phrases among them can still be translated."""
    values = {f"part{number}": text for number, text in enumerate(texts)}
    return phrase(separator.join(f"{{{name}}}" for name in values), **values)


def as_sentence(clause: str) -> str:
    """Give a clause a capital letter and a full stop, in whichever language it is shown."""
    text = Phrase(_capitalised(f"{clause}."))
    text.template, text.values, text.is_capitalised = "{clause}.", {"clause": clause}, True
    return text


def _capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def translated(text: str, gettext: Callable[[str], str], ngettext: Callable[[str, str, int], str]) -> str:
    """Return a `Phrase` in another language, with the phrases inside it. Other text comes back as it is."""
    if not isinstance(text, Phrase):
        return text
    values = dict(text.values)
    for name, value in values.items():
        if isinstance(value, Phrase):
            values[name] = translated(value, gettext, ngettext)
    template = ngettext(text.template, *text.plural) if text.plural else gettext(text.template)
    words = template.format(**values)
    return _capitalised(words) if text.is_capitalised else words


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
    """The error for a course, learner, plan, file or argument that cannot be used.

    Every refusal of the library is one of these. As text, it is its errors, one a line.

    Args:
        *findings: Every cause found. Anything but a `Finding` is taken as the message of an error.
        unit_count: How many units the refused course has, or 0 if that is not known.

    Attributes:
        findings: The causes, as a tuple. Each has a `severity` ("error" or "warning"), a `message`, the codes
            of the `units` and groups that it is about, a `kind` for programs to tell it by, and a suggested
            `fix`. The last three may be empty.
        unit_count: As given.
    """

    def __init__(self, *findings: Finding | str, unit_count: int = 0) -> None:
        self.findings = tuple(_as_finding(cause) for cause in findings)
        self.unit_count = unit_count
        super().__init__(*self.findings)

    def __str__(self) -> str:
        return "\n".join(str(finding) for finding in errors_in(self.findings))


def _as_finding(cause: object) -> Finding:
    if isinstance(cause, Finding):
        return cause
    return Finding("error", cause if isinstance(cause, Phrase) else str(cause))


def wrong_argument(name: str, value: object, expected: str, fix: str) -> InvalidInput:
    """Build the error for an argument of an exported function: what it must be, and how to get that."""
    is_short_number = isinstance(value, int) and abs(value) < 10**_LONGEST_SHOWN
    is_short_text = isinstance(value, str) and len(value) <= _LONGEST_SHOWN
    if value is None or isinstance(value, float) or is_short_number or is_short_text:
        given = repr(value)
    else:
        given = f"a value of type {type(value).__name__}"
    message = f"“{name}” must be {expected}, not {given}."
    return InvalidInput(Finding("error", message, kind="invalid_argument", fix=fix, field=name))


def errors_in(findings: Iterable[Finding]) -> tuple[Finding, ...]:
    """Return the findings that are errors, without the warnings."""
    return tuple(finding for finding in findings if finding.severity == "error")


def nearest(word: str, known: Iterable[str]) -> str | None:
    """Return the known word that `word` is most likely a slip for, or None if none is near.

    "MATH 102" is another course than "MATH 101", and no slip for it. So a word with a number is never
    matched with one that has another number.
    """
    word = _folded(word)
    by_folded = {_folded(candidate): candidate for candidate in known}
    candidates = _with_same_number(word, list(by_folded))
    matches = difflib.get_close_matches(word, candidates, n=1)
    return by_folded[matches[0]] if matches else None


def _with_same_number(word: str, known: list[str]) -> list[str]:
    """Return the known words that have the word's number or none. If its subject is known, they have that."""
    numbers = _numbers(word)
    if not numbers:
        return known
    letters = _NOT_LETTERS.sub("", word)
    same_subject = [candidate for candidate in known if _NOT_LETTERS.sub("", candidate) == letters]
    return [candidate for candidate in same_subject or known if _numbers(candidate) in (numbers, [])]


def _numbers(word: str) -> list[str]:
    return [digits.lstrip("0") for digits in _NUMBER.findall(word)]


def _folded(word: str) -> str:
    return unicodedata.normalize("NFKC", word).casefold()


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """Return a sentence that suggests the nearest known word, or "" if none is near."""
    match = nearest(word, known)
    return phrase("Did you mean “{match}”?", match=match) if match else ""
