"""Makes one record for each unit from the rows of a list of links."""

import re
from collections.abc import Sequence
from itertools import pairwise

from sequencer.curriculum.findings import phrase
from sequencer.curriculum.limits import MAX_UNITS
from sequencer.curriculum.rules.text import quote_code
from sequencer.formats.cells.cell_values import is_blank_or_placeholder, normalised
from sequencer.formats.cells.code_index import folded
from sequencer.formats.spreadsheet.headers import RULE_FIELDS
from sequencer.formats.spreadsheet.records import Record, RuleCell, tidy_code
from sequencer.formats.untrusted.import_log import ImportLog, listing, quoted
from sequencer.formats.untrusted.size_limits import check_count

from .link_list import are_codes, is_one_name

_KIND_HEADERS = (
    *("type", "kind", "relation", "relationship", "relationtype", "relationshiptype", "linktype", "edgetype"),
    *("requisitetype", "prerequisitetype", "prereqtype", "requirementtype", "dependencytype", "strength"),
)
_CONCURRENT_HEADERS = ("concurrency", "concurrent", "isconcurrent", "iscorequisite", "iscoreq")
_CONNECTIVE_HEADERS = ("andor", "logic", "operator", "connector", "logictype")
_CHOICE_HEADERS = ("orgroup", "orgroupid", "alternativegroup", "altgroup", "optiongroup", "choicegroup")
_REQUIRED_HEADERS = ("required", "isrequired", "mandatory", "ismandatory")
# Lists of candidate pairs say under these whether each is a link.
_VERDICT_HEADERS = ("label", "isprerequisite", "isprereq")
# The columns that say more about a link.
LINK_DETAIL_HEADERS = (
    *_KIND_HEADERS,
    *_CONCURRENT_HEADERS,
    *_CONNECTIVE_HEADERS,
    *_CHOICE_HEADERS,
    *_REQUIRED_HEADERS,
    *_VERDICT_HEADERS,
)

_KINDS = {
    "excludes": re.compile(r"anti|exclu|preclu|incompat"),
    "corequisites": re.compile(r"\bco\b|co[-_ ]?r+eq|concurrent"),
    "recommended": re.compile(r"recommend|suggest|advis|soft|optional|helpful"),
    "requires": re.compile(r"^$|pre|requir|hard|strict|mandatory|official|directed|depend|\b(?:and|all)\b"),
}
_CHOICE = re.compile(r"(?:or|any|one of|option|alternative|choice)[ _-]?[0-9]*")
_NO = ("no", "n", "false", "0")
_NO_LINK = re.compile(r"equiv|cross|similar|related|same")


def units_of_links(records: Sequence[Record], log: ImportLog) -> list[Record]:
    """Join the rows of each unit. A prerequisite with no row becomes a unit, before its first use."""
    _fill_down(records, log)
    among_codes = are_codes([record.code for record in records if record.rules])
    codes: dict[str, str] = {}
    rows_of: dict[str, list[Record]] = {}
    for record in records:
        if not is_blank_or_placeholder(record.code) and not _is_remark(record, among_codes=among_codes):
            record.cells["code"] = codes.setdefault(_key(record.code), record.code)
            rows_of.setdefault(record.code, []).append(record)
    check_count(len(rows_of), MAX_UNITS, "units")

    units: dict[str, Record] = {}
    for record in records:
        record.rules = [cell for cell in record.rules if not is_blank_or_placeholder(cell.text)]
        for place, cell in enumerate(record.rules):
            name = tidy_code(cell.text)
            if record.layout.link_subject_column is not None:
                name = f"{record.row.at(record.layout.link_subject_column)} {name}".strip()
            names_a_unit = _key(name) in codes or is_one_name(name, among_codes=among_codes)
            if cell.field == record.layout.link_field and names_a_unit:
                code = codes.setdefault(_key(name), name)
                record.rules[place] = cell._replace(text=code, is_code=True)
                if code not in rows_of and code not in units:
                    units[code] = _prerequisite(record, code)
        if record.code in rows_of:
            units.setdefault(record.code, rows_of[record.code][0])
        elif not any(cell.is_code for cell in record.rules):
            cells = listing(filter(None, record.row.cells))
            log.warn(
                phrase(
                    "Row {number} is no link, and was ignored: {cells}.",
                    number=record.row.number,
                    cells=cells,
                ),
                "row",
            )
    check_count(len(units), MAX_UNITS, "units")

    _drop_denied_links(records, log)
    _report_unknown_kinds(records, log)
    for rows in rows_of.values():
        rows[0].rules = _rules(rows, log)
        _join_values(rows, log)
    if added := [code for code in units if code not in rows_of]:
        message = phrase(
            "These are named only as prerequisites, and became units too: {added}.", added=listing(added)
        )
        log.warn(message, "added_units", phrase("If one is misspelt, correct it."))
    return list(units.values())


def _fill_down(records: Sequence[Record], log: ImportLog) -> None:
    """Give a link with a blank on its left to the unit above, as people write lists."""
    for above, record in pairwise(records):
        layout = record.layout
        is_unit_first = layout.column_of["code"] < layout.column_of[layout.link_field]
        if is_unit_first and above.code and not record.code and layout.link_field in record.cells:
            record.cells["code"] = above.code
            message = phrase(
                "{place} is blank, and is read as {code}, like the one above.",
                place=record.place("code"),
                code=quoted(above.code),
            )
            log.warn(message, "row", phrase("If it is another unit, name it."))


