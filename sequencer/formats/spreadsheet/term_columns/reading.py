"""Rewrites the cells of `offered` and `term` as the course file has them, and finds the year's terms."""

from collections import Counter
from collections.abc import Mapping, Sequence

from sequencer.curriculum.findings import phrase
from sequencer.curriculum.limits import MAX_TERMS
from sequencer.curriculum.terms import term_key
from sequencer.formats.cells.cell_values import is_blank_or_placeholder, split_list
from sequencer.formats.cells.term_names import (
    SEASONS,
    Offering,
    cycle_of,
    read_offering,
    season_of_s,
    words_in,
)
from sequencer.formats.spreadsheet.records import Record, cells_in
from sequencer.formats.spreadsheet.shapes.term_order import placed_rows, season_in
from sequencer.formats.untrusted.import_log import NOTE_MARK, ImportLog, quoted

_MOST_TERMS_IN_A_YEAR = 4


def read_term_columns(
    records: Sequence[Record], all_rows: Sequence[Record], log: ImportLog
) -> tuple[str, ...]:
    """Rewrite the records' cells, and return the names of the year's terms, or none if the file has no clue.

    `all_rows` also has the headings, such as "Year 2", that stand between the units.
    """
    if not records:
        return ()
    if records[0].layout.is_export or _has_own_names(records):
        return _own_names(records)
    says_fall = any(
        {"fall", "f", "fa"} & {*words_in(cell)} for cell in {*cells_in(records, "offered", "term")}
    )
    offerings = _offerings(records, log)
    places = _places(records, all_rows, log)
    seasons = {at: season for at in places if (season := season_in(records[at].cells["term"]))}

    named = {name for offering in offerings.values() for name in offering.names}
    is_numbered = any(name.isdigit() for name in named)
    if not is_numbered:
        named.update(seasons.values())
    if not seasons and (is_numbered or not named) and (per_year := _terms_a_year(places)):
        named.add(str(per_year))
    cycle = cycle_of(named) if named else []
    year = cycle_of({*seasons.values()}) if is_numbered and seasons else cycle
    first = _number_terms(records, places, seasons, year, log)

    def spelt(name: str) -> str:
        if name.isdigit():
            return f"semester {name}" if len(cycle) == 2 else f"period {name}"
        return "fall" if name == "autumn" and says_fall else name

    for at, offering in offerings.items():
        names = [
            name for name in cycle or cycle_of(["autumn"]) if (name in offering.names) != offering.is_inverse
        ]
        records[at].cells["offered"] = "; ".join(map(spelt, names))
    if cycle == ["1", "2"] and not is_numbered:
        return ()
    return tuple(map(spelt, cycle[first:] + cycle[:first]))


def _has_own_names(records: Sequence[Record]) -> bool:
    """Return whether someone said that a column is `offered`, although it has no name that we know."""
    layout = records[0].layout
    if layout.column_of.get("offered") not in layout.mapped:
        return False
    return not any(
        offering and offering.names for offering in map(read_offering, cells_in(records, "offered"))
    )


def _own_names(records: Sequence[Record]) -> tuple[str, ...]:
    """Return the names that the cells list, to the letter. Seasons come in the order of the year."""
    names: dict[str, str] = {}
    for cell in cells_in(records, "offered"):
        for name in split_list(cell):
            names.setdefault(term_key(" ".join(name.split())), name)
    if names and names.keys() <= set(SEASONS):
        return tuple(names.get(season, season) for season in cycle_of(names))
    return tuple(sorted(names.values())) if 1 < len(names) <= 12 else ()


