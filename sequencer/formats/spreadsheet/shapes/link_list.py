"""Recognises a list of links, or edge list: a unit and one of its prerequisites in each row."""

import re
from collections.abc import Sequence
from dataclasses import replace

from sequencer.curriculum.findings import joined, phrase
from sequencer.curriculum.limits import MAX_CODE_LENGTH
from sequencer.formats.cells.cell_values import is_blank_or_placeholder
from sequencer.formats.spreadsheet.headers import RULE_FIELDS, SUBJECT_HEADERS
from sequencer.formats.spreadsheet.layout import SheetLayout
from sequencer.formats.tables.table import Row

from .code_column import CATALOGUE_CODE, distinct_names, with_code_column
from .term_order import TERM_HEADERS
from .unit_names import is_slot

_NOUN = (
    "course|class|unit|module|subject|lesson|skill|concept|topic|node|task"
    "|curso|materia|asignatura|disciplina|cours|corso|modul|kurs"
)
_SUFFIX = "(?P<suffix>c?id|code|number|no|key|slug|name|title|)"
_SIDES = {
    "earlier": "prerequisite|prereq|requisite|prerrequisito|requisito|required|requires|dependson|dependency"
    "|predecessor|previous|prev|prior|pre|before|parent|source|src|from"
    "|prerequisito|prerequis|prealable|voraussetzung|origen|origem",
    "later": "(?:is)?(?:a)?(?:prerequisite|prereq|required|needed)(?:for|of|to|by)|postrequisite|postreq|post"
    "|unlocks|leadsto|enables|dependent|successor|next|after|child|target|destination|dest|dst|to|destino",
}
_HEADERS = {
    side: re.compile(f"(?:{_NOUN})?(?:{words})(?:{_NOUN})?{_SUFFIX}") for side, words in _SIDES.items()
} | {"unit": re.compile(f"(?:{_NOUN}){_SUFFIX}")}
# Such a header means a unit only opposite its counterpart, as "source" does opposite "target".
_NEEDS_COUNTERPART = re.compile(
    "(?:source|src|from|parent|target|destination|dest|dst|to|child)(?:c?id|code|name|title)?"
    "|pre|post|before|after|required|origen|origem|destino"
)
_LINK_SUBJECT = re.compile(f"(?:{_SIDES['earlier']})(?:course)?(?:subject|subj|dept|department|prefix)")
_TITLE_SUFFIXES = ("name", "title")
_RULE_WORDS = re.compile(
    r"[;|&\n]|\b(?:or|consent|permission|approval|standing|credits|instructor)\b"
    r"|[0-9] ?(?:[,/]|and) ?\w*[0-9]",
    re.IGNORECASE,
)


def is_one_name(text: str, *, among_codes: bool) -> bool:
    """Tell whether a cell names one unit, and is no rule. `among_codes` says that all units have numbers."""
    if len(text) > MAX_CODE_LENGTH or _RULE_WORDS.search(text) or len(CATALOGUE_CODE.findall(text)) > 1:
        return False
    if among_codes:
        return len(text.split()) <= 3 and "," not in text and re.search("[0-9]", text) is not None
    return "," not in text


def are_codes(names: Sequence[str]) -> bool:
    """Tell whether all these names are short and have a number, as "ART 101" does."""
    return all(re.search("[0-9]", name) and len(name.split()) <= 3 for name in names if name)


def as_link_list(layout: SheetLayout, rows: Sequence[Row]) -> SheetLayout | None:
    """Return the layout of a list of links, or None if the table is none."""
    if any(len(layout.columns_of.get(field, ())) > 1 for field in RULE_FIELDS):
        return None
    links = _with_both_ends(_without_verdict_as_title(layout, rows), rows)
    if links is None and layout.column_of.keys() - {"title", "notes"} == {"code", "corequisites"}:
        links = layout
    if links is None or not _has_a_link_a_row(links, rows):
        return None
    # There "kind" says what kind of link a row is.
    kinds = {column: "" for column in links.columns_of.get("kind", ()) if column not in links.mapped}
    return with_links_shape(links.with_fields(kinds))


