"""Works out which stored unit or group each part of the last import, and of the new one, stands for."""

import re
from collections.abc import Container, Mapping
from dataclasses import dataclass

from sequencer.curriculum.course import Curriculum
from sequencer.formats.course_file import CourseFile

from .matching import LmsVersion, ids_are_coincidence, match_groups, match_own_units, match_units
from .recoding import all_codes, recoded, with_free_codes
from .values import LastImport

# The codes of Moodle's items, such as "quiz_8", and of Canvas's.
_LMS_CODES = (re.compile(r"[a-z][a-z0-9]*_[0-9]+"), re.compile(r"[ig][0-9a-f]{32}"))


@dataclass(frozen=True)
class Identities:
    """The last import and the new one, both under the stored course's codes.

    A part that the course does not have gets a code that is free there. `codes` maps the file's codes to
    those of `incoming`. The rest is as in `MergedImport`.
    """

    base: Curriculum
    incoming: Curriculum
    codes: Mapping[str, str]
    matches: Mapping[str, str]
    unknown: tuple[str, ...]
    missing: tuple[str, ...]

    def vanished(self, stored: Curriculum, own: Container[str]) -> tuple[str, ...]:
        """Return the stored units, apart from `own`, that the LMS last showed to students and now lacks."""
        codes = []
        for unit in self.base.units:
            is_gone = unit.code not in self.incoming.unit_by_code and unit.code not in own
            if is_gone and not unit.hidden and unit.code in stored.unit_by_code:
                codes.append(unit.code)
        return tuple(codes)


def identify(
    stored: Curriculum, file: CourseFile, last: LastImport, corrections: Mapping[str, str]
) -> Identities:
    """Match the file's units and groups by id, then as the instructor says, then by their likeness."""
    read, taken = file.curriculum, all_codes(stored)
    base_codes = with_free_codes(_still_stored(stored, last), all_codes(last.curriculum), taken)
    base = recoded(last.curriculum, base_codes)

    by_id = {
        code: base_codes[code] for code in all_codes(read) if _same_sort(code, read, code, last.curriculum)
    }
    if ids_are_coincidence(base, read, by_id):
        by_id = {}
    own = set(taken) - set(base_codes.values())
    for code in all_codes(read):
        if code in own and code not in by_id and _same_sort(code, read, code, stored):
            by_id[code] = code
    unknown = tuple(code for code in read.unit_by_code if code not in by_id)
    missing = dict.fromkeys(stored.unit_by_code)
    for code in by_id.values():
        missing.pop(code, None)

    chosen = _chosen_pairs(corrections, set(unknown), missing)
    kinds = {base_codes[code]: kind for code, kind in last.activity_kinds.items() if code in base_codes}
    old, new = LmsVersion(base, kinds), LmsVersion(read, file.activity_kinds)
    # The suggestions do not depend on the corrections, so that one correction changes no other match.
    suggested = match_units(old, new, by_id)
    suggested |= match_own_units(stored, own & missing.keys(), read, set(unknown) - suggested.keys())
    corrected_partners = set(chosen.values())
    matches = {
        code: partner
        for code, partner in suggested.items()
        if code not in chosen and corrections.get(code) != "" and partner not in corrected_partners
    }
    matches |= chosen

    known = by_id | matches
    known |= match_groups(base, read, known)
    codes = with_free_codes(known, all_codes(read), [*taken, *all_codes(base)])
    shown = {code: matches[code] for code in unknown if matches.get(code) in missing}
    return Identities(base, recoded(read, codes), codes, shown, unknown, tuple(missing))


def units_added_by_hand(stored: Curriculum, read: Curriculum) -> set[str]:
    """Return the stored units whose codes cannot be the LMS's, in a course that mostly came from it."""
    for pattern in _LMS_CODES:
        if all(pattern.fullmatch(code) for code in read.unit_by_code):
            others = {code for code in stored.unit_by_code if not pattern.fullmatch(code)}
            if 2 * len(others) < len(stored.units):
                return others
    return set()


def _still_stored(stored: Curriculum, last: LastImport) -> dict[str, str]:
    """Map the last import's codes to stored ones. A part that was deleted and added again counts too."""
    said = last.curriculum
    codes = {old: code for old, code in last.course_codes.items() if _same_sort(old, said, code, stored)}
    linked = set(codes.values())
    for code in all_codes(said):
        if code not in codes and code not in linked and _same_sort(code, said, code, stored):
            codes[code] = code
    return codes


def _chosen_pairs(
    corrections: Mapping[str, str], unknown: Container[str], missing: Container[str]
) -> dict[str, str]:
    """Return the corrections that pair an unknown item with a missing unit. A unit's latest pair wins."""
    item_by_unit = {unit: item for item, unit in corrections.items() if item in unknown and unit in missing}
    return {item: unit for unit, item in item_by_unit.items()}


def _same_sort(code: str, course: Curriculum, other_code: str, other: Curriculum) -> bool:
    """Return whether both codes name a unit, or both a group, each in its own course."""
    if code in course.unit_by_code:
        return other_code in other.unit_by_code
    return code in course.group_by_code and other_code in other.group_by_code
