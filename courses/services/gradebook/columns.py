"""Decides which unit each of a gradebook's items is, and what its points are out of."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.parts import Unit
from sequencer.formats.cells.code_index import CodeIndex

from .reading import GradebookItem

_CANVAS_ASSIGNMENT = re.compile(r"/assignments/(\d+)")


class ItemSetting(NamedTuple):
    """An instructor's word on one item: its unit's code, or "" to leave it out, and its maximum."""

    unit: str
    maximum: float | None = None


@dataclass
class GradeColumn:
    """An item with the unit that it is recorded for, if any.

    `is_remembered` says that its maximum is the one from an earlier upload. `is_unknown` says that no unit
    has its name, or with `is_ambiguous`, that several do.
    """

    item: GradebookItem
    unit: Unit | None
    maximum: float | None
    is_remembered: bool = False
    is_unknown: bool = False
    is_ambiguous: bool = False

    @property
    def is_overlooked(self) -> bool:
        """Return whether its grades are left out only because no unit was found for it."""
        return self.unit is None and self.is_unknown and not self.item.header.is_total

    @property
    def needs_maximum(self) -> bool:
        """Return whether it has points that cannot be recorded until a maximum is given."""
        return self.unit is not None and self.maximum is None and bool(self.item.bare_points)

    @property
    def highest(self) -> float | None:
        return max(self.item.bare_points, default=None)

    @property
    def is_over_maximum(self) -> bool:
        return self.maximum is not None and (self.highest or 0) > self.maximum

    @property
    def passes_any_score(self) -> bool:
        """Return whether it has scores that all pass, because the unit has no pass mark."""
        if self.unit is None or self.unit.pass_mark is not None:
            return False
        return any(attempt.grade.passed is None for attempt in self.item.attempts)


def choose_columns(
    items: Sequence[GradebookItem],
    curriculum: Curriculum,
    given: Mapping[str, ItemSetting],
    remembered: Mapping[str, ItemSetting],
) -> list[GradeColumn]:
    """Return a column for each item that has grades or names a unit. The settings go by the item's label.

    What is `given` in the preview comes first. Then the unit is the one `remembered` from an earlier upload,
    or else the one with the item's name. The maximum is the file's, or else the remembered one. It is
    never guessed.
    """
    finder = _UnitFinder(curriculum)
    columns = []
    for item in items:
        column = GradeColumn(item, finder.find(item), item.maximum)
        if column.unit is None:
            column.is_unknown, column.is_ambiguous = True, finder.is_ambiguous(item)
        if earlier := remembered.get(item.label):
            column.unit = curriculum.unit_by_code.get(earlier.unit)
            if item.maximum is None and earlier.maximum is not None:
                column.maximum, column.is_remembered = earlier.maximum, True
        if column.unit or item.attempts or any(problem.option for problem in item.problems):
            columns.append(column)
    columns = _without_twins(columns)
    for column in columns:
        if setting := given.get(column.item.label):
            column.unit = curriculum.unit_by_code.get(setting.unit)
            if setting.maximum not in (None, column.maximum):
                column.maximum, column.is_remembered = setting.maximum, False
    return columns


def _without_twins(columns: Sequence[GradeColumn]) -> list[GradeColumn]:
    """Leave out all but one of the columns that show the same grades, as points, percentages and letters."""

    def merit(column: GradeColumn) -> tuple[bool, bool, bool]:
        grades = [attempt.grade for attempt in column.item.attempts]
        # On a scale of "Fail, Pass", Moodle's percentage for a fail is 0, which passes with no pass mark.
        has_verdicts = any(grade.passed is not None for grade in grades)
        return has_verdicts, bool(grades), column.item.maximum is not None or not column.item.bare_points

    twins: dict[str, list[GradeColumn]] = defaultdict(list)
    for column in columns:
        header = column.item.header
        if header.displayed_item:
            twins[header.displayed_item].append(column)
    left_out: set[str] = set()
    for same in twins.values():
        if len({column.item.header.bracket for column in same}) < len(same):
            continue  # Two items of one name. Which columns belong together is for the instructor to say.
        best = max(same, key=merit)
        left_out.update(column.item.label for column in same if column is not best)
    return [column for column in columns if column.item.label not in left_out]


class _UnitFinder:
    """Finds a unit by its code, by its title, or by the Canvas assignment that it links to."""

    def __init__(self, curriculum: Curriculum) -> None:
        self._units = curriculum.unit_by_code
        self._names = CodeIndex(self._units, [(unit.title, unit.code) for unit in curriculum.units])
        self._by_assignment = {}
        for unit in curriculum.units:
            if assignment := _CANVAS_ASSIGNMENT.search(unit.url or ""):
                self._by_assignment[assignment[1]] = unit

    def find(self, item: GradebookItem) -> Unit | None:
        if item.lms_id in self._by_assignment:
            return self._by_assignment[item.lms_id]
        for name in item.header.names:
            if code := self._names.find(name):
                return self._units[code]
            if self._names.is_shared(name):
                break
        return None

    def is_ambiguous(self, item: GradebookItem) -> bool:
        return any(self._names.is_shared(name) for name in item.header.names)