def with_links_shape(layout: SheetLayout, evidence: str = "") -> SheetLayout:
    """Return the layout as a list of links, with a warning that says which way they run, and why."""
    unit, other = layout.label(layout.column_of["code"]), layout.label(layout.column_of[layout.link_field])
    if layout.link_field == "corequisites":
        message = phrase(
            "Each row is read as one link: the unit under {unit} has the one under {other} as a corequisite.",
            unit=unit,
            other=other,
        )
        fix = phrase("If they are prerequisites, say that the column is “requires”.")
    else:
        message = phrase(
            "Each row is read as one link: the unit under {unit} requires the one under {other}.",
            unit=unit,
            other=other,
        )
        fix = phrase(
            "If it is the other way round, say that {other} is “code” and {unit} is “requires”.",
            other=other,
            unit=unit,
        )
    return replace(layout, shape="links").with_guess(joined(" ", filter(None, [message, evidence])), fix)


def _without_verdict_as_title(layout: SheetLayout, rows: Sequence[Row]) -> SheetLayout:
    """Free a column "label" that holds only 1 and 0. It says whether each pair is a link."""
    column = layout.find("label")
    if column is None or column in layout.mapped or any(row.at(column) not in ("0", "1") for row in rows):
        return layout
    return layout.with_fields({column: ""})


def _with_both_ends(layout: SheetLayout, rows: Sequence[Row]) -> SheetLayout | None:
    """Make one column "code" and another "requires", as their headers tell, or return None if they do not."""
    earlier, later, plain = (_columns(layout, side) for side in ("earlier", "later", "unit"))
    named = [layout.column_of[field] for field in ("code", "title") if field in layout.column_of]
    rule = layout.column_of.get("requires")
    if named and named[0] in layout.mapped:
        later, plain = [], named
    elif not plain or (named and named[0] not in earlier + later and layout.keys[named[0]] != "id"):
        plain = list(dict.fromkeys(named + plain))
    if rule is not None and (rule in layout.mapped or rule not in earlier + later):
        earlier = [rule]
    if not (earlier and later):
        earlier = [at for at in earlier if at == rule or not _NEEDS_COUNTERPART.fullmatch(layout.keys[at])]
        later = [at for at in later if not _NEEDS_COUNTERPART.fullmatch(layout.keys[at])]
    elif plain and rule is not None:
        later = []  # A table of units may list both what each needs and what it leads to.
    is_reversed = not earlier
    earlier, later = (plain, later) if is_reversed else (earlier, later or plain)
    if not earlier or not later or earlier[0] == later[0]:
        return None
    if is_reversed and layout.column_of.keys() - {"code", "notes"}:
        return None
    subject = next((at for at in layout.free_columns if _LINK_SUBJECT.fullmatch(layout.keys[at])), None)
    if earlier == [subject] or layout.find(*SUBJECT_HEADERS) is None:
        subject = None
    earlier = [column for column in earlier if column != subject]
    if not is_reversed and _rules_name_another_column(layout, rows, earlier[0], later[0]):
        return None

    changes = dict.fromkeys([*named, *layout.columns_of.get("requires", ())], "")
    titles = [at for at in later[1:] if layout.keys[at].endswith(_TITLE_SUFFIXES) or at in named[1:]]
    if not titles and len(named) == 2 and named[1] != later[0]:
        titles = named[1:]
    changes |= dict.fromkeys(titles[:1], "title") | {later[0]: "code", earlier[0]: "requires"}
    link_title = next((at for at in earlier[1:] if layout.keys[at].endswith(_TITLE_SUFFIXES)), None)
    return replace(layout.with_fields(changes), link_title_column=link_title, link_subject_column=subject)


