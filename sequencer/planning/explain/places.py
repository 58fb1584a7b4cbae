"""Explains a unit's place: what fixes it, and why it is not where the reference order has it.

The cause of a move is found by undoing it. It is the priority of highest rank that would then suffer.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property

from sequencer.curriculum.parts import Unit
from sequencer.curriculum.plan import Plan
from sequencer.curriculum.reasons import Reason
from sequencer.curriculum.wording import MOVES
from sequencer.planning.precedence_index import PrecedenceEnd
from sequencer.planning.stages import Timeline

from .comfort_causes import ComfortCauses
from .date_causes import DateCauses
from .moved import moves_between
from .planned_order import PlannedOrder, UnitMove

# A unit that has to move with another gives that unit's reason, if it is one of these.
_SHARED = ("early_for_other_due", "late_for_due", "late_for_goal", "interest_early", "late_for_interest")
_SAYS_THE_DATE = {"early_for_due": "due", "late_for_opening": "opens"}


class Places:
    """The reasons for each unit's place in one order. `previous` is the plan that it stayed close to."""

    def __init__(
        self, path: PlannedOrder, reference: Sequence[str], timeline: Timeline | None, previous: Plan | None
    ) -> None:
        self.path, self.timeline = path, timeline
        self.rank = {code: rank for rank, code in enumerate(reference)}
        self.previous = {step.code: step for step in previous.steps} if previous else {}
        self.previous_place = {code: place for place, code in enumerate(self.previous)}
        self.goals = [code for code in path.codes if code in path.learner.goals]
        self.goal_of = path.links.needed_for(self.goals)
        self.interests = set(path.learner.interests) if path.curriculum.comfort.interests else set()
        self.pins: dict[str, Reason] = {}
        for earlier, later in path.learner.pins:
            if earlier in path.place and path.place[earlier] < path.place.get(later, -1):
                self.pins[later] = Reason("pinned_after", (earlier,))
                self.pins[earlier] = Reason("pinned_before", (later,))

        self.retake_of = dict(sorted(path.selection.remedies, key=lambda pair: -path.place[pair[1]]))

        self.moved: dict[str, Reason] = {}
        moves = moves_between(path.codes, reference, self._likely_movers())
        # A unit may be pulled along by one that is farther from its usual place, so that one comes first.
        for move in [move for move in reversed(moves) if move.is_early]:
            for place in reversed(move.places):
                self.moved[path.codes[place]] = self._cause(move, place)
        for move in [move for move in moves if not move.is_early]:
            for place in move.places:
                self.moved[path.codes[place]] = self._cause(move, place)

    def of(self, code: str) -> list[Reason]:
        """Return why the unit moved, if it did, and then its pin and its dates."""
        fixed = list(self._fixed(self.path.curriculum.unit_by_code[code]))
        if code not in self.moved:
            return fixed
        cause = self.moved[code]
        said = (cause.kind, _SAYS_THE_DATE.get(cause.kind))
        return [cause, *(reason for reason in fixed if reason.kind not in said)]

    def _fixed(self, unit: Unit) -> Iterator[Reason]:
        if unit.code in self.pins:
            yield self.pins[unit.code]
        if unit.tests_out and unit.code not in self.path.learner.failed:
            place = self.path.place
            if later := tuple(code for code in unit.tests_out if place.get(code, -1) > place[unit.code]):
                yield Reason("pre_test", later)
        if unit.held_on:
            yield Reason("held_on", (), {"day": unit.held_on})
            return
        if unit.due:
            yield Reason("due", (), {"day": unit.due})
        first_day = self.path.learner.first_day
        if unit.opens and (first_day is None or unit.opens > first_day):
            yield Reason("opens", (), {"day": unit.opens})

    def _likely_movers(self) -> set[str]:
        """Return the units that have a cause of their own to move."""
        movers = {*self.goals, *self.goal_of, *self.pins, *self.retake_of}
        for unit in self.path.units:
            if unit.due or unit.opens or unit.held_on or unit.tests_out or self._interest_in(unit):
                movers.add(unit.code)
        return movers

    def _cause(self, move: UnitMove, place: int) -> Reason:
        """Return why the unit at `place`, which is one of those that made the move, stands there."""
        own = move.of_one(place)
        if retake := self.retake_of.get(self.path.codes[place]):
            return Reason("before_retake", (retake,))
        return (
            self._for_a_rule(own)
            or self._dates.cause_of(own)
            or self._for_a_goal(own)
            or self._for_an_interest(own)
            or self._for_steadiness(own)
            or self._comforts.cause_of(move, place)
            or self._dates.cause_of_several(move, place)
            or self._for_the_others(move, place)
        )

    @cached_property
    def _dates(self) -> DateCauses:
        return DateCauses(self.path, self.timeline)

    @cached_property
    def _comforts(self) -> ComfortCauses:
        return ComfortCauses(self.path)

    @cached_property
    def _links(self) -> dict[bool, dict[str, list[PrecedenceEnd]]]:
        """Return what waits for each unit, under True, and what each unit waits for, under False."""
        place_of = self.path.place.__getitem__
        return {True: self.path.links.after(place_of), False: self.path.links.before(place_of)}

    def _for_a_rule(self, move: UnitMove) -> Reason | None:
        """Return the pin, rule, bundle or group's order that keeps one unit from its usual place."""
        unit = self.path.units[move.places.start]
        links = [*self._links[move.is_early].get(unit.code, ()), *self._next_in_group(move)]
        in_the_way = [link for link in links if self.path.place[link.code] in move.passed]
        for link in in_the_way:
            if link.cause == "pin" or self._have_changed_places(unit.code, link.code):
                return _linked(unit, link, move)
        if in_the_way:
            link = min(in_the_way, key=lambda link: abs(self.path.place[link.code] - move.places.start))
            return self._pulled_along(unit, link, move)
        return self._for_a_bundle(move)

    def _next_in_group(self, move: UnitMove) -> list[PrecedenceEnd]:
        """Return the nearest unit passed that the order of the unit's group keeps on that side of it."""
        curriculum, unit = self.path.curriculum, self.path.units[move.places.start]
        if unit.group and curriculum.group_by_code[unit.group].keep_order:
            for place in move.nearest_first:
                other = self.path.units[place]
                is_listed_later = curriculum.position[other.code] > curriculum.position[unit.code]
                if other.group == unit.group and is_listed_later == move.is_early:
                    return [PrecedenceEnd(other.code, "keep_order", is_certain=True)]
        return []

    def _have_changed_places(self, code: str, other: str) -> bool:
        if other not in self.rank:
            return False
        return (self.rank[code] < self.rank[other]) != (self.path.place[code] < self.path.place[other])

    def _pulled_along(self, unit: Unit, link: PrecedenceEnd, move: UnitMove) -> Reason:
        """Return the reason of a unit that moved only because the one at the link's other end did."""
        cause = self.moved.get(link.code)
        if link.cause in ("keep_order", "remedy", "pre_test"):
            return _linked(unit, link, move)
        if cause is None:
            return self._for_a_goal(move) or _linked(unit, link, move)
        if cause.kind == "early_for_goal" and unit.code in self.goal_of:
            return cause
        if cause.kind == "early_for_due":
            return Reason("early_for_other_due", (link.code,), cause.details)
        if cause.kind == "interest_early" and cause.details["topic"] not in unit.topics:
            return self._for_an_interest(move) or _linked(unit, link, move)
        if cause.kind in _SHARED or (cause.kind == "joins_topic" and cause.details["topic"] in unit.topics):
            return cause
        return _linked(unit, link, move)

    def _for_a_bundle(self, move: UnitMove) -> Reason | None:
        """Return the partner beside which one unit has to stand, unless the partner follows its lead."""
        place = move.places.start
        bundle = self.path.links.bundle.get(self.path.codes[place], ())
        for neighbour in (place + 1, place - 1):
            partner = self.path.codes[neighbour] if 0 <= neighbour < len(self.path.codes) else None
            if partner in bundle and (neighbour in move.passed or not self._moves_too(partner, move)):
                return Reason("side_by_side", (partner,))
        return None

    def _moves_too(self, partner: str, move: UnitMove) -> bool:
        """Return whether the partner has also changed places with the farthest unit passed."""
        farthest = self.path.codes[move.nearest_first[-1]]
        return self._have_changed_places(farthest, partner)

    def _for_a_goal(self, move: UnitMove) -> Reason | None:
        """Return the goal that undoing one unit's move would delay."""
        code = self.path.codes[move.places.start]
        passed = [goal for goal in self.goals if self.path.place[goal] in move.passed]
        if not move.is_early:
            return Reason("late_for_goal", (passed[0],)) if passed else None
        return Reason("early_for_goal") if code in self.goals or self.goal_of.get(code) in passed else None

    def _interest_in(self, unit: Unit) -> str | None:
        return next((topic for topic in unit.topics if topic in self.interests), None)

    def _for_an_interest(self, move: UnitMove) -> Reason | None:
        """Return the interest that undoing one unit's move would delay."""
        if not self.interests:
            return None
        own = self._interest_in(self.path.units[move.places.start])
        passed = [self._interest_in(self.path.units[place]) for place in move.passed]
        if move.is_early and own and not all(passed):
            return Reason("interest_early", (), {"topic": own})
        if not move.is_early and not own and any(passed):
            return Reason("late_for_interest", (), {"topic": next(filter(None, passed))})
        return None

    def _for_steadiness(self, move: UnitMove) -> Reason | None:
        """Return the reason of a unit that stands as in the previous plan, where it had not moved."""
        step = self.previous.get(self.path.codes[move.places.start])
        if step is None or not self._stood_so_before(move):
            return None
        had_cause = any(reason.kind in MOVES and reason.kind != "stays_put" for reason in step.reasons)
        return None if had_cause else Reason("stays_put")

    def _stood_so_before(self, move: UnitMove) -> bool:
        """Return whether the previous plan had one unit on the same side of the farthest that it passed."""
        own = self.previous_place.get(self.path.codes[move.places.start])
        farthest = self.previous_place.get(self.path.codes[move.nearest_first[-1]])
        return own is not None and farthest is not None and (own < farthest) == move.is_early

    def _for_the_others(self, move: UnitMove, place: int) -> Reason:
        """Return the reason of a unit whose move gains nothing by itself."""
        own = move.of_one(place)
        if self._stood_so_before(own):
            return Reason("stays_put")
        neighbour = own.nearest_first[0]
        if neighbour in move.places:
            return Reason("moves_with", (self.path.codes[neighbour],))
        return Reason("gives_way", (self.path.codes[own.nearest_first[-1]],))


def _linked(unit: Unit, link: PrecedenceEnd, move: UnitMove) -> Reason:
    """Return the reason that names the unit at the other end of a precedence."""
    if not link.is_need:
        return link.order_reason(is_earlier=move.is_early)
    if link.cause in ("keep_order", "ordered_group") and unit.group:
        return Reason("early_in_group" if move.is_early else "late_in_group", (link.code, unit.group))
    if not move.is_early:
        return Reason("late_for_unit", (link.code,))
    return Reason("early_for_unit" if link.is_certain else "early_for_choice", (link.code,))
