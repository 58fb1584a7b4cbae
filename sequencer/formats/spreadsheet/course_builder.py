"""Makes a course of a spreadsheet's records. Each refusal names its cell."""

import re
from collections.abc import Collection, Iterator, Sequence
from typing import Any

from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.fields import field_types as types
from sequencer.curriculum.fields.declaration import InvalidField
from sequencer.curriculum.findings import InvalidInput, phrase
from sequencer.curriculum.limits import MAX_GROUPS, MAX_UNITS
from sequencer.curriculum.parts import Group, Unit
from sequencer.curriculum.rules.expression import all_of
from sequencer.formats.cells import cell_values as values
from sequencer.formats.cells.code_index import CodeIndex
from sequencer.formats.course_file import ReadOptions
from sequencer.formats.tables.table import Table
from sequencer.formats.untrusted.import_log import ImportLog, quoted, with_notes
from sequencer.formats.untrusted.size_limits import MAX_TOPICS, check_count, check_rule_texts

from .cell_readers import CellReader, cell_readers
from .column_fields import COLUMN_TYPES, GROUP_COLUMNS, GROUP_DETAILS
from .layout import SheetLayout
from .link_cells import LinkCells, LinkReader
from .prose_exclusions import without_clashes
from .records import Record, RuleCell, cells_in
from .writer import group_key

# These name units and groups, and are taken as they stand.
_NAMING = ("code", "group", "group_requires")
# These decide which units a student must take. Every other value is a side value.
_ESSENTIAL = ("kind", "choose", "choose_credits")
_QUESTIONS = ("date_order", "decimal_mark")
_LIST_MARK = re.compile("[;,/]")
_RANGE = re.compile(r"([0-9.,]+) ?(?:[-–]|to) ?[0-9.,]+")


def course_of(
    records: Sequence[Record],
    table: Table,
    options: ReadOptions,
    log: ImportLog,
    term_names: Sequence[str] = (),
) -> Curriculum:
    """Build the course. A record without a code only describes its group."""
    unit_records = [record for record in records if record.code]
    log.unit_count = len(unit_records)
    check_count(len(unit_records), MAX_UNITS, "units")
    rules = [cell for record in records for cell in record.rules]
    check_rule_texts((cell.text for cell in rules if not cell.is_code), sum(cell.is_code for cell in rules))
    check_rule_texts(set(cells_in(records, "group_requires")))
    check_count(sum(text.count(";") + 1 for text in cells_in(records, "topics")), MAX_TOPICS, "topic labels")
    if not unit_records:
        log.stop_if_errors()
        raise InvalidInput(phrase("The spreadsheet has a header, but holds no units."))
    _check_repeats(unit_records, log)

    _name_groups(records)
    readers = cell_readers(records, table, options, log)
    rows = [(record, dict(_values(record, readers, log))) for record in records]
    details = _group_details(rows, log)
    codes = dict.fromkeys(record.code for record in unit_records)
    _check_listed_codes(rules, codes)
    aliases = []
    for record in unit_records:
        aliases += [(name, record.code) for name in (record.cells.get("title", ""), *record.aliases)]
    reader = LinkReader(CodeIndex([*codes, *details], aliases), codes, log)
    reader.credits_a_year = _credits_a_year(records[0].layout, term_names)

    groups, group_notes = [], {}
    for code in sorted(details, key=lambda code: _position(details[code])):
        given = details[code]
        links = LinkCells()
        if "group_requires" in given:
            record, text = given["group_requires"]
            reader.read(links, "requires", text, record.place("group_requires"), code)
        group_notes[code] = links.notes
        groups.append(_group(given, links, log))
    units = [
        _unit(record, given, reader, group_notes.pop(given.get("group", ""), []), log)
        for record, given in rows
        if record.code
    ]
    log.stop_if_errors()
    course = Curriculum(tuple(filter(None, units)), tuple(filter(None, groups)))
    return without_clashes(reader.without_false_loops(course), reader.prose_exclusions, log)


