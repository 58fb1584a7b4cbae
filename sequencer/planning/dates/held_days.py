"""Fits held units among the others: what must wait for one, what it waits for, and where it is listed."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from itertools import chain, pairwise, product

from sequencer.curriculum.course import Curriculum
from sequencer.planning.stages import Selection

from .study_calendar import Span


class HeldDays:
    """The held units of a selection, each with the units that must stand before it and after it.

    Once there is an `order`, a group's listed order counts only where that order has kept it.
    """

    def __init__(self, curriculum: Curriculum, selection: Selection, order: Sequence[str] = ()) -> None:
        units = (curriculum.unit_by_code[code] for code in selection.units)
        self.days = {unit.code: unit.held_on for unit in units if unit.held_on}
        self.before: dict[str, set[str]] = {code: set() for code in self.days}
        self.after: dict[str, set[str]] = {code: set() for code in self.days}
        self._bundles = selection.bundles
        if not self.days:
            return
        if order:  # Remedies that stand just before their retake stay there.
            self._bundles += _remedy_runs(selection, order)
        for earlier, later in chain(_links(selection), _kept_orders(curriculum, order or selection.units)):
            for code in self.days.keys() & later:
                self.before[code].update(earlier)
            for code in self.days.keys() & earlier:
                self.after[code].update(later)

    def not_before(self) -> dict[str, date]:
        """Map each unit that follows a held unit to the latest such unit's day."""
        waits: dict[str, date] = {}
        for code, day in self.days.items():
            for follower in self.after[code]:
                waits[follower] = max(day, waits.get(follower, day))
        return waits

    def deadlines(self, first_day: date) -> dict[str, date]:
        """Map each unit that a coming held unit needs to the earliest such unit's day."""
        deadlines: dict[str, date] = {}
        for code, day in self.days.items():
            if day >= first_day:
                for need in self.before[code] - self.days.keys():
                    deadlines[need] = min(day, deadlines.get(need, day))
        return deadlines

    def in_order_of_dates(self, order: Sequence[str], spans: Mapping[str, Span]) -> tuple[str, ...]:
        """Return the order with each held unit listed where its day falls, as far as its rules allow.

        No date changes by that. One that stands side by side with another unit keeps its place.
        """
        listed = list(order)
        movable = sorted(self.days.keys() - set(chain(*self._bundles)), key=order.index)
        inside_bundles = {code for bundle in self._bundles for code in bundle[1:]}
        # Latest first and then earliest first, so that a chain of held units can move either way.
        for code in (*reversed(movable), *movable):
            old_place = listed.index(code)
            del listed[old_place]
            places = [
                at for at in self._places(code, listed) if not inside_bundles & set(listed[at : at + 1])
            ]
            misfits = self._misfits(self.days[code], listed, spans)
            listed.insert(min(places, key=lambda at: (misfits[at], abs(at - old_place))), code)
        return tuple(listed)

    def _places(self, code: str, others: Sequence[str]) -> range:
        """Return the places among the other units that the held unit's rules allow."""
        first = max((at + 1 for at, other in enumerate(others) if other in self.before[code]), default=0)
        last = min((at for at, other in enumerate(others) if other in self.after[code]), default=len(others))
        return range(first, last + 1)

    @staticmethod
    def _misfits(day: date, others: Sequence[str], spans: Mapping[str, Span]) -> list[int]:
        """Score each place for a unit held on `day`. The lowest has the fewest units on the wrong side."""
        scores = [0]
        for other in others:
            start, finish = spans[other]
            if start is None or finish is None or finish > day:
                scores.append(scores[-1] + 1)
            elif start < day:
                scores.append(scores[-1] - 1)
            else:
                scores.append(scores[-1])
        return scores


def _links(selection: Selection) -> Iterator[tuple[Sequence[str], Sequence[str]]]:
    """Yield each pair of lists whose first must stand before its second."""
    for precedence in selection.precedences:
        yield precedence.earlier, precedence.later
    for bundle in selection.bundles:
        for place in range(1, len(bundle)):
            yield bundle[:place], bundle[place:]


def _remedy_runs(selection: Selection, order: Sequence[str]) -> tuple[tuple[str, str], ...]:
    """Return the pairs of neighbours in which a remedy is followed by its retake, or by another remedy."""
    remedies = {remedy for remedy, _ in selection.remedies}
    followers = remedies.union(retake for _, retake in selection.remedies)
    return tuple(pair for pair in pairwise(order) if pair[0] in remedies and pair[1] in followers)


def _kept_orders(
    curriculum: Curriculum, order: Sequence[str]
) -> Iterator[tuple[Sequence[str], Sequence[str]]]:
    """Yield each pair of a group with `keep_order` that has a held unit, and stands in its listed order.

    As in the search, a pair is left free if the later unit is due before the earlier one opens.
    """
    place = {code: at for at, code in enumerate(order)}
    for group in curriculum.groups:
        if not group.keep_order:
            continue
        members = [unit for unit in curriculum.members[group.code] if unit.code in place]
        for index, held in enumerate(members):
            if held.held_on is None:
                continue
            for earlier, later in chain(
                product(members[:index], [held]), product([held], members[index + 1 :])
            ):
                is_free = earlier.opens and later.due and later.due < earlier.opens
                if place[earlier.code] < place[later.code] and not is_free:
                    yield (earlier.code,), (later.code,)
