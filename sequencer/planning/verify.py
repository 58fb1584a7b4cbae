"""Checks an order against the course as it is written. It shares no code with what makes an order."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial
from graphlib import CycleError, TopologicalSorter
from itertools import groupby

from sequencer.curriculum.choice.heartbeat import beat
from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.diagnosis import check_curriculum
from sequencer.curriculum.findings import Finding, phrase, plural_phrase
from sequencer.curriculum.learner import Learner
from sequencer.curriculum.limits import MAX_PINS
from sequencer.curriculum.parts import Unit
from sequencer.curriculum.rules.expression import certain_codes, codes_in, unmet_part
from sequencer.curriculum.rules.text import format_rule
from sequencer.curriculum.wording import gettext_noop

from .arguments import checked_learner, checked_order
from .excuses import WaySearch
from .verify_results import owed_after_failures, pairs_for_results
from .visible import visible_learner


def violations(curriculum: Curriculum, learner: Learner | None, order: Iterable[str]) -> tuple[Finding, ...]:
    """Check an order, and return every rule that it breaks and all that it leaves out.

    Pins are judged once the rules hold. A broken one is excused if no order of these units keeps both it
    and the pins that this order keeps. Something left out is excused if exclusions leave no way to both it
    and what ranks above it: required units, then quotas, goals and picks. A quota that is excused must
    still be filled as far as it can be.

    Results count as in `plan`. A failed unit and its remedies must be in the path, unless it excludes them.
    Remedies before their retake, and pre-tests before what they test out, are judged like pins, after those.

    Args:
        curriculum: The course.
        learner: Whose order it is. None stands for a new learner with no wishes.
        order: The codes of the units that are left to study, such as a plan's `order`.

    Returns:
        One error finding for each fault, so an empty tuple for a valid order. A code that is unknown,
        hidden, repeated or already done is such a fault.

    Raises:
        InvalidInput: An argument is of the wrong type.
    """
    check_curriculum(curriculum)
    checker = _Checker(curriculum, checked_learner(learner), checked_order(order, curriculum))
    return (
        tuple(checker.findings())
        or tuple(checker.needlessly_broken_pins())
        or tuple(checker.needlessly_broken_pairs())
    )


def unmet_in_terms(curriculum: Curriculum, learner: Learner, term_of: Mapping[str, int]) -> Iterator[Finding]:
    """Yield each rule that does not hold by the end of the term before, and each corequisite that is later.

    `term_of` has the units of a valid order, in that order.
    """
    return _Checker(curriculum, learner, tuple(term_of)).term_findings(term_of)


class _Checker:
    """Replays one order, unit by unit, and reports what it breaks.

    `passed` holds the units that are done so far, and `lack` what each group still asks for. `waived`
    has the codes that count as met for a remedy, because they cannot be met before the unit that was failed.
    """

    def __init__(
        self,
        curriculum: Curriculum,
        learner: Learner,
        order: Sequence[str],
        waived: dict[str, set[str]] | None = None,
    ) -> None:
        self.hidden = {unit.code: unit for unit in curriculum.units if unit.hidden}
        learner, curriculum = visible_learner(curriculum, learner), curriculum.visible
        self.curriculum, self.learner, self.order = curriculum, learner, order
        self.done = learner.done & curriculum.unit_by_code.keys()
        waiting = curriculum.unit_by_code.keys() - self.done
        self.path = [code for code in dict.fromkeys(order) if code in waiting]
        self.place = {code: number for number, code in enumerate(self.path)}
        self.waived = waived or {}
        self._link_corequisites()
        if waived is None and (found := self._waived_for_remedies()):
            self.waived = found
            self._link_corequisites()

    def _link_corequisites(self) -> None:
        """List what each unit needs with it, and find the units that stand side by side."""
        waiting = self.curriculum.unit_by_code.keys() - self.done
        self.corequisites: dict[str, list[str]] = {}
        for unit in self.curriculum.units:
            waived = self.waived.get(unit.code, ())
            self.corequisites[unit.code] = [other for other in unit.corequisites if other not in waived]
        for unit in self.curriculum.units:
            for other in unit.together_with:
                self.corequisites[unit.code].append(other)
                self.corequisites[other].append(unit.code)
        self.component = _strong_components(self.corequisites)
        # A done unit can break a loop of corequisites. Its other units still stand side by side, but in turn.
        still_open = {
            code: [other for other in self.corequisites[code] if other in waiting] for code in waiting
        }
        self.open_component = _strong_components(still_open)

    def _waived_for_remedies(self) -> dict[str, set[str]]:
        """Map remedies to all that a new learner cannot meet before their failed unit, but each other."""
        waived: dict[str, set[str]] = {}
        codes = self.curriculum.unit_by_code.keys() | self.curriculum.group_by_code.keys()
        newcomer = None
        for code in self.learner.failed:
            remedies = set(self.curriculum.unit_by_code[code].remedy) - {code}
            if any(map(self._has_needs, remedies)):
                newcomer = newcomer or _Checker(self.curriculum, Learner(), ())
                locked = codes - newcomer._met_without({code}) - remedies
                for remedy in remedies:
                    waived.setdefault(remedy, set()).update(locked)
        return waived

    def _has_needs(self, code: str) -> bool:
        unit = self.curriculum.unit_by_code[code]
        group = self.curriculum.group_by_code.get(unit.group or "")
        if unit.requires or unit.corequisites or (group and (group.requires or group.kind == "ordered")):
            return True
        return any(other.kind == "prerequisite" for other in self.curriculum.groups)

    def _begin(self) -> None:
        """Reset the replay to its start, where only the learner's done units have passed."""
        curriculum = self.curriculum
        self.passed: set[str] = set()
        self.lack = {code: quota.asked for code, quota in curriculum.quotas.items()}
        # These two are reversed, so that the next in turn is popped off the end.
        self.unpassed = {code: list(reversed(quota.weights)) for code, quota in curriculum.quotas.items()}
        self.basics = [group.code for group in curriculum.groups[::-1] if group.kind == "prerequisite"]
        for code in self.done:
            self._pass(curriculum.unit_by_code[code])

    def findings(self) -> Iterator[Finding]:
        """Yield every fault of the order but broken pins."""
        yield from self._invalid_codes()
        self._begin()
        for block in self._blocks():
            for unit in block:
                yield from self._unmet_rules(unit)
                yield from self._too_early(unit)
            for unit in block:
                self._pass(unit)
        yield from self._corequisites()
        yield from self._exclusions()
        yield from self._left_out()
        yield from self._left_out_after_failures()

    def term_findings(self, term_of: Mapping[str, int]) -> Iterator[Finding]:
        """Replay the order a whole term at a time, so that no unit counts as done for another of its term."""
        self._begin()
        for term, codes in groupby(sorted(self.path, key=term_of.__getitem__), term_of.__getitem__):
            units = [self.curriculum.unit_by_code[code] for code in codes]
            for unit in units:
                yield from self._unmet_rules(unit)
                yield from self._too_early(unit)
                for other in dict.fromkeys(self.corequisites[unit.code]):
                    if term_of.get(other, 0) > term:
                        template = gettext_noop("{unit} cannot be in an earlier term than {other}.")
                        yield self._error("corequisite", template, unit.code, other)
            for unit in units:
                self._pass(unit)

    def needlessly_broken_pins(self) -> Iterator[Finding]:
        """Yield each broken pin that some order could keep, along with the pins that this one keeps."""
        pins = [pin for pin in self.learner.pins if pin[0] in self.place and pin[1] in self.place]
        kept = [(earlier, later) for earlier, later in pins if self.place[earlier] < self.place[later]]
        broken = [(earlier, later) for earlier, later in pins if self.place[earlier] > self.place[later]]
        behind = self._surely_behind(kept) if broken else {}
        if len(pins) > MAX_PINS and not self._can_keep(pins):
            broken = [pin for pin in pins[:MAX_PINS] if self.place[pin[0]] > self.place[pin[1]]]
        for earlier, later in broken[:MAX_PINS]:
            wanted = [*kept, (earlier, later)]
            if behind[earlier] >> self.place[later] & 1 or not self._can_keep(wanted):
                continue
            if self._before_bundles_began is None or self._before_bundles_began._can_keep(wanted):
                yield self._error("pin", gettext_noop("{unit} is pinned before {other}."), earlier, later)

    def needlessly_broken_pairs(self) -> Iterator[Finding]:
        """Yield each remedy after its retake, and each pre-test after its units, that could come first."""
        if not (self.learner.failed or any(unit.tests_out for unit in self.curriculum.units)):
            return
        begun = {self.component[code] for code in self.done}
        under_way = {code for code in self.path if self.component[code] in begun}
        wanted = pairs_for_results(self.curriculum, self.learner, self.place, under_way)
        broken = [pair for pair in wanted if self.place[pair[0]] > self.place[pair[1]]]
        if not broken:
            return
        pins = [pin for pin in self.learner.pins if pin[0] in self.place and pin[1] in self.place]
        kept = [pair for pair in (*pins, *wanted) if self.place[pair[0]] < self.place[pair[1]]]
        behind = self._surely_behind(kept)
        judged = set([*pins, *wanted][:MAX_PINS])
        if len(pins) + len(wanted) > MAX_PINS and not self._can_keep([*kept, *broken]):
            broken = [pair for pair in broken if pair in judged]
        for earlier, later in broken[:MAX_PINS]:
            if not behind[earlier] >> self.place[later] & 1 and self._can_keep([*kept, (earlier, later)]):
                yield self._error(*wanted[earlier, later], earlier, later)

    @cached_property
    def _before_bundles_began(self) -> "_Checker | None":
        """The checker of this order with its half-done bundles whole again, if that can be studied.

        A pin that could not hold then need not hold now, or finishing a unit in its turn would move others.
        """
        unfinished = {self.component[code] for code in self.path}
        begun = sorted(code for code in self.done if self.component[code] in unfinished)
        if not begun:
            return None
        learner = replace(self.learner, known=(), completed=tuple(self.done.difference(begun)), results=())
        order = sorted([*begun, *self.path], key=self.component.__getitem__)
        checker = _Checker(self.curriculum, learner, order, self.waived)
        return checker if checker._can_keep([]) else None

    def _surely_behind(self, pins: list[tuple[str, str]]) -> dict[str, int]:
        """Map each unit to a bit set of places: its own, and those of units that must come before it.

        It follows chains of pins and of needs that have no alternative.
        """
        pinned: dict[str, list[str]] = defaultdict(list)
        for earlier, later in pins:
            pinned[later].append(earlier)
        behind: dict[str, int] = {}
        so_far: dict[str | None, int] = defaultdict(int)
        basics = 0
        for code in self.path:
            unit = self.curriculum.unit_by_code[code]
            kind = self.curriculum.kind_of(unit)
            bits = 1 << self.place[code]
            for other in pinned[code]:
                bits |= behind.get(other, 0)
            if code in self.waived:  # Leaving out its other needs only means more trials.
                behind[code] = bits
                continue
            if kind == "ordered":
                bits |= so_far[unit.group]
            for other in certain_codes(unit.requires):
                bits |= behind.get(other, 0)
            if kind != "prerequisite":
                bits |= basics
            elif not unit.extra:
                basics |= bits
            behind[code] = bits
            if not unit.extra:
                so_far[unit.group] = bits
        return behind

    def _can_keep(self, pins: list[tuple[str, str]]) -> bool:
        """Return whether some order of the path's units keeps all these pins.

        It goes over the path again and again, and takes whatever is ready, until nothing more is.
        """
        not_later = {code: list(self.corequisites[code]) for code in self.path}
        pinned: TopologicalSorter[str] = TopologicalSorter()
        for earlier, later in pins:
            not_later[later].append(earlier)
            pinned.add(later, earlier)
        for code in self.path:
            pinned.add(code, *(other for other in self.corequisites[code] if self._must_precede(other, code)))
        try:
            pinned.prepare()
        except CycleError:
            return False
        return self._take_all(self._blocks(), not_later, counts_credits=self.curriculum.terms is not None)

    def _must_precede(self, corequisite: str, code: str) -> bool:
        """Return whether a unit's corequisite is in the path, and does not need that unit in turn."""
        return corequisite in self.place and self.open_component[corequisite] != self.open_component[code]

    def _take_all(
        self, left: list[list[Unit]], not_later: dict[str, list[str]], *, counts_credits: bool = False
    ) -> bool:
        """Replay from the start, take each block once it is ready, and return whether all were.

        With `counts_credits`, a block also waits for its `after_credits`.
        """
        self._begin()
        while True:
            beat()
            waiting = []
            for block in left:
                if (counts_credits and self._lacks_credits(block)) or not self._take(block, not_later):
                    waiting.append(block)
            if len(waiting) in (0, len(left)):
                return not waiting
            left = waiting

    def _lacks_credits(self, block: list[Unit]) -> bool:
        wanted = max(unit.after_credits for unit in block)
        if not wanted:
            return False
        earned = sum(self.curriculum.unit_by_code[code].credits for code in self.passed)
        return round(earned, 2) < round(wanted, 2)

    def _met_without(self, barred: set[str]) -> set[str]:
        """Take every unit that can be reached without the barred ones, and return the codes then met."""
        blocks: dict[str, list[Unit]] = defaultdict(list)
        for unit in self.curriculum.units:
            if unit.code not in self.done and unit.code not in barred:
                blocks[self.component[unit.code]].append(unit)
        self._take_all(list(blocks.values()), self.corequisites)
        return self.passed | set(filter(self._is_met, self.lack))

    def _blocks(self) -> list[list[Unit]]:
        """Split the path into runs that are studied side by side, so that none counts as done for another."""
        runs = groupby(self.path, self.component.__getitem__)
        return [[self.curriculum.unit_by_code[code] for code in run] for _, run in runs]

    def _take(self, units: list[Unit], not_later: dict[str, list[str]]) -> bool:
        """Pass a block if all its units are ready, and return whether they were."""
        block = {unit.code for unit in units}
        for unit in units:
            is_apart = any(other not in self.passed and other not in block for other in not_later[unit.code])
            if is_apart or any(self._unmet_rules(unit)) or any(self._too_early(unit)):
                return False
        for unit in units:
            self._pass(unit)
        return True

    def _name(self, code: str) -> str:
        name = self.hidden[code].name if code in self.hidden else self.curriculum.name_of(code)
        return f"“{name}”"

    def _error(self, kind: str, template: str, *codes: str) -> Finding:
        names = dict(zip(("unit", "other", "group"), map(self._name, codes), strict=False))
        return Finding("error", phrase(template, **names), codes, kind)

    def _pass(self, unit: Unit) -> None:
        """Count the unit as done, also towards its group."""
        self.passed.add(unit.code)
        if unit.group is not None:
            self.lack[unit.group] -= self.curriculum.quotas[unit.group].weights.get(unit.code, 0)

    def _is_met(self, code: str) -> bool:
        return self.lack[code] <= 0 if code in self.lack else code in self.passed

    def _is_met_or_waived(self, waived: set[str], code: str) -> bool:
        return code in waived or self._is_met(code)

    def _invalid_codes(self) -> Iterator[Finding]:
        """Yield a finding for each code that is unknown, hidden, already done or repeated."""
        for code, count in Counter(self.order).items():
            if code in self.hidden:
                yield self._error("hidden_unit", gettext_noop("{unit} is hidden from students."), code)
            elif code not in self.curriculum.unit_by_code:
                yield self._error("unknown_unit", gettext_noop("{unit} is not a unit of this course."), code)
            elif code in self.done:
                yield self._error("already_done", gettext_noop("{unit} is already known or completed."), code)
            elif count > 1:
                yield self._error(
                    "repeated_unit", gettext_noop("{unit} is in the path more than once."), code
                )

    def _unmet_rules(self, unit: Unit) -> Iterator[Finding]:
        """Yield a finding if the unit's rule does not hold yet, and one if its group's does not."""
        group = self.curriculum.group_by_code.get(unit.group or "")
        is_met = self._is_met
        if waived := self.waived.get(unit.code):
            is_met = partial(self._is_met_or_waived, waived)
        for owner in (unit, group):
            if owner is None:
                continue
            missing = unmet_part(owner.requires, is_met)
            if missing:
                name, rule = self._name(unit.code), format_rule(missing, self._name)
                if owner is unit:
                    message = phrase("{unit} needs {rule} first.", unit=name, rule=rule)
                else:
                    message = phrase(
                        "{unit} needs {rule} first, as its group {group} says.",
                        unit=name,
                        rule=rule,
                        group=self._name(owner.code),
                    )
                kind = "rule" if owner is unit else "group_rule"
                yield Finding("error", message, (unit.code, *dict.fromkeys(codes_in(missing))), kind)

    def _first_unpassed(self, group: str) -> str:
        while self.unpassed[group][-1] in self.passed:
            self.unpassed[group].pop()
        return self.unpassed[group][-1]

    def _too_early(self, unit: Unit) -> Iterator[Finding]:
        """Yield a finding if the unit is ahead of a prerequisite group, or of its turn in an ordered one."""
        kind, waived = self.curriculum.kind_of(unit), self.waived.get(unit.code, ())
        while self.basics and self._is_met(self.basics[-1]):
            self.basics.pop()
        if self.basics and kind != "prerequisite":
            template = gettext_noop(
                "{unit} needs {other} first, because the group {group} comes before everything else."
            )
            for group in reversed(self.basics):
                if group not in waived and not self._is_met(group):
                    first = self._first_unpassed(group)
                    yield self._error("prerequisite_group", template, unit.code, first, group)
                    break
        if kind == "ordered" and unit.group and not self._is_met(unit.group):
            first = self._first_unpassed(unit.group)
            if first in waived:
                awaited = (code for code in reversed(self.unpassed[unit.group]) if code not in waived)
                first = next((code for code in awaited if code not in self.passed), unit.code)
            if self.curriculum.position[first] < self.curriculum.position[unit.code]:
                template = gettext_noop(
                    "{unit} needs {other} first, because the group {group} is taken in order."
                )
                yield self._error("ordered_group", template, unit.code, first, unit.group)

    def _corequisites(self) -> Iterator[Finding]:
        """Yield a finding for each corequisite that is missing, too late or not at its partner's side."""
        component = self.component
        latest: dict[str, str] = {}
        for code in self.path:
            before = latest.get(component[code])
            if before is not None and self.place[before] + 1 != self.place[code]:
                yield self._error(
                    "side_by_side", gettext_noop("{unit} and {other} must stand side by side."), before, code
                )
            latest[component[code]] = code
            for other in dict.fromkeys(self.corequisites[code]):
                if other not in self.passed:
                    yield self._error(
                        "corequisite",
                        gettext_noop("{unit} needs {other} with it, which is missing."),
                        code,
                        other,
                    )
                elif self._must_precede(other, code) and self.place[other] > self.place[code]:
                    yield self._error(
                        "corequisite",
                        gettext_noop("{unit} cannot come before its corequisite {other}."),
                        code,
                        other,
                    )

    def _exclusions(self) -> Iterator[Finding]:
        """Yield a finding for each unit that a done one, or one earlier in the path, excludes."""
        for code in self.path:
            for rival in self.curriculum.exclusions.get(code, ()):
                if rival in self.done:
                    yield self._error(
                        "excluded",
                        gettext_noop("{unit} cannot be taken, because {other} is done."),
                        code,
                        rival,
                    )
                elif self.place.get(rival, len(self.path)) < self.place[code]:
                    yield self._error(
                        "excluded", gettext_noop("{unit} cannot be taken together with {other}."), code, rival
                    )

    def _left_out(self) -> Iterator[Finding]:
        """Yield a finding for each required unit, quota, goal and pick that the path needlessly lacks."""
        curriculum, learner = self.curriculum, self.learner
        wanted: dict[str, str] = {}
        if not learner.goals_only:
            required = (unit.code for unit in curriculum.units if curriculum.is_required(unit))
            wanted |= dict.fromkeys(required, gettext_noop("{unit} is required, but is not in the path."))
            wanted |= {group.code: "" for group in curriculum.groups if group.kind == "optional"}
        # A new learner can finish a valid course, so only a done unit's exclusions can excuse a part of it.
        sure = set(wanted) if self.done.isdisjoint(curriculum.exclusions) else set()
        for code in filter(curriculum.unit_by_code.__contains__, learner.goals):
            wanted.setdefault(code, gettext_noop("{unit} is a goal, but is not in the path."))
        if not learner.goals_only:
            for code in filter(curriculum.unit_by_code.__contains__, learner.picks):
                wanted.setdefault(code, gettext_noop("{unit} was picked, but is not in the path."))
        missing = {
            code: self._error("missing_unit", template, code) if template else self._quota_error(code)
            for code, template in wanted.items()
            if not self._is_met(code)
        }
        if not missing or not curriculum.exclusions:
            yield from missing.values()
            return
        # Each trial replays the course, so `passed` and `lack` no longer describe this order afterwards.
        taken = {*self.done, *self.path}
        search = WaySearch(curriculum, self.done, self.place, self._met_without)
        within_reach = self._met_without(
            {rival for code in self.done for rival in curriculum.exclusions.get(code, ())}
        )
        covered: list[str] = []
        short_quotas: list[str] = []
        for code in wanted:
            if code not in missing:
                covered.append(code)
            elif code in sure or (code in within_reach and search.can_meet([*covered, code])):
                yield missing[code]
            elif code in self.lack:
                short_quotas.append(code)

        # A quota that cannot be met is still filled, until no further unit of it can join the path.
        for group in short_quotas:
            covered += taken.intersection(curriculum.quotas[group].weights)
        within_reach -= taken
        for group in short_quotas:
            weights = curriculum.quotas[group].weights
            untaken = [code for code in weights if weights[code] and code in within_reach]
            if any(search.can_meet([*covered, code]) for code in untaken):
                yield missing[group]

    def _left_out_after_failures(self) -> Iterator[Finding]:
        """Yield a finding for each retake and remedy that the path lacks, and does not exclude."""
        search = None
        for kind, template, *codes in owed_after_failures(self.curriculum, self.learner, self.place):
            if self.curriculum.exclusions:
                search = search or WaySearch(self.curriculum, self.done, self.place, self._met_without)
                if not search.can_meet([*self.path, codes[0]]):
                    continue
            yield self._error(kind, template, *codes)

    def _quota_error(self, code: str) -> Finding:
        amount = self.lack[code] / self.curriculum.quotas[code].scale
        if self.curriculum.group_by_code[code].choose_credits:
            lacking = plural_phrase("{count:g} credit", "{count:g} credits", amount)
        else:
            lacking = plural_phrase("{count:g} unit", "{count:g} units", amount)
        message = phrase(
            "The path is {lacking} short in the group {group}.", lacking=lacking, group=self._name(code)
        )
        return Finding("error", message, (code,), "quota")


def _strong_components(needs: dict[str, list[str]]) -> dict[str, str]:
    """Label each unit with its strongly connected component, by Kosaraju's algorithm.

    Units share a label when each needs the other, directly or not.
    """
    finished, seen = [], set()
    pending = [(code, False) for code in needs]
    while pending:
        code, is_leaving = pending.pop()
        if is_leaving:
            finished.append(code)
        elif code not in seen:
            seen.add(code)
            # The node is popped a second time once all that it leads to is finished.
            pending += [(code, True), *((other, False) for other in needs[code])]
    needed_by: dict[str, list[str]] = {code: [] for code in needs}
    for code, others in needs.items():
        for other in others:
            needed_by[other].append(code)
    component: dict[str, str] = {}
    for name in reversed(finished):
        members = [name]
        for code in members:
            if code not in component:
                component[code] = name
                members += needed_by[code]
    return component
