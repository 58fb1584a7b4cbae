"""Lays out an import's preview for its page."""

from collections.abc import Collection, Iterable
from typing import Any

from courses.display.course_changes import list_changes, list_overlaps
from courses.display.part_names import PartNames
from courses.display.text import study_time
from courses.display.unit_marks import marks_of
from courses.services.authoring.first_steps import sketch_path
from courses.services.authoring.imports import ImportPreview
from sequencer.curriculum.findings import Finding
from sequencer.formats.reimport import ImportChoices
from sequencer.formats.untrusted.import_log import DOUBTFUL_KINDS, HARMLESS_KIND

_FIRST_STEPS = 8


def sorted_warnings(findings: Iterable[Finding], questions: Collection[str]) -> dict[str, Any]:
    """Sort the warnings by where the page shows them. One that a question answers stands beside it."""
    lists: dict[str, Any] = {"unanswered": [], "doubts": [], "remainders": [], "warnings": []}
    for finding in findings:
        if finding.severity != "warning":
            continue
        if finding.kind in questions:
            lists["unanswered"].append(finding)
        elif finding.kind in DOUBTFUL_KINDS:
            lists["doubts"].append(finding)
        elif finding.kind == HARMLESS_KIND:
            lists["remainders"].append(finding)
        else:
            lists["warnings"].append(finding)
    return lists | {"warning_count": sum(map(len, lists.values()))}


def preview_context(preview: ImportPreview, choices: ImportChoices) -> dict[str, Any]:
    """Return the lists of what changes, what is matched and left out, and how a path begins."""
    before, after, merged = preview.before, preview.after, preview.merged
    listing = list_changes(before, after, preview.difference)
    file_codes = {code: file_code for file_code, code in merged.course_codes.items()}
    item_names, unit_names = PartNames(preview.file.curriculum).name_of, PartNames(before).name_of
    context: dict[str, Any] = {
        "preview": preview,
        "listing": listing,
        "added": [(part, file_codes.get(part.code, part.code)) for part in listing.added],
        "removed": [(part, preview.progress_lost.get(part.code)) for part in listing.removed],
        "kept": [unit for unit in after.units if unit.code in choices.kept and unit.code not in file_codes],
        "left_out": [(unit.code, item_names[unit.code]) for unit in merged.left_out],
        "overlaps": list_overlaps(before, after, merged.overlaps),
        "matches": [(code, item_names[code], unit_names[unit]) for code, unit in merged.matches.items()],
        "unknown": [(code, item_names[code]) for code in merged.unknown],
        "missing": [(code, unit_names[code]) for code in merged.missing],
    }
    if not preview.errors:
        path = sketch_path(after)
        context |= {
            "path_time": study_time(path, after),
            "path_length": len(path),
            "first_steps": [
                (unit.name, study_time(unit, after), marks_of(unit)) for unit in path[:_FIRST_STEPS]
            ],
        }
    return context