def _rules_name_another_column(layout: SheetLayout, rows: Sequence[Row], rule: int, unit: int) -> bool:
    """Tell whether the prerequisites are values of a column of ids, so that each row is a unit."""
    current = with_code_column(layout, rows).column_of.get("code")
    if current is None or current in (unit, rule):
        return False
    named = distinct_names(rows, rule)
    units = distinct_names(rows, unit)
    are_numbers = all(name.isdigit() for name in units)
    return not are_numbers and len(named & distinct_names(rows, current)) > len(named & units)


def _columns(layout: SheetLayout, side: str) -> list[int]:
    """Return the columns whose header speaks of this end of a link: ids first, and titles last."""
    ranked = []
    for column, key in enumerate(layout.keys):
        found = _HEADERS[side].fullmatch(key)
        if found and column not in layout.mapped:
            # Beside "prerequisite_course_id", "prerequisite_id" only numbers the rows.
            is_title, has_noun = found["suffix"] in _TITLE_SUFFIXES, re.search(_NOUN, key) is not None
            ranked.append((is_title, not has_noun, not found["suffix"], column))
    return [column for *_, column in sorted(ranked)]


def _has_a_link_a_row(layout: SheetLayout, rows: Sequence[Row]) -> bool:
    """Tell whether units come again with other prerequisites, or every row is nothing but a pair."""
    unit, rule = layout.column_of["code"], layout.column_of[layout.link_field]
    pairs = [row for row in rows if sum(map(bool, row.cells)) > 1 or row.at(unit)]
    units = [row.at(unit) for row in pairs]
    rules = [row.at(rule) for row in pairs if not is_blank_or_placeholder(row.at(rule))]
    known, among_codes = set(units), are_codes(units)
    names = [text for text in rules if text in known or is_one_name(text, among_codes=among_codes)]
    if not rules or 2 * len(names) < len(rules):
        return False
    if any(";" in name or len(CATALOGUE_CODE.findall(name[:MAX_CODE_LENGTH])) > 1 for name in known):
        return False

    if _has_repeated_units(layout, pairs, has_blanks=len(rules) < len(pairs)):
        return True
    describes_units = layout.column_of.keys() - {"code", layout.link_field, "notes", "kind"}
    is_only_pairs = not describes_units or layout.link_title_column is not None
    is_singular = not layout.keys[rule].endswith("s")
    if layout.keys[unit] == "code" and not is_singular:
        return False  # The course's own format, where a name without a row is a slip and not a unit.
    # Under "code", each row is a unit, as the course's own format has it.
    is_full = len(rules) == len(pairs) and (layout.keys[rule] != "code" or all(row.at(unit) for row in rows))
    return is_only_pairs and is_full and len(names) >= 0.8 * len(rules) and (is_singular or len(pairs) > 1)


def _has_repeated_units(layout: SheetLayout, rows: Sequence[Row], *, has_blanks: bool) -> bool:
    """Tell whether rows that share a name are mostly one unit's links, and not different units."""
    unit, rule = layout.column_of["code"], layout.column_of[layout.link_field]
    subject = layout.find(*SUBJECT_HEADERS)
    identity = [at for at in (layout.column_of.get("title"), layout.find(*TERM_HEADERS)) if at is not None]
    # "Prerequisites", left blank for some rows, is how a degree plan lists its courses and its open slots.
    is_like_a_plan = has_blanks and layout.keys[rule].endswith("s")
    first_rows: dict[tuple[str, str], Row] = {}
    further_links = namesakes = 0
    for row in rows:
        name = row.at(unit)
        first = first_rows.setdefault(("" if subject is None else row.at(subject), name), row)
        if first is row or not name:
            continue
        may_be_slot = is_slot(name) or (is_like_a_plan and not re.search("[0-9]", name))
        if may_be_slot or any(row.at(at) not in ("", first.at(at)) for at in identity):
            namesakes += 1
        elif row.at(rule) != first.at(rule):
            further_links += 1
    return further_links > 4 * namesakes
