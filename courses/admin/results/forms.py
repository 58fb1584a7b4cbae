"""The forms for recording a result by hand, and for uploading a gradebook."""

import hashlib
import math
import secrets
from collections.abc import Mapping, Sequence
from datetime import date, datetime, time
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

from django import forms
from django.http import QueryDict
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from courses.admin.long_select import LongSelect
from courses.display.date_fields import DayField
from courses.display.part_names import PartNames
from courses.models import Course
from courses.services.gradebook.columns import GradeColumn, ItemSetting
from courses.services.gradebook.reading import GradebookItem
from courses.services.store.curricula import snapshot_of
from sequencer.curriculum import results as values
from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.limits import FIRST_YEAR, MAX_FILE_BYTES
from sequencer.formats.cells.cell_values import UnreadableCell, read_percentage

# Past this many options in all, the columns share one list of suggestions.
_MAX_OPTIONS = 20_000


class RecordForm(forms.Form):
    """What to record, or to undo, for one unit."""

    unit = forms.ChoiceField(label=_("Unit"), widget=LongSelect)
    action = forms.ChoiceField(
        label=_("What to do"),
        initial="result",
        widget=forms.RadioSelect,
        choices=[
            ("result", _("Record a result")),
            ("done", _("Mark it done, with no score")),
            ("take_back", _("Take back the latest result")),
            ("not_done", _("Mark it not done, and take back its passes")),
        ],
    )
    score = forms.CharField(label=_("Score"), required=False, help_text=_("Out of 100, or as in 17/20."))
    passed = forms.TypedChoiceField(
        label=_("Outcome"),
        required=False,
        choices=[("", _("As the pass mark says")), ("yes", _("Passed")), ("no", _("Not passed"))],
        coerce=lambda value: value == "yes",
        empty_value=None,
        help_text=_("With no pass mark, any score passes."),
    )
    day = DayField(label=_("Day"), help_text=_("Empty means today."))
    # A form that is sent twice must not record two attempts.
    form_id = forms.RegexField(
        r"^[0-9a-f]{1,32}\Z", required=False, widget=forms.HiddenInput, initial=lambda: secrets.token_hex(8)
    )

    def __init__(self, data: Mapping[str, Any] | None, course: Course, **options: Any) -> None:
        super().__init__(data, **options)
        self.course = course
        curriculum = snapshot_of(course).curriculum
        names = PartNames(curriculum).name_of
        choices = [("", gettext("Choose a unit"))]
        for unit in curriculum.units:
            label = names[unit.code]
            if unit.hidden:
                label = gettext("%(unit)s (hidden)") % {"unit": label}
            elif unit.pass_mark is not None:
                label = gettext("%(unit)s (pass mark %(mark)g)") % {"unit": label, "mark": unit.pass_mark}
            choices.append((unit.code, label))
        self.fields["unit"].choices = choices  # type: ignore[attr-defined]
        self.fields["form_id"].show_hidden_initial = False

    def clean_score(self) -> float | None:
        if not self.cleaned_data["score"] or self.data.get("action") != "result":
            return None
        try:
            score = read_percentage(self.cleaned_data["score"].replace(",", "."), ".")
        except UnreadableCell:
            score = -1
        if not 0 <= score <= 100:
            raise forms.ValidationError(gettext("Enter a score from 0 to 100, or points as in 17/20."))
        return score

    def clean_day(self) -> date | None:
        day: date | None = self.cleaned_data["day"]
        if day and self.data.get("action") == "result":
            if day > self.course.today():
                raise forms.ValidationError(gettext("That day is still to come."))
            if day.year < FIRST_YEAR:
                raise forms.ValidationError(gettext("That day is too long ago."))
        return day

    def clean(self) -> None:
        given = self.cleaned_data
        if not self.errors and given["action"] == "result" and given["score"] is given["passed"] is None:
            self.add_error("score", gettext("Enter a score, or choose an outcome."))

    def result(self) -> values.Result:
        """Return the result to record. One of an earlier day is put at noon, and one of today has no time."""
        given, at = self.cleaned_data, None
        if given["day"] and given["day"] < self.course.today():
            at = datetime.combine(given["day"], time(12), ZoneInfo(self.course.timezone))
        return values.Result(given["unit"], given["score"], given["passed"], at)


