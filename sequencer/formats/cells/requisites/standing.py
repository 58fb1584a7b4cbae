"""Finds class standing in a rule, such as "60 credits" or "junior standing", where it is plainly required."""

import re
from copy import copy
from itertools import islice

from sequencer.curriculum.rules.expression import certain_codes
from sequencer.formats.cells.code_index import CodeIndex

from .enforcement import enforced
from .parser import parse_needs
from .phrases import with_phrases
from .result import Reading, Standing
from .tokens import CONNECTIVES, Token

_YEARS = {"sophomore": 2, "junior": 3, "senior": 4, "upper-division": 3, "upper division": 3}
_YEARS |= {"second": 2, "third": 3, "fourth": 4, "fifth": 5, "2nd": 2, "3rd": 3, "4th": 4, "5th": 5}
_CLASS = r"(?:sophomore|junior|senior|upper[- ]division|(?:second|third|fourth|fifth|2nd|3rd|[45]th)[- ]year)"
_STANDING = re.compile(
    r"(?<![\w.-])(?:(?:students? )?must have |requires )?"
    r"(?:(?:successful )?completion of |completed |earned )?"
    r"(?:at least |(?:a )?minimum (?:of )?)?"
    rf"(?:(?P<classes>{_CLASS}(?:(?: or |/|, (?:or )?){_CLASS}){{0,3}})(?:[- ]level| class)?"
    r"(?: or (?:higher|above))? (?:standing|status)"
    r"|(?P<credits>[0-9]{2,3})\+?(?: or more)? (?:(?:earned|completed|total|semester|quarter) )?"
    r"(?:credit hours|credit points|credits|ects(?: credits)?|cr[eé]ditos(?: aprobados)?"
    r"|(?<=semester )hours))"
    r"(?: or (?:higher|above|more))?(?: completed| earned| (?:is )?required)?(?![\w-])",
    re.IGNORECASE,
)
# It stands for the standing while the rule is parsed. No unit has it, since a code is never blank.
_STAND_IN = " "
# Each try parses the statement again.
_MAX_TRIED = 3
_PUNCTUATION = ("comma", "stop", "open", "close")


def with_standing(tokens: list[Token], index: CodeIndex, reading: Reading) -> list[Token]:
    """Add the standing that a statement requires to `reading`. Return it with one token for those words."""
    if not tokens:
        return tokens
    for found in islice(_STANDING.finditer(reading.text, tokens[0].start, tokens[-1].end), _MAX_TRIED):
        tokens = _with_match(found, tokens, index, reading)
    return tokens


def _with_match(found: re.Match[str], tokens: list[Token], index: CodeIndex, reading: Reading) -> list[Token]:
    before = [token for token in tokens if token.end <= found.start()]
    after = [token for token in tokens if token.start >= found.end()]
    # Words beside it change its sense, as in "12 credits in Physics".
    is_alone = _is_edge(before[-1:]) and _is_edge(after[:1])
    is_unit = any(token.kind == "name" and found.start() <= token.start < found.end() for token in tokens)
    if not is_alone or is_unit or not _is_required(before, after, index, reading.text):
        return tokens
    if found["credits"]:
        reading.standing.append(Standing(found[0], credits=int(found["credits"])))
    else:
        year = min(year for word, year in _YEARS.items() if word in found["classes"].casefold())
        reading.standing.append(Standing(found[0], year=year))
    return [*before, Token("status", found.start(), found.end(), found[0]), *after]


def _is_edge(neighbours: list[Token]) -> bool:
    return all(token.kind in (*CONNECTIVES, "open", "close") for token in neighbours)


def _is_required(before: list[Token], after: list[Token], index: CodeIndex, text: str) -> bool:
    """Return whether what stands between these tokens is needed, whichever choices are taken."""
    for side in (reversed(before), after):
        nearest = next((token for token in side if token.kind not in _PUNCTUATION), None)
        if nearest and nearest.kind in ("or", "slash"):
            return False
    if len(after) > 1 and after[0].kind == "open":
        return False  # A remark such as "(for non-majors)" may limit it.
    is_last = _is_stop(after)
    if is_last and before and before[-1].kind == "and" and before[0].kind in ("count", "all"):
        return all(token.kind != "or" for token in before)  # "One of A, B and junior standing"
    start = before[-1].end if before else 0
    tokens = [*map(copy, before), Token("name", start, start, "1a", (_STAND_IN,)), *map(copy, after)]
    trial = Reading(text)
    rule = enforced(parse_needs(with_phrases(tokens, text, index), trial), trial).rule
    # With a way round from outside the course, the parser enforces one side of a choice.
    is_one_side = trial.has_other_ways and not _is_own_clause(before, after)
    return _STAND_IN in certain_codes(rule) and not is_one_side


def _is_own_clause(before: list[Token], after: list[Token]) -> bool:
    starts_one = [token.kind for token in before[-2:]] == ["comma", "and"] or _is_stop(before[-1:])
    return starts_one and _is_stop(after[:1])


def _is_stop(neighbours: list[Token]) -> bool:
    return all(token.kind == "stop" for token in neighbours)
