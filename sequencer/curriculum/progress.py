"""Works out a learner's progress under the rules: what is fulfilled, ready or locked. No search is needed."""

from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

from .choice.rule_graph import RuleGraph
from .course import Curriculum
from .parts import Group, Unit
from .rules.expression import Rule, all_of, unmet_part
from .rules.remedy_waivers import remedy_waivers


class Quota(NamedTuple):
    """The progress in one group: "2 of 3" units or, with `in_credits`, credits."""

    have: float
    need: float
    in_credits: bool = False

    @property
    def is_met(self) -> bool:
        return self.have >= self.need


class CourseProgress:
    """The progress of someone who has completed, or knows, the units in `done`.

    Only the visible course counts. A group whose units are all hidden has a quota of 0. The remedies of the
    units in `failed` do not wait for those units, as in a plan.
    """

    def __init__(self, curriculum: Curriculum, done: Iterable[str], failed: Iterable[str] = ()) -> None:
        self.curriculum = curriculum.visible
        self.done = frozenset(done)
        self.failed = (self.curriculum.position.keys() & failed) - self.done
        self.quotas = dict.fromkeys(curriculum.group_by_code, Quota(0, 0))
        self.quotas |= {group.code: self._quota(group) for group in self.curriculum.groups}

    def _quota(self, group: Group) -> Quota:
        asked, weights, scale = self.curriculum.quotas[group.code]
        have = sum(weight for code, weight in weights.items() if code in self.done)
        if group.choose_credits:
            return Quota(have / scale, asked / scale, in_credits=True)
        return Quota(have, asked)

    def excluded_by(self, code: str) -> tuple[str, ...]:
        """Return the done units that exclude this one. It is empty for a unit that is free, or done."""
        if code in self.done:
            return ()
        return tuple(rival for rival in self.curriculum.exclusions.get(code, ()) if rival in self.done)

    def is_met(self, code: str) -> bool:
        """Return whether that unit is done, or that group fulfilled."""
        return self.quotas[code].is_met if code in self.quotas else code in self.done

    @cached_property
    def is_complete(self) -> bool:
        """Whether every group is fulfilled and every other required unit done. An empty course never is."""
        ungrouped = (unit.code for unit in self.curriculum.units if unit.group is None and not unit.extra)
        return bool(self.curriculum.units) and all(map(self.is_met, (*self.quotas, *ungrouped)))

    def missing(self, unit: Unit) -> "Rule | None":
        """Return what must be done before the unit is ready, as a rule, or None if it is ready.

        Corequisites may be studied alongside, so they lock nothing. Exclusions are not a rule to meet: see
        `excluded_by`. A hidden unit lacks nothing.
        """
        if unit.code not in self.curriculum.unit_by_code:
            return None
        unit = self.curriculum.unit_by_code[unit.code]
        if waived := self._waivers.get(unit.code):
            return unmet_part(
                self.curriculum.whole_rule(unit), lambda code: code in waived or self.is_met(code)
            )
        parts: list[Rule | None] = [unit.requires, self._waits_for.get(unit.code)]
        if unit.group is not None:
            parts.append(self.curriculum.group_by_code[unit.group].requires)
        if self.curriculum.kind_of(unit) != "prerequisite":
            parts.extend(self._open_prerequisite_groups)
        return all_of([unmet_part(part, self.is_met) for part in parts])

    @cached_property
    def _waivers(self) -> dict[str, frozenset[str]]:
        failed = [code for code in self.failed if self.curriculum.unit_by_code[code].remedy]
        if not failed:
            return {}
        return remedy_waivers(self.curriculum, RuleGraph(self.curriculum), failed)

    @cached_property
    def _open_prerequisite_groups(self) -> list[str]:
        groups = self.curriculum.groups
        return [
            group.code for group in groups if group.kind == "prerequisite" and not self.is_met(group.code)
        ]

    @cached_property
    def _waits_for(self) -> dict[str, str]:
        """For each unit of an ordered group, the nearest earlier one that is neither done nor extra."""
        waits_for = {}
        for group in self.curriculum.groups:
            if group.kind == "ordered":
                latest_open = None
                for unit in self.curriculum.members[group.code]:
                    if latest_open is not None:
                        waits_for[unit.code] = latest_open
                    if unit.code not in self.done and not unit.extra:
                        latest_open = unit.code
        return waits_for
