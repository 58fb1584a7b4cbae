"""Reads the cells that name other units. What cannot be enforced becomes a warning and a note."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.diagnosis import diagnose
from sequencer.curriculum.findings import InvalidInput, phrase
from sequencer.curriculum.limits import MAX_RULE_REFERENCES
from sequencer.curriculum.parts import Unit
from sequencer.curriculum.rules.expression import Rule, all_of, codes_in, unmet_part
from sequencer.formats.cells.cell_values import split_list
from sequencer.formats.cells.code_index import CodeIndex
from sequencer.formats.cells.requisites.reading import read_exclusions, read_plain, read_prose
from sequencer.formats.cells.requisites.report import notes_for, warning_for
from sequencer.formats.cells.requisites.result import Reading, Standing
from sequencer.formats.cells.requisites.vocabulary import EXCLUSION_HINTS, STATES_EXCLUSION
from sequencer.formats.untrusted.import_log import NOTE_MARK, ImportLog, listing, quoted, with_notes
from sequencer.formats.untrusted.size_limits import check_rule_texts, refuse_past_limit

# Prose costs far more to read than a plain rule does.
_MAX_WORDS = 3 * MAX_RULE_REFERENCES
_WORD = re.compile(r"[\w-]+|\S")
_SENTENCE_END = re.compile(r"(?<=\.)\s")
_LONGEST_SENTENCE = 1_000
_LOOP_KINDS = ("loop", "self_requirement", "corequisite_clash")
# A diagnosis tells only so many loops at once.
_MAX_DIAGNOSES = 20


@dataclass
class LinkCells:
    """What one row's cells say of other units."""

    requires: "Rule | None" = None
    lists: dict[str, list[str]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    after_credits: int = 0


class _Cell(NamedTuple):
    place: str
    reading: Reading


class LinkReader:
    """Reads the rule and link cells of one file, within the limits on its rules."""

    def __init__(self, index: CodeIndex, units: Collection[str], log: ImportLog) -> None:
        self.index, self.units, self.log = index, units, log
        self.words = self.references = 0
        self.credits_a_year = 30
        self._prose_rules: dict[str, _Cell] = {}
        # The (unit, excluded unit) pairs that come from prose, and not from a column of exclusions.
        self.prose_exclusions: list[tuple[str, str]] = []

    def read(self, links: LinkCells, link: str, text: str, place: str, owner: str) -> None:
        """Add the cell at `place` to `links`."""
        if link != "requires" and all(item in self.units for item in split_list(text)):
            links.lists.setdefault(link, []).extend(split_list(text))
            return
        try:
            reading = self._reading(link, text, owner)
        except InvalidInput as refusal:
            message = phrase("{place}: {message}", place=place, message=refusal.findings[0].message)
            refuse_past_limit(message, self.log.unit_count)
        self._keep_units_in_lists(reading, owner)
        links.requires = all_of([links.requires, reading.rule])
        for name, codes in reading.lists.items():
            links.lists.setdefault(name, []).extend(codes)
        if link != "excludes":
            self.prose_exclusions += [(owner, code) for code in reading.lists.get("excludes", [])]
        links.notes += notes_for(reading, link)
        self._warn(_Cell(place, reading), owner)
        for standing in reading.standing:
            self._add_standing(links, standing, place, owner)
        if link == "requires" and (reading.has_other_ways or "corequisites" in reading.lists):
            self._prose_rules[owner] = _Cell(place, reading)

    def _add_standing(self, links: LinkCells, standing: Standing, place: str, owner: str) -> None:
        """Turn class standing into credits to earn first, and say what number it became."""
        words = quoted(standing.words)
        if owner not in self.units:
            links.notes.append(f"{NOTE_MARK}{words}, which its group asks for.")
            self.log.warn(
                phrase(
                    "{place}: {words} cannot be asked of a group, and is kept as a note.",
                    place=place,
                    words=words,
                ),
                "standing",
            )
            return
        credits = standing.credits or (standing.year - 1) * self.credits_a_year
        links.after_credits = max(links.after_credits, credits)
        links.notes.append(f"{NOTE_MARK}{words}, except in a plan by terms, where it is {credits} credits.")
        if standing.year:
            message = phrase(
                "{place}: {words} is read as {credits} credits to earn first, assuming {yearly} credits a "
                "year. That holds in a plan by terms.",
                place=place,
                words=words,
                credits=credits,
                yearly=self.credits_a_year,
            )
        else:
            message = phrase(
                "{place}: {words} is read as {credits} credits to earn first. That holds in a plan by terms.",
                place=place,
                words=words,
                credits=credits,
            )
        self.log.warn(
            message, "standing", phrase("For another number, add a column “after_credits”."), [owner]
        )

    def read_exclusions(self, links: LinkCells, text: str, owner: str) -> None:
        """Add the exclusions that a description or a note states. Nothing else in it is a rule."""
        for sentence in _SENTENCE_END.split(text):
            if len(sentence) > _LONGEST_SENTENCE or sentence.startswith(NOTE_MARK):
                continue
            if any(word in sentence.casefold() for word in EXCLUSION_HINTS) and STATES_EXCLUSION.search(
                sentence
            ):
                self._count_words(sentence)
                codes = [code for code in read_exclusions(sentence, self.index, owner) if code in self.units]
                if codes:
                    links.lists.setdefault("excludes", []).extend(codes)
                if owner in self.units:
                    self.prose_exclusions += [(owner, code) for code in codes if code != owner]

    def without_false_loops(self, course: Curriculum) -> Curriculum:
        """Return the course without the loops that come from reading prose, each with a warning.

        "A or consent of the instructor" is enforced as "A", which must not close a loop that the text leaves
        open. A loop that the text does state is kept, for the diagnosis to tell.
        """
        for _ in range(_MAX_DIAGNOSES if self._prose_rules else 0):
            units = dict(course.unit_by_code)
            for finding in diagnose(course):
                if finding.kind in _LOOP_KINDS:
                    self._open_loop(finding.units, units)
            if units == course.unit_by_code:
                break
            course = replace(course, units=tuple(units.values()))
        return course

    def _open_loop(self, loop: tuple[str, ...], units: dict[str, Unit]) -> None:
        """Drop the links into the loop from the first of its units whose text allows that."""
        members = set(loop)
        for owner in loop:
            if owner not in self._prose_rules or owner not in units:
                continue
            unit, cell = units[owner], self._prose_rules[owner]
            reading = cell.reading
            dropped = [code for code in reading.lists.get("corequisites", []) if code in members]
            if reading.has_other_ways:
                dropped += [code for code in codes_in(reading.rule) if code in members]
            if not dropped:
                continue
            if reading.has_other_ways:
                reading.rule = unmet_part(reading.rule, members.__contains__)
            reading.lists["corequisites"] = _without(reading.lists.get("corequisites", []), members)
            reading.doubts.append(phrase("Enforcing {units} would make a loop.", units=listing(dropped)))
            self._warn(cell, owner)
            units[owner] = replace(
                unit,
                requires=reading.rule,
                corequisites=tuple(_without(unit.corequisites, set(dropped))),
                notes=with_notes(unit.notes, [f"{NOTE_MARK}{listing(dropped)}, which would make a loop."]),
            )
            return

    def _reading(self, link: str, text: str, owner: str) -> Reading:
        reading = read_plain(text, link, self.index, owner)
        if reading is None:
            self._count_words(text)
            reading = read_prose(text, link, self.index, owner)
        self.references += sum(1 for _ in codes_in(reading.rule)) + sum(map(len, reading.lists.values()))
        check_rule_texts((), self.references)
        return reading

    def _count_words(self, text: str) -> None:
        self.words += len(_WORD.findall(text))
        if self.words > _MAX_WORDS:
            refuse_past_limit(
                phrase(
                    "The rules have more than {max_words:,} words of prose, the limit.", max_words=_MAX_WORDS
                )
            )

    def _keep_units_in_lists(self, reading: Reading, owner: str) -> None:
        """Leave in the list fields only what they can hold: a unit's links to other units."""
        for link, codes in reading.lists.items():
            others = [code for code in dict.fromkeys(codes) if code != owner]
            reading.lists[link] = [code for code in others if code in self.units and owner in self.units]
            reading.unread += _without(others, set(reading.lists[link]))

    def _warn(self, cell: _Cell, owner: str) -> None:
        if warning := warning_for(cell.reading, cell.place, owner, self.index):
            self.log.warn_of_cell(cell.place, warning)


def _without(codes: Collection[str], unwanted: Collection[str]) -> list[str]:
    return [code for code in codes if code not in unwanted]
