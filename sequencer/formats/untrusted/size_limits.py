"""Refuses a file that is past a limit, before the work that its size would cost."""

import re
from collections.abc import Iterable
from itertools import islice
from typing import NoReturn

from sequencer.curriculum.findings import Finding, InvalidInput, joined, phrase
from sequencer.curriculum.limits import MAX_RULE_REFERENCES

MAX_RULE_LENGTH = 300_000
MAX_TOPICS = 100_000

_QUOTED = re.compile(r'"[^"]*"')
_CONNECTIVE = re.compile(r"[,;]|\s(?:and|or)\s", re.IGNORECASE)


def refuse_past_limit(message: str, unit_count: int = 0) -> NoReturn:
    """Raise `InvalidInput` with one finding of the kind "limit"."""
    raise InvalidInput(Finding("error", message, kind="limit"), unit_count=unit_count)


def check_count(count: int, limit: int, what: str) -> None:
    """Refuse a course that has more than `limit` of something. `what` is a key of `causes` below."""
    if count <= limit:
        return
    causes = {
        "units": phrase("The course has {count:,} units.", count=count),
        "groups": phrase("The course has {count:,} groups.", count=count),
        "breaks": phrase("The course has {count:,} breaks.", count=count),
        "topic labels": phrase("The course has {count:,} topic labels.", count=count),
        "conditions": phrase("The course has {count:,} conditions.", count=count),
        "rule references": phrase("The course has {count:,} rule references.", count=count),
    }
    message = joined(" ", [causes[what], phrase("The limit is {limit:,}.", limit=limit)])
    refuse_past_limit(message, unit_count=count if what == "units" else 0)


def check_rule_texts(texts: Iterable[str], listed: int = 0) -> None:
    """Refuse rules that are too long or have too many references, without parsing them.

    `listed` is the number of references that the caller has already counted.
    """
    references = listed
    for text in texts:
        if not text:
            continue
        if len(text) > MAX_RULE_LENGTH:
            refuse_past_limit(
                phrase(
                    "A rule has {count:,} characters. The limit is {max_rule_length:,}.",
                    count=len(text),
                    max_rule_length=MAX_RULE_LENGTH,
                )
            )
        connectives = _CONNECTIVE.finditer(_QUOTED.sub("", text))
        references += 1 + sum(1 for _ in islice(connectives, MAX_RULE_REFERENCES))
        if references > MAX_RULE_REFERENCES:
            break
    if references > MAX_RULE_REFERENCES:
        refuse_past_limit(
            phrase(
                "The course has more than {max_rule_references:,} rule references, the limit.",
                max_rule_references=MAX_RULE_REFERENCES,
            )
        )


def megabytes(size: int) -> str:
    """Format a size in bytes as MB, or as GB from one gigabyte on."""
    return f"{size / 1024**3:g} GB" if size >= 1024**3 else f"{size / 1024**2:g} MB"
