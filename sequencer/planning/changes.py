"""Compares two plans: what was added, removed and moved, and why. No search is needed."""

import math
from collections.abc import Iterable, Iterator, Set

from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.learner import Learner
from sequencer.curriculum.plan import Change, Plan, Step
from sequencer.curriculum.reasons import Reason

from .ordering.keep_order import kept_lists
from .ordering.moves import moved_pairs, moved_units
from .precedence_index import PrecedenceIndex
from .select import selection_of
from .terms.moves import term_moves
from .terms.progress import renumbered
from .visible import visible_learner, visible_plan
from .wishes import changed_wish, with_wishes_of


def compare(
    curriculum: Curriculum, learner: Learner, previous: Plan, current: Plan, *, fresh: bool = False
) -> tuple[Change, ...]:
    """Return the added, then the removed, then the moved units.

    The moved are the fewest that explain the new order. With terms, they are those in another term.

    `fresh` says that someone asked for `current` to be planned afresh.
    """
    previous, learner = visible_plan(curriculum, previous), visible_learner(curriculum, learner)
    curriculum = curriculum.visible
    old, new = dict.fromkeys(previous.order), dict.fromkeys(current.order)
    skipped = {skip.code: skip.reason for skip in current.skipped}
    done = dict.fromkeys(learner.known, "known") | dict.fromkeys(learner.completed, "completed")
    spent_remedies = _spent_remedies(previous, curriculum.position.keys() - set(learner.failed))

    def why_removed(code: str) -> Reason:
        if code not in curriculum.position:
            return Reason("deleted")
        if code in spent_remedies and code not in done:
            return Reason("remedy_not_needed", spent_remedies[code])
        return skipped.get(code) or Reason(done.get(code, "dropped"))

    changes = [Change(step.code, "added", _why_added(step)) for step in current.steps if step.code not in old]
    changes += [Change(code, "removed", why_removed(code)) for code in old if code not in new]
    shared = [code for code in new if code in old]
    if current.term_of and previous.term_of:
        changes += term_moves(renumbered(curriculum, learner, previous) or previous, current)
    elif shared != [code for code in old if code in new]:
        if current.basis is not None:
            learner = with_wishes_of(curriculum, learner, current.basis)
        afresh = None
        old_list: tuple[str, ...] = ()
        if fresh or current.basis != previous.basis:  # Otherwise it is a repair, under the same wishes.
            afresh = changed_wish(curriculum, learner, previous.basis)
            old_list = previous.basis.author_order if previous.basis else ()
        if fresh and afresh is None:
            afresh = "fresh"
        changes += _Moves(curriculum, learner, list(old), list(new), afresh, old_list).all()
    return tuple(changes)


def _why_added(step: Step) -> Reason:
    if Reason("term_saving") in step.reasons:
        return Reason("term_saving")
    return step.reasons[0] if step.reasons else Reason("added")


def _spent_remedies(previous: Plan, not_failed: Set[str]) -> dict[str, tuple[str, ...]]:
    """Map each remedy of the previous plan whose failure no longer stands to the unit that it was for."""
    spent = {}
    for step in previous.steps:
        for reason in step.reasons:
            if reason.kind in ("remedy", "remedy_without_retake") and not_failed >= set(reason.units):
                spent[step.code] = reason.units
    return spent