def _is_remark(record: Record, *, among_codes: bool) -> bool:
    """Tell whether a row is a lone heading, footnote or ornament, and not a unit without prerequisites."""
    if len(record.cells) > 1:
        return False
    return not any(map(str.isalnum, record.code)) or (among_codes and not are_codes([record.code]))


def _key(name: str) -> str:
    return folded(name[:1_000])


def _prerequisite(record: Record, code: str) -> Record:
    """Return a record for a unit that this row names as a prerequisite."""
    cells = {"code": code}
    column = record.layout.link_title_column
    if column is not None and record.row.at(column):
        cells["title"] = " ".join(record.row.at(column).split())
    # The file says nothing else of it, so an import keeps what is stored.
    unread = set(record.layout.unit_fields) - cells.keys() - set(RULE_FIELDS)
    return Record(record.row, record.layout, cells, unread=unread)


def _field(record: Record) -> str | None:
    """Return the field that a row's link belongs in, or None if the row gives an unknown kind."""
    if not record.layout.free_columns:
        return "requires"
    if normalised(record.other(*_CONCURRENT_HEADERS)) in ("yes", "y", "true", "1"):
        return "corequisites"
    if normalised(record.other(*_REQUIRED_HEADERS)) in _NO:
        return "recommended"
    kind = normalised(record.other(*_KIND_HEADERS))
    if _CHOICE.fullmatch(kind):
        return "requires"
    return next((field for field, pattern in _KINDS.items() if pattern.search(kind)), None)


def _drop_denied_links(records: Sequence[Record], log: ImportLog) -> None:
    """Leave out the link of each row that says it is none. Its two units stay."""
    for record in records:
        column = record.layout.find(*_VERDICT_HEADERS)
        if column in record.layout.free_columns and normalised(record.other(*_VERDICT_HEADERS)) in _NO:
            record.rules = []
            log.warn(
                phrase("Row {number} is marked as no link, so it gives no rule.", number=record.row.number),
                "row",
            )


def _report_unknown_kinds(records: Sequence[Record], log: ImportLog) -> None:
    kinds = dict.fromkeys(record.other(*_KIND_HEADERS) for record in records if _field(record) is None)
    for kind in kinds:
        if _NO_LINK.search(normalised(kind)):
            message = phrase("Links of the kind {kind} were left out.", kind=quoted(kind))
        else:
            message = phrase("Links of the kind {kind} are read as prerequisites.", kind=quoted(kind))
        fix = phrase("The kinds are prerequisite, corequisite, recommended and antirequisite.")
        log.warn(message, "link_kind", fix)


def _rules(rows: Sequence[Record], log: ImportLog) -> list[RuleCell]:
    """Return the rules of one unit's rows. Rows that are marked as alternatives become one choice."""
    has_or = any(normalised(record.other(*_CONNECTIVE_HEADERS)) == "or" for record in rows)
    rules: dict[tuple[str, str], RuleCell] = {}
    choices: dict[str, list[tuple[Record, RuleCell]]] = {}
    for record in rows:
        kind = normalised(record.other(*_KIND_HEADERS))
        choice = record.other(*_CHOICE_HEADERS) or (kind if _CHOICE.fullmatch(kind) else "")
        field = _field(record) or ("" if _NO_LINK.search(kind) else "requires")
        for cell in record.rules:
            if cell.field != "requires":
                rules.setdefault((cell.field, cell.text), cell)
            elif cell.text == record.code:
                log.warn(
                    phrase(
                        "{place}: {text} names itself. That link was left out.",
                        place=cell.place,
                        text=quoted(cell.text),
                    ),
                    "row",
                )
            elif (choice or has_or) and field in ("requires", "corequisites"):
                choices.setdefault(choice, []).append((record, cell._replace(field=field)))
            elif field:
                rules.setdefault((field, cell.text), cell._replace(field=field))
    return [*rules.values(), *(_choice(links, is_marked=bool(name)) for name, links in choices.items())]


def _choice(links: Sequence[tuple[Record, RuleCell]], *, is_marked: bool) -> RuleCell:
    """Write several rows as one rule: a plain choice, or with each row's own brackets and "and" or "or"."""
    connectives = [normalised(record.other(*_CONNECTIVE_HEADERS)) for record, _ in links]
    # A row's connective joins it to the next row, unless the first has none.
    between = connectives[:-1] if connectives[0] else connectives[1:]
    words: list[str] = []
    for (record, cell), connective in zip(links, ["", *between], strict=True):
        if words:
            words.append("and" if connective == "and" and not is_marked else "or")
        words += [text for text in record.row.cells if text and not text.strip("(")]
        words.append(quote_code(cell.text) if cell.is_code else f"({cell.text})")
        words += [text for text in record.row.cells if text and not text.strip(")")]
    are_concurrent = all(cell.field == "corequisites" for _, cell in links)
    return RuleCell("corequisites" if are_concurrent else "requires", " ".join(words), links[0][1].place)


def _join_values(rows: Sequence[Record], log: ImportLog) -> None:
    """Give a unit's first row the values of its other rows, and warn where they disagree."""
    first = rows[0]
    for record in rows[1:]:
        for name, text in record.cells.items():
            if name in RULE_FIELDS or first.cells.setdefault(name, text) == text:
                continue
            message = phrase(
                "{name}: {text} was ignored, because an earlier row of {first} has {cells}.",
                name=record.place(name),
                text=quoted(text),
                first=quoted(first.code),
                cells=quoted(first.cells[name]),
            )
            log.warn(
                message, "invalid_field", phrase("If the column is about links, and not units, ignore it.")
            )
