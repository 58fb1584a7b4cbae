"""Reads one cell of a gradebook: a score, a word such as "passed", or the time of an attempt."""

import re
from contextlib import suppress
from datetime import UTC, date, datetime, time
from typing import NamedTuple

from django.utils.translation import gettext as _

from sequencer.formats.cells.cell_dates import read_date
from sequencer.formats.cells.cell_values import UnreadableCell, normalised, read_flag, read_number
from sequencer.formats.course_file import DateOrder, DecimalMark

_NO_GRADE = re.compile(
    r"[-–—.?]*|#?n/?a|none|null|nan|absent|abs|missing|pending|ungraded|not (?:yet )?graded|needs grading"
    r"|in progress|not (?:attempted|submitted|started)|not completed|no completado|no finalizado"
)
_EXCUSED = re.compile("ex|excused|exempt(?:ed)?")
# In English, Spanish, French, German, Portuguese, Italian and Dutch.
_PASSED = re.compile(
    r"p|pass(?:ed)?|completed?|done|ok|competent|satisfactory|completed \(achieved pass grade\)"
    r"|apt[oa]|aprobad[oa]|completado|finalizado|r[ée]ussi|admise?|validé|bestanden|aprovad[oa]|superato"
    r"|voldoende|geslaagd"
)
_FAILED = re.compile(
    r"f|fail(?:ed)?|not passed|incomplete|not yet competent|unsatisfactory|✗|✘"
    r"|completed \(did not achieve pass grade\)|no apt[oa]|suspens[oa]|suspendid[oa]|reprobad[oa]"
    r"|[ée]chec|échoué|nicht bestanden|durchgefallen|reprovad[oa]|non superato|onvoldoende|gezakt"
)
_PERCENTAGE = re.compile(r"(.+?) ?(?:%|per ?cent)|% ?(.+)")
_OUT_OF = re.compile(r"([^/]+?) ?(?:/|out of|of) ?([^/]+)")
_POINTS_WORD = re.compile(r" ?(?:points?|pts?|marks?)\.?$")
_CLOCK = re.compile(r"(\d\d?):(\d\d)(?::(\d\d))?(?:\.\d+)? ?([ap]m)? ?(utc|gmt)?$")
_UNIX_TIME = re.compile(r"1\d{9}")


class Grade(NamedTuple):
    """What a cell says of one attempt. `out_of` is None where it gives points with no maximum."""

    points: float | None = None
    out_of: float | None = None
    passed: bool | None = None


def is_ungraded(text: str) -> bool:
    """Return whether a cell says that there is no result yet."""
    return _NO_GRADE.fullmatch(normalised(text)) is not None


def is_excused(text: str) -> bool:
    """Return whether a cell says that the student need not do the work."""
    return _EXCUSED.fullmatch(normalised(text)) is not None


def is_unix_time(text: str) -> bool:
    """Return whether a cell holds a count of seconds since 1970, as Moodle writes the time of an export."""
    return _UNIX_TIME.fullmatch(text) is not None


def read_grade(text: str, mark: DecimalMark | None) -> Grade:
    """Read a grade such as 7.5, 85 %, 17/20 or "passed". Raise `UnreadableCell` for anything else."""
    text = normalised(text).replace("\u2212", "-")
    # A lone 1 or 0 is a number of points, and a lone F is one letter grade among others.
    if not re.search(r"\d", text) and text != "f":
        with suppress(UnreadableCell):
            return Grade(passed=read_verdict(text))
    try:
        return _read_score(_POINTS_WORD.sub("", text), mark)
    except UnreadableCell as fault:
        if fault.kind == "decimal_mark":
            raise
        raise UnreadableCell(_("is not a score, a pass or a fail")) from None


def read_verdict(text: str) -> bool:
    """Read whether an attempt was passed: a word for it, or yes or no."""
    word = normalised(text).rstrip(".!")
    if _PASSED.fullmatch(word):
        return True
    if _FAILED.fullmatch(word):
        return False
    try:
        return read_flag(re.sub(r"[.,]0+$", "", word))
    except UnreadableCell:
        raise UnreadableCell(_("is neither a pass nor a fail")) from None


def read_moment(text: str, order: DateOrder | None) -> date | datetime:
    """Read a day, or a day with its time. The time has no zone unless the cell gives one."""
    if is_unix_time(text):
        return datetime.fromtimestamp(int(text), UTC)
    if ":" in text:
        with suppress(ValueError):
            return datetime.fromisoformat(text)
    day = read_date(text, order)
    clock = _CLOCK.search(normalised(text))
    if clock is None:
        return day
    hour = int(clock[1])
    if clock[4]:
        hour = hour % 12 + (12 if clock[4] == "pm" else 0)
    try:
        at = time(hour, int(clock[2]), int(clock[3] or 0), tzinfo=UTC if clock[5] else None)
    except ValueError:
        raise UnreadableCell(_("is not a time of day")) from None
    return datetime.combine(day, at)


def _read_score(text: str, mark: DecimalMark | None) -> Grade:
    if percentage := _PERCENTAGE.fullmatch(text):
        # No percentage runs into thousands, so 66,667 % needs no decimal mark to be chosen.
        return Grade(read_number((percentage[1] or percentage[2]).replace(",", "."), "."), 100)
    if " " in text and re.fullmatch(r"\d+ \d/\d", text):  # Such as 7 1/2.
        return Grade(read_number(text, mark))
    if fraction := _OUT_OF.fullmatch(text):
        out_of = read_number(fraction[2], mark)
        if out_of <= 0:
            raise UnreadableCell("")
        return Grade(read_number(fraction[1], mark), out_of)
    return Grade(read_number(text, mark))
