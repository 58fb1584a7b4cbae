"""Puts together the course that results from importing an LMS's course again."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from datetime import date

from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.editing import remove_group, remove_units
from sequencer.curriculum.parts import Unit, UnitOrGroup
from sequencer.curriculum.rules.expression import codes_in, substitute
from sequencer.formats.course_file import CourseFile

from .field_merge import assumed_base, doubtful_overlaps, merged_fields
from .identities import Identities, identify, units_added_by_hand
from .live_gaps import with_gaps_filled
from .order_merge import merged_order
from .recoding import all_codes, recoded, with_free_codes
from .values import NO_CHOICES, ImportChoices, LastImport, MergedImport, Overlap


def merge_import(
    stored: Curriculum,
    file: CourseFile,
    last: LastImport | None,
    choices: ImportChoices = NO_CHOICES,
    today: date | None = None,
) -> MergedImport:
    """Apply to the stored course what the LMS has changed since the `last` import.

    The instructor's edits stay, and so do the units and groups that they added. Where both changed a field,
    its owner wins, unless the `choices` say otherwise. With no `last` import, the order and every stored
    unit that may have come from the LMS are taken for the LMS's. A running LMS's course loses no unit: see
    `live_gaps`, which needs `today`.
    """
    remembered = last or LastImport(stored, {code: code for code in all_codes(stored)})
    found = identify(stored, file, remembered, choices.matches)
    by_hand = set() if last else units_added_by_hand(stored, file.curriculum)
    said, vanished = file.curriculum, found.vanished(stored, by_hand)
    if file.is_live:
        found = _with_gaps_filled(found, file, remembered, by_hand, today)
        said = recoded(found.incoming, {stored_code: code for code, stored_code in found.codes.items()})
    base, incoming = found.base, found.incoming

    def course_codes(file_codes: Iterable[str]) -> set[str]:
        return {found.codes[code] for code in file_codes if code in file.curriculum.unit_by_code}

    was_out = base.position.keys() - stored.position.keys()
    is_out = (was_out - course_codes(choices.brought_back)) | course_codes(choices.left_out)
    dropped = base.position.keys() - incoming.position.keys() - choices.kept - by_hand
    leaving = (is_out | dropped) & stored.position.keys()

    # A unit leaves all three versions in the same way, so that its going is nobody's change to a rule.
    base, incoming = without_units(base, was_out | leaving), without_units(incoming, is_out)
    ours = remove_units(stored, leaving, reconnect=True)
    for code in [code for code in base.group_by_code if code not in ours.group_by_code]:
        base = remove_group(base, code)
        if code in incoming.group_by_code:
            incoming = remove_group(incoming, code)

    merge = _CourseMerge(
        base, ours, incoming, file, found.codes, choices.kept_fields, has_memory=last is not None
    )
    gone_groups = found.base.group_by_code.keys() - found.incoming.group_by_code.keys()
    merged = merge.course(gone_groups)
    present = set(all_codes(merged))
    codes = {code: stored_code for code, stored_code in found.codes.items() if stored_code in present}
    kinds = {code: kind for code, kind in remembered.activity_kinds.items() if code in said.unit_by_code}
    return MergedImport(
        merged,
        course_codes=codes,
        left_out=tuple(unit for unit in file.curriculum.units if found.codes[unit.code] in is_out),
        overlaps=tuple(merge.overlaps),
        matches=found.matches,
        unknown=found.unknown,
        missing=found.missing,
        had_memory=last is not None,
        to_remember=LastImport(said, codes, {**kinds, **file.activity_kinds}),
        vanished=vanished,
    )


def _with_gaps_filled(
    found: Identities, file: CourseFile, last: LastImport, by_hand: set[str], today: date | None
) -> Identities:
    """Return the identities with a live course's gaps filled. A missing part keeps the LMS's code for it."""
    unknown = {}
    for code, names in file.unknown.items():
        if code in found.codes:
            is_shared_anew = "minutes" not in file.omitted.get(code, ())
            unknown[found.codes[code]] = names - {"minutes"} if is_shared_anew else names
    base = without_units(found.base, by_hand - found.incoming.position.keys())
    incoming = with_gaps_filled(base, found.incoming, unknown, today)
    lms_codes = {stored_code: code for code, stored_code in last.course_codes.items()}
    present = set(found.codes.values())
    missing = {lms_codes.get(code, code): code for code in all_codes(incoming) if code not in present}
    free = with_free_codes({}, missing, found.codes)
    codes = {**found.codes, **{free[lms_code]: code for lms_code, code in missing.items()}}
    return replace(found, incoming=incoming, codes=codes)


def without_units(curriculum: Curriculum, codes: Collection[str]) -> Curriculum:
    """Leave out those of these units that the course has, and the groups that nothing then uses."""
    units = [unit for unit in curriculum.units if unit.code in codes]
    if not units:
        return curriculum
    rest = remove_units(curriculum, [unit.code for unit in units], reconnect=True)
    unused = {unit.group for unit in units} - {unit.group for unit in rest.units}
    unused -= {named for _owner, _field, named in rest.references()}
    return replace(rest, groups=tuple(group for group in rest.groups if group.code not in unused))


class _CourseMerge:
    """Merges three versions of a course that use the same codes, and collects the overlaps."""

    def __init__(
        self,
        base: Curriculum,
        stored: Curriculum,
        incoming: Curriculum,
        file: CourseFile,
        codes: Mapping[str, str],
        kept_fields: frozenset[str],
        *,
        has_memory: bool,
    ) -> None:
        self.base, self.stored, self.incoming, self.file = base, stored, incoming, file
        self.omitted = {codes[code]: names for code, names in file.omitted.items() if code in codes}
        self.kept_fields, self.has_memory = kept_fields, has_memory
        self.lms_has_openings = any(unit.opens for unit in incoming.units)
        self.overlaps: list[Overlap] = []

    def course(self, gone_groups: set[str]) -> Curriculum:
        """Return the merged course. The `gone_groups` are removed, unless they still hold a unit."""
        base, stored, incoming = self.base, self.stored, self.incoming
        settings, self.overlaps = merged_fields(self._base_settings(), stored, incoming, self.file.settings)
        # An LMS's file carries topics only for a unit that has tags, but their removal is a change too.
        carried = self.file.unit_fields | {"topics"}
        units = self._parts(base.unit_by_code, stored.unit_by_code, incoming.unit_by_code, carried)
        groups = self._parts(
            base.group_by_code, stored.group_by_code, incoming.group_by_code, self.file.group_fields
        )
        emptied = gone_groups - {unit.group for unit in units.values()}
        group_order = merged_order(
            list(base.group_by_code), list(stored.group_by_code), list(incoming.group_by_code), group_of={}
        )
        return replace(
            stored,
            units=tuple(_unbound(units[code], emptied) for code in self._unit_order(units)),
            groups=tuple(_unbound(groups[code], emptied) for code in group_order if code not in emptied),
            **settings,
        )

    def _base_settings(self) -> Curriculum:
        """Return the settings of the last import. With no memory, only those that the file has were its."""
        if self.has_memory:
            return self.base
        stated = self.file.settings - {"starts", "ends"}
        return Curriculum((), **{name: getattr(self.stored, name) for name in stated})

    def _parts(
        self,
        base: Mapping[str, UnitOrGroup],
        stored: Mapping[str, UnitOrGroup],
        incoming: Mapping[str, UnitOrGroup],
        carried: frozenset[str],
    ) -> dict[str, UnitOrGroup]:
        """Return the stored and the incoming units, or groups, with those that both have merged."""
        parts = {**incoming, **stored}
        for code, theirs in incoming.items():
            was = base.get(code) if self.has_memory else None
            if code in stored and theirs not in (was, stored[code]):
                parts[code] = self._part(was, stored[code], theirs, carried)
        return parts

    def _part(
        self, was: UnitOrGroup | None, ours: UnitOrGroup, theirs: UnitOrGroup, carried: frozenset[str]
    ) -> UnitOrGroup:
        """Merge one unit or group. `was` is None if no import is remembered to have had it."""
        stated = carried - (self.omitted.get(ours.code, frozenset()) - {"topics"})
        base = was or assumed_base(ours, theirs, lms_has_openings=self.lms_has_openings)
        values, overlaps = merged_fields(base, ours, theirs, stated)
        if was is None:
            overlaps += doubtful_overlaps(ours, values)
        for overlap in overlaps:
            if overlap.is_negotiable and overlap.key in self.kept_fields:
                del values[overlap.field]
                overlap = overlap._replace(lms_wins=False)
            self.overlaps.append(overlap)
        return replace(ours, **values)

    def _unit_order(self, units: Mapping[str, Unit]) -> list[str]:
        stored, incoming = self.stored.unit_by_code, self.incoming.unit_by_code
        shared = stored.keys() & incoming.keys()
        return merged_order(
            list(self.base.unit_by_code),
            list(stored),
            list(incoming),
            group_of={code: unit.group for code, unit in units.items()},
            regrouped_by_lms=frozenset(code for code in shared if units[code].group != stored[code].group),
            regrouped_by_instructor=frozenset(
                code for code in shared if units[code].group != incoming[code].group
            ),
        )


def _unbound(part: UnitOrGroup, removed_groups: set[str]) -> UnitOrGroup:
    """Return the unit or group with the removed groups out of its rule."""
    if removed_groups.isdisjoint(codes_in(part.requires)):
        return part
    return replace(
        part, requires=substitute(part.requires, lambda code: None if code in removed_groups else code)
    )
