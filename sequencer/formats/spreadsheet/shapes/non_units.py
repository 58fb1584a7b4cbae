"""Tells units from the totals, headings and footnotes that stand among them."""

import re
from collections.abc import Sequence

from sequencer.curriculum.findings import phrase
from sequencer.formats.course_file import UNIT_FIELDS
from sequencer.formats.spreadsheet.records import Record
from sequencer.formats.untrusted.import_log import ImportLog, listing, quoted

_TOTAL = re.compile(r"(?:grand |sub-?)?totals?(?: credits| hours| minutes)?:?", re.IGNORECASE)
_HEADING = re.compile(
    r"(?:(?:year|term|semester|quarter) \w{1,5}|(?:fall|autumn|winter|spring|summer) \d{4}):?", re.IGNORECASE
)
_DAY_OFF = re.compile(
    r"\W*(?:no (?:class(?:es)?|lectures?|labs?)\b.*|.*\Wno class(?:es)?"
    r"|(?:spring|fall|autumn|winter|easter|thanksgiving|mid-?term) (?:break|recess|holidays?))\W*",
    re.IGNORECASE,
)


def without_non_units(records: list[Record], log: ImportLog) -> list[Record]:
    """Leave out totals, headings and a footnote. Any other row needs a code, or a group to describe."""
    kept = []
    for before, record in zip([None, *records], records, strict=False):
        filled = [cell for cell in record.row.cells if cell]
        is_non_unit = _is_non_unit(record, before, is_last=record is records[-1])
        if is_non_unit and record.code and record.layout.is_export:
            message = phrase(
                "Row {number} may be a total or a remark, but was read as a unit.", number=record.row.number
            )
            log.warn(message, "row", phrase("If it is none, delete the row."))
            kept.append(record)
        elif is_non_unit:
            log.warn(
                phrase(
                    "Row {number} is no unit, and was ignored: {filled}.",
                    number=record.row.number,
                    filled=listing(filled),
                ),
                "row",
            )
        elif record.code or record.cells.keys() & UNIT_FIELDS == {"group"}:
            kept.append(record)
        elif "code" not in record.layout.column_of:
            log.warn(
                phrase(
                    "Row {number} has no title, and was ignored: {filled}.",
                    number=record.row.number,
                    filled=listing(filled),
                ),
                "row",
            )
        elif len(filled) == 1 or not record.cells:
            log.warn(
                phrase(
                    "Row {number} has no code, and was ignored: {filled}.",
                    number=record.row.number,
                    filled=listing(filled),
                ),
                "row",
            )
        else:
            log.error(
                phrase("{place}: the code is missing.", place=record.place("code")),
                "missing_key",
                phrase("Give it one."),
            )
    return kept


def is_total(cells: Sequence[str]) -> bool:
    """Return whether a row's filled cells are a word such as "Total", and sums."""
    are_sums = not any(letter.isalpha() for cell in cells[1:] for letter in cell)
    return len(cells) > 1 and _TOTAL.fullmatch(cells[0]) is not None and are_sums


def _is_non_unit(record: Record, before: Record | None, *, is_last: bool) -> bool:
    """Tell whether a row is a total, a heading, a closing footnote, or a day off in a syllabus."""
    if record.layout.shape == "syllabus" and _DAY_OFF.fullmatch(record.code):
        return True
    fields = record.layout.column_of.keys()
    is_plan = "credits" in fields and not record.layout.is_export
    first, *rest = filter(None, record.row.cells)
    if rest:
        may_be_total = is_last or not record.code or is_plan
        return is_total([first, *rest]) and may_be_total
    if (is_plan or fields >= {"code", "title"}) and _HEADING.fullmatch(first):
        return True
    if not is_last or before is None or (len(before.cells) < 2 and record.layout.shape != "matrix"):
        return False
    is_ornament = len(first) > 2 and not any(map(str.isalnum, first))
    is_sentence = len(record.code.split()) > len(before.code.split()) + 1
    return is_ornament or (is_sentence and record.row.number > before.row.number + 1)


def report_likely_headings(records: Sequence[Record], log: ImportLog) -> None:
    """Warn of words alone in their row, where every fuller row has a title and another kind of code."""
    units = [record for record in records if record.code and not record.layout.is_export]
    full = [record for record in units if len(record.cells) > 1]
    if not full or not all(record.cells.get("title", record.code) != record.code for record in full):
        return
    most_words = max(len(record.code.split()) for record in full)
    have_digits = all(re.search(r"\d", record.code) for record in full)
    for record in units:
        is_unlike = len(record.code.split()) > most_words or (
            have_digits and not re.search(r"\d", record.code)
        )
        if len(record.cells) == 1 and is_unlike:
            message = phrase(
                "Row {number}, {record}, may be a heading, but was read as a unit.",
                number=record.row.number,
                record=quoted(record.code),
            )
            log.warn(
                message,
                "row",
                phrase("If it is none, delete the row. A “group” column sorts units into groups."),
            )
