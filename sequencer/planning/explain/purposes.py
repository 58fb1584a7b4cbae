"""Explains why each unit is in a path, or is left out of it."""

from collections import defaultdict
from collections.abc import Container, Iterator, Sequence

from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.learner import Learner
from sequencer.curriculum.parts import Group, Unit
from sequencer.curriculum.plan import Skip
from sequencer.curriculum.progress import CourseProgress
from sequencer.curriculum.reasons import Reason
from sequencer.planning.precedence_index import PrecedenceIndex

from .result_reasons import result_purposes, tested_out_skips

# A skipped elective names the ones taken instead, unless there are too many to repeat on each.
_ELECTIVES_NAMED = 12


class Purposes:
    """The reasons why each unit of one order is in it."""

    def __init__(
        self, curriculum: Curriculum, learner: Learner, links: PrecedenceIndex, order: Sequence[str]
    ) -> None:
        self.curriculum, self.learner = curriculum, learner
        self.goals, self.picks = set(learner.goals), set(learner.picks)
        self.interests = set(learner.interests)
        self.place = {code: number for number, code in enumerate(order)}
        goals = [code for code in order if code in self.goals]
        self.needed_by_goal = links.needed_for(goals, certain=True)
        self.leads_to_goal = links.needed_for(goals)
        self.after = links.after(self.place.__getitem__)
        self.partner_of = {other: code for code, others in links.partners.items() for other in others}
        self.progress = CourseProgress(curriculum, learner.done)
        self.from_results = result_purposes(curriculum, learner, order)

    def of(self, code: str) -> Iterator[Reason]:
        """Yield at least one reason, the most personal first."""
        unit = self.curriculum.unit_by_code[code]
        personal = list(self._personal(code))
        yield from self.from_results.get(code, ())
        yield from personal
        if personal:
            return
        if self.curriculum.is_required(unit) and not self.learner.goals_only:
            yield Reason("required") if unit.group is None else Reason("required_in_group", (unit.group,))
        elif reasons := [*self._needed(code), *self._elective(unit)]:
            yield from reasons
        elif code not in self.from_results:
            yield Reason("carried_over")

    def _personal(self, code: str) -> Iterator[Reason]:
        """Yield the reasons that come from the learner's goals and picks."""
        if code in self.goals:
            yield Reason("goal" if len(self.goals) == 1 else "one_of_goals")
        elif code in self.picks:
            yield Reason("picked")
        if code in self.needed_by_goal:
            yield Reason("goal_needs", (self.needed_by_goal[code],))
        elif goal := self.leads_to_goal.get(code):
            links = self.after.get(code, ())
            needers = [link.code for link in links if link.is_certain and link.is_need]
            if code in self.partner_of:
                needers.append(self.partner_of[code])
            on_the_way = [needer for needer in needers if self.leads_to_goal.get(needer) == goal]
            if on_the_way:
                yield Reason("goal_way", (on_the_way[0], goal))
            else:
                yield Reason("goal_needs_one", (goal,))

    def _needed(self, code: str) -> Iterator[Reason]:
        """Yield a unit that needs this one: a partner in its bundle, or else the surest and nearest."""
        needers = [link for link in self.after.get(code, ()) if link.is_need]
        if code in self.partner_of:
            yield Reason("unit_needs", (self.partner_of[code],))
        elif needers:
            link = min(needers, key=lambda link: (not link.is_certain, self.place[link.code]))
            yield Reason("unit_needs" if link.is_certain else "unit_needs_one", (link.code,))

    def _elective(self, unit: Unit) -> Iterator[Reason]:
        """Yield the quota that the unit counts towards, if that is still open."""
        if unit.group is None or unit.extra or self.learner.goals_only:
            return
        quota = self.progress.quotas[unit.group]
        if quota.is_met or (quota.in_credits and not unit.credits):
            return
        liked = [topic for topic in unit.topics if topic in self.interests]
        if liked:
            yield Reason("elective_interest", (unit.group,), {"topic": liked[0]})
        else:
            yield Reason(
                "elective_credits" if quota.in_credits else "elective", (unit.group,), {"count": quota.need}
            )


def skips(curriculum: Curriculum, learner: Learner, order: Sequence[str]) -> tuple[Skip, ...]:
    """Return every unit that is not in the order, with the reason, in the author's order."""
    taken: dict[str | None, list[Unit]] = defaultdict(list)
    for code in order:
        unit = curriculum.unit_by_code[code]
        if not unit.extra:
            taken[unit.group].append(unit)
    progress = CourseProgress(curriculum, learner.done)
    at_the_end = CourseProgress(curriculum, [*learner.done, *order])
    by_group = {
        group.code: _not_chosen(group, taken[group.code], progress)
        for group in curriculum.groups
        if at_the_end.is_met(group.code)  # Exclusions may leave a quota short.
    }
    off_goals = Reason("not_for_goal", learner.goals) if len(learner.goals) == 1 else Reason("not_for_goals")
    if learner.done.issuperset(learner.goals):
        off_goals = Reason("goals_reached")
    done = dict.fromkeys(learner.known, Reason("known")) | tested_out_skips(curriculum, learner)
    done |= dict.fromkeys(learner.completed, Reason("completed"))
    tried = set(learner.tried_pre_tests(curriculum))
    planned = set(order)
    excluded = _excluded(curriculum, planned, "excluded_by_planned")
    excluded |= _excluded(curriculum, learner.done, "excluded_by_done")
    skipped = []
    for unit in curriculum.units:
        if unit.code in planned:
            continue
        if unit.code in done:
            reason = done[unit.code]
        elif unit.code in excluded:
            reason = excluded[unit.code]
        elif unit.code in tried:
            reason = Reason("pre_test_tried")
        elif learner.goals_only:
            reason = off_goals
        elif unit.extra:
            reason = Reason("extra")
        else:
            reason = by_group.get(unit.group or "", Reason("optional"))
        skipped.append(Skip(unit.code, reason))
    return tuple(skipped)


def _excluded(curriculum: Curriculum, taken: Container[str], kind: str) -> dict[str, Reason]:
    """Return a reason of that kind for each unit that one of `taken` excludes."""
    reasons = {}
    for code, rivals in curriculum.exclusions.items():
        if rival := next((rival for rival in rivals if rival in taken), None):
            reasons[code] = Reason(kind, (rival,))
    return reasons


def _not_chosen(group: Group, taken: list[Unit], progress: CourseProgress) -> Reason:
    """Return why a group's other units are left out, given those that the path takes."""
    quota = progress.quotas[group.code]
    if quota.need and quota.is_met:
        return Reason("quota_done", (group.code,))
    counted = [unit.code for unit in taken if unit.credits or not quota.in_credits]
    if quota.need and len(counted) <= _ELECTIVES_NAMED:
        return Reason("quota_filled", (group.code, *counted))
    return Reason("optional")