def _offerings(records: Sequence[Record], log: ImportLog) -> dict[int, Offering]:
    """Return the offerings by the record's position, and take out the cells that give none."""
    cells = cells_in(records, "offered")
    s_means, is_settled = season_of_s(cells)
    if not is_settled and any("s" in words_in(cell) for cell in set(cells)):
        message = phrase("In the terms that units are offered in, “S” is read as {s_means}.", s_means=s_means)
        log.warn(message, "offered", phrase("To be sure, write “Sp” for spring and “Su” for summer."))
    readings = {cell: read_offering(cell, s_means) for cell in set(cells)}
    styles = Counter(read.names[0].isdigit() for cell in cells if (read := readings[cell]) and read.names)
    offerings = {}
    for at, record in enumerate(records):
        text = record.cells.pop("offered", "")
        if is_blank_or_placeholder(text) and text.casefold() not in ("no", "none", "tba", "tbd", "tbc"):
            continue
        offering = readings[text]
        # Nothing says which season "semester 1" is, so a column has to keep to one way of naming.
        if offering and offering.names and offering.names[0].isdigit() != styles.most_common(1)[0][0]:
            offering = None
        if offering is None:
            record.unread.add("offered")
            message = phrase(
                "{place}: {text} does not plainly name terms. It is left out, and kept as a note.",
                place=record.place("offered"),
                text=quoted(text),
            )
            _report(record, text, message, phrase("Write terms as the others are written, or “all”."), log)
        elif offering.names:
            offerings[at] = offering
            if offering.has_condition:
                message = phrase(
                    "{place}: {text} is read as if it held every year. The rest is kept as a note.",
                    place=record.place("offered"),
                    text=quoted(text),
                )
                fix = phrase("Check each student’s plan against the timetable.")
                _report(record, text, message, fix, log)
    return offerings


def _report(record: Record, text: str, message: str, fix: str, log: ImportLog) -> None:
    log.warn(message, "offered", fix, [record.code[:200]])
    record.notes.append(f"{NOTE_MARK}offered {quoted(text)}.")


def _places(
    records: Sequence[Record], all_rows: Sequence[Record], log: ImportLog
) -> dict[int, tuple[int, ...]]:
    """Return each term as (term) or (year, term), by the record's position. Take out the unclear cells."""
    by_row: dict[int, tuple[int, ...]] = {}
    for layout in {id(record.layout): record.layout for record in records}.values():
        by_row |= placed_rows(layout, [record.row for record in all_rows if record.layout is layout])
    places = {}
    for at, record in enumerate(records):
        if "term" in record.cells and record.row.number in by_row:
            places[at] = by_row[record.row.number]
        elif not is_blank_or_placeholder(text := record.cells.pop("term", "")):
            record.unread.add("term")
            message = phrase(
                "{place}: {text} is not one term of a plan, and is left out.",
                place=record.place("term"),
                text=quoted(text),
            )
            log.warn(
                message,
                "term",
                phrase("Write its number, from 1, or “Year 2 Semester 1”."),
                [record.code[:200]],
            )
    return places


def _terms_a_year(places: Mapping[int, tuple[int, ...]]) -> int:
    """Return how many numbered terms a year has, or 0 if their numbers do not start again each year."""
    pairs = {place for place in places.values() if len(place) == 2}
    numbers = [number for _, number in sorted(pairs)]
    runs_on = len({year for year, _ in pairs}) > 1 and numbers == sorted(set(numbers)) and numbers[-1] > 2
    if not pairs or runs_on or max(numbers) > _MOST_TERMS_IN_A_YEAR:
        return 0
    return max(2, *numbers)


def _number_terms(
    records: Sequence[Record],
    places: Mapping[int, tuple[int, ...]],
    seasons: Mapping[int, str],
    cycle: Sequence[str],
    log: ImportLog,
) -> int:
    """Write each term as its number in the whole plan. Return the place in the cycle of the plan's first."""
    per_year = len(cycle) if seasons else _terms_a_year(places) and max(_terms_a_year(places), len(cycle))
    years = {}
    for at, place in places.items():
        if len(place) == 2 and per_year:
            # The spring of 2028 belongs to the year that began in 2027.
            is_next_calendar_year = place[0] > 1000 and seasons.get(at, "autumn") != "autumn"
            years[at] = place[0] - is_next_calendar_year
    order = sorted(set(years.values()))
    numbers = {at: place[-1] for at, place in places.items()}
    for at, year in years.items():
        within = cycle.index(seasons[at]) + 1 if at in seasons else numbers[at]
        numbers[at] = order.index(year) * per_year + within
    skipped = min(numbers[at] for at in seasons) - 1 if seasons else 0
    for at, number in numbers.items():
        records[at].cells["term"] = str(min(number - skipped, MAX_TERMS + 1) if at in years else number)
    if years and not seasons:
        message = phrase(
            "A year is counted as {per_year} terms, so year 2 starts with term {other_per_year}.",
            per_year=per_year,
            other_per_year=per_year + 1,
        )
        log.warn(message, "term", phrase("If that is wrong, number the terms from 1 through the whole plan."))
    return skipped % max(len(cycle), 1)
