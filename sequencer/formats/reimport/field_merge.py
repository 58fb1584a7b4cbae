"""Merges the fields of one unit, one group or the course's settings, three ways."""

from collections.abc import Collection, Iterator, Mapping
from typing import Any, TypeVar

from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.fields.declaration import declared_fields
from sequencer.curriculum.parts import Group, GroupKind, Unit, UnitOrGroup
from sequencer.formats.untrusted.import_log import NOTE_MARK

from .values import Overlap

_Merged = TypeVar("_Merged", Unit, Group, Curriculum)

# Where both sides changed one of these, the LMS wins. The instructor wins every other field.
_LMS_OWNS = frozenset(
    {
        *("title", "group", "kind", "hidden", "extra"),
        *("requires", "pass_mark", "remedy"),
        *("opens", "due", "held_on", "starts", "ends", "timezone"),
    }
)
# Fields that are only valid, or only true, together.
_BUNDLES = (("minutes", "estimated"), ("kind", "choose", "choose_credits"), ("starts", "ends"))
_ASSUMED_FROM_LMS = ("title", "group", "requires", "opens", "due")
_NOT_MERGED = ("code", "units", "groups")


def merged_fields(
    base: _Merged, stored: _Merged, incoming: _Merged, carried: Collection[str]
) -> tuple[dict[str, Any], list[Overlap]]:
    """Return the stored fields that take a new value, and the fields that both sides have changed.

    A blank in a field that is not `carried` by the file says nothing, and so clears nothing.
    """
    declared = declared_fields(type(stored))
    code = "" if isinstance(stored, Curriculum) else stored.code
    values: dict[str, Any] = {}
    overlaps = []
    for names in _bundles(declared):
        was, ours, theirs = (
            [getattr(version, name) for name in names] for version in (base, stored, incoming)
        )
        is_blank = declared[names[0]].is_required or theirs == [declared[name].default for name in names]
        if theirs in (was, ours) or (is_blank and names[0] not in carried):
            continue
        if names == ("notes",):
            values["notes"] = _merged_notes(was[0], ours[0], theirs[0])
            continue
        lms_wins = names[0] in _LMS_OWNS
        if ours == was or lms_wins:
            values.update(zip(names, theirs, strict=True))
        is_estimate = names[0] == "minutes" and theirs[1]  # Ours, and not a change that the LMS made.
        if ours != was and not is_estimate:
            for name, our_value, their_value in zip(names, ours, theirs, strict=True):
                if our_value != their_value and name != "estimated":
                    overlaps.append(Overlap(code, name, our_value, their_value, lms_wins))
    return values, overlaps


def assumed_base(stored: UnitOrGroup, incoming: UnitOrGroup, *, lms_has_openings: bool) -> UnitOrGroup:
    """Guess what an import that left no memory said of a unit or group.

    Its title, its rule and its group were the LMS's, and so was any date or link that the LMS now replaces.
    So was its opening day, in a course where the LMS sets any. Whatever else it holds is the instructor's.
    """
    if isinstance(stored, Group):
        kind: GroupKind = "ordered" if stored.kind == "ordered" else "compulsory"
        return Group(stored.code, kind, stored.title, requires=stored.requires)
    notes = [line for line in stored.notes.splitlines() if line.startswith(NOTE_MARK)]
    is_same_page = stored.url.partition("?")[0] == incoming.url.partition("?")[0]
    is_same_page |= "/course/view.php?" in stored.url  # What a copy's units got, for want of their own links.
    return Unit(
        stored.code,
        stored.title,
        stored.group,
        requires=stored.requires,
        opens=stored.opens if lms_has_openings else None,
        due=stored.due if incoming.due else None,
        url=stored.url if is_same_page else "",
        notes="\n".join(notes),
    )


def doubtful_overlaps(stored: UnitOrGroup, values: Mapping[str, Any]) -> list[Overlap]:
    """Return the fields where `values` replace what `assumed_base` took for the LMS's, but may be an edit."""
    return [
        Overlap(stored.code, name, getattr(stored, name), values[name], lms_wins=True, is_certain=False)
        for name in _ASSUMED_FROM_LMS
        if name in values and getattr(stored, name)
    ]


def _bundles(names: Collection[str]) -> Iterator[tuple[str, ...]]:
    """Yield the names that are merged as one: most of them alone."""
    for name in names:
        bundle = next((bundle for bundle in _BUNDLES if name in bundle), (name,))
        if name == bundle[0] and name not in _NOT_MERGED:
            yield bundle


def _merged_notes(base: str, stored: str, incoming: str) -> str:
    """Return the stored lines, less those that the LMS has dropped and with those that it has added."""
    old_lines, new_lines = base.splitlines(), incoming.splitlines()
    lines = [line for line in stored.splitlines() if line in new_lines or line not in old_lines]
    lines += [line for line in new_lines if line not in old_lines and line not in lines]
    return "\n".join(lines)