def _credits_a_year(layout: SheetLayout, term_names: Sequence[str]) -> int:
    """Return the credits of a year's full-time study: in ECTS, in quarters, or else in semesters."""
    if "credits" in layout.column_of and "ects" in layout.names[layout.column_of["credits"]].casefold():
        return 60
    return 45 if {"winter", "spring"} <= set(term_names) else 30


def _check_listed_codes(rules: Sequence[RuleCell], codes: Collection[str]) -> None:
    """Refuse a file whose cells plainly list too many units, before any time goes into reading its prose."""
    count = 0
    for cell in rules:
        count += sum(item.strip() in codes for item in set(_LIST_MARK.split(cell.text)))
        check_rule_texts((), count)


def _position(details: dict[str, tuple[Record, Any]]) -> int:
    return int(details["group_position"][1]) if "group_position" in details else 0


def _check_repeats(records: Sequence[Record], log: ImportLog) -> None:
    first_row: dict[str, int] = {}
    for record in records:
        if (first := first_row.setdefault(record.code, record.row.number)) != record.row.number:
            message = phrase(
                "{place}: duplicate code. Row {row} also has {code}.",
                place=record.place("code"),
                row=first,
                code=quoted(record.code),
            )
            log.error(
                message, "duplicate_code", phrase("Give each unit a code of its own."), [record.code[:200]]
            )


def _name_groups(records: Sequence[Record]) -> None:
    """Give each record's group one spelling, which no unit has as its code.

    A kind with no group is a group of that name. Module 1 and unit 1 cannot both be called "1".
    """
    if "group_position" in records[0].layout.column_of:
        return
    units = {record.code for record in records}
    spellings: dict[str, str] = {}
    for record in records:
        name = record.cells.get("group") or values.normalised(record.cells.get("kind", ""))
        if values.is_blank_or_placeholder(name):
            record.cells.pop("group", None)
            continue
        name = spellings.setdefault(group_key(name), name)
        record.cells["group"] = f"group {name}" if name in units else name


def _values(record: Record, readers: dict[str, CellReader], log: ImportLog) -> Iterator[tuple[str, Any]]:
    """Yield the field and value of each cell that holds one, apart from rules and links."""
    for name, text in record.cells.items():
        if name in _NAMING:
            yield name, text
            continue
        is_text = isinstance(COLUMN_TYPES[name], types.TextType)
        if not is_text and (name not in readers or _is_placeholder(name, text, record)):
            continue
        if name == "credits" and (span := _RANGE.fullmatch(values.normalised(text))):
            message = phrase(
                "{name}: the credits are a range, {text}. The lowest is used.",
                name=record.place(name),
                text=quoted(text),
            )
            log.warn(message, "credit_range", units=[record.code])
            text = span[1]
        try:
            yield name, _checked(name, text if is_text else readers[name](text))
        except values.UnreadableCell as refusal:
            _report_unreadable(record, name, refusal, log)


def _checked(name: str, value: Any) -> Any:
    """Return a side value if its field can hold it, or raise `UnreadableCell`."""
    try:
        return value if name in _ESSENTIAL else COLUMN_TYPES[name].clean(value)
    except types.WrongValue as refusal:
        raise values.UnreadableCell(phrase("cannot be used"), f"It {refusal}") from None


def _report_unreadable(record: Record, name: str, refusal: values.UnreadableCell, log: ImportLog) -> None:
    """Leave a side value out, with a warning. A cell that the course cannot do without is an error.

    So is a value that has two readings, since one answer settles it for the whole file, unless the
    column may well mean something else.
    """
    header = record.layout.names[record.layout.column_of[name]]
    message = phrase(
        "{place} ({header}): {text} {cause}.",
        place=record.place(name),
        header=header,
        text=quoted(record.cells[name]),
        cause=refusal.cause,
    )
    units = filter(None, [record.code[:200]])
    is_guessed_column = COLUMN_TYPES[name].keep_if_omitted or record.layout.shape == "syllabus"
    is_question = refusal.kind in _QUESTIONS and not is_guessed_column
    if name in _ESSENTIAL or is_question:
        log.error(message, refusal.kind, refusal.fix, units)
    else:
        record.unread.add(name)
        log.warn(
            phrase("{message} The value is left out.", message=message), refusal.kind, refusal.fix, units
        )


