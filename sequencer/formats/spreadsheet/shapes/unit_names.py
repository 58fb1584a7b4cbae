"""Gives a code to each row that has only a name, and tells repeated names such as "Elective" apart."""

import re
from collections import Counter
from collections.abc import Sequence

from sequencer.curriculum.findings import phrase
from sequencer.curriculum.limits import MAX_CODE_LENGTH, MAX_TITLE_LENGTH
from sequencer.formats.cells.cell_values import is_blank_or_placeholder
from sequencer.formats.spreadsheet.headers import VAGUE_HEADERS
from sequencer.formats.spreadsheet.records import Record
from sequencer.formats.untrusted.import_log import ImportLog, quoted

from .term_order import term_of

_SLOT = re.compile(
    r"\b(?:electiv|optativ|wahl(?:pflicht|fach|modul))|\b(?:gen\.? ?ed|general education|tb[ad])\b"
    r"|\b(?:elec|elect|option|ge|breadth)\.?(?: [0-9])?$|(?:\b|[0-9])x{2,4}\b|[*?]{2}|[-_]{3}",
    re.IGNORECASE,
)
_MARKDOWN_LINK = re.compile(r"\[([^][]+)\]\([^()]*\)")
# A number such as " (12)" must still fit behind a code.
_LONGEST_NAME = MAX_CODE_LENGTH - 10


def is_slot(name: str) -> bool:
    """Tell whether a name stands for a course that is still to be chosen, as "Elective" or "ART 3XX" does."""
    return _SLOT.search(name[:MAX_CODE_LENGTH]) is not None


def name_by_title(record: Record, log: ImportLog) -> None:
    """Let the title serve as the code, where the table has no codes or the row is a slot without one."""
    title = record.cells.get("title", "")
    if not title:
        return
    if "code" in record.layout.column_of:
        if is_blank_or_placeholder(record.code) and is_slot(title) and not record.layout.is_export:
            record.cells["code"] = title[:_LONGEST_NAME].strip()
            log.warn(
                phrase(
                    "Row {number} has no code, so its title serves: {title}.",
                    number=record.row.number,
                    title=quoted(title),
                ),
                "row",
            )
        return
    if len(title) > MAX_TITLE_LENGTH:
        record.cells.setdefault("description", title)
        title = title[: MAX_TITLE_LENGTH - 1] + "…"
        log.warn(
            phrase("{place}: the title is too long, and was cut short.", place=record.place("title")),
            "invalid_field",
        )
    if record.layout.shape == "syllabus":
        title = _MARKDOWN_LINK.sub(r"\1", title).strip()
    record.cells["title"] = title
    record.cells["code"] = title if len(title) <= MAX_CODE_LENGTH else title[:_LONGEST_NAME].strip()


def number_repeats(records: Sequence[Record], log: ImportLog) -> None:
    """Make "Elective (2)" of the second "Elective". A repeated real code stays, and is refused later."""
    by_name: dict[str, list[Record]] = {}
    for record in records:
        by_name.setdefault(record.code, []).append(record)
    taken = set(by_name)
    for name, repeats in by_name.items():
        if not name or len(repeats) == 1 or not _may_repeat(repeats):
            continue
        number = 1
        titles = Counter(record.cells.get("title") for record in repeats)
        for record in repeats[1:]:
            while record.code in taken:
                number += 1
                record.cells["code"] = f"{name[:_LONGEST_NAME]} ({number})"
            taken.add(record.code)
            title = record.cells.get("title")
            if title and titles[title] > 1:
                record.cells["title"] = f"{title[: MAX_TITLE_LENGTH - 10]} ({number})"
        message = phrase(
            "{name} stands in {count:,} rows. Each is a unit of its own, and row {number} is called "
            "{repeats}. A rule that names it means the first.",
            name=quoted(name),
            count=len(repeats),
            number=repeats[1].row.number,
            repeats=quoted(repeats[1].code),
        )
        log.warn(
            message, "repeated_name", phrase("If they are one unit, delete the later rows."), [name[:200]]
        )


def _may_repeat(repeats: Sequence[Record]) -> bool:
    """Tell whether rows share a mere name, or one course that is taken again in other terms."""
    name, layout = repeats[0].code, repeats[0].layout
    if layout.is_export:
        return False
    if "code" not in layout.column_of or is_slot(name) or is_blank_or_placeholder(name):
        return True
    if all(is_slot(record.cells.get("title", "")) for record in repeats):
        return True
    if layout.keys[layout.column_of["code"]] in VAGUE_HEADERS and not re.search("[0-9]", name):
        return True
    terms = {term_of(record) for record in repeats} - {()}
    titles = {record.cells.get("title") for record in repeats}
    return len(terms) == len(repeats) and len(titles) == 1
