"""Lets several people edit one thing at once: each save applies only the fields that its author changed."""

import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from courses.services.errors import Conflict
from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.findings import phrase
from sequencer.curriculum.parts import Group, Unit

Edited = TypeVar("Edited", Unit, Group, Curriculum)


class Clash(Conflict):
    """Someone else gave these `fields` other values. `current` is the value as it is stored now."""

    def __init__(self, current: Unit | Group | Curriculum, fields: Iterable[str]) -> None:
        self.current, self.fields = current, tuple(fields)
        super().__init__(
            phrase(
                "Someone else changed this while you were editing: {fields}.", fields=", ".join(self.fields)
            )
        )


def fingerprint(value: object) -> str:
    """Return a short hash of a value. A whole float has the same one as the equal integer."""
    is_whole = isinstance(value, float) and value.is_integer()
    text = f"{value:.0f}" if is_whole else repr(value)
    return hashlib.blake2b(text.encode(errors="replace"), digest_size=8).hexdigest()


@dataclass(frozen=True)
class Edit:
    """A form's `values`, and the `fingerprint` of each value that it showed when it was opened."""

    values: Mapping[str, Any]
    seen: Mapping[str, str]

    def applied_to(self, current: Edited) -> Edited:
        """Return `current` with the fields that this edit changed.

        Raises `Clash` for the fields that someone else has changed too, to another value.
        """
        changed = {
            name: value for name, value in self.values.items() if fingerprint(value) != self.seen.get(name)
        }
        clashes = []
        for name, value in changed.items():
            stored = getattr(current, name)
            if stored != value and fingerprint(stored) != self.seen.get(name):
                clashes.append(name)
        if clashes:
            raise Clash(current, clashes)
        return replace(current, **changed)
