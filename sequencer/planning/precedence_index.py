"""Looks up a selection's precedences by unit, without spelling out the pairs that they stand for."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.reasons import Reason

from .stages import ORDER_ONLY, Precedence, Selection

_ORDER_REASONS = {
    "pin": ("pinned_before", "pinned_after"),
    "remedy": ("before_retake", "after_remedy"),
    "pre_test": ("early_for_pre_test", "late_for_pre_test"),
}


class PrecedenceEnd(NamedTuple):
    """The unit at the other end of a precedence. Unless `is_certain`, that is one side of a choice."""

    code: str
    cause: str
    is_certain: bool

    @property
    def is_need(self) -> bool:
        """Whether the later unit needs the earlier one, and is not merely put after it."""
        return self.cause not in ORDER_ONLY

    def order_reason(self, *, is_earlier: bool) -> Reason:
        """Return why a unit stands before, or else after, the one at this end, which is no need."""
        before, after = _ORDER_REASONS[self.cause]
        return Reason(before if is_earlier else after, (self.code,))


class PrecedenceIndex:
    """A selection's precedences and bundles, indexed by unit."""

    def __init__(self, curriculum: Curriculum, selection: Selection) -> None:
        self.precedences = selection.precedences
        self.is_certain = [precedence not in selection.sides for precedence in self.precedences]
        self.into: dict[str, list[int]] = defaultdict(list)
        for number, precedence in enumerate(self.precedences):
            for code in precedence.later:
                self.into[code].append(number)
        self.bundle = {code: bundle for bundle in selection.bundles for code in bundle}
        # What each unit needs from its own bundle.
        self.partners: dict[str, list[str]] = defaultdict(list)
        for code, bundle in self.bundle.items():
            unit = curriculum.unit_by_code[code]
            for other in (*unit.corequisites, *unit.together_with):
                if other != code and self.bundle.get(other) is bundle:
                    self.partners[code].append(other)
                    if other in unit.together_with:
                        self.partners[other].append(code)

    def before(self, key: Callable[[str], float]) -> dict[str, list[PrecedenceEnd]]:
        """Map each unit to the precedences that it waits for, each by its earlier unit of highest key."""
        return self._ends(lambda precedence: (precedence.later, max(precedence.earlier, key=key)))

    def after(self, key: Callable[[str], float]) -> dict[str, list[PrecedenceEnd]]:
        """Map each unit to the precedences that wait for it, each by its later unit of lowest key."""
        return self._ends(lambda precedence: (precedence.earlier, min(precedence.later, key=key)))

    def _ends(
        self, ends: Callable[[Precedence], tuple[tuple[str, ...], str]]
    ) -> dict[str, list[PrecedenceEnd]]:
        """Index the precedences. `ends` gives the units to list one under, and the unit at its other end."""
        links = defaultdict(list)
        for precedence, is_certain in zip(self.precedences, self.is_certain, strict=True):
            codes, other = ends(precedence)
            link = PrecedenceEnd(other, precedence.cause, is_certain)
            for code in codes:
                links[code].append(link)
        return links

    def needed_for(self, targets: Iterable[str], *, certain: bool = False) -> dict[str, str]:
        """Map each unit that a target needs, directly or not, to the first such target.

        Pins, remedies and pre-tests are not needs. With `certain`, nor are the sides of choices.
        """
        target_of: dict[str, str] = {}
        followed: set[int] = set()

        def needs(code: str) -> Iterator[str]:
            yield from self.partners.get(code, ())
            for number in self.into.get(code, ()):
                is_need = self.precedences[number].cause not in ORDER_ONLY
                if is_need and (self.is_certain[number] or not certain) and number not in followed:
                    followed.add(number)
                    yield from self.precedences[number].earlier

        for target in targets:
            pending = [target]
            for code in pending:
                for needed in needs(code):
                    if needed not in target_of and needed != target:
                        target_of[needed] = target
                        pending.append(needed)
        return target_of
