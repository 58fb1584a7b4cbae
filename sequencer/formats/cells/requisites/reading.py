"""Reads one cell that names other units, be it a plain rule or a catalogue's prose."""

from contextlib import suppress
from itertools import pairwise

from sequencer.curriculum.findings import InvalidInput, phrase
from sequencer.curriculum.rules.expression import all_of, any_of, codes_in
from sequencer.curriculum.rules.text import parse_rule
from sequencer.formats.cells.cell_values import is_blank_or_placeholder
from sequencer.formats.cells.code_index import CodeIndex

from .concurrency import Concurrency
from .enforcement import enforced
from .items import with_items_bracketed
from .lists import read_exclusion, read_list
from .parser import parse_needs
from .phrases import with_phrases
from .result import Reading
from .standing import with_standing
from .statements import Statement, statements_in
from .tokens import NAMES, Token, joined, split_at, tokenize, trimmed
from .vocabulary import NO_RULE

_NEEDS = ("requires", "corequisites", "together_with")


def read_plain(text: str, link: str, index: CodeIndex, owner: str) -> Reading | None:
    """Read a placeholder, a rule in the rule language or a bare list of known names, or else return None.

    It is much quicker than `read_prose`, so it is tried first.
    """
    if link == "requires":
        with suppress(InvalidInput):
            rule = parse_rule(text)
            if all(code in index.codes for code in codes_in(rule)):
                return Reading(text, rule)
    if not index.find(text) and (is_blank_or_placeholder(text) or NO_RULE.fullmatch(text)):
        return Reading(text)
    if link != "requires":
        return None
    for mark, join in (("\0", all_of), (";", all_of), (",", all_of), ("/", any_of)):
        codes = [index.find(item.strip()) for item in text.split(mark)]
        if all(codes) and owner not in codes:
            return Reading(text, join(codes))
    return None


def read_prose(text: str, link: str, index: CodeIndex, owner: str) -> Reading:
    """Read the cell of the unit `owner` in the column `link`, as far as it can be understood."""
    reading = Reading(text)
    tokens = tokenize(text, index, owner)
    if link not in (*_NEEDS, "recommended"):
        read_list(tokens, link, reading)
        return reading
    concurrency = Concurrency()
    needs = []
    for role, words in statements_in(list(with_items_bracketed(tokens)), link):
        if role in _NEEDS:
            needs.append(Statement(role, concurrency.marked(words)))
        elif role == "recommended":
            read_list(words, role, reading)
        elif role == "excludes":
            read_exclusion(words, owner, reading)
        else:
            is_harmless = role == "same" or not any(token.kind in NAMES for token in words)
            reading.note(joined("qualifier" if is_harmless else "prose", trimmed(words), text))
    reading.is_ambiguous = concurrency.is_ambiguous
    for statement in needs:
        _read_needs(statement, index, owner, reading)
    return reading


def read_exclusions(text: str, index: CodeIndex, owner: str) -> list[str]:
    """Return the units that a text such as a description plainly excludes. The rest of it is passed over."""
    reading = Reading(text)
    for role, words in statements_in(tokenize(text, index, owner), "remark"):
        if role == "excludes":
            read_exclusion(words, owner, reading)
    return reading.lists.get("excludes", [])


def _read_needs(statement: Statement, index: CodeIndex, owner: str, reading: Reading) -> None:
    tokens = statement.tokens
    if statement.role == "requires":
        tokens = with_standing(tokens, index, reading)
    tokens = with_phrases(tokens, reading.text, index)
    for token in tokens:
        token.is_concurrent |= statement.role != "requires"
        if token.kind == "name" and owner in token.codes:
            token.kind = "prose"
            reading.doubts.append(phrase("A unit cannot wait for itself."))
    _loosen_slashes(tokens)
    result = enforced(parse_needs(tokens, reading), reading)
    reading.rule = all_of([reading.rule, result.rule])
    link = "together_with" if statement.role == "together_with" else "corequisites"
    reading.add(link, list(result.corequisites))


def _loosen_slashes(tokens: list[Token]) -> None:
    """Read "A B / C" as "A and B or C". With no word between A and B, nothing says which binds tighter."""
    for piece in split_at(tokens, "stop", "comma"):
        if any(first.kind in NAMES and second.kind in NAMES for first, second in pairwise(piece)):
            for token in piece:
                if token.kind == "slash":
                    token.kind = "or"
