"""Keeps estimated study times from shifting each time that the same total is shared anew."""

from collections.abc import Mapping
from dataclasses import replace
from statistics import median

from sequencer.curriculum.findings import Finding, phrase
from sequencer.curriculum.limits import MAX_MINUTES
from sequencer.formats.course_file import CourseFile
from sequencer.formats.estimates import with_estimates

# A share that moves by no more than either of these is the same work, and keeps its earlier estimate.
_SAME_WITHIN_SHARE = 0.25
_SAME_WITHIN_MINUTES = 2


def with_steady_estimates(file: CourseFile, earlier: Mapping[str, int]) -> CourseFile:
    """Return the file with the `earlier` estimates, by code, in place of its fresh shares of the same total.

    A unit that is new, or whose length has clearly changed, is timed at the rate of the others.
    """
    fresh = estimates_in(file)
    rates = [earlier[code] / fresh[code] for code in fresh if code in earlier]
    if not rates:
        return file
    rate, minutes = median(rates), {}
    for code, share in fresh.items():
        minutes[code] = min(max(1, round(share * rate)), MAX_MINUTES)
        if code in earlier and _is_same_work(earlier[code], minutes[code]):
            minutes[code] = earlier[code]
    if minutes == fresh:
        return file
    message = phrase(
        "Unchanged units keep their estimated study times, and the others are timed at the same rate."
    )
    warning = Finding(
        "warning", message, kind="estimated", fix=phrase("To share the hours anew, change the total.")
    )
    others = [finding for finding in file.warnings if finding.kind != "estimated"]
    return replace(file, curriculum=with_estimates(file.curriculum, minutes), warnings=(*others, warning))


def estimates_in(file: CourseFile) -> dict[str, int]:
    """Return the minutes, by code, that were estimated for the units whose time the file does not state."""
    units = [unit for unit in file.curriculum.units if unit.code in file.untimed]
    return {unit.code: unit.minutes for unit in units if unit.estimated and unit.minutes}


def _is_same_work(earlier: int, now: int) -> bool:
    return abs(now - earlier) <= max(_SAME_WITHIN_MINUTES, _SAME_WITHIN_SHARE * earlier)
