"""Words the warning and the notes for a cell of which not everything is enforced."""

from collections.abc import Iterator

from sequencer.curriculum.findings import Finding, joined, phrase, plural_phrase
from sequencer.curriculum.rules.text import format_rule
from sequencer.formats.cells.code_index import CodeIndex
from sequencer.formats.untrusted.import_log import HARMLESS_KIND, NOTE_MARK, listing, quoted

from .result import Reading

_COLUMN_WORDS = {
    "requires": "prerequisites",
    "recommended": "recommendations",
    "together_with": "strict corequisites",
    "excludes": "exclusions",
    "remedy": "remedies",
    "tests_out": "units tested out of",
}
_MAX_NAMES = 10
_MAX_WORDS_IN_A_CODE = 3


def warning_for(reading: Reading, place: str, owner: str, index: CodeIndex) -> Finding | None:
    """Return one warning for the cell, of its gravest kind, or None if all of it is enforced."""
    kind = _kind(reading)
    if not kind:
        return None
    sentences = [*_causes(reading, quoted(owner), index), *dict.fromkeys(reading.doubts)]
    if not reading.is_ambiguous and reading.text not in reading.left_out:
        sentences.append(phrase("The cell says {text}.", text=quoted(reading.text, 300)))
    sentences.append(_what_holds(reading))
    fix = joined(" ", dict.fromkeys(_fixes(reading, index)))
    message = phrase("{place}: {message}", place=place, message=joined(" ", sentences))
    return Finding("warning", message, (owner,), kind, fix)


def _causes(reading: Reading, owner: str, index: CodeIndex) -> Iterator[str]:
    if reading.is_ambiguous:
        yield phrase(
            "{text} is ambiguous, and is read in the way that asks for the least.",
            text=quoted(reading.text, 300),
        )
    shared = [name for name in reading.left_out if index.is_shared(name)]
    missing = [name for name in dict.fromkeys(reading.unknown) if not index.is_shared(name)]
    named = {*shared, *missing}
    for name in shared[:_MAX_NAMES]:
        yield phrase("{unit} names {name}, which fits several units.", unit=owner, name=quoted(name))
    if missing:
        yield plural_phrase(
            "{unit} names {names}, which is not in the file.",
            "{unit} names {names}, which are not in the file.",
            len(missing),
            unit=owner,
            names=listing(missing),
        )
    if others := [words for words in reading.left_out if words not in named]:
        yield phrase(
            "{unit} asks for {conditions}, which cannot be enforced and is kept as a note.",
            unit=owner,
            conditions=listing(others),
        )


def _fixes(reading: Reading, index: CodeIndex) -> Iterator[str]:
    if reading.is_ambiguous:
        yield phrase("Add brackets, as in “a and (b or c)”.")
    for name in [*reading.unknown, *reading.unread][:_MAX_NAMES]:
        if index.is_shared(name):
            yield phrase("Write the code of the one that is meant.")
        elif len(name.split()) <= _MAX_WORDS_IN_A_CODE and (suggestion := index.suggestion(name)):
            yield suggestion
    if reading.unknown and reading.has_other_ways and reading.rule:
        yield phrase("A student who took the course that the file lacks can mark its alternative as known.")


def _kind(reading: Reading) -> str:
    if reading.is_ambiguous:
        return "ambiguous_rule"
    if reading.unread or reading.doubts:
        return "unread_rule"
    if reading.unknown:
        return "unknown_code"
    return HARMLESS_KIND if reading.harmless else ""


def _what_holds(reading: Reading) -> str:
    """Return the sentence that shows the rule that is enforced."""
    parts = [f"requires {quoted(format_rule(reading.rule), 1_000)}"] if reading.rule else []
    for link, codes in reading.lists.items():
        if codes and link != "recommended":
            parts.append(f"{link.replace('_', ' ')} {listing(dict.fromkeys(codes))}")
    sentence = phrase("Enforced: nothing.")
    if parts:
        sentence = phrase("Enforced: {rules}.", rules="; ".join(parts))
    if advice := reading.lists.get("recommended"):
        return joined(" ", [sentence, phrase("Recommended: {units}.", units=listing(dict.fromkeys(advice)))])
    return sentence


def notes_for(reading: Reading, link: str) -> list[str]:
    """Return the lines for the unit's notes, which keep the words that no rule holds."""
    text = reading.text
    notes = []
    if left := reading.left_out:
        parts = ", ".join(f"“{' '.join(words.split())}”" for words in left)
        whole = "" if left == [text] else f" {quoted(text, 1_000)}"
        notes.append(f"{NOTE_MARK}{parts}, in the {_COLUMN_WORDS.get(link, link)}{whole}.")
    elif reading.is_ambiguous or reading.doubts:
        notes.append(f"{NOTE_MARK}a stricter reading of {quoted(text, 1_000)}.")
    for words in reading.exclusions:
        notes.append(f"{NOTE_MARK}any finer point of {quoted(words, 1_000)}, which is read as an exclusion.")
    return notes
