"""Applies an instructor's edits, each a pure function from one course to the next, and compares courses."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, TypeVar

from .course import Curriculum
from .diagnosis.needs import unreachable_codes
from .findings import Finding, InvalidInput, did_you_mean, phrase
from .parts import LINK_FIELDS, Group, Unit
from .rules.expression import Rule, all_of, codes_in, substitute
from .rules.quotas import quota_field, quota_of
from .rules.rewriting import rewritten, weighing

_Owner = TypeVar("_Owner", Unit, Group)


def put_unit(curriculum: Curriculum, unit: Unit, replacing: str | None = None) -> Curriculum:
    """Add the unit, or put it in place of the unit `replacing`. Adding a code that is in use is refused.

    Every rule and link follows a changed code. A unit that is new to its group goes to the group's end.
    """
    old = None if replacing is None else _found(curriculum.unit_by_code, replacing, "unit")
    units = [other for other in curriculum.units if other is not old]
    if old is not None and old.group == unit.group:
        place = curriculum.units.index(old)
    else:
        place = _end_of(unit.group, units, curriculum.groups)
    units.insert(place, unit)
    return _renamed(curriculum, units, curriculum.groups, replacing, unit.code)


def put_group(curriculum: Curriculum, group: Group, replacing: str | None = None) -> Curriculum:
    """Add the group last, or put it in place of `replacing`. Units and rules follow a changed code."""
    if replacing is None:
        return replace(curriculum, groups=(*curriculum.groups, group))
    old = _found(curriculum.group_by_code, replacing, "group")
    groups = [group if other is old else other for other in curriculum.groups]
    units = [replace(unit, group=group.code) if unit.group == old.code else unit for unit in curriculum.units]
    return _renamed(curriculum, units, groups, replacing, group.code)


def remove_unit(curriculum: Curriculum, code: str, *, reconnect: bool) -> Curriculum:
    """Remove one unit, as `remove_units` does."""
    return remove_units(curriculum, [code], reconnect=reconnect)


def remove_units(curriculum: Curriculum, codes: Iterable[str], *, reconnect: bool) -> Curriculum:
    """Remove units and every link to them. With `reconnect`, rules ask for their own rules in their place.

    Nobody is left locked: a quota that the other units cannot fill is lowered, and where a unit was the
    only way out of a loop, it counts as done.
    """
    removed = {_found(curriculum.unit_by_code, code, "unit").code for code in codes}
    if not removed:
        return curriculum
    rules = _rules_without(curriculum, removed, reconnect=reconnect)
    done = dict.fromkeys(removed, True)

    def without(counts_as_done: set[str]) -> Curriculum:
        """Build the course without the units, which count as done for these units and groups."""

        def rule_of(owner: Unit | Group) -> "Rule | None":
            if owner.code in counts_as_done and not removed.isdisjoint(codes_in(owner.requires)):
                return _as_rule(rewritten(owner.requires, done))
            return rules[owner.code]

        units = [
            _changed(unit, requires=rule_of(unit), **_links_without(unit, removed))
            for unit in curriculum.units
            if unit.code not in removed
        ]
        groups = []
        for group in curriculum.groups:
            quota = _quota(curriculum, group, removed, group.code in counts_as_done)
            groups.append(_changed(group, requires=rule_of(group), **quota))
        return replace(curriculum, units=tuple(units), groups=tuple(groups))

    edited = without(set())
    locked = unreachable_codes(edited)
    if locked:
        locked -= unreachable_codes(curriculum)  # Only what this removal has locked counts.
    return without(locked) if locked else edited


def _rules_without(curriculum: Curriculum, removed: set[str], *, reconnect: bool) -> dict[str, "Rule | None"]:
    """Return the rule of each remaining unit and group, once the removed units are out of it."""
    rules = {unit.code: unit.requires for unit in curriculum.units}
    rules |= {group.code: group.requires for group in curriculum.groups}
    named_by: dict[str, set[str]] = defaultdict(set)
    for owner, rule in rules.items():
        for named in codes_in(rule):
            named_by[named].add(owner)
    for code in sorted(removed, key=curriculum.position.__getitem__):
        own_rule = rewritten(rules.pop(code), {code: False})
        for owner in named_by[code] & rules.keys():
            if not reconnect:
                rules[owner] = _rule_without(rules[owner], code)
                continue
            usable = rewritten(own_rule, {owner: False}) if owner in curriculum.unit_by_code else own_rule
            rules[owner] = _as_rule(rewritten(rules[owner], {code: usable}))
            for named in codes_in(_as_rule(usable)):
                named_by[named].add(owner)
    return rules


def _rule_without(rule: "Rule | None", code: str) -> "Rule | None":
    return substitute(rule, lambda named: None if named == code else named)


def remove_group(curriculum: Curriculum, code: str) -> Curriculum:
    """Remove the group.

    Its units stay, with no group, and take over its rule. Rules that named it name its units instead.
    """
    group = _found(curriculum.group_by_code, code, "group")
    quota = curriculum.quotas[code]
    is_named = bool(dependants(curriculum, code)) or code in codes_in(group.requires)
    # Spelling the group out can be refused as too long, so it is only done where a rule needs it.
    fulfilled: Rule | bool = False
    if is_named:
        fulfilled = weighing(min(quota.asked, quota.offered), dict[Rule, int](quota.weights.items()))

    def spelt_out(owner: _Owner) -> _Owner:
        if code not in codes_in(owner.requires):
            return owner
        return replace(owner, requires=_with_rule_for(owner, code, fulfilled))

    units = [
        replace(unit, group=None, requires=all_of([group.requires, unit.requires]))
        if unit.group == code
        else unit
        for unit in curriculum.units
    ]
    groups = [other for other in curriculum.groups if other is not group]
    return replace(curriculum, units=tuple(map(spelt_out, units)), groups=tuple(map(spelt_out, groups)))


def move_unit(curriculum: Curriculum, code: str, *, group: str | None, before: str | None) -> Curriculum:
    """Put the unit in `group`, just ahead of the unit `before`, or else at the group's end."""
    unit = _found(curriculum.unit_by_code, code, "unit")
    units = [other for other in curriculum.units if other is not unit]
    if before is None:
        place = _end_of(group, units, curriculum.groups)
    else:
        _found(curriculum.unit_by_code, before, "unit")
        place = curriculum.position[before]
        if curriculum.position[code] < place:
            place -= 1  # The unit itself has been taken out ahead of that place.
    units.insert(place, replace(unit, group=group))
    return replace(curriculum, units=tuple(units))