class GradebookFileForm(forms.Form):
    file = forms.FileField(
        label=_("Gradebook file"),
        help_text=_("CSV or XLSX, up to 20 MB. You see what it holds before anything is recorded."),
    )

    def clean_file(self) -> Any:
        if self.cleaned_data["file"].size > MAX_FILE_BYTES:
            raise forms.ValidationError(gettext("The file is too large. The limit is 20 MB."))
        return self.cleaned_data["file"]


class ColumnInputs(NamedTuple):
    """One of a gradebook's columns, with its inputs."""

    column: GradeColumn
    unit: forms.BoundField
    maximum: forms.BoundField


class ColumnsForm(forms.Form):
    """The unit and the maximum of each item in a gradebook. A unit is given by its name in `PartNames`."""

    use_required_attribute = False

    def __init__(self, data: QueryDict, items: Sequence[GradebookItem], curriculum: Curriculum) -> None:
        super().__init__(data.copy())
        self.names = PartNames(curriculum)
        self.unit_names = [self.names.name_of[unit.code] for unit in curriculum.units]
        self.is_typed = len(items) * len(self.unit_names) > _MAX_OPTIONS
        self.items = items
        choices = [("", gettext("Leave it out")), *((name, name) for name in self.unit_names)]
        for item in items:
            widget: forms.Widget = forms.TextInput({"list": "unit-names"})
            if not self.is_typed:
                widget = LongSelect(choices=choices)
            widget.attrs["aria-label"] = gettext("Unit for %(column)s") % {"column": item.label}
            self.fields[_input("unit", item)] = forms.CharField(required=False, widget=widget)
            label = gettext("Maximum for %(column)s") % {"column": item.label}
            self.fields[_input("maximum", item)] = forms.CharField(
                required=False,
                widget=forms.TextInput({"inputmode": "decimal", "size": 5, "aria-label": label}),
            )

    def settings(self) -> dict[str, ItemSetting]:
        """Return the settings that were posted, by the item's label. An input that is wrong gets an error."""
        self.is_valid()  # This fills `cleaned_data`.
        settings = {}
        for item in self.items:
            if _input("unit", item) in self.data:
                settings[item.label] = ItemSetting(self._unit_code(item), self._maximum(item))
        return settings

    def inputs_for(self, columns: Sequence[GradeColumn]) -> list[ColumnInputs]:
        """Return the inputs of these columns, filled with what the preview went by."""
        rows = []
        for column in columns:
            unit, maximum = _input("unit", column.item), _input("maximum", column.item)
            if unit not in self.errors:
                self.data[unit] = self.names.name_of[column.unit.code] if column.unit else ""  # type: ignore[index]
            if maximum not in self.errors:
                self.data[maximum] = f"{column.maximum:.10g}" if column.maximum else ""  # type: ignore[index]
            rows.append(ColumnInputs(column, self[unit], self[maximum]))
        return rows

    def _unit_code(self, item: GradebookItem) -> str:
        typed = self.cleaned_data.get(_input("unit", item), "")
        codes = [code for code in self.names.codes_for(typed) if code in self.names.curriculum.unit_by_code]
        if len(codes) == 1:
            return codes[0]
        if typed:
            self.add_error(_input("unit", item), gettext("Choose one of the course’s units."))
        return ""

    def _maximum(self, item: GradebookItem) -> float | None:
        typed = self.cleaned_data.get(_input("maximum", item), "")
        if not typed:
            is_asked_for = "percentages" in self.data and self.data.get(_input("unit", item))
            return 100 if is_asked_for and item.maximum is None else None
        try:
            maximum = float(typed.replace(",", "."))
        except ValueError:
            maximum = 0
        if maximum > 0 and math.isfinite(maximum):
            return maximum
        self.add_error(_input("maximum", item), gettext("Enter a number above 0."))
        return None


def _input(kind: str, item: GradebookItem) -> str:
    """Return the name of an item's input. It follows the label, so it holds when the file is read anew."""
    return f"{kind}-{hashlib.sha256(item.label.encode(errors='replace')).hexdigest()[:12]}"
