"""The JSON course file, which holds everything that a course is."""

import json
from collections.abc import Iterable
from dataclasses import replace
from typing import Annotated, Any

from pydantic import create_model

from sequencer.curriculum import limits
from sequencer.curriculum.comfort import Comfort
from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.fields.declaration import omitted_fields, value_from_data, value_to_data
from sequencer.curriculum.fields.field_types import WholeType
from sequencer.curriculum.findings import Finding, InvalidInput, phrase
from sequencer.curriculum.parts import LINK_FIELDS, Group, Unit, UnitOrGroup, parse_rule_of
from sequencer.formats.course_file import GROUP_FIELDS, SETTINGS, UNIT_FIELDS, CourseFile
from sequencer.formats.untrusted.size_limits import MAX_TOPICS, check_count, check_rule_texts

from .json_data import load_json, validated
from .models import Documented, FileModel, annotation_of, model_fields, model_of

FORMAT = 1

_FormatNumber: Any = Annotated[annotation_of(WholeType()), Documented({"const": FORMAT, "minimum": FORMAT})]
CourseFileModel = create_model(
    "CourseFile", __base__=FileModel, format=(_FormatNumber | None, None), **model_fields(Curriculum)
)


def read_json_course(data: bytes) -> CourseFile:
    """Read a course file. Raises `InvalidInput` with every cause found."""
    loaded: Any = load_json(data)
    given = _checked_keys(loaded)
    curriculum = _build_course(given)

    omitted = {}
    untimed = set()
    for unit, entry in zip(curriculum.units, loaded["units"], strict=True):
        omitted[unit.code] = omitted_fields(Unit, entry)
        if entry.get("minutes") is None:
            untimed.add(unit.code)
    for group, entry in zip(curriculum.groups, loaded.get("groups") or (), strict=True):
        omitted[group.code] = omitted_fields(Group, entry)
    # Null keeps most settings, but clears those that are kept only when their key is left out.
    cleared = omitted_fields(Curriculum, {}) - omitted_fields(Curriculum, loaded)
    weights = loaded.get("comfort")
    return CourseFile(
        curriculum=curriculum,
        format="json",
        unit_fields=UNIT_FIELDS,
        group_fields=GROUP_FIELDS,
        settings=(SETTINGS & given.keys()) | cleared,
        omitted=omitted,
        untimed=frozenset(untimed),
        omitted_weights=omitted_fields(Comfort, weights if isinstance(weights, dict) else {}),
    )


def course_from_data(data: object) -> Curriculum:
    """Build the course that a course file's JSON data describes. Raises `InvalidInput`."""
    return _build_course(_checked_keys(data))


def part_from_data(part_class: type[Unit] | type[Group], data: object) -> Unit | Group:
    """Build one unit or group, as it stands in the course file. The codes that it names are not checked."""
    given = validated(model_of(part_class), data, f"The {part_class.__name__.lower()}").given()
    check_rule_texts([given.get("requires", "")], listed=0)
    return _build_part(Unit, given) if part_class is Unit else _build_part(Group, given)


def _checked_keys(data: object) -> dict[str, Any]:
    """Return the keys that the file gives, once their types and the file's size are checked."""
    if isinstance(data, dict):
        _check_format(data.get("format"))
        for key, limit in (
            ("units", limits.MAX_UNITS),
            ("groups", limits.MAX_GROUPS),
            ("breaks", limits.MAX_BREAKS),
        ):
            if isinstance(data.get(key), list):
                check_count(len(data[key]), limit, key)
    given = validated(CourseFileModel, data, "The course file").given()
    _check_format(given.pop("format", None))
    units = given["units"]
    check_count(sum(len(unit.get("topics", ())) for unit in units), MAX_TOPICS, "topic labels")
    check_rule_texts(
        [part.get("requires", "") for part in (*units, *given.get("groups", ()))],
        listed=sum(len(unit.get(link, ())) for unit in units for link in LINK_FIELDS),
    )
    return given


def _check_format(number: object) -> None:
    if isinstance(number, int | float) and number != FORMAT:
        fix = (
            phrase("Upgrade Coursepath to read it.")
            if number > FORMAT
            else phrase("Write “format”: {format}.", format=FORMAT)
        )
        message = phrase(
            "This course file has format {number}, and this version reads format {format}.",
            number=number,
            format=FORMAT,
        )
        raise InvalidInput(Finding("error", message, kind="format", fix=fix))


def _build_course(given: dict[str, Any]) -> Curriculum:
    findings: list[Finding] = []
    groups = _build_parts(Group, given.get("groups", ()), findings)
    units = _build_parts(Unit, given["units"], findings)
    if findings:
        raise InvalidInput(*findings, unit_count=len(given["units"]))
    return value_from_data(Curriculum, given | {"groups": groups, "units": units})


def _build_parts(
    part_class: type[UnitOrGroup], entries: Iterable[dict[str, Any]], findings: list[Finding]
) -> list[UnitOrGroup]:
    """Return the parts that can be built, and add to `findings` why the others cannot."""
    parts = []
    for number, given in enumerate(entries, 1):
        if len(findings) >= limits.MAX_FINDINGS:
            break
        try:
            parts.append(_build_part(part_class, given))
        except InvalidInput as refusal:
            place = (
                "" if given["code"] else f" It is {part_class.__name__.lower()} number {number} in the file."
            )
            findings.extend(replace(finding, message=finding.message + place) for finding in refusal.findings)
    return parts


def _build_part(part_class: type[UnitOrGroup], given: dict[str, Any]) -> UnitOrGroup:
    rule = parse_rule_of(part_class.__name__, given["code"], given.get("requires", ""))
    return value_from_data(part_class, given | {"requires": rule})


def course_to_data(curriculum: Curriculum) -> dict[str, Any]:
    """Return the course file as JSON data. Units, groups and newer settings leave out defaults."""
    data = value_to_data(curriculum)
    groups, units = data.pop("groups"), data.pop("units")
    return {"format": FORMAT, **data, "groups": groups, "units": units}


def part_to_data(part: Unit | Group) -> dict[str, Any]:
    """Return a unit or group as it stands in the course file."""
    return value_to_data(part, with_defaults=False)


def write_json_course(curriculum: Curriculum) -> bytes:
    return (json.dumps(course_to_data(curriculum), indent=2, ensure_ascii=False) + "\n").encode()
