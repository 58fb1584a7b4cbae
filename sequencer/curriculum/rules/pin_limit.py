"""Limits a learner's pins when they are added, so that a stored learner who has more still opens."""

from collections.abc import Collection, Hashable

from ..findings import Finding, InvalidInput, phrase
from ..limits import MAX_PINS


def check_added_pins(old: Collection[Hashable], new: Collection[Hashable]) -> None:
    """Raise `InvalidInput` if a change leaves a learner with more pins than the limit, and than before."""
    if len(new) > max(MAX_PINS, len(old)):
        message = phrase(
            "That would make {count:,} pins for one learner. The limit is {max_pins:,}.",
            count=len(new),
            max_pins=MAX_PINS,
        )
        fix = phrase("Remove some pins first, or reorder the course itself.")
        raise InvalidInput(Finding("error", message, kind="limit", fix=fix, field="pins"))
