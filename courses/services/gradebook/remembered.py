"""Remembers which unit and maximum each item had in a course's earlier gradebooks."""

from collections.abc import Iterable
from typing import Any

from courses.models import Course, GradebookUpload
from courses.services.store.curricula import snapshot_of

from .columns import GradeColumn, ItemSetting

_UPLOADS_REMEMBERED = 50


def settings_to_store(course: Course, columns: Iterable[GradeColumn]) -> list[list[Any]]:
    """Return the value of `GradebookUpload.columns`. It names units by id, so a new code breaks nothing."""
    unit_ids = snapshot_of(course).unit_ids
    stored = []
    for column in columns:
        if column.unit and "\0" not in column.item.label:  # PostgreSQL's JSON has no place for a NUL.
            stored.append([column.item.label, unit_ids[column.unit.code], column.maximum])
    return stored


def remembered_settings(course: Course) -> dict[str, ItemSetting]:
    """Return the latest setting for each label. An upload that was undone may have had them wrong."""
    codes = snapshot_of(course).unit_codes
    uploads = GradebookUpload.objects.filter(course=course, undone_at=None).order_by("-pk")
    settings: dict[str, ItemSetting] = {}
    for columns in uploads.values_list("columns", flat=True)[:_UPLOADS_REMEMBERED]:
        for label, unit_id, maximum in columns:
            if unit_id in codes:
                settings.setdefault(label, ItemSetting(codes[unit_id], maximum))
    return settings