def move_group(curriculum: Curriculum, code: str, *, before: str | None) -> Curriculum:
    """Put the group just ahead of the group `before`, or else last. Its units move with it, as one block."""
    group = _found(curriculum.group_by_code, code, "group")
    if before == code:
        return curriculum
    groups = [other for other in curriculum.groups if other is not group]
    follower = None if before is None else _found(curriculum.group_by_code, before, "group")
    groups.insert(groups.index(follower) if follower else len(groups), group)
    units = [unit for unit in curriculum.units if unit.group != code]
    place = _end_of(code, units, groups)
    units[place:place] = curriculum.members[code]
    return replace(curriculum, units=tuple(units), groups=tuple(groups))


def dependants(curriculum: Curriculum, code: str) -> tuple[str, ...]:
    """Return the codes of the other groups and units whose rule or links name this unit or group."""
    owners = (owner.code for owner, _, named in curriculum.references() if named == code)
    return tuple(owner for owner in dict.fromkeys(owners) if owner != code)


def _found(known: Mapping[str, _Owner], code: str, noun: str) -> _Owner:
    """Return the unit or group with that code, or raise `InvalidInput` with the nearest code."""
    if code not in known:
        if noun == "unit":
            message = phrase("The course has no unit “{code}”.", code=code)
        else:
            message = phrase("The course has no group “{code}”.", code=code)
        raise InvalidInput(Finding("error", message, (code,), "unknown_code", did_you_mean(code, known)))
    return known[code]


def _end_of(group: str | None, units: Sequence[Unit], groups: Sequence[Group]) -> int:
    """Return the place just after the group's last unit.

    An empty group stands ahead of those that follow it.
    """
    if places := [place for place, unit in enumerate(units) if unit.group == group]:
        return places[-1] + 1
    codes = [other.code for other in groups]
    later = set(codes[codes.index(group) :]) if group in codes else set()
    return next((place for place, unit in enumerate(units) if unit.group in later), len(units))


def _changed(owner: _Owner, **values: Any) -> _Owner:
    """Return the unit or group with these values, or itself if it has them already.

    `replace` checks every field again, which is slow for the many that an edit leaves alone.
    """
    is_same = all(getattr(owner, name) == value for name, value in values.items())
    return owner if is_same else replace(owner, **values)


