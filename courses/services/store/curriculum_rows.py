"""Writes a `Curriculum` over a course's rows, by code, touching only what differs."""

import uuid
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict
from itertools import count
from typing import Any, TypeVar

from courses import models
from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.fields.declaration import value_to_data
from sequencer.curriculum.parts import LINK_FIELDS, Group, Unit
from sequencer.curriculum.rules.expression import Rule, codes_in

from .breaks import breaks_to_column
from .curricula import COURSE_COLUMNS, GROUP_COLUMNS, UNIT_COLUMNS

PartRow = TypeVar("PartRow", models.Group, models.Unit)
_LINK_COLUMNS = ("unit_id", "group_id", "field", "position", "target_unit_id", "target_group_id")
_DELETED_TITLES = 500
_BATCH = 500


def write_curriculum(course: models.Course, curriculum: Curriculum, renames: Mapping[str, str]) -> None:
    """Store the curriculum as the course's next revision.

    The caller holds the course's lock. `renames` maps old codes to new ones, whose rows are kept.
    """
    course.revision += 1
    course.stamp = uuid.uuid4()
    course.renames += [[course.revision, old, new] for old, new in renames.items()]
    for column in COURSE_COLUMNS:
        setattr(course, column, _stored(getattr(curriculum, column)))
    course.breaks = breaks_to_column(curriculum.breaks)
    course.terms = curriculum.terms and value_to_data(curriculum.terms, with_defaults=False)
    course.comfort = asdict(curriculum.comfort)

    group_ids, gone_groups = _write_parts(
        models.Group, course, renames, [_values(group, GROUP_COLUMNS) for group in curriculum.groups]
    )
    unit_values = [
        _values(unit, UNIT_COLUMNS) | {"group_id": group_ids.get(unit.group or "")}
        for unit in curriculum.units
    ]
    unit_ids, gone_units = _write_parts(models.Unit, course, renames, unit_values)
    _write_links(course, set(_links(curriculum, unit_ids, group_ids)))

    gone = models.Unit.objects.filter(pk__in=gone_units)
    titles = [*course.deleted_titles, *map(list, gone.values_list("code", "title"))]
    course.deleted_titles = titles[-_DELETED_TITLES:]
    course.save()
    models.Mark.objects.filter(unit__in=gone_units).delete()
    models.Result.objects.filter(unit__in=gone_units).delete()
    gone.delete()
    models.Group.objects.filter(pk__in=gone_groups).delete()


def _values(part: Unit | Group, columns: Iterable[str]) -> dict[str, Any]:
    shape = None if part.requires is None else _shape(part.requires, count())
    return {column: _stored(getattr(part, column)) for column in columns} | {"rule_shape": shape}


def _stored(value: object) -> object:
    """Return a field's value as its column gives it back: a JSON column holds lists, not tuples."""
    return list(value) if isinstance(value, tuple) else value


def _shape(rule: Rule, positions: Iterator[int]) -> Any:
    """Return the rule with each code replaced by its position, as `Part.rule_shape` holds it."""
    if isinstance(rule, str):
        return next(positions)
    return [rule.count, [_shape(part, positions) for part in rule.parts]]


def _write_parts(
    model: type[PartRow], course: models.Course, renames: Mapping[str, str], wanted: list[dict[str, Any]]
) -> tuple[dict[str, int], list[int]]:
    """Create and update rows. Return the id of each wanted code, and the ids of the rows left over."""
    left = {renames.get(row.code, row.code): row for row in model.objects.filter(course=course)}
    rows, moved = {}, []
    updates: dict[str, tuple[dict[str, Any], list[int]]] = {}  # Rows with the same change share a query.
    for position, values in enumerate(wanted):
        row = left.pop(values["code"], None) or model(course=course, position=position, **values)
        changed = {column: value for column, value in values.items() if getattr(row, column) != value}
        if changed:
            _, row_ids = updates.setdefault(repr(changed), (changed, []))
            row_ids.append(row.pk)
        if row.position != position:
            row.position = position
            moved.append(row)
        rows[values["code"]] = row
    for changed, row_ids in updates.values():
        for start in range(0, len(row_ids), _BATCH):
            model.objects.filter(pk__in=row_ids[start : start + _BATCH]).update(**changed)
    model.objects.bulk_update(moved, ["position"], batch_size=_BATCH)
    model.objects.bulk_create([row for row in rows.values() if row.pk is None], batch_size=_BATCH)
    return {code: row.pk for code, row in rows.items()}, [row.pk for row in left.values()]


def _links(
    curriculum: Curriculum, unit_ids: Mapping[str, int], group_ids: Mapping[str, int]
) -> Iterator[tuple[Any, ...]]:
    lists: list[tuple[str, str, Iterable[str]]] = [
        (group.code, "requires", codes_in(group.requires)) for group in curriculum.groups
    ]
    for unit in curriculum.units:
        lists.append((unit.code, "requires", codes_in(unit.requires)))
        lists.extend((unit.code, field, getattr(unit, field)) for field in LINK_FIELDS)
    for owner, field, codes in lists:
        for position, code in enumerate(codes):
            yield (
                unit_ids.get(owner),
                group_ids.get(owner),
                field,
                position,
                unit_ids.get(code),
                group_ids.get(code),
            )


def _write_links(course: models.Course, wanted: set[tuple[Any, ...]]) -> None:
    stored = {row[1:]: row[0] for row in course.links.values_list("pk", *_LINK_COLUMNS)}
    gone = [pk for link, pk in stored.items() if link not in wanted]
    for start in range(0, len(gone), _BATCH):
        models.Link.objects.filter(pk__in=gone[start : start + _BATCH]).delete()
    new = [dict(zip(_LINK_COLUMNS, link, strict=True)) for link in wanted - stored.keys()]
    models.Link.objects.bulk_create([models.Link(course=course, **link) for link in new], batch_size=_BATCH)