class _Moves:
    """Finds the units that moved between two orders, and a reason for each.

    `afresh` is the kind of reason for which the new order was planned afresh, or None if it was not.
    `old_list` is the author's list as it was for the old order.
    """

    def __init__(
        self,
        curriculum: Curriculum,
        learner: Learner,
        old: list[str],
        new: list[str],
        afresh: str | None,
        old_list: tuple[str, ...],
    ) -> None:
        self.units, self.afresh = curriculum.unit_by_code, afresh
        self.old = {code: place for place, code in enumerate(old)}
        self.shared = [code for code in new if code in self.old]
        self.position = curriculum.position
        self.old_list = {code: place for place, code in enumerate(old_list)}
        self.by_author = set(moved_units(old_list, curriculum.position))
        selection = selection_of(curriculum, learner, new)
        self.retake_of = dict(selection.remedies)
        self.stayed = set(self.shared).difference(self._fewest_moved(old))
        self.group_lists = {code: codes for codes in kept_lists(curriculum) for code in codes}
        self.new = {code: place for place, code in enumerate(new)}
        self.links = PrecedenceIndex(curriculum, selection)
        self.before = self.links.before(lambda code: self.old.get(code, math.inf))
        self.after = self.links.after(lambda code: self.old.get(code, -math.inf))
        self.due = {unit.code: unit.due for unit in curriculum.units if unit.due}
        self.opens = {unit.code: unit.opens for unit in curriculum.units if unit.opens}
        self.leads_to_due = self.links.needed_for(
            sorted((code for code in new if code in self.due), key=self.due.__getitem__)
        )

    def _fewest_moved(self, old: list[str]) -> list[str]:
        """Return the fewest units that account for the new order: the author's or remedies, if they do."""
        moved = moved_units(old, self.shared)
        for movers in (self.by_author, self.retake_of):
            likely = [code for code in self.shared if code in movers]
            if len(likely) == len(moved) and not moved_pairs(
                old, (code for code in self.shared if code not in movers)
            ):
                return likely
        return moved

    def all(self) -> Iterator[Change]:
        """Yield a change for each moved unit, with the best reason that applies."""
        fell_behind, fell_behind_due = self._passed(self.stayed, 1), self._passed(self.due, 1)
        overtook, overtook_closed = self._passed(self.stayed, -1), self._passed(self.opens, -1)
        for code in self.shared:
            if code in self.stayed:
                continue
            if code in self.retake_of:
                reasons = iter([Reason("before_retake", (self.retake_of[code],))])
            elif code in fell_behind:
                reasons = self._why_later(code, fell_behind[code], fell_behind_due.get(code))
            else:
                reasons = self._why_earlier(code, overtook[code], overtook_closed.get(code))
            yield Change(code, "moved", next(reasons))

    def _passed(self, among: Iterable[str], direction: int) -> dict[str, str]:
        """Map each unit that has changed places with one of `among` to such a one.

        With `direction` 1 the unit now follows it, and with -1 the unit now precedes it.
        """
        candidates = set(among)
        passed: dict[str, str] = {}
        farthest = None
        for code in self.shared[::direction]:
            if farthest is not None and direction * (self.old[farthest] - self.old[code]) > 0:
                passed[code] = farthest
            elif code in candidates:
                farthest = code
        return passed

    def _why_later(self, code: str, passed: str, passed_due: str | None) -> Iterator[Reason]:
        """Yield the reasons why a unit now comes later, the best first."""
        for link in self.before.get(code, ()):
            was_later = self.old.get(link.code, math.inf) > self.old[code]
            if was_later and (link.code in self.old or not self.afresh):
                if not link.is_need:
                    yield link.order_reason(is_earlier=False)
                else:
                    yield Reason("now_after" if link.is_certain else "builds_on", (link.code,))
        yield from self._either_way(code)
        if code in self.opens:
            yield Reason("opens", (), {"day": self.opens[code]})
        if passed_due:
            yield Reason("makes_room", (passed_due,), {"day": self.due[passed_due]})
        for link in self.before.get(code, ()):
            if link.code not in self.stayed:
                yield (
                    Reason("builds_on", (link.code,)) if link.is_need else link.order_reason(is_earlier=False)
                )
        yield Reason("moved_after", (passed,))

    def _why_earlier(self, code: str, passed: str, passed_closed: str | None) -> Iterator[Reason]:
        """Yield the reasons why a unit now comes earlier, the best first."""
        for link in self.after.get(code, ()):
            was_earlier = self.old.get(link.code, -math.inf) < self.old[code]
            if was_earlier and (link.code in self.old or not self.afresh):
                if not link.is_need:
                    yield link.order_reason(is_earlier=True)
                else:
                    yield Reason("now_before" if link.is_certain else "prepares_for", (link.code,))
        yield from self._either_way(code)
        if code in self.due:
            yield Reason("due", (), {"day": self.due[code]})
        if target := self.leads_to_due.get(code):
            yield Reason("before_due", (target,), {"day": self.due[target]})
        if passed_closed:
            yield Reason("fills_wait", (passed_closed,), {"day": self.opens[passed_closed]})
        for link in self.after.get(code, ()):
            if link.code not in self.stayed:
                yield (
                    Reason("prepares_for", (link.code,))
                    if link.is_need
                    else link.order_reason(is_earlier=True)
                )
        yield Reason("moved_before", (passed,))

    def _either_way(self, code: str) -> Iterator[Reason]:
        """Yield the reasons that explain a move in either direction."""
        if self.afresh:
            yield Reason(self.afresh)
        if self._follows_the_list(code):
            yield Reason("moved_in_list")
        yield from self._kept_in_group(code)
        if bundle := self.links.bundle.get(code):
            yield Reason("side_by_side", (bundle[1] if code == bundle[0] else bundle[0],))

    def _follows_the_list(self, code: str) -> bool:
        """Return whether the unit has passed one that it also passed in the author's list."""
        if not self.by_author or code not in self.old_list:
            return False
        for other in self._changed_places_with(code, self.old_list):
            if (self.old_list[other] < self.old_list[code]) != (self.position[other] < self.position[code]):
                return True
        return False

    def _kept_in_group(self, code: str) -> Iterator[Reason]:
        """Yield a reason for each unit of its `keep_order` group with which it is now in the listed order."""
        group = self.units[code].group or ""
        for other in self._changed_places_with(code, self.group_lists.get(code, ())):
            is_earlier = self.new[code] < self.new[other]
            if is_earlier == (self.position[code] < self.position[other]):
                yield Reason("early_in_group" if is_earlier else "late_in_group", (other, group))

    def _changed_places_with(self, code: str, others: Iterable[str]) -> Iterator[str]:
        for other in others:
            is_shared = other in self.old and other in self.new
            if is_shared and (self.old[other] < self.old[code]) != (self.new[other] < self.new[code]):
                yield other