def _links(unit: Unit, old: str, new: str) -> dict[str, tuple[str, ...]]:
    """Return the unit's link fields with `old` replaced by `new`."""
    return {link: tuple(new if code == old else code for code in getattr(unit, link)) for link in LINK_FIELDS}


def _links_without(unit: Unit, removed: set[str]) -> dict[str, tuple[str, ...]]:
    """Return the unit's link fields without the removed units."""
    return {link: tuple(code for code in getattr(unit, link) if code not in removed) for link in LINK_FIELDS}


def _renamed(
    curriculum: Curriculum, units: Iterable[Unit], groups: Iterable[Group], old: str | None, new: str
) -> Curriculum:
    """Build the course from these units and groups, with `new` for `old` in every rule and link."""

    def rule_of(owner: Unit | Group) -> "Rule | None":
        if all(code != old for code in codes_in(owner.requires)):
            return owner.requires
        return substitute(owner.requires, lambda code: new if code == old else code)

    if old is not None and old != new:
        units = [_changed(unit, requires=rule_of(unit), **_links(unit, old, new)) for unit in units]
        groups = [_changed(group, requires=rule_of(group)) for group in groups]
    return replace(curriculum, units=tuple(units), groups=tuple(groups))


def _with_rule_for(owner: Unit | Group, code: str, rule: "Rule | bool") -> "Rule | None":
    """Return the owner's rule with `rule` in place of `code`. A unit is never a way to meet its own rule."""
    usable = rewritten(rule, {owner.code: False}) if isinstance(owner, Unit) else rule
    return _as_rule(rewritten(owner.requires, {code: usable}))


def _as_rule(rule: "Rule | bool") -> "Rule | None":
    """Turn True and False into None: a rule that could never hold would lock its owner for ever."""
    return None if isinstance(rule, bool) else rule


def _quota(curriculum: Curriculum, group: Group, removed: set[str], counts_as_done: bool) -> dict[str, Any]:
    """Return the group's quota field once the units are gone, or {} if it is not affected."""
    members = [unit.code for unit in curriculum.members[group.code]]
    if group.kind != "optional" or removed.isdisjoint(members):
        return {}
    quota = quota_of(group, curriculum.members[group.code], with_extras=True)
    asked = quota.asked
    lost = sum(weight for code, weight in quota.weights.items() if code in removed)
    if counts_as_done:
        asked = max(0, asked - lost)
    elif asked <= quota.offered:
        asked = min(asked, quota.offered - lost)
    return quota_field(group, asked, quota.scale)


@dataclass(frozen=True)
class PartChanges:
    """How the units, or the groups, of two courses differ, by code.

    `changed` gives the names of the fields that differ.
    """

    added: tuple[str, ...]
    removed: tuple[str, ...]
    changed: Mapping[str, tuple[str, ...]]
    reordered: bool

    def __bool__(self) -> bool:
        return bool(self.added or self.removed or self.changed or self.reordered)


@dataclass(frozen=True)
class CourseDifference:
    """How two courses differ. It is false when they are the same.

    `settings` names the course's own fields that differ.
    """

    units: PartChanges
    groups: PartChanges
    settings: tuple[str, ...]

    @property
    def reordered(self) -> bool:
        return self.units.reordered or self.groups.reordered

    def __bool__(self) -> bool:
        return bool(self.units or self.groups or self.settings)


def difference(old: Curriculum, new: Curriculum) -> CourseDifference:
    """Compare two courses. Units and groups are matched by their codes."""
    return CourseDifference(
        _changes(old.unit_by_code, new.unit_by_code),
        _changes(old.group_by_code, new.group_by_code),
        tuple(name for name in _differing_fields(old, new) if name not in ("units", "groups")),
    )


def _changes(old: Mapping[str, _Owner], new: Mapping[str, _Owner]) -> PartChanges:
    kept = [code for code in new if code in old]
    return PartChanges(
        added=tuple(code for code in new if code not in old),
        removed=tuple(code for code in old if code not in new),
        changed={code: _differing_fields(old[code], new[code]) for code in kept if old[code] != new[code]},
        reordered=kept != [code for code in old if code in new],
    )


def _differing_fields(old: Unit | Group | Curriculum, new: Unit | Group | Curriculum) -> tuple[str, ...]:
    return tuple(field.name for field in fields(old) if getattr(old, field.name) != getattr(new, field.name))
