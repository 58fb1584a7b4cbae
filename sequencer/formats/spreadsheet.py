"""A course as a spreadsheet: one unit a row."""

import csv
import io
from datetime import date
from typing import Any

from sequencer.curriculum.course import LINK_FIELDS, Curriculum, Group, Unit
from sequencer.curriculum.findings import InvalidInput
from sequencer.curriculum.rule_text import parse_rule

from .course_file import GROUP_FIELDS, UNIT_FIELDS, CourseFile


def read_spreadsheet(data: bytes) -> CourseFile:
    rows = csv.DictReader(io.StringIO(data.decode("utf-8-sig", "replace"), newline=""))
    units, groups = [], {}
    readers: dict[str, Any] = {"minutes": int, "difficulty": int, "credits": float, "requires": parse_rule}
    readers |= dict.fromkeys(("opens", "due"), date.fromisoformat)
    readers |= dict.fromkeys(
        ("topics", *LINK_FIELDS), lambda text: [each.strip() for each in text.split(";")]
    )
    for number, row in enumerate(rows, 2):
        try:
            given = {name: readers.get(name, str)(row[name]) for name in UNIT_FIELDS if row.get(name)}
            units.append(Unit(**{"code": ""} | given))
            if row.get("group") and row["group"] not in groups:
                quota = int(row.get("choose") or 0), float(row.get("choose_credits") or 0)
                groups[row["group"]] = Group(row["group"], row.get("kind") or "compulsory", "", *quota)
        except ValueError as refusal:
            raise InvalidInput(f"Row {number}: {refusal}") from None
    return CourseFile(
        curriculum=Curriculum(tuple(units), tuple(groups.values())),
        format="csv",
        unit_fields=UNIT_FIELDS.intersection(rows.fieldnames or ()),
        group_fields=GROUP_FIELDS.intersection(rows.fieldnames or ()) - {"title", "requires"},
    )