def _is_placeholder(name: str, text: str, record: Record) -> bool:
    """Tell whether a cell only says that it has no value."""
    match COLUMN_TYPES[name]:
        case types.ListType():  # "nil" and "null" can be topics.
            return text.casefold() in ("-", "–", "—", "n/a") and not record.layout.is_export
        case types.FlagType() if text.casefold() == "no":
            return False
    return values.is_blank_or_placeholder(text)


def _group_details(
    rows: list[tuple[Record, dict[str, Any]]], log: ImportLog
) -> dict[str, dict[str, tuple[Record, Any]]]:
    """Return each group's details, each with the first row that gives it. One row is enough."""
    details: dict[str, dict[str, tuple[Record, Any]]] = {}
    for record, given in rows:
        stated = [name for name in ("group", *GROUP_DETAILS) if given.get(name)]
        if stated and "group" not in given:
            message = phrase(
                "{stated}: “{other_stated}” describes a group, and the row names none.",
                stated=record.place(stated[0]),
                other_stated=stated[0],
            )
            report = log.warn if stated == ["keep_order"] else log.error
            report(message, "invalid_field", phrase("Fill in its “group”."))
            continue
        for name in stated:
            first, value = details.setdefault(given["group"], {}).setdefault(name, (record, given[name]))
            if value != given[name]:
                message = phrase(
                    "{place}: the group {group} has {value} as its “{field}” here, but {first_value} in row "
                    "{row}.",
                    place=record.place(name),
                    group=quoted(given["group"]),
                    value=quoted(str(given[name])),
                    field=name,
                    first_value=quoted(str(value)),
                    row=first.row.number,
                )
                log.error(message, "invalid_field", phrase("Make them agree, or fill in only one."))
    check_count(len(details), MAX_GROUPS, "groups")
    return details


def _group(given: dict[str, tuple[Record, Any]], links: LinkCells, log: ImportLog) -> Group | None:
    fields = {name: given[column][1] for name, column in GROUP_COLUMNS.items() if column in given}
    fields.pop("requires", None)
    fields.setdefault("kind", "optional" if fields.keys() & {"choose", "choose_credits"} else "compulsory")
    try:
        return Group(**fields, requires=links.requires)
    except InvalidField as refusal:
        column = GROUP_COLUMNS[refusal.field]
        place = given.get(column, given["group"])[0].place(column)
        message = phrase("{place}: {message}", place=place, message=refusal.cause)
        log.error(message, "invalid_field", units=refusal.findings[0].units)
        return None


def _unit(
    record: Record, given: dict[str, Any], reader: LinkReader, notes: list[str], log: ImportLog
) -> Unit | None:
    links = LinkCells(notes=[*notes, *record.notes])
    required = []
    for cell in record.rules:
        if not cell.is_code:
            reader.read(links, cell.field, cell.text, cell.place, record.code[:200])
        elif cell.field == "requires":
            required.append(cell.text)
        else:
            links.lists.setdefault(cell.field, []).append(cell.text)
    for name in ("description", "notes"):
        if name in record.cells and not record.layout.is_export:
            reader.read_exclusions(links, record.cells[name], record.code)
    if required:
        links.requires = all_of([*required, links.requires])
    if "minutes" in record.layout.column_of and "minutes" not in given:
        record.unread.add("minutes")
    fields = {name: value for name, value in given.items() if name not in GROUP_DETAILS}
    fields |= links.lists
    if links.after_credits:
        fields.setdefault("after_credits", links.after_credits)
    fields |= {"requires": links.requires, "notes": with_notes(given.get("notes", ""), links.notes)}
    try:
        return Unit(**fields)
    except InvalidField as refusal:
        message = phrase(
            "{place}: {cause} The cell has {text}.",
            place=record.place(refusal.field),
            cause=refusal.cause,
            text=quoted(record.cells.get(refusal.field, ""), 40),
        )
        log.error(message, "invalid_field", units=refusal.findings[0].units)
        return None
